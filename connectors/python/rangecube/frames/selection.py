"""From a request to the axes of a cube, with an error for whatever does not fit."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from math import floor
from typing import Iterable

from ..catalog import INSTANTS, OPEN, Catalog, Category, Range, Time
from ..errors import QueryError
from ..expressions import key
from ..lanes import Measure
from .axes import Axis
from .intervals import complement, intersection, runs
from .request import Filter, Request
from .time_request import TimeRequest
from .totals import Wanted


class Selection:
    """A request in a cube's terms: its measures, an axis for each dimension that it mentions, and its groupings."""

    def __init__(self, catalog: Catalog, root: int, request: Request) -> None:
        self._catalog = catalog
        self._root = root
        named = {key(dimension.name) for dimension in catalog.dimensions}
        # The place among the groupings of that by session, if there is one.
        self.session_at = next((at for at, text in enumerate(request.by) if key(text) in {"session"} - named), None)
        if self.session_at is not None and not request.sessions:
            raise QueryError("a group for each session needs sessions")
        steps: dict[int, str | None] = {}
        for dimension, step in (self._grouping(text) for at, text in enumerate(request.by) if at != self.session_at):
            if dimension in steps:
                raise QueryError(f"the query groups by {catalog.dimensions[dimension].name} twice")
            steps[dimension] = step
        self.by_time = 0 in steps
        # The groups of sessions are made from groups of time.
        self.groupings = [*steps, *([] if self.by_time or self.session_at is None else [0])]
        filters = [
            (catalog.dimension(name), condition, keep)
            for conditions, keep in ((request.where, True), (request.exclude, False))
            for name, condition in conditions.items()
        ]
        mentioned = {*steps, *(dimension for dimension, _, _ in filters)}
        timed = (request.start, request.end, request.hours, request.origin, request.sessions)
        if any(part is not None for part in timed) or request.within != INSTANTS:
            if not catalog.time:
                raise QueryError("the cube has no time dimension")
            if request.origin is not None and 0 not in steps:
                raise QueryError("an origin says where groups of time start, and the query has none")
            mentioned.add(0)
        self.dimensions = mentioned
        self.listed: dict[int, Axis] = {}
        self.time: TimeRequest | None = None
        for d in mentioned:
            own = [(condition, keep) for dimension, condition, keep in filters if dimension == d]
            match catalog.dimensions[d]:
                case Time() as time:
                    self.time = TimeRequest(catalog, root, time, request, own, steps, self.session_at is not None)
                case Category() | Range() as listed:
                    self.listed[d] = self._listed_axis(d, listed, own, steps)
        self.measures = self._measures(request)

    @cached_property
    def wanted(self) -> Wanted:
        return Wanted(self._catalog.lanes, self.measures)

    def axes(self, in_instants: bool) -> dict[int, Axis]:
        """With time in instants for events, or in buckets for cells."""
        if not self.time:
            return self.listed
        return {0: self.time.in_instants() if in_instants else self.time.in_buckets(), **self.listed}

    def _measures(self, request: Request) -> list[Measure]:
        """Those that are named, or else all that it can answer."""
        lanes = self._catalog.lanes
        refused = {
            measure.name: "is weighted by time, which this package leaves to `rangecube query` or to the events"
            for measure in lanes.measures.values()
            if measure.function == "twavg"
        }
        categories = [d for d, dimension in enumerate(self._catalog.dimensions) if isinstance(dimension, Category)]
        for d in categories[1:] if lanes.quotes() else ():
            if not self._has_one_member(d, request):
                name = self._catalog.dimensions[d].name
                reason = f"is for one {name} at a time; select one, or group by {name}"
                refused.update((measure.name, reason) for measure in lanes.quotes())
        measures = [self._measure(name) for name in request.measures]
        for measure in measures:
            if measure.name in refused:
                raise QueryError(f"{measure.name} {refused[measure.name]}")
        return measures or [measure for measure in lanes.measures.values() if measure.name not in refused]

    def _has_one_member(self, d: int, request: Request) -> bool:
        members = [range(self._catalog.member_count(self._root, d))]
        selected = intersection(self.listed[d].intervals, members) if d in self.listed else members
        return d in self.groupings or d in map(self._catalog.dimension, request.on) or sum(map(len, selected)) <= 1

    def _measure(self, name: str) -> Measure:
        stored = self._catalog.lanes.measures
        if not isinstance(name, str) or key(name) not in stored:
            computed = "; compute other measures from the frame's columns" if "=" in str(name) else ""
            raise QueryError(f"there is no measure {name!r}; the cube has {', '.join(stored)}{computed}")
        return stored[key(name)]

    def _grouping(self, text: str) -> tuple[int, str | None]:
        name, colon, step = text.rpartition(":")
        if not colon or any(key(dimension.name) == key(text) for dimension in self._catalog.dimensions):
            return self._catalog.dimension(text), None
        return self._catalog.dimension(name), step

    def _listed_axis(
        self, d: int, dimension: Category | Range, filters: list[tuple[Filter, bool]], steps: dict[int, str | None]
    ) -> Axis:
        extent = self._catalog.extents[d]
        intervals = [range(extent)]
        for condition, keep in filters:
            if isinstance(dimension, Category):
                named = runs(self._members(d, condition))
            else:
                named = steps_of(dimension, extent, condition)
            intervals = intersection(intervals, named if keep else complement(named, extent))
        step = steps.get(d)
        if step is None:
            return Axis(intervals, int(d in steps))
        if isinstance(dimension, Category):
            raise QueryError(f"{dimension.name} is a category, so its groups take no step")
        width = Fraction(number_of(dimension, step)) / Fraction(dimension.step)
        if width.denominator > 1 or not 0 < width < OPEN:
            raise QueryError(f"groups of {dimension.name} are made of whole steps of {dimension.step}, unlike {step}")
        # Groups start at round numbers, if steps do.
        from_zero = -dimension.place(0)
        return Axis(intervals, int(width), int(from_zero % width) if from_zero.denominator == 1 else 0)

    def _members(self, d: int, condition: Filter) -> Iterable[int]:
        known = self._catalog.members(self._root, d).numbers
        for name in values_of(condition):
            if not isinstance(name, str):
                raise QueryError(f"the members of {self._catalog.dimensions[d].name} are text, unlike {name!r}")
            if name in known:
                yield known[name]


def values_of(condition: object) -> Iterable[object]:
    return condition if isinstance(condition, Iterable) and not isinstance(condition, (str, bytes)) else [condition]


def number_of(dimension: Range, given: object) -> Decimal:
    try:
        number = Decimal(str(given))
        if number.is_finite() and abs(number.adjusted()) < 100:
            return number
    except InvalidOperation:
        pass
    raise QueryError(f"{dimension.name} is a numeric range, and {given!r} is no number that it could hold")


def steps_of(dimension: Range, extent: int, condition: Filter) -> list[range]:
    """A tuple is the lowest and the highest number, with None for an open end. Anything else lists numbers."""

    def step(given: object) -> int:
        place = dimension.place(number_of(dimension, given))
        if 0 <= place < extent and place.denominator > 1:
            edge = dimension.min + floor(place) * dimension.step
            raise QueryError(f"{given} lies inside the step of {dimension.name} that starts at {edge}")
        return max(-1, min(floor(place), extent))

    if not isinstance(condition, tuple):
        return runs(at for at in map(step, values_of(condition)) if 0 <= at < extent)
    if len(condition) != 2:
        raise QueryError(f"a tuple gives the lowest and the highest {dimension.name}; give other numbers as a list")
    low, high = condition
    side = range(0 if low is None else step(low), extent if high is None else step(high) + 1)
    return intersection([side], [range(extent)])
