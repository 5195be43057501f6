"""The nodes of timelines, many at a time."""

from typing import Callable, Sequence

import numpy as np

from ..lanes import NONE, Lanes, Selector
from ..layouts import CELLS, COORDINATE, branch_capacity
from .arrays import MASKS, Flags, Longs, longs, rows_of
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


def extreme_columns(lanes: Lanes, selectors: Sequence[Selector]) -> Longs:
    """A branch's column for each lane of some selectors. Maxima and minima come first, with two columns each."""
    firsts, column = {}, 0
    for selector in sorted(lanes.selectors, key=lambda each: each.width):
        firsts[selector.lane], column = column, column + max(2, selector.width)
    return longs([firsts[selector.lane] + part for selector in selectors for part in range(selector.width)])


def search(counts: Longs, coordinates: Callable[[Longs], Longs], keys: Longs) -> Longs:
    """For nodes with so many rows, one or more, how many lie before a key. A function reads a row of each node."""
    found, last = np.zeros_like(counts), counts - 1
    for bit in reversed(range(int(counts.max(initial=0)).bit_length())):
        found += (coordinates(np.minimum(found + ((1 << bit) - 1), last)) < keys) * (1 << bit)
    return np.minimum(found, counts)


class Nodes:
    """Some branches. A method takes the places of some of them, and a row of each."""

    def __init__(self, memory: Memory, links: Longs, lanes: Lanes) -> None:
        self._memory = memory
        self._kinds = kinds_of(links)
        self._width = 1 + lanes.sums
        self._refs, self.rows = refs_of(links), room_of(links)
        memory.require_blocks(self._refs)
        self._capacity = CAPACITIES[self.rows]
        self._ranges = self._refs + 8 * self._width * self._capacity

    def span(self, nodes: Longs | slice, rows: Longs, end: int) -> Longs:
        """The first coordinate of each child for an end of 0, and its last for 1."""
        return self._memory.longs(self._ranges[nodes], 2 * rows + end)

    def firsts(self, rows: Longs) -> Longs:
        """For a row of every node. It means nothing for a row past the last."""
        return self.span(slice(None), np.minimum(rows, self.rows - 1), 0)

    def search(self, keys: Longs) -> Longs:
        """For every node, the first row that ends at or after a key."""
        return search(self.rows, lambda rows: self.span(slice(None), rows, 1), keys)

    def children(self, nodes: Longs | Flags, rows: Longs) -> Longs:
        """Their links. Each must lead one level down, so that a walk through garbage ends."""
        links = self._memory.longs(self._refs[nodes], rows * self._width)
        require((np.maximum(kinds_of(links), CELLS) == self._kinds[nodes] - 1).all())
        return links

    def before(self, nodes: Longs, rows: Longs, lanes: Longs) -> Longs:
        """Some sum lanes over the rows before each."""
        sums: Longs = self._memory.longs(self._refs[nodes], (rows - 1) * self._width + 1 + lanes[:, None]) * (rows > 0)
        return sums

    def extremes(self, nodes: Longs, rows: Longs, columns: Longs) -> Longs:
        return self._memory.longs(self._ranges[nodes], self._capacity[nodes] * (2 + columns[:, None]) + rows)


class Branches:
    """All the rows of some branches, in order. Each has its branch's place in `node`, and its child's range of time."""

    def __init__(self, memory: Memory, links: Longs, lanes: Lanes) -> None:
        self._nodes = Nodes(memory, links, lanes)
        self.node, self._row = rows_of(self._nodes.rows)
        self.firsts, self.lasts = (self._nodes.span(self.node, self._row, end) for end in (0, 1))

    def children(self, rows: Longs) -> Longs:
        return self._nodes.children(self.node[rows], self._row[rows])

    def prefixes(self, rows: Longs, lanes: Longs) -> tuple[Longs, Longs]:
        """Some sum lanes up to each row, with that row and without it."""
        node, row = self.node[rows], self._row[rows]
        return self._nodes.before(node, row + 1, lanes), self._nodes.before(node, row, lanes)

    def extremes(self, rows: Longs, columns: Longs) -> Longs:
        return self._nodes.extremes(self.node[rows], self._row[rows], columns)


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

    def _layout(self, columns: Longs) -> tuple[Longs, Longs, Longs]:
        """Where each table's rows start, their stride, and the fields of some columns."""
        strides = self._header >> 16 & 0xFFFF
        packed = strides > 0
        fields = self._memory.words(self._refs + packed * (8 + 8 * self._columns + 4 * columns)) * packed & 0xFFFFFFFF
        return self._refs + packed * (8 + 12 * self._columns), strides, fields

    def search(self, keys: Longs) -> Longs:
        """For every table, the first row whose coordinate is at least a key. That is the first field of a row."""
        starts, strides, fields = self._layout(longs([COORDINATE]))
        masks, steps = MASKS[fields >> 6 & 127], POWERS_OF_TEN[fields >> 13 & 15]
        bases = self._memory.longs(self._refs, 1 + COORDINATE)

        def coordinates(rows: Longs) -> Longs:
            found: Longs = (self._memory.words(starts + strides * rows) & masks) * steps + bases
            return found

        return search(self.rows, coordinates, keys)

    def unpack(self, columns: Sequence[int]) -> Longs:
        """All the rows of each table in turn, with a row of the result for each column."""
        return self.unpack_runs(columns, np.zeros_like(self.rows), self.rows)

    def unpack_runs(self, columns: Sequence[int], firsts: Longs, counts: Longs) -> Longs:
        """The same for so many rows of each packed table, from a first on.

        The work is done in a box of columns, tables and rows, so that a table's fields are broadcast and not repeated.
        """
        memory, column, refs, most = self._memory, longs(columns)[:, None], self._refs, int(counts.max())
        starts, strides, fields = self._layout(column)
        starts, words = starts + strides * firsts, fields >> 18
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
        if counts.min() < most:
            values = values.compress((np.arange(most) < counts[:, None]).ravel(), axis=1)
        return values


class Tails(Tables):
    """The tails of series of events, whose rows have a long for each column but the offset."""

    def unpack(self, columns: Sequence[int]) -> Longs:
        tail, row = rows_of(self.rows)
        places = longs([max(0, column - 1) for column in columns])[:, None]
        return self._memory.longs(self._refs[tail], 1 + row * (self._columns - 1) + places)
