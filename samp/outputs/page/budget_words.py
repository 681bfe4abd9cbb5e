"""What a plan costs and what it does to ridership, for a board."""

from samp.config.solving import Limits
from samp.outputs.page.wording import about, between, change, days_in_words, money, number, signed
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.planner.easing import ONE_MORE_BUS
from samp.results.boardings_change import BoardingsChange
from samp.results.day import Resources
from samp.results.records import BeforeAfter
from samp.results.timetable import TimetableResult
from samp.timetable.vehicles.garage import EMPTY_KM_PER_H, USUAL_S

_NOTICED_GAIN = 0.0005


def _budget(limits: Limits) -> str:
    if not (budget := limits.budget):
        return ""
    amount = {
        "money": f"{money(abs(budget.amount), limits.currency, 0)} a year",
        "share": f"{100 * abs(budget.amount):g}% of the paid hours",
        "hours": f"{abs(budget.amount):g} paid hours a day",
    }[budget.unit]
    return f"The budget is {amount} {'less' if limits.is_cut else 'more'} than today."


def _price(hourly_cost: float, currency: str) -> str:
    return money(hourly_cost, currency, 0 if hourly_cost == round(hourly_cost) else 2)


def cost(result: TimetableResult) -> str:
    """The budget and the plan's cost. It is blank if there is neither a budget nor a price."""
    limits = result.settings.limits
    before, after = result.annual_cost
    if before is None or after is None:
        return f"{_budget(limits)} No price is given, so the plan is in hours." * bool(
            limits.budget
        )
    days = {name: day.figures.costs for name, day in result.days.items() if day.figures.costs}
    year = " and ".join(f"{of.days_a_year} {days_in_words(name)}" for name, of in days.items())
    price = _price(next(iter(days.values())).hourly_cost or 0, limits.currency)
    more = f"{money(abs(after - before), limits.currency)} {'less' if after < before else 'more'}"
    return (
        f"At {price} for a paid hour, on {year} a year, the plan costs {more} than today's "
        f"{money(before, limits.currency)}. {_budget(limits)}"
    ).strip()


def one_more_bus(outcome: TimetableOutcome) -> str:
    """What a grant would gain with one more vehicle, if that was tried."""
    eased = (easing for easing in outcome.result.eased or () if easing.limit == ONE_MORE_BUS)
    if not (easing := next(eased, None)):
        return ""
    gain = outcome.gain or 0
    words = "One more bus would be a capital cost"
    if (easing.gain or 0) - gain < _NOTICED_GAIN:
        return f"{words}, and no plan was found that gains by it within this budget."
    return f"{words}. With it, the same budget gains {change(easing.gain)}, not {change(gain)}."


def boardings_in_words(estimate: BoardingsChange) -> str:
    """An estimated change, such as "90 to 300 more boardings"."""
    low = estimate.boardings_change_low
    high = estimate.boardings_change_high
    if low < 0 < high:
        return f"from {about(-low)} fewer to {about(high)} more boardings"
    fewest, most = map(about, sorted((abs(low), abs(high))))
    return f"{between(fewest, most)} {'fewer' if low < 0 else 'more'} boardings"


def ridership(outcome: TimetableOutcome) -> str:
    """The estimated change in boardings, on each day that changes. Blank if none does."""
    days = [
        f"{boardings_in_words(account.boardings)} on {days_in_words(name)}"
        for name, account in outcome.accounts.items()
        if account.changes and account.boardings
    ]
    return f"An estimate: {'; '.join(days)}." if days else ""


def _paid_hours(resources: Resources) -> str:
    in_service = resources.hours_in_service or 0
    layover = resources.hours_with_layover - in_service
    garage = resources.paid_hours - resources.hours_with_layover
    return (
        f"{number(in_service, 1)} in service, {number(layover, 1)} in layover and "
        f"{number(garage, 1)} to and from the garage, or {number(resources.paid_hours, 1)} in all"
    )


def what_the_saving_rests_on(resources: BeforeAfter[Resources]) -> str:
    """How much of a day's saving is in trips that go, and how much in the blocks."""
    before, after = resources
    in_service = (after.hours_in_service or 0) - (before.hours_in_service or 0)
    others = after.paid_hours - before.paid_hours - in_service
    return (
        f"A weekday's hours in service change by {signed(in_service, 1)}. Its layover and garage "
        f"runs change by {signed(others, 1)}, which rests on samp's own blocks. Those may have "
        "less layover than you allow, so have a scheduler confirm them."
    )


def how_it_is_costed(result: TimetableResult) -> list[str]:
    """The sum behind the cost, day by day. There is none without a budget or a price."""
    limits = result.settings.limits
    sentences = []
    for name, day in result.days.items():
        if not (costs := day.figures.costs) or not (limits.budget or costs.hourly_cost):
            return []
        today, planned = day.figures.resources.each(_paid_hours)
        words = (
            f"On {days_in_words(name)}, the plan's paid hours are {planned}. Today's are {today}."
        )
        if costs.hourly_cost:
            before, after = (money(amount, limits.currency, 0) for amount in costs.annual_cost)
            words += (
                f" Times {_price(costs.hourly_cost, limits.currency)} an hour, times "
                f"{costs.days_a_year} days, the plan costs {after} a year, and today {before}."
            )
        if costs.modes_with_no_price:
            words += f" That leaves out {', '.join(costs.modes_with_no_price)}, which has no price."
        sentences.append(words)
    garage = f"Each run to or from the garage is taken as {USUAL_S // 60} minutes."
    if result.has_garage:
        garage = f"Runs to and from the garage go at {EMPTY_KM_PER_H} km/h, in a straight line."
    return [*sentences, garage]
