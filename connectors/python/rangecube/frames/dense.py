"""Dense arrays: their prefix sums (section 3 of the paper), their blocks (4) and their max trees (6)."""

from itertools import product
from typing import Callable, Sequence

import numpy as np

from ..catalog import OPEN
from ..lanes import NONE
from ..layouts import PAGE_LONGS, prefix_page_longs
from .arrays import Longs, longs, points_of, rows_of
from .walk import Walk

# The roots of an array.
PREFIXES, CELLS, TREES = 0, 1, 2

# A stretch of an axis is cut into so many parts in the search for the edges of groups.
PARTS = 64

# The coordinates of some positions along an axis.
Coordinates = Callable[[int, Longs], Longs]


def add_dense_series(walk: Walk, entries: Longs) -> None:
    for series, entry in enumerate(entries.tolist()):
        _add_series(walk, series, entry)


def _add_series(walk: Walk, series: int, entry: int) -> None:
    extents = [walk.catalog.extents[d] for d in walk.cuboid.axes]
    ranked = extents[0] == OPEN
    if ranked:
        times, counted = walk.memory.store.longs(entry, TREES + len(walk.lanes.selectors) + 1, 2)
        extents[0] = counted % 2**32

    def coordinates(axis: int, positions: Longs) -> Longs:
        if axis or not ranked:
            return positions
        stored: Longs = walk.memory.records(times, PAGE_LONGS, 1, positions, longs([0]), 0)[0]
        return stored

    if extents[0]:
        DenseArray(walk, series, entry, extents, coordinates).add()


def index_of(points: Longs, extents: Sequence[int]) -> Longs:
    index: Longs = points[0]
    for axis in range(1, len(extents)):
        index = index * extents[axis] + points[axis]
    return index


class DenseArray:
    """Boxes and points are positions in the array, with a row for each axis. Boxes include both ends."""

    def __init__(self, walk: Walk, series: int, roots: int, extents: list[int], coordinates: Coordinates) -> None:
        self._walk = walk
        self._series = series
        self._roots = walk.memory.store.longs(roots, 0, TREES + len(walk.lanes.selectors))
        self._coordinates = coordinates
        self._sizes = [walk.cuboid.block_sizes[d] for d in walk.cuboid.axes]
        self._blocked = max(self._sizes) > 1
        self._page_longs = prefix_page_longs(walk.catalog, walk.cuboid)
        least = 16 if len(extents) == 1 else 4 if len(extents) <= 3 else 2
        self._fan_outs = [size if size > 1 else least for size in self._sizes]
        # By level of the trees: its extents, and the cells that a node covers along each axis.
        self._extents, self._spans = [extents], [[1] * len(extents)]
        while max(self._extents[-1]) > 1:
            self._extents.append([-(-extent // fan) for extent, fan in zip(self._extents[-1], self._fan_outs)])
            self._spans.append([min(span * fan, n) for span, fan, n in zip(self._spans[-1], self._fan_outs, extents)])

    def add(self) -> None:
        if self._blocked or self._walk.wanted.selectors:
            self._descend(len(self._extents) - 1, np.zeros((len(self._sizes), 1), np.int64))
            return
        # Every group is made of boxes, and the sum of a box takes only its corners.
        runs = [self._runs(axis) for axis in range(len(self._sizes))]
        for points in points_of([run.shape[1] for run in runs]):
            firsts, lasts, groups = np.stack([run[:, chosen] for run, chosen in zip(runs, points)], axis=1)
            self._add(dict(zip(self._walk.cuboid.axes, groups)), self._sums(firsts, lasts))

    def _add(self, groups: dict[int, Longs], values: Longs) -> None:
        self._walk.add(np.full(values.shape[1], self._series), groups, values)

    def _runs(self, axis: int) -> Longs:
        """The longest stretches of an axis that are selected and in one group: their firsts, lasts and groups."""
        selected = self._walk.axes.get(self._walk.cuboid.axes[axis])
        firsts, lasts = longs([0]), longs([self._extents[0][axis] - 1])
        if selected is None:
            return np.stack((firsts, lasts, firsts))
        found = []
        while len(firsts):
            touches, whole, group = selected.judge(self._coordinates(axis, firsts), self._coordinates(axis, lasts))
            found.append(np.stack((firsts, lasts, 0 * firsts if group is None else group))[:, whole])
            cut = touches & ~whole & (firsts < lasts)
            firsts, lasts = firsts[cut], lasts[cut]
            length = (lasts - firsts) // PARTS + 1
            stretch, part = rows_of((lasts - firsts) // length + 1)
            firsts = firsts[stretch] + part * length[stretch]
            lasts = np.minimum(firsts + length[stretch] - 1, lasts[stretch])
        runs = np.concatenate(found, axis=1)
        firsts, lasts, groups = runs[:, runs[0].argsort()]
        apart = np.ones(len(firsts) + 1, bool)
        apart[1:-1] = (firsts[1:] != lasts[:-1] + 1) | (groups[1:] != groups[:-1])
        return np.stack((firsts[apart[:-1]], lasts[apart[1:]], groups[apart[:-1]]))

    def _descend(self, level: int, nodes: Longs) -> None:
        span = longs(self._spans[level])[:, None]
        firsts = nodes * span
        lasts = np.minimum(firsts + span, longs(self._extents[0])[:, None]) - 1
        lows, highs = (np.stack([self._coordinates(*each) for each in enumerate(box)]) for box in (firsts, lasts))
        whole, groups, cut = self._walk.sort(lows, highs)
        if len(whole):
            in_blocks = self._blocked and not level
            sums = self._cells(nodes[:, whole]) if in_blocks else self._sums(firsts[:, whole], lasts[:, whole])
            self._add(groups, np.concatenate((sums, *self._extremes(level, nodes[:, whole]))))
        if level and len(cut):
            parents = nodes[:, cut[self._sums(firsts[:, cut], lasts[:, cut])[0] != 0]]
            below = self._extents[level - 1]
            for points in points_of([parents.shape[1], *np.minimum(self._fan_outs, below).tolist()]):
                children = parents[:, points[0]] * longs(self._fan_outs)[:, None] + points[1:]
                self._descend(level - 1, children[:, (children < longs(below)[:, None]).all(axis=0)])

    def _sums(self, firsts: Longs, lasts: Longs) -> Longs:
        """The sums of boxes of whole blocks, from the prefix sums at their corners."""
        walk, sizes = self._walk, longs(self._sizes)[:, None]
        blocks = [-(-extent // size) for extent, size in zip(self._extents[0], self._sizes)]
        total = np.zeros((len(walk.wanted.sums), firsts.shape[1]), np.int64)
        for low in product((False, True), repeat=len(blocks)):
            corners = np.where(np.array(low)[:, None], firsts // sizes - 1, lasts // sizes)
            inside = np.flatnonzero((corners >= 0).all(axis=0))
            if len(inside):
                index = index_of(corners[:, inside], blocks)
                prefix = walk.memory.records(
                    self._roots[PREFIXES], self._page_longs, walk.lanes.sums, index, walk.wanted.sums, 0
                )
                added = prefix if sum(low) % 2 else walk.wanted.minus(0 * prefix, prefix)
                total[:, inside] = walk.wanted.minus(total[:, inside], added)
        return total

    def _cells(self, points: Longs) -> Longs:
        walk, index = self._walk, index_of(points, self._extents[0])
        return walk.memory.records(self._roots[CELLS], PAGE_LONGS, walk.lanes.sums, index, walk.wanted.sums, 0)

    def _extremes(self, level: int, nodes: Longs) -> list[Longs]:
        memory, index = self._walk.memory, index_of(nodes, self._extents[level])
        found = []
        for selector in self._walk.wanted.selectors:
            tree = self._roots[TREES + selector.number]
            root = tree and memory.store.long(memory.store.require_block(tree), level)
            width = selector.width + (level > 0)
            found.append(memory.records(root, PAGE_LONGS, width, index, np.arange(selector.width), NONE))
        return found
