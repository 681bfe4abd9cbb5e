"""What was read, assumed and dropped. Notes are printed, and travel with the results."""

import logging
from collections.abc import Sequence
from typing import NotRequired

from typing_extensions import TypedDict

log = logging.getLogger("samp")
_FREQUENCY = "frequency model: "


class Note(TypedDict):
    """One thing that was read, assumed or dropped."""

    level: str  # read, assumed, warning or label
    source: str
    text: str
    is_caution: NotRequired[bool]


class Notes(list[Note]):
    """The notes of one job. Each is logged as it is added."""

    problems: list[str] | None = None  # given a list, bad rows are added to it and reading goes on

    def __init__(self, quiet: bool = False) -> None:
        """`quiet` notes are kept but not printed, for files that have been read before."""
        super().__init__()
        self._quiet = quiet
        self.refused: dict[tuple[str, str, int], str] = {}  # the first problem, by file, cause, row

    def _add(self, level: str, source: str, text: str, is_caution: bool = False) -> None:
        note = Note(level=level, source=source, text=text)
        if is_caution:
            note["is_caution"] = True
        if note not in self:
            self.append(note)
            serious = level in ("warning", "label")
            if not self._quiet:
                log.log(logging.WARNING if serious else logging.INFO, f"{level}: {source}: {text}")

    def read(self, source: str, text: str) -> None:
        """Note what was read."""
        self._add("read", source, text)

    def assume(self, source: str, text: str) -> None:
        """Note what was assumed."""
        self._add("assumed", source, text)

    def warn(self, source: str, text: str) -> None:
        """Note what was dropped, or looks wrong."""
        self._add("warning", source, text)

    def caution(self, source: str, text: str) -> None:
        """Add a warning that the result may be false.

        It stands on the report's first screen too, so its text is whole sentences.
        """
        self._add("warning", source, text, is_caution=True)

    def of_frequency_model(self, level: str, source: str, text: str) -> None:
        """Add a note that is kept back until `under` knows that the frequency model plans."""
        self.append(Note(level=_FREQUENCY + level, source=source, text=text))

    def under(self, conventions: str, earlier: Sequence[Note] = ()) -> list[Note]:
        """The `earlier` notes and these. Those kept back are now said, or else left out."""
        for note in [*earlier, *self] if conventions != "timetable" else ():
            if note["level"].startswith(_FREQUENCY):
                self._add(note["level"].removeprefix(_FREQUENCY), note["source"], note["text"])
        return [note for note in [*earlier, *self] if not note["level"].startswith(_FREQUENCY)]

    def label(self, source: str, text: str) -> None:
        """Add a caveat that must stand beside every result."""
        self._add("label", source, text)


def cautions_in(notes: Sequence[Note]) -> list[str]:
    """The texts of the notes that must stand beside any result."""
    return list(dict.fromkeys(note["text"] for note in notes if note.get("is_caution")))


def shown_notes(notes: Sequence[Note]) -> list[Note]:
    """The notes for a page's table, with the warnings first. The labels stand elsewhere."""
    listed = (note for note in notes if note["level"] != "label")
    return sorted(listed, key=lambda note: note["level"] != "warning")
