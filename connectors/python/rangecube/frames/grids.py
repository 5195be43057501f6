"""Steps of time on a zone's wall clock, for arrays of instants in nanoseconds since the epoch."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..catalog import DAY
from ..errors import QueryError
from ..zone import SECOND, Rules
from .arrays import Flags, Longs, longs, remainders

UNITS = {"ms": SECOND // 1000, "s": SECOND, "m": 60 * SECOND, "h": 3600 * SECOND, "d": DAY, "w": 7 * DAY}
MONTHS = {"mo": 1, "q": 3, "y": 12}
# As pandas spells them, now or before its release 2.2.
PANDAS = {
    **{"L": "ms", "S": "s", "min": "m", "T": "m", "H": "h", "D": "d", "W": "w"},
    **dict.fromkeys(("M", "MS", "ME"), "mo"),
    **dict.fromkeys(("Q", "QS", "QE"), "q"),
    **dict.fromkeys(("Y", "YS", "YE", "A", "AS"), "y"),
}
LONGEST = 36_524 * DAY

# 1970-01-01 was a Thursday.
DAYS_FROM_MONDAY_TO_EPOCH = 3

# Days further from the epoch than this have no instants in nanoseconds.
MAX_DAY = (2**63 - 1) // DAY - 2

MANY_INSTANTS = 256


class Clock:
    """A zone's wall clock, or one that is always so much behind it."""

    def __init__(self, rules: Rules, behind: int) -> None:
        self.starts = longs(rules.starts)
        self.offsets = longs(rules.offsets) - behind
        self._wall_ends = np.maximum.accumulate(self.starts[1:] + self.offsets[:-1])

    def spans(self, instants: Longs) -> Longs:
        return self.starts.searchsorted(instants, "right") - 1

    def first_reaching(self, walls: Longs) -> Longs:
        """The first instants at which the clock shows some times, or later ones."""
        span = self._wall_ends.searchsorted(walls, "right")
        instants: Longs = np.maximum(walls - self.offsets[span], self.starts[span])
        return instants

    def shows_once(self, walls: Longs) -> Flags:
        """False for the times that a change skips or repeats."""
        span = self._wall_ends.searchsorted(walls, "right")
        after = np.minimum(span + 1, len(self.starts) - 1)
        again = (after > span) & (walls - self.offsets[after] >= self.starts[after])
        once: Flags = (walls - self.offsets[span] >= self.starts[span]) & ~again
        return once


@lru_cache(maxsize=64)
def clock_of(rules: Rules, behind: int = 0) -> Clock:
    return Clock(rules, behind)


class ClockGrid(NamedTuple):
    """Steps under a day. One starts whenever the clock shows, or jumps past, a multiple of it since midnight.

    Among bars, a repeated time does not start a step that is longer than the clock was put back.
    """

    clock: Clock
    step: int
    bars: bool = False

    def floor(self, instants: Longs) -> Longs:
        if len(instants) > MANY_INSTANTS:
            # Mostly the clock has not changed from the start of the earliest step to the latest instant.
            early_span, late_span = self.clock.spans(longs([int(instants.min()) - 2 * self.step, int(instants.max())]))
            if early_span == late_span:
                return instants - remainders(remainders(instants + self.clock.offsets[late_span], DAY), self.step)
        span = self.clock.spans(instants)
        offset, change = self.clock.offsets[span], self.clock.starts[span]
        start: Longs = instants - (instants + offset) % DAY % self.step
        put_back = (self.clock.offsets[span - 1] - offset) * (self.bars & (span > 0))
        early = (start < change + put_back * ((put_back > 0) & (put_back < self.step))).nonzero()[0]
        if len(early):
            change = change[early]
            jumped_past = start[early] + offset[early] >= change + self.clock.offsets[span[early] - 1]
            start[early] = np.where(jumped_past, change, self.floor(change - 1))
        return start


class CalendarGrid(NamedTuple):
    """Steps of whole local days: so many days since 1970-01-01, weeks since a Monday, or months since a January."""

    clock: Clock
    length: int
    months: bool = False
    shift: int = 0

    def start_of_day(self, days: Longs) -> Longs:
        return self.clock.first_reaching(np.clip(days, -MAX_DAY, MAX_DAY) * DAY)

    def days(self, instants: Longs) -> Longs:
        """A clock put back just after midnight shows yesterday again, but the new day has begun."""
        shown = (instants + self.clock.offsets[self.clock.spans(instants)]) // DAY
        days: Longs = shown + (instants >= self.start_of_day(shown + 1))
        return days

    def floor(self, instants: Longs) -> Longs:
        days = self.days(instants)
        if not self.months:
            return self.start_of_day(days - (days + self.shift) % self.length)
        months = days.astype("M8[D]").astype("M8[M]").astype(np.int64)
        return self.start_of_day((months - months % self.length).astype("M8[M]").astype("M8[D]").astype(np.int64))


Grid = ClockGrid | CalendarGrid


def grid_of(clock: Clock, nanos: int, bars: bool = False) -> Grid:
    return ClockGrid(clock, nanos, bars) if nanos < DAY else CalendarGrid(clock, nanos // DAY)


def parse_grid(clock: Clock, step: str) -> Grid:
    match = re.fullmatch(r"(?:0*([1-9][0-9]{0,8}))?([a-zA-Z]+)", step.strip())
    if not match or match[2] not in {*UNITS, *MONTHS, *PANDAS}:
        raise QueryError(f"'{step}' is no time step: give a number and one of {', '.join(UNITS | MONTHS)}, as in 5m")
    amount, unit = int(match[1] or 1), PANDAS.get(match[2], match[2])
    nanos = amount * (UNITS.get(unit) or MONTHS[unit] * LONGEST // 1200)
    if nanos > LONGEST:
        raise QueryError(f"a time step is at most a century, unlike {step}")
    if unit in MONTHS:
        return CalendarGrid(clock, amount * MONTHS[unit], months=True)
    if nanos > DAY and nanos % DAY:
        raise QueryError(f"a time step of a day or more is whole days, unlike {step}")
    if unit == "w":
        return CalendarGrid(clock, 7 * amount, shift=DAYS_FROM_MONDAY_TO_EPOCH)
    return grid_of(clock, nanos, bars=True)


def is_made_of(grid: Grid, bucket: int) -> bool:
    if isinstance(grid, ClockGrid):
        return grid.step % bucket == 0
    return bucket <= DAY or not (grid.months or grid.shift or grid.length * DAY % bucket)


def step_text(nanos: int) -> str:
    return next(f"{nanos // UNITS[unit]}{unit}" for unit in ("d", "h", "m", "s", "ms") if nanos % UNITS[unit] == 0)
