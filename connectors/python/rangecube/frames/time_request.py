"""From the bounds, hours and steps of a request to an axis of time."""

import re
from datetime import date, time, timedelta, timezone
from itertools import chain
from typing import Any, Callable, Sequence

import numpy as np
import pandas as pd

from ..catalog import DAY, INSTANTS, OPEN, Catalog, Time
from ..errors import InsideBucket, QueryError
from ..zone import SECOND, zone_of
from .arrays import Longs, longs
from .axes import Axis, Buckets, TimeAxis
from .grids import ClockGrid, Grid, clock_of, is_made_of, parse_grid, step_text
from .intervals import intersection
from .request import Filter, Request, TimeOfDay
from .sessions import SessionGrid

QUARTER_HOUR = DAY // 96

# pandas would take much more: a number as nanoseconds, a bare time of day as today's, GMT+3 as three hours behind,
# and the letters of a zone that it does not know as nothing.
TEXT = re.compile(
    r"(?P<local>\d{4}-\d\d?(-\d\d?([T ]+\d[\d:.]*( ?[AP]M)?)?)?) *"
    r"(?P<utc>Z|UTC|GMT)? *((?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)


def moment_of(given: object) -> pd.Timestamp:
    if isinstance(given, (date, np.datetime64)):
        return pd.Timestamp(given)
    text = TEXT.fullmatch(given.strip()) if isinstance(given, str) else None
    if not text:
        raise QueryError(f"{given!r} is no date or time, such as 2026-03-02 09:30 or 2026-03-02 09:30-05:00")
    local = pd.Timestamp(text["local"].upper())
    if not (text["utc"] or text["sign"]):
        return local
    offset = timedelta(hours=int(text["hours"] or 0), minutes=int(text["minutes"] or 0))
    return local.tz_localize(timezone(-offset if text["sign"] == "-" else offset))


def time_of_day(given: TimeOfDay) -> int:
    """Python's own times end at the microsecond, so the last three digits of text are read apart."""
    try:
        parsed = time.fromisoformat(given) if isinstance(given, str) else given
    except ValueError:
        parsed = None
    if not isinstance(parsed, time) or parsed.tzinfo:
        raise QueryError(f"{given!r} is no time of day on the cube's wall clock, such as 09:30")
    finer = re.search(r"[.,]\d{6}(\d{1,3})", str(given))
    nanos = parsed.microsecond * 1000 + (int(finer[1].ljust(3, "0")) if finer else 0)
    return (parsed.hour * 3600 + parsed.minute * 60 + parsed.second) * SECOND + nanos


def ranges_of(hours: Any) -> list[Sequence[TimeOfDay]]:
    """From two times of day, or a list of such pairs."""
    listed = isinstance(hours, (tuple, list)) and all(isinstance(each, (tuple, list)) for each in hours)
    ranges = list(hours) if listed else [hours]
    if not ranges or not all(isinstance(each, (tuple, list)) and len(each) == 2 for each in ranges):
        raise QueryError(f'hours are two times of day, as in ("09:30", "16:00"), or a list of such, unlike {hours!r}')
    return ranges


class TimeRequest:
    """What a request says of time, to the nanosecond."""

    def __init__(
        self,
        catalog: Catalog,
        root: int,
        dimension: Time,
        request: Request,
        filters: list[tuple[Filter, bool]],
        steps: dict[int, str | None],
        by_session: bool,
    ) -> None:
        self._time = dimension
        self._request = request
        self._rules = catalog.rules(root, dimension)
        self._clock = clock_of(self._rules)
        self._buckets = Buckets(dimension, self._clock)
        self._in_use = catalog.buckets_in_use(root) if catalog.has_series(root) else None
        windows: list[tuple[object, object]] = [(request.start, request.end)]
        for condition, keep in filters:
            if not (keep and isinstance(condition, tuple) and len(condition) == 2):
                raise QueryError("time is selected with start, end and hours, and not by a list or an exclusion")
            windows.append((condition[0], condition[1]))
        self._windows = [request.within, *(self._window(*window) for window in windows)]
        self.window = range(max(each.start for each in self._windows), min(each.stop for each in self._windows))
        self._ranges = None if request.hours is None else ranges_of(request.hours)
        self._hours = None if self._ranges is None else [(time_of_day(a), time_of_day(b)) for a, b in self._ranges]
        self.sessions = request.sessions.rows(self._instant) if request.sessions else None
        if self.sessions and request.origin is not None:
            raise QueryError("steps of time count from the start of each session, so they take no origin")
        self._origin = 0 if request.origin is None else time_of_day(request.origin)
        self._step, self._grid = steps.get(0), None
        if 0 in steps:
            clock = clock_of(self._rules, self._origin) if self._origin else self._clock
            self._grid = parse_grid(clock, step_text(dimension.bucket) if self._step is None else self._step)
        self._steps = self.sessions.grid(self._grid) if self.sessions and (self._grid or by_session) else self._grid

    def in_instants(self) -> Axis:
        return TimeAxis(self._within(self.window, int), self._clock, None, self._hours, self._steps)

    def _within(self, window: range, coordinate: Callable[[int], int]) -> list[range]:
        if not self.sessions:
            return [window] if window else []
        rows = [range(coordinate(row.start), coordinate(row.stop)) for row in self.sessions.intervals]
        return intersection([window], rows)

    def in_buckets(self) -> Axis:
        """Raises `InsideBucket` unless whole buckets give the answer."""
        bucket = self._time.bucket
        start = max(self._coordinate(each.start) for each in self._windows)
        end = min(self._coordinate(each.stop) for each in self._windows)
        for given in (*chain(*self._ranges or ()), self._request.origin):
            if given is not None and bucket > DAY:
                raise InsideBucket(f"buckets of {step_text(bucket)} are too long to tell hours apart")
            if given is not None and time_of_day(given) % bucket:
                raise InsideBucket(f"{given} lies inside a bucket of {step_text(bucket)}")
        if self._origin and DAY % bucket:
            raise InsideBucket(f"an origin needs buckets that divide a day, unlike {step_text(bucket)}")
        if self._grid and not is_made_of(self._grid, bucket):
            raise InsideBucket(f"{self._step} is not made of whole buckets of {step_text(bucket)}")
        if self.sessions and self._grid:
            self.coordinates(self.sessions.starts())
            if QUARTER_HOUR % bucket:
                self._require_edges(self.sessions.intervals, self._grid)
        if self._hours and self._in_use:
            self._require_steady_clock(self._in_use)
        intervals = self._within(range(start, end), self._coordinate)
        return TimeAxis(intervals, self._clock, self._buckets, self._hours, self._steps)

    def _require_edges(self, sessions: list[range], grid: Grid) -> None:
        """After a clock change, steps from a session's start may no longer be on the edges of buckets."""
        assert isinstance(self._steps, SessionGrid)
        steps = [np.arange(row.start, row.stop, grid.step) for row in sessions if isinstance(grid, ClockGrid)]
        self.coordinates(np.concatenate([self._steps.starts, *steps]))

    def coordinates(self, bounds: Longs) -> Longs:
        """Raises `InsideBucket` unless each is the start of a bucket, or an open end."""
        inner = (bounds > INSTANTS.start) & (bounds < INSTANTS.stop)
        coordinates = self._buckets.coordinates(bounds * inner)
        for inside in bounds[inner & (self._buckets.starts(coordinates) != bounds)][:1].tolist():
            self._coordinate(inside)
            raise InsideBucket("a bound lies inside a bucket, and though that has no events, later ones may")
        return np.where(inner, coordinates, (bounds > 0) * OPEN)

    def _require_steady_clock(self, in_use: range) -> None:
        """A cube of cells goes by a bucket's start. Events go by the clock, which may leave the hours in a bucket."""
        if DAY % self._time.bucket:
            raise InsideBucket("the buckets do not divide a day")
        changes = self._clock.starts[1:]
        buckets = self._buckets.coordinates(changes)
        if ((self._buckets.starts(buckets) != changes) & (buckets >= in_use.start) & (buckets < in_use.stop)).any():
            raise InsideBucket("the clock changes inside a bucket")

    def _window(self, start: object, end: object) -> range:
        first = INSTANTS.start if start is None else self._instant(start)
        stop = INSTANTS.stop if end is None else self._instant(end)
        if stop < first:
            raise QueryError(f"the end, {end}, is before the start, {start}")
        return range(first, stop)

    def _instant(self, given: object) -> int:
        try:
            moment = moment_of(given)
            nanos: int = moment.value
        except QueryError:
            raise
        except (ValueError, OverflowError) as error:
            raise QueryError(f"{given!r} is no date or time from 1678 to 2261: {error}") from None
        if pd.isna(moment):
            raise QueryError("a bound of time is NaT; give None for an open end")
        if nanos in INSTANTS and not moment.tzinfo:
            nanos = int(self._clock.first_reaching(longs([nanos]))[0])
        return max(INSTANTS.start, min(nanos, INSTANTS.stop))

    def _coordinate(self, instant: int) -> int:
        if not INSTANTS.start < instant < INSTANTS.stop:
            return 0 if instant < 0 else OPEN
        bucket = self._time.bucket
        # The usual bound needs no arrays. Days do, since a clock can show midnight twice.
        if bucket < DAY and (usual := self._time.coordinate_at_edge(instant, self._rules)) is not None:
            return usual
        coordinate = int(self._buckets.coordinates(longs([instant]))[0])
        start = self._buckets.starts(longs([coordinate]))[0]
        # In a cube of events, a bound may cut a bucket that has none.
        if start != instant and (self._in_use is None or coordinate in self._in_use):
            bound, edge = (pd.Timestamp(at, tz="UTC").tz_convert(zone_of(self._time.zone)) for at in (instant, start))
            raise InsideBucket(f"{bound} lies inside the bucket of {step_text(bucket)} that starts at {edge}")
        return coordinate
