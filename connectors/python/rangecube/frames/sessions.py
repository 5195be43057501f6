"""Sessions, which are the only time that counts, and from whose starts the steps of time count."""

import os
from typing import Any, Callable, NamedTuple, Sequence, TypeAlias

import numpy as np
import pandas as pd

from ..catalog import DAY, INSTANTS
from ..errors import QueryError
from .arrays import Longs, longs
from .grids import CalendarGrid, ClockGrid
from .lists import table_of

Sessions: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Sequence[Sequence[Any]] | None

COLUMNS = ["start", "end", "name"]


class SessionGrid(NamedTuple):
    """Steps from each of some starts. The time before the first start is a step of its own."""

    starts: Longs
    step: int | None

    def floor(self, instants: Longs) -> Longs:
        found: Longs = np.append(self.starts, INSTANTS.start)[self.starts.searchsorted(instants, "right") - 1]
        return found if self.step is None else instants - (instants % self.step - found % self.step) % self.step


class Rows(NamedTuple):
    """Sessions in order of time."""

    intervals: list[range]
    names: list[str]

    def starts(self) -> Longs:
        return longs([interval.start for interval in self.intervals])

    def grid(self, steps: ClockGrid | CalendarGrid | None) -> SessionGrid:
        """Steps under a day go by the time that has passed, and longer ones by the calendar."""
        if not isinstance(steps, CalendarGrid):
            return SessionGrid(self.starts(), steps.step if steps else None)
        starts = [start for interval in self.intervals for start in _calendar_steps(interval, steps)]
        return SessionGrid(longs(starts), None)

    def groups(self, instants: Longs) -> Longs:
        """For instants within sessions, the first row that has the same name, or without one the row itself."""
        first: dict[str, int] = {}
        rows = longs([first.setdefault(name, row) if name else row for row, name in enumerate(self.names)])
        found: Longs = rows[self.starts().searchsorted(instants, "right") - 1]
        return found


def _calendar_steps(interval: range, steps: CalendarGrid) -> list[int]:
    clock, starts = steps.clock, [interval.start]
    day, time_of_day = divmod(interval.start + int(clock.offsets[clock.spans(longs(starts))[0]]), DAY)
    wall = pd.Timestamp(day * DAY)
    while starts[-1] < interval.stop:
        count = len(starts) * steps.length
        try:
            reached = wall + (pd.DateOffset(months=count) if steps.months else pd.DateOffset(days=count))
        except (ValueError, OverflowError):
            return starts
        starts.append(int(clock.first_reaching(longs([min(reached.value + time_of_day, INSTANTS.stop + DAY)]))[0]))
    return starts[:-1]


class Calendar:
    """Sessions as they were given. Their instants depend on the cube's wall clock, and are worked out once."""

    def __init__(self, given: Sessions) -> None:
        if isinstance(given, (str, os.PathLike, pd.DataFrame)):
            frame = table_of(given, "sessions")
            if not {"start", "end"} <= set(frame.columns):
                raise QueryError(f"sessions have the columns start, end and name, unlike {', '.join(frame.columns)}")
            given = [row for row in frame.reindex(columns=COLUMNS, fill_value="").itertuples(index=False) if any(row)]
        self._given = list(given or ())
        for row in self._given:
            if isinstance(row, str) or not isinstance(row, Sequence) or len(row) not in (2, 3):
                raise QueryError(f"a session is a start, an end and perhaps a name, unlike {row!r}")
        self._rows: Rows | None = None

    def rows(self, instant: Callable[[object], int]) -> Rows:
        if self._rows is None:
            found = sorted((instant(row[0]), instant(row[1]), place) for place, row in enumerate(self._given))
            for (start, end, place), before in zip(found, [INSTANTS.start, *(end for _, end, _ in found)]):
                if not before <= start < end:
                    fault = "overlaps the one before" if start < end else "does not end after it starts"
                    raise QueryError(f"the session from {self._given[place][0]} {fault}")
            names = ["".join(map(str, self._given[place][2:])).strip() for _, _, place in found]
            self._rows = Rows([range(start, end) for start, end, _ in found], names)
        return self._rows
