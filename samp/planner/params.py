"""The values that tune the search."""

from dataclasses import dataclass, replace

_MANY_ROUTES = 25
_LARGE = 4


@dataclass(frozen=True)
class SearchParams:
    """All are counts, never times, so that a plan does not depend on the machine."""

    rounds: int = 12
    """Each tries variations, chooses a plan from all that has been tried, and checks it."""
    patience: int = 4
    """Rounds in a row with no better plan, after which the search ends."""
    helping_lines: int = 18
    """The lines that get a full menu of additions: those whose probe gains most for its hours."""
    probes: int = 150
    """Most lines that are probed: those that pass nearest to the worst-served."""
    cuts: int | None = None
    """Most cuts whose hours are worked out, with each line's taken in turn. None: all."""
    easings: int = 3
    """Most limits that are eased afterwards, to see what that would buy."""
    survey: int = 1500
    """Most changes that are routed before the first round."""
    variations: int = 70
    """New changes tried in each round."""
    revisited: int = 30
    """Promising changes that are estimated again in each round, since the plan has moved on."""
    first_reach: int = 4
    """Additions that a round may take on. Two that serve the same people overstate their sum."""
    attempts: int = 24
    """Plans that a round may choose. Most fail at once, on fresh estimates or on their blocks."""
    checks: int = 5
    """Of those, the most that are routed in full."""
    retreats: int = 8
    """Most changes that are taken out of a plan, when all of a round's plans break a limit."""
    columns: int = 160
    """The changes that the integer programme chooses among: those that its relaxation likes
    best."""
    price_of_a_cut: float = 0.0003
    """Of the gain. It keeps the list short; an addition's price is `limits.least_gain`."""
    large_gain: float = 0.1
    """Past this gain, both prices grow with it. A change must be worth its place in the list."""
    small_gain: float = 0.02
    """Harm is priced as a share of the gain, or of this if the gain is smaller."""
    progress: float = 0.005
    """A round that adds less than this share to the gain counts as one with no better plan."""
    needy_places: int = 20
    """The worst-served communities from which new routes are sketched."""
    sketches: int = 180
    """Most new routes, extensions and diversions that are drawn and tried alone."""
    drawings: int = 36
    """Of those, the best, which the search then chooses among."""
    batch: int = 48
    """Changes estimated between two chances to stop or to save."""

    @classmethod
    def for_effort(cls, effort: float, size: float, routes: int) -> "SearchParams":
        """`size` is the work of routing the day, with 1 a city of about 2,000 trips."""
        usual = cls()
        # In a very large city each try takes seconds, so there are fewer of everything.
        haste = min(_LARGE / max(size, 1), 1)
        effort *= haste
        breadth = effort / max(size * haste**0.5, 1) ** 0.5
        # A town has fewer changes that are worth trying.
        variety = min(routes / _MANY_ROUTES, 1)
        return cls(
            rounds=max(round(usual.rounds * effort**0.5), 3),
            patience=max(round(usual.patience * effort**0.5 * variety**0.25), 2),
            helping_lines=max(round(usual.helping_lines * effort**0.5), 4),
            probes=max(round(usual.probes * haste), 30),
            cuts=None if haste == 1 else round(_LARGE * usual.survey * haste),
            easings=max(round(usual.easings * haste), 1),
            attempts=max(round(usual.attempts * haste**0.5), 8),
            checks=max(round(usual.checks * haste**0.5), 3),
            survey=max(round(usual.survey * breadth * variety), 200),
            variations=max(round(usual.variations * (breadth * variety) ** 0.5), 16),
            sketches=max(round(usual.sketches * breadth**0.5), 30),
            retreats=max(round(usual.retreats / max(size, 1) ** 0.5), 3),
            columns=max(round(usual.columns * variety), 60),
            drawings=max(round(usual.drawings * breadth**0.5), 10),
            revisited=max(round(usual.revisited * (breadth * variety) ** 0.5), 8),
        )

    def for_a_sequel(self, rounds: int) -> "SearchParams":
        """For a short search that goes on from a finished one, under other limits."""
        return replace(
            self,
            rounds=rounds,
            patience=2,
            survey=self.survey // 6,
            variations=self.variations // 6,
            revisited=self.revisited // 3,
            attempts=self.attempts // 2,
            checks=2,
            retreats=self.retreats // 2,
            columns=self.columns // 2,
        )
