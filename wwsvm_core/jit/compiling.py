"""How every numba kernel is compiled.

Kernels run without numba's reference counting, which would cost more than a short row's arithmetic.
So they cannot allocate: callers hand them their work space.
"""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
INLINE_OPTIONS: Any = {**_OPTIONS, "forceinline": True}


@cache
def _source_stamp() -> int:
    package = Path(__file__).parents[1]
    files = [
        package / "jit" / "lanes.py",
        *package.glob("subproblem/*.py"),
        *package.glob("training/**/*.py"),
    ]
    sources = (path.read_bytes() for path in sorted(files))
    return zlib.crc32(b"".join(source for source in sources if b"wwsvm_core.jit.compiling" in source))


def kernel(function: Function) -> Function:
    """Compile on first use, cached on disk and free of the GIL."""
    # numba notices a change only in the kernel's own file, not in the files of what it calls.
    function.__qualname__ += f"_{_source_stamp():08x}"
    try:
        return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable, so compile in every process.
        return cast(Function, njit(nogil=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A part of a kernel, compiled into its callers."""
    return cast(Function, register_jitable(**INLINE_OPTIONS)(function))
