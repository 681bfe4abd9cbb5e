"""The public face of the report on today's access."""

from os import PathLike
from pathlib import Path

import pandas as pd

from samp.api.plans import City
from samp.arguments import as_threads, require
from samp.config.study import first_study
from samp.notes import Notes
from samp.stages.access.diagnosing import CityAccess, access_from_files
from samp.stages.access.todays_city import built_city


def access(city: City | str | PathLike, *, threads: int | None = None) -> dict[str, pd.DataFrame]:
    """Today's access to every destination, with its causes and remedies.

    The tables are those that `samp access` writes: `access`, `groups`, `hours` and `priorities`.
    Given the path of a config in place of a `City`, it builds nothing and reads no ridership.
    """
    require("city", city, City | str | PathLike, "what samp.load_city returns, or a config's path")
    threads = as_threads(threads)
    if not isinstance(city, City):
        return access_from_files(first_study([Path(city)]), threads).today.tables
    loaded = city.__wrapped__
    built = built_city(loaded.opened(), loaded.today, loaded.settings(None, score_only=True).city)
    return CityAccess(built, loaded.study, threads, Notes()).today.tables
