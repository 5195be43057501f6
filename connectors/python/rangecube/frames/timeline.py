"""Timelines from format 2 on: those of cells, and the series of events."""

import numpy as np

from ..catalog import EPOCH_COORDINATE, EVENT_SERIES, INSTANTS, OPEN
from ..lanes import wrapped
from ..layouts import CELLS, COORDINATE, FIRST_INPUT, OFFSET, ROOT_LINK, STAMP, TAIL_LINK
from . import events
from .arrays import Longs, chunks, longs, rows_of, starts_of_runs
from .nodes import Branches, Tables, extreme_columns, kinds_of
from .prefixes import PrefixReader
from .scan import Scan
from .walk import Walk, sort

# The sums of up to so many series are found sooner one by one than with arrays.
FEW_SERIES = 4


class Timelines:
    def __init__(self, walk: Walk, arrivals: int) -> None:
        self._walk = walk
        self._scan = Scan(walk.catalog, walk.cuboid, walk.axes, walk.memory, arrivals)
        self._in_instants = walk.cuboid.layout == EVENT_SERIES
        time = walk.catalog.time
        self._unit = time.unit if time and walk.cuboid.axes else 0
        self._columns = extreme_columns(walk.lanes, walk.wanted.selectors)

    def add(self, entries: Longs) -> None:
        walk, time = self._walk, self._scan.time
        only_sums = walk.wanted.adds == len(walk.wanted.row) and not self._scan.needs_every_event
        sides = time.intervals if time else [INSTANTS if self._in_instants else range(OPEN)]
        # A leaf at an edge is read for all the intervals, so two of them would count it twice.
        if only_sums and len(entries) <= FEW_SERIES and len(sides) == 1 and (not time or time.is_one_group()):
            for series, entry in enumerate(entries.tolist()):
                self._add_prefixes(series, entry, sides[0])
            return
        links = walk.memory.longs(entries, longs([[ROOT_LINK], [TAIL_LINK]]))
        used = links.nonzero()
        self._visit(used[1], links[used])

    def _add_prefixes(self, series: int, entry: int, side: range) -> None:
        reader = PrefixReader(self._walk.memory.store, self._walk.lanes.sums)
        if parts := list(reader.parts(entry, side)):
            sums = [[wrapped(sum(part[lane] for part in parts))] for lane in self._walk.wanted.row]
            self._walk.add(longs([series]), {}, longs(sums))
        if reader.leaves:
            self._visit(np.full(len(reader.leaves), series), longs(reader.leaves))

    def _visit(self, all_series: Longs, all_links: Longs) -> None:
        for chunk in chunks(len(all_links)):
            series, links = all_series[chunk], all_links[chunk]
            kinds = kinds_of(links)
            above = kinds > CELLS
            if above.any():
                # The leaves wait for those below the branches, so that all are unpacked together.
                below_series, below = self._open_branches(series[above], links[above])
                self._visit(np.concatenate((series[~above], below_series)), np.concatenate((links[~above], below)))
                continue
            for add, chosen in ((self._add_cells, kinds == CELLS), (self._add_events, kinds != CELLS)):
                if chosen.any():
                    add(series[chosen], links[chosen])

    def _open_branches(self, series: Longs, links: Longs) -> tuple[Longs, Longs]:
        """Adds the children that lie in one group, and returns those that are cut."""
        walk, rows = self._walk, Branches(self._walk.memory, links, self._walk.lanes)
        whole, groups, cut = sort(walk.axes, walk.cuboid.axes[:1], rows.firsts[None], rows.lasts[None])
        if self._scan.needs_every_event:
            cut = np.concatenate((whole, cut))
        elif len(whole):
            values = walk.wanted.minus(*rows.prefixes(whole, walk.wanted.sums))
            if len(self._columns):
                values = np.concatenate((values, rows.extremes(whole, self._columns)))
            walk.add(series[rows.node[whole]], groups, values)
        return series[rows.node[cut]], rows.children(cut)

    def _add_cells(self, series: Longs, links: Longs) -> None:
        walk, wanted = self._walk, self._walk.wanted
        tables = Tables(walk.memory, links, 1 + walk.lanes.count)
        table, row = rows_of(tables.rows)
        stored = tables.unpack([COORDINATE, *(1 + lane for lane in wanted.row)])
        coordinates, sums = stored[:1], stored[1:1 + len(wanted.sums)]
        sums[:, 1:] = wanted.minus(sums[:, 1:], sums[:, :-1] * (row[1:] > 0))
        whole, groups, _ = walk.sort(coordinates, coordinates)
        walk.add(series[table[whole]], groups, stored[1:, whole])

    def _add_events(self, series: Longs, links: Longs) -> None:
        walk = self._walk
        inputs = {number: FIRST_INPUT + number for number in events.inputs_of(walk.wanted)}
        time = [COORDINATE] if self._in_instants else [COORDINATE, OFFSET]
        for own, groups, columns in self._scan.rows(links, series, [*time, STAMP, *inputs.values()]):
            times = columns[COORDINATE]
            if not self._in_instants:
                times = columns[OFFSET] + (times - EPOCH_COORDINATE) * self._unit
            values = {number: columns[column] for number, column in inputs.items()}
            # Neighbours are mostly in one group, so they are combined at once.
            starts = starts_of_runs([own, *groups.values()])
            lanes = walk.wanted.combine(events.lanes_of(walk.wanted, values, times, columns[STAMP]), starts)
            walk.add(own[starts], {d: group[starts] for d, group in groups.items()}, lanes)
