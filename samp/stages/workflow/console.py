"""What a run says on the screen."""

import logging
import sys
from typing import TextIO

from tqdm import tqdm

from samp.notes import log
from samp.progress import Terminal


class Console(logging.Handler):
    """The screen: under `samp run`, each stage and warning once; otherwise all that jobs log."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.errors: list[str] = []
        self._said: set[str] = set()
        self._stream: TextIO | None = None

    @property
    def request(self) -> bool:
        """Whether the screen is kept brief."""
        return self._stream is not None

    def keep_brief(self, stream: TextIO) -> None:
        """Say only the stages and the warnings, on this stream."""
        self._stream = Terminal.stream = stream

    def listen(self) -> None:
        """Take over samp's log."""
        log.propagate = False
        log.addHandler(self)

    def say(self, text: str) -> None:
        """Print a line above any progress bars."""
        tqdm.write(text, file=self._stream or sys.stderr)
        (self._stream or sys.stderr).flush()

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if not self.request:
            self.say(self.format(record))
        elif record.levelno == logging.WARNING and text not in self._said:
            self._said.add(text)
            if not text.startswith("label: "):  # labels stand beside the result instead
                self.say(f"  {text}")

    def fail(self, error: str) -> None:
        """Keep an error, to be said at the end."""
        if error not in self.errors:
            self.errors.append(error)

    def say_errors(self) -> None:
        """Print each of the run's errors once."""
        for error in self.errors:
            self.say(f"\nError: {error}")


console = Console()
