"""What the walks of all layouts share."""

from typing import NamedTuple, Sequence

import numpy as np

from ..catalog import Catalog, Cuboid
from .arrays import Longs
from .axes import Axis
from .memory import Memory
from .selection import Selection
from .totals import Totals


class Sorting(NamedTuple):
    """Which of some boxes lie wholly in one group, with their groups by dimension, and which have to be opened."""

    whole: Longs
    groups: dict[int, Longs]
    cut: Longs


def sort(axes: dict[int, Axis], dimensions: Sequence[int], firsts: Longs, lasts: Longs) -> Sorting:
    """Boxes have a row for each dimension, and include both ends. For points, pass one array twice."""
    touches = whole = np.ones(firsts.shape[1], bool)
    groups = {}
    for row, dimension in enumerate(dimensions):
        if dimension in axes:
            first = firsts[row]
            verdict = axes[dimension].judge(first, first if lasts is firsts else lasts[row])
            touches, whole = touches & verdict.touches, whole & verdict.whole
            if verdict.group is not None:
                groups[dimension] = verdict.group
    chosen = whole.nonzero()[0]
    return Sorting(chosen, {d: group[chosen] for d, group in groups.items()}, (touches & ~whole).nonzero()[0])


class Walk:
    """One query on one cuboid. A series is known by its number among those selected."""

    def __init__(
        self,
        catalog: Catalog,
        cuboid: Cuboid,
        selection: Selection,
        axes: dict[int, Axis],
        series_groups: dict[int, Longs],
    ) -> None:
        self.catalog = catalog
        self.cuboid = cuboid
        self.lanes = catalog.lanes
        self.memory = Memory(catalog.store)
        self.wanted = selection.wanted
        self.totals = Totals(self.wanted, len(selection.groupings))
        self.axes = axes
        self._dimensions = cuboid.axes
        self._groupings = selection.groupings
        self._series_groups = series_groups

    def sort(self, firsts: Longs, lasts: Longs) -> Sorting:
        return sort(self.axes, self._dimensions, firsts, lasts)

    def add(self, series: Longs, groups: dict[int, Longs], values: Longs) -> None:
        matrix = np.empty((len(self._groupings), len(series)), np.int64)
        for row, dimension in enumerate(self._groupings):
            matrix[row] = groups[dimension] if dimension in groups else self._series_groups[dimension][series]
        self.totals.add(matrix, values)
