"""A plan exported from any feed on the town's stops, outside the workflow."""

import zipfile
from dataclasses import dataclass
from pathlib import Path

import gtfs_kit as gk
import pandas as pd

from samp.compute.threads import Threads
from samp.config.schema import BuildSettings
from samp.planner.problem import DayProblem
from samp.results.timetable import DatedChanges, TimetablePlan
from samp.stages.outputs.exporting import ExportGuard, write_plan_feeds
from tests import town
from tests.timetable.towns import DATE, day_in, problem_in


@dataclass
class Export:
    problem: DayProblem
    guard: ExportGuard
    today: Path
    plan: Path

    @property
    def feeds(self):
        return [gk.read_feed(path, dist_units="km") for path in (self.today, self.plan)]

    def file(self, name):
        with zipfile.ZipFile(self.plan) as archive:
            return pd.read_csv(archive.open(f"{name}.txt"), dtype=str, keep_default_na=False)

    @property
    def dates(self):
        return pd.read_csv(
            self.plan.with_name("dates.csv"), index_col="date", keep_default_na=False
        )

    def require_same(self, written=None):
        self.guard.require_same(
            "weekday", self.problem.given.day, day_in(written or self.plan), self.plan.parent
        )


def exported(planned, folder, tables, changes, change=lambda network: network):
    """It has passed the guard: the feed routes to the planner's own minutes."""
    path = town.write_feed(folder / "gtfs.zip", tables)
    problem = problem_in(planned, path, change)
    city = BuildSettings(gtfs=[str(path)])
    plan = TimetablePlan({"weekday": DatedChanges([DATE], tuple(changes))}, keeps_ends=True)
    write_plan_feeds(city, problem.network, plan, folder / "plan", "test")
    guard = ExportGuard(
        city, problem.network, plan, lambda day: problem.given.walks, problem.hours, Threads(1)
    )
    export = Export(problem, guard, path, folder / "plan/gtfs.zip")
    export.require_same()
    return export
