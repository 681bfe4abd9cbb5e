"""A draft as ordinary files: a what-if, and the lines of config that make a run score it."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from samp.config.loading import read_yaml, saved_path
from samp.config.presets import merged
from samp.config.schema import RESERVED
from samp.editor.drafts import Draft
from samp.editor.workspace import Workspace
from samp.errors import SampError
from samp.files import write_csv, write_text
from samp.outputs.plan.periods_table import periods_table
from samp.outputs.plan.plan_yaml import write_plan
from samp.stages.plans.given_plans import WEEKDAY
from samp.timetable.plan_forms.by_period import period_table
from samp.timetable.plan_forms.records import records_of

_DEVICES = r"(?i)con|prn|aux|nul|(com|lpt)\d"
_HEADING = "# The plans that `samp serve` has saved. samp reads this file along with {}.\n"


class WouldReplace(SampError):
    """Saving would replace a plan. It is possible once the planner has agreed to it."""


def _require_free(name: str, study: str, written: dict[str, Any], others: Iterable[str]) -> None:
    """Names become files, so they must work where letter case does not count, and on Windows."""
    if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,39}", name, re.ASCII):
        raise SampError("A name may hold only letters, digits, '-' and '_', 40 at most.")
    if re.fullmatch(_DEVICES, name):
        raise SampError(f"Windows allows no file called {name}. Choose another name.")
    taken = {*RESERVED, "main", "editor", *(written.get("scenarios") or ())}
    studies = map(str.lower, written.get("studies") or ())
    if name.lower() in map(str.lower, taken) or study.lower() in studies:
        raise SampError(f"The config or samp itself uses the name {name}. Choose another.")
    if alike := [other for other in others if other != name and other.lower() == name.lower()]:
        raise SampError(f"{name} differs from {alike[0]} only in letter case. Choose another name.")


def _names_in(*folders: Path) -> list[str]:
    return [path.name.partition(".")[0] for folder in folders for path in folder.glob("*")]


def save(city: Workspace, config: Path, draft: Draft, name: str, replace: bool) -> Path:
    """Write a draft as a scenario, and return where `samp run` will put its report."""
    written = read_yaml(config)
    study = f"{city.study.name}-{name}"
    listed = read_yaml(saved_path(config)) if saved_path(config).exists() else {}
    earlier = [
        *(listed.get("scenarios") or ()),
        *_names_in(config.parent / "saved" / city.study.name),
    ]
    drafts = _names_in(city.study.drafts_folder)
    _require_free(name, study, written, earlier + drafts)
    if name in drafts:
        raise SampError(
            f"A draft that samp compare has scored is called {name}. Choose another name."
        )
    if name in earlier and not replace:
        raise WouldReplace(f"A plan called {name} is saved already. Replace it?")
    problem, plan = city.problem_for(draft)
    file = f"saved/{city.study.name}/{name}"
    table = periods_table(
        {WEEKDAY: period_table(problem.timetable, problem.timetable.described(plan))},
        problem.network,
    )
    write_csv(config.parent / f"{file}.csv", table)
    write_plan(
        config.parent / f"{file}.yaml",
        records_of(problem.timetable.described(problem.timetable.in_order(plan))),
    )
    main = city.study.config.scenarios.get("main")
    scenario = main.model_dump(include={"model", "limits"}, exclude_defaults=True) if main else {}
    if draft.money:
        scenario["limits"] = scenario.get("limits", {}) | dict(draft.money)
    scenario["plan"] = f"{file}.csv"
    changes = {}
    if (facilities := draft.facilities.applied(city.facilities)) != city.facilities:
        city.write_facilities(facilities, config.parent / f"{file}.facilities.csv")
        changes = city.with_facilities(f"{file}.facilities.csv")
    if written.get("conventions", "timetable") != "timetable":
        changes["conventions"] = "timetable"
    # A scenario shares the config's network. Other facilities or conventions need a study.
    entry: dict[str, Any] = {"scenarios": {name: scenario}}
    if changes:
        entry = {"studies": {study: changes | {"scenarios": {"main": scenario}}}}
    for section, key in (("scenarios", name), ("studies", study)):
        listed[section] = {k: v for k, v in (listed.get(section) or {}).items() if k != key}
    text = yaml.safe_dump(merged(listed, entry), allow_unicode=True, sort_keys=False)
    write_text(saved_path(config), _HEADING.format(config.name) + text)
    return Path(
        "results", *([study, "main"] if changes else [city.study.name, name]), "report.html"
    )
