"""Synthetic rows, shaped as the public tables hold them."""

from dataclasses import fields
from datetime import date, timedelta

from tightlift.report.reading import Tables

TODAY = date(2026, 3, 15)
HOSTILE = [
    '<script>alert("x")</script><img src="missing.png">',
    'it\'s "quoted" \\ {{ 7 * 7 }} {% raw %} &amp; </svg></style>',
    "crème brûlée 🎉 日本語",
    "long" * 80,
]


def result(lift=0.1, width=0.04, **changes):
    """The sequential interval is lift ± width, and the fixed one half as wide."""
    row = {
        "experiment_id": "checkout",
        "metric": "revenue",
        "variant": "b",
        "segment": "(all)",
        "segment_value": "(all)",
        "method": "ridge",
        "as_of": TODAY,
        "is_headline": True,
        "is_primary": changes.get("metric", "revenue") == "revenue",
        "better": "higher",
        "verdict": "inconclusive" if abs(lift) <= width else "better" if lift > 0 else "worse",
        "mean_control": 50.0,
        "mean_treatment": 50 * (1 + lift),
        "variance_reduction": 0.4,
        "assumption": None,
        "note": None,
    }
    for suffix, step in {"": 0, "_low": -0.5, "_high": 0.5, "_seq_low": -1, "_seq_high": 1}.items():
        row[f"lift{suffix}"] = lift + step * width
        row[f"effect{suffix}"] = 50 * (lift + step * width)
    return row | changes


def without(row, *prefixes):
    return row | {name: None for name in row if name.startswith(prefixes)}


def check(status="pass", **changes):
    row = {"experiment_id": "checkout", "check_name": "sample_ratio", "subject": "(all)", "status": status}
    return row | {"message": f"The message of a {status}."} | changes


def plan(**changes):
    row = {"experiment_id": "checkout", "metric": "revenue", "variant": "b", "method": "ridge", "units": 9000}
    fixed = {"detectable_lift": 0.03, "units_needed": 20_000, "further_days": 11, "days_saved": 6.2}
    sequential = {f"seq_{name}": 2 * value for name, value in fixed.items()}
    return row | fixed | sequential | {"target_lift": 0.05, "plan_note": None} | changes


def looks(lead, days=8):
    names = {name: lead[name] for name in ("experiment_id", "variant")}
    return [
        result(lead["lift"] or 0, 0.04 * (days / day) ** 0.5, as_of=TODAY - timedelta(days - day), **names)
        for day in range(1, days + 1)
    ]


def experiment(*headlines, checks=None, days=8, plans=(), **changes):
    """The first headline speaks for it."""
    key = changes.get("experiment_id", "checkout")
    headlines = [row | {"experiment_id": key} for row in headlines]
    checks = [row | {"experiment_id": key} for row in ([check()] if checks is None else checks)]
    lead = headlines[0] if headlines else {"metric": "revenue", "variant": None, "verdict": "inconclusive"}
    failed = sum(row["status"] == "fail" for row in checks)
    arms = {row["variant"]: row for row in headlines if (row["metric"], row["segment"]) == (lead["metric"], "(all)")}
    summary = {
        "experiment_id": key,
        "status": "running" if headlines else "no results",
        "start_date": TODAY - timedelta(days),
        "end_date": None,
        "as_of": TODAY if headlines else None,
        "control": "a",
        "treatment_arms": len(arms),
        "units": 12_000,
        "inference": "sequential",
        "alpha": 0.05,
        "primary_metric": lead["metric"],
        "variant": lead["variant"],
        "verdict": "invalid" if failed else lead["verdict"],
        "worse_results": sum(row["verdict"] == "worse" for row in headlines),
        "failed_checks": failed,
        "warnings": sum(row["status"] == "warn" for row in checks),
    }
    return Tables(
        summary=[summary | changes],
        checks=checks,
        headlines=headlines,
        looks=[look for row in arms.values() for look in looks(row, days)],
        methods=[plan() | lead] if headlines else [],
        plans=[row | {"experiment_id": key} for row in plans],
    )


def together(*parts):
    return Tables(*([row for part in parts for row in getattr(part, each.name)] for each in fields(Tables)))


def hostile(text):
    """The text in every place where a user's words can reach the page."""
    words = {"metric": text, "variant": text, "note": text, "assumption": text}
    return together(
        experiment(
            result(**words),
            result(-0.1, **words | {"variant": "other"}),
            result(segment=text, segment_value=text, **words),
            checks=[check("warn", subject=text, message=text)],
            experiment_id=text,
            control=text,
        ),
        experiment(
            plans=[plan(metric=text, variant=text, plan_note=text), plan(metric=text)],
            experiment_id=f"{text} next",
            primary_metric=text,
        ),
    )
