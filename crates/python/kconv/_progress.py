"""Progress on standard error, for work that takes more than a moment."""

from __future__ import annotations

import sys
import time

QUIET_SECONDS = 1.0
PLAIN_LINE_SECONDS = 10.0


class Progress:
    """Lines of news, and below them one that is rewritten where the screen allows it."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown = is_shown and sys.stderr is not None
        self._start = self._last_line = time.monotonic()
        self._waiting: list[str] = []
        self._width = 0

    def show(self, notes: list[str], status: str = "") -> None:
        self._waiting += notes
        now = time.monotonic()
        if not self._is_shown or now - self._start < QUIET_SECONDS:
            return
        if "ipykernel" in sys.modules or sys.stderr.isatty():
            rubbed_out = "\r" + " " * self._width + "\r" if self._width else ""
            text = rubbed_out + "".join(note + "\n" for note in self._waiting) + status
            self._width = len(status)
        else:
            if status and now - self._last_line >= PLAIN_LINE_SECONDS:
                self._waiting.append(status)
                self._last_line = now
            text = "".join(note + "\n" for note in self._waiting)
        self._waiting.clear()
        sys.stderr.write(text)
        sys.stderr.flush()
