"""Each edit that the page can ask for, as a step from one draft to the next."""

from typing import Annotated, Literal

import numpy as np
import pyproj
from pydantic import Field

from samp.config.values import Section
from samp.editor.city import City
from samp.editor.drafts import Draft, Facility
from samp.errors import SampError
from samp.geodesy import nearest
from samp.search.trips.problem import TripProblem
from samp.search.trips.what_if import express_series
from samp.service.plan import UNCHANGED, Cell, Change, tidy, with_changes

_FIRST_EXPRESS_MIN, _MOST_TRIPS = 30, 720
Row = Annotated[int, Field(ge=0)]


class Service(Section):
    """One line's service in some periods. With no value given, it is today's again."""

    kind: Literal["service"]
    line: Row
    periods: list[Row]
    headway_min: float | None = Field(None, ge=1, le=1440)
    more_trips: int | None = Field(None, ge=-_MOST_TRIPS, le=_MOST_TRIPS)
    growth: float | None = Field(None, gt=0, le=4)
    shifts: (
        tuple[Annotated[int, Field(ge=-30, le=30)], Annotated[int, Field(ge=-30, le=30)]] | None
    ) = None


class Lock(Section):
    kind: Literal["lock"]
    line: Row
    locked: bool


class Place(Section):
    """With no `id` it is added; with no position, closed."""

    kind: Literal["facility"]
    id: str | None = None
    at: tuple[float, float] | None = None  # north and east, as the map has them
    name: str = Field("", max_length=80)


def _express(problem: TripProblem, cell: Cell, now: Change, edit: Service) -> Change:
    if edit.more_trips and now.extra:
        trips = now.extra.trips + edit.more_trips
        return now._replace(extra=now.extra._replace(trips=trips)) if trips > 0 else UNCHANGED
    headway = edit.headway_min or _FIRST_EXPRESS_MIN * ((edit.more_trips or 0) > 0)
    return (
        express_series(problem.timetable, problem.network, cell, headway) if headway else UNCHANGED
    )


def changed(problem: TripProblem, cell: Cell, now: Change, edit: Service) -> Change:
    timetable = problem.timetable
    if problem.network.is_express[cell.line]:
        return _express(problem, cell, now, edit)
    if not (today := timetable.lines[cell.line].line.trips(cell.period)):
        return UNCHANGED
    if edit.shifts is not None:
        return now._replace(shifts=edit.shifts)
    if edit.headway_min:
        trips = max(round(timetable.span_min(cell) / edit.headway_min), 1)
    elif edit.more_trips or edit.growth:
        trips = round((today + now.trips) * (edit.growth or 1)) + (edit.more_trips or 0)
    else:
        return UNCHANGED
    return tidy(now._replace(trips=min(max(trips, 0), _MOST_TRIPS) - today))


def _name_of(city: City, line: int) -> str:
    if line not in city.home.timetable.lines:
        raise SampError("There is no such line. Load the page again.")
    return str(city.home.network.route_names[line])


def _service(city: City, draft: Draft, edit: Service) -> Draft:
    name, problem = _name_of(city, edit.line), city.home
    if edit.line in draft.locked:
        raise SampError(f"Route {name} is locked. Unlock it to change it.")
    cells = [
        cell
        for cell in problem.timetable.cells
        if cell.line == edit.line and cell.period in edit.periods
    ]
    changes = {
        cell: changed(problem, cell, draft.plan.get(cell, UNCHANGED), edit) for cell in cells
    }
    return draft.after(f"Change route {name}", plan=with_changes(draft.plan, changes))


def _placed(city: City, facility: Facility, at: tuple[float, float]) -> Facility:
    network = city.home.network
    crs = pyproj.CRS(network.info.crs)
    east, north = np.array(at[::-1]) / crs.axis_info[0].unit_conversion_factor
    lon, lat = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(east, north)
    too_far = city.study.config.walking.too_far
    if (
        not np.isfinite(lon + lat)
        or nearest(network.stops, *np.array([[lon], [lat]]))[0][0] > 0.9 * too_far
    ):
        raise SampError("That place is far from every stop. Choose a nearer one.")
    return facility._replace(lon=round(lon, 6), lat=round(lat, 6))


def _facility(city: City, draft: Draft, edit: Place) -> Draft:
    own = {facility.id: facility for facility in draft.facilities or city.facilities}
    if edit.id is None and edit.at:
        number = next(n for n in range(1, len(own) + 2) if f"new-{n}" not in own)
        usual = sorted(city.facilities, key=lambda facility: facility.capacity)[
            len(city.facilities) // 2
        ]
        name = " ".join(edit.name.split()) or f"New {number}"
        own[f"new-{number}"] = _placed(city, usual._replace(id=f"new-{number}", name=name), edit.at)
        step = f"Add {name}"
    elif edit.id not in own:
        raise SampError("There is no such facility. Load the page again.")
    elif edit.at:
        own[edit.id] = _placed(city, own[edit.id], edit.at)
        step = f"Move {own[edit.id].name}"
    elif len(own) == 1:
        raise SampError("That is the last facility. Add another before you close it.")
    else:
        step = f"Close {own.pop(edit.id).name}"
    facilities: tuple[Facility, ...] = tuple(own.values())
    return draft.after(step, facilities=None if facilities == city.facilities else facilities)


def edited(city: City, draft: Draft, edit: Service | Lock | Place) -> Draft:
    if isinstance(edit, Service):
        return _service(city, draft, edit)
    if isinstance(edit, Place):
        return _facility(city, draft, edit)
    step = f"{'Lock' if edit.locked else 'Unlock'} route {_name_of(city, edit.line)}"
    return draft.after(
        step, locked=draft.locked - {edit.line} | ({edit.line} if edit.locked else set())
    )
