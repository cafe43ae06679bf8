import io

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.engines.annealing import oracles
from tests.support import material, sample
from texstudio import InputError
from texstudio.degrade import damage
from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver.trace import ROWS_PER_RUN
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Pace, finish

ENGINE = ENGINES["anneal"]
Y, X = np.mgrid[:24, :24]
ACROSS, DOWN = ((255 * (axis // 2 % 2)).astype(np.uint8) for axis in (Y, X))


def anneal(samples="Coral", **settings):
    return texstudio.anneal(samples, **{"size": (48, 48), "ipp": 30, "seed": 1, **settings})


def small_parameters(**settings):
    return AnnealParameters(
        samples=(ENGINE.sources.load("Coral"),), size=(32, 32), seed=1, **settings
    )


def colours_of(image):
    return set(map(bytes, image.reshape(-1, 3)))


def test_the_pace_changes_neither_the_bytes_nor_the_curves():
    runs = [
        finish(ENGINE.run(small_parameters(), pace=pace)) for pace in (Pace(), Pace(1), Pace(777))
    ]
    for run in runs[1:]:
        assert np.array_equal(run.image, runs[0].image)
        assert all(np.array_equal(run.curves[name], runs[0].curves[name]) for name in run.curves)


def test_hill_climbing_never_raises_the_energy_and_annealing_does_but_ends_lower():
    climbed, annealed = (anneal(method=method).curves for method in ("climb", "anneal"))
    assert np.diff(climbed["Energy"][1]).max() <= 1e-12 < np.diff(annealed["Energy"][1]).max()
    assert annealed["Energy"][1][-1] < climbed["Energy"][1][-1]
    assert not climbed["Temperature"][1].any()


def test_cooling_is_geometric_between_the_temperatures_given():
    steps, temperature = anneal(start_temperature=1e-2, end_temperature=1e-5).curves["Temperature"]
    assert temperature == pytest.approx(1e-2 * 1e-3 ** (steps / steps[-1]), rel=0.01)


def test_the_automatic_temperature_follows_the_scale_of_the_energy():
    scaled_temperatures = [
        anneal(size=(n, n), ipp=1).figures["start_temperature"] * n * n for n in (64, 256)
    ]
    assert scaled_temperatures[0] == pytest.approx(scaled_temperatures[1], rel=0.5)
    rates = anneal(heat=100, move="sample").curves["Acceptance"][1]
    assert rates[:20].mean() > 0.5 > rates[-20:].mean()


def test_each_stage_lowers_the_energy_of_its_own_patch_size():
    stages = []
    curves = anneal(method="staged", watch=lambda frame: stages.append(frame.stage)).curves
    assert [s[-3:] for s in dict.fromkeys(stages) if "up to" in s] == ["2x2", "3x3", "4x4"]
    early = {
        size: curves[f"Energy: {size}"][1][len(curves["Energy"][1]) // 9] for size in ("2x2", "4x4")
    }
    assert early["2x2"] < 0.02 and curves["Energy: 4x4"][1][-1] < early["4x4"] / 2


@pytest.mark.parametrize("weights", [(1, 1), (20, 80), (0, 1)])
def test_crossbreeding_follows_the_weights(weights):
    image = anneal([ACROSS, DOWN], weights=weights).image[..., 0].astype(int)
    edges = [np.abs(np.diff(image, axis=axis)).sum() for axis in (0, 1)]
    assert edges[0] / sum(edges) == pytest.approx(weights[0] / sum(weights), abs=0.08)


def test_crossbreeding_two_colour_samples_uses_the_first_ones_palette():
    assert colours_of(anneal(["Spots", "Maze"], ipp=2).image) == colours_of(sample("Spots"))


def test_symmetries_turn_stripes_both_ways():
    image = anneal(ACROSS, symmetric=True).image[..., 0].astype(int)
    assert np.abs(np.diff(image, axis=1)).mean() > 40


def test_extending_keeps_the_sample_in_the_middle_and_continues_its_pattern():
    made = texstudio.anneal(sample("Maze")[:32, :32], extend=True, seed=1)
    assert np.array_equal(made.image[24:56, 24:56], sample("Maze")[:32, :32])
    assert made.figures["size"] == (80, 80) and made.figures["energy"] < 0.2


def test_a_mask_is_filled_from_the_rest_of_the_sample():
    damaged, hole = DOWN.copy(), np.hypot(X - 12, Y - 12) < 5
    damaged[hole] = 0
    mask = (255 * hole).astype(np.uint8).repeat(3, 0).repeat(3, 1)
    assert np.array_equal(texstudio.anneal(damaged, mask=mask, seed=1).image[..., 0], DOWN)


def test_a_stylized_picture_follows_its_target_more_with_more_likeness():
    target = (255 * (np.hypot(X - 12, Y - 12) < 8)).astype(np.uint8).repeat(2, 0).repeat(2, 1)
    runs = [anneal("Cracks", target=target, likeness=likeness) for likeness in (30, 100, 500)]
    correlations = [np.corrcoef(run.image[..., 0].ravel(), target.ravel())[0, 1] for run in runs]
    assert correlations == sorted(correlations) and correlations[1] > 0.25
    made = runs[1]
    texture = sum(oracles.terms(made.image, [sample("Cracks")]))
    wrong = ((made.image[..., 0] > 127) != (target > 127)).mean()
    assert made.figures["energy"] == pytest.approx(texture + 1.5 * wrong)


def test_more_scales_keep_larger_features():
    def multiscale_energy(scales):
        image = anneal("Spots", size=(64, 64), scales=scales).image
        return sum(oracles.terms(image, [sample("Spots")], scales=3))

    assert multiscale_energy(3) < 0.75 * multiscale_energy(1)


def test_a_drawing_keeps_its_inks_when_shrunk_and_its_stripes_when_large():
    assert colours_of(anneal("Cracks", shrink=2, ipp=2).image) == colours_of(sample("Cracks"))
    stripes = np.tile(np.uint8([(0, 0, 0), (255, 0, 0), (0, 0, 255)]), (1200, 400, 1))
    (seen,) = ENGINE.prepared_sources(AnnealParameters(samples=(texstudio.load_exemplar(stripes),)))
    assert np.array_equal(seen, stripes)


def test_a_sample_of_weight_0_brings_no_colours():
    made = anneal(["Cracks", "Islands"], weights=(1, 0), move="random", ipp=1)
    assert colours_of(made.image) == colours_of(sample("Cracks"))


def test_flat_colours_are_kept_and_can_be_reduced():
    assert colours_of(anneal("Islands").image) == colours_of(sample("Islands"))
    assert [len(colours_of(anneal("Islands", colours=n, ipp=2).image)) for n in (2, 3)] == [2, 3]


@pytest.mark.parametrize("name", ["Maze", "Islands"])
def test_jpegs_stray_colours_are_cleaned_up(name):
    clean = sample(name).repeat(2, 0).repeat(2, 1)
    blurred = texstudio.load_exemplar(damage.recompress(clean, 85))
    (cleaned,) = ENGINE.prepared_sources(AnnealParameters(samples=(blurred,)))
    assert len(colours_of(blurred.pixels)) > 50 and len(colours_of(cleaned)) == len(
        colours_of(clean)
    )
    assert (np.abs(cleaned.astype(int) - clean).max(axis=2) < 25).mean() > 0.97


@pytest.mark.parametrize("name", ["Oak", "Cork", "Granite", "Tweed"])
def test_a_photo_is_not_taken_for_flat_colours(name):
    (image,) = ENGINE.prepared_sources(AnnealParameters(samples=(texstudio.load_exemplar(name),)))
    assert colours_of(image) == {b"\0\0\0", b"\xff\xff\xff"}


def test_a_photo_becomes_black_and_white_by_threshold_or_dither():
    photo = texstudio.load_exemplar(material("Pebbles")[:96, :96])
    grey = np.asarray(Image.fromarray(photo.pixels).convert("L"))

    def white(**settings):
        (image,) = ENGINE.prepared_sources(AnnealParameters(samples=(photo,), **settings))
        assert colours_of(image) == {b"\0\0\0", b"\xff\xff\xff"}
        return image[..., 0] > 0

    assert 0.3 < white().mean() < 0.7
    assert (white(threshold=160) == (grey >= 160)).mean() > 0.995
    assert white(dither=True).mean() == pytest.approx(grey.mean() / 255, abs=0.01)


def test_both_kinds_of_pbm_are_read_and_one_is_written(tmp_path):
    binary = io.BytesIO()
    Image.fromarray(DOWN > 0).save(binary, "PPM")
    text = "P1\n# a comment\n24 24\n" + "\n".join(
        "".join("10"[v > 0] for v in row) for row in DOWN.tolist()
    )
    made, same = anneal(binary.getvalue()), anneal(text.encode())
    assert np.array_equal(made.image, same.image)
    anneal("Spots").save(tmp_path / "t.pbm")
    assert (tmp_path / "t.pbm").read_bytes().startswith(b"P4")
    light = anneal("Spots").image[..., 0] > 127
    assert np.array_equal(texstudio.load_image(tmp_path / "t.pbm")[..., 0] > 0, light)
    with pytest.raises(InputError, match="more than two colours"):
        anneal("Islands", ipp=1).save(tmp_path / "t.pbm")


def test_reheating_and_quenching_act_on_a_running_chain():
    def nudged(*names):
        pace = Pace(2000)

        def watch(frame):
            if frame.step == 40_000:
                pace.nudges.extend(names)

        return finish(ENGINE.run(small_parameters(), pace=pace), watch)

    plain, reheated, quenched = nudged(), nudged("reheat"), nudged("quench")
    steps, temperature = reheated.curves["Temperature"]
    assert temperature[steps > 40_000][0] == pytest.approx(temperature[0], rel=0.02)
    assert reheated.figures["iterations"] > plain.figures["iterations"]
    steps, energy = quenched.curves["Energy"]
    assert np.diff(energy[steps > 40_000]).max() <= 1e-12
    assert plain.repeatable and not quenched.repeatable and "quenched" in quenched.notes[0]


def test_the_curves_stay_bounded_however_long_the_run_goes_on():
    pace = Pace(3000)

    def keep_hot(frame):
        if 0 < frame.step < 100_000:
            pace.nudges.append("reheat")

    steps, _ = finish(ENGINE.run(small_parameters(ipp=10), pace=pace), keep_hot).curves["Energy"]
    assert steps[0] == 0 and steps[-1] > 100_000
    assert ROWS_PER_RUN < len(steps) <= 3 * ROWS_PER_RUN and (np.diff(steps) > 0).all()


def test_a_recipe_holds_every_image(tmp_path):
    hole = (255 * (X > 12)).astype(np.uint8)
    made = anneal([DOWN, ACROSS], weights=[2, 1], mask=hole, target=DOWN, end_temperature=1e-5)
    made.save(tmp_path / "t.png")
    restored = ENGINE.restore(texstudio.read_recipe(tmp_path / "t.png"))
    assert np.array_equal(finish(ENGINE.run(restored)).image, made.image)


@pytest.mark.parametrize(
    ("samples", "settings", "words"),
    [
        ([], {}, "list of 1 to 16"),
        (DOWN[:3], {}, "at least 4x4"),
        (DOWN * 0, {}, "all one colour"),
        (DOWN, {"weights": (1, 2)}, "2 numbers for 1"),
        ([DOWN, ACROSS], {"weights": (0, 0)}, "all 0"),
        (DOWN, {"weights": (float("nan"),)}, "0 or more"),
        (DOWN, {"scales": 4}, "no 25x25 pixels.*fewer scales"),
        (DOWN, {"scales": 3, "size": (15, 40)}, "at least 16x16"),
        (DOWN, {"extend": True, "size": (16, 40)}, "cannot be kept"),
        (DOWN, {"extend": True, "size": (24, 24)}, "nothing to synthesize"),
        (DOWN, {"mask": DOWN}, "outside the mask"),
        (DOWN, {"start_temperature": 1, "end_temperature": 2}, "above the start"),
        (DOWN, {"password": "hi"}, "needs a message"),
    ],
)
def test_bad_input_is_explained(samples, settings, words):
    with pytest.raises(InputError, match=words):
        anneal(samples, **settings)


def test_the_smallest_sample_works():
    assert anneal(DOWN[:4, :4], size=(8, 8), periodic=True).image.shape == (8, 8, 3)
