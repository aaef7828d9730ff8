"""numba's cache of compiled kernels on disk, made to notice every change and to survive a bad disk."""

import pickle
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_NUMBA_SETTINGS = ("OPT", "BOUNDSCHECK")  # They come from the environment, and change the machine code.
_IMPORT_OF_CONSTANTS = re.compile(rb"from wwsvm_core\.([\w.]+) import \(?\s*[A-Z_]{2,}\b")


def source_stamp(package: Path) -> int:
    """A checksum of all that a kernel is compiled from. numba itself watches only the kernel's own file.

    It covers the compiler's options, every file with a kernel, and the files that those take constants from.
    """
    files = set(package.glob("jit/*.py"))
    for path in package.rglob("*.py"):
        source = path.read_bytes()
        if b"from wwsvm_core.jit.compiling import" in source:
            homes = (name.decode().replace(".", "/") for name in _IMPORT_OF_CONSTANTS.findall(source))
            files |= {path, *(package / f"{home}.py" for home in homes)}
    options = repr([getattr(config, name) for name in _NUMBA_SETTINGS]).encode()
    return zlib.crc32(options + b"".join(path.read_bytes() for path in sorted(files)))


class _CheckedCode(CompileResultCacheImpl):
    """zlib brings a checksum, so damaged machine code is refused and never run."""

    def reduce(self, cres: Any) -> bytes:
        return zlib.compress(dumps(super().reduce(cres)), level=1)

    def rebuild(self, target_context: Any, payload: bytes) -> Any:
        return super().rebuild(target_context, pickle.loads(zlib.decompress(payload)))


class ForgivingCache(FunctionCache):
    """A cache only saves time, so no fault of it may end a run."""

    _impl_class = _CheckedCode

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba's own would first import all that it can compile, which takes longer than a small fit."""
        rtsys.initialize(target_context)  # Machine code may call numba's run time.
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()  # An empty index, to which the recompiled kernel is then added.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # The disk is full, or a damaged index could not be replaced.
            super().save_overload(sig, data)
