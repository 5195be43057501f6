"""Splits and new names. They cut a member's time into eras, and each era is asked for by itself."""

import os
import re
import warnings
from fractions import Fraction
from itertools import groupby
from typing import Any, Iterable, Iterator, Mapping, NamedTuple, TypeAlias

import pandas as pd

from ..catalog import INSTANTS, Catalog, Category, Range
from ..errors import QueryError
from .lists import table_of
from .request import Action, Filter, Request
from .selection import Selection, values_of

Actions: TypeAlias = str | os.PathLike[str] | pd.DataFrame | None

COLUMNS = ["time", "member", "ratio", "becomes"]
# How programs write an empty field. NA and NAN are left out, since they are tickers.
BLANKS = {"NULL", "null", "None", "NaN", "nan", "N/A", "n/a", "#N/A", "-", "\\N"}
SHARES = r"(\d{1,18}(?:\.\d{1,18})?)"
RATIO = re.compile(rf"{SHARES}\s*:\s*{SHARES}")


def actions_of(given: Actions) -> list[Action]:
    """From a frame or a CSV file of time, member, ratio and becomes."""
    if given is None:
        return []
    frame = table_of(given, "actions")
    columns = set(frame.columns)
    if not (columns >= set(COLUMNS) or {"time", "member"} <= columns <= set(COLUMNS)):
        raise QueryError(f"actions have the columns time, member, ratio and becomes, unlike {', '.join(frame.columns)}")
    return [_action(*row) for row in frame.reindex(columns=COLUMNS, fill_value="").itertuples(index=False) if any(row)]


def _text(field: object) -> str:
    """A column of whole numbers with a gap in it has floats."""
    text = str(int(field) if isinstance(field, float) and field.is_integer() else field).strip()
    return "" if text in BLANKS else text


def _action(time: Any, *fields: object) -> Action:
    member, ratio, becomes = map(_text, fields)
    what = f"the action '{time},{member},{ratio},{becomes}'"
    if not (time and member and (ratio or becomes)):
        raise QueryError(f"{what} needs a time, a member, and a ratio or a new name")
    sides = RATIO.fullmatch(ratio or "1:1")
    if not sides or not all(map(Fraction, sides.groups())):
        raise QueryError(f"{what} needs its ratio as NEW:OLD, such as 10:1 for a split and 1:10 for a reverse one")
    return Action(time, member, Fraction(sides[1]) / Fraction(sides[2]), becomes or member)


class Era(NamedTuple):
    """A stored name's time between two of its actions, and what all later actions make of it."""

    name: str
    time: range
    ratio: Fraction
    latest: str


class Eras:
    """The eras that a request meets. Its conditions on the first category go by the latest names."""

    def __init__(self, catalog: Catalog, root: int, request: Request) -> None:
        categories = [d for d, dimension in enumerate(catalog.dimensions) if isinstance(dimension, Category)]
        if not (catalog.time and categories):
            raise QueryError("actions need a cube with time and with a category whose members they name")
        self.category = categories[0]
        self.has_splits = any(action.ratio != 1 for action in request.actions)
        self._name = catalog.dimensions[self.category].name
        selection = Selection(catalog, root, request)
        for dimension in (catalog.dimensions[d] for d in selection.dimensions if self.has_splits):
            if isinstance(dimension, Range):
                raise QueryError(f"the steps of {dimension.name} cannot be adjusted for a split")

        def split(conditions: Mapping[str, Filter]) -> tuple[list[set[object]], dict[str, Filter]]:
            own = [name for name in conditions if catalog.dimension(name) == self.category]
            others = {name: condition for name, condition in conditions.items() if name not in own}
            return [set(values_of(conditions[name])) for name in own], others

        (self._kept, where), (self._dropped, exclude) = split(request.where), split(request.exclude)
        self._request = request._replace(where=where, exclude=exclude, actions=())
        window = selection.time.window if selection.time else INSTANTS
        self._stored = catalog.members(root, self.category).numbers
        eras = _eras(catalog, root, request)
        alike = {name.casefold(): name for name in self._stored}
        for name in {*eras, *(action.becomes for action in request.actions)} - self._stored.keys():
            if near := alike.get(name.casefold()):
                warnings.warn(f"the actions name {name!r}, which the cube lacks; did you mean {near!r}?")
        renamings = [action for action in request.actions if action.becomes != action.member]
        taken = {action.becomes for action in renamings}
        self._old_names = {action.member: action.becomes for action in renamings if action.member not in taken}
        self.warn_of_old_names(name for names in (*self._kept, *self._dropped) for name in names)
        self.cut = {name for name in eras if name in self._stored and eras[name][-1].time.start > window.start}
        self.met = [
            era
            for name in sorted(self.cut)
            for era in eras[name]
            if self.keeps(era.latest) and era.time.start < window.stop and era.time.stop > window.start
        ]

    def warn_of_old_names(self, names: Iterable[object]) -> None:
        for name in sorted(self._old_names.keys() & names):
            new = self._old_names[name]
            warnings.warn(f"the actions count the earlier events of {name!r} under {new!r}, so ask by the latest name")

    def keeps(self, latest: str) -> bool:
        return all(latest in names for names in self._kept) and not any(latest in names for names in self._dropped)

    def parts(self) -> Iterator[tuple[Request, Era | None]]:
        """A request for all the members that no action cuts, and one for each era."""
        yield self._for({name for name in self._stored if self.keeps(name)} - self.cut), None
        for era in self.met:
            yield self._for({era.name})._replace(within=era.time), era

    def covering(self) -> Request:
        """One request that has all their events, and perhaps more."""
        return self._for({name for name in self._stored if self.keeps(name)} | {era.name for era in self.met})

    def _for(self, names: set[str]) -> Request:
        """With no condition, a roll-up can answer."""
        if len(names) == len(self._stored):
            return self._request
        return self._request._replace(where={**self._request.where, self._name: list(names)})


def _eras(catalog: Catalog, root: int, request: Request) -> dict[str, list[Era]]:
    """Goes back in time. An action takes only what is earlier than itself, so two members can swap names."""

    def instant(action: Action) -> int:
        time = Selection(catalog, root, Request((), {}, {}, action.time, None, None, [], None)).time
        assert time
        return time.window.start

    def unchanged(name: str) -> list[Era]:
        return [Era(name, INSTANTS, Fraction(1), name)]

    instants = {time: instant(action) for time, action in {each.time: each for each in request.actions}.items()}
    eras: dict[str, list[Era]] = {}
    latest_first = sorted(request.actions, key=lambda action: -instants[action.time])
    for time, group in groupby(latest_first, lambda action: instants[action.time]):
        before: dict[str, Era] = {}
        simultaneous = list(group)
        taken = {action.becomes for action in simultaneous if action.becomes != action.member}
        for _, member, ratio, becomes in simultaneous:
            if member == becomes and member in taken:
                raise QueryError(f"{member} has a split just when another takes its name; give it to the old name")
            if member in before:
                raise QueryError(f"{member} has two actions at one time; give its ratio and its new name in one")
            later = eras.get(becomes, unchanged(becomes))[0]
            before[member] = Era(member, range(INSTANTS.start, time), ratio * later.ratio, later.latest)
        for name, era in before.items():
            first, *rest = eras.get(name, unchanged(name))
            eras[name] = [era, first._replace(time=range(time, first.time.stop)), *rest]
    return eras
