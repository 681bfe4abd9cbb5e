"""The stages that search, or score a plan.

Each is given `today` for a plan on the timetable, and `destinations` if it is for one of those.
"""

from pathlib import Path

from samp.city.network import Network
from samp.config.curve_points import default_points, limits_at
from samp.config.schema import SearchSettings
from samp.errors import SampError
from samp.frequency.store import load_network
from samp.notes import log
from samp.outputs.page.wording import in_brief
from samp.results.storage import Case, Curve, CurvePoint, Scenario, store
from samp.stages.network.destinations import load_city_network
from samp.stages.plans.planners import FleetPlanner, TimetablePlanner
from samp.stages.workflow.job import Job


def _planner(
    job: Job, settings: SearchSettings, network: Network, source: Path | None, today: Path | None
) -> FleetPlanner | TimetablePlanner:
    if today:
        return TimetablePlanner(job, settings, network, source, today)
    return FleetPlanner(job, settings, network, source)


def checkpoint_of(output: Path) -> Path:
    """Where the search for a stage's output keeps its state."""
    return output.parent.with_name("checkpoints") / output.parent.name / output.name


def solve(
    job: Job,
    settings: SearchSettings,
    network: Path,
    source: Path | None = None,
    today: Path | None = None,
    destinations: Path | None = None,
    alone: bool = True,
) -> None:
    """Find or score a scenario's plan."""
    if alone:  # a sweep tries odd values on purpose
        settings.note_doubts(job.notes)
    planner = _planner(job, settings, load_city_network(network, destinations), source, today)
    checkpoint = checkpoint_of(job.output)
    result = planner.solve(checkpoint, alone)
    store(job.output, Scenario(result=result))
    planner.discard(checkpoint)
    log.info(in_brief(result))


def point(
    job: Job,
    settings: SearchSettings,
    network: Path,
    today: Path | None = None,
    destinations: Path | None = None,
) -> None:
    """Find the plan at one point of a sweep."""
    solve(job, settings, network, today=today, destinations=destinations, alone=False)


def case(
    job: Job,
    settings: SearchSettings,
    network: Path,
    source: Path,
    home: Path,
    today: Path | None = None,
    destinations: Path | None = None,
) -> None:
    """Score a plan, which was made on the `home` network, under another assumption."""
    variant = load_city_network(network, destinations)
    planner = _planner(job, settings, variant, source, today)
    original = load_network(home)
    tested = Case(
        name=job.output.stem,
        rescored=planner.rescored(original),
        same_network=variant.stops.equals(original.stops),
        solved=planner.quick_plan() if settings.solve else None,
    )
    store(job.output, tested)


def curve(
    job: Job,
    settings: SearchSettings,
    network: Path,
    today: Path | None = None,
    destinations: Path | None = None,
    main: Path | None = None,
) -> None:
    """Trace the gain against one limit, from its tightest value up."""
    limit = job.output.stem
    planner = _planner(job, settings, load_city_network(network, destinations), main, today)
    buses = planner.curve.buses
    points = []
    for value in sorted(set(settings.points or default_points(limit, buses, planner.curve.routes))):
        try:
            result = planner.next_point(limits_at(limit, value, settings.limits, buses))
            log.info(f"{limit} {value:g}: {in_brief(result)}")
        except SampError as reason:
            result = None
            log.info(f"{limit} {value:g}: {reason}")
        points.append(CurvePoint(value=value, result=result))
    store(job.output, Curve(points=points))
