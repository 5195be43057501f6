"""Windows of single series of events, which all go down their trees together, a level at a time."""

from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ..catalog import Catalog
from ..layouts import CELLS, COORDINATE, FIRST_INPUT, ROOT_LINK, STAMP, TAIL_FIRST, TAIL_LINK, event_columns
from . import events
from .arrays import Flags, Longs, longs, rows_of
from .memory import Memory
from .nodes import Nodes, Tables, Tails, extreme_columns, kinds_of
from .totals import Wanted

# The arrays of so many windows, and the rows of so many leaves, stay in the processor's cache.
MOST_WINDOWS, MOST_LEAVES = 1 << 14, 1 << 10


class Paths(NamedTuple):
    """Some windows, each at most once, and the node that each has come to. A bound that cuts none of them is None."""

    windows: Longs
    links: Longs
    starts: Longs | None
    ends: Longs | None

    def only(self, chosen: Flags | Longs) -> "Paths":
        starts, ends = (None if bound is None else bound[chosen] for bound in (self.starts, self.ends))
        return Paths(self.windows[chosen], self.links[chosen], starts, ends)


class WindowWalk:
    """`values` has a column for each window. Those of a node's runs of rows are combined into it."""

    def __init__(self, catalog: Catalog, root: int, wanted: Wanted, count: int) -> None:
        self.values = wanted.empty().repeat(count, axis=1)
        self._memory = Memory(catalog.store)
        self._lanes = catalog.lanes
        self._wanted = wanted
        self._arrivals = catalog.arrivals(root)
        self._width, _ = event_columns(catalog, catalog.series)
        self._extremes = extreme_columns(catalog.lanes, wanted.selectors)
        self._inputs = {number: FIRST_INPUT + number for number in events.inputs_of(wanted)}
        self._columns = [*self._inputs.values(), *([COORDINATE, STAMP] if wanted.selectors else [])] or [COORDINATE]

    def add(self, windows: Longs, entries: Longs, starts: Longs, ends: Longs) -> None:
        """Each window has the entry of its series, and is not empty. It is quickest if they come by series."""
        for at in range(0, len(windows), MOST_WINDOWS):
            some = slice(at, at + MOST_WINDOWS)
            roots, tails, firsts = self._memory.longs(entries[some], longs([[ROOT_LINK], [TAIL_LINK], [TAIL_FIRST]]))
            self._visit(Paths(windows[some], roots, starts[some], ends[some]).only(roots != 0))
            late = (tails != 0) & (ends[some] > firsts)
            self._add_tails(windows[some][late], tails[late], starts[some][late], ends[some][late])

    def _merge(self, windows: Longs, values: Longs) -> None:
        self.values[:, windows] = self._wanted.merge(self.values[:, windows], values)

    def _visit(self, paths: Paths) -> None:
        above = kinds_of(paths.links) > CELLS
        if above.any():
            self._visit_branches(paths if above.all() else paths.only(above))
        if not above.all():
            self._visit_leaves(paths.only(~above))

    def _visit_branches(self, paths: Paths) -> None:
        """The rows from `low` up to `high` end within a window. The first may start before it, and the next in it."""
        nodes, (windows, _, starts, ends) = Nodes(self._memory, paths.links, self._lanes), paths
        low = np.zeros_like(nodes.rows) if starts is None else nodes.search(starts)
        high = nodes.rows if ends is None else nodes.search(ends)
        whole = low
        if starts is not None:
            cut = (low < high) & (nodes.firsts(low) < starts)
            self._visit(Paths(windows[cut], nodes.children(cut, low[cut]), starts[cut], None))
            whole = low + cut
        if ends is not None:
            cut = (high < nodes.rows) & (nodes.firsts(high) < ends)
            for both in (False, True):
                chosen = cut & ((low == high) == both)
                inner = starts[chosen] if both and starts is not None else None
                self._visit(Paths(windows[chosen], nodes.children(chosen, high[chosen]), inner, ends[chosen]))
        some = (whole < high).nonzero()[0]
        values = self._wanted.minus(*(nodes.before(some, row[some], self._wanted.sums) for row in (high, whole)))
        if len(self._extremes):
            extremes = self._of_runs(partial(self._branch_extremes, nodes), some, whole[some], high[some])
            values = np.concatenate((values, extremes[len(values):]))
        self._merge(windows[some], values)

    def _branch_extremes(self, nodes: Nodes, chosen: Longs, low: Longs, high: Longs) -> Longs:
        node, row = rows_of(high - low)
        extremes = nodes.extremes(chosen[node], low[node] + row, self._extremes)
        return self._wanted.combine([*[row] * len(self._wanted.sums), *extremes], (row == 0).nonzero()[0])

    def _of_runs(self, read: Callable[[Longs, Longs, Longs], Longs], nodes: Longs, low: Longs, high: Longs) -> Longs:
        """Combines runs of rows. If only lasts are wanted, a run's last row nearly always has them."""
        if not self._wanted.only_lasts:
            return read(nodes, low, high)
        values = read(nodes, high - 1, high)
        lacking = self._wanted.lacks_extremes(values).nonzero()[0]
        values[:, lacking] = read(nodes[lacking], low[lacking], high[lacking])
        return values

    def _visit_leaves(self, paths: Paths) -> None:
        tables = Tables(self._memory, paths.links, self._width)
        low = np.zeros_like(tables.rows) if paths.starts is None else tables.search(paths.starts)
        high = tables.rows if paths.ends is None else tables.search(paths.ends)
        some = (low < high).nonzero()[0]
        values = self._of_runs(self._leaf_values, paths.links[some], low[some], high[some])
        self._merge(paths.windows[some], values)

    def _leaf_values(self, links: Longs, low: Longs, high: Longs) -> Longs:
        """Runs of about one length are unpacked together, since each takes as long as the longest."""
        values = np.empty((len(self._wanted.row), len(links)), np.int64)
        order = (high - low).astype(np.uint8).argsort(kind="stable")
        for at in range(0, len(order), MOST_LEAVES):
            some = order[at:at + MOST_LEAVES]
            counts = high[some] - low[some]
            columns = Tables(self._memory, links[some], self._width).unpack_runs(self._columns, low[some], counts)
            values[:, some] = self._combine(columns, counts.cumsum() - counts)
        return values

    def _combine(self, unpacked: Longs, starts: Longs) -> Longs:
        columns = dict(zip(self._columns, unpacked))
        inputs = {number: columns[column] for number, column in self._inputs.items()}
        times, stamps = (columns.get(column, unpacked[0]) for column in (COORDINATE, STAMP))
        return self._wanted.combine(events.lanes_of(self._wanted, inputs, times, stamps), starts)

    def _add_tails(self, windows: Longs, links: Longs, starts: Longs, ends: Longs) -> None:
        """A tail is in no order, and may have gained rows of later states."""
        for at in range(0, len(windows), MOST_LEAVES):
            some = slice(at, at + MOST_LEAVES)
            tails = Tails(self._memory, links[some], self._width)
            times, stamps, *_ = unpacked = tails.unpack([COORDINATE, STAMP, *self._columns])
            own, _ = rows_of(tails.rows)
            chosen = (times >= starts[some][own]) & (times < ends[some][own]) & (stamps >> 1 < self._arrivals)
            found, firsts = np.unique(own[chosen], return_index=True)
            self._merge(windows[some][found], self._combine(unpacked[2:, chosen], firsts))
