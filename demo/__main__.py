"""`make demo`: simulate the shop, build it with dbt, and print the results beside the true effects."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import duckdb

from demo.shop import DESIGNS, Shop, simulate

PROJECT = Path(__file__).parent
BUILD = PROJECT.parent / "build"
DATABASE, REPORT = BUILD / "demo.duckdb", BUILD / "report.html"

RESULTS = """
    select experiment_id, variant, method, is_headline, lift, decisive_lift_low, decisive_lift_high,
        variance_reduction, verdict
    from tightlift__results
    where metric = 'revenue' and segment = '(all)'
    order by variance_reduction, variant
"""
DECISIONS = "select experiment_id, variant, decision, reason from tightlift__decisions order by variant"


def run(program: str, *arguments: str) -> None:
    settings = {"DBT_PROFILES_DIR": str(PROJECT.parent / "profiles"), "TIGHTLIFT_DUCKDB": str(DATABASE)}
    environment = os.environ | settings | {"TIGHTLIFT_TARGET": "duckdb", "TIGHTLIFT_SCHEMA": "main"}
    subprocess.run([Path(sys.executable).with_name(program), *arguments], cwd=PROJECT, env=environment, check=True)


def show(shop: Shop) -> None:
    with duckdb.connect(DATABASE, read_only=True) as database:
        rows, decisions = (database.execute(query).fetchall() for query in (RESULTS, DECISIONS))

    def table(title: str, shown: list[tuple]) -> None:
        print(f"\n{title}\n")
        headers = f"{'experiment':18} {'arm':10} {'method':18} {'true':>7} {'lift':>7}  {'95% interval':18}"
        print(f"{headers} {'variance':>8}  verdict")
        for experiment, arm, method, _, lift, low, high, reduction, verdict in shown:
            interval = f"{low:+.1%} to {high:+.1%}"
            truth = shop.true_lifts[experiment, arm]
            estimate = f"{truth:+7.1%} {lift:+7.1%}  {interval:18} {0 - reduction:+8.0%}"
            print(f"{experiment:18} {arm:10} {method:18} {estimate}  {verdict}")

    by_experiment = [row for name in DESIGNS for row in rows if row[0] == name]
    table("Every method on one experiment's revenue", [row for row in rows if row[0] == "one_page_checkout"])
    table("Revenue in each experiment", [row for row in by_experiment if row[3] or row[2].startswith("trigger")])
    print("\nIntervals are those that decide under hybrid inference, but for the posterior one of ana_bayes.")
    print("\nDecisions\n")
    for experiment, arm, decision, reason in (row for name in DESIGNS for row in decisions if row[0] == name):
        print(textwrap.fill(f"{experiment:18} {arm:10} {decision:9} {reason}", 110, subsequent_indent=" " * 40))
    print("\nsearch_redirect is invalid on purpose: its split is broken.")
    print(f"Tables: {DATABASE}\nReport: {REPORT}")


def main() -> None:
    shop = simulate()
    BUILD.mkdir(exist_ok=True)
    DATABASE.unlink(missing_ok=True)
    with duckdb.connect(DATABASE) as database:
        for name, table in shop.tables.items():
            database.from_df(table).create(name)
    run("dbt", "deps")
    run("dbt", "build")
    run("tightlift", "report", "--output", str(REPORT))
    show(shop)


if __name__ == "__main__":
    main()
