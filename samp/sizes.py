"""The largest inputs that samp takes. Past these it refuses, rather than run out of memory."""

from samp.errors import SampError

PORTAL_ROWS = 1000  # what an open-data portal gives unless it is asked for more
MOST = {
    "unzipped bytes": 20_000_000_000,
    "bytes in one table": 500_000_000,
    "rows": 100_000_000,
    "departures": 5_000_000,
    "stops": 200_000,
    "communities": 50_000,
    "facilities": 50_000,
    "community-facility pairs": 20_000_000,
    "stop-zone pairs": 60_000_000,
}


def require_size(where: str, what: str, count: float, remedy: str) -> None:
    """Raise an error if an input is larger than samp takes."""
    if count > MOST[what]:
        raise SampError(
            f"{where}: has {count:,.0f} {what}; samp takes at most {MOST[what]:,}. {remedy}."
        )
