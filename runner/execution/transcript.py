"""What a solver prints, kept within bounds however much that is."""

import os
from pathlib import Path

HEAD, TAIL = 4_000, 12_000  # bytes kept of each run
_LARGEST_ON_DISK = 1_000_000


class Transcript:
    """`file` is the solver's standard output and error."""

    def __init__(self, path: Path) -> None:
        self.file = path.open("a+b", buffering=0)
        self._kept, self._size = b"", 0

    def trim(self) -> None:
        if os.fstat(self.file.fileno()).st_size > _LARGEST_ON_DISK:
            self._drain()

    def take(self) -> str:
        """The start and the end of what was printed since the last call."""
        self._drain()
        kept, left_out = self._kept, self._size - len(self._kept)
        self._kept, self._size = b"", 0
        if left_out:
            kept = kept[:HEAD] + f"\n[{left_out:,} bytes left out]\n".encode() + kept[HEAD:]
        return kept.decode(errors="replace")

    def _drain(self) -> None:
        if size := os.fstat(self.file.fileno()).st_size:
            self.file.seek(0)
            text = self._kept + self.file.read(min(size, HEAD))
            self.file.seek(max(min(size, HEAD), size - TAIL))
            text += self.file.read(TAIL)
            self.file.truncate(0)
            self._kept, self._size = text[:HEAD] + text[HEAD:][-TAIL:], self._size + size
