"""What a network knows of itself, beside its tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NotRequired, TypedDict

from samp.notes import Note
from samp.week import DayInYear


class InputFile(TypedDict):
    """One of the files that a network was built from."""

    file: str
    sha256: str
    url: NotRequired[str]
    from_mirror: NotRequired[bool]


class ExpressRecipe(TypedDict):
    """The settings with which a network's express runs were timed."""

    seconds_saved: float
    arc_sum: bool


@dataclass(eq=False)
class NetworkInfo(Mapping[str, Any]):
    """A network's sources, settings, notes and labels.

    It also reads as a mapping of the facts that are known, which is how it is stored.
    """

    name: str = ""
    crs: str | None = None
    horizon_min: float | None = None
    service_dates: list[str] | None = None  # by feed; empty where trips are pooled
    check_dates: list[str | None] | None = None  # the router's
    window: str | None = None
    window_share: float | None = None  # of the day's service
    demand_estimated: bool | None = None
    express: ExpressRecipe | None = None
    vehicles: dict[str, float] | None = None  # by mode, where there are more than the lines have
    settings: dict[str, Any] = field(default_factory=dict)  # as a config would give them
    notes: list[Note] = field(default_factory=list)
    sources: list[InputFile] = field(default_factory=list)
    year: dict[str, DayInYear] | None = None  # by type of day, if the feeds have calendars
    # By day of the weekend that was counted: its riders, as a share of the service date's.
    weekend_riders: dict[str, float] | None = None

    @classmethod
    def of(cls, facts: Mapping[str, Any]) -> "NetworkInfo":
        """The record of some stored facts. Facts that it does not know are left out."""
        return cls(**{part.name: facts[part.name] for part in fields(cls) if part.name in facts})

    @property
    def labels(self) -> list[str]:
        """The caveats that must stand beside every result."""
        return [note["text"] for note in self.notes if note["level"] == "label"]

    def __getitem__(self, key: str) -> Any:
        if key not in set(self):
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        dated = self.service_dates is not None  # then no window means the whole day
        return (k for k, v in vars(self).items() if v is not None or (k == "window" and dated))

    def __len__(self) -> int:
        return sum(1 for _ in self)
