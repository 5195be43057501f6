"""From a root to the totals of one box."""

import math
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Callable, Iterator, Mapping, Sequence

from .. import blocks, layouts
from ..catalog import INSTANTS, Catalog, Category, Cuboid, Range, Time
from ..errors import InsideBucket, QueryError
from ..expressions import key
from ..lanes import LIMB_BITS, wrapped
from ..zone import nanos_of
from .series import Series, clip
from .timeline import EventSeries, Timeline

Number = Decimal | int
Condition = str | tuple[datetime, datetime] | tuple[Number, Number]


def sums(catalog: Catalog, root: int, measures: Sequence[str], where: Mapping[str, Condition]) -> list[Decimal]:
    totals = {name: m.terms[0] for name, m in catalog.lanes.measures.items() if m.function in ("count", "sum")}
    if isinstance(measures, str) and len(measures) > 1:
        raise QueryError(f'the measures are a list, such as ["{measures}"]')
    for name in measures:
        if key(name) not in totals:
            raise QueryError(f"{name} is not a count or a sum; the cube has {', '.join(totals)}")
    conditions = {catalog.dimension(name): condition for name, condition in where.items()}
    able = [cuboid for cuboid in catalog.cuboids(root) if conditions.keys() <= cuboid.block_sizes.keys()]
    try:
        cell = _cell(catalog, root, min(able, key=lambda each: len(each.block_sizes)), conditions)
    except InsideBucket:
        if catalog.series not in able:
            raise
        cell = _cell(catalog, root, catalog.series, conditions)
    results = []
    for term in (totals[key(name)] for name in measures):
        limbs = map(wrapped, cell[term.lane:term.lane + term.width])
        unscaled = sum(limb << LIMB_BITS * number for number, limb in enumerate(limbs))
        results.append(Decimal(f"{unscaled}e-{term.formula.decimals}"))
    return results


def _cell(catalog: Catalog, root: int, cuboid: Cuboid, conditions: dict[int, Condition]) -> list[int]:
    exact = cuboid is catalog.series
    restricted = {d: _side(catalog, root, d, condition, exact) for d, condition in conditions.items()}
    sides = [restricted.get(d, range(extent)) for d, extent in enumerate(catalog.extents)]
    stored_format = catalog.format(root)
    parts: Callable[[int, list[range]], Iterator[Sequence[int]]]
    if exact:
        sides[0] = restricted.get(0, INSTANTS)
        count, columns = layouts.event_columns(catalog, cuboid)
        tested = {column: restricted[d] for d, column in columns.items() if d in restricted}
        parts = EventSeries(catalog.store, catalog.lanes, catalog.arrivals(root), count, tested).parts
    elif cuboid.layout == "TIMELINE" and stored_format > 1:
        parts = Timeline(catalog.store, catalog.lanes, catalog.arrivals(root)).parts
    else:
        parts = Series(catalog, cuboid).parts
    passive = [[sides[d]] for d in cuboid.passive] or [[range(1)]]
    entry_longs = layouts.entry_longs(catalog, cuboid, stored_format)
    cell = [0] * catalog.lanes.sums
    for *_, entry in blocks.entries(catalog.store, catalog.directory(root, cuboid), passive, entry_longs):
        for part in parts(entry, [sides[d] for d in cuboid.axes]):
            cell = [a + b for a, b in zip(cell, part)]
    return cell


def _side(catalog: Catalog, root: int, number: int, condition: Condition, exact: bool) -> range:
    dimension = catalog.dimensions[number]
    match dimension, condition:
        case Category(), str(name):
            member = catalog.members(root, number).numbers.get(name)
            return range(0) if member is None else range(member, member + 1)
        case Time() as time, (datetime() as start, datetime() as end):
            return range(_coordinate(catalog, root, time, start, exact), _coordinate(catalog, root, time, end, exact))
        case Range() as steps, (Decimal() | int() as low, Decimal() | int() as high):
            side = range(math.ceil(steps.place(low)), math.floor(steps.place(high)) + 1)
            return clip(side, 0, catalog.extents[number])
    kind = type(dimension).__name__.lower()
    wanted = {"time": "two datetimes", "category": "a member", "range": "two integers or decimals"}[kind]
    raise QueryError(f"{condition} is no condition on the {kind} dimension {dimension.name}, which takes {wanted}")


def _coordinate(catalog: Catalog, root: int, time: Time, start: datetime, exact: bool) -> int:
    if start.tzinfo is None:
        raise QueryError(f"{start} needs a time zone")
    # A Timestamp of pandas is a datetime with nanoseconds.
    instant: int = nanos_of(start) + getattr(start, "nanosecond", 0)
    if exact:
        return instant
    coordinate = time.coordinate_at_edge(instant, catalog.rules(root, time))
    if coordinate is None:
        raise InsideBucket(f"{start} lies inside a bucket of {timedelta(microseconds=time.bucket // 1000)}")
    return coordinate
