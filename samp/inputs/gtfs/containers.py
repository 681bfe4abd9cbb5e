"""Where a feed's files are: in a folder, in a zip, or in one of several zips inside a zip."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO

from samp.config.sources import Source
from samp.errors import SampError, some
from samp.sizes import require_size

DAMAGE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, RuntimeError, ValueError)
_OF_A_FEED = ("stops.txt", "locations.geojson")
_ZONES = ("locations.geojson", "location_groups.txt")
_HIDDEN = re.compile(r"(^|/)(__MACOSX/|\.)")


class Container:
    """A folder or a zip. `sizes` lists its files."""

    def __init__(self, name: str, content: Path | bytes) -> None:
        self.name = name
        self._content = content
        if isinstance(content, Path) and not content.exists():
            raise SampError(f"{content}: no such file. Paths are relative to the config file.")
        try:
            self.sizes = {file: n for file, n in self._listing() if not _HIDDEN.search(file)}
        except DAMAGE as error:
            raise SampError(f"{name}: is not a whole zip file. Download it again.") from error

    def _zip(self) -> zipfile.ZipFile:
        content = self._content
        return zipfile.ZipFile(content if isinstance(content, Path) else io.BytesIO(content))

    def _listing(self) -> list[tuple[str, int]]:
        if isinstance(folder := self._content, Path) and folder.is_dir():
            files = [file for file in folder.rglob("*") if file.is_file()]
            return [(file.relative_to(folder).as_posix(), file.stat().st_size) for file in files]
        with self._zip() as zipped:
            return [(m.filename, m.file_size) for m in zipped.infolist() if not m.is_dir()]

    @contextmanager
    def open(self, file: str) -> Iterator[IO[bytes]]:
        """Open one of its files as bytes."""
        if isinstance(folder := self._content, Path) and folder.is_dir():
            with (folder / file).open("rb") as stream:
                yield stream
        else:
            with self._zip() as zipped, zipped.open(file) as member:
                yield member

    def inner(self, file: str) -> "Container":
        """The zip that is one of its files."""
        name = f"{self.name}#{file}"
        require_size(name, "bytes in one table", self.sizes[file], "Unzip the outer file")
        try:
            with self.open(file) as stream:
                return Container(name, stream.read())
        except DAMAGE as error:
            raise SampError(f"{name}: is not a whole zip file. Download it again.") from error

    @property
    def homes(self) -> list[str]:
        """The folders that hold a feed; only the top one, if that does."""
        paths = map(PurePosixPath, self.sizes)
        found = {str(path.parent) for path in paths if path.name.lower() in _OF_A_FEED}
        return sorted(found & {"."} or found)

    @property
    def feeds(self) -> list[str]:
        """Its folders that hold a feed or, if there is none, its zips that do."""
        zips = (file for file in sorted(self.sizes) if file.lower().endswith(".zip"))
        return self.homes or [file for file in zips if self.inner(file).homes]


def locate(source: Source) -> tuple[Container, str]:
    """The container of one feed, and the feed's folder in it."""
    path = Path(source.path)
    member = source.member
    container = Container(path.name, path)
    if member in container.sizes:
        container = container.inner(str(member))
        member = None
    elif member in container.homes:
        container.name += f"#{member}"
        return container, str(member)
    if member or len(container.homes) != 1:
        if not (feeds := container.feeds):
            raise SampError(f"{container.name}: has no stops.txt. Give a GTFS zip or folder.")
        raise SampError(f"{container.name}: after `#`, name one of its feeds: {some(feeds, 20)}.")
    return container, container.homes[0]


def _is_on_demand(source: Source) -> bool:
    """Whether it has zones, and no trip with a time at two stops."""
    container, home = locate(source)
    paths = {PurePosixPath(file): file for file in container.sizes}
    files = {path.name.lower(): file for path, file in paths.items() if str(path.parent) == home}
    if "stop_times.txt" not in files or not any(name in files for name in _ZONES):
        return False
    timed = set[str]()
    with suppress(*DAMAGE, csv.Error), container.open(files["stop_times.txt"]) as stream:
        for row in csv.DictReader(io.TextIOWrapper(stream, "utf-8-sig"), skipinitialspace=True):
            if "trip_id" not in row:  # saved in an unusual way; the full reader will see to it
                return False
            if row.get("stop_id") and (row.get("arrival_time") or row.get("departure_time")):
                if row["trip_id"] in timed:
                    return False
                timed.add(row["trip_id"])
        return True
    return False


def on_demand_only(sources: list[Source]) -> list[str]:
    """The names of the feeds that have only on-demand service."""
    return [locate(source)[0].name for source in _members(sources) if _is_on_demand(source)]


def each_feed(sources: list[Source]) -> list[Source]:
    """A source for each feed that has a timetable, with a zip of zips taken apart."""
    found = [member for member in _members(sources) if not _is_on_demand(member)]
    if sources and not found:
        raise SampError(
            f"{some(on_demand_only(sources))}: has only trips on demand. "
            "Add a feed with a timetable."
        )
    return found


def _members(sources: list[Source]) -> list[Source]:
    """A zip that holds several feeds stands for all of them."""
    found = []
    for source in sources:
        container = Container(Path(source.path).name, Path(source.path))
        members = [] if source.member or len(container.homes) == 1 else container.feeds
        found += [source.model_copy(update={"member": member}) for member in members] or [source]
    return found


def feed_names(sources: list[Source]) -> list[str]:
    """Each feed's file name, numbered where two have the same."""
    paths = [re.sub(r"[/\\]", "-", s.member) if s.member else s.path for s in each_feed(sources)]
    stems = [Path(path).stem for path in paths]
    return [stem if stems.count(stem) == 1 else f"{stem}{n}" for n, stem in enumerate(stems, 1)]
