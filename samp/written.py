"""Which files in a folder samp wrote, so that it never deletes or overwrites one of the user's."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from samp.errors import SampError, some
from samp.files import checksum, read_json, scratch_for, write_json
from samp.notes import log

_KEPT = "kept"  # the folder that the user's files are moved to, when they are in the way
_LEDGERS = ".written"
_SUMMARY = "summary.json"
_TIMESTAMP = ".snakemake_timestamp"  # Snakemake puts one in each folder that a job makes
# A config may name these as what-ifs, so once they are edited they stay where they are.
_EDITABLE = ("plan.yaml", "periods.csv")


def _files_in(path: Path) -> list[Path]:
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in found if file.is_file() and file.name != _TIMESTAMP]


def _checksums_in(ledger: Path) -> dict[str, str]:
    """A ledger that is lost or damaged only makes samp more careful."""
    try:
        return dict(read_json(ledger)["files"])
    except (SampError, KeyError, TypeError, ValueError):
        return {}


class Ledger:
    """The files that one job wrote into a folder, with their checksums."""

    def __init__(self, output: Path) -> None:
        """The job is known by its first `output`."""
        self._folder = output.parent
        self._path = self._folder / _LEDGERS / f"{output.name}.json"
        self._files = _checksums_in(self._path)
        others = (path for path in self._path.parent.glob("*") if path != self._path)
        self._of_others = {entry for path in others for entry in _checksums_in(path).items()}
        self._known = self._of_others | set(self._files.items())

    def _name(self, file: Path) -> str:
        return file.relative_to(self._folder).as_posix()

    def _is_as_written(self, file: Path) -> bool:
        return (self._name(file), checksum(file)) in self._known

    @property
    def _is_of_an_earlier_release(self) -> bool:
        """Whether the folder holds results and no ledger of them."""
        try:
            return not self._files and "limits" in read_json(self._folder / _SUMMARY)
        except SampError:
            return False

    @property
    def has_gap(self) -> bool:
        """Whether one of the job's files has been deleted."""
        return not all((self._folder / name).exists() for name in self._files)

    def _keep(self, file: Path) -> Path:
        first = self._folder / _KEPT / self._name(file)
        numbered = (first.with_stem(f"{first.stem}.{number}") for number in count(2))
        place = first if not first.exists() else next(p for p in numbered if not p.exists())
        place.parent.mkdir(parents=True, exist_ok=True)
        return file.rename(place)

    def make_room(self, paths: Iterable[Path]) -> None:
        """Move away what is in some files or folders, unless it is just as samp wrote it."""
        theirs = [
            file for path in paths for file in _files_in(path) if not self._is_as_written(file)
        ]
        if kept := [self._name(self._keep(file)) for file in theirs]:
            log.warning(
                f"warning: {self._folder}: files that were changed, or that this release of samp "
                f"did not write, were in the way. They are now {some(kept)}."
            )

    def record(self, paths: Iterable[Path]) -> None:
        """Note that samp has just written some files or folders."""
        for path in paths:
            self._forget(path)
            self._files |= {self._name(file): checksum(file) for file in _files_in(path)}
        write_json(self._path, {"files": self._files})

    def _forget(self, path: Path) -> None:
        self._files = {
            name: digest
            for name, digest in self._files.items()
            if not (self._folder / name).is_relative_to(path)
        }

    def clear_earlier_what_ifs(self) -> None:
        """Remove the what-if files that an earlier release wrote, and move edited ones away.

        An earlier release wrote them just before the summary, so a newer one is edited.
        """
        if self._is_of_an_earlier_release and self._path.stem == _SUMMARY:
            summary_ns = (self._folder / _SUMMARY).stat().st_mtime_ns
            files = filter(Path.is_file, (self._folder / name for name in _EDITABLE))
            self.make_room(file for file in files if file.stat().st_mtime_ns <= summary_ns)

    def require_room(self, names: Iterable[str]) -> None:
        """For a folder that the user names: it may hold things that are no results at all."""
        written = {Path(name).parts[0] for name, _ in self._known}
        taken = [name for name in names if _files_in(self._folder / name) and name not in written]
        if taken and not (self._is_of_an_earlier_release and not written):
            raise SampError(
                f"{self._folder}: holds {some(taken)}, which samp did not write and would replace. "
                "Nothing was written. Choose another folder."
            )

    def deliver(self, source: Path) -> None:
        """Move all that is in a folder here, and remove what the job wrote before and not now."""
        targets = {entry: self._folder / entry.name for entry in sorted(source.iterdir())}
        for entry, target in targets.items():
            if target.name in _EDITABLE and target.is_file() and not self._is_as_written(target):
                targets[entry] = target.with_stem(f"{target.stem}.new")
                log.warning(f"warning: {target}: stays as you left it. See {targets[entry].name}.")
        names = self._files.keys() - {name for name, _ in self._of_others}
        earlier = {self._folder / Path(name).parts[0] for name in names}
        stale = earlier - {*targets.values(), *(self._folder / entry.name for entry in targets)}
        self.make_room(targets.values())
        for path in sorted(stale):
            for file in filter(self._is_as_written, _files_in(path)):
                file.unlink()
            self._forget(path)
        for entry, target in targets.items():
            if target.is_dir():
                shutil.rmtree(target)
            entry.replace(target)
        self.record(targets.values())


@contextmanager
def delivered(output: Path, named_by_user: bool = False) -> Iterator[Path]:
    """Yield a scratch folder. What is written there then moves to the folder of `output`."""
    with scratch_for(output) as scratch:
        scratch.mkdir()
        yield scratch
        ledger = Ledger(output)
        if named_by_user:
            ledger.require_room(entry.name for entry in sorted(scratch.iterdir()))
        ledger.clear_earlier_what_ifs()
        ledger.deliver(scratch)
