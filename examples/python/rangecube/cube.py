"""From a root to an answer: the catalog, coordinates, and the directory of a cuboid."""

import math
import struct
from datetime import date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from fractions import Fraction
from io import BytesIO
from typing import Iterator, Mapping, Sequence
from zoneinfo import ZoneInfo

from .lanes import Lanes, key
from .series import OPEN, Box, Series, Sums, clip, ones
from .store import NEWEST_FORMAT, CubeError, Store
from .timeline import ENTRY_LONGS, Timeline

Number = Decimal | int
Condition = str | tuple[datetime, datetime] | tuple[Number, Number]

# Longs of the root.
SCHEMA, PLAN, PLAN_GENERATION, ARRIVALS, ZONE = 0, 1, 3, 5, 10
DICTIONARIES_BY_FORMAT = {1: 10, 2: 18}

UNIX_EPOCH = datetime.fromtimestamp(0, timezone.utc)
EPOCH_COORDINATE = 85_404_203_280_000
QUARTER_HOUR_MILLIS = 900_000
BLOB_CHUNK_BYTES = 65536


def signed(lane: int) -> int:
    return (lane + 2**63) % 2**64 - 2**63


def zone_of(name: str) -> tzinfo:
    offset = name.removeprefix("UTC").removeprefix("GMT") or "Z"
    fixed = datetime.strptime(offset, "%z").tzinfo if offset == "Z" or offset[0] in "+-" else None
    return fixed or ZoneInfo(name)


class Cube:
    """A cube opened for reading. Not thread-safe."""

    def __init__(self, directory: str) -> None:
        self._store = Store(directory)
        schema = self._store.read(lambda root: self._rows(root, SCHEMA))
        self._dimensions = [row for row in schema if row[0] in ("time", "category", "range")]
        self._names = ["time" if row[0] == "time" else key(row[1]) for row in self._dimensions]
        self._lanes = Lanes(schema)
        self._members: list[dict[str, int]] = [{} for _ in self._names]

    def __enter__(self) -> "Cube":
        return self

    def __exit__(self, *_: object) -> None:
        self._store.close()

    def kind(self, dimension: str) -> str:
        """One of time, category and range."""
        return self._dimensions[self._dimension(dimension)][0]

    def sums(self, measures: Sequence[str], where: Mapping[str, Condition] | None = None) -> list[Decimal]:
        """Exact values of count and sum measures, all from the newest state.

        A condition is a member, two numbers that are both included, or two starts of buckets with the end excluded.
        """
        for name in measures:
            if key(name) not in self._lanes.totals:
                raise ValueError(f"{name} is not a count or a sum; the cube has {', '.join(self._lanes.totals)}")
        conditions = {self._dimension(name): condition for name, condition in (where or {}).items()}
        cell = self._store.read(lambda root: self._sum(root, conditions))
        results = []
        for lane, wide, decimals in (self._lanes.totals[key(name)] for name in measures):
            unscaled = sum(signed(cell[lane + limb]) << 22 * limb for limb in range(4 if wide else 1))
            results.append(Decimal(f"{unscaled}e-{decimals}"))
        return results

    def _dimension(self, name: str) -> int:
        if key(name) not in self._names:
            raise ValueError(f"there is no dimension {name}; the cube has {', '.join(self._names)}")
        return self._names.index(key(name))

    def _format(self, root: int) -> int:
        stored = 1 + (self._store.long(root, PLAN_GENERATION) >> 48)
        if stored > NEWEST_FORMAT:
            raise CubeError("the cube's format is too new")
        return stored

    def _sum(self, root: int, conditions: dict[int, Condition]) -> Sums:
        stored_format = self._format(root)
        plan = [row for row in self._rows(root, PLAN) if row[0] != "FORMAT"]
        cuboids = [{self._dimension(name): int(size) for name, size in zip(row[1::2], row[2::2])} for row in plan]
        _, chosen = min((len(kept), i) for i, kept in enumerate(cuboids) if conditions.keys() <= kept.keys())
        sizes = dict(sorted(cuboids[chosen].items()))
        sides = {d: self._side(root, d, conditions[d]) if d in conditions else range(self._extent(d)) for d in sizes}
        axes = [d for d in sizes if sizes[d]]
        extents, block_sizes = [self._extent(d) for d in axes], [sizes[d] for d in axes]
        series = Series(self._store, self._lanes, plan[chosen][0], extents, block_sizes)
        parts, entry_longs = series.parts, series.entry_longs
        if plan[chosen][0] == "TIMELINE" and stored_format > 1:
            parts, entry_longs = Timeline(self._store, self._lanes, self._store.long(root, ARRIVALS)).parts, ENTRY_LONGS
        directories = DICTIONARIES_BY_FORMAT[stored_format] + 2 * (len(self._names) + 1 + self._lanes.terms)
        directory = self._store.long(root, directories + chosen)
        passive = [sides[d] for d in sizes if not sizes[d]] or [range(1)]
        cell = [0] * self._lanes.sums
        for entry in self._entries(directory, passive, entry_longs):
            for part in parts(entry, [sides[d] for d in axes]):
                cell = [a + b for a, b in zip(cell, part)]
        return cell

    def _entries(self, trie: int, box: Box, entry_longs: int) -> Iterator[int]:
        if len(box) == 1:
            yield from self._values(trie, box[0], entry_longs)
        else:
            for value in self._values(trie, box[0], 1):
                yield from self._entries(self._store.long(value, 0), box[1:], entry_longs)

    def _values(self, node: int, keys: range, value_longs: int) -> Iterator[int]:
        """The positions of a trie's values for a range of keys, in order."""
        if not node:
            return
        bitmap, prefix = self._store.longs(node, 0, 2)
        self._store.check()
        shift = prefix & 63
        for child in range(64):
            first = prefix - shift + (child << shift)
            if bitmap >> child & 1 and clip(keys, first, first + (1 << shift)):
                rank = ones(bitmap & ((1 << child) - 1))
                if shift:
                    yield from self._values(self._store.long(node, 2 + rank), keys, value_longs)
                else:
                    yield node + 8 * (2 + rank * value_longs)

    def _extent(self, dimension: int) -> int:
        row = self._dimensions[dimension]
        return (Fraction(row[4]) - Fraction(row[3])) // Fraction(row[2]) + 1 if row[0] == "range" else OPEN

    def _side(self, root: int, dimension: int, condition: Condition) -> range:
        row = self._dimensions[dimension]
        match row[0], condition:
            case "category", str(member):
                number = self._load_members(root, dimension).get(member)
                return range(0) if number is None else range(number, number + 1)
            case "time", (datetime() as start, datetime() as end):
                return range(self._time_coordinate(root, start), self._time_coordinate(root, end))
            case "range", (Decimal() | int() as low, Decimal() | int() as high):
                first, last = ((Fraction(x) - Fraction(row[3])) / Fraction(row[2]) for x in (low, high))
                return clip(range(math.ceil(first), math.floor(last) + 1), 0, self._extent(dimension))
        raise ValueError(f"{condition} is no condition on the {row[0]} dimension {self._names[dimension]}")

    def _zone_at(self, root: int, instant: datetime) -> tzinfo:
        if self._format(root) == 1:
            return zone_of(self._dimensions[0][2])
        rules = self._blob(self._store.long(root, ZONE))
        spans = struct.iter_unpack("<qi", rules[12 + int.from_bytes(rules[8:12], "little"):])
        nanos = (instant - UNIX_EPOCH) // timedelta(microseconds=1) * 1000
        return timezone(timedelta(seconds=max(span for span in spans if span[0] <= nanos)[1]))

    def _time_coordinate(self, root: int, start: datetime) -> int:
        millis = self._dimensions[0][1]
        bucket = timedelta(milliseconds=int(millis))
        if start.tzinfo is None:
            raise ValueError(f"{start} needs a time zone")
        wall = start.astimezone(self._zone_at(root, start)).replace(tzinfo=None)
        day = date(1970, 1, 1) if bucket.days else wall.date()
        steps, rest = divmod(wall - datetime(day.year, day.month, day.day), bucket)
        if rest:
            raise ValueError(f"{start} lies inside a bucket of {bucket}")
        if not bucket.days:
            unit = timedelta(milliseconds=math.gcd(int(millis), QUARTER_HOUR_MILLIS))
            steps = (start - UNIX_EPOCH) // unit
        return EPOCH_COORDINATE + steps

    def _load_members(self, root: int, dimension: int) -> dict[str, int]:
        """Names are only ever added, so those of earlier states are kept."""
        known = self._members[dimension]
        size, trie = self._store.longs(root, DICTIONARIES_BY_FORMAT[self._format(root)] + 2 * dimension, 2)
        for value in self._values(trie, range(len(known), size), 1):
            known[self._blob(self._store.long(value, 0)).decode()] = len(known)
        return known

    def _blob(self, block: int) -> bytes:
        chunks = []
        while True:
            remaining, following = self._store.longs(block, 0, 2)
            chunks.append(self._store.raw(block + 16, min(remaining, BLOB_CHUNK_BYTES)))
            self._store.check()
            if not following:
                return b"".join(chunks)
            block = following

    def _rows(self, root: int, field: int) -> list[list[str]]:
        text = BytesIO(self._blob(self._store.long(root, field)))
        rows = []
        while fields := int.from_bytes(text.read(4), "little"):
            rows.append([text.read(int.from_bytes(text.read(4), "little")).decode() for _ in range(fields)])
        return rows
