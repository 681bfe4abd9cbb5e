"""Compile a function with numba, and keep it in a cache that is never stale.

numba watches only the file that a function is written in. A kernel also holds the code and the
constants that it imports, so here its cache is keyed on all of those files.
"""

import getpass
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import caching

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (samp[\w.]*) import", re.MULTILINE)


def sources_of(path: Path, root: Path = _ROOT) -> dict[Path, bytes]:
    """A file, and each of samp's modules that it imports, directly or through others."""
    found: dict[Path, bytes] = {}
    waiting = [path]
    while waiting:
        file = waiting.pop()
        if file not in found and file.is_file():
            found[file] = file.read_bytes()
            modules = _IMPORT.findall(found[file])
            waiting += [root / f"{name.decode().replace('.', '/')}.py" for name in modules]
    return found


@cache
def _stamp(path: str) -> bytes:
    return hashlib.sha256(b"".join(sources_of(Path(path)).values())).digest()


@cache
def _temporary_folder() -> str:
    """numba runs what it finds in a cache, so the folder must be this user's alone."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"samp-kernels-{user}")
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if not hasattr(os, "getuid") or (status.st_uid == user and not status.st_mode & 0o077):
            return str(folder)
    except OSError:
        pass
    return tempfile.mkdtemp(prefix="samp-kernels-")


class _AllSources:
    """Makes a cache depend on every kernel's source, and not only on the function's own file."""

    _py_file: str

    def get_source_stamp(self) -> bytes:
        return _stamp(self._py_file)


class _WhereAsked(_AllSources, caching.UserProvidedCacheLocator):
    """A cache in the folder that `NUMBA_CACHE_DIR` names."""


class _BesideTheSource(_AllSources, caching.InTreeCacheLocator):
    """A cache in the package's own folders."""


class _AtHome(_AllSources, caching.UserWideCacheLocator):
    """A cache in the user's home folder."""


class _Temporary(_BesideTheSource):
    """A cache in the temporary folder, for when nothing else can be written."""

    def get_cache_path(self) -> str:
        return os.path.join(_temporary_folder(), self.get_suitable_cache_subpath(self._py_file))


class _Storage(caching.CompileResultCacheImpl):
    """The places where a cache may be, in order of preference."""

    _locator_classes = [_WhereAsked, _BesideTheSource, _AtHome, _Temporary]  # noqa: RUF012


class _KernelCache(caching.FunctionCache):
    """A kernel's cache."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (ImportError, AttributeError):
            # numba reads a cache before it sees that it is stale, and an earlier release's may
            # name a type that is gone.
            self.flush()
            return None


def compiled(**options: Any) -> Callable[[Callable], Any]:
    """A decorator that compiles a kernel, as `njit(cache=True, **options)` does."""

    def decorate(function: Callable) -> Any:
        dispatcher = njit(**options)(function)
        # numba has no public way to give one function a cache of its own.
        dispatcher._cache = _KernelCache(function)  # noqa: SLF001
        return dispatcher

    return decorate
