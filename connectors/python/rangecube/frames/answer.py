"""Chooses a cuboid for a request, walks its series, and makes a frame of the result."""

from collections import ChainMap
from decimal import Context
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import blocks, layouts
from ..catalog import Catalog, Category, Cuboid, Dimension, Range, Time
from ..errors import InsideBucket
from ..lanes import Measure
from ..zone import zone_of
from .actions import Eras
from .arrays import Longs, longs
from .axes import Axis
from .clock_timeline import ClockTimelines
from .dense import add_dense_series
from .readouts import readout
from .request import Request
from .selection import Selection
from .sparse import add_sparse_series
from .splits import Splits
from .timeline import Timelines
from .totals import Totals, Wanted
from .walk import Walk, sort

# Enough for any edge of a range, whatever the caller's own context is.
EXACT = Context(prec=60)

# The unit that this pandas gives to times that it parses, since it joins only times of one unit.
TIME_TYPE = pd.to_datetime(["2000-01-01 00:00:00.001"]).dtype


def edges_of(dimension: Range, steps: Longs, exact: bool) -> NDArray[Any]:
    distinct, places = np.unique(steps, return_inverse=True)
    edges = [EXACT.fma(at, dimension.step, dimension.min) for at in distinct.tolist()]
    return np.array(edges, object if exact else float)[places]


class Grouping(NamedTuple):
    """The group of each row: its first instant, its first step, or the place of its member among the names."""

    dimension: Dimension
    groups: Longs
    names: list[str]

    def labels(self, exact: bool) -> pd.Index:
        match self.dimension:
            case Time(name, _, zone):
                instants = self.groups.view("M8[ns]")
                starts = instants.astype(TIME_TYPE, copy=False)
                # An origin may have nanoseconds.
                starts = starts if starts is instants or (starts == instants).all() else instants
                return pd.DatetimeIndex(starts, tz="UTC", name=name).tz_convert(zone_of(zone))
            case Range(name):
                return pd.Index(edges_of(self.dimension, self.groups, exact), name=name)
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
    categories = [d for d in selection.groupings if isinstance(catalog.dimensions[d], Category)]
    names = {d: catalog.members(root, d).names for d in categories}
    if request.actions:
        groups, values = adjusted_totals(catalog, root, Eras(catalog, root, request), selection, names)
    else:
        groups, values = totals_of(catalog, root, selection, *choose(catalog, root, selection))
    if selection.session_at is None:
        groupings = [grouping(catalog.dimensions[d], names.get(d), row) for d, row in zip(selection.groupings, groups)]
    else:
        groupings, values = by_session(catalog, selection, names, groups, values)
    if any(each.names for each in groupings):
        order = np.lexsort([each.groups for each in reversed(groupings)])
        groupings, values = [each._replace(groups=each.groups[order]) for each in groupings], values[:, order]
    return Answer(catalog.store.version, selection.measures, selection.wanted, groupings, values)


def by_session(
    catalog: Catalog, selection: Selection, names: dict[int, list[str | None]], groups: Longs, values: Longs
) -> tuple[list[Grouping], Longs]:
    """Adds that grouping, and combines the groups of time unless they were asked for too."""
    assert catalog.time and selection.time and selection.time.sessions and selection.session_at is not None
    sessions, totals = selection.time.sessions, Totals(selection.wanted, len(groups) + selection.by_time)
    rows = sessions.groups(groups[selection.groupings.index(0)])
    totals.add(np.vstack((rows, groups if selection.by_time else groups[:-1])), values)
    (rows, *others), values = totals.result()
    starts = pd.DatetimeIndex(sessions.starts().view("M8[ns]"), tz="UTC").tz_convert(zone_of(catalog.time.zone))
    labels = [name or start.isoformat() for name, start in zip(sessions.names, starts)]
    groupings = [grouping(catalog.dimensions[d], names.get(d), row) for d, row in zip(selection.groupings, others)]
    groupings.insert(selection.session_at, Grouping(Category("session"), rows, labels))
    return groupings, values


def adjusted_totals(
    catalog: Catalog, root: int, eras: Eras, selection: Selection, names: dict[int, list[str | None]]
) -> tuple[Longs, Longs]:
    """Adds up the parts that actions cut. A new name that has no rows yet is added to the names."""
    wanted, d = selection.wanted, eras.category
    splits, totals = Splits(eras, catalog.lanes, wanted, selection.measures), Totals(wanted, len(selection.groupings))
    stored = catalog.members(root, d)
    new = sorted({era.latest for era in eras.met} - stored.numbers.keys())
    numbers = ChainMap(stored.numbers, dict(zip(new, range(len(stored.names), len(stored.names) + len(new)))))
    names[d] = [*stored.names, *new]
    for request, era in eras.parts():
        part = Selection(catalog, root, request)
        groups, values = totals_of(catalog, root, part, *choose(catalog, root, part))
        if era and d in selection.groupings:
            groups[selection.groupings.index(d)] = numbers[era.latest]
        totals.add(groups, splits.scale(values, era.ratio if era else Fraction(1)))
    return totals.result()


def totals_of(
    catalog: Catalog, root: int, selection: Selection, cuboid: Cuboid, axes: dict[int, Axis]
) -> tuple[Longs, Longs]:
    """The groups that have events, and their values."""
    series = series_of(catalog, root, cuboid, axes)
    chosen, series_groups, _ = sort(axes, cuboid.passive, series, series)
    walk, entries = Walk(catalog, cuboid, selection, axes, series_groups), series[-1, chosen]
    if cuboid.layout == "DENSE":
        add_dense_series(walk, entries)
    elif cuboid.layout == "SPARSE":
        add_sparse_series(walk, entries)
    elif catalog.format(root) == 1:
        ClockTimelines(walk).add(entries)
    else:
        Timelines(walk, catalog.arrivals(root)).add(entries)
    return walk.totals.result()


def intervals(catalog: Catalog, axes: dict[int, Axis], dimension: int) -> list[range]:
    return axes[dimension].intervals if dimension in axes else [range(catalog.extents[dimension])]


def series_of(catalog: Catalog, root: int, cuboid: Cuboid, axes: dict[int, Axis]) -> Longs:
    """The series within the intervals of some axes: a row for each key in the directory, and a last of entries."""
    sides = [intervals(catalog, axes, d) for d in cuboid.passive] or [[range(1)]]
    entry_longs = layouts.entry_longs(catalog, cuboid, catalog.format(root))
    found = list(blocks.entries(catalog.store, catalog.directory(root, cuboid), sides, entry_longs))
    return longs(found).reshape(len(found), len(sides) + 1).T


def choose(catalog: Catalog, root: int, selection: Selection) -> tuple[Cuboid, dict[int, Axis]]:
    """Of the cuboids that can answer, the one with the fewest series to read. A scan of events comes last."""

    def count(d: int) -> int:
        if catalog.time and selection.time and not d:
            return max(0, selection.time.window.stop - selection.time.window.start) // catalog.time.unit
        most = catalog.member_count(root, d) if isinstance(catalog.dimensions[d], Category) else catalog.extents[d]
        return min(most, sum(map(len, intervals(catalog, selection.listed, d))))

    def cost(cuboid: Cuboid) -> tuple[bool, int, int]:
        scans = cuboid is catalog.series and any(d in selection.listed for d in cuboid.axes)
        return scans, prod(counts[d] for d in cuboid.passive), len(cuboid.block_sizes)

    able = [cuboid for cuboid in catalog.cuboids(root) if selection.dimensions <= cuboid.block_sizes.keys()]
    counts = {d: count(d) for d in {d for cuboid in able for d in cuboid.passive}}
    best = min(able, key=cost)
    if best is not catalog.series:
        try:
            axes = selection.axes(in_instants=False)
        except InsideBucket:
            if catalog.series not in able:
                raise
        else:
            extremes = any(measure.selector for measure in selection.measures)
            if not (extremes and any(catalog.has_stale_extremes(root, best, w) for w in intervals(catalog, axes, 0))):
                return best, axes
    return catalog.series, selection.axes(in_instants=True)


def grouping(dimension: Dimension, known: list[str | None] | None, groups: Longs) -> Grouping:
    if known is None:
        return Grouping(dimension, groups, [])
    members, places = np.unique(groups, return_inverse=True)
    names, ranks = np.unique(np.array(known, object)[members], return_inverse=True)
    return Grouping(dimension, ranks[places], names.tolist())
