"""What a root says about a cube: its dimensions, its cuboids, the names of members and the rules of its zone."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from . import blocks
from .errors import QueryError
from .expressions import key
from .headers import require_known
from .lanes import Lanes
from .names import Dictionary
from .store import Store
from .zone import Rules, stored_rules, system_rules

# Longs of the root.
SCHEMA, PLAN, PLAN_GENERATION, ARRIVALS, TIME_IN_USE, ZONE, ZONE_HASH, SERIES, STALE = 0, 1, 3, 5, 6, 10, 11, 12, 14
DICTIONARIES_BY_FORMAT = {1: 10, 2: 18, 3: 18}

# The extent of time and of a category.
OPEN = 1 << 62
EPOCH_COORDINATE = 85_404_203_280_000
DAY = 86_400 * 10**9

# The instants that an event may have are the years from 1680 to before 2260.
INSTANTS = range(-105_920 * DAY, 105_920 * DAY)

# The layout of the cuboid that stands for the series of events. No plan names it.
EVENT_SERIES = "EVENT_SERIES"


@dataclass(frozen=True)
class Time:
    name: str
    bucket: int
    zone: str

    @property
    def unit(self) -> int:
        """The nanoseconds from one coordinate to the next."""
        return self.bucket if self.bucket >= DAY else math.gcd(self.bucket, DAY // 96)

    def coordinate_at_edge(self, instant: int, rules: Rules) -> int | None:
        """The coordinate of an instant, if the wall clock then shows the start of a bucket."""
        wall = instant + rules.offset_at(instant)
        days = self.bucket >= DAY
        if (wall if days else wall % DAY) % self.bucket:
            return None
        return EPOCH_COORDINATE + (wall if days else instant) // self.unit


@dataclass(frozen=True)
class Category:
    name: str


@dataclass(frozen=True)
class Range:
    name: str
    step: Decimal
    min: Decimal
    max: Decimal

    def place(self, number: Decimal | int) -> Fraction:
        """A number's distance from the minimum, in steps."""
        return (Fraction(number) - Fraction(self.min)) / Fraction(self.step)


Dimension = Time | Category | Range


class Cuboid(NamedTuple):
    """The block sizes are by dimension in the schema's order, and 0 where one is passive."""

    number: int
    layout: str
    block_sizes: dict[int, int]

    @property
    def axes(self) -> list[int]:
        return [dimension for dimension, size in self.block_sizes.items() if size]

    @property
    def passive(self) -> list[int]:
        return [dimension for dimension, size in self.block_sizes.items() if not size]


def dimension_of(row: list[str]) -> Dimension:
    if row[0] == "time":
        return Time("time", int(row[1]) * 10**6, row[2])
    return Category(row[1]) if row[0] == "category" else Range(row[1], *map(Decimal, row[2:5]))


class Catalog:
    """Whatever it keeps from one read to the next was checked when it was read. Not thread-safe."""

    def __init__(self, store: Store, root: int) -> None:
        self.store = store
        self.format(root)
        schema = blocks.rows(store, store.long(root, SCHEMA))
        self.dimensions = [dimension_of(row) for row in schema if row[0] in ("time", "category", "range")]
        self.extents = [math.floor(d.place(d.max)) + 1 if isinstance(d, Range) else OPEN for d in self.dimensions]
        self.time = self.dimensions[0] if isinstance(self.dimensions[0], Time) else None
        self.lanes = Lanes(schema)
        self.keeps_events = schema[-1][0] == "events"
        # The first category has a series for each member, and the other dimensions are columns of its events.
        first = [d for d, dimension in enumerate(self.dimensions) if isinstance(dimension, Category)][:1]
        self.series = Cuboid(-1, EVENT_SERIES, {d: int(d not in first) for d in range(len(self.dimensions))})
        self._numbers = {key(dimension.name): number for number, dimension in enumerate(self.dimensions)}
        self._members: dict[int, Dictionary] = {}
        self._plan: tuple[int, list[Cuboid]] | None = None
        self._rules: tuple[int, Rules] | None = None

    def dimension(self, name: str) -> int:
        if key(name) not in self._numbers:
            raise QueryError(f"there is no dimension {name}; the cube has {', '.join(self._numbers)}")
        return self._numbers[key(name)]

    def format(self, root: int) -> int:
        return require_known(1 + (self.store.long(root, PLAN_GENERATION) >> 48))

    def arrivals(self, root: int) -> int:
        return self.store.long(root, ARRIVALS)

    def buckets_in_use(self, root: int) -> range:
        return range(*self.store.longs(root, TIME_IN_USE, 2))

    def has_series(self, root: int) -> bool:
        """Format 2 has its events in a log, which this package does not read."""
        return self.keeps_events and self.format(root) >= 3

    def cuboids(self, root: int) -> list[Cuboid]:
        """Those that have cells, and then the series of events if they run along time."""
        generation = self.store.long(root, PLAN_GENERATION)
        if self._plan is None or self._plan[0] != generation:
            plan = [row for row in blocks.rows(self.store, self.store.long(root, PLAN)) if row[0] != "FORMAT"]
            cuboids = [
                Cuboid(number, row[0], dict(sorted(zip(map(self.dimension, row[1::2]), map(int, row[2::2])))))
                for number, row in enumerate(plan)
            ]
            if self.time and self.has_series(root):
                cuboids = [c for c in cuboids if c.layout != "TIMELINE" or not c.axes or self._rolls_up_series(c)]
                cuboids.append(self.series)
            self._plan = generation, cuboids
        return self._plan[1]

    def _rolls_up_series(self, cuboid: Cuboid) -> bool:
        return any(d not in cuboid.block_sizes for d in self.series.passive)

    def has_stale_extremes(self, root: int, cuboid: Cuboid, buckets: range) -> bool:
        """Whether a cuboid may still have, in some buckets, the extreme of an event that is gone."""
        if not (self.time and 0 in cuboid.block_sizes and self._rolls_up_series(cuboid) and self.has_series(root)):
            return False
        return any(blocks.trie_items(self.store, self.store.long(root, STALE), buckets, 1))

    def directory(self, root: int, cuboid: Cuboid) -> int:
        if cuboid.layout == EVENT_SERIES:
            return self.store.long(root, SERIES)
        first = DICTIONARIES_BY_FORMAT[self.format(root)] + 2 * (len(self.dimensions) + 1 + len(self.lanes.terms))
        return self.store.long(root, first + cuboid.number)

    def _dictionary(self, root: int, dimension: int) -> tuple[int, ...]:
        return self.store.longs(root, DICTIONARIES_BY_FORMAT[self.format(root)] + 2 * dimension, 2)

    def member_count(self, root: int, dimension: int) -> int:
        return self._dictionary(root, dimension)[0] % (1 << 32)

    def members(self, root: int, dimension: int) -> Dictionary:
        """A category's names. It may have some that only later states have."""
        stored, trie = self._dictionary(root, dimension)
        edition, size = divmod(stored, 1 << 32)
        if dimension in self._members and self._members[dimension].edition == edition:
            self._members[dimension].follow(trie, size)
        else:
            self._members[dimension] = Dictionary(self.store, edition, trie, size)
        return self._members[dimension]

    def rules(self, root: int, time: Time) -> Rules:
        if self.format(root) == 1:
            return system_rules(time.zone)
        digest = self.store.long(root, ZONE_HASH)
        if self._rules is None or self._rules[0] != digest:
            self._rules = digest, stored_rules(blocks.blob(self.store, self.store.long(root, ZONE)))
        return self._rules[1]
