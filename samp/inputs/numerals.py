"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5."""

import re
from collections.abc import Iterable

_SPACERS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_OTHER = {".": ",", ",": "."}
_SPELLING = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group}]\d{{2,3}})*[{group}]\d{{3}})([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d{1,2})?",
        re.ASCII,
    )
    for mark, group in _OTHER.items()
}


def parse(text: str, decimal: str) -> float | None:
    text = _SPACERS.sub("", text).replace("\u2212", "-")
    if not _SPELLING[decimal].fullmatch(text):
        return None
    return float(text.replace(_OTHER[decimal], "").replace(decimal, "."))


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks without which some of these would not be numbers."""
    shown: set[str] = set()
    for text in texts:
        fitting = [mark for mark in _OTHER if parse(text, mark) is not None]
        shown.update(fitting if len(fitting) == 1 else ())
    return shown


def is_ambiguous(text: str) -> bool:
    point, comma = parse(text, "."), parse(text, ",")
    return point is not None and comma is not None and point != comma
