"""As a user gets it: from a clone, a git URL or a built package, with the README's lines run as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
import yaml

from tests.harness.engines import ROOT
from tests.harness.project import Tables
from tests.harness.real_experiments import REAL, assert_as_expected, settings_for
from tests.harness.semantic_shop import BY_METRICFLOW, CUSTOMERS, write_shop

BIN = Path(sys.executable).parent
README = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)

# This keeps pip from the network. It reads "0" as the setting of build isolation, which is then off.
OFFLINE = {"PIP_NO_DEPS": "1", "PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0", "PIP_NO_COMPILE": "0"}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own, so that uncommitted work is what gets tested."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = [
        "git",
        "-c",
        "user.name=tests",
        "-c",
        "user.email=tests@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init", "--initial-branch=main"], ["add", "."], ["commit", "--message=Snapshot"]):
        run(*git, *command, cwd=folder)
    return folder


def shell(lines, folder, pip_half):
    """The folder `pip_half` takes precedence over the copy that these tests import, and pip installs into it."""
    paths = {
        "PYTHONPATH": str(pip_half),
        "PIP_TARGET": str(pip_half),
        "PATH": f"{pip_half}/bin:{BIN}:{os.environ['PATH']}",
    }
    environment = os.environ | OFFLINE | paths | {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false"}
    return run("bash", "-ec", lines, cwd=folder, env=environment)


@pytest.fixture(scope="module")
def installed(repository, tmp_path_factory):
    """The wheel is built from the sdist, so it lacks whatever that does."""
    folder = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "hatchling", "build", "--target", "sdist", "--directory", folder, cwd=repository)
    shell("pip install *.tar.gz", folder, folder / "wheel")
    shell(f"pip install git+{repository.as_uri()}", folder, folder / "git")
    return folder


@pytest.mark.parametrize("pip_half", ["wheel", "git"])
def test_the_installed_copy_is_the_one_imported_and_has_both_halves(installed, pip_half):
    code = "from tightlift import __version__, dbt_half; print(dbt_half.folder(), __version__)"
    carried, version = shell(f"python -c '{code}'", installed, installed / pip_half).split()
    assert Path(carried).is_relative_to(installed / pip_half)
    assert f'"{version}"' in Path(carried, "macros/config/_catalogue.sql").read_text()


def test_the_readme_takes_a_file_to_what_it_says_is_printed(repository, tmp_path):
    random, arms = np.random.RandomState(0), ["old", "new"] * 2000
    before = random.gamma(2, 10, len(arms))
    spend = before * random.gamma(8, 1 / 8, len(arms)) * np.tile([1, 1.06], 2000)
    table = {"arm": arms, "spend": spend, "spend_before": before, "visits": random.poisson(3, len(arms))}
    pd.DataFrame(table).round(2).to_csv(tmp_path / "test.csv", index=False)
    (tmp_path / "tightlift").symlink_to(repository)

    (_, lines), (_, printed) = README[:2]
    assert shell(lines, tmp_path, tmp_path / "site").endswith(printed)
    assert {path.name for path in tmp_path.iterdir()} == {"test.csv", "tightlift", "site"}


@pytest.fixture(scope="module")
def shop(installed, tmp_path_factory):
    folder = write_shop(tmp_path_factory.mktemp("shop") / "shop")
    (lines,) = [lines for _, lines in README if lines.startswith("tightlift init")]
    return folder, shell(lines, folder, installed / "git")


def test_the_readme_takes_a_dbt_project_to_results_with_no_warning(shop, repository):
    folder, printed = shop
    assert "WARN=0 ERROR=0" in printed
    assert not re.search(r"WARNING|[Dd]eprecat", printed)
    assert re.search(r"Revenue +one_page +186.1 +184.3 .* inconclusive", printed)
    assert re.findall(r"^  (\w+) (?:is|takes|filters) ", printed, re.MULTILINE)[:4] == [
        *("top_amount", "lifetime_spend", "uk_revenue", "net_revenue")
    ]
    entry = {"git": repository.as_uri(), "revision": run("git", "rev-parse", "HEAD", cwd=repository).strip()}
    assert yaml.safe_load((folder / "packages.yml").read_text()) == {"packages": [entry]}
    with duckdb.connect(folder / "shop.duckdb") as warehouse:
        beside_the_shop = [name for (name,) in warehouse.sql("show tables").fetchall() if "tightlift" in name]
    assert "tightlift__diagnostics" in beside_the_shop
    assert all(name.startswith("tightlift__") for name in beside_the_shop)


def test_the_semantic_layer_gives_the_values_that_metricflow_does(shop):
    with duckdb.connect(shop[0] / "shop.duckdb") as warehouse:
        means = warehouse.sql("from tightlift__results where method = 'difference'").df().set_index("metric")
    for name, (is_total, *expected) in BY_METRICFLOW.items():
        found = means.loc[name, ["mean_control", "mean_treatment"]] * (CUSTOMERS / 2 if is_total else 1)
        assert list(found) == pytest.approx(expected, rel=1e-12), name


def test_analyse_on_hillstroms_file(installed, shared_data, tmp_path):
    covariates = ("recency", "history", "mens", "womens", "newbie", "zip_code", "channel")
    shell(
        f"tightlift analyse {shared_data}/hillstrom.csv --variant segment --control 'No E-Mail' --pre spend=history "
        f"--metric spend --metric visit --metric conversion --covariate {' --covariate '.join(covariates)} "
        "--output results.csv --report report.html",
        tmp_path,
        installed / "wheel",
    )
    assert_as_expected("hillstrom", Tables(results=pd.read_csv(tmp_path / "results.csv")), shared_data)
    assert "Mens E-Mail" in (tmp_path / "report.html").read_text()


@pytest.fixture(scope="module")
def user(new_project):
    return new_project({})


@pytest.mark.parametrize("name", [name for name in REAL if "triggers" in REAL[name]])
def test_real_experiment_with_a_trigger(user, shared_data, name):
    user.write(f"models/{name}.sql", f"select * from read_csv('{shared_data / name}.csv', nullstr = ['', 'NA'])")
    user.build("--select", "+tag:tightlift", **settings_for(name, {"model": name}))
    assert_as_expected(name, user.tables(), shared_data)
