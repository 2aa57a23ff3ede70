"""Whether to ship one arm, from the headline of each metric, and the reason in plain words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from tightlift.analysis.guardrails import Status
from tightlift.analysis.roles import Role
from tightlift.analysis.verdicts import Verdict

Decision = Literal["ship", "continue", "no_winner", "stop", "invalid"]

# An experiment takes the first of these that any of its arms has.
PREFERENCE: tuple[Decision, ...] = ("ship", "continue", "no_winner", "stop", "invalid")
MOST_NAMED = 5


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One metric's headline for all units."""

    label: str
    role: Role
    verdict: Verdict
    lift: float | None = None
    margin: float | None = None
    status: Status | None = None
    is_judged: bool = True  # It is false where the row has no interval, or its verdict is withheld.


@dataclass(frozen=True, kw_only=True)
class Circumstances:
    has_roles: bool
    has_ended: bool
    has_stopped_enrolling: bool = False
    missed_roles: tuple[str, ...] = ()  # These goals and guardrails cannot be measured on its units.
    failed_checks: tuple[str, ...] = ()
    unread_cells: tuple[str, ...] = ()  # These columns of the experiments table should have named roles.
    is_fixed: bool = False
    planned_end: str | None = None

    @property
    def is_early(self) -> bool:
        """Whether this look comes before the only one at which the test is valid."""
        return self.is_fixed and self.planned_end is not None and not self.has_ended


@dataclass(frozen=True)
class Ruling:
    decision: Decision
    reason: str


def rule_on_arm(outcomes: Sequence[Outcome], given: Circumstances) -> Ruling:
    if given.failed_checks or any(each.verdict == "invalid" for each in outcomes):
        named = f" ({', '.join(given.failed_checks)})" if given.failed_checks else ""
        return Ruling("invalid", f"A check failed{named}, so no result can be trusted. The diagnostics say what to do.")

    goals = [each for each in outcomes if each.role == "goal"]
    won, lost = ([each for each in goals if each.verdict == verdict] for verdict in ("better", "worse"))
    harmed = [each for each in outcomes if each.status == "harmed"]
    wins, unread = list(_say("goal", won, "better")), list(_unread(given))
    if lost or harmed:
        harms = [*_say("goal", lost, "worse"), *_say("guardrail", harmed, "harmed", _with_margin)]
        return _ruling("stop", *harms, *wins, *unread, *_one_look(given))

    obstacles = [*([] if won else _no_win(goals, given)), *_obstacles(outcomes, given), *unread]
    if won and given.is_early:
        obstacles.append(f"Fixed-horizon inference can confirm a win only on the end date, {given.planned_end}.")
    if not obstacles:
        return _ruling("ship", *wins, *_assurances(outcomes), *_missed(given), *_one_look(given))
    if given.has_ended:
        return _ruling("no_winner", "The experiment has ended.", *wins, *obstacles)
    return _ruling("continue", *wins, *obstacles, *_still_measuring(given), *_no_second_look(given))


def _ruling(decision: Decision, *sentences: str) -> Ruling:
    return Ruling(decision, " ".join(sentences))


def _no_win(goals: Sequence[Outcome], given: Circumstances) -> Iterator[str]:
    if not goals:
        yield "Every metric that could be the goal is a guardrail. Name a goal in the experiments table."
    unclear = "not clearly better or worse" + ("" if given.has_ended else " yet")
    yield from _say("goal", [each for each in goals if each.is_judged], unclear)
    yield from _say("goal", [each for each in goals if not each.is_judged], "without a verdict; the results say why")


def _obstacles(outcomes: Sequence[Outcome], given: Circumstances) -> Iterator[str]:
    unsafe = [each for each in outcomes if each.margin is not None and each.status != "safe"]
    unshown = f"not {'' if given.has_ended else 'yet '}shown to be safe"
    yield from _say("guardrail", [each for each in unsafe if each.is_judged], unshown, _with_margin)
    unjudged = [each for each in unsafe if not each.is_judged]
    yield from _say("guardrail", unjudged, "impossible to judge; the results say why", _with_margin)
    if not given.has_roles:
        worse = [each for each in outcomes if each.verdict == "worse"]
        yield from _say("metric", worse, "worse, which rules out shipping while no roles are declared")


def _assurances(outcomes: Sequence[Outcome]) -> Iterator[str]:
    safe = [each for each in outcomes if each.status == "safe"]
    yield from _say("guardrail", [each for each in safe if each.verdict != "worse"], "safe", _with_margin)
    tolerated = [each for each in safe if each.verdict == "worse"]
    yield from _say("guardrail", tolerated, "worse, but by less than the margin", _with_margin)
    watched = [each for each in outcomes if each.status == "unknown"]
    yield from _say("guardrail", watched, "without a margin, so harm is neither found nor ruled out")
    worse = [each for each in outcomes if each.role == "secondary" and each.verdict == "worse"]
    yield from _say("secondary metric", worse, "worse, which does not decide")


def _missed(given: Circumstances) -> Iterator[str]:
    if given.missed_roles:
        yield f"This takes no account of {', '.join(given.missed_roles)}, which cannot be measured on these units."


def _still_measuring(given: Circumstances) -> Iterator[str]:
    if given.has_stopped_enrolling:
        until = f" until {given.planned_end}" if given.planned_end else ""
        yield f"Enrolment has ended, and the units that entered are measured{until}."


def _unread(given: Circumstances) -> Iterator[str]:
    for column in given.unread_cells:
        yield f"The {column} cell of the experiments table cannot be read, and nothing ships until it names metrics."


def _one_look(given: Circumstances) -> Iterator[str]:
    if given.is_fixed and not given.has_ended:
        yield "Fixed-horizon inference holds only if this look was chosen in advance."


def _no_second_look(given: Circumstances) -> Iterator[str]:
    if given.is_fixed and given.planned_end is None:
        yield "Fixed-horizon inference allows one look, so testing again on more data makes false wins likelier."


def _with_lift(outcome: Outcome, *more: str) -> str:
    details = [*([] if outcome.lift is None else [_percentage(outcome.lift)]), *more]
    return outcome.label + (f" ({', '.join(details)})" if details else "")


def _with_margin(outcome: Outcome) -> str:
    return _with_lift(outcome, *([] if outcome.margin is None else [f"margin {100 * outcome.margin:.4g}%"]))


def _percentage(lift: float) -> str:
    return f"{lift:+.2%}" if abs(lift) < 0.01 else f"{lift:+,.1%}"


def _say(
    noun: str, outcomes: Sequence[Outcome], state: str, name: Callable[[Outcome], str] = _with_lift
) -> Iterator[str]:
    """One sentence on all the outcomes, or none if there are none."""
    names = [name(each) for each in outcomes[:MOST_NAMED]]
    if len(outcomes) > MOST_NAMED:
        names.append(f"{len(outcomes) - MOST_NAMED} more")
    if len(names) == 1:
        yield f"The {noun} {names[0]} is {state}."
    elif names:
        yield f"The {noun}s {', '.join(names[:-1])} and {names[-1]} are {state}."
