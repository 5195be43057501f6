"""Chooses a cuboid for a request, walks its series, and makes a frame of the result."""

from decimal import Context
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import blocks, layouts
from ..catalog import Catalog, Category, Cuboid, Dimension, Range, Time
from ..lanes import Measure
from ..zone import zone_of
from .arrays import Longs, longs
from .clock_timeline import ClockTimelines
from .dense import add_dense_series
from .readouts import readout
from .request import Request
from .selection import Selection
from .sparse import add_sparse_series
from .timeline import Timelines
from .totals import Wanted
from .walk import Walk, sort

# Enough for any edge of a range, whatever the caller's own context is.
EXACT = Context(prec=60)

# The unit that this pandas gives to times that it parses, since it joins only times of one unit.
TIME_TYPE = pd.to_datetime(["2000-01-01 00:00:00.001"]).dtype


class Grouping(NamedTuple):
    """The group of each row: its first instant, its first step, or the place of its member among the names."""

    dimension: Dimension
    groups: Longs
    names: list[str]

    def labels(self, exact: bool) -> pd.Index:
        match self.dimension:
            case Time(name, _, zone):
                starts = self.groups.view("M8[ns]").astype(TIME_TYPE, copy=False)
                return pd.DatetimeIndex(starts, tz="UTC", name=name).tz_convert(zone_of(zone))
            case Range(name, step, least, _):
                distinct, places = np.unique(self.groups, return_inverse=True)
                edges = [EXACT.fma(at, step, least) for at in distinct.tolist()]
                return pd.Index(np.array(edges, object if exact else float)[places], name=name)
        return pd.Index(np.array(self.names, object)[self.groups], name=self.dimension.name)


@lru_cache(maxsize=256)
def labels_of(*names: str) -> pd.Index:
    """Making these takes as long as the rest of a small frame."""
    return pd.Index(names)


class Answer(NamedTuple):
    """All that a frame needs, copied out of the cube."""

    version: int
    measures: list[Measure]
    wanted: Wanted
    groupings: list[Grouping]
    values: Longs

    def frame(self, exact: bool) -> pd.DataFrame:
        columns: NDArray[Any] = np.empty((len(self.measures), self.values.shape[1]), object if exact else float)
        for column, measure in zip(columns, self.measures):
            values = readout(self.wanted, self.values, measure)
            column[:] = list(values.exact()) if exact else values.floats()
        levels = [grouping.labels(exact) for grouping in self.groupings]
        index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0] if levels else None
        names = labels_of(*(measure.name for measure in self.measures)).copy(deep=True)
        frame = pd.DataFrame(columns.T, index, names, columns.dtype, copy=False)
        frame.attrs["version"] = self.version
        return frame


def answer(catalog: Catalog, root: int, request: Request) -> Answer:
    selection = Selection(catalog, root, request)
    cuboid = choose(catalog, root, selection)
    stored_format = catalog.format(root)
    sides = [intervals(catalog, selection, d) for d in cuboid.passive] or [[range(1)]]
    entry_longs = layouts.entry_longs(catalog, cuboid, stored_format)
    found = list(blocks.entries(catalog.store, catalog.directory(root, cuboid), sides, entry_longs))
    series = longs(found).reshape(len(found), len(sides) + 1).T
    chosen, series_groups, _ = sort(selection.axes, cuboid.passive, series, series)
    walk, entries = Walk(catalog, cuboid, selection, series_groups), series[-1, chosen]
    if cuboid.layout == "DENSE":
        add_dense_series(walk, entries)
    elif cuboid.layout == "SPARSE":
        add_sparse_series(walk, entries)
    elif stored_format == 1:
        ClockTimelines(walk).add(entries)
    else:
        Timelines(walk, catalog.arrivals(root)).add(entries)

    groups, values = walk.totals.result()
    groupings = [grouping(catalog, root, d, row) for d, row in zip(selection.groupings, groups)]
    if any(each.names for each in groupings):
        order = np.lexsort([each.groups for each in reversed(groupings)])
        groupings, values = [each._replace(groups=each.groups[order]) for each in groupings], values[:, order]
    return Answer(catalog.store.version, selection.measures, walk.wanted, groupings, values)


def intervals(catalog: Catalog, selection: Selection, dimension: int) -> list[range]:
    return selection.axes[dimension].intervals if dimension in selection.axes else [range(catalog.extents[dimension])]


def choose(catalog: Catalog, root: int, selection: Selection) -> Cuboid:
    """Of the cuboids that have every dimension of the query, the one with the fewest series to read."""

    def count(d: int) -> int:
        most = catalog.member_count(root, d) if isinstance(catalog.dimensions[d], Category) else catalog.extents[d]
        return min(most, sum(map(len, intervals(catalog, selection, d))))

    able = [cuboid for cuboid in catalog.cuboids(root) if selection.axes.keys() <= cuboid.block_sizes.keys()]
    counts = {d: count(d) for d in {d for cuboid in able for d in cuboid.passive}}
    return min(able, key=lambda cuboid: (prod(counts[d] for d in cuboid.passive), len(cuboid.block_sizes)))


def grouping(catalog: Catalog, root: int, d: int, groups: Longs) -> Grouping:
    if not isinstance(catalog.dimensions[d], Category):
        return Grouping(catalog.dimensions[d], groups, [])
    members, places = np.unique(groups, return_inverse=True)
    names, ranks = np.unique(np.array(list(catalog.members(root, d)), object)[members], return_inverse=True)
    return Grouping(catalog.dimensions[d], ranks[places], names.tolist())
