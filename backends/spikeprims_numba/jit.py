"""How kernels are typed, compiled and cached. They allocate nothing, and release the GIL."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_type_hints
from zlib import crc32

from numba import njit, types
from numba.core.cgutils import true_bit
from numba.extending import intrinsic
from numpy import uint64
from numpy.typing import NDArray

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
    hints = get_type_hints(function, include_extras=True)
    del hints["return"]
    function.__qualname__ += f"_{_SOURCES:08x}"
    dispatcher = njit(nogil=True, **_OPTIONS)(function)
    # Numba tries the package's folder, then the user's cache. With neither, each process compiles.
    with suppress(RuntimeError):
        dispatcher.enable_caching()
    return cast(_Function, dispatcher.compile(tuple(map(_numba_type, hints.values()))))


def _numba_type(hint: Any) -> Any:
    if hint in (int, bool):
        return types.int64 if hint is int else types.boolean
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    return get_args(hint)[1]


def _bit_count(instruction: Callable[[Any, Any], Any]) -> Callable[[Any], int]:
    def typed(context: Any, word: Any) -> Any:
        return types.int64(types.uint64), lambda _, builder, __, args: instruction(builder, *args)

    return cast(Callable[[Any], int], intrinsic(typed))


count_bits = _bit_count(lambda builder, word: builder.ctpop(word))
lowest_bit = _bit_count(lambda builder, word: builder.cttz(word, true_bit))


@helper
def bit(index: int) -> uint64:
    """The word in which only this bit is set, counting modulo 64."""
    return uint64(1) << uint64(index & 63)


@helper
def synapse_at(order: Longs, slot: int) -> uint64:
    """An empty order is the one in which the synapses are stored."""
    return uint64(order[uint64(slot)] if len(order) else slot)
