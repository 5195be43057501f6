"""The names of a category's members."""

from collections import deque

from . import blocks
from .errors import DamagedError
from .store import DAMAGED_BLOCK, Store


class Dictionary:
    """One edition, within which names are only added, each under the lowest number that is free. Not thread-safe."""

    def __init__(self, store: Store, edition: int, trie: int, size: int) -> None:
        self.edition = edition
        self.numbers: dict[str, int] = {}
        # By number, with None for one that is free.
        self.names: list[str | None] = []
        self._free: deque[int] = deque()
        self._store = store
        self._extend(trie, size)
        store.check()

    def follow(self, trie: int, size: int) -> None:
        """Takes in the names that a state of the same edition has added."""
        while self._free:
            number = self._free[0]
            found = next(blocks.trie_items(self._store, trie, range(number, number + 1), 1), None)
            if found is None:
                return
            self._put(number, self._name_at(found[1]))
            self._free.popleft()
        self._extend(trie, size)

    def _extend(self, trie: int, size: int) -> None:
        if size <= len(self.names):
            return
        for number, value in blocks.trie_items(self._store, trie, range(len(self.names), size), 1):
            name = self._name_at(value)
            self._free.extend(range(len(self.names), number))
            self.names.extend([None] * (number + 1 - len(self.names)))
            self._put(number, name)

    def _name_at(self, value: int) -> str:
        return blocks.blob(self._store, self._store.long(value, 0)).decode()

    def _put(self, number: int, name: str) -> None:
        if self.numbers.setdefault(name, number) != number:
            raise DamagedError(DAMAGED_BLOCK)
        self.names[number] = name
