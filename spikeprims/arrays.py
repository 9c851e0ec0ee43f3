"""Array bookkeeping that the IR, the backends and the primitives share."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from spikeprims.errors import InputError

Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=NDArray[Any])

INT64_MAX = 2**63 - 1


def frozen(array: _Array) -> _Array:
    """Mark an array that nobody else holds as read-only, so that the IR need not copy it."""
    array.flags.writeable = False
    return array


def is_uniform(array: NDArray[Any]) -> bool:
    """Whether this is one value broadcast, which is how the IR stores a scalar parameter."""
    return array.strides == (0,)


def compact(array: NDArray[Any]) -> NDArray[Any]:
    """One element of a uniform array, or all of any other: enough for min, max, any and all."""
    return array[:1] if is_uniform(array) else array


def uniform(value: object, length: int, dtype: DTypeLike = np.int64) -> NDArray[Any]:
    """`np.broadcast_to`, without the checks that are most of its time."""
    return np.ndarray(length, dtype, frozen(np.array([value], dtype)), strides=(0,))


def extremes(array: NDArray[Any]) -> tuple[int, int]:
    """The least and the greatest value of an array that has some."""
    # NumPy takes microseconds to start a reduction, which a small query would notice.
    if len(array) == 1 or is_uniform(array):
        value = int(array.item(0))
        return value, value
    if len(array) <= 32:
        values = array.tolist()
        return int(min(values)), int(max(values))
    return int(array.min()), int(array.max())


def take(array: NDArray[Any], indices: Ints) -> NDArray[Any]:
    """`array[indices]`, where a uniform array stays uniform."""
    if is_uniform(array) and len(array):
        return uniform(array[0], len(indices), array.dtype)
    return frozen(array[indices])


def integers(
    name: str,
    values: ArrayLike,
    *,
    length: int | None = None,
    low: int = -INT64_MAX,
    high: int = INT64_MAX,
    dtype: type[np.signedinteger[Any]] = np.int64,
) -> Ints:
    """Check `values` and give them as a read-only vector. A scalar is repeated `length` times."""
    if type(values) is int and length and low <= values <= high:
        return uniform(values, length, dtype)
    array = _vector(name, values, length)
    if not len(array):
        return frozen(np.zeros(0, dtype))
    distinct = compact(array)
    if array.dtype.kind not in "iu":
        # NumPy turns a mix of huge and negative integers into floats, so look at the originals.
        distinct = np.asarray(values, dtype=object).reshape(-1)[: len(distinct)]
        for index, value in enumerate(distinct):
            if isinstance(value, bool) or not isinstance(value, int | np.integer):
                raise InputError(f"{name}[{index}] is {value!r:.40}, but must be an integer.")
    least, greatest = extremes(distinct)
    if least < low or greatest > high:
        index, value = next((i, v) for i, v in enumerate(distinct.tolist()) if not low <= v <= high)
        rule = f"at least {low}" if value < low else f"at most {high}"
        raise InputError(f"{name}[{index}] is {value}, but must be {rule}.")
    return _stored(distinct, len(array), dtype)


def booleans(name: str, values: ArrayLike, length: int) -> Bools:
    array = _vector(name, values, length)
    if array.dtype != bool:
        raise InputError(f"{name} must hold true or false, not {array[0]!s:.40}.")
    return _stored(compact(array), length, np.bool_)


def _vector(name: str, values: ArrayLike, length: int | None) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a flat list.") from None
    if array.ndim == 0 and length is not None:
        return np.broadcast_to(array, length)
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat list.")
    if length is not None and len(array) != length:
        raise InputError(f"{name} has {len(array)} entries, but needs {length}.")
    return array


def _stored(distinct: NDArray[Any], length: int, dtype: type[np.generic]) -> NDArray[Any]:
    # A read-only view, such as a column from pandas, still changes with the array behind it.
    owner = distinct.base if isinstance(distinct.base, np.ndarray) else distinct
    may_change = distinct.flags.writeable or owner.flags.writeable
    array = frozen(distinct.astype(dtype, order="C", copy=may_change))
    return array if len(array) == length else uniform(array[0], length, dtype)


def offsets_of(counts: ArrayLike) -> Ints:
    """Where each group starts, and the last one ends, when groups are stored end to end."""
    return frozen(np.concatenate([[0], np.cumsum(counts, dtype=np.int64)]))


def owners_of(offsets: Ints) -> Ints:
    """The group of each entry."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def entries_of(offsets: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """Every entry of the given groups: its group's position in `groups`, and its index."""
    starts = offsets[groups]
    counts = offsets[groups + 1] - starts
    position = np.repeat(np.arange(len(groups)), counts)
    return position, np.arange(len(position)) + (starts - (np.cumsum(counts) - counts))[position]


def run_starts(*columns: NDArray[Any]) -> Bools:
    """Which rows differ from the row above. In sorted columns, the first of each repeat."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct_sorted(values: Ints) -> Ints:
    """`np.unique`, which NumPy 2.3 made many times slower on integers by hashing."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def stable_order(*columns: Ints) -> Ints:
    """The order of rows by their first column, then the next, and so on. None is negative."""
    rows = len(columns[0])
    widths = [int(column.max(initial=0)).bit_length() for column in columns]
    if sum(widths) + rows.bit_length() > 63:
        order: Ints = np.lexsort(columns[::-1])
        return order
    # Sorting values is several times quicker than sorting indices, so each key ends in its index.
    keys = np.zeros(rows, dtype=np.int64)
    for column, width in zip(
        (*columns, np.arange(rows)), (*widths, rows.bit_length()), strict=True
    ):
        keys <<= width
        keys |= column
    keys.sort()
    keys &= (1 << rows.bit_length()) - 1
    return keys


def exact_sum(values: Ints) -> int:
    """The sum of non-negative values, even where it would overflow 64 bits."""
    if int(values.max(initial=0)) * len(values) <= INT64_MAX:
        return int(values.sum())
    return sum(values.tolist())
