"""Bytes held in memory, up to a budget."""

import hashlib


class Store:
    """Keeps contents under their digests. When it is full, those that were used longest ago go; the newest stays."""

    def __init__(self, budget: int, most: int = 4096) -> None:
        self._budget, self._most = budget, most
        self._contents: dict[str, bytes] = {}

    def add(self, content: bytes) -> str:
        key = hashlib.sha256(content).hexdigest()
        self._contents.pop(key, None)
        self._contents[key] = content
        size = sum(map(len, self._contents.values()))
        while len(self._contents) > 1 and (size > self._budget or len(self._contents) > self._most):
            size -= len(self._contents.pop(next(iter(self._contents))))
        return key

    def get(self, key: str) -> bytes | None:
        if key in self._contents:
            self._contents[key] = self._contents.pop(key)
        return self._contents.get(key)
