"""The stages that read the user's files."""

from pathlib import Path
from typing import cast

from samp.city.info import InputFile
from samp.config.schema import BuildSettings
from samp.config.study import sources_in
from samp.files import checksum, read_json, record_path
from samp.inputs.facilities.facility_files import read_facilities
from samp.inputs.gtfs.service_tables import read_timetable
from samp.inputs.people.communities import read_communities
from samp.inputs.riders.matrices import read_trips
from samp.inputs.riders.ridership import read_counts
from samp.inputs.riders.weekends import weekend_counts, weekend_trips
from samp.inputs.streets.street_tables import read_streets
from samp.inputs.tabular.days import WEEKDAY, type_of_service
from samp.stages.workflow.job import Job
from samp.tables import read_info, read_table


def input_files(settings: BuildSettings) -> list[InputFile]:
    """The files that some settings name, with their checksums and where they came from."""
    found = []
    for source in sources_in(settings.model_dump()):
        path = Path(source["path"])
        digest = checksum(path)
        fetched = read_json(record_path(path)) if record_path(path).exists() else {}
        # A file that was replaced by hand no longer comes from its URL.
        origin = fetched if fetched.get("sha256") == digest else {}
        found.append(cast(InputFile, {"file": path.name, "sha256": digest} | origin))
    return found


def timetable(job: Job, settings: BuildSettings) -> None:
    """Read the feeds' service."""
    tables, service = read_timetable(settings.gtfs, settings.service, job.notes)
    job.save(vars(tables), sources=input_files(settings), **service)


def communities(job: Job, settings: BuildSettings, timetable: Path) -> None:
    """Read where people live."""
    assert settings.communities is not None
    served = read_table(timetable, "stops").query("served")
    table = read_communities(settings.communities, served, settings.walking.too_far, job.notes)
    job.save({"communities": table}, sources=input_files(settings))


def facilities(job: Job, settings: BuildSettings, timetable: Path) -> None:
    """Read the facilities."""
    served = read_table(timetable, "stops").query("served")
    date = read_info(timetable)["check_dates"][0]
    table = read_facilities(settings.facilities, served, settings.walking.too_far, job.notes, date)
    job.save({"facilities": table}, sources=input_files(settings))


def streets(job: Job, settings: BuildSettings, timetable: Path) -> None:
    """Read the OpenStreetMap extract."""
    assert settings.streets is not None
    served = read_table(timetable, "stops").query("served")
    date = read_info(timetable)["check_dates"][0]
    tables = read_streets(Path(settings.streets.path), served, job.notes, settings.bus, date)
    job.save(vars(tables), sources=input_files(settings))


def ridership(
    job: Job, settings: BuildSettings, timetable: Path, communities: Path | None = None
) -> None:
    """Read the counts of riders, or the matrix of trips."""
    stops = read_table(timetable, "stops")
    dates = read_info(timetable)["service_dates"]
    day = type_of_service(dates)
    weekend = [other for other in settings.service.days if other != WEEKDAY and day == WEEKDAY]
    tables = {}
    counted = {}
    if settings.od and communities:
        places = read_table(communities, "communities")
        tables["trips"] = read_trips(settings.od, stops, places, job.notes, day)
        counted = {other: weekend_trips(settings.od, stops, places, other) for other in weekend}
    elif settings.ridership:
        routes = read_table(timetable, "routes")
        tables = read_counts(settings.ridership, stops, routes, dates, job.notes)
        for other in weekend:
            counted[other] = weekend_counts(settings.ridership, stops, routes, other, job.notes)
    else:
        job.notes.assume("ridership", "none is given, so boardings are estimated.")
    shares = {other: counts.share for other, counts in counted.items() if counts}
    for other, counts in counted.items():
        if counts and counts.by_stop is not None:
            tables["boardings"][other] = counts.by_stop
    job.save(tables, sources=input_files(settings), weekend_riders=shares or None)
