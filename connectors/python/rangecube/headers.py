"""The parts of the files that carry a checksum of their own: headers and checkpoints."""

import os
import struct
from typing import NamedTuple

from crc32c import crc32c

from .errors import DamagedError, TooNewError

NEWEST_FORMAT = 3
DATA_MAGIC, LIVE_MAGIC = b"RCUBEDAT", b"RCUBELIV"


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
    return bool(crc32c(structure[:-4]) == int.from_bytes(structure[-4:], "little"))


def require_known(stored_format: int, newest: int = NEWEST_FORMAT) -> int:
    if stored_format > newest:
        raise TooNewError(f"the cube's format is too new: it is {stored_format}, and this package reads up to {newest}")
    return stored_format


def cube_id(file: int, magic: bytes) -> bytes:
    name = "data" if magic == DATA_MAGIC else "live"
    header = os.pread(file, 64, 0)
    if not header.startswith(magic):
        raise DamagedError(f"the {name} file is not rangecube's")
    require_known(int.from_bytes(header[8:12], "little"), NEWEST_FORMAT if magic == DATA_MAGIC else 1)
    if len(header) < 64 or not is_sealed(header):
        raise DamagedError(f"the {name} file's header is damaged")
    return header[16:32]


def read_checkpoint(data_file: int) -> Checkpoint:
    slots = [os.pread(data_file, 128, position) for position in (4096, 8192)]
    valid = [struct.unpack_from("<12q", slot) for slot in slots if len(slot) == 128 and is_sealed(slot)]
    if not valid:
        raise DamagedError("neither copy of the checkpoint is valid")
    newest = max(valid)
    return Checkpoint(newest[0], State(newest[1], newest[2], newest[5]), newest[11] == 1)
