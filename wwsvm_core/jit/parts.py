"""A compiler for the parts of kernels, which leaves them as LLVM's code for their callers to take in.

numba would optimise each part and make machine code of it, which nothing ever runs, and then do so again
in every caller. That was over a third of the wait for a first fit.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _CodeToLink(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        """Without machine code, there is no place in which to set a function's environment."""
        return SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class PartCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _CodeToLink(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
