"""The versions that a file in requirements/ pins."""

import re

from packaging.utils import canonicalize_name

from tests.harness.engines import ROOT


def pins(name):
    pinned = re.findall(r"^(\S+)==(\S+)", (ROOT / f"requirements/{name}.txt").read_text(), re.MULTILINE)
    return {canonicalize_name(package): version for package, version in pinned}
