"""Windows of any selection in any layout. Their bounds cut time into pieces, which one walk gives as groups."""

import numpy as np

from ..catalog import Catalog
from .answer import choose, totals_of
from .arrays import Longs
from .axes import Axis, Verdict
from .selection import Selection
from .totals import Wanted


class Pieces(Axis):
    """Another axis in groups, which are numbered by how many of some sorted edges they start at or after."""

    def __init__(self, axis: Axis, edges: Longs) -> None:
        super().__init__(axis.intervals)
        self._axis = axis
        self._cuts = edges

    def is_one_group(self) -> bool:
        return False

    def judge(self, firsts: Longs, lasts: Longs) -> Verdict:
        touches, whole, _ = self._axis.judge(firsts, lasts)
        piece = self._cuts.searchsorted(firsts, "right")
        if lasts is not firsts:
            whole = whole & (piece == self._cuts.searchsorted(lasts, "right"))
        return Verdict(touches, whole, piece)


def by_pieces(catalog: Catalog, root: int, selection: Selection, members: Longs, starts: Longs, ends: Longs) -> Longs:
    """The values of windows that are not empty. `members` has a row for each of the selection's groupings but time."""
    assert selection.time
    if catalog.has_series(root):
        cuboid, axes = catalog.series, selection.axes(in_instants=True)
    else:
        cuboid, axes = choose(catalog, root, selection)
        starts, ends = selection.time.coordinates(starts), selection.time.coordinates(ends)
    edges = np.unique(np.concatenate((starts, ends)))
    groups, values = totals_of(catalog, root, selection, cuboid, {**axes, 0: Pieces(axes[0], edges)})

    # The groups are in order, and ranking them with the bounds gives each a place in that order.
    bounds = [np.vstack((members, edges.searchsorted(bound, "right"))) for bound in (starts, ends)]
    ranks = np.zeros(groups.shape[1] + 2 * len(starts), np.int64)
    for row in np.concatenate((groups, *bounds), axis=1):
        _, ranks = np.unique(ranks * (row.max() + 1) + row, return_inverse=True)
    low, high = ranks[:groups.shape[1]].searchsorted(ranks[groups.shape[1]:]).reshape(2, -1)
    return of_runs(selection.wanted, values, low, high)


def of_runs(wanted: Wanted, values: Longs, low: Longs, high: Longs) -> Longs:
    """Combines runs of columns, each from spans whose lengths are powers of two."""
    combined, lengths, span = wanted.empty().repeat(len(low), axis=1), high - low, 1
    while span <= lengths.max():
        some = (lengths & span).nonzero()[0]
        combined[:, some] = wanted.merge(combined[:, some], values[:, low[some] + (lengths[some] & span - 1)])
        values, span = wanted.merge(values[:, :-span], values[:, span:]), 2 * span
    return combined
