"""The releases that have been recorded. Add a folder for each, but never change one."""

import json
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/api.json"))

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def every_stored(section):
    """Runs a test on each entry of this part of `stored.json`, in each release."""
    cases = [
        pytest.param(release, name, held, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, held in recorded(release, "stored")[section].items()
    ]
    return pytest.mark.parametrize(("release", "name", "held"), cases)
