"""The one exception that users are meant to see."""

from collections.abc import Iterable


class SampError(Exception):
    """Something the user can fix. The message says where it is and what to do."""


class BadValue(SampError, ValueError):
    """Some values cannot be used. Each of the `problems` names one, and says why."""

    def __init__(self, where: str, problems: Iterable[str] = ()) -> None:
        self.problems = list(problems)
        lines = (": ".join(filter(None, (where, problem))) for problem in self.problems or [""])
        super().__init__("\n".join(lines))


def raise_all(problems: Iterable[str]) -> None:
    """Raise one error that lists every problem, if there is any."""
    if found := list(dict.fromkeys(problems)):
        raise SampError("\n".join(found))


def some(items: Iterable[object], most: int = 5) -> str:
    """The first few items, for a message."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


INTERRUPTED = "Interrupted. Run the same command again to go on."
EXPECTED = (SampError, OSError, MemoryError)


def explained(error: Exception) -> str:
    """One of the `EXPECTED` errors, with its remedy."""
    if isinstance(error, MemoryError):
        return "out of memory. Lower clusters.count or demand.zones."
    remedy = ". Check the disk's space and permissions." if isinstance(error, OSError) else ""
    return f"{error}{remedy}"
