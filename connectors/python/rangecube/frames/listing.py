"""Lists the events that a request selects, and makes a frame of them."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..catalog import INSTANTS, Catalog, Category, Range, Time
from ..errors import QueryError
from ..expressions import key
from ..lanes import NONE, Input
from ..layouts import CELLS, COORDINATE, FIRST_INPUT, ROOT_LINK, STAMP, TAIL_FIRST, TAIL_LINK, event_columns
from ..zone import zone_of
from .actions import Eras
from .answer import edges_of, labels_of, series_of
from .arrays import MOST_POINTS, Longs, longs
from .axes import Axis
from .memory import Memory
from .nodes import Branches, kinds_of, room_of
from .readouts import scaled
from .request import Request
from .scan import Scan
from .selection import Selection
from .splits import AdjustedEvents

# Stands for a column of the member whose series an event is in.
MEMBER = -1


class Names(NamedTuple):
    """A category's sorted names, and the place of each member among them."""

    dtype: pd.CategoricalDtype
    places: Longs
    # The edition, and how many names it had in all and how many numbers in the state.
    source: tuple[int, int, int]


_names: WeakKeyDictionary[Catalog, dict[int, Names]] = WeakKeyDictionary()


def names_of(catalog: Catalog, root: int, d: int) -> Names:
    """Sorting thousands of names takes longer than a short listing, so they are kept until the category changes."""
    known, count, members = _names.setdefault(catalog, {}), catalog.member_count(root, d), catalog.members(root, d)
    source = members.edition, len(members.numbers), count
    if d not in known or known[d].source != source:
        places, names = pd.factorize(np.array(members.names[:count], object), sort=True)
        known[d] = Names(pd.CategoricalDtype(names), places.astype(np.min_scalar_type(-count - 1)), source)
    return known[d]


class Listing:
    """All that a frame needs, copied out of the cube. The columns of categories hold places among the names."""

    def __init__(self, catalog: Catalog, root: int, request: Request) -> None:
        if not catalog.has_series(root):
            raise QueryError(
                "an earlier release wrote this cube, and its events must be converted first; "
                "open a writer on it, or make a backup with `rangecube backup` and use that"
                if catalog.keeps_events
                else "this cube has aggregates only, and no events; load the rows into a cube that keeps events"
            )
        self._version = catalog.store.version
        self._dimensions, self._inputs = catalog.dimensions, catalog.lanes.inputs
        self._width, axis_columns = event_columns(catalog, catalog.series)
        self._column_of = [axis_columns.get(d, MEMBER) for d in range(len(self._dimensions))]
        self._names = {
            column: names_of(catalog, root, d)
            for d, column in enumerate(self._column_of)
            if isinstance(self._dimensions[d], Category)
        }
        self._columns: dict[int, Longs] = {}
        eras = Eras(catalog, root, request) if request.actions else None
        self._adjusted = AdjustedEvents(catalog, eras) if eras else None
        self._read(catalog, root, Selection(catalog, root, eras.covering() if eras else request).axes(in_instants=True))

    def _read(self, catalog: Catalog, root: int, axes: dict[int, Axis]) -> None:
        memory = Memory(catalog.store)
        scan = Scan(catalog, catalog.series, axes, memory, catalog.arrivals(root))
        members, entries = series_of(catalog, root, catalog.series, axes)
        if MEMBER in self._names:
            members = self._names[MEMBER].places[members]
        roots, tails, tail_firsts = memory.longs(entries, longs([[ROOT_LINK], [TAIL_LINK], [TAIL_FIRST]]))
        links, keys = _leaves(catalog, memory, scan, roots[roots != 0], members[roots != 0])
        reached = (tails != 0) & (tail_firsts < (scan.time.end if scan.time else INSTANTS.stop))
        links, keys = np.concatenate((links, tails[reached])), np.concatenate((keys, members[reached]))
        # One tree is in order already, up to the first event of its tail.
        mixed_from = INSTANTS.start if len(members) > 1 else int(tail_firsts[0]) if reached.any() else None
        self._collect(scan, links, keys, mixed_from)

    def _collect(self, scan: Scan, links: Longs, keys: Longs, mixed_from: int | None) -> None:
        """Unpacks some tables. The events before an instant come first and in order, and the rest are sorted here."""
        wanted = [COORDINATE, *range(FIRST_INPUT, self._width)]
        # Pages that stay unused take no memory.
        room, size = int(room_of(links).sum()), 0
        for column in (MEMBER, *wanted):
            self._columns[column] = np.empty(room, self._names[column].places.dtype if column in self._names else "i8")
        stamps = []
        for rows in scan.rows(links, keys, wanted if mixed_from is None else [STAMP, *wanted]):
            part = slice(size, size := size + len(rows.keys))
            self._columns[MEMBER][part] = rows.keys
            for column in wanted:
                names, values = self._names.get(column), rows.columns[column]
                self._columns[column][part] = names.places.take(values) if names else values
            if mixed_from is not None:
                stamps.append(rows.columns[STAMP][rows.columns[COORDINATE] >= mixed_from])
        self._columns = {column: values[:size] for column, values in self._columns.items()}
        if mixed := sum(map(len, stamps)):
            order = np.lexsort((np.concatenate(stamps), self._columns[COORDINATE][-mixed:]))
            for values in self._columns.values():
                values[-mixed:] = values[-mixed:][order]

    def frame(self, exact: bool) -> pd.DataFrame:
        """The frame takes over the arrays, so there can be only one."""
        arrays: list[Any] = []
        number = FIRST_INPUT + len(self._inputs)
        for dimension, column in zip(self._dimensions, self._column_of):
            values = self._columns[column]
            match dimension:
                case Time(_, _, zone):
                    arrays.append(pd.DatetimeIndex(values, dtype=pd.DatetimeTZDtype("ns", zone_of(zone))).array)
                case Category():
                    arrays.append(pd.Categorical.from_codes(values, dtype=self._names[column].dtype))
                case Range():
                    arrays.append(_numbers(dimension, values, self._columns[number], self._columns[number + 1], exact))
                    number += 2
        arrays += [_values(given, self._columns[at], exact) for at, given in enumerate(self._inputs, FIRST_INPUT)]
        names = [dimension.name for dimension in self._dimensions]
        taken = set(map(key, names))
        names += [f"{name}_input" if key(name) in taken else name for name, _ in self._inputs]
        frame = pd.DataFrame(dict(enumerate(arrays)), copy=False)
        frame.columns = labels_of(*names).copy(deep=True)
        frame.attrs["version"] = self._version
        return self._adjusted.frame(frame, exact) if self._adjusted else frame


def _leaves(catalog: Catalog, memory: Memory, scan: Scan, links: Longs, members: Longs) -> tuple[Longs, Longs]:
    """The leaves below some nodes that may have selected events, with their members. Those of one tree are in order."""
    while (above := kinds_of(links) > CELLS).any():
        rows = Branches(memory, links[above], catalog.lanes)
        chosen = np.arange(len(rows.node))
        if scan.time:
            chosen = chosen[scan.time.judge(rows.firsts, rows.lasts).touches]
        links = np.concatenate((links[~above], rows.children(chosen)))
        members = np.concatenate((members[~above], members[above][rows.node[chosen]]))
    return links, members


def _numbers(dimension: Range, steps: Longs, unscaled: Longs, decimals: Longs, exact: bool) -> Any:
    """A number on the edge of its step is not stored."""
    numbers, own = edges_of(dimension, steps, exact), decimals != NONE
    unscaled, decimals = unscaled[own], decimals[own]
    numbers[own] = list(map(scaled, unscaled.tolist(), decimals.tolist())) if exact else unscaled / 10.0**decimals
    return numbers


def _values(given: Input, unscaled: Longs, exact: bool) -> Any:
    missing = unscaled == NONE
    if exact:
        distinct, places = np.unique(unscaled, return_inverse=True)
        return np.array([None if n == NONE else scaled(n, given.decimals) for n in distinct.tolist()], object)[places]
    if not given.decimals:
        # Floats would round a long id.
        return pd.arrays.IntegerArray(unscaled, missing)
    # The floats take the place of the longs, a part at a time, since fresh memory costs more than the division.
    floats = unscaled.view(np.float64)
    for start in range(0, len(floats), MOST_POINTS):
        part = slice(start, start + MOST_POINTS)
        floats[part] = unscaled[part] / 10.0**given.decimals
    floats[missing] = np.nan
    return floats
