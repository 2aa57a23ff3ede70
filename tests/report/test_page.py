import re
from dataclasses import replace
from datetime import timedelta
from html.parser import HTMLParser

import pytest

from tests.report.rows import HOSTILE, TODAY, check, experiment, hostile, plan, result, together, without
from tightlift.report.experiments import grouped
from tightlift.report.page import render
from tightlift.report.reading import Tables


class Page(HTMLParser):
    """The rendered page without its style sheet and guide, which mention every verdict."""

    def __init__(self, tables):
        super().__init__()
        self.html = render(tables).split("</style>", 1)[1].split('<section class="card" id="guide">')[0]
        self.elements, self.text = [], ""
        self.feed(self.html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_empty_tables_say_so():
    assert "There are no experiments yet" in Page(Tables()).text


def test_an_experiment_with_only_its_summary_row_renders():
    assert "There is no estimate for revenue" in Page(Tables(summary=experiment(result()).summary)).text


def test_an_invalid_experiment_shows_its_failure_first_and_no_estimate():
    checks = [check("warn", check_name="a_warning"), check("fail")]
    page = Page(together(experiment(result(0.1), checks=checks), experiment(experiment_id="next")))
    assert page.text.count("Do not trust") == 2
    assert page.text.index("The message of a fail") < page.text.index("The message of a warn")
    assert not re.search(r"%|Better|raised", page.text)
    assert "<svg" not in page.html


def test_failures_and_running_experiments_come_before_dozens_of_ended_ones():
    ended = [
        experiment(result(), experiment_id=f"old_{age}", status="ended", as_of=TODAY - timedelta(age))
        for age in range(30, 0, -1)
    ]
    tables = together(
        *ended,
        experiment(result(0.01), experiment_id="flat"),
        experiment(result(0.01), result(-0.1, metric="orders"), experiment_id="harmful"),
        experiment(result(), checks=[check("fail")], experiment_id="old_broken", status="ended"),
    )
    on_show = [
        each.summary["experiment_id"] for group in grouped(tables) if not group.is_folded for each in group.experiments
    ]
    assert on_show == ["old_broken", "harmful", "flat", "old_1", "old_2", "old_3"]


def test_a_long_plot_folds_its_tail_but_no_metric_that_got_worse():
    flat = [result(0.01, metric=f"flat_{number}") for number in range(20)]
    worse = [result(-0.1, metric=f"worse_{number}") for number in range(15)]
    shown, folded = Page(experiment(result(), *flat, *worse)).html.split("<summary>20 more: 20 unclear")
    assert all(f"<b>{row['metric']}</b>" in shown for row in worse)
    assert all(f"<b>{row['metric']}</b>" in folded for row in flat)


def test_harm_is_told_beside_the_win_in_the_overview_too():
    harmful = experiment(result(), *(result(-size / 10, metric=f"m{size}") for size in (1, 2, 3)))
    text = Page(together(harmful, experiment(experiment_id="next"))).text
    assert "But m3 (−30.0%) and 2 more got worse." in text
    assert "But m3 (−30.0%), m2 (−20.0%) and m1 (−10.0%) got worse." in text


def test_a_missing_value_comes_with_its_note():
    empty = without(result(0, metric="orders", note="No unit has ordered."), "lift", "effect", "mean")
    page = Page(experiment(result(), empty))
    assert "No unit has ordered." in page.text
    assert "No estimate" in page.text
    assert "None" not in page.text


def test_each_arm_has_its_own_trend():
    page = Page(experiment(result(), result(variant="c")))
    assert sum(attributes.get("role") == "img" for _, attributes in page.elements) == 2


def test_one_look_has_no_trend_and_an_undated_one_no_date():
    assert "no trend to draw" in Page(experiment(result(), days=1)).text
    undated = Page(experiment(result(), days=1, status="undated", start_date=None, inference="fixed")).text
    assert "over time" not in undated
    assert "2026" not in undated


def test_methods_give_their_assumptions_and_plans_their_sizes():
    tables = experiment(result())
    other = tables.methods[0] | {
        "method": "in_experiment",
        "is_headline": False,
        "assumption": "Visits are unmoved.",
    }
    tables = replace(tables, methods=[*tables.methods, other], plans=[plan(experiment_id="(recent)")])
    text = Page(tables).text
    assert "Assumes: Visits are unmoved." in text
    assert "40,000" in text.split("Planning a new experiment")[1]


@pytest.mark.parametrize("text", HOSTILE, ids=["markup", "quotes", "unicode", "long"])
def test_users_text_stays_text(text):
    def structure(page):
        return [(tag, list(attributes)) for tag, attributes in page.elements]

    page, plain = Page(hostile(text)), Page(hostile("a"))
    assert sorted(structure(page)) == sorted(structure(plain))
    assert f"{text}: {text}" in page.text


def test_ids_are_unique_and_every_link_leads_somewhere():
    page = Page(together(experiment(result(), experiment_id="a b"), experiment(result(), experiment_id="a-b")))
    ids = [attributes["id"] for _, attributes in page.elements if "id" in attributes]
    links = {attributes["href"] for tag, attributes in page.elements if tag == "a"}
    assert len(ids) == len(set(ids))
    assert links == {f"#{each}" for each in [*ids, "guide"]}
