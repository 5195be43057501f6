"""Small tools for arrays of longs."""

from math import prod
from typing import Iterable, Iterator, Sequence, TypeAlias

import numpy as np
from numpy.typing import NDArray

Longs: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# So many nodes, or points of a grid, are worked on at once. This bounds a walk's memory.
MOST_NODES = 1 << 11
MOST_POINTS = 1 << 16


def longs(values: Sequence[int] | Sequence[Sequence[int]]) -> Longs:
    return np.array(values, np.int64)


def chunks(count: int) -> Iterator[slice]:
    return (slice(start, start + MOST_NODES) for start in range(0, count, MOST_NODES))


def rows_of(counts: Longs) -> tuple[Longs, Longs]:
    """For nodes with so many rows each: every row's node, and its number within that node."""
    nodes = np.arange(len(counts)).repeat(counts)
    return nodes, np.arange(len(nodes)) - (counts.cumsum() - counts)[nodes]


def starts_of_runs(columns: Iterable[Longs]) -> Longs:
    """The first row, and each that differs from the one before in any of some columns. There is at least one column."""
    first, *others = columns
    changes = np.ones(len(first), bool)
    np.not_equal(first[1:], first[:-1], out=changes[1:])
    for column in others:
        changes[1:] |= column[1:] != column[:-1]
    return changes.nonzero()[0]


def remainders(values: Longs, divisor: int) -> Longs:
    """NumPy divides by one number many times faster than it takes the remainder."""
    return values - values // divisor * divisor


def points_of(shape: Sequence[int]) -> Iterator[Longs]:
    """All the points of a grid, a chunk at a time, with a row for each axis."""
    size = prod(shape)
    for start in range(0, size, MOST_POINTS):
        yield np.array(np.unravel_index(np.arange(start, min(size, start + MOST_POINTS)), shape))


def bit_counts(words: Longs) -> Longs:
    pairs = words - (words >> 1 & 0x5555555555555555)
    nibbles = (pairs & 0x3333333333333333) + (pairs >> 2 & 0x3333333333333333)
    counts: Longs = ((nibbles + (nibbles >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56
    return counts


# By width: a long with so many low bits set.
MASKS = longs([(1 << width) - 1 for width in range(64)] + [-1])
