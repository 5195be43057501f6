"""The files and the reader's protocol: which state is current, and whether what was read of it is true."""

import fcntl
import mmap
import os
import struct
import time
from contextlib import ExitStack, suppress
from typing import Callable, NamedTuple, TypeVar

T = TypeVar("T")

# Fields of the live file, as indexes of longs.
SEQUENCE, HORIZON, PIN_FLOOR, DATA_BYTES, STATES, SESSION, EPOCH = 8, 9, 10, 11, 12, 24, 30
LIVE_BYTES = 36864

# Its locked bytes.
READERS, GUESTS, SESSIONS, VERSIONS = 0, 2, 1 << 40, 1 << 41

# In the data file: where the epoch is, and the end of the first checkpoint slot.
DATA_EPOCH, COMPARED_BYTES = 64, 4224

NEWEST_FORMAT = 2
COMPARE_SECONDS = 0.4
OPTIMISTIC_TRIES = 3
GUEST_WAIT_SECONDS = 0.1


class CubeError(Exception):
    """The cube cannot be read as it is."""


class Overtaken(Exception):
    """The writer may have reused the blocks being read."""


class State(NamedTuple):
    version: int
    root: int
    data_bytes: int


class Checkpoint(NamedTuple):
    generation: int
    state: State
    closed: bool


def is_sealed(structure: bytes) -> bool:
    """Whether the last four bytes are the CRC-32C of the rest."""
    crc = 0xFFFFFFFF
    for byte in structure[:-4]:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    return crc ^ 0xFFFFFFFF == int.from_bytes(structure[-4:], "little")


class Store:
    """The blocks of one cube. Read them only inside `read`. Not thread-safe."""

    def __init__(self, directory: str) -> None:
        self._path = os.path.abspath(os.path.join(directory, "data"))
        with ExitStack() as files:
            self._data_file = files.enter_context(open(self._path, "rb")).fileno()
            self._live_file = files.enter_context(open(os.path.join(directory, "live"), "rb")).fileno()
            if self._cube_id(self._data_file, b"RCUBEDAT") != self._cube_id(self._live_file, b"RCUBELIV"):
                raise CubeError("the data file and the live file belong to different cubes")
            self._checkpoint()
            self._data = mmap.mmap(self._data_file, COMPARED_BYTES, access=mmap.ACCESS_READ)
            self._epoch = self._stored_epoch()
            self._announce(READERS)
            live = files.enter_context(mmap.mmap(self._live_file, LIVE_BYTES, access=mmap.ACCESS_READ))
            self._live = files.enter_context(memoryview(live).cast("q"))
            self._attach_sequence = self._live[SEQUENCE]
            self._resting = self._resting_state()
            self._files = files.pop_all()
        self._sequence = self._version = 0
        self._pinned = self._guest = False
        self._compared = time.monotonic()

    def close(self) -> None:
        self._data.close()
        self._files.close()

    @staticmethod
    def _cube_id(file: int, magic: bytes) -> bytes:
        header = os.pread(file, 64, 0)
        if not header.startswith(magic):
            raise CubeError("a file is not rangecube's")
        if int.from_bytes(header[8:12], "little") > (NEWEST_FORMAT if magic == b"RCUBEDAT" else 1):
            raise CubeError("the cube's format is too new")
        if len(header) < 64 or not is_sealed(header):
            raise CubeError("a file's header is damaged")
        return header[16:32]

    def _checkpoint(self) -> Checkpoint:
        slots = [os.pread(self._data_file, 128, position) for position in (4096, 8192)]
        valid = [struct.unpack_from("<12q", slot) for slot in slots if len(slot) == 128 and is_sealed(slot)]
        if not valid:
            raise CubeError("neither copy of the checkpoint is valid")
        newest = max(valid)
        return Checkpoint(newest[0], State(newest[1], newest[2], newest[5]), newest[11] == 1)

    def _resting_state(self) -> State | None:
        checkpoint = self._checkpoint()
        while not self._has_writer() and self._live[SEQUENCE] == self._attach_sequence:
            if checkpoint.closed:
                return checkpoint.state
            checkpoint, before = self._checkpoint(), checkpoint
            if checkpoint == before:
                raise CubeError("the cube awaits recovery; run `rangecube recover` on it")
        return None

    def _has_writer(self) -> bool:
        byte = SESSIONS + self._live[SESSION] % SESSIONS
        if not self._share(byte):
            return True
        self._unlock(byte)
        return False

    def _share(self, byte: int) -> bool:
        try:
            fcntl.lockf(self._live_file, fcntl.LOCK_SH | fcntl.LOCK_NB, 1, byte)
            return True
        except (BlockingIOError, PermissionError):
            return False

    def _unlock(self, byte: int) -> None:
        fcntl.lockf(self._live_file, fcntl.LOCK_UN, 1, byte)

    def _announce(self, presence: int) -> None:
        if not any(self._share(presence + attempt % 2) for attempt in range(10_000)):
            raise CubeError("another program has locked the live file")

    def _stored_epoch(self) -> int:
        return int.from_bytes(self._data[DATA_EPOCH:DATA_EPOCH + 4], "little")

    def _require_same_live_file(self) -> None:
        epoch = self._stored_epoch()
        if epoch != self._epoch and epoch > self._live[EPOCH]:
            raise CubeError("the cube's live file was replaced; open it again")

    def _require_same_data_file(self) -> None:
        before = self._data[:COMPARED_BYTES]
        with suppress(FileNotFoundError), open(self._path, "rb") as named:
            if named.read(COMPARED_BYTES) != before == self._data[:COMPARED_BYTES]:
                raise CubeError("the cube's data file was replaced; open it again")
        self._compared = time.monotonic()

    def _refresh(self) -> int:
        """Moves to the newest state, and returns its root."""
        if time.monotonic() - self._compared > COMPARE_SECONDS:
            self._require_same_data_file()
        while True:
            self._sequence = self._live[SEQUENCE]
            at = STATES + self._sequence % 2 * 2
            state = State(self._live[at], self._live[at + 1], self._live[DATA_BYTES])
            if self._live[SEQUENCE] == self._sequence:
                break
        if self._resting and self._sequence == self._attach_sequence:
            state = self._resting
        if state.data_bytes > len(self._data):
            if os.fstat(self._data_file).st_size < state.data_bytes:
                raise CubeError("the data file is truncated")
            self._data = mmap.mmap(self._data_file, state.data_bytes, access=mmap.ACCESS_READ)
        self._version = state.version
        return state.root

    def _is_intact(self) -> bool:
        return (
            self._live[SEQUENCE] == self._sequence
            or self._live[HORIZON] <= self._version
            or (self._pinned and self._live[PIN_FLOOR] <= self._version)
        )

    def check(self) -> None:
        """Raises unless all that was read so far is true. Loops call it, so that garbage cannot keep them going."""
        self._require_same_live_file()
        if not self._is_intact():
            raise Overtaken

    def read(self, reader: Callable[[int], T]) -> T:
        """Calls a function of the root on the newest state, again if the writer overtakes it."""
        for _ in range(OPTIMISTIC_TRIES):
            try:
                return self._validated(reader, self._refresh())
            except Overtaken:
                continue
        root = self._pin()
        try:
            return self._validated(reader, root)
        except Overtaken:
            raise CubeError("the query held back more space than the writer allows") from None
        finally:
            self._pinned = False
            self._unlock(VERSIONS + self._version)

    def _validated(self, reader: Callable[[int], T], root: int) -> T:
        try:
            return reader(root)
        finally:
            # Garbage may raise anything, and then this takes its place.
            self.check()

    def _pin(self) -> int:
        if not self._guest:
            self._announce(GUESTS)
            time.sleep(GUEST_WAIT_SECONDS)
            self._guest = True
        while not self._pinned:
            root = self._refresh()
            if self._share(VERSIONS + self._version):
                self._pinned = self._is_intact()
                if not self._pinned:
                    self._unlock(VERSIONS + self._version)
        return root

    def raw(self, position: int, length: int) -> bytes:
        if not 0 <= position <= position + length <= len(self._data):
            raise CubeError("a reference points outside the data file")
        return self._data[position:position + length]

    def longs(self, ref: int, index: int, count: int) -> tuple[int, ...]:
        return struct.unpack(f"<{count}q", self.raw(ref + 8 * index, 8 * count))

    def long(self, ref: int, index: int) -> int:
        return self.longs(ref, index, 1)[0]
