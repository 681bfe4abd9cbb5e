"""The stages that read the user's files."""

from pathlib import Path
from typing import Any

from samp._files import checksum, read_json
from samp.config.building import Service, Walking
from samp.config.sources import Communities, Facilities, Ridership, Source, Trips
from samp.config.study import sources_in
from samp.inputs.communities import read_communities
from samp.inputs.facilities import read_facilities
from samp.inputs.ridership import read_boardings, read_trips
from samp.inputs.streets import read_streets
from samp.stages.job import Job


def _sources(job: Job) -> list[dict[str, Any]]:
    found = []
    for source in sources_in(job.settings):
        path = Path(source["path"])
        record = path.with_name(f"{path.name}.source.json")
        digest, fetched = checksum(path), read_json(record) if record.exists() else {}
        # A file that was replaced by hand no longer comes from its URL.
        found.append(
            {"file": path.name, "sha256": digest}
            | (fetched if fetched.get("sha256") == digest else {})
        )
    return found


def _stops(job: Job) -> Any:
    return job.load("timetable")[0]["stops"]


def timetable(job: Job) -> None:
    from samp.inputs.gtfs.timetable import read_timetable  # gtfs-kit is slow to import

    feeds = [Source(**feed) for feed in job.settings["gtfs"]]
    tables, service = read_timetable(feeds, Service(**job.settings["service"]), job.notes)
    job.save(vars(tables), sources=_sources(job), **service)


def communities(job: Job) -> None:
    source, too_far = (
        Communities(**job.settings["communities"]),
        Walking(**job.settings["walking"]).too_far,
    )
    table = read_communities(source, _stops(job).query("served"), too_far, job.notes)
    job.save({"communities": table}, sources=_sources(job))


def facilities(job: Job) -> None:
    sources = [Facilities(**source) for source in job.settings["facilities"]]
    too_far = Walking(**job.settings["walking"]).too_far
    table = read_facilities(sources, _stops(job).query("served"), too_far, job.notes)
    job.save({"facilities": table}, sources=_sources(job))


def streets(job: Job) -> None:
    path = Path(job.settings["streets"]["path"])
    corners, pieces = read_streets(path, _stops(job).query("served"), job.notes)
    job.save({"corners": corners, "pieces": pieces}, sources=_sources(job))


def ridership(job: Job) -> None:
    tables = {}
    if matrix := job.settings["od"]:
        places = job.load("communities")[0]["communities"]
        tables["trips"] = read_trips(Trips(**matrix), _stops(job), places, job.notes)
    elif sources := [Ridership(**source) for source in job.settings["ridership"]]:
        tables["boardings"] = read_boardings(sources, _stops(job), job.notes)
    else:
        job.notes.assume("ridership", "none is given, so boardings are estimated.")
    job.save(tables, sources=_sources(job))
