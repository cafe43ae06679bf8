import dataclasses
import os
from functools import cache
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.support import GUMIN_SETS, SHIPPED_SETS, gumin, shipped_tileset
from texstudio.engines.registry import ENGINES, register
from texstudio.folders import bundled
from texstudio.tileset.formats import native

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
threadpool_limits(1, "blas")  # the tests already run on every core

KERNEL_TESTS = (
    "tests/engines/",
    "tests/imaging/test_curves.py",
    "tests/message/",
    "tests/vision/",
    "tests/test_golden.py",
    "tests/test_limits.py::test_kernels",
)


def pytest_itemcollected(item):
    """This leaves out slow tests and those on Gumin's sets, so kernels also run unchecked."""
    third_party = "corpus" in item.fixturenames or any(name in item.name for name in GUMIN_SETS)
    if item.nodeid.startswith(KERNEL_TESTS) and not (
        third_party or item.get_closest_marker("slow")
    ):
        item.add_marker("kernels")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test sees the user's library, settings or password."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("TEXTURE_STUDIO_HOME", str(folder))
    monkeypatch.delenv("TEXTURE_STUDIO_PASSWORD", raising=False)
    return folder


@pytest.fixture(autouse=True, scope="session")
def shipped_sets_read_once():
    """Every window and every reader loads all the shipped sets, and no test changes them."""
    read, read_once = native.read_manifest, cache(native.read_manifest)

    def read_manifest(path):
        return (read_once if path.is_relative_to(bundled("tilesets")) else read)(path)

    with mock.patch.object(native, "read_manifest", read_manifest):
        yield


@pytest.fixture
def mildest_degradations(monkeypatch):
    """The stress test with only the mildest level of each degradation."""
    from texstudio.reading import stress

    brief = [dataclasses.replace(each, levels=each.levels[:1]) for each in stress.DEGRADATIONS]
    monkeypatch.setattr(stress, "DEGRADATIONS", tuple(brief))


@pytest.fixture(scope="session")
def corpus():
    if not (folder := os.environ.get("TEXTURE_STUDIO_CORPUS")):
        pytest.skip("TEXTURE_STUDIO_CORPUS does not name the third-party data")
    return Path(folder)


def _quick_or_slow(names):
    """A sweep runs on one shipped set and one of Gumin's, and with the slow tests on all."""
    quick = ("Ribbons", "Knots")
    return [pytest.param(name, marks=() if name in quick else pytest.mark.slow) for name in names]


@pytest.fixture(params=_quick_or_slow(GUMIN_SETS))
def gumin_set(request, corpus):
    return gumin(corpus, request.param)


@pytest.fixture(params=_quick_or_slow(SHIPPED_SETS + GUMIN_SETS))
def any_set(request):
    if request.param in SHIPPED_SETS:
        return shipped_tileset(request.param)
    return gumin(request.getfixturevalue("corpus"), request.param)


@pytest.fixture(params=[*ENGINES, "stripes"])
def engine(request):
    """Each engine in turn, and then a toy one, which this registers with its one line."""
    with mock.patch.dict(ENGINES):
        if request.param not in ENGINES:
            register("tests.engines.toy")
        yield ENGINES[request.param]
