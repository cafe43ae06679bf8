import json

import numpy as np
import pytest

import texstudio
from tests.support import gumin, solve, tile, unconstrained_set
from texstudio.__main__ import main
from texstudio.tileset.variants import expand

TARGET_BITS_PER_TILE = {
    "Circles": 2.39, "Circuit": 2.25, "Knots": 1.80, "Castle": 0.76, "Rooms": 0.69, "Summer": 0.55,
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", TARGET_BITS_PER_TILE)
def test_the_command_beats_the_papers_table(corpus, name, tmp_path, capsys):
    output = str(tmp_path / "tuned.tileset")
    assert main(["tune", str(corpus / "gumin" / f"{name}.xml"), "-o", output, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["output"] == output
    assert texstudio.inspect(output)["bits_per_tile"] > TARGET_BITS_PER_TILE[name]
    tuned, original = expand(texstudio.load_tileset(output)), expand(gumin(corpus, name))
    assert np.array_equal(tuned.allowed, original.allowed)


def test_a_limit_bounds_the_change_in_tile_frequencies_and_weight_0_stays():
    tileset = unconstrained_set(tile("a", 1, weight=9), tile("b", 2), tile("c", 3, weight=0))
    tuning = texstudio.tune(tileset, limit=15)
    assert tuning.bits_per_tile > tuning.bits_before + 0.25
    assert (solve(tuning.tileset, (200, 200)) == 1).mean() == pytest.approx(0.1 + 0.145, abs=0.012)
    assert tuning.tileset.by_name["c"].weight == 0


def test_a_set_that_cannot_gain_comes_back_unchanged():
    tileset = unconstrained_set(tile("a", 1), tile("b", 2))
    assert texstudio.tune(tileset).tileset is tileset
    with pytest.raises(texstudio.InputError, match="0 to 100"):
        texstudio.tune(tileset, limit=-1)
