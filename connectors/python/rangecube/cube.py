"""The cube and its snapshots, as a program sees them."""

from __future__ import annotations

import os
import threading
import weakref
from abc import ABC, abstractmethod
from typing import Callable, Hashable, Mapping, Sequence, TypeVar

from pandas import DataFrame

from .catalog import Catalog, Category
from .errors import CubeError, QueryError
from .frames.actions import Actions, actions_of
from .frames.answer import answer
from .frames.listing import Listing
from .frames.request import Filter, Hours, Moment, Request, TimeOfDay, repeatable
from .frames.sessions import Calendar, Sessions
from .frames.windows import Bound, Keys, Span, Windows, bounds_as_of
from .store import Store

T = TypeVar("T")


def _request(
    measures: Sequence[str],
    where: Mapping[str, Filter] | None,
    exclude: Mapping[str, Filter] | None,
    hours: Hours | None,
    sessions: Sessions,
    actions: Actions,
) -> Request:
    """From the arguments that all questions share."""
    request = Request(measures, repeatable(where), repeatable(exclude), None, None, hours, [], None)
    return request._replace(actions=actions_of(actions), sessions=None if sessions is None else Calendar(sessions))


class Source(ABC):
    """What can be asked of a cube or of a snapshot. Each call sees one state, and threads take turns."""

    @abstractmethod
    def _read(self, reader: Callable[[Catalog, int], T]) -> T:
        """Calls a function of the catalog and a root."""

    @property
    def version(self) -> int:
        """The state's number, which grows with each batch."""
        return self._read(lambda catalog, _: catalog.store.version)

    @property
    def measures(self) -> list[str]:
        return self._read(lambda catalog, _: [measure.name for measure in catalog.lanes.measures.values()])

    @property
    def dimensions(self) -> list[str]:
        return self._read(lambda catalog, _: [dimension.name for dimension in catalog.dimensions])

    def kind(self, dimension: str) -> str:
        """One of time, category and range."""
        return self._read(lambda catalog, _: type(catalog.dimensions[catalog.dimension(dimension)]).__name__.lower())

    def members(self, category: str) -> list[str]:
        """The names that a category has, sorted. Some may have no rows."""

        def names(catalog: Catalog, root: int) -> list[str]:
            number = catalog.dimension(category)
            if not isinstance(catalog.dimensions[number], Category):
                raise QueryError(f"{category} is not a category")
            known = catalog.members(root, number).names[:catalog.member_count(root, number)]
            return sorted(name for name in known if name is not None)

        return self._read(names)

    def query(
        self,
        *measures: str,
        where: Mapping[str, Filter] | None = None,
        exclude: Mapping[str, Filter] | None = None,
        start: Moment | None = None,
        end: Moment | None = None,
        hours: Hours | None = None,
        sessions: Sessions = None,
        by: str | Sequence[str] | None = None,
        origin: TimeOfDay | None = None,
        actions: Actions = None,
        exact: bool = False,
    ) -> DataFrame:
        """A column for each measure, or for all if none is named, and a row for each group that has events.

        :param where: by dimension, a member or a number, a list of them, or a range's (lowest, highest)
        :param exclude: the same, for what to leave out
        :param start: the first instant, which in a cube of cells must start a bucket. One with no zone is on the
            cube's wall clock
        :param end: the first instant that is left out
        :param hours: the part of each day to keep, such as ("09:30", "16:00"), or a list of parts. One may cross
            midnight
        :param sessions: the only time that counts, as a CSV file, a frame or a list of start, end and perhaps name.
            Steps of time then count from each start
        :param by: dimensions, each with an optional step, as in "symbol", "time:5min" or "level:10", or "session"
        :param origin: the time of day at which the groups of time start
        :param actions: splits and new names, as a CSV file or a frame of time, member, ratio and becomes
        :param exact: whether values are Decimal, with None for no value, and not float, with NaN
        """
        groupings = [by] if isinstance(by, str) else list(() if by is None else by)
        request = _request(measures, where, exclude, hours, sessions, actions)
        request = request._replace(start=start, end=end, by=groupings, origin=origin)
        return self._read(lambda catalog, root: answer(catalog, root, request)).frame(exact)

    def events(
        self,
        *,
        where: Mapping[str, Filter] | None = None,
        exclude: Mapping[str, Filter] | None = None,
        start: Moment | None = None,
        end: Moment | None = None,
        hours: Hours | None = None,
        sessions: Sessions = None,
        actions: Actions = None,
        exact: bool = False,
    ) -> DataFrame:
        """A row for each event, by time and then arrival, and a column for each dimension and each input.

        The arguments are those of `query`. A cube that has aggregates only refuses.

        The time is in nanoseconds in the cube's zone. pandas joins only times of one unit, so convert the other side
        with `.dt.as_unit("ns")`. A category is a Categorical of all the cube's members, so group it with
        `observed=True`. An input without decimals is an Int64, so that ids stay exact. One that has a dimension's
        name ends in _input.
        """
        request = _request((), where, exclude, hours, sessions, actions)._replace(start=start, end=end)
        return self._read(lambda catalog, root: Listing(catalog, root, request)).frame(exact)

    def windows(
        self,
        frame: DataFrame,
        *measures: str,
        on: Keys = None,
        start: Hashable = "start",
        end: Hashable = "end",
        where: Mapping[str, Filter] | None = None,
        exclude: Mapping[str, Filter] | None = None,
        hours: Hours | None = None,
        sessions: Sessions = None,
        actions: Actions = None,
        exact: bool = False,
    ) -> DataFrame:
        """The measures of a window for each row of a frame, with the frame's index. The rows may be in any order.

        A member that the cube lacks has no events, and a row whose time is NaT has no values. The other arguments are
        those of `query`.

        :param on: the categories whose members the rows name, or a dictionary from each to its column
        :param start: the column of each window's first instant. Times with no zone are on the cube's wall clock,
            and one that a clock change skips or repeats is an error
        :param end: the column of the first instant that is left out
        """
        request = _request(measures, where, exclude, hours, sessions, actions)
        windows = Windows(frame, on, Bound.of(frame, start), Bound.of(frame, end), request)
        return windows.frame(self._read(windows.answer), exact)

    def asof(
        self,
        frame: DataFrame,
        *measures: str,
        on: Keys = None,
        at: Hashable = "time",
        offset: Span = "0s",
        allow_exact_matches: bool = True,
        tolerance: Span | None = None,
        where: Mapping[str, Filter] | None = None,
        exclude: Mapping[str, Filter] | None = None,
        hours: Hours | None = None,
        sessions: Sessions = None,
        actions: Actions = None,
        exact: bool = False,
    ) -> DataFrame:
        """As `windows`, over all events up to an instant of each row. A `last` is then the value as of that instant.

        :param at: the column of the instants
        :param offset: is added to each, such as "1s" or "-5min"
        :param allow_exact_matches: whether the events at the instant itself count
        :param tolerance: how far to look back at most
        """
        request = _request(measures, where, exclude, hours, sessions, actions)
        windows = Windows(frame, on, *bounds_as_of(frame, at, offset, allow_exact_matches, tolerance), request)
        return windows.frame(self._read(windows.answer), exact)


class Cube(Source):
    """A cube opened for reading. Each query sees the newest state. A pickled cube opens its path again."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self._directory = os.path.abspath(directory)
        self._lock = threading.RLock()
        self._closed = False
        self._catalog: Catalog | None = None
        self._attached()
        _cubes.add(self)

    def _attached(self) -> Catalog:
        if self._closed:
            raise CubeError("the cube is closed")
        if self._catalog is None:
            store = Store(self._directory)
            try:
                self._catalog = store.read(lambda root: Catalog(store, root))
            except BaseException:
                store.close()
                raise
        self._catalog.store.unpin_abandoned()
        return self._catalog

    def _detach(self) -> None:
        if self._catalog:
            self._catalog.store.close()
            self._catalog = None

    def _read(self, reader: Callable[[Catalog, int], T]) -> T:
        with self._lock:
            catalog = self._attached()
            return catalog.store.read(lambda root: reader(catalog, root))

    def snapshot(self) -> Snapshot:
        """Holds the newest state for several queries. The first snapshot of a cube takes a tenth of a second."""
        return Snapshot(self)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._detach()

    def __enter__(self) -> Cube:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type[Cube], tuple[str]]:
        return Cube, (self._directory,)


class Snapshot(Source):
    """One state of a cube. Close it soon, since the writer cannot reuse that state's space until then."""

    def __init__(self, cube: Cube) -> None:
        self._cube = cube
        with cube._lock:
            self._catalog = cube._attached()
            self._pinned = self._catalog.store.pin()
        # The collector may run this in the middle of a read, so it only leaves a note.
        self._abandon = weakref.finalize(self, self._catalog.store.abandoned.append, self._pinned)

    def _read(self, reader: Callable[[Catalog, int], T]) -> T:
        with self._cube._lock:
            catalog = self._cube._attached()
            if catalog is not self._catalog or not self._abandon.alive:
                raise CubeError("the snapshot is closed, or belongs to the process that this one was forked from")
            return catalog.store.read_pinned(lambda root: reader(catalog, root), self._pinned)

    def close(self) -> None:
        with self._cube._lock:
            self._abandon()
            if self._catalog is self._cube._catalog:
                self._catalog.store.unpin_abandoned()

    def __enter__(self) -> Snapshot:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


_cubes: weakref.WeakSet[Cube] = weakref.WeakSet()


def _leave_files_to_parent() -> None:
    """A forked process shares its parent's file locks, so it opens the files for itself when it next needs them."""
    for cube in _cubes:
        cube._lock = threading.RLock()
        cube._detach()


os.register_at_fork(after_in_child=_leave_files_to_parent)
