"""The sum lanes of a box of one series, in the layouts that format 1 has. Sums are right modulo 2^64."""

from bisect import bisect_left
from itertools import product
from typing import Iterator, Sequence

from ..catalog import OPEN, Catalog, Cuboid
from ..layouts import CLOCK_SLOTS, PACKED, PAGE_LONGS, TABLE_SLOTS, prefix_page_longs, records_per_page

Box = list[range]
Sums = Sequence[int]


def ones(bits: int) -> int:
    return (bits % 2**64).bit_count()


def clip(side: range, start: int, stop: int) -> range:
    """The part of a side within [start, stop), counted from start."""
    return range(max(side.start, start) - start, min(side.stop, stop) - start)


def negated(sums: Sums) -> Sums:
    return [-lane for lane in sums]


class Series:
    """Reads the series of one cuboid. Each method yields parts, which add up to the sums."""

    def __init__(self, catalog: Catalog, cuboid: Cuboid) -> None:
        self._store = catalog.store
        self._lanes = catalog.lanes
        self._extents = [catalog.extents[d] for d in cuboid.axes]
        self._block_sizes = [cuboid.block_sizes[d] for d in cuboid.axes]
        self._timed = self._extents[:1] == [OPEN]
        self._prefix_page_longs = prefix_page_longs(catalog, cuboid)
        self.parts = {"TIMELINE": self._timeline, "DENSE": self._dense, "SPARSE": self._sparse}[cuboid.layout]

    def _timeline(self, entry: int, box: Box) -> Iterator[Sums]:
        origin, level = divmod(self._store.long(entry, 3), 16)
        side = clip(box[0] if box else range(1), origin, origin + CLOCK_SLOTS ** (level + 1))
        if side:
            yield from self._before(entry, level, side.stop)
            yield from map(negated, self._before(entry, level, side.start))

    def _before(self, link: int, level: int, offset: int) -> Iterator[Sums]:
        """The sums of a node's first so many coordinates."""
        node, bitmap, widths = self._store.longs(link, 0, 3)
        self._store.require_block(node)
        slot, rest = divmod(offset, CLOCK_SLOTS**level)
        rows = ones(bitmap & ((1 << slot) - 1))
        sums = self._lanes.sums
        if level > 0:
            if rows:
                yield self._store.longs(node, rows * (3 + sums) - sums, sums)
            if bitmap >> slot & 1:
                yield from self._before(node + 8 * rows * (3 + sums), level - 1, rest)
        elif rows:
            sizes = [widths >> 4 * lane & 15 if lane < 16 else 8 for lane in range(sums)]
            row = node + (rows - 1) * sum(sizes)
            fields = (self._store.raw(row + sum(sizes[:lane]), sizes[lane]) for lane in range(sums))
            yield [int.from_bytes(field, "little", signed=True) for field in fields]

    def _dense(self, entry: int, box: Box) -> Iterator[Sums]:
        extents = self._extents
        if self._timed:
            times, counted = self._store.longs(entry, 3 + len(self._lanes.selectors), 2)
            ranks = range(counted % 2**32)
            start, stop = (
                bisect_left(ranks, bound, key=lambda rank: self._record(times, PAGE_LONGS, 1, rank)[0])
                for bound in (box[0].start, box[0].stop)
            )
            extents, box = [len(ranks), *extents[1:]], [range(start, stop), *box[1:]]
        return self._array(entry, extents, box)

    def _array(self, roots: int, extents: list[int], box: Box) -> Iterator[Sums]:
        prefixes, cells = self._store.longs(roots, 0, 2)
        self._store.check()
        if max(self._block_sizes) > 1:
            # Right, but slow: a faster reader takes the whole blocks from the prefix sums.
            yield from (self._cell(cells, PAGE_LONGS, extents, point) for point in product(*box))
        elif all(box):
            for corner in product(*(((side.stop - 1, False), (side.start - 1, True)) for side in box)):
                point, low = zip(*corner)
                if min(point) >= 0:
                    part = self._cell(prefixes, self._prefix_page_longs, extents, point)
                    yield negated(part) if sum(low) % 2 else part

    def _cell(self, array: int, page_longs: int, extents: list[int], point: Sequence[int]) -> Sums:
        index = 0
        for extent, x in zip(extents, point):
            index = index * extent + x
        return self._record(array, page_longs, self._lanes.sums, index)

    def _record(self, root: int, page_longs: int, width: int, index: int) -> Sums:
        self._store.check()
        per_page = records_per_page(page_longs, width)
        page, at = divmod(index, per_page)
        height = root & 7
        ref = root - height if page < TABLE_SLOTS**height else 0
        for below in reversed(range(height)):
            ref = ref and self._store.long(self._store.require_block(ref), page // TABLE_SLOTS**below % TABLE_SLOTS)
        if ref:
            self._store.require_block(ref & ~PACKED)
        if ref >= PACKED:
            bitmap = self._store.raw(ref - PACKED, (per_page + 63) // 64 * 8)
            present = int.from_bytes(bitmap, "little")
            ref = ref - PACKED + len(bitmap) if present >> at & 1 else 0
            at = (present & ((1 << at) - 1)).bit_count()
        return self._store.longs(ref, at * width, width) if ref else [0] * width

    def _sparse(self, entry: int, box: Box) -> Iterator[Sums]:
        root = self._store.long(entry, 0)
        return self._tree(root, box) if root else iter(())

    def _tree(self, node: int, box: Box) -> Iterator[Sums]:
        level, entries = divmod(self._store.long(self._store.require_block(node), 0) % 2**16, 256)
        axes = len(box)
        columns = axes + self._lanes.count + (axes + 1 if level else 0)
        table = self._store.longs(node, 1, columns * entries)
        self._store.check()
        for entry in (table[first::entries] for first in range(entries)):
            lows = entry[:axes]
            highs = entry[-1 - axes:-1] if level else lows
            extents = [high + 1 - low for low, high in zip(lows, highs)]
            inside = [clip(side, low, high + 1) for side, low, high in zip(box, lows, highs)]
            if [len(side) for side in inside] == extents:
                yield entry[axes:axes + self._lanes.sums]
            elif all(inside):
                link = entry[-1]
                if link % 2:
                    yield from self._array(self._store.require_block(link - 1), extents, inside)
                else:
                    yield from self._tree(link, box)
