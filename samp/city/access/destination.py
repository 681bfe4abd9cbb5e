"""A set of places that people should reach, and how access to it is measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from samp.config.sources import FACILITIES, DestinationFile

NEAREST = 3  # the places whose mean travel time is reported, unless a set says otherwise


@dataclass(frozen=True)
class Destination:
    """What a set of places is called, and how it is measured. The defaults are the facilities'."""

    name: str = FACILITIES
    noun: str = "clinics"
    nearest: int = NEAREST
    within_min: float | None = None  # if it is set, access is the capacity within so many minutes

    @classmethod
    def of(cls, name: str, files: Sequence[DestinationFile]) -> "Destination":
        """The destination that a config describes."""
        return cls(
            name=name,
            noun=next((file.noun for file in files if file.noun), name.replace("_", " ")),
            nearest=next((file.nearest for file in files if file.nearest), NEAREST),
            within_min=next((file.within_min for file in files if file.within_min), None),
        )

    @property
    def is_facilities(self) -> bool:
        """Whether it is the config's `facilities`, which `model.metric` measures."""
        return self.name == FACILITIES


class PlaceSet(NamedTuple):
    """A destination with its places, which have the columns of the facilities."""

    destination: Destination
    places: pd.DataFrame
