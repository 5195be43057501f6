"""The writer's claim in the live file, which shows that it is alive even if its process has lost its locks."""

import os
import time
import uuid
from contextlib import suppress
from pathlib import Path

# Fields of the live file, as indexes of longs.
OWNER, BOOT, DEVICE, INODE, NAMESPACE, HEARTBEAT, SERVER = 18, 19, 20, 21, 22, 23, 31

SILENCE_MILLIS = 2000
START_FIELD = 19


def is_served(live: memoryview, live_file: int) -> bool:
    """Whether a writer that has published a state has claimed this very file in this boot, and is alive."""
    owner, file = live[OWNER], os.fstat(live_file)
    with suppress(OSError):
        boot = uuid.UUID(Path("/proc/sys/kernel/random/boot_id").read_text().strip()).int
        claimed = [live[field] % 2**64 for field in (BOOT, DEVICE, INODE)]
        if not owner or live[SERVER] != owner or claimed != [boot % 2**64, file.st_dev, file.st_ino]:
            return False
        if live[NAMESPACE] != os.stat("/proc/self/ns/pid").st_ino or not os.access("/proc/1/stat", os.R_OK):
            return abs(time.time() * 1000 - live[HEARTBEAT]) < SILENCE_MILLIS
        pid, start = divmod(owner, 2**40)
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
        return fields[0] not in (b"Z", b"X") and int(fields[START_FIELD]) % 2**40 == start
    return False
