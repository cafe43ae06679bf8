import csv
import math

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import sample
from texstudio.output.save import save_image

CONFIG = """\
Algorithm      = "SA"    ; as the article has it
SizeX          = 40
SizeY          = 24
Sample         = "samples\\MAZE.pbm"
Output         = "out; é.pbm"
RandChangeSize = No
SamplePatches  = Yes
[ SA ]
        Iterations  = 2e4
        T0Mode      = "AutoLow"
        TfinEBased  = Yes
        dEmin       = 1e-5
        Acceptance  = "Exp"
        AcceptanceP = 1
        Schedule    = "Exp"
        ScheduleP   = 1
"""


@pytest.fixture
def configured(run, tmp_path):
    (tmp_path / "job" / "Samples").mkdir(parents=True)
    save_image(tmp_path / "job" / "Samples" / "maze.pbm", sample("Maze"))

    def configured(text, *flags, encoding="utf-8", code=0):
        (tmp_path / "job" / "Config.ini").write_bytes(text.encode(encoding))
        return run(
            "anneal", "--config", "job/Config.ini", "--seed", "1", "--json", *flags, code=code
        )

    return configured


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_articles_config_runs_as_windows_saves_it(configured, encoding):
    (made,) = configured(CONFIG.replace("\n", "\r\n").replace("1e-5", "0,00001"), encoding=encoding)
    assert (made["output"], made["size"], made["iterations"]) == (
        "job/out; é.pbm",
        [40, 24],
        20_000,
    )
    assert made["end_temperature"] == pytest.approx(1e-5 / math.log(2e4 / math.log(2e4)))
    same = {"move": "sample", "heat": 100, "end_temperature": made["end_temperature"]}
    again = texstudio.anneal(
        "job/Samples/maze.pbm", size=(40, 24), iterations=20_000, seed=1, **same
    )
    assert np.array_equal(texstudio.load_image(made["output"]), again.image)


def test_a_comment_may_be_in_a_code_page_but_a_name_may_not(configured, run):
    (made,) = configured(CONFIG.replace("é", "e") + "; réglages", encoding="cp1252")
    assert made["size"] == [40, 24]
    configured(CONFIG, encoding="cp1252", code=2)
    assert "Line 5 is not valid UTF-8" in run.errors


def test_flags_go_over_the_config_and_idle_keys_are_named(configured, run):
    text = CONFIG.lower() + "StatusIters = 10\nT0 = 5\nNReheat = 3\n[GA]\nMaxGens = 9\n"
    (made,) = configured(text, "--ipp", "2", "-o", "mine.png")
    assert (made["output"], made["iterations"]) == ("mine.png", 2 * 40 * 24)
    assert "no effect here: SA.StatusIters, SA.T0, [GA]" in run.errors


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"SA" ', '"GA" ', "Algorithm is 'GA'"),
        ('Acceptance  = "Exp"', "Acceptance = Barker", "SA.Acceptance is 'Barker'"),
        ('Schedule    = "Exp"', "Schedule = Log", "SA.Schedule is 'Log'"),
        ("ScheduleP   = 1", "ScheduleP = 2", "SA.ScheduleP is '2'"),
        ("AutoLow", "AutoHigh", "SA.T0Mode is 'AutoHigh'"),
        ("AutoLow", "Manual", "SA.T0 is missing"),
        ("SizeY ", "SizeZ ", "'sizez' is not a setting"),
        ("SizeY ", "SizeX ", "Line 3 repeats"),
        ("SizeY          =", "SizeY", "Line 3 is not"),
        ("= 40", "= 40.5", "whole number"),
        ("= No", "= Maybe", "Yes or No"),
        ("samples\\", "C:\\samples\\", "Windows drive"),
        ("out; é", "samples/maze", "would be lost"),
    ],
)
def test_what_is_not_supported_is_named(configured, run, old, new, words):
    configured(CONFIG.replace(old, new), code=2)
    assert words in run.errors


def test_flags_crossbreed_and_the_curves_end_at_the_energy(run):
    flags = "--weights 30,70 --size 32x32 --ipp 9 --distance jsd --periodic --curves c.csv --json"
    (made,) = run("anneal", "maze", "spots", "-o", "a.png", *flags.split())
    with open("c.csv", newline="") as file:  # noqa: PTH123
        *_, last = csv.DictReader(file)
    assert float(last["Energy"]) == pytest.approx(made["energy"], abs=1e-12)
    assert int(last["Step"]) == made["iterations"] == 9 * 32 * 32
    run("anneal", "-o", "a.png", code=2)
    assert "Give a sample" in run.errors


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("tiles Ribbons --size 8", "a.gif"),
        ("coat Cork --size 512", "a.webp"),
        ("anneal Maze --size 32", "a.png"),
    ],
)
def test_every_engine_exports_its_run_as_an_animation(run, command, name):
    run(*command.split(), "--seed", "1", "-o", "plain.png")
    run(*command.split(), "--seed", "1", "-o", "t.png", "--animation", name)
    assert np.array_equal(texstudio.load_image("t.png"), texstudio.load_image("plain.png"))
    with Image.open(name) as animation:
        assert 10 < animation.n_frames <= 100
        animation.seek(animation.n_frames - 1)
        last = np.asarray(animation.convert("RGB"), float)
    wanted = Image.open("t.png").convert("RGB").resize(last.shape[1::-1], Image.Resampling.NEAREST)
    assert np.abs(last - wanted).mean() < 12
