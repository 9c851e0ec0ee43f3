"""How kernels are typed, compiled and cached. They allocate nothing, and release the GIL."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_type_hints
from zlib import crc32

from numba import config, njit, types
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from spikeprims.errors import SimulatorError

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The IR's arrays may have any stride: one value broadcast has the stride 0.
Values = Annotated[NDArray[Any], types.Array(types.int64, 1, "A", readonly=True)]
Switches = Annotated[NDArray[Any], types.Array(types.boolean, 1, "A", readonly=True)]
# The engine's own are contiguous. Indices are unsigned, which spares a test for wrapping around.
Longs = Annotated[NDArray[Any], types.int64[::1]]
Neurons = Annotated[NDArray[Any], types.uint32[::1]]
Words = Annotated[NDArray[Any], types.uint64[::1]]
Flags = Annotated[NDArray[Any], types.uint8[::1]]
Table = Annotated[NDArray[Any], types.int64[:, ::1]]

# Without Numba's runtime there are no reference counts to keep in the inner loops.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# Numba's cache notices a change to a kernel's own file, but not to the helpers that it calls.
_SOURCES = crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def helper(function: _Function) -> _Function:
    """A function for kernels, which is inlined into them."""
    return cast(_Function, njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: _Function) -> _Function:
    """Compile for the one signature that the annotations give. Calls must keep to it."""
    if config.DISABLE_JIT:
        raise SimulatorError(
            "NUMBA_DISABLE_JIT is set, but the numba backend runs only compiled. Unset it, or "
            "choose the reference backend."
        )
    hints = get_type_hints(function, include_extras=True)
    del hints["return"]
    function.__qualname__ += f"_{_SOURCES:08x}"
    dispatcher = njit(nogil=True, **_OPTIONS)(function)
    signature = tuple(map(_numba_type, hints.values()))
    # Numba tries the package's folder, then the user's cache. With neither, each process compiles.
    with suppress(RuntimeError):
        dispatcher._cache = _LeanCache(function)
    return cast(_Function, dispatcher.compile(signature))


class _LeanCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, without first importing the compiler's library and with it SciPy.

    That takes as long as importing Numba, and machine code that is ready has no need of it.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        # A cache file that cannot be read or written costs a compilation, and nothing more.
        with suppress(Exception):
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def _numba_type(hint: Any) -> Any:
    if hint in (int, bool):
        return types.int64 if hint is int else types.boolean
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    return get_args(hint)[1]
