"""What a query selects of each dimension, and how it groups that."""

from typing import NamedTuple

import numpy as np

from ..catalog import DAY, EPOCH_COORDINATE, INSTANTS, Time
from .arrays import Flags, Longs, longs, remainders
from .grids import CalendarGrid, Clock, Grid, grid_of
from .sessions import SessionGrid


class Verdict(NamedTuple):
    """For some ranges of coordinates: whether any of it may be selected, whether all is and in one group, and which."""

    touches: Flags
    whole: Flags
    group: Longs | None


class Axis:
    """Intervals of coordinates, perhaps in groups of a width. A group is known by its first coordinate."""

    def __init__(self, intervals: list[range], width: int = 0, lead: int = 0) -> None:
        self.intervals = intervals
        self._edges = longs([edge for interval in intervals for edge in (interval.start, interval.stop)])
        self._width = width
        self._lead = lead

    @property
    def end(self) -> int:
        """It selects no coordinate from here on."""
        return self.intervals[-1].stop if self.intervals else INSTANTS.start

    def is_one_group(self) -> bool:
        """Whether it selects all of its intervals, and does not group them."""
        return not self._width

    def judge(self, firsts: Longs, lasts: Longs) -> Verdict:
        """The ranges include both ends. For points, pass one array twice."""
        if len(self.intervals) == 1:
            start, stop = self._edges
            touches = (lasts >= start) & (firsts < stop)
            whole = touches if lasts is firsts else (firsts >= start) & (lasts < stop)
        else:
            low = self._edges.searchsorted(firsts, "right")
            touches = whole = (low & 1).astype(bool)
            if lasts is not firsts:
                crosses = low != self._edges.searchsorted(lasts, "right")
                touches, whole = touches | crosses, whole & ~crosses
        if not self._width:
            return Verdict(touches, whole, None)
        group = firsts - remainders(firsts + self._lead, self._width)
        return Verdict(touches, whole if lasts is firsts else whole & (lasts - group < self._width), group)


class Buckets:
    """Goes between instants and the coordinates of time."""

    def __init__(self, time: Time, clock: Clock) -> None:
        self._unit = time.unit
        self._grid = grid_of(clock, time.bucket)

    def coordinates(self, instants: Longs) -> Longs:
        if isinstance(self._grid, CalendarGrid):
            return self._grid.days(instants) // self._grid.length + EPOCH_COORDINATE
        return self._grid.floor(instants) // self._unit + EPOCH_COORDINATE

    def starts(self, coordinates: Longs) -> Longs:
        """A coordinate that no bucket has counts as the bucket before it."""
        reach = INSTANTS.stop // self._unit + 1
        index = np.minimum(np.maximum(coordinates - EPOCH_COORDINATE, -reach), reach)
        if isinstance(self._grid, CalendarGrid):
            return self._grid.start_of_day(index * self._grid.length)
        return self._grid.floor(index * self._unit + (self._unit - 1))


class TimeAxis(Axis):
    """Intervals of time, perhaps only some hours a day, perhaps in steps. A group is known by its first instant.

    Its coordinates are those of some buckets or, without them, the instants themselves.
    """

    def __init__(
        self,
        intervals: list[range],
        clock: Clock,
        buckets: Buckets | None,
        hours: list[tuple[int, int]] | None,
        steps: Grid | SessionGrid | None,
    ) -> None:
        super().__init__(intervals)
        self._clock = clock
        self._buckets = buckets
        self._hours = hours
        self._steps = steps

    def is_one_group(self) -> bool:
        return self._hours is None and self._steps is None

    def judge(self, firsts: Longs, lasts: Longs) -> Verdict:
        touches, whole, group = super().judge(firsts, lasts)
        if self.is_one_group():
            return Verdict(touches, whole, group)
        # Both ends go through each step together.
        ends = firsts if lasts is firsts else np.concatenate((firsts, lasts))
        starts = self._buckets.starts(ends) if self._buckets else ends
        first, last = slice(len(firsts)), slice(len(starts) - len(firsts), None)
        if self._hours is not None:
            span = self._clock.spans(starts)
            walls, steady = starts + self._clock.offsets[span], span[first] == span[last]
            some = within = np.zeros(len(firsts), bool)
            for opens, closes in self._hours:
                day, since_open = np.divmod(walls - opens, DAY)
                is_open = since_open < ((closes - opens) % DAY or DAY)
                alike = steady & (day[first] == day[last]) & (is_open[first] == is_open[last])
                some, within = some | is_open[first] | ~alike, within | (is_open[first] & alike)
            touches, whole = touches & some, whole & within
        if self._steps is not None:
            groups = self._steps.floor(starts)
            whole, group = whole & (groups[first] == groups[last]), groups[first]
        return Verdict(touches, whole, group)
