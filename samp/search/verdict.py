"""The exact check of a plan against every limit."""

from dataclasses import dataclass

import numpy as np

from samp.errors import some
from samp.search.problem import Problem

# A cost binds once this share of the growth that it is allowed has been used.
_NEARLY = 0.95


@dataclass(frozen=True)
class Finding:
    limit: str
    status: str  # "met", "binding" or "broken"
    detail: str


def _status(broken: bool, binding: bool) -> str:
    return "broken" if broken else "binding" if binding else "met"


def _bounds(problem: Problem, fleet: np.ndarray) -> list[Finding]:
    bounds, names = problem._bounds, problem.network.route_names
    changed, found = fleet != problem._initial, []
    unopened = (fleet > 0) & (fleet < bounds.opening)
    lower = np.where(unopened, bounds.opening, bounds.lower)
    lower_by = np.where(unopened, "limits.longest_headway_min", bounds.lower_by)
    for setting in sorted({*lower_by, *bounds.upper_by}):
        low, high = lower_by == setting, bounds.upper_by == setting
        past = [
            f"line {names[line]} has {fleet[line]} vehicles but {word} {bound[line]}"
            for where, word, bound in (
                (low & (fleet < lower), "needs at least", lower),
                (high & (fleet > bounds.upper), "may have at most", bounds.upper),
            )
            for line in np.flatnonzero(where)
        ]
        at = names[changed & (low & (fleet == lower) | high & (fleet == bounds.upper))]
        detail = "; ".join(past) or (f"reached on line {some(at)}" if len(at) else "on all lines")
        limit = "line bounds" if setting == "the network" else setting
        found.append(Finding(limit, _status(bool(past), len(at) > 0), detail))
    return found


def _budgets(problem: Problem, fleet: np.ndarray) -> list[Finding]:
    budgets, found = problem._budgets, []
    used, room = budgets.used(fleet), budgets.room(fleet)
    for row, (setting, name) in enumerate(zip(budgets.settings, budgets.names, strict=True)):
        if setting != "limits.express" or room[row] < 0:
            weights = budgets.per_vehicle[row] + budgets.per_removal[row]
            one_more = np.median(weights[weights > 0]) if (weights > 0).any() else 0
            amounts = (f"{abs(v):,.1f}".removesuffix(".0") for v in (used[row], budgets.limit[row]))
            detail = "{}: {} against a limit of {}".format(name, *amounts)
            found.append(Finding(setting, _status(room[row] < 0, room[row] < one_more), detail))
    return found


def _community_loss(problem: Problem, fleet: np.ndarray) -> list[Finding]:
    if (allowed := problem._limits.community_loss) is None:
        return []
    counted = problem._objective.counted
    before, after = (problem.access(f)[counted] for f in (problem._initial, fleet))
    loss = np.divide(before - after, np.abs(before), out=0 * before, where=before != 0)
    past = (after < problem._access_floor[counted]).sum()
    name = problem.network.communities["name"].iloc[counted[loss.argmax()]]
    detail = f"{name} loses most, {max(loss.max(), 0):.2%} against a limit of {allowed:.2%}"
    detail += f"; {past} communities are past it" * bool(past > 1)
    status = _status(past > 0, loss.max() >= _NEARLY * allowed)
    return [Finding("limits.community_loss", status, detail)]


def _riders(problem: Problem, fleet: np.ndarray) -> list[Finding]:
    flows, found = problem.flows(fleet), []
    for name, (cost, ceiling) in problem._cost_limits.items():
        before, after = cost(problem._initial), cost(fleet)
        growth, allowed = after / before - 1 if before else 0, getattr(problem._limits, name)
        status = _status(after > ceiling, allowed - growth <= max((1 - _NEARLY) * allowed, 1e-4))
        detail = f"{growth:+.3%} against a limit of {allowed:+.3%}"
        found.append(Finding(f"limits.{name}", status, detail))
    if problem._limits.crowding is not None and flows.peak_load is not None:
        load, most = flows.peak_load, problem._load_ceiling
        order, past = np.argsort(-load / most), int((load > most).sum())
        detail = some(
            f"line {problem.network.route_names[line]} carries {load[line]:.0%} of "
            f"capacity against a limit of {most[line]:.0%}"
            for line in order[: max(past, 1)]
        )
        status = _status(past > 0, bool((load >= _NEARLY * most).any()))
        found.append(Finding("limits.crowding", status, detail))
    # A trip that cannot be made costs no time, so without this a closure would look like a saving.
    if (lost := flows.stranded - problem._today.stranded) > 1e-3 + 1e-6 * flows.stranded:
        found.append(Finding("service", "broken", f"{lost:,.1f} trips can no longer be made"))
    return found


def findings(problem: Problem, fleet: np.ndarray) -> list[Finding]:
    checks = (_riders, _budgets, _bounds, _community_loss)
    return [finding for check in checks for finding in check(problem, fleet)]


def allowed(problem: Problem, fleet: np.ndarray) -> bool:
    """Whether the plan meets the limits that are mere arithmetic on the fleet."""
    return bool(problem._bounds.allow(slice(None), fleet).all() and problem._budgets.allow(fleet))


def needs_flows(problem: Problem, fleet: np.ndarray) -> bool:
    closes = ((fleet == 0) & (problem._initial > 0)).any()
    return bool(problem._cost_limits or problem._limits.crowding is not None or closes)


def feasible(problem: Problem, fleet: np.ndarray) -> bool:
    if not allowed(problem, fleet):
        return False
    checks = [_community_loss, _riders] if needs_flows(problem, fleet) else [_community_loss]
    return all(found.status != "broken" for check in checks for found in check(problem, fleet))
