"""The prefix sums of one range of one timeline, read without arrays."""

from bisect import bisect_left
from typing import Iterator, Sequence

from ..layouts import CELLS, branch_capacity
from ..store import Store


class PrefixReader:
    """Yields parts that add up to the sums of the branches, and collects the links to the leaves at the edges."""

    def __init__(self, store: Store, sums: int) -> None:
        self._store = store
        self._sums = sums
        self.leaves: list[int] = []

    def parts(self, entry: int, side: range) -> Iterator[Sequence[int]]:
        root, _, _, tail, tail_first = self._store.longs(entry, 0, 5)
        for link in (root, tail if side.stop > tail_first else 0):
            if link and side:
                yield from self._node(link, side)

    def _node(self, link: int, side: range) -> Iterator[Sequence[int]]:
        """Two prefix sums cover the children within the side, and the at most two that it cuts are entered."""
        if link >> 44 & 15 <= CELLS:
            self.leaves.append(link)
            return
        ref, rows, width = self._store.require_block(link % 2**44 * 16), link >> 48 & 255, 1 + self._sums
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
