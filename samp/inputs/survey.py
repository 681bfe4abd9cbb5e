"""What each file in a folder is for, from what it looks like."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from samp.config.sources import PlaceSource, Source
from samp.errors import SampError
from samp.inputs.gtfs.archive import Archive
from samp.inputs.gtfs.containers import each_feed
from samp.inputs.people.groups import ACS_GROUPS, GROUPS, SVI_GROUPS
from samp.inputs.people.rasters import is_raster
from samp.inputs.people.residents import POPULATIONS
from samp.inputs.riders import matrices, ridership
from samp.inputs.tabular.formats import SUFFIXES, read_table
from samp.inputs.tabular.positions import read_shapes
from samp.inputs.tabular.table import Table
from samp.notes import Notes

_HEALTH = re.compile(r"(?i)clinic|health|hospital|facilit|doctor|saude|salud")
# By the name that a set gets: what its files are called, and how it is measured.
_DESTINATIONS = {
    "groceries": (re.compile(r"(?i)grocer|supermar"), {"nearest": 1}),
    "pharmacies": (re.compile(r"(?i)pharmac|farmac"), {"nearest": 1}),
    "schools": (re.compile(r"(?i)school"), {"nearest": 3}),
}
_JOBS = re.compile(r"(?i)jobs|employ")
_COMMUTE = {"within_min": 45, "hours": "07:00-09:00"}
_LODES = re.compile(r"(?i)[a-z]{2}_(?P<role>wac|xwalk)(_\w+)?\.csv(\.gz)?")
Sources = dict[str, list[Any]]  # by the config's key


@dataclass
class _Sorted:
    """A folder's files, sorted by what each seems to be for."""

    by_role: Sources = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    def take(self, role: str, most: int | None = None) -> list[str]:
        """Take some of the files that may have a role."""
        names = self.by_role.get(role, [])
        taken = names[:most]
        self.by_role[role] = names[most:] if most else []
        return taken


def _is_feed(path: Path) -> bool:
    try:
        feed = each_feed([Source(path=str(path))])[0]
        return "stop_times.txt" in Archive(feed, Notes()).members
    except SampError:
        return False


def _lists_pairs(table: Table) -> bool:
    if not (table.find(None, matrices.ORIGINS) and table.find(None, matrices.DESTINATIONS)):
        return False
    # Boardings may have a column for each route, and routes may be called O and D.
    has_boardings = table.find(None, ridership.usual_names("weekday"))
    return bool(table.find(None, matrices.TRIPS)) or not has_boardings


def _role(table: Table) -> str | None:
    if _lists_pairs(table):
        return "od"
    if table.find(None, SVI_GROUPS) and not table.find(None, POPULATIONS):
        return "groups"  # with or without its tracts' shapes
    try:
        shapes = read_shapes(table, PlaceSource(path=table.name))
        kinds = set() if shapes is None else set(shapes.geom_type.dropna())
    except SampError:  # it has positions; `samp check` will say what is wrong with them
        kinds = {"Point"}
    if table.find(None, POPULATIONS):
        return "people" if kinds else "figures"
    if table.find(None, ridership.usual_names("weekday")):
        return "ridership"
    if kinds:
        return "facilities" if "Point" in kinds or _HEALTH.search(table.name) else "shapes"
    return "groups" if table.find(None, GROUPS) else None


def _sort(folder: Path, name_of: Callable[[Path], str]) -> _Sorted:
    found = _Sorted()
    for path in sorted(folder.iterdir()):
        name = name_of(path)
        suffix = path.suffix.lower()
        role = None
        if path.name.startswith(".") or path.name in ("raw", "results"):
            continue
        if (path.is_dir() or suffix == ".zip") and _is_feed(path):
            role = "gtfs"
        elif suffix in (".pbf", ".osm"):
            role = "streets"
        elif lodes := _LODES.fullmatch(path.name):  # by its name, since a state's is very large
            role = lodes["role"].lower()
        elif is_raster(path.name):
            role = "raster"
        elif suffix in SUFFIXES:
            try:
                table = found.tables[name] = read_table(PlaceSource(path=str(path)), Notes(), _role)
                if not (role := _role(table)):
                    found.unused.append(f"{name}: its columns are {table.headings}.")
            except SampError as error:
                found.unused.append(str(error))
        if role:
            found.by_role.setdefault(role, []).append(name)
    return found


def _communities(found: _Sorted) -> dict[str, Any] | None:
    def is_total(name: str) -> bool:
        return not found.tables[name].find(None, ACS_GROUPS)

    found.by_role.get("figures", []).sort(key=is_total, reverse=True)
    source: dict[str, Any] = {}
    if found.by_role.get("figures") and found.by_role.get("shapes"):
        source = {"path": found.take("figures", 1)[0], "polygons": found.take("shapes", 1)[0]}
    elif names := found.take("people", 1) or found.take("raster", 1) or found.take("figures", 1):
        source = {"path": names[0]}
    if source.get("path") not in found.tables:
        return source or None
    has_areas = "polygons" in source or found.tables[source["path"]].shapes is not None
    if has_areas and (finer := found.take("raster", 1)):
        source["finer"] = finer[0]
    groups: dict[str, dict[str, Any]] = {}
    for column, group in GROUPS.items():
        for name, table in found.tables.items():
            if table.find(None, [column]) and group["name"] not in groups:
                groups[str(group["name"])] = {"path": name} | group
    for role in ("figures", "groups"):
        used = [group["path"] for group in groups.values()]
        found.by_role[role] = [name for name in found.take(role) if name not in used]
    return source | ({"groups": list(groups.values())} if groups else {})


def _as_destination(table: Table) -> tuple[str, dict[str, Any]] | None:
    """The set that a file of places belongs to, with its settings, if its name says so."""
    if _JOBS.search(table.name):
        counts = [column for column in table.cells.columns if _JOBS.search(column)]
        return "jobs", ({"capacity": counts[0]} if counts else {}) | _COMMUTE
    named = (item for item in _DESTINATIONS.items() if item[1][0].search(table.name))
    return next(((name, measure) for name, (_, measure) in named), None)


def _destinations(found: _Sorted) -> dict[str, Any]:
    """Take the further sets of places. A file stays with the facilities if they have no other."""
    sets: dict[str, list[dict[str, Any]]] = {}
    if found.by_role.get("wac") and found.by_role.get("xwalk"):
        latest = found.by_role["wac"].pop()
        sets["jobs"] = [{"path": latest, "crosswalk": found.take("xwalk", 1)[0]} | _COMMUTE]
    guesses = {
        file: _as_destination(found.tables[file]) for file in found.by_role.get("facilities", [])
    }
    if None in guesses.values():
        found.by_role["facilities"] = [file for file, guess in guesses.items() if not guess]
        for file, guess in guesses.items():
            if guess:
                sets.setdefault(guess[0], []).append({"path": file} | guess[1])
    return {name: files if len(files) > 1 else files[0] for name, files in sets.items()}


def survey(folder: Path, name_of: Callable[[Path], str]) -> tuple[Sources, list[str]]:
    """The sources for a config, and why each of the other files is not used."""
    found = _sort(folder, name_of)
    homes = _communities(found)
    sources: Sources = {"gtfs": found.take("gtfs"), "communities": [homes] if homes else []}
    further = _destinations(found)
    sources["facilities"] = [{"path": name} for name in found.take("facilities")]
    sources["destinations"] = [further] if further else []
    od = found.take("od", 1)
    sources["ridership"] = [] if od else [{"path": name} for name in found.take("ridership")]
    sources |= {"streets": found.take("streets", 1), "od": [{"path": name} for name in od]}
    if not sources["facilities"]:
        columns = (
            found.tables[homes["path"]].cells if homes and homes["path"] in found.tables else []
        )
        counts = [
            {"path": homes["path"], "capacity": c} for c in columns if homes and _HEALTH.search(c)
        ]
        sources["facilities"] = counts[:1] or [{"osm": "clinic"}] * len(sources["streets"])
    rest = [name for names in found.by_role.values() for name in names]
    return sources, found.unused + [f"{name}: nothing needs it." for name in rest]
