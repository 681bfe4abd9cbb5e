"""Settings that say where the input files are and how to read them."""

import codecs
import re
from typing import Annotated, Any, ClassVar, Literal
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from samp.config.values import Metres, Name, OneOrMore, Section, Window


def is_url(path: str) -> bool:
    """Whether a path is a web address."""
    return re.match(r"https?://", path, re.IGNORECASE) is not None


class Source(Section):
    """An input file, on disk or on the web."""

    path: str = Field(min_length=1)
    """A path, relative to the config file, or a URL. A source may be written as just this."""
    file: Name | None = None
    """For a URL: its name under `raw/<name>/` and in a mirror. Default: the URL's last part."""
    sha256: str | None = Field(None, pattern=r"^[0-9a-f]{64}$")
    """For a URL: refuse a download that has another checksum."""
    member: str | None = None
    """One feed of several in a zip, also written `feed.zip#bus.zip`. Default: all of them."""
    encoding: str | None = None
    """Text encoding. Default: what the file marks, else UTF-8, else detected, with a warning."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        value = {"path": value} if isinstance(value, str) else value
        path = str(value.get("path")) if isinstance(value, dict) else ""
        if inside := re.fullmatch(r"(?i)(.+\.zip|https?://[^#]+(?=#.+\.zip$))#(.+)", path):
            return value | {"path": inside[1], "member": inside[2]}
        return value

    @field_validator("path")
    @classmethod
    def _whole_address(cls, path: str) -> str:
        try:
            if is_url(path):
                urlsplit(path)
        except ValueError:
            raise ValueError("is no web address. Copy it again") from None
        return path

    @field_validator("encoding")
    @classmethod
    def _known(cls, encoding: str | None) -> str | None:
        try:
            return encoding and codecs.lookup(encoding).name
        except LookupError:
            raise ValueError("is not a known encoding; try utf-8, cp1252 or cp1250") from None


class TableSource(Source):
    """An input file that holds a table."""

    may_have_totals: ClassVar[bool] = True

    separator: str | None = Field(None, min_length=1, max_length=1)
    """Field separator. Default: comma, semicolon, tab or bar, whichever fits."""
    decimal: Literal[".", ","] | None = None
    """Decimal mark. Default: what the file's numbers show."""
    sheet: str | None = None
    """Excel sheet or GeoPackage layer, if there are several."""
    where: dict[str, Annotated[list[str], OneOrMore]] = Field(default_factory=dict)
    """Keep only rows with these values: `{column: value}` or `{column: [values]}`."""


class PlaceSource(TableSource):
    """A table of places."""

    id: str | None = None
    """Column of unique IDs. Default: a usual name, else the row number."""
    name: str | None = None
    """Column of display names. Default: a usual name, else the ID."""
    lat: str | None = None
    """Column of latitude, or of y in `crs`. Default: a usual name."""
    lon: str | None = None
    """Column of longitude, or of x in `crs`. Default: a usual name."""
    geometry: str | None = None
    """Column of WKT, or of text that holds `(lat, lon)`. Default: the column that does."""
    crs: str | None = None
    """CRS of the coordinates, such as `EPSG:3435`. Default: the file's own, else WGS 84."""


class Lookup(TableSource):
    """A table that puts each community into a group, to merge them."""

    key: str
    """Column that holds the communities file's IDs."""
    group: str
    """Column that holds each ID's group."""


class Group(TableSource):
    """A group of residents, and where its counts are."""

    name: Name
    """What the report and the settings call the group."""
    columns: Annotated[list[str], OneOrMore, Field(min_length=1)]
    """Columns that are added up."""
    minus: Annotated[list[str], OneOrMore] = Field(default_factory=list)
    """Columns that are taken off."""
    of: str | None = None
    """Column that those are a share of, such as households. The residents get the same share."""
    id: str | None = None
    """Column of the communities' IDs, or of larger or smaller areas' IDs that begin alike.
    Default: the one that fits."""
    polygons: PlaceSource | None = None
    """The shapes of the table's areas, to join it by if its IDs do not fit and it has none."""


class People(PlaceSource):
    """A table or a raster of residents."""

    population: str | None = None
    """Column of residents. Default: a usual name. A GeoTIFF needs none."""


class Communities(People):
    """The places where people live, and how they are merged."""

    groups: Annotated[list[str | Group], OneOrMore] = Field(default_factory=list)
    """Residents in groups: each a column of this file, or a table of its own."""
    finer: People | None = None
    """Smaller areas, points or a raster of people. Each polygon then counts where those are."""
    within: Metres | None = None
    """Keep those this near a stop. Default: 1.5 km for a raster, else `walking.too_far`."""
    cell: Metres | None = None
    """Size of a raster's cells. Default: 500 m, doubled until there are at most 1,000."""
    group_by: str | None = None
    """Merge rows that share this column's value, at their population-weighted centre."""
    lookup: Lookup | None = None
    """Merge rows by a lookup table instead. Rows that it lacks are dropped, with a note."""
    polygons: PlaceSource | None = None
    """Shapes: joined by ID to a table with no positions; else, of the merged communities."""

    @property
    def group_names(self) -> list[str]:
        """The names of the groups of residents."""
        return [group if isinstance(group, str) else group.name for group in self.groups]

    @model_validator(mode="after")
    def _one_grouping(self) -> "Communities":
        if self.group_by and self.lookup:
            raise ValueError("has both group_by and lookup; keep one")
        return self


Kind = Literal["clinic", "hospital", "pharmacy", "school", "grocery"]
PLURALS = {"clinics": "clinic", "hospitals": "hospital", "pharmacies": "pharmacy"}
PLURALS |= {"schools": "school", "groceries": "grocery"}


class Facilities(PlaceSource):
    """A file of facilities, or a kind of them in OpenStreetMap."""

    osm: Annotated[
        list[Annotated[Kind, BeforeValidator(lambda kind: PLURALS.get(str(kind), kind))]], OneOrMore
    ] = Field(default_factory=list)
    """Take these from an OpenStreetMap extract: `path`, or by default the one in `streets`."""
    capacity: str | None = None
    """Column of capacity or count. Default: a column named `capacity`, else 1 each."""
    type: str = "all"
    """Type of all the file's facilities, for `model.facility_weights`."""
    type_column: str | None = None
    """Column that gives each facility's type instead."""
    hours: Window = "07:00-19:00"
    """When they are open, unless OpenStreetMap says. Trips that start then count."""
    hours_column: str | None = None
    """Column that gives each facility's hours instead, written the same way."""
    crosswalk: TableSource | None = None
    """For a LODES workplace file: its state's crosswalk, which says where each block is."""


class DestinationFile(Facilities):
    """A file of a further set of places, with how access to the set is measured."""

    nearest: PositiveInt | None = None
    """Measure the set by the mean minutes to so many nearest places. Default: 3."""
    within_min: PositiveFloat | None = None
    """Measure it instead by the `capacity` that lies within so many minutes, as for jobs."""
    noun: str | None = Field(None, min_length=1)
    """What the reports call the places, or their capacity, in the plural. Default: the set's
    name."""


def _one_measure(files: list[DestinationFile]) -> list[DestinationFile]:
    measures = {(file.nearest, file.within_min) for file in files} - {(None, None)}
    if any(nearest and within_min for nearest, within_min in measures):
        raise ValueError("has both nearest and within_min; keep one")
    if len(measures) > 1:
        raise ValueError("its files differ in nearest or within_min; set that on one of them")
    return files


FACILITIES = "facilities"  # their name among the destinations
DestinationFiles = Annotated[
    list[DestinationFile], OneOrMore, Field(min_length=1), AfterValidator(_one_measure)
]


class Ridership(PlaceSource):
    """A table of counted riders."""

    boardings: str | None = None
    """Column of boardings on an average day. Default: a usual name, or the day's, as `Weekday`."""
    alightings: str | None = None
    """Column of alightings. Default: a usual name, if there is one."""
    route: str | None = None
    """Column of route IDs or public names, in a file by route. Default: a usual name."""
    time: str | None = None
    """Column of hours, times or spans such as `07:00-09:00`. Default: a usual name, if any."""
    match: Literal["auto", "id", "position"] = "auto"
    """Join to stops by GTFS ID, or to the nearest stop. `auto`: by ID, then by position."""
    repeats: Literal["error", "sum"] = "error"
    """What to do when a stop has several rows, as it does in a file by route."""


class TripMatrix(TableSource):
    """A table of trips from origins to destinations."""

    origin: str | None = None
    """Column of origins: GTFS stop IDs or community IDs. Default: a usual name."""
    destination: str | None = None
    """Column of destinations. Without the two, the file is read as a square matrix."""
    trips: str | None = None
    """Column of trips. Default: a usual name."""
    zones: Literal["auto", "stops", "communities"] = "auto"
    """What the IDs name. `auto` takes whichever fits, and asks if both do."""
