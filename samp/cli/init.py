"""`samp init`: a first config, from what the files in a folder look like."""

import json
import logging
import os
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from samp.errors import SampError
from samp.files import write_text
from samp.inputs.survey import survey

_ABOUT = {
    "gtfs": "GTFS feeds: zips or folders.",
    "communities": "Where people live: points or polygons with a population column, or a raster.",
    "facilities": "What they should reach. Without a `capacity` column, each counts as 1.",
    "destinations": "Further sets of places, each with `nearest` or `within_min`.",
    "ridership": "Boardings by stop or route. Without them, the results say they are estimated.",
    "streets": "An OpenStreetMap extract, for walks to follow.",
    "od": "A ready origin-destination matrix.",
}
_OPTIONAL = """\
# What is left out is chosen from the data. `samp check` shows each choice.
# service:
#   date: 2026-03-10           # default: a typical weekday
#   window: "07:00-09:00"      # default: the whole day
# model:
#   lowest: 10%                # the share of the people who count as worst-served
# limits:
#   user_cost: 1%              # most that riders' total time may grow
#   riders_slowed: 1%          # most of their trips that get 5 minutes slower
#   anchors: []                # IDs of more stops that no trip may be turned short of
#   routes_changed: 25%        # most routes that change: a share or a number
#   trips_changed: 20%         # most of today's trips that are removed or moved
#   vehicle_hours: 0%          # most that they may grow

# Each scenario gets a report of its own, beside the main plan's.
scenarios:
  longer-waits:
    description: "Some half-hourly routes may run every 45 minutes, which frees more hours."
    limits: {longest_headway_min: 45}
  new-routes:
    description: "Up to three routes may be drawn, extended or diverted."
    limits: {new_routes: 3}
  # my-plan: plan.yaml         # a what-if: a list of changes, as in any scenario's plan.yaml
"""


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def init(options: Namespace) -> None:
    """Write a first config for the files in a folder."""
    folder = options.folder
    out = options.out or options.folder / "city.yaml"
    if not folder.is_dir():
        raise SampError(f"{folder}: no such folder.")
    if out.exists():
        raise SampError(f"{out}: exists already. Delete it, or choose another with --out.")
    logging.getLogger("samp").setLevel(logging.ERROR)
    found, unused = survey(folder, lambda path: Path(os.path.relpath(path, out.parent)).as_posix())
    name = re.sub(r"\W+", "-", folder.resolve().name.lower()).strip("-")[:80] or "city"
    lines = ["# A samp config. Paths are relative to this file.", f"name: {_yaml(name)}"]
    missing = [role for role in ("gtfs", "communities", "facilities") if not found[role]]
    for role, sources in found.items():
        if sources or role not in ("od", "destinations"):
            lines += ["", f"# {_ABOUT[role]}"]
            if role == "destinations":
                sets = sources[0].items()
                lines += [f"{role}:", *(f"  {name}: {_yaml(files)}" for name, files in sets)]
            elif len(sources) > 1:
                lines += [f"{role}:", *(f"  - {_yaml(source)}" for source in sources)]
            else:
                lines.append(f"{role}: {_yaml(sources[0])}" if sources else f"# {role}: FILE")
    lines += ["", *(f"# Not used: {' '.join(reason.split())}" for reason in unused), _OPTIONAL]
    write_text(out, "\n".join(lines))
    for role, sources in found.items():
        for source in sources:
            print(f"{role}: {_yaml(source)}")
    todo = f"No file was found for {', '.join(missing)}: fill that in. Then" if missing else "Next"
    print(f"Wrote {out}. {todo}: samp check {out}")
