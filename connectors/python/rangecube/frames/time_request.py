"""From the bounds, hours and steps of a request to an axis of time."""

import re
from datetime import date, time, timedelta, timezone

import numpy as np
import pandas as pd

from ..catalog import DAY, OPEN, Catalog, Time
from ..errors import QueryError
from ..zone import SECOND, zone_of
from .arrays import longs
from .axes import INSTANTS, Axis, Buckets, TimeAxis
from .grids import Grid, clock_of, grid_of, is_made_of, parse_grid, step_text
from .request import Filter, Request, TimeOfDay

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


class TimeRequest:
    def __init__(self, catalog: Catalog, root: int, dimension: Time) -> None:
        self._time = dimension
        self._rules = catalog.rules(root, dimension)
        self._buckets = Buckets(dimension, clock_of(self._rules))

    def axis(self, request: Request, filters: list[tuple[Filter, bool]], steps: dict[int, str | None]) -> Axis:
        windows: list[tuple[object, object]] = [(request.start, request.end)]
        for condition, keep in filters:
            if not (keep and isinstance(condition, tuple) and len(condition) == 2):
                raise QueryError("time is selected with start, end and hours, and not by a list or an exclusion")
            windows.append((condition[0], condition[1]))
        bounds = [self._window(*window) for window in windows]
        start, end = max(each.start for each in bounds), min(each.stop for each in bounds)
        hours = None
        if request.hours is not None:
            if len(request.hours) != 2:
                raise QueryError(f'hours are two times of day, as in ("09:30", "16:00"), unlike {request.hours!r}')
            hours = self._time_of_day(request.hours[0]), self._time_of_day(request.hours[1])
        grid = self._grid(steps[0], request.origin) if 0 in steps else None
        return TimeAxis(range(start, end), self._buckets, hours, grid)

    def _window(self, start: object, end: object) -> range:
        window = range(0 if start is None else self._bound(start), OPEN if end is None else self._bound(end))
        if window.stop < window.start:
            raise QueryError(f"the end, {end}, is before the start, {start}")
        return window

    def _grid(self, step: str | None, origin: TimeOfDay | None) -> Grid:
        bucket = self._time.bucket
        behind = 0 if origin is None else self._time_of_day(origin)
        if behind and DAY % bucket:
            raise QueryError(f"an origin needs buckets that divide a day, unlike {step_text(bucket)}")
        clock = clock_of(self._rules, behind) if behind else self._buckets.clock
        grid = grid_of(clock, bucket) if step is None else parse_grid(clock, step)
        if not is_made_of(grid, bucket):
            raise QueryError(f"{step} is not made of whole buckets of {step_text(bucket)}")
        return grid

    def _time_of_day(self, given: TimeOfDay) -> int:
        try:
            parsed = time.fromisoformat(given) if isinstance(given, str) else given
        except ValueError:
            parsed = None
        if not isinstance(parsed, time) or parsed.tzinfo:
            raise QueryError(f"{given!r} is no time of day on the cube's wall clock, such as 09:30")
        if self._time.bucket > DAY:
            raise QueryError(f"buckets of {step_text(self._time.bucket)} are too long to tell hours apart")
        nanos = (parsed.hour * 3600 + parsed.minute * 60 + parsed.second) * SECOND + parsed.microsecond * 1000
        if nanos % self._time.bucket:
            raise QueryError(f"{parsed} lies inside a bucket of {step_text(self._time.bucket)}")
        return nanos

    def _bound(self, given: object) -> int:
        try:
            moment = moment_of(given)
            nanos: int = moment.value
        except QueryError:
            raise
        except (ValueError, OverflowError) as error:
            raise QueryError(f"{given!r} is no date or time from 1678 to 2261: {error}") from None
        if pd.isna(moment):
            raise QueryError("a bound of time is NaT; give None for an open end")
        if nanos not in INSTANTS:
            return 0 if nanos < 0 else OPEN
        bucket = self._time.bucket
        # The usual bound needs no arrays. Days do, since a clock can show midnight twice.
        if moment.tzinfo and bucket < DAY and (usual := self._time.coordinate_at_edge(nanos, self._rules)) is not None:
            return usual
        instant = longs([nanos]) if moment.tzinfo else self._buckets.clock.first_reaching(longs([nanos]))
        coordinate = self._buckets.coordinates(instant)
        start = self._buckets.starts(coordinate)[0]
        if start != instant[0]:
            shown = pd.Timestamp(start, tz="UTC").tz_convert(zone_of(self._time.zone))
            raise QueryError(f"{given} lies inside the bucket of {step_text(bucket)} that starts at {shown}")
        return int(coordinate[0])
