"""Windows in a cube's own terms, and the choice of a way to answer them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..catalog import Catalog
from .answer import series_of
from .arrays import Longs, starts_of_runs
from .axes import Axis
from .intervals import runs
from .pieces import by_pieces
from .request import Request
from .selection import Selection
from .window_walk import WindowWalk

UNKNOWN = -1


class Batch(NamedTuple):
    """`members` has the number of each window's member, by dimension and in their order."""

    members: dict[int, Longs]
    starts: Longs
    ends: Longs

    def values(self, catalog: Catalog, root: int, request: Request) -> Longs:
        members, starts, ends = self
        selection = Selection(catalog, root, request)
        wanted = selection.wanted
        windows = np.logical_and.reduce([starts < ends, *(ids != UNKNOWN for ids in members.values())]).nonzero()[0]
        if members:
            windows = windows[members[min(members)][windows].argsort(kind="stable")]
        if catalog.has_series(root) and not selection.dimensions and members and [*members] == catalog.series.passive:
            walk = WindowWalk(catalog, root, wanted, len(ends))
            entries = _entries(catalog, root, members[min(members)][windows])
            windows, entries = windows[entries != 0], entries[entries != 0]
            walk.add(windows, entries, starts[windows], ends[windows])
            return walk.values
        values = wanted.empty().repeat(len(ends), axis=1)
        for some in _by_member(windows, members):
            values[:, some] = self._by_pieces(catalog, root, request, some)
        return values

    def _by_pieces(self, catalog: Catalog, root: int, request: Request, windows: Longs) -> Longs:
        """For the windows of one member of the first of their categories."""
        members, starts, ends = self.members, self.starts[windows], self.ends[windows]
        first, last = (pd.Timestamp(int(bound), tz="UTC") for bound in (starts.min(), ends.max()))
        selection = Selection(catalog, root, request._replace(start=first, end=last))
        selection.listed.update({d: Axis(runs(np.unique(ids[windows]).tolist()), 1) for d, ids in members.items()})
        selection.dimensions.update(members)
        selection.groupings = [*members, 0]
        keys = np.array([ids[windows] for ids in members.values()], np.int64).reshape(len(members), len(windows))
        return by_pieces(catalog, root, selection, keys, starts, ends)


def _by_member(windows: Longs, members: dict[int, Longs]) -> list[Longs]:
    if not len(windows):
        return []
    return np.split(windows, starts_of_runs([members[min(members)][windows]])[1:]) if members else [windows]


def _entries(catalog: Catalog, root: int, members: Longs) -> Longs:
    """The entry of each of some sorted members' series, or 0."""
    distinct = members[starts_of_runs([members])]
    ids, entries = series_of(catalog, root, catalog.series, {catalog.series.passive[0]: Axis(runs(distinct.tolist()))})
    by_member = np.zeros(distinct.max(initial=0) + 1, np.int64)
    by_member[ids] = entries
    found: Longs = by_member[members]
    return found
