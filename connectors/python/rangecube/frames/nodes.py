"""The nodes of timelines, many at a time."""

from typing import Sequence

import numpy as np

from ..lanes import NONE, Lanes
from ..layouts import CELLS, branch_capacity
from .arrays import MASKS, Longs, longs, rows_of
from .memory import Memory, require

CAPACITIES = longs([branch_capacity(rows) for rows in range(256)])
POWERS_OF_TEN = longs([10**exponent for exponent in range(16)])
NULLABLE = 1 << 17


def refs_of(links: Longs) -> Longs:
    return (links & (1 << 44) - 1) << 4


def kinds_of(links: Longs) -> Longs:
    return links >> 44 & 15


def room_of(links: Longs) -> Longs:
    return links >> 48 & 255


class Branches:
    """The rows of some branches, in order. Each has its branch's place in `node`, and its child's range of time."""

    def __init__(self, memory: Memory, links: Longs, lanes: Lanes) -> None:
        self._memory = memory
        self._kinds = kinds_of(links)
        self._width = 1 + lanes.sums
        refs, counts = refs_of(links), room_of(links)
        memory.require_blocks(refs)
        self.node, self._row = rows_of(counts)
        self._refs, self._capacity = refs[self.node], CAPACITIES[counts][self.node]
        ranges = self._capacity * self._width + 2 * self._row
        self.firsts, self.lasts = memory.longs(self._refs, ranges), memory.longs(self._refs, ranges + 1)

    def children(self, rows: Longs) -> Longs:
        """Their links. Each must lead one level down, so that a walk through garbage ends."""
        links = self._memory.longs(self._refs[rows], self._row[rows] * self._width)
        require((np.maximum(kinds_of(links), CELLS) == self._kinds[self.node[rows]] - 1).all())
        return links

    def prefixes(self, rows: Longs, lanes: Longs) -> tuple[Longs, Longs]:
        """Some sum lanes up to each row, with that row and without it."""
        refs, row = self._refs[rows], self._row[rows]
        at = row * self._width + 1 + lanes[:, None]
        return self._memory.longs(refs, at), self._memory.longs(refs, at - self._width) * (row > 0)

    def extremes(self, rows: Longs, columns: Longs) -> Longs:
        at = self._capacity[rows] * (self._width + 2 + columns[:, None]) + self._row[rows]
        return self._memory.longs(self._refs[rows], at)


class Tables:
    """Packed leaves or tails with the same columns."""

    def __init__(self, memory: Memory, links: Longs, columns: int) -> None:
        self._memory = memory
        self._columns = columns
        self._refs = refs_of(links)
        memory.require_blocks(self._refs)
        # A tail's rows must be read after this long, which counts them.
        self._header = memory.longs(self._refs, 0)
        self.rows = self._header & 0xFFFF
        require((self.rows <= room_of(links)).all())

    def unpack(self, columns: Sequence[int]) -> Longs:
        """All the rows of each table in turn, with a row of the result for each column.

        The work is done in a box of columns, tables and rows, so that a table's fields are broadcast and not repeated.
        """
        memory, column, refs = self._memory, longs(columns)[:, None], self._refs
        strides, most = self._header >> 16 & 0xFFFF, int(self.rows.max())
        packed = strides > 0
        fields = memory.words(refs + packed * (8 + 8 * self._columns + 4 * column)) * packed & 0xFFFFFFFF
        starts, words = refs + packed * (8 + 12 * self._columns), fields >> 18
        # Most rows are one word, and that is then fetched once for all columns.
        rows = memory.strided(starts + 8 * words if words.any() else starts, strides, most)
        fields = fields[..., None]
        values: Longs = rows >> (fields & 63)
        values &= MASKS[fields >> 6 & 127]
        nullable = fields & NULLABLE
        missing = (values == 0) & (nullable != 0) if nullable.any() else None
        values *= POWERS_OF_TEN[fields >> 13 & 15]
        values += memory.longs(refs, 1 + column)[..., None]
        if missing is not None:
            values[missing] = NONE
        values = values.reshape(len(columns), -1)
        if self.rows.min() < most:
            values = values.compress((np.arange(most) < self.rows[:, None]).ravel(), axis=1)
        return values


class Tails(Tables):
    """The tails of series of events, whose rows have a long for each column but the offset."""

    def unpack(self, columns: Sequence[int]) -> Longs:
        tail, row = rows_of(self.rows)
        places = longs([max(0, column - 1) for column in columns])[:, None]
        return self._memory.longs(self._refs[tail], 1 + row * (self._columns - 1) + places)
