"""As a user gets it: the pip half from a wheel or a git URL, the dbt half from a git URL, and dbt's own command."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import yaml

from tests.harness.engines import ROOT
from tests.harness.real_experiments import REAL, assert_as_expected, settings_for

BIN = Path(sys.executable).parent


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


@pytest.fixture(scope="module")
def installed(repository, tmp_path_factory):
    """Two folders for PYTHONPATH, which takes precedence over the copy that these tests import."""
    folder = tmp_path_factory.mktemp("installed")
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    run(sys.executable, "-m", "pip", "wheel", *offline, "--wheel-dir", folder, repository)
    for name, source in {"wheel": next(folder.glob("*.whl")), "git": f"git+{repository.as_uri()}"}.items():
        run(sys.executable, "-m", "pip", "install", *offline, "--target", folder / name, source)
    return folder


@pytest.fixture(scope="module")
def user(new_project, repository, installed):
    project = new_project({})
    (project.folder / "dbt_packages/tightlift").unlink()
    project.write("packages.yml", yaml.safe_dump({"packages": [{"git": repository.as_uri(), "revision": "main"}]}))

    def command(*arguments, pip_half="wheel", **settings):
        with project.configured(**settings):
            environment = os.environ | {"PYTHONPATH": str(installed / pip_half)}
            return run(BIN / arguments[0], *arguments[1:], cwd=project.folder, env=environment)

    command("dbt", "deps")
    project.command = command
    return project


@pytest.mark.parametrize("pip_half", ["wheel", "git"])
def test_the_installed_copy_is_the_one_imported(user, installed, pip_half):
    found = user.command("python", "-c", "import tightlift; print(tightlift.__file__)", pip_half=pip_half)
    assert Path(found.strip()).is_relative_to(installed / pip_half)


def test_the_readme_takes_a_csv_to_a_result_and_a_report(repository, installed, tmp_path):
    readme, folder = (ROOT / "README.md").read_text(), tmp_path / "mine"
    (folder / "seeds").mkdir(parents=True)
    (tmp_path / "tightlift").symlink_to(repository)
    rows = [f"{'control' if n % 2 else 'email'},{n % 7 + n % 3 + (0 if n % 2 else 2)},{n % 7}" for n in range(400)]
    (folder / "seeds/my_test.csv").write_text("\n".join(["arm,spend,spend_before", *rows]))
    files = dict(re.findall(r"```yaml\n# (\S+)\n(.*?)```", readme, re.DOTALL))
    assert sum(len(text.splitlines()) for text in files.values()) <= 15
    for name, text in files.items():
        (folder / name).write_text(text)

    environment = os.environ | {
        "PYTHONPATH": str(installed / "git"),
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    }
    for program, *arguments in map(str.split, re.findall(r"^(?:dbt|tightlift) .*", readme, re.MULTILINE)):
        run(BIN / program, *arguments, cwd=folder, env=environment)
    assert "my_test" in (folder / "report.html").read_text()
    with duckdb.connect(folder / "warehouse.duckdb") as warehouse:
        assert warehouse.sql("select verdict from tightlift__summary").fetchall() == [("better",)]
        assert not [name for (name,) in warehouse.sql("show tables").fetchall() if "demo" in name]


@pytest.mark.parametrize("name", REAL)
def test_real_experiment(user, shared_data, name):
    user.write(f"models/{name}.sql", f"select * from read_csv('{shared_data / name}.csv', nullstr = ['', 'NA'])")
    user.command("dbt", "build", "--select", "+tag:tightlift", **settings_for(name, {"model": name}))
    assert_as_expected(name, user.tables(), shared_data)
