"""Routes by the names that riders know."""

import numpy as np
import pandas as pd


def public_names(lines: pd.DataFrame) -> np.ndarray:
    """Each line's number; where lines share it, the whole name, and then the ID as well."""
    names = lines["short_name" if "short_name" in lines else "line"].astype(object)
    whole = lines.get("name", names)
    for longer in (whole, whole + " (" + lines["line"] + ")"):
        names = names.where(~names.duplicated(keep=False), longer)
    return names.to_numpy()


def choice_of_routes(lines: pd.DataFrame, name: str) -> str | None:
    """Where several lines have a public name: the words that ask which is meant."""
    shared = lines[lines.get("short_name", lines["line"]) == name]
    if len(shared) < 2:
        return None
    choices = (f"{line.line} ({line.mode}, {line.name})" for line in shared.itertuples())
    return f"{len(shared)} routes have that name. Use its route_id: {' or '.join(choices)}"
