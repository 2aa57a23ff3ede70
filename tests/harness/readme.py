"""The README's commands, and a shell in which to run them as they are written."""

import os
import re
import subprocess
from pathlib import Path

from tests.harness.engines import ROOT

BLOCKS = re.findall(r"```\w+\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
INSTALL, ANALYSE = BLOCKS[0].splitlines()
PRINTED = BLOCKS[1]
(IN_A_PROJECT,) = [block for block in BLOCKS if block.startswith("tightlift init")]


def shell(lines, folder, python, exit_code=0, **variables):
    """What the lines print, with the environment of `python` active."""
    active = {"PATH": f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}", "DO_NOT_TRACK": "1"}
    done = subprocess.run(
        ["bash", "-ec", lines],
        cwd=folder,
        env=os.environ | active | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    assert done.returncode == exit_code, done.stdout
    return done.stdout
