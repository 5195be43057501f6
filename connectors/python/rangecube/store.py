"""The reader's protocol: which state is current, and whether what was read of it is true."""

import mmap
import os
import platform
import struct
import time
import weakref
from collections import Counter
from contextlib import ExitStack, suppress
from typing import Any, Callable, TypeVar

from crc32c import crc32c

from .errors import (
    CubeError,
    DamagedError,
    NeedsRecoveryError,
    ProcessorError,
    QueryError,
    ReplacedError,
    SnapshotExpiredError,
)
from .claim import is_served
from .headers import DATA_MAGIC, LIVE_MAGIC, State, cube_id, read_checkpoint
from .locks import GUESTS, READERS, SESSIONS, VERSIONS, Locks

T = TypeVar("T")

# Fields of the live file, as indexes of longs.
SEQUENCE, HORIZON, PIN_FLOOR, DATA_BYTES, STATES, SESSION, EPOCH = 8, 9, 10, 11, 12, 24, 30
LIVE_BYTES = 36864

# In the data file: where the epoch is, the end of the first checkpoint slot, and the first block's payload.
DATA_EPOCH, COMPARED_BYTES, FIRST_PAYLOAD = 64, 4224, 12304

# Python has no memory fences. These processors keep loads in order without them.
ORDERED_PROCESSORS = ("x86_64", "amd64")

GRANULE_SHIFT, HEADER_BYTES, MAX_GRANULES = 6, 16, 32769

COMPARE_SECONDS = 0.4
OPTIMISTIC_TRIES = 3
GUEST_WAIT_SECONDS = 0.1
DAMAGED_BLOCK = "a block of the data file is damaged; run `rangecube verify` on the cube"


class Overtaken(Exception):
    """The writer may have reused the blocks being read."""


class Store:
    """The blocks of one cube. Read them only inside `read`. Not thread-safe."""

    def __init__(self, directory: str) -> None:
        self._path = os.path.abspath(os.path.join(directory, "data"))
        self._ordered = platform.machine().lower() in ORDERED_PROCESSORS
        with ExitStack() as files:
            self._data_file = files.enter_context(open(self._path, "rb")).fileno()
            identity = cube_id(self._data_file, DATA_MAGIC)
            live_file = files.enter_context(open(os.path.join(directory, "live"), "rb")).fileno()
            if cube_id(live_file, LIVE_MAGIC) != identity:
                raise DamagedError("the data file and the live file belong to different cubes")
            if os.fstat(live_file).st_size < LIVE_BYTES:
                raise DamagedError("the live file is truncated; run `rangecube recover --repair` on the cube")
            self._sealed = read_checkpoint(self._data_file).state
            self._live_file = live_file
            self.data = mmap.mmap(self._data_file, COMPARED_BYTES, access=mmap.ACCESS_READ)
            self._epoch = self._stored_epoch()
            self._locks = Locks(live_file)
            self._locks.announce(READERS)
            live = files.enter_context(mmap.mmap(live_file, LIVE_BYTES, access=mmap.ACCESS_READ))
            self._live = files.enter_context(memoryview(live).cast("q"))
            self._attach_sequence = self._sequence = self._live[SEQUENCE]
            self._resting = self._resting_state()
            self._require_order()
            self._close_files = weakref.finalize(self, files.pop_all().close)
        self.version = 0
        # A bit for the first granule of each block that needs no further check. Pages take memory once they are used.
        self.checked = mmap.mmap(-1, self._sealed.data_bytes >> GRANULE_SHIFT + 3, mmap.MAP_PRIVATE)
        self._pins: Counter[int] = Counter()
        self.abandoned: list[tuple[State, int]] = []
        self._guest = False
        self._compared = time.monotonic()

    def close(self) -> None:
        # If an array still refers to the mapping, as one in a traceback can, the mapping goes with that array.
        with suppress(BufferError):
            self.data.close()
        self._close_files()

    def _resting_state(self) -> State | None:
        checkpoint = read_checkpoint(self._data_file)
        while not self._has_writer() and self._live[SEQUENCE] == self._attach_sequence:
            if checkpoint.closed:
                return checkpoint.state
            checkpoint, before = read_checkpoint(self._data_file), checkpoint
            if checkpoint == before:
                raise NeedsRecoveryError("the cube awaits recovery; run `rangecube recover` on it")
        # A change that bypasses the journal is checkpointed just before it is published.
        return self._sealed if self._live[STATES + self._attach_sequence % 2 * 2] < self._sealed.version else None

    def _has_writer(self) -> bool:
        session = SESSIONS + self._live[SESSION] % SESSIONS
        return self._locks.is_taken(session) or is_served(self._live, self._live_file)

    def _rests(self) -> bool:
        return self._resting is not None and self._live[SEQUENCE] == self._attach_sequence

    def _require_order(self) -> None:
        if not self._ordered and not self._rests():
            raise ProcessorError(
                f"a writer has opened the cube, and on {platform.machine()} Python cannot read beside one safely; "
                "open it again once the writer has closed it, or read a backup"
            )

    def _stored_epoch(self) -> int:
        return int.from_bytes(self.data[DATA_EPOCH:DATA_EPOCH + 4], "little")

    def _require_same_files(self) -> None:
        if time.monotonic() - self._compared > COMPARE_SECONDS:
            before = self.data[:COMPARED_BYTES]
            with suppress(FileNotFoundError), open(self._path, "rb") as named:
                if named.read(COMPARED_BYTES) != before == self.data[:COMPARED_BYTES]:
                    raise ReplacedError("the cube's data file was replaced; open it again")
            self._compared = time.monotonic()
        epoch = self._stored_epoch()
        if epoch != self._epoch and epoch > self._live[EPOCH]:
            raise ReplacedError("the cube's live file was replaced; open it again")

    def _refresh(self) -> State:
        """Moves to the newest state."""
        while True:
            self._sequence = self._live[SEQUENCE]
            at = STATES + self._sequence % 2 * 2
            state = State(self._live[at], self._live[at + 1], self._live[DATA_BYTES])
            if self._live[SEQUENCE] == self._sequence:
                break
        self._require_order()
        if self._resting and self._sequence == self._attach_sequence:
            state = self._resting
        if state.data_bytes > len(self.data):
            if os.fstat(self._data_file).st_size < state.data_bytes:
                raise DamagedError("the data file is truncated")
            self.data = mmap.mmap(self._data_file, state.data_bytes, access=mmap.ACCESS_READ)
            # Otherwise each cold page brings in the device's whole read-ahead, which may be megabytes.
            self.data.madvise(mmap.MADV_RANDOM)
        self.version = state.version
        return state

    def _is_intact(self) -> bool:
        return (
            self._live[SEQUENCE] == self._sequence
            or self._live[HORIZON] <= self.version
            or (self.version in self._pins and self._live[PIN_FLOOR] <= self.version)
        )

    def check(self) -> None:
        """Raises unless all that was read so far is true. Loops call it, so that garbage cannot keep them going."""
        self._require_same_files()
        self._require_order()
        if not self._is_intact():
            raise Overtaken

    def read(self, reader: Callable[[int], T]) -> T:
        """Calls a function of the root on the newest state, again if the writer overtakes it."""
        for _ in range(OPTIMISTIC_TRIES):
            with suppress(Overtaken):
                return self._validated(reader, self._refresh().root)
        pinned = self.pin()
        try:
            return self.read_pinned(reader, pinned)
        finally:
            self.unpin(pinned)

    def read_pinned(self, reader: Callable[[int], T], pinned: tuple[State, int]) -> T:
        state, self._sequence = pinned
        self.version = state.version
        try:
            return self._validated(reader, state.root)
        except Overtaken:
            raise SnapshotExpiredError("the read held back more space than the writer allows") from None

    def _validated(self, reader: Callable[[int], T], root: int) -> T:
        try:
            self.require_block(root)
            return reader(root)
        except (CubeError, QueryError):
            raise
        except (LookupError, ValueError, ArithmeticError, RecursionError, struct.error) as error:
            raise DamagedError(DAMAGED_BLOCK) from error
        finally:
            # Garbage may raise anything, and then this takes its place.
            self.check()

    def pin(self) -> tuple[State, int]:
        """Holds the newest state, and returns it with its sequence."""
        if not self._guest:
            self._locks.announce(GUESTS)
            time.sleep(GUEST_WAIT_SECONDS)
            self._guest = True
        while True:
            state = self._refresh()
            if state.version not in self._pins:
                if not self._locks.share(VERSIONS + state.version):
                    continue
                if not self._is_intact():
                    self._locks.release(VERSIONS + state.version)
                    continue
            self._pins[state.version] += 1
            return state, self._sequence

    def unpin(self, pinned: tuple[State, int]) -> None:
        version = pinned[0].version
        self._pins[version] -= 1
        if not self._pins[version]:
            del self._pins[version]
            self._locks.release(VERSIONS + version)

    def unpin_abandoned(self) -> None:
        while self.abandoned:
            self.unpin(self.abandoned.pop())

    def require_block(self, ref: int) -> int:
        """Returns a stored reference, which must pass through here before its block is used, or raises on damage."""
        if ref < FIRST_PAYLOAD:
            raise DamagedError(DAMAGED_BLOCK)
        byte, bit = divmod(ref >> GRANULE_SHIFT, 8)
        if byte < len(self.checked) and not self.checked[byte] >> bit & 1:
            stored, granules, born = struct.unpack("<IIq", self.raw(ref - HEADER_BYTES, HEADER_BYTES))
            if not self.lacks_checksum(born) and (
                not 0 < granules <= MAX_GRANULES
                or crc32c(self.raw(ref - HEADER_BYTES + 4, (granules << GRANULE_SHIFT) - 4)) != stored
            ):
                raise DamagedError(DAMAGED_BLOCK)
            self.checked[byte] |= 1 << bit
        return ref

    def lacks_checksum(self, born: Any) -> Any:
        """A block that was born after the checkpoint has none yet. This takes a version, or an array of them."""
        return (born > self._sealed.version) & (born <= self.version)

    def raw(self, position: int, length: int) -> bytes:
        if not 0 <= position <= position + length <= len(self.data):
            raise DamagedError(DAMAGED_BLOCK)
        return self.data[position:position + length]

    def longs(self, ref: int, index: int, count: int) -> tuple[int, ...]:
        return struct.unpack(f"<{count}q", self.raw(ref + 8 * index, 8 * count))

    def long(self, ref: int, index: int) -> int:
        return int.from_bytes(self.raw(ref + 8 * index, 8), "little", signed=True)
