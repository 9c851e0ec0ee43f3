"""The distinct texts among millions of spans, found by one sort and no object for each span."""

import secrets
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spikeprims.arrays import Bools, Ints, run_starts
from spikeprims.graphs.readers import limits
from spikeprims.graphs.readers.text import Spans, Text

Words = NDArray[np.uint64]

_BLOCK = 2**15
_MASKS = np.array([2 ** (8 * size) - 1 for size in range(9)], dtype=np.uint64)
_MIXERS = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)


def distinct(text: Text, spans: Spans) -> tuple[Spans, Ints]:
    """Where each text first occurs, in order, and which of those texts each span has."""
    text.forbid(
        spans.size > limits.MAX_NAME_BYTES,
        spans.start,
        f"has a field over the limit of {limits.MAX_NAME_BYTES:,} bytes. Check its quotes.",
    )
    words = np.ndarray(text.end + 1, dtype="<u8", buffer=text.data, strides=(1,))
    count = len(spans.start)
    first = np.empty(count, dtype=np.int32)
    pending: Ints = np.arange(count, dtype=np.int32)
    while len(pending):
        _match_by_hash(words, spans, pending, first)
        # A hash is only a guess. Spans that it matched wrongly go round again with another.
        pending = np.concatenate(
            [
                part[_differ(words, spans.take(part), spans.take(first[part]))]
                for _, part in _blocks(pending)
            ]
        )
    is_first = first == np.arange(count, dtype=np.int32)
    return spans.take(is_first), (np.cumsum(is_first, dtype=np.int32) - 1)[first]


def _match_by_hash(words: Words, spans: Spans, pending: Ints, first: Ints) -> None:
    """Point each pending span at the earliest one with the same hash."""
    seed = np.uint64(secrets.randbits(64))
    index_bits = np.uint64(len(first).bit_length())
    keys = np.empty(len(pending), dtype=np.uint64)
    for place, part in _blocks(pending):
        keys[place] = _hash(words, spans.take(part), seed) << index_bits | part.astype(np.uint64)
    keys.sort()
    order = keys.astype(np.int32)
    order &= 2 ** int(index_bits) - 1
    keys >>= index_bits
    leaders = np.flatnonzero(run_starts(keys))
    del keys
    first[order] = np.repeat(order[leaders], np.diff(leaders, append=len(order)))


def _blocks(indices: Ints) -> Iterator[tuple[slice, Ints]]:
    for start in range(0, len(indices), _BLOCK):
        place = slice(start, start + _BLOCK)
        yield place, indices[place].astype(np.intp)


def _steps(size: Ints) -> Iterator[tuple[slice | Ints, int, Words]]:
    """For each 8 bytes: the spans that reach so far, the offset, and a mask of their bytes."""
    yield slice(None), 0, _MASKS[np.minimum(size, 8)]
    longer = np.flatnonzero(size > 8)
    for offset in range(8, int(size.max()), 8):
        longer = longer[size[longer] > offset]
        yield longer, offset, _MASKS[np.minimum(size[longer] - offset, 8)]


def _hash(words: Words, spans: Spans, seed: np.uint64) -> Words:
    hashes = np.full(len(spans.start), seed)
    for which, offset, mask in _steps(spans.size):
        mixed = hashes[which] ^ words[spans.start[which] + offset] & mask
        for mixer in _MIXERS:
            mixed *= mixer
            mixed ^= mixed >> np.uint64(32)
        hashes[which] = mixed
    return hashes


def _differ(words: Words, one: Spans, other: Spans) -> Bools:
    differ: Bools = one.size != other.size
    for which, offset, mask in _steps(np.minimum(one.size, other.size)):
        bits = words[one.start[which] + offset] ^ words[other.start[which] + offset]
        differ[which] |= bits & mask != 0
    return differ
