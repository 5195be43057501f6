"""The measures of many windows at once: one for each row of a frame."""

from datetime import timedelta
from fractions import Fraction
from typing import Hashable, Iterable, Mapping, NamedTuple, Sequence

import numpy as np
import pandas as pd

from ..catalog import INSTANTS, Catalog, Category
from ..errors import QueryError
from .actions import Eras
from .answer import Answer
from .arrays import Flags, Longs, longs, starts_of_runs
from .batch import UNKNOWN, Batch
from .grids import clock_of
from .request import Request
from .selection import Selection
from .splits import Splits

Keys = str | Sequence[str] | Mapping[str, Hashable] | None
Span = str | timedelta | np.timedelta64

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
        self._request = request._replace(on=list(columns))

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
        ends = np.where(self._missing, starts, ends)
        if self._request.actions:
            values = self._adjusted(catalog, root, selection, Batch(members, starts, ends))
        else:
            values = Batch(members, starts, ends).values(catalog, root, self._request)
        return Answer(catalog.store.version, selection.measures, selection.wanted, [], values)

    def _adjusted(self, catalog: Catalog, root: int, selection: Selection, batch: Batch) -> Longs:
        """Each era answers for the rows that name what it becomes, or for all if they do not name the category."""
        eras, wanted = Eras(catalog, root, self._request), selection.wanted
        splits, d = Splits(eras, catalog.lanes, wanted, selection.measures), eras.category
        values = splits.scale(wanted.empty().repeat(len(batch.ends), axis=1), Fraction(1))
        numbers, rows = catalog.members(root, d).numbers, np.arange(len(batch.ends))
        keys = [key for name, key in self._keys.items() if catalog.dimension(name) == d]
        rows_of = {names[code]: some for codes, names in keys for code, some in _rows_by_code(codes) if code >= 0}
        eras.warn_of_old_names(rows_of)
        cut = [numbers[name] for name in eras.cut]
        for request, era in eras.parts():
            some = rows
            if keys:
                request = self._request
                some = rows_of.get(era.latest, rows[:0]) if era else rows[~np.isin(batch.members[d], cut)]
            time = era.time if era else INSTANTS
            members = {at: ids[some] for at, ids in batch.members.items()}
            if era and keys:
                members[d] = np.full(len(some), numbers[era.name])
            part = Batch(members, batch.starts[some].clip(time.start), batch.ends[some].clip(None, time.stop))
            found = splits.scale(part.values(catalog, root, request), era.ratio if era else Fraction(1))
            values[:, some] = wanted.merge(values[:, some], found)
        return values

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


def _rows_by_code(codes: Longs) -> Iterable[tuple[int, Longs]]:
    order = codes.argsort(kind="stable")
    starts = starts_of_runs([codes[order]]) if len(codes) else codes
    return zip(codes[order[starts]].tolist(), np.split(order, starts[1:]))
