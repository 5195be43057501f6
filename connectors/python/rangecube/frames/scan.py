"""The events in leaves and tails that a query selects."""

from functools import reduce
from typing import Iterator, NamedTuple, Sequence

import numpy as np

from ..catalog import EVENT_SERIES, Catalog, Cuboid
from ..layouts import COORDINATE, STAMP, TAIL, event_columns
from .arrays import Flags, Longs
from .axes import Axis
from .memory import Memory
from .nodes import Tables, Tails, kinds_of

# The unpacked columns of so many leaves stay in the processor's cache.
MOST_LEAVES = 256


class Rows(NamedTuple):
    """Some events: the key of each one's table, their groups by dimension, and their values by column."""

    keys: Longs
    groups: dict[int, Longs]
    columns: dict[int, Longs]


class Scan:
    """Reads the tables of events of one cuboid, as the state with so many arrivals has them."""

    def __init__(self, catalog: Catalog, cuboid: Cuboid, axes: dict[int, Axis], memory: Memory, arrivals: int) -> None:
        self._axes = axes
        self._memory = memory
        self._arrivals = arrivals
        self._in_series = cuboid.layout == EVENT_SERIES
        self._width, columns = event_columns(catalog, cuboid)
        self._tested = {d: column for d, column in columns.items() if d in axes}
        self.time = axes.get(0) if COORDINATE in self._tested.values() else None
        # Branches know nothing of the other dimensions, so a query that mentions one must look at every event.
        self.needs_every_event = len(self._tested) > (self.time is not None)

    def rows(self, links: Longs, keys: Longs, columns: Sequence[int]) -> Iterator[Rows]:
        """Takes some tables with a key for each. The events come in their order, but those of unpacked tails last."""
        tails = kinds_of(links) == TAIL
        unpacked = tails & self._in_series
        for kind, chosen in ((Tables, (~unpacked).nonzero()[0]), (Tails, unpacked.nonzero()[0])):
            for start in range(0, len(chosen), MOST_LEAVES):
                some = chosen[start:start + MOST_LEAVES]
                tables, growing = kind(self._memory, links[some], self._width), bool(tails[some].any())
                wanted = sorted({*columns, *self._tested.values(), *([STAMP] if growing else [])})
                found = dict(zip(wanted, tables.unpack(wanted)))
                yield self._selected(keys[some].repeat(tables.rows), found, growing)

    def _selected(self, keys: Longs, columns: dict[int, Longs], growing: bool) -> Rows:
        verdicts = {d: self._axes[d].judge(columns[at], columns[at]) for d, at in self._tested.items()}
        tests = [verdict.whole for verdict in verdicts.values()]
        if growing:
            # A tail may have gained rows of later states.
            tests.append(columns[STAMP] >> 1 < self._arrivals)
        chosen = places_of(reduce(np.logical_and, tests)) if tests else slice(None)
        groups = {d: verdict.group[chosen] for d, verdict in verdicts.items() if verdict.group is not None}
        return Rows(keys[chosen], groups, {at: values[chosen] for at, values in columns.items()})


def places_of(flags: Flags) -> Longs | slice:
    """A window of one series is a slice, and that needs no copy."""
    count = np.count_nonzero(flags)
    first = int(flags.argmax()) if count else 0
    return slice(first, first + count) if flags[first:first + count].all() else flags.nonzero()[0]
