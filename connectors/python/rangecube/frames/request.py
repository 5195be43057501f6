"""The arguments of a query, as they were given."""

from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Iterable, Iterator, Mapping, NamedTuple, Sequence

import numpy as np

from ..catalog import INSTANTS
from ..errors import QueryError

if TYPE_CHECKING:
    from .sessions import Calendar

Moment = date | np.datetime64 | str
TimeOfDay = time | str
Hours = tuple[TimeOfDay, TimeOfDay] | Sequence[tuple[TimeOfDay, TimeOfDay]]
Value = str | Decimal | float
Filter = Value | Iterable[Value] | tuple[Moment | None, Moment | None] | tuple[Value | None, Value | None]


class Action(NamedTuple):
    time: Moment
    member: str
    ratio: Fraction
    becomes: str


class Request(NamedTuple):
    measures: Sequence[str]
    where: Mapping[str, Filter]
    exclude: Mapping[str, Filter]
    start: Moment | None
    end: Moment | None
    hours: Hours | None
    by: list[str]
    origin: TimeOfDay | None
    actions: Sequence[Action] = ()
    within: range = INSTANTS
    sessions: "Calendar | None" = None
    # The categories of which each window names one member.
    on: Sequence[str] = ()


def repeatable(conditions: Mapping[str, Filter] | None) -> dict[str, Filter]:
    """A query starts again if the writer overtakes it, so an iterator becomes a list."""
    if conditions is not None and not isinstance(conditions, Mapping):
        raise QueryError(f'conditions are a dictionary, such as {{"symbol": "SPY"}}, unlike {conditions!r}')
    return {name: list(given) if isinstance(given, Iterator) else given for name, given in (conditions or {}).items()}
