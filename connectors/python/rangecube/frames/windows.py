"""The measures of many windows at once: one for each row of a frame."""

from datetime import timedelta
from typing import Hashable, Mapping, NamedTuple, Sequence

import numpy as np
import pandas as pd

from ..catalog import INSTANTS, Catalog, Category
from ..errors import QueryError
from .answer import Answer, series_of
from .arrays import Flags, Longs, longs, starts_of_runs
from .axes import Axis
from .grids import clock_of
from .intervals import runs
from .pieces import by_pieces
from .request import Request
from .selection import Selection
from .totals import Wanted
from .window_walk import WindowWalk

Keys = str | Sequence[str] | Mapping[str, Hashable] | None
Span = str | timedelta | np.timedelta64

UNKNOWN = -1
CENTURY = pd.Timedelta(days=36525)


def column_of(frame: pd.DataFrame, name: Hashable) -> pd.Series | pd.Index:
    if list(frame.columns).count(name) == 1:
        return frame[name]
    if name in frame.index.names and name not in frame.columns:
        return frame.index.get_level_values(name)
    raise QueryError(f"the frame needs one column {name!r}; it has {', '.join(map(str, frame.columns))}")


def nanos_of(name: str, span: Span) -> int:
    """pandas would take a bare number as nanoseconds."""
    try:
        if isinstance(span, (timedelta, np.timedelta64)) or span.strip()[-1:].isalpha() or ":" in span:
            length = pd.Timedelta(span)
            if not pd.isna(length) and abs(length) <= CENTURY:
                return int(length.value)
    except (AttributeError, ValueError, OverflowError):
        pass
    raise QueryError(f"{name} is up to a century, such as '1s' or '-5min', unlike {span!r}")


class Bound(NamedTuple):
    """A time for each row, which is moved by a shift once it is an instant."""

    name: Hashable
    nanos: Longs
    missing: Flags
    is_local: bool
    shift: int = 0

    @staticmethod
    def of(frame: pd.DataFrame, name: Hashable) -> "Bound":
        column = column_of(frame, name)
        if len(column) and not pd.api.types.is_datetime64_any_dtype(column.dtype):
            raise QueryError(f"{name} holds {column.dtype}, and not times; convert it with pandas.to_datetime")
        times = pd.DatetimeIndex(column)
        unit = int(np.timedelta64(1, np.datetime_data(times.values.dtype)[0]) // np.timedelta64(1, "ns"))
        nanos = times.values.view(np.int64).clip(INSTANTS.start // unit, INSTANTS.stop // unit) * unit
        return Bound(name, nanos, np.asarray(times.isna()), times.tz is None)

    def instants(self, catalog: Catalog, root: int) -> Longs:
        assert catalog.time
        nanos = self.nanos
        if self.is_local:
            clock = clock_of(catalog.rules(root, catalog.time))
            nanos, unclear = clock.first_reaching(nanos), ~clock.shows_once(nanos) & ~self.missing
            if unclear.any():
                raise QueryError(
                    f"a clock change in {catalog.time.zone} skips or repeats {pd.Timestamp(self.nanos[unclear][0])}; "
                    f"give {self.name} its zone with tz_localize"
                )
        # The bounds of the clip keep the sum within a long.
        least, most = (min(max(edge - self.shift, INSTANTS.start), INSTANTS.stop) for edge in (-(2**63), 2**63 - 1))
        shifted: Longs = (nanos.clip(least, most) + self.shift).clip(INSTANTS.start, INSTANTS.stop)
        return shifted


def bounds_as_of(
    frame: pd.DataFrame, at: Hashable, offset: Span, inclusive: bool, tolerance: Span | None
) -> tuple[Bound | None, Bound]:
    instant, shift = Bound.of(frame, at), nanos_of("offset", offset)
    end = instant._replace(shift=shift + bool(inclusive))
    if tolerance is None:
        return None, end
    if (reach := nanos_of("tolerance", tolerance)) < 0:
        raise QueryError(f"a tolerance is not negative, unlike {tolerance!r}")
    return instant._replace(shift=shift - reach), end


class Windows:
    """What a frame says of its windows. With no start, they have none."""

    def __init__(self, frame: pd.DataFrame, on: Keys, start: Bound | None, end: Bound, request: Request) -> None:
        names = [on] if isinstance(on, str) else on or []
        columns = names if isinstance(names, Mapping) else {name: name for name in names}
        self._keys = {name: pd.factorize(column_of(frame, column)) for name, column in columns.items()}
        for name, (_, members) in self._keys.items():
            if odd := [member for member in members.tolist() if not isinstance(member, str)]:
                raise QueryError(f"the members of {name} are text, unlike {odd[0]!r}")
        self._index = frame.index
        self._start, self._end = start, end
        self._missing = end.missing | start.missing if start else end.missing
        self._request = request

    def frame(self, answer: Answer, exact: bool) -> pd.DataFrame:
        """A row whose time is missing has no value at all, not even a sum of 0."""
        frame = answer.frame(exact)
        if self._missing.any():
            frame.iloc[self._missing] = None
        frame.index = self._index
        return frame

    def answer(self, catalog: Catalog, root: int) -> Answer:
        if not catalog.time:
            raise QueryError("the cube has no time dimension")
        selection, members = Selection(catalog, root, self._request), self._members(catalog, root)
        if named := selection.dimensions.intersection(members):
            raise QueryError(f"each row names its own {catalog.dimensions[min(named)].name}, so choose among the rows")
        ends = self._end.instants(catalog, root)
        starts = self._start.instants(catalog, root) if self._start else np.full_like(ends, INSTANTS.start)
        if (backwards := (ends < starts) & ~self._missing).any():
            raise QueryError(f"the window of row {self._index[backwards][0]!r} ends before it starts")
        used = np.logical_and.reduce([starts < ends, ~self._missing, *(ids != UNKNOWN for ids in members.values())])
        windows = used.nonzero()[0]
        if members:
            windows = windows[members[min(members)][windows].argsort(kind="stable")]
        wanted = Wanted(catalog.lanes, selection.measures)
        if catalog.has_series(root) and not selection.dimensions and members and [*members] == catalog.series.passive:
            walk = WindowWalk(catalog, root, wanted, len(ends))
            entries = _entries(catalog, root, members[min(members)][windows])
            windows, entries = windows[entries != 0], entries[entries != 0]
            walk.add(windows, entries, starts[windows], ends[windows])
            values = walk.values
        else:
            values = wanted.empty().repeat(len(ends), axis=1)
            for some in _by_member(windows, members):
                values[:, some] = self._by_pieces(catalog, root, members, some, starts[some], ends[some])
        return Answer(catalog.store.version, selection.measures, wanted, [], values)

    def _members(self, catalog: Catalog, root: int) -> dict[int, Longs]:
        """By dimension, in their order, the number of each row's member."""
        found = {}
        for name, (codes, members) in self._keys.items():
            d = catalog.dimension(name)
            if not isinstance(catalog.dimensions[d], Category) or d in found:
                raise QueryError(f"windows are on categories, each named once, unlike {name}")
            numbers = catalog.members(root, d).numbers
            found[d] = longs([*(numbers.get(member, UNKNOWN) for member in members.tolist()), UNKNOWN])[codes]
        return dict(sorted(found.items()))

    def _by_pieces(
        self, catalog: Catalog, root: int, members: dict[int, Longs], windows: Longs, starts: Longs, ends: Longs
    ) -> Longs:
        """For the windows of one member of the first of their categories."""
        first, last = (pd.Timestamp(int(bound), tz="UTC") for bound in (starts.min(), ends.max()))
        selection = Selection(catalog, root, self._request._replace(start=first, end=last))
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
