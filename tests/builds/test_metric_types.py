"""Every metric type, by segment, against the same thing computed unit by unit in pandas."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests

from tests.harness.project import raw

pytestmark = pytest.mark.engine

START, END = pd.Timestamp("2026-03-01"), pd.Timestamp("2026-03-09")
DAY = pd.Timedelta(days=1)
METRICS = {
    "revenue": {"fact": "events", "value": "amount", "where": "kind = 'buy'"},
    "capped": {"fact": "events", "value": "amount", "cap": {"value": 40}},
    "winsorised": {"fact": "events", "value": "amount", "cap": {"percentile": 0.9}},
    "purchases": {"fact": "events", "type": "count", "where": "kind = 'buy'"},
    "views": {"fact": "events", "type": "count", "where": "kind = 'view'", "better": "lower"},
    "items": {"fact": "events", "type": "count_distinct", "value": "item"},
    "converted": {"fact": "events", "type": "conversion", "where": "kind = 'buy'", "window": {"end_day": 2}},
    "retained": {"fact": "events", "type": "retention", "window": {"start_day": 2, "end_day": 4}},
    "settled": {"fact": "events", "value": "amount", "window": {"end_day": 4, "closed_only": True}},
    "funnel": {
        "type": "funnel",
        "steps": [{"fact": "events", "where": f"kind = '{kind}'"} for kind in ("view", "view", "buy")],
    },
    "basket": {"type": "ratio", "numerator": "revenue", "denominator": "purchases"},
    "p80": {"type": "quantile", "of": "revenue", "q": 0.8},
}
MEANS = [name for name, spec in METRICS.items() if spec.get("type") not in ("ratio", "quantile")]


def simulate():
    random = np.random.default_rng(2)
    size = 1500
    units = pd.DataFrame(
        {
            "id": np.arange(size),
            "team": np.arange(size) // 5,
            "seen": START + (random.random(size) * 7 * DAY).astype("timedelta64[us]"),
            "region": random.choice(["north", "south"], size),
        }
    )
    units["variant"] = random.choice(["control", "b", "c"], size // 5)[units.team]
    activity = random.gamma(2, 6, size) * random.gamma(4, 0.25, size // 5)[units.team]
    who = units.id.repeat(random.poisson(activity)).to_numpy()
    events = pd.DataFrame(
        {
            "id": who,
            "happened": START + (random.uniform(-9, 10, len(who)) * DAY).astype("timedelta64[us]"),
            "kind": random.choice(["view", "buy"], len(who), p=[0.6, 0.4]),
            "item": random.choice(list("abcde"), len(who)),
            "amount": random.gamma(2, 8, len(who)),
        }
    )
    extra = events[(units.variant[who] == "b").to_numpy() & (events.happened > units.seen[who].to_numpy())]
    return units, pd.concat([events, extra.assign(happened=extra.happened + pd.Timedelta(minutes=1))])


def by_unit(units, events, before=False, end=END):
    joined = events.merge(units[["id", "seen"]]).sort_values("happened")
    joined["day"] = (joined.happened - joined.seen) / DAY
    own = joined[joined.day.between(-5, 0, "left") if before else (joined.day >= 0) & (joined.happened < end)]
    buys, closed = own[own.kind == "buy"], before | (units.seen + 4 * DAY <= end)

    def total(rows, column="amount", how="sum", days=None):
        rows = rows if before or not days else rows[rows.day.between(*days, "left")]
        return rows.groupby("id")[column].agg(how).reindex(units.id, fill_value=0).astype(float)

    def in_order(kinds):
        remaining = iter(kinds)
        return all(step in remaining for step in ("view", "view", "buy"))

    spent = total(own)
    return pd.DataFrame(
        {
            "revenue": total(buys),
            "capped": spent.clip(upper=40),
            "winsorised": spent.clip(upper=np.percentile(spent[spent != 0], 90)),
            "purchases": total(buys, how="size"),
            "views": total(own[own.kind == "view"], how="size"),
            "items": total(own, "item", "nunique"),
            "converted": np.sign(total(buys, days=(0, 2))),
            "retained": np.sign(total(own, days=(2, 4))).where(closed),
            "settled": total(own, days=(0, 4)).where(closed),
            "funnel": total(own, "kind", lambda kinds: int(in_order(list(kinds)))),
        }
    )


@pytest.fixture(scope="module")
def rows():
    units, events = simulate()
    return units.join(by_unit(units, events)).join(by_unit(units, events, before=True).add_prefix("pre_"))


@pytest.fixture(scope="module")
def project(new_project):
    units, events = simulate()
    settings = {
        "as_of": "2026-03-08",
        "lookback_days": 5,
        "inference": "fixed",
        "assignments": raw("units")
        | {
            "unit": "id",
            "variant": "variant",
            "timestamp": "seen",
            "dimensions": ["region"],
            "segments": ["region"],
        },
        "facts": {"events": raw("events") | {"timestamp": "happened"}},
        "metrics": METRICS,
        "methods": ["difference", "cuped", "lin"],
        "in_experiment": {"trusted": ["views"]},
    }
    return new_project(settings, {"units": units, "events": events})


@pytest.fixture(scope="module")
def built(project):
    return project.build().tables()


@pytest.fixture(scope="module")
def clustered(project, built):
    assignments = project.settings["assignments"] | {"cluster": "team"}
    crossing = simulate()[0].iloc[:2].assign(id=[9000, 9001], team=9000, variant=["control", "b"])
    project.load(units=pd.concat([simulate()[0], crossing]))
    return project.build(assignments=assignments, correction="bh").tables()


def pair(rows, metric):
    known = rows.dropna(subset=metric)
    return known[known.variant == "control"], known[known.variant == "b"]


def result(built, metric, method="difference", region=None):
    segment = {"segment": "region", "segment_value": region} if region else {}
    return built.result("units", metric, method, variant="b", **segment)


@pytest.mark.parametrize("region", [None, "south"])
@pytest.mark.parametrize("metric", MEANS)
def test_difference_is_the_more_cautious_of_welchs_and_students_errors(built, rows, metric, region):
    control, treated = (arm[metric] for arm in pair(rows[rows.region == region] if region else rows, metric))
    welch, student = (stats.ttest_ind(treated, control, equal_var=pooled) for pooled in (False, True))
    row, effect = result(built, metric, region=region), treated.mean() - control.mean()
    error = effect / min(welch.statistic, student.statistic, key=abs)
    assert (row.n_control, row.n_treatment) == (len(control), len(treated))
    assert (row.mean_control, row.effect_se) == pytest.approx((control.mean(), effect / welch.statistic), rel=1e-9)
    assert row.p_value == pytest.approx(2 * stats.t.sf(abs(effect) / error, welch.df), rel=1e-9)
    assert (row.effect_low, row.effect_high) == pytest.approx(stats.t.interval(0.95, welch.df, effect, error), rel=1e-9)


@pytest.mark.parametrize("day", [5, 7])
def test_an_earlier_look_holds_only_what_had_happened_by_then(built, day):
    units, events = simulate()
    units = units[units.seen < START + day * DAY]
    means = by_unit(units, events, end=START + day * DAY).groupby(units.variant).mean()
    found = built.rows("results_daily", as_of=f"2026-03-{day:02}", method="difference", variant="b", segment="(all)")
    found = found.set_index("metric").loc[MEANS]
    assert list(found.mean_control) == pytest.approx(list(means.loc["control", MEANS]), rel=1e-9)
    assert list(found.mean_treatment) == pytest.approx(list(means.loc["b", MEANS]), rel=1e-9)


@pytest.mark.parametrize("metric", MEANS)
def test_cuped_uses_the_same_metric_over_the_look_back(built, rows, metric):
    control, treated = pair(rows, metric)
    both = pd.concat([control, treated])
    slope = np.polyfit(both[f"pre_{metric}"], both[metric], 1)[0]
    adjusted = [(arm[metric] - slope * arm[f"pre_{metric}"]).mean() for arm in (control, treated)]
    assert result(built, metric, "cuped").effect == pytest.approx(adjusted[1] - adjusted[0], rel=1e-9)


def lin_means(rows, metric):
    rows = rows.dropna(subset=metric)
    design = rows.filter(like="pre_").assign(north=rows.region == "north", one=1).astype(float)
    fits = [np.linalg.lstsq(design.loc[arm.index], arm[metric], rcond=1e-10)[0] for arm in pair(rows, metric)]
    return [design.mean() @ fit for fit in fits]


@pytest.mark.parametrize(("metric", "region"), [("revenue", None), ("revenue", "north"), ("settled", "south")])
def test_regression_is_fitted_inside_each_segment(built, rows, metric, region):
    row = result(built, metric, "lin", region)
    expected = lin_means(rows[rows.region == region] if region else rows, metric)
    assert [row.mean_control, row.mean_treatment] == pytest.approx(expected, rel=1e-9)


def test_a_ratio_follows_the_delta_method(built, rows):
    ratios, variances = [], []
    for arm in pair(rows, "revenue"):
        ratios.append(arm.revenue.sum() / arm.purchases.sum())
        variances.append((arm.revenue - ratios[-1] * arm.purchases).sem() ** 2 / arm.purchases.mean() ** 2)
    row = result(built, "basket")
    assert (row.effect, row.effect_se) == pytest.approx((ratios[1] - ratios[0], sum(variances) ** 0.5), rel=1e-9)


def test_a_quantile_is_numpys_and_its_error_is_near_the_bootstraps(built, rows):
    control, treated = (arm.revenue.to_numpy() for arm in pair(rows, "revenue"))
    row, random = result(built, "p80"), np.random.default_rng(0)
    assert (row.mean_control, row.mean_treatment) == pytest.approx(
        [np.quantile(arm, 0.8) for arm in (control, treated)]
    )
    spreads = [np.quantile(random.choice(arm, (2000, len(arm))), 0.8, axis=1).var() for arm in (control, treated)]
    # Each is itself an estimate from about 35 order statistics, good to about a sixth.
    assert row.effect_se == pytest.approx(sum(spreads) ** 0.5, rel=1 / 3)
    assert row.is_headline


def test_the_share_below_a_quantile_is_that_of_the_rows(built, rows):
    control, treated = pair(rows, "revenue")
    below = treated.revenue <= np.quantile(control.revenue, 0.8, method="lower")
    stored = built.rows("moments", as_of="2026-03-08", segment="(all)", variant="b", other_feature="control")
    found = stored.set_index("statistic").value[["quantile_share", "quantile_share_variance"]]
    assert list(found) == pytest.approx([below.mean(), below.sem() ** 2])


def test_the_rank_sum_is_scipys(built, rows):
    control, treated = pair(rows, "views")
    stored = built.one("moments", as_of="2026-03-08", statistic="rank_wins", variant="b", other_feature="control")
    assert stored.value == stats.mannwhitneyu(treated.views, control.views).statistic


def test_a_trusted_covariate_that_the_treatment_moves_is_flagged(built):
    assert "does not change views" in result(built, "revenue", "in_experiment").assumption
    assert built.check("units", "in_experiment_balance").status == "warn"


@pytest.mark.parametrize("metric", ["views", "items", "funnel"])
def test_a_metric_never_adjusts_itself_or_its_kin(built, metric):
    assert not built.one("covariates", metric=metric, variant="b", covariate="views").is_used


def test_holm_runs_over_the_headline_rows_for_all_units(built):
    family = built.rows("results", is_headline=True, segment="(all)")
    assert len(family) == 2 * len(METRICS)
    assert list(family.adjusted_p_value) == pytest.approx(multipletests(family.seq_p_value, method="holm")[1])


def test_verdicts_follow_the_direction_that_is_better(built):
    assert [result(built, metric, "lin").verdict for metric in ("revenue", "views")] == ["better", "worse"]
    summary = built.one("summary")
    assert (summary.variant, summary.verdict, summary.units, summary.worse_results) == (
        "b",
        "better",
        1500,
        1,
    )


def test_clusters_get_cluster_robust_errors(clustered, rows):
    fits = [
        sm.OLS(arm.revenue, np.ones(len(arm))).fit(cov_type="cluster", cov_kwds={"groups": arm.team})
        for arm in pair(rows, "revenue")
    ]
    row = result(clustered, "revenue")
    assert row.effect == pytest.approx(fits[1].params.iloc[0] - fits[0].params.iloc[0], rel=1e-9)
    assert row.effect_se == pytest.approx(np.hypot(*(fit.bse.iloc[0] for fit in fits)), rel=1e-9)


def test_clusters_can_be_adjusted(clustered):
    assert result(clustered, "revenue", "lin").variance_reduction > 0.2


def test_a_cluster_in_two_arms_is_left_out_and_counted(clustered):
    assert clustered.check("units", "multiple_exposures").value == 2
    assert clustered.one("summary").units == 1500


def test_benjamini_hochberg(clustered):
    family = clustered.rows("results", is_headline=True, segment="(all)")
    assert list(family.adjusted_p_value) == pytest.approx(multipletests(family.seq_p_value, method="fdr_bh")[1])
