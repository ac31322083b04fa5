"""How a job speaks to the page. Whenever it does, it also learns whether it is still wanted."""

from __future__ import annotations

import base64
import json
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vectorize.errors import VectorizeWarning

# What the readers call a file that they were given as bytes.
UNNAMED = re.compile("<bytes>|^SVG data")
# The library's advice names flags. On the page, these are its controls.
CONTROLS = {
    r"--pixels smooth gives curves": "“Smooth pixel art”, under More, gives curves",
    r"--colors auto": "the Colours mode",
    r"with --despeckle": "with “Drop specks” set, under More,",
    r"--tone (.*) --threshold": r"the tone curve \1 threshold",
    r"--keep-margins": "“Keep dark margins”, under More,",
    r"--threshold (\w+)": r"the threshold “\1”, under More,",
    r"with --colors$": "under Palette",
    r"a text or --ocr": "a text or a language to read it in",
    r"^embolden": "weight",
    r"traced with --crop or --deskew, give that too": "straightened, choose “Straighten”, under More",
    r"--tolerance": "the Detail slider",
    r" \(--text, --text-file or --ocr\)": "",
    r"--text or --text-file": "its text",
    r"; (--max-\w+) raises it|; raise it with (--max-\w+)": r"; the command's \1\2 raises it",
}


class Cancelled(BaseException):
    """Nobody waits for the job any more. It is no Exception, so that no handler in the library takes it."""


class Reporter:
    def __init__(self, send: Callable[[str, object], None], cancelled: threading.Event) -> None:
        self._send, self._cancelled = send, cancelled
        self.subject = "the file"  # what UNNAMED stands for just now

    def tell(self, **news: object) -> None:
        if self._cancelled.is_set():
            raise Cancelled
        self._send("event", json.dumps(news, allow_nan=False, separators=(",", ":")).encode())

    def linger(self, seconds: float) -> None:
        """Wait, unless the job is cancelled meanwhile."""
        if self._cancelled.wait(seconds):
            raise Cancelled

    def progress(self, share: float) -> None:
        self.tell(share=share)

    def show_report(self, page: bytes) -> None:
        self._send("report", page)

    def give(self, name: str, content: bytes) -> None:
        self.tell(download={"name": name, "content": base64.b64encode(content).decode()})

    def fail(self, cause: object) -> None:
        self.tell(error=self.sentence(cause))

    def sentence(self, message: object) -> str:
        text = " ".join(str(message).splitlines())
        for flag, control in CONTROLS.items():
            text = re.sub(flag, control, text)
        # A file's name keeps its case.
        if not re.match(r"[^:]*\.\w+[^:]*: ", text):
            text = text[:1].upper() + text[1:]
        # A list of characters must not seem to end with a full stop among them.
        return UNNAMED.sub(lambda _: self.subject, text) + "." * bool(re.search(r"(\w|\S\S)(?<!\.)$", text))

    @contextmanager
    def noting(self) -> Iterator[list[str]]:
        """Give a list that, afterwards, has the library's warnings as sentences."""
        notes: list[str] = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", VectorizeWarning)
            yield notes
        notes += dict.fromkeys(self.sentence(own.message) for own in caught if own.category is VectorizeWarning)
