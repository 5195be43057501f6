"""The lanes that a query wants, and their combination by group."""

from typing import Any, Iterable, Sequence

import numpy as np
from numpy.typing import DTypeLike

from ..lanes import NONE, Lanes, Measure
from .arrays import MOST_POINTS, Flags, Longs, longs, starts_of_runs


class Wanted:
    """Values are matrices with a row for each wanted lane, in a cell's order. The first row counts the events."""

    def __init__(self, lanes: Lanes, measures: Sequence[Measure]) -> None:
        terms = {term.lane: term for measure in measures for term in (lanes.terms[0], *measure.terms)}
        selectors = {measure.selector.lane: measure.selector for measure in measures if measure.selector}
        self.terms = [terms[lane] for lane in sorted(terms)]
        self.selectors = [selectors[lane] for lane in sorted(selectors)]
        sums = [term.lane + part for term in self.terms for part in range(term.width)]
        extremes = [selector.lane + part for selector in self.selectors for part in range(selector.width)]
        self.row = {lane: row for row, lane in enumerate(sums + extremes)}
        self.sums, self.extremes = longs(sums), longs(extremes)
        self.adds = sum(term.width for term in self.terms if term.kind != "xor")
        self.only_lasts = all(each.selector and each.selector.width > 1 and each.selector.sign > 0 for each in measures)

    def minus(self, sums: Longs, others: Longs) -> Longs:
        difference: Longs = sums - others
        if self.adds < len(sums):
            difference[self.adds:] = sums[self.adds:] ^ others[self.adds:]
        return difference

    def empty(self) -> Longs:
        return longs([[0]] * len(self.sums) + [[NONE]] * len(self.extremes))

    def lacks_extremes(self, values: Longs) -> Flags:
        lacking: Flags = (values[[self.row[selector.lane] for selector in self.selectors]] == NONE).any(axis=0)
        return lacking

    def merge(self, values: Longs, others: Longs) -> Longs:
        """Combines each column with the same one of others."""
        merged: Longs = values + others
        merged[self.adds:len(self.sums)] = values[self.adds:len(self.sums)] ^ others[self.adds:len(self.sums)]
        for selector in self.selectors:
            first = self.row[selector.lane]
            own, other = values[first:first + selector.width], others[first:first + selector.width]
            wins = other[0] > own[0]
            if selector.width > 1:
                wins |= (other[0] == own[0]) & (other[1] > own[1])
            merged[first:first + selector.width] = np.where(wins, other, own)
        return merged

    def combine(self, values: Iterable[Longs], starts: Longs, kind: DTypeLike = np.int64) -> Longs:
        """Combines the runs that begin at some starts. It takes one lane at a time, so they need not all exist."""
        lanes = iter(values)
        combined = np.empty((len(self.row), len(starts)), kind)
        for row in range(len(self.sums)):
            operation: Any = np.add if row < self.adds else np.bitwise_xor
            operation.reduceat(next(lanes), starts, out=combined[row])
        for selector in self.selectors:
            # Each of its lanes is the largest among the places that have won so far.
            first, keys, runs = self.row[selector.lane], next(lanes), starts
            np.maximum.reduceat(keys, runs, out=combined[first])
            winners: Longs | None = None
            for row in range(first + 1, first + selector.width):
                won = (keys == combined[row - 1].repeat(np.append(runs[1:], len(keys)) - runs)).nonzero()[0]
                winners, runs = won if winners is None else winners[won], won.searchsorted(runs)
                keys = next(lanes)[winners]
                np.maximum.reduceat(keys, runs, out=combined[row])
        return combined


class Totals:
    """Collects values under their groups, which have a row for each grouping. Its memory follows the groups."""

    def __init__(self, wanted: Wanted, groupings: int) -> None:
        self._wanted = wanted
        self._groups = [np.empty((groupings, 0 if groupings else 1), np.int64)]
        self._values = [wanted.empty()[:, :self._groups[0].shape[1]]]
        self._room = MOST_POINTS

    def add(self, groups: Longs, values: Longs) -> None:
        self._groups.append(groups)
        self._values.append(values)
        self._room -= values.shape[1]
        if self._room < 0:
            groups, values = self.result()
            self._groups, self._values, self._room = [groups], [values], MOST_POINTS + values.shape[1]

    def result(self) -> tuple[Longs, Longs]:
        """The groups that have events, in order, and their values. With no grouping there is always one."""
        groups, values = np.concatenate(self._groups, axis=1), np.concatenate(self._values, axis=1)
        if not len(groups):
            return groups[:, :1], self._wanted.combine(values, longs([0]), values.dtype)
        if not groups.size:
            return groups, values
        order = np.lexsort(groups[::-1])
        groups = groups[:, order]
        starts = starts_of_runs(groups)
        values = self._wanted.combine(values[:, order], starts, values.dtype)
        used = values[0] != 0
        return groups[:, starts[used]], values[:, used]
