"""The rows that the report shows, fetched from the public tables in SQL that every engine speaks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tightlift.config.labels import listing, match_label
from tightlift.errors import TightliftError

Row = dict[str, Any]


@dataclass(frozen=True)
class Tables:
    summary: Sequence[Row] = ()
    checks: Sequence[Row] = ()
    headlines: Sequence[Row] = ()  # every metric for all units, and the primary metric by segment
    looks: Sequence[Row] = ()  # the primary metric, day by day
    methods: Sequence[Row] = ()  # a row per method, with its plan
    plans: Sequence[Row] = ()  # of experiments with no results, and of (recent)


# Experiments are picked by their place in this order, so that no id has to be quoted for any engine.
SUMMARY = "select s.*, row_number() over (order by s.experiment_id) as place from {tightlift__summary} as s"

# An invalid experiment's estimates are never shown, so they are never fetched.
TRUSTED = "inner join chosen on r.experiment_id = chosen.experiment_id and chosen.verdict != 'invalid'"

PLAN = """
    p.target_lift, p.detectable_lift, p.seq_detectable_lift, p.units_needed, p.seq_units_needed,
    p.further_days, p.seq_further_days, p.days_saved, p.seq_days_saved, p.note as plan_note"""

CHECKS = """
    select d.experiment_id, d.check_name, d.subject, d.status, d.message
    from {tightlift__diagnostics} as d
    inner join chosen on d.experiment_id = chosen.experiment_id"""

HEADLINES = f"""
    select
        r.experiment_id, r.metric, r.variant, r.segment, r.segment_value, r.better, r.verdict,
        r.mean_control, r.mean_treatment, r.effect, r.effect_low, r.effect_high, r.effect_seq_low,
        r.effect_seq_high, r.lift, r.lift_low, r.lift_high, r.lift_seq_low, r.lift_seq_high,
        r.assumption, r.note
    from {{tightlift__results}} as r
    {TRUSTED}
    where r.is_headline and (r.segment = '(all)' or r.is_primary)"""

LOOKS = f"""
    select r.experiment_id, r.variant, r.as_of, r.verdict, r.lift, r.lift_seq_low, r.lift_seq_high
    from {{tightlift__results_daily}} as r
    {TRUSTED}
    where r.is_headline and r.is_primary and r.segment = '(all)'"""

# Each method once: on the primary metric if it ran there, or else on the first metric that it ran on.
METHODS = f"""
    select
        m.experiment_id, m.metric, m.method, m.is_headline, m.variance_reduction, m.assumption, m.note, {PLAN}
    from (
        select
            r.experiment_id, r.metric, r.variant, r.method, r.is_headline, r.variance_reduction, r.assumption,
            r.note,
            row_number() over (
                partition by r.experiment_id, r.method
                order by case when r.is_primary then 0 else 1 end, r.metric
            ) as preference
        from {{tightlift__results}} as r
        {TRUSTED} and r.variant = chosen.variant
        where r.segment = '(all)'
    ) as m
    left join {{tightlift__planning}} as p
        on m.experiment_id = p.experiment_id and m.metric = p.metric and m.variant = p.variant
            and m.method = p.method
    where m.preference = 1"""

PLANS = f"""
    select p.experiment_id, p.metric, p.variant, p.method, p.units, {PLAN}
    from {{tightlift__planning}} as p
    left join chosen on p.experiment_id = chosen.experiment_id
    where (chosen.status = 'no results' and chosen.verdict != 'invalid')"""


def read_tables(select: Callable[[str], list[Row]], experiments: Sequence[str] = ()) -> Tables:
    """With no `experiments`, all of them, and the plan for a new one."""
    summary = select(SUMMARY)
    chosen, plans = SUMMARY, f"{PLANS} or p.experiment_id = '(recent)'"
    if experiments:
        summary = _named(summary, experiments)
        places = ", ".join(str(int(row["place"])) for row in summary)
        chosen, plans = f"select * from ({SUMMARY}) as placed where place in ({places})", PLANS
    queries = {"checks": CHECKS, "headlines": HEADLINES, "looks": LOOKS, "methods": METHODS, "plans": plans}
    return Tables(summary, **{name: select(f"with chosen as ({chosen}) {sql}") for name, sql in queries.items()})


def _named(summary: list[Row], experiments: Sequence[str]) -> list[Row]:
    known = [row["experiment_id"] for row in summary]
    wanted = set()
    for typed in experiments:
        if (found := match_label(typed, known)) is None:
            raise TightliftError(f"There is no experiment '{typed}'. tightlift__summary has {listing(known)}.")
        wanted.add(found)
    return [row for row in summary if row["experiment_id"] in wanted]
