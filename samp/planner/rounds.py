"""The search's steps: appraise a menu of changes, choose among them, check the choice, repeat."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np

from samp.compute.checkpoint import Step
from samp.planner.appraisal import Appraisal, Standing, key_of, summed
from samp.planner.day_problem import DayProblem, Rulebook
from samp.planner.dovetail import dovetailed
from samp.planner.limits.limit import Limit, LineRule, Needs
from samp.planner.limits.upheaval import RoutesChanged
from samp.planner.menu import Menu
from samp.planner.operators import HELPING, SAVING
from samp.planner.operators.additions import probe
from samp.planner.operators.variations import varied
from samp.planner.params import SearchParams
from samp.planner.progress_state import Progress
from samp.planner.retreat import retreat
from samp.planner.selection import Lessons, Mix, Option, Situation, choose, shortlist
from samp.planner.trial import Trial
from samp.timetable.changes import Change, Changes, FillGaps, SetHeadway

_WORTH_SAVING_H = 0.2
_NOTICEABLE = 2e-5  # of the gain
_SINGLE_STEPS = 2  # checked in a round whose chosen plans all fail
_SPARE = 1.05  # a margin is this much more than the plan went past a limit by


class Rounds:
    def __init__(
        self,
        problem: DayProblem,
        rules: Rulebook,
        params: SearchParams,
        progress: Progress,
        held: Collection[int] = (),
    ) -> None:
        """The `held` lines keep whatever changes the plan has for them."""
        self._problem = problem
        self._timetable = problem.timetable
        self._rules = rules
        self._params = params
        self._held = held
        self._least_gain = rules.settings.least_gain or 0.0
        self._menu = Menu(problem, rules.settings, {*rules.fixed, *held})
        self.progress = progress
        self.at = Standing(problem, rules, problem.trial(progress.plan), progress.version)
        self._needs_mending = not rules.allows(problem.today)
        if not progress.history:
            self._record("start")

    @property
    def share_done(self) -> float:
        progress = self.progress
        if progress.phase != "rounds":
            return {"probes": 0.0, "done": 1.0}.get(
                progress.phase,
                0.4 * len(progress.pool) / (len(progress.pool) + len(progress.queue) + 1),
            )
        return 0.4 + 0.6 * progress.round / self._params.rounds

    def _record(self, phase: str) -> None:
        history = self.progress.history
        objective = self._problem.objective(self.at.trial)
        best = None if self.at.violation else objective
        seconds = round(self.progress.seconds, 3)
        history.append(
            Step(
                iteration=len(history), phase=phase, seconds=seconds, objective=objective, best=best
            )
        )

    def _appraise_plan(self) -> None:
        pool = self.progress.pool
        stale = [c for c in self.at.changes if c not in pool or pool[c].version != self.at.version]
        self.at.prepare()
        pool |= zip(stale, self._problem.threads.map(self.at.appraise_own, stale), strict=True)

    def _appraise(self, changes: Iterable[Change]) -> None:
        self._appraise_plan()
        pool = self.progress.pool
        new = [change for change in dict.fromkeys(changes) if change not in self.at.changes]
        allowed = [change for change in new if self.at.keeps_line_rules(change)]
        found = self._problem.threads.map(lambda change: self.at.appraise(change, pool), allowed)
        for appraisal in found:
            earlier = pool.get(appraisal.change)
            pool[appraisal.change] = replace(appraisal, errors=earlier.errors if earlier else {})
        for change in set(new) - set(allowed):
            pool.pop(change, None)

    def _helping_lines(self) -> list[int]:
        """Best first, and each with its express run."""
        probes = {n: own for n, outlook in self._menu.outlooks.items() if (own := probe(outlook))}
        nearest = sorted(probes, key=lambda line: -self._menu.outlooks[line].need_along)
        probes = {n: own for n, own in probes.items() if n in nearest[: self._params.probes]}
        self._appraise_plan()
        found = self._problem.threads.map(
            lambda own: self.at.appraise(own, self.progress.pool), list(probes.values())
        )
        gains = {appraisal.line: self.at.gain_of(appraisal) for appraisal in found}
        merit = {own.line: gains[own.line] / np.sqrt(max(own.hours, 1)) for own in found}
        useful = [n for n in probes if gains[n] > self._least_gain / 2 or self._needs_mending]
        best = sorted(useful, key=lambda line: -merit[line])[: self._params.helping_lines]
        parents = self._problem.network.lines["parent"]
        return best + [n for n in self._menu.lines if parents[n] in best]

    def _with_dovetailed(self, changes: list[Change]) -> list[Change]:
        if not self._rules.settings.retiming_min:
            return changes
        lines = self._timetable.lines
        two_way = [c for c in changes if len(lines[self._timetable.line_of(c)].sides) > 1]
        retimed = self._problem.threads.map(partial(dovetailed, self.at), two_way)
        return [*changes, *filter(None, retimed)]

    def _cuts(self) -> list[Change]:
        """Those that free hours, the most first."""
        proposed = self._menu.of(self._menu.lines, SAVING)
        if self._params.cuts:
            proposed = _in_turns(proposed, self._timetable.line_of)[: self._params.cuts]
        allowed = [
            c for c in proposed if c not in self.progress.pool and self.at.keeps_line_rules(c)
        ]
        allowed = self._with_dovetailed(allowed)
        freed = self._problem.threads.map(self.at.hours_freed, allowed)
        order = np.argsort(-np.array(freed), kind="stable")
        return [allowed[n] for n in order if freed[n] >= _WORTH_SAVING_H or self._needs_mending]

    def _plan_survey(self, only_cuts: bool) -> None:
        cuts = _in_turns(self._cuts(), self._timetable.line_of)
        lines = [] if only_cuts else self._helping_lines()
        additions = [c for c in self._menu.of(lines, HELPING) if self.at.keeps_line_rules(c)]
        additions = self._with_dovetailed(additions)
        room = max(self._params.survey - len(additions), self._params.survey // 2)
        cuts = cuts[:room]
        # What does not fit is left out evenly, the added headways last.
        rng = np.random.default_rng(self._problem.settings.search.seed)
        rank = rng.random(len(additions)) * [
            0.3 if isinstance(c, SetHeadway | FillGaps) else 1 for c in additions
        ]
        kept = np.sort(np.argsort(rank)[: self._params.survey - len(cuts)])
        self.progress.queue += cuts + [additions[n] for n in kept]

    def _options(self, changes: Iterable[Change]) -> list[Option]:
        options = []
        for appraisal in map(self.progress.pool.__getitem__, changes):
            if appraisal.line in self._held or (
                appraisal.line in self._rules.fixed and appraisal.change not in self.at.changes
            ):
                continue
            in_plan = appraisal.change in self.at.changes
            frees = appraisal.frees_hours
            earns = not frees and self.at.gain_of(appraisal) >= max(self._least_gain, _NOTICEABLE)
            if in_plan or earns or frees or self._needs_mending:
                price = self._price(appraisal) + self._price_of_harm * appraisal.harm
                options.append(Option(appraisal, in_plan, price, earns and not in_plan))
        return options

    def _price(self, appraisal: Appraisal) -> float:
        cut = min(self._params.price_of_a_cut, self._least_gain)
        price = cut if appraisal.frees_hours else self._least_gain
        return max(price * max(self.at.gain / self._params.large_gain, 1), _NOTICEABLE)

    @property
    def _price_of_harm(self) -> float:
        """Harm is a share of the gain, of which the first rounds have little yet."""
        return max(self.at.gain, self._params.small_gain)

    def _situation(self, reach: int) -> Situation:
        routes = next((own for own in self._rules.limits if isinstance(own, RoutesChanged)), None)
        left = np.inf
        if routes:
            left = routes.most - sum(
                routes.routes_of_line[n] for n in self.at.trial.by_line if n in self._held
            )
        excess = {
            key_of(own): self.at.excess[key_of(own)] for own in self._rules.limits if own.adds_up
        }
        weights = routes.routes_of_line if routes else {}
        return Situation(self.at.access, self._problem.yardstick, excess, left, weights, reach)

    def _explore(self, rng: np.random.Generator) -> None:
        """Vary the plan's changes and the most promising others; estimate those others again."""
        pool = self.progress.pool
        self._appraise_plan()
        situation = self._situation(self._params.first_reach)
        promising = [
            own.appraisal.change
            for own in shortlist(self._options(pool), situation, self._params.revisited)
        ]
        promising = [c for c in promising if self._timetable.line_of(c) in self._menu.outlooks]
        odds = np.array(
            [
                (3 if c in self.at.changes else 1) * (1 if pool[c].frees_hours else 2)
                for c in promising
            ]
        )
        new: dict[Change, None] = {}
        for _ in range(5 * self._params.variations if promising else 0):
            parent = promising[rng.choice(len(promising), p=odds / odds.sum())]
            change = varied(self._menu.outlooks[self._timetable.line_of(parent)], parent, rng)
            if (
                change not in pool
                and not self._timetable.misfit(change)
                and self.at.keeps_line_rules(change)
            ):
                new[change] = None
            if len(new) == self._params.variations:
                break
        self._appraise([*new, *(c for c in promising if pool[c].version != self.at.version)])

    def _learn(
        self, trial: Trial, limits: Sequence[Limit], chosen: list[Appraisal], lessons: Lessons
    ) -> bool:
        """Returns whether the plan is further past one of these limits than the present one is."""
        failed = False
        for limit in limits:
            key = key_of(limit)
            excess = limit.excess(trial)
            if not (past := excess > self.at.excess[key].clip(0)).any():
                continue
            failed = True
            if isinstance(limit, LineRule):
                for line in np.flatnonzero(past).tolist():
                    culprits = self._culprits(limit, line, trial.changes)
                    lessons.not_again += [culprits] * bool(culprits.present)
            elif limit.adds_up:
                expected = self._expected(key, chosen)
                margin = np.where(past, _SPARE * (excess - expected), 0).clip(0)
                lessons.margins[key] = np.maximum(lessons.margins.get(key, 0), margin)
        return failed

    def _culprits(self, rule: LineRule, line: int, changes: Changes) -> Mix:
        """The fewest of some changes that together make a line break a rule.

        Each passed alone, but lines share stops. If the present plan has them all, they lack
        another of its changes.
        """
        allowed = rule.in_plan(line, self.at.trial.by_line)
        needed = changes
        for change in sorted(changes, key=lambda change: change not in self.at.changes):
            rest = tuple(other for other in needed if other != change)
            if rule.in_plan(line, self._timetable.by_line(rest)) > allowed:
                needed = rest
        is_old = set(needed) <= set(self.at.changes)
        left_out = frozenset(self.at.changes) - set(changes) if is_old else frozenset()
        free = frozenset(c for c in needed if self._timetable.line_of(c) not in self._held)
        return Mix(free, left_out)

    def _expected(self, key: str, chosen: list[Appraisal]) -> np.ndarray:
        pool = self.progress.pool
        now = [pool[c] for c in self.at.changes if pool[c].line not in self._held]
        effect = sum(summed(own.excess, own.errors).get(key, 0) for own in chosen)
        return (
            self.at.excess[key]
            + effect
            - sum(summed(own.excess, own.errors).get(key, 0) for own in now)
        )

    def _blame_for_loads(self, trial: Trial, chosen: list[Appraisal]) -> None:
        """Riders may crowd onto another line than the one that changes, which no estimate foresees.

        What each new change does is measured. Whatever that leaves unexplained goes to the worst.
        """
        pool = self.progress.pool
        limits = [
            own for own in self._rules.limits if own.needs == Needs.LOADS and not own.allows(trial)
        ]
        new = [change for change in trial.changes if change not in self.at.changes]
        if not (limits and new):
            return
        unmeasured = [change for change in new if not pool[change].errors]
        rests = [
            self._problem.trial(tuple(c for c in trial.changes if c != change))
            for change in unmeasured
        ]
        for change, rest in zip(unmeasured, rests, strict=True):
            effects = {key_of(own): own.excess(trial) - own.excess(rest) for own in limits}
            errors = {key: own - pool[change].excess.get(key, 0) for key, own in effects.items()}
            pool[change] = replace(pool[change], errors=errors)
        for limit in limits:
            key = key_of(limit)
            unexplained = (
                limit.excess(trial) - self._expected(key, [pool[own.change] for own in chosen])
            ).clip(0)
            worst = max(
                new,
                key=lambda c: np.sum(
                    summed(pool[c].excess, pool[c].errors).get(key, 0) * (unexplained > 0)
                ),
            )
            pool[worst] = replace(
                pool[worst], errors=summed(pool[worst].errors, {key: unexplained})
            )

    def _blame_for_gain(self, trial: Trial, chosen: list[Appraisal]) -> None:
        """The plan gains less than its changes do alone. Estimate the new ones again within it."""
        standing = Standing(self._problem, self._rules, trial, self.at.version)
        new = [own for own in chosen if own.change not in self.at.changes and not own.frees_hours]
        within = standing.access_of_own([own.change for own in new])
        for appraisal, access in zip(new, within, strict=True):
            self.progress.pool[appraisal.change] = replace(appraisal, access=access)

    def _merit(self, gain: float, harm: float, changes: Changes) -> float:
        prices = sum(self._price(self.progress.pool[change]) for change in changes)
        return gain - prices - self._price_of_harm * harm

    @property
    def _merit_now(self) -> float:
        return self._merit(self.at.gain, self.at.harm, self.at.changes)

    def _is_better(self, trial: Trial) -> bool:
        gain = self._problem.yardstick.rise(self._problem.access(trial))
        if self._merit(gain, 0, trial.changes) <= self._merit_now:
            return False  # and its riders need not be routed
        return self._merit(gain, self._problem.harm(trial), trial.changes) > self._merit_now

    def _promises_more(self, chosen: list[Appraisal], changes: Changes) -> bool:
        now = [
            self.progress.pool[c]
            for c in self.at.changes
            if self._timetable.line_of(c) not in self._held
        ]
        access = self.at.access + sum(new.access for new in chosen) - sum(old.access for old in now)
        harm = self.at.harm + sum(new.harm for new in chosen) - sum(old.harm for old in now)
        merit = self._merit(self._problem.yardstick.rise(access), harm, changes)
        return merit > self._merit_now + _NOTICEABLE

    def _proposals(self, reach: int, lessons: Lessons) -> Iterator[tuple[Trial, list[Appraisal]]]:
        """Plans that promise more, on fresh estimates, and meet the limits that need no routing."""
        pool = self.progress.pool
        situation = self._situation(reach)
        kept = tuple(c for c in self.at.changes if self._timetable.line_of(c) in self._held)
        listed = {
            own.appraisal.change
            for own in shortlist(self._options(pool), situation, self._params.columns)
        }
        for _ in range(self._params.attempts):
            chosen = choose(self._options(c for c in pool if c in listed), situation, lessons)
            if chosen is None:
                return
            changes = kept + tuple(own.change for own in chosen)
            if not (self._promises_more(chosen, changes) or self.at.violation):
                return
            if lines := {own.line for own in chosen if own.version != self.at.version}:
                # What is stale on a line is stale for its other changes too, which would come next.
                self._appraise(
                    c
                    for c, own in list(pool.items())
                    if c in listed and own.line in lines and own.version != self.at.version
                )
                continue
            trial = self._problem.trial(changes)
            picked = frozenset(appraisal.change for appraisal in chosen)
            lessons.not_again.append(Mix(picked, frozenset(listed) - picked))
            if not any(
                self._learn(trial, self._needing(needs), chosen, lessons)
                for needs in (Needs.LINE, Needs.BLOCKS)
            ):
                yield trial, chosen

    def _needing(self, *needs: Needs) -> list[Limit]:
        return [own for own in self._rules.limits if own.needs in needs]

    def _single_steps(self) -> Iterator[tuple[Trial, list[Appraisal]]]:
        """The plan with one more change that needs no cut to pay for it, the best first."""
        pool = self.progress.pool
        additions = [own.appraisal for own in self._options(pool) if own.is_addition]
        fitting = [
            own
            for own in additions
            if not self.at.replaced_by(own.change)
            and all(
                (self.at.excess[key] + effect <= 0).all()
                for key, effect in summed(own.excess, own.errors).items()
                if key in self.at.excess
            )
        ]
        cheap = self._needing(Needs.LINE, Needs.BLOCKS)
        for own in sorted(fitting, key=self.at.gain_of, reverse=True)[: self._params.attempts]:
            trial = self._problem.trial((*self.at.changes, own.change))
            if all(limit.allows(trial) for limit in cheap):
                free = (c for c in trial.changes if pool[c].line not in self._held)
                yield trial, [pool[change] for change in free]

    def _improve(self, reach: int) -> bool:
        """Check plans until one is better. Each that fails teaches the next."""
        lessons = Lessons()
        failed = []
        proposals = islice(self._proposals(reach, lessons), self._params.checks)
        for trial, chosen in chain(proposals, islice(self._single_steps(), _SINGLE_STEPS)):
            if not (self.at.violation or self._is_better(trial)):
                self._blame_for_gain(trial, chosen)
                continue
            standing = Standing(self._problem, self._rules, trial, self.at.version + 1)
            if standing.violation < self.at.violation or not standing.violation:
                self._stand_at(standing)
                return True
            self._learn(trial, self._needing(Needs.RESIDENTS, Needs.RIDERS), chosen, lessons)
            self._blame_for_loads(trial, chosen)
            failed.append(standing)
        return bool(failed) and not self.at.violation and self._salvage(failed)

    def _salvage(self, failed: list[Standing]) -> bool:
        """Keep what can be kept of the plan that came nearest to its limits."""
        nearest = min(failed, key=lambda own: own.violation)
        new = [self.progress.pool[c] for c in nearest.changes if c not in self.at.changes]
        added_hours = sum(max(own.hours, 0) for own in new)
        gain_an_hour = max(nearest.gain - self.at.gain, 0) / max(added_hours, 1)
        worth = {
            own.change: max(self.at.gain_of(own), -gain_an_hour * own.hours, _NOTICEABLE)
            for own in new
        }
        limits = self._rules.limits
        trial = retreat(self._problem, limits, nearest.trial, worth, self._params.retreats)
        if not (trial and self._is_better(trial)):
            return False
        self._stand_at(Standing(self._problem, self._rules, trial, self.at.version + 1))
        return True

    def _stand_at(self, standing: Standing) -> None:
        self.at = standing
        self.progress.plan = standing.changes
        self.progress.version = standing.version

    def undo_idle_changes(self) -> None:
        """Undo each change that earns too little, unless the limits need it. Least useful first."""
        problem = self._problem
        while self._least_gain and not self.at.violation:
            own = [c for c in self.at.changes if self._timetable.line_of(c) not in self._held]
            rests = [
                problem.trial(tuple(other for other in self.at.changes if other != c)) for c in own
            ]
            cheap = [limit for limit in self._rules.limits if limit.needs <= Needs.BLOCKS]
            rests = [rest for rest in rests if all(limit.allows(rest) for limit in cheap)]
            losses = [self.at.gain - problem.yardstick.rise(problem.access(rest)) for rest in rests]
            idle = [
                rests[n] for n in np.argsort(losses, kind="stable") if losses[n] < self._least_gain
            ]
            if not (rest := next(filter(self._rules.allows, idle), None)):
                return
            self._stand_at(Standing(problem, self._rules, rest, self.at.version + 1))

    def _round(self) -> None:
        progress = self.progress
        params = self._params
        self._explore(np.random.default_rng([self._problem.settings.search.seed, progress.round]))
        reach = max(
            params.first_reach - progress.round // 2 - progress.stalled,
            1 + (progress.stalled % 2 == 0),
        )
        before = self.at
        improved = self._improve(len(progress.pool) if self.at.violation else reach)
        if not before.violation:
            improved &= self.at.gain - before.gain >= params.progress * abs(before.gain)
        progress.stalled = 0 if improved else progress.stalled + 1
        progress.round += 1
        mending = self.at.violation and progress.round < 3 * params.rounds
        if progress.stalled >= params.patience or (progress.round >= params.rounds and not mending):
            self.undo_idle_changes()
            progress.phase = "done"
        self._record("timetable")

    def step(self) -> bool:
        """Returns whether there is more to do."""
        progress = self.progress
        if progress.phase == "probes":
            self._plan_survey(only_cuts=bool(progress.pool))
            progress.phase = "survey"
        elif progress.phase == "survey":
            self._appraise(progress.queue[: self._params.batch])
            progress.queue = progress.queue[self._params.batch :]
            progress.phase = "survey" if progress.queue else "rounds"
        elif progress.phase == "rounds":
            self._round()
        return progress.phase != "done"


def _in_turns(changes: list[Change], line_of: Callable[[Change], int]) -> list[Change]:
    """Each line's best, then each line's second best, and so on."""
    seen = Counter[int]()
    turns = []
    for change in changes:
        turns.append(seen[line_of(change)])
        seen[line_of(change)] += 1
    return [changes[n] for n in np.argsort(turns, kind="stable")]
