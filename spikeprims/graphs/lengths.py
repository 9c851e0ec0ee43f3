"""Edge lengths as delays: whole ticks, scaled exactly, or rounded only when the user asks."""

import math
from collections.abc import Callable, Hashable, Sequence
from decimal import ROUND_UP, Context, Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spikeprims.arrays import Ints, exact_sum
from spikeprims.errors import InputError
from spikeprims.ir.network import MAX_TICK

Length = int | Fraction
Number = int | float | str | Fraction | Decimal

# Wider than any float. Without a limit, the text 1e999999999 would fill the memory.
_MAX_EXPONENT = 400


class LengthRecords(NamedTuple):
    """Each record's two vertex indices and its length as it was given.

    A length is a number or its text. None and empty text stand for a missing one. Lengths
    from a file are `located`.
    """

    tail: Ints
    head: Ints
    length: NDArray[Any]


class Delays(NamedTuple):
    """Lengths in ticks, the length of one tick, and a bound on the ticks of any simple path."""

    ticks: Ints
    unit: Fraction
    horizon: int
    notes: tuple[str, ...]

    def lengths(self, ticks: Ints) -> list[Length]:
        """Ticks as exact lengths again: integers if a tick is a whole length, else fractions."""
        unit = self.unit.numerator if self.unit.denominator == 1 else self.unit
        listed: list[Length] = ticks.tolist()
        return listed if unit == 1 else [tick * unit for tick in listed]


def located(
    values: NDArray[Any], offsets: Ints, error: Callable[[int, str], InputError]
) -> NDArray[Any]:
    """Lengths with their places in a file, in one array so that both outlast any selection."""
    fields = [("value", values.dtype), ("offset", offsets.dtype), ("error", object)]
    lengths = np.zeros(len(values), dtype=fields)
    lengths["value"], lengths["offset"], lengths["error"] = values, offsets, error
    return lengths


def exact(value: object) -> Fraction | None:
    """A number as it is written, so that 0.1 is one tenth. None if it is no finite number."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        decimal = Decimal(value.decode("latin-1") if isinstance(value, bytes) else str(value))
    except InvalidOperation:
        return None
    if not decimal.is_finite() or abs(int(decimal.as_tuple().exponent)) > _MAX_EXPONENT:
        return None
    return Fraction(decimal) if decimal.adjusted() <= _MAX_EXPONENT else None


def exact_argument(name: str, value: Number, *, may_be_zero: bool = False) -> Fraction:
    number = exact(value)
    if number is None or number < 0 or (number == 0 and not may_be_zero):
        rule = "0 or more" if may_be_zero else "above 0"
        raise InputError(f"{name} is {value!r:.40}, but must be a number, {rule}.")
    return number


def to_delays(
    records: LengthRecords, vertices: Sequence[Hashable], resolution: Fraction | None
) -> Delays:
    """One delay for each record."""
    distinct, which = _distinct(_values(records.length))
    missing = np.array([_is_missing(value) for value in distinct], dtype=bool)
    lengths = []
    for index, value in enumerate(distinct):
        length = Fraction(1) if missing[index] else exact(value)
        if length is None or length.numerator <= 0:
            raise _bad_length(records, vertices, int(np.argmax(which == index)), value)
        lengths.append(length)

    notes = []
    if count := np.count_nonzero(missing[which]):
        notes.append(f"{count:,} of {len(which):,} edges have no length, and count as 1.")
    unit = resolution or _common_unit(lengths)
    if resolution:
        whole = [max(round(length / unit), 1) for length in lengths]
    else:
        # These divide exactly, and integers do so many times faster than fractions.
        top, bottom = unit.as_integer_ratio()
        whole = [length.numerator // top * (bottom // length.denominator) for length in lengths]
    longest = max(whole, default=0)
    ticks = np.array(whole if longest <= MAX_TICK else [0] * len(whole), dtype=np.int64)[which]
    horizon = min(exact_sum(ticks), longest * (len(vertices) - 1))
    if max(longest, horizon) > MAX_TICK:
        problem = "The resolution is too fine" if resolution else "The lengths do not scale exactly"
        raise InputError(
            f"{problem}: a path could take more than {MAX_TICK:.1e} ticks. "
            f"{resolution_advice(max(lengths))}"
        )
    if resolution:
        notes.append(_error_bound(lengths, whole, resolution))
    return Delays(ticks, unit, horizon, tuple(notes))


def resolution_advice(longest: Fraction) -> str:
    magnitude = math.floor(math.log10(longest.numerator) - math.log10(longest.denominator))
    return f"Pass a coarser --resolution, such as 1e{magnitude - 3}, to round lengths to that step."


def _values(lengths: NDArray[Any]) -> NDArray[Any]:
    return lengths["value"] if lengths.dtype.names else lengths


def _bad_length(
    records: LengthRecords, vertices: Sequence[Hashable], record: int, value: object
) -> InputError:
    tail, head = vertices[records.tail[record]], vertices[records.head[record]]
    shown = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    problem = (
        f"edge from {tail!r} to {head!r} has the length {shown!r:.40}, but a length must be a "
        "number above 0. Correct it. Queries that use no lengths still work."
    )
    if not records.length.dtype.names:
        return InputError(f"The {problem}")
    _, offset, error = records.length[record].item()
    in_file: InputError = error(offset, f"the {problem}")
    return in_file


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, str | bytes) and not value.strip())


def _distinct(values: NDArray[Any]) -> tuple[list[Any], Ints]:
    """The distinct values, and which of them each record has, so that each is parsed once."""
    if values.dtype != object:
        distinct, which = np.unique(values, return_inverse=True)
        # A float32 prints as it was written only while it stays a float32.
        return list(distinct) if values.dtype.kind == "f" else distinct.tolist(), which
    seen: dict[Any, int] = {}
    keys = (value if isinstance(value, Hashable) else str(value) for value in values)
    which = np.fromiter((seen.setdefault(key, len(seen)) for key in keys), np.int64, len(values))
    return list(seen), which


def _common_unit(lengths: Sequence[Fraction]) -> Fraction:
    """The longest tick that measures every length exactly."""
    numerator = math.gcd(*(length.numerator for length in lengths))
    return Fraction(numerator or 1, math.lcm(*{length.denominator for length in lengths}))


def _error_bound(lengths: Sequence[Fraction], whole: Sequence[int], unit: Fraction) -> str:
    errors = [abs(ticks * unit - length) for length, ticks in zip(lengths, whole, strict=True)]
    step = _rounded_up(unit)
    if not any(errors):
        return f"Every length is a multiple of {step}, so the error bound is 0."
    return (
        f"Lengths are rounded to multiples of {step}. Error bound: a path of k edges is off by at "
        f"most k * {_rounded_up(max(errors))}."
    )


def _rounded_up(value: Fraction) -> str:
    return f"{Context(prec=6, rounding=ROUND_UP).divide(value.numerator, value.denominator):g}"
