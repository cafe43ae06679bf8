import inspect
import threading

import pytest

import texstudio
from tests.support import shipped_tileset
from texstudio.degrade.degradations import ADVERSE_CONDITIONS
from texstudio.engines.tasks import Frame, finish
from texstudio.reading import concurrent
from texstudio.reading.staircase import run_staircase
from texstudio.reading.stress import StressReport

STURDY = {
    "JPEG": (1, 1, 0), "Shrinking": (1,), "Noise": (1, 0.5, 1), "Covering": (1, 1),
    "Photos": (1, 1, 1), "Small prints": (1, 1, 1, 1, 1, 0.3), "Halftone": (1, 1),
    "Dim light": (1, 1), "Shadow": (1, 1), "Glare": (1, 1), "Blur": (1, 0), "Curve": (1, 1, 1),
}  # fmt: skip


def test_the_verdict_counts_only_unbroken_success():
    report = StressReport(STURDY)
    assert report.smallest_print_mm == 40
    assert report.verdict.startswith("Dependable")
    assert (
        "JPEG quality 50, shrinking to 70%, noise in 10% of its pixels, having 10% covered"
        in report.verdict
    )
    assert StressReport(STURDY, width_share=0.5).smallest_print_mm == 20


def test_a_frail_texture_gets_no_print_size():
    report = StressReport(STURDY | {"Photos": (0,), "Small prints": (0,), "JPEG": (0,)})
    assert report.smallest_print_mm is None
    assert report.verdict.startswith("For files only")
    assert "mildest JPEG" in report.verdict


@pytest.mark.slow
@pytest.mark.parametrize(("mode", "rate"), [("robust", 1), ("dense", 0)])
def test_covering_tells_the_modes_apart(mildest_degradations, mode, rate):
    image = texstudio.tiles(
        shipped_tileset(), message="x" * 3 + "a sturdy message", mode=mode, seed=1
    ).image
    assert texstudio.stress(image, trials=1).rates["Covering"] == (rate,)


def test_the_verdict_names_the_conditions_that_failed():
    report = StressReport(STURDY | {"Shadow": (0.7, 0), "Blur": (0,)})
    assert (report.grade, report.failed) == ("Good", ("Shadow", "Blur"))
    assert "a shadow that takes 60% of the light or a blur of 10 " in report.verdict
    assert report.advice in report.verdict


def test_the_old_cameras_photos_alone_earn_little():
    report = StressReport(STURDY | {each.name: (0,) for each in ADVERSE_CONDITIONS})
    assert report.grade == "Weak"


def test_hardships_that_were_not_tried_are_not_named():
    report = StressReport(
        STURDY | {"Halftone": (0,)} | {each.name: (0,) for each in ADVERSE_CONDITIONS}
    )
    assert "halftone" in report.verdict and "shadow" not in report.verdict


@pytest.mark.parametrize("start", range(5))
@pytest.mark.parametrize(
    ("thresholds", "rates"),
    [
        ((5, 5, 5), (1, 1, 1, 1, 1)),
        ((3, 1, 2), (1, 2 / 3, 1 / 3, 0)),
        ((0, 0, 0), (0,)),
        ((2, 4, 4), (1, 1, 0)),  # given up after the first third of the seeds
        ((1, 3, 3, 0, 3, 2), (5 / 6, 4 / 6, 3 / 6, 0)),
    ],
)
def test_the_staircase_finds_the_rates_in_few_trials(thresholds, rates, start):
    tried = []

    def trial(level, seed):
        tried.append((level, seed))
        yield Frame("")
        return level < thresholds[seed]

    assert finish(run_staircase(trial, 5, len(thresholds), start)) == pytest.approx(rates)
    assert len(set(tried)) == len(tried) < 5 * len(thresholds)


@pytest.mark.slow
def test_threads_change_no_result(mildest_degradations, monkeypatch):
    image = texstudio.tiles(shipped_tileset(), message="hi", seed=1).image
    reports = []
    for threads in (1, 3):
        monkeypatch.setattr(concurrent, "thread_count", lambda threads=threads: threads)
        reports.append(list(texstudio.stress(image, trials=1).rates.items()))
    assert reports[0] == reports[1] and len(reports[0]) == 14


def test_stopping_does_not_wait_for_a_busy_task():
    release, closed = threading.Event(), threading.Event()

    def busy():
        try:
            release.wait(30)
            while True:
                yield Frame("")
        finally:
            closed.set()

    work = busy()
    task = concurrent.run_concurrently([work], lambda: Frame(""), print)
    while inspect.getgeneratorstate(work) != inspect.GEN_RUNNING:
        next(task)
    task.close()
    assert not closed.is_set()
    release.set()
    assert closed.wait(30)


def test_a_tasks_error_reaches_the_driver():
    def broken():
        yield Frame("")
        raise ValueError("broken")

    with pytest.raises(ValueError, match="broken"):
        finish(concurrent.run_concurrently([broken()], lambda: Frame(""), print))
