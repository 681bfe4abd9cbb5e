"""Edits to the facilities, as differences from their file, so that they outlast a change to it."""

from collections.abc import Collection
from typing import NamedTuple


class Facility(NamedTuple):
    """One facility, as the editor keeps it."""

    id: str
    name: str
    lon: float
    lat: float
    capacity: float
    type: str
    hours: str


Facilities = tuple[Facility, ...]


class FacilityEdits(NamedTuple):
    """The facilities that were closed, moved and added."""

    closed: tuple[str, ...] = ()  # by ID
    moved: tuple[tuple[str, float, float], ...] = ()  # ID, lon, lat
    added: Facilities = ()

    def applied(self, facilities: Facilities) -> Facilities:
        """The facilities with the edits made. If that would close them all, they stay open."""
        moved = {key: (lon, lat) for key, lon, lat in self.moved}
        kept = []
        for facility in facilities:
            if facility.id not in self.closed:
                lon, lat = moved.get(facility.id, (facility.lon, facility.lat))
                kept.append(facility._replace(lon=lon, lat=lat))
        ids = {facility.id for facility in kept}
        added = (
            facility._replace(id=facility.id + "+" * (facility.id in ids))
            for facility in self.added
        )
        return (*kept, *added) or facilities

    @classmethod
    def between(cls, today: Facilities, edited: Facilities) -> "FacilityEdits":
        """The edits that turn today's facilities into others."""
        before = {facility.id: facility for facility in today}
        after = {facility.id: facility for facility in edited}
        return cls(
            tuple(key for key in before if key not in after),
            tuple(
                (key, facility.lon, facility.lat)
                for key, facility in after.items()
                if before.get(key, facility) != facility
            ),
            tuple(facility for key, facility in after.items() if key not in before),
        )

    @classmethod
    def restored(cls, stored: list) -> "FacilityEdits":
        """The edits that a journal stored as plain lists."""
        closed, moved, added = stored
        places = tuple((key, lon, lat) for key, lon, lat in moved)
        return cls(tuple(closed), places, tuple(Facility(*row) for row in added))


def from_whole_list(
    today: Facilities, stored: Facilities, steps: Collection[str] | None
) -> FacilityEdits:
    """The edits in a history of format 1.

    Format 1 stored all of the facilities. The names of the history's `steps` tell the planner's
    edits from what has changed in the file since; where those are lost, all are the planner's.
    """
    edits = FacilityEdits.between(today, stored)
    if steps is None:
        return edits
    names = {facility.id: facility.name for facility in (*today, *stored)}
    return FacilityEdits(
        tuple(key for key in edits.closed if f"Close {names[key]}" in steps),
        tuple(move for move in edits.moved if f"Move {names[move[0]]}" in steps),
        tuple(facility for facility in edits.added if f"Add {facility.name}" in steps),
    )
