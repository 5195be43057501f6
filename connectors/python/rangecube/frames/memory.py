"""The data file as arrays."""

import numpy as np
from crc32c import crc32c

from ..errors import DamagedError
from ..layouts import PACKED, TABLE_SLOTS, records_per_page
from ..store import DAMAGED_BLOCK, FIRST_PAYLOAD, GRANULE_SHIFT, HEADER_BYTES, MAX_GRANULES, Store
from .arrays import MASKS, Longs, bit_counts

# With no more than these, the plain way is sooner done.
FEW_BLOCKS, FEW_WORDS = 8, 2048


def require(sound: bool | np.bool_) -> None:
    if not sound:
        raise DamagedError(DAMAGED_BLOCK)


class Memory:
    """Gathers from many positions at once. What it returns is a copy. A position past the file raises IndexError."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._longs: Longs = np.frombuffer(store.data, "<i8")
        self._words: Longs = np.ndarray(len(store.data) - 7, "<i8", self._longs, strides=(1,))
        self._checked = np.frombuffer(store.checked, np.uint8)

    def longs(self, refs: Longs, index: Longs | int) -> Longs:
        found: Longs = self._longs[(refs >> 3) + index]
        return found

    def words(self, positions: Longs) -> Longs:
        """The longs that start at any bytes."""
        return self._words[positions]

    def strided(self, starts: Longs, strides: Longs, count: int) -> Longs:
        """So many words from each start, on a new last axis. The strides go with the last axis of the starts.

        Words past the end of the file have no meaning. Copying from a strided view is six times as fast as a gather.
        """
        distinct = set(strides.tolist())
        reach = len(self._words) - count * max(distinct)
        if starts.size * count < FEW_WORDS or starts.max() >= reach:
            positions = starts[..., None] + strides[:, None] * np.arange(count)
            return self.words(np.minimum(positions, len(self._words) - 1))
        found = np.empty((*starts.shape, count), np.int64)
        for stride in distinct:
            view: Longs = np.ndarray((reach, count), "<i8", self._longs, strides=(1, stride))
            own = (strides == stride).nonzero()[0]
            found[..., own, :] = view[starts[..., own]]
        return found

    def require_blocks(self, refs: Longs) -> None:
        """As `Store.require_block`. It also ends a walk that the writer has overtaken."""
        self.store.check()
        require((refs >= FIRST_PAYLOAD).all())
        old = refs[refs >> GRANULE_SHIFT + 3 < len(self._checked)]
        granules = old >> GRANULE_SHIFT
        unchecked = old[self._checked[granules >> 3] >> (granules & 7) & 1 == 0]
        if len(unchecked) > FEW_BLOCKS:
            self._check(np.unique(unchecked))
        else:
            for ref in unchecked.tolist():
                self.store.require_block(ref)

    def _check(self, refs: Longs) -> None:
        sealed = refs[~self.store.lacks_checksum(self.words(refs - 8))] - HEADER_BYTES
        header = self.words(sealed)
        sizes = header >> 32
        require(((sizes > 0) & (sizes <= MAX_GRANULES)).all())
        spans = map(slice, (sealed + 4).tolist(), (sealed + (sizes << GRANULE_SHIFT)).tolist())
        require(list(map(crc32c, map(self.store.data.__getitem__, spans))) == (header & 0xFFFFFFFF).tolist())
        granules = refs >> GRANULE_SHIFT
        np.bitwise_or.at(self._checked, granules >> 3, (1 << (granules & 7)).astype(np.uint8))

    def records(self, root: int, page_longs: int, width: int, index: Longs, fields: Longs, blank: int) -> Longs:
        """Some fields, a row for each, of the records of a paged array."""
        per_page = records_per_page(page_longs, width)
        page, at = np.divmod(index, per_page)
        height = root & 7
        refs = np.where(page < min(TABLE_SLOTS**height, PACKED), root - height, 0)
        for below in reversed(range(height)):
            self.require_blocks(refs[refs != 0])
            refs = np.where(refs != 0, self.longs(refs, page // TABLE_SLOTS**below % TABLE_SLOTS), 0)
        self.require_blocks(refs[refs != 0] & ~PACKED)
        packed = np.flatnonzero(refs >= PACKED)
        if len(packed):
            refs[packed], at[packed] = self._unpacked(refs[packed] - PACKED, at[packed], -(-per_page // 64))
        return np.where(refs != 0, self.longs(refs, at * width + fields[:, None]), blank)

    def _unpacked(self, pages: Longs, at: Longs, bitmap_longs: int) -> tuple[Longs, Longs]:
        """Where the records of packed pages start, or 0 if the one wanted is blank, and its place among them."""
        word = np.arange(bitmap_longs)[:, None]
        before = bit_counts(self.longs(pages, word) & MASKS[np.clip(at - 64 * word, 0, 64)]).sum(axis=0)
        present = self.longs(pages, at >> 6) >> (at & 63) & 1
        return (pages + 8 * bitmap_longs) * present, before
