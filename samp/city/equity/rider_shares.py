"""Each protected group's share of each line's riders, from the agency's survey."""

import pandas as pd

from samp.config.solving import Riders
from samp.errors import SampError, some
from samp.route_names import public_names


def rider_shares(lines: pd.DataFrame, riders: Riders, groups: list[str]) -> pd.DataFrame:
    """The groups' shares of riders: a row for each line, by its ID, and a column for each group.

    An express run has the shares of its own line. A new route has no riders yet, so it has the
    whole system's.
    """
    ids = dict(zip(public_names(lines), lines["line"], strict=True))
    ids |= dict(zip(lines["line"], lines["line"], strict=True))
    if unknown := [route for route in riders.by_route if route not in ids]:
        raise SampError(
            f"title_vi.riders.by_route: there is no route {some(unknown)}. Use IDs from lines.csv, "
            f"such as {some(lines['line'], 3)}."
        )
    given = {ids[route]: shares.model_dump() for route, shares in riders.by_route.items()}
    table = pd.DataFrame.from_dict(given, "index").reindex(lines["line"])[groups].astype(float)
    is_missing = table.isna().any(axis=1).to_numpy() & (lines["fleet"] > 0).to_numpy()
    if is_missing.any():
        raise SampError(
            f"title_vi.riders.by_route: route {some(public_names(lines)[is_missing])} needs "
            f"{' and '.join(groups)}. Where the survey has no figure, give the whole system's."
        )
    parents = lines["parent"].to_numpy()
    table.iloc[parents >= 0] = table.to_numpy()[parents[parents >= 0]]
    return table.fillna({group: getattr(riders, group) for group in groups})
