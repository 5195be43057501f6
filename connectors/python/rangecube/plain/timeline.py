"""The sum lanes of a range of one timeline, from format 2 on."""

import struct
from bisect import bisect_left
from math import prod
from typing import Iterator, Sequence

from ..lanes import LIMB_BITS, NONE, Lanes, wrapped
from ..layouts import CELLS, COORDINATE, FIRST_INPUT, STAMP, TAIL, branch_capacity
from ..store import Store


def ref_of(link: int) -> int:
    return link % 2**44 * 16


class Table:
    """A leaf or a tail."""

    def __init__(self, store: Store, ref: int, columns: int) -> None:
        self.rows, self._stride = struct.unpack("<HH", store.raw(ref, 4))
        self._bases = store.longs(ref, 1, columns)
        self._fields: Sequence[int] = [0] * columns
        self._data = b""
        if self._stride:
            self._fields = struct.unpack(f"<{columns}I", store.raw(ref + 8 + 8 * columns, 4 * columns))
            self._data = store.raw(ref + 8 + 12 * columns, self.rows * self._stride)
        store.check()

    def value(self, row: int, column: int) -> int:
        field = self._fields[column]
        word = row * self._stride + 8 * (field >> 18)
        code = int.from_bytes(self._data[word:word + 8], "little") >> (field & 63) & (1 << (field >> 6 & 127)) - 1
        if code == 0 and field >> 17 & 1:
            return NONE
        step: int = 10 ** (field >> 13 & 15)
        return wrapped(self._bases[column] + code * step)

    def within(self, side: range) -> range:
        """The rows whose coordinates lie in a side."""
        rows = range(self.rows)
        start, stop = (bisect_left(rows, at, key=lambda row: self.value(row, 0)) for at in (side.start, side.stop))
        return range(start, stop)


class Timeline:
    """Reads timelines as the state with so many arrivals has them. It yields parts, which add up to the sums."""

    def __init__(self, store: Store, lanes: Lanes, arrivals: int) -> None:
        self._store = store
        self._lanes = lanes
        self._arrivals = arrivals

    def parts(self, entry: int, box: list[range]) -> Iterator[Sequence[int]]:
        root, _, _, tail, tail_first = self._store.longs(entry, 0, 5)
        side = box[0] if box else range(1)
        for link in (root, tail if side.stop > tail_first else 0):
            if link and side:
                yield from self._node(link, side)

    def _node(self, link: int, side: range) -> Iterator[Sequence[int]]:
        ref, kind, rows = ref_of(link), link >> 44 & 15, link >> 48 & 255
        self._store.require_block(ref)
        if kind > CELLS:
            return self._branch(ref, rows, side)
        return self._cells(ref, side) if kind == CELLS else self.events(link, side)

    def _branch(self, ref: int, rows: int, side: range) -> Iterator[Sequence[int]]:
        """Two prefix sums cover the children within the side, and the at most two that it cuts are entered."""
        width = 1 + self._lanes.sums
        ranges = self._store.longs(ref, branch_capacity(rows) * width, 2 * rows)
        self._store.check()
        firsts, lasts = ranges[::2], ranges[1::2]
        low, high = bisect_left(firsts, side.start), bisect_left(lasts, side.stop)
        if low < high:
            yield self._store.longs(ref, (high - 1) * width + 1, width - 1)
            if low:
                yield [-lane for lane in self._store.longs(ref, (low - 1) * width + 1, width - 1)]
        for row in {low - 1, high}:
            if 0 <= row < rows and firsts[row] < side.stop and lasts[row] >= side.start:
                yield from self._node(self._store.long(ref, row * width), side)

    def _cells(self, ref: int, side: range) -> Iterator[Sequence[int]]:
        table = Table(self._store, ref, 1 + self._lanes.count)
        rows = table.within(side)
        for end, sign in ((rows.stop, 1), (rows.start, -1)):
            if rows and end:
                yield [sign * table.value(end - 1, 1 + lane) for lane in range(self._lanes.sums)]

    def events(self, link: int, side: range) -> Iterator[Sequence[int]]:
        table = Table(self._store, ref_of(link), FIRST_INPUT + len(self._lanes.inputs))
        for row in table.within(side):
            if table.value(row, STAMP) >> 1 < self._arrivals:
                yield self._of_event([table.value(row, FIRST_INPUT + i) for i in range(len(self._lanes.inputs))])

    def _of_event(self, values: list[int]) -> list[int]:
        """What an event adds to the lanes of counts and sums. The other lanes are 0."""
        lanes = [0] * self._lanes.sums
        for kind, formula, lane, width in self._lanes.terms:
            if kind == "sum" and all(values[i] != NONE for i in formula.inputs):
                total = sum(c * prod(values[i] for i in factors) for c, factors in formula.products)
                low = [(total >> LIMB_BITS * limb) % 2**LIMB_BITS for limb in range(width - 1)]
                lanes[lane:lane + width] = [*low, total >> LIMB_BITS * (width - 1)]
        return lanes


class EventSeries(Timeline):
    """Reads series of events with so many columns, keeping the events that lie within a side in some of those."""

    def __init__(self, store: Store, lanes: Lanes, arrivals: int, columns: int, sides: dict[int, range]) -> None:
        super().__init__(store, lanes, arrivals)
        self._columns = columns
        self._sides = sides

    def _branch(self, ref: int, rows: int, side: range) -> Iterator[Sequence[int]]:
        if self._sides.keys() <= {COORDINATE}:
            return super()._branch(ref, rows, side)
        links = self._store.longs(ref, 0, rows * (1 + self._lanes.sums))[::1 + self._lanes.sums]
        return (part for link in links for part in self._node(link, side))

    def events(self, link: int, side: range) -> Iterator[Sequence[int]]:
        ref, width = ref_of(link), self._columns - 1
        if link >> 44 & 15 == TAIL:
            stored = (self._store.longs(ref, 1 + row * width, width) for row in range(self._store.long(ref, 0) % 256))
            rows = [[time, 0, *rest] for time, *rest in stored]
        else:
            table = Table(self._store, ref, self._columns)
            rows = [[table.value(row, column) for column in range(self._columns)] for row in table.within(side)]
        for row in rows:
            if row[STAMP] >> 1 < self._arrivals and all(row[column] in kept for column, kept in self._sides.items()):
                yield self._of_event(row[FIRST_INPUT:])
