"""What a plan's hours cost, and what a board needs to choose within a grant or a cut."""

from samp.results.records import BeforeAfter, Record


class DayCosts(Record):
    """What one type of day costs, and how that is worked out."""

    annual_cost: BeforeAfter[float | None]
    hourly_cost: float | None
    days_a_year: int
    budget_hours: float | None
    """The day's part of the budget, in paid hours."""
    modes_with_no_price: list[str]


class GrantStep(Record):
    """One more addition, on top of those ranked before it. The totals are of all so far."""

    rank: int
    description: str
    route_name: str
    is_in_plan: bool
    """Else it is what more money would buy."""
    paid_hours: float
    paid_hours_total: float
    annual_cost: float | None
    annual_cost_total: float | None
    gain: float
    gain_total: float
    limits_broken: str
    """By a plan that stops here, the budget aside."""
    route_changes: str
    """All that its route has so far, as in `plan.yaml`."""


class CutHarm(Record):
    """What undoing one cut alone would spare its route's riders. The least harmful ranks first."""

    rank: int
    riders_slowed: float
    riders_extra_min: float
    harm_min_per_hour: float | None
    """For each paid hour that it saves, if it saves any."""
    paid_hours_total: float
    """With the cuts that rank before it."""


class EvenThinning(Record):
    """What it would do to save the same by thinning every route alike."""

    paid_hours: float
    riders_slowed: int
    user_cost_change: float
    gain: float | None
