"""QR codes of sets whose motifs are too thin to form one by their tones."""

from itertools import product

import cv2
import numpy as np
import pytest

import texstudio
from tests.support import LINK, qr_texts, rule, saved_map, shipped_tileset
from texstudio import Tile, Tileset
from texstudio.engines.tiles.render import render
from texstudio.message.qr import Symbol
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import expand


def pipes(ink, ground, side=16):
    """A line from the middle to each of any of the four sides."""
    edges, middle, tiles = list(product((0, 1), repeat=4)), side // 2, []
    ends = (side, middle), (middle, side), (0, middle), (middle, 0)
    for number, joined in enumerate(edges):
        image = np.full((side, side, 4), ground, np.uint8)
        for end in np.array(ends)[np.flatnonzero(joined)].tolist():
            cv2.line(image, (middle, middle), end, ink, 2)
        tiles.append(Tile(str(number), (image,), Symmetry.UPRIGHT))
    pairs = product(enumerate(edges), enumerate(edges), (0, 1))
    rules = (rule(str(a), str(b), bool(s)) for (a, x), (b, y), s in pairs if x[s] == y[s + 2])
    return Tileset("Pipes", tuple(tiles), tuple(rules))


def modules_of(result, text=LINK):
    """The dark modules and the light ones, markers aside, and the image by module."""
    symbol = Symbol(text, **result.figures["qr"])
    pitch = len(result.image) // symbol.outer_side
    art = result.image[4 * pitch : -4 * pitch, 4 * pitch : -4 * pitch]
    by_module = art.reshape(symbol.side, pitch, symbol.side, pitch, 3).swapaxes(1, 2)
    return symbol.dark & ~symbol.in_marker, ~symbol.dark & ~symbol.in_marker, by_module


def test_motifs_follow_the_dark_modules_and_keep_their_colours_there(tmp_path):
    result, variants = (
        texstudio.tiles("Knotwork", qr=LINK, seed=1),
        expand(shipped_tileset("Knotwork")),
    )
    (dark, light, shown), labels = modules_of(result), saved_map(result, tmp_path)[0][4:-4, 4:-4]
    tiles = variants.on_paper[labels].astype(int)
    is_plain = tiles.std(axis=(2, 3)).max(axis=2) < 25
    assert is_plain[light].mean() > 0.6 and is_plain[dark].mean() < 0.3
    changes = np.abs(tiles - shown)[:, :, 16:48, 16:48].mean(axis=(2, 3, 4))
    assert np.median(changes[dark]) < 8 and result.remark.endswith("recoloured")


def test_the_dark_modules_show_the_sets_own_mix(tmp_path):
    result, variants = (
        texstudio.tiles("Orchard", qr=LINK, seed=1),
        expand(shipped_tileset("Orchard")),
    )
    labels = saved_map(result, tmp_path)[0][4:-4, 4:-4][modules_of(result)[0]]
    _, counts = np.unique([variants.placed[each].tile for each in labels], return_counts=True)
    assert len(counts) >= 8 and counts.max() < 0.4 * len(labels)


def test_more_safety_dims_the_motifs_more():
    def dark_mean(safety):
        dark, _, shown = modules_of(texstudio.tiles("Ribbons", qr=LINK, seed=1, safety=safety))
        return shown[dark].mean()

    assert dark_mean(30) > dark_mean(100) + 4


@pytest.mark.parametrize(
    ("ink", "ground"),
    [
        ((0, 0, 0, 255), (255, 255, 255, 255)),
        ((255, 255, 255, 255), (0, 0, 0, 255)),
        ((200, 30, 60, 255), (0, 0, 0, 0)),
        ((255, 220, 0, 255), (40, 120, 220, 255)),
        ((240, 120, 160, 255), (255, 250, 240, 255)),
    ],
)
def test_thin_lines_show_in_the_dark_modules_on_any_ground(ink, ground):
    result = texstudio.tiles(pipes(ink, ground, 24), qr=LINK, seed=1)
    dark, light, shown = modules_of(result)
    margin = shown.shape[2] // 5
    inner = shown[:, :, margin:-margin, margin:-margin]
    assert qr_texts(result.image) == [LINK] and inner[light].mean() > 200
    assert np.median(np.ptp(inner[dark], axis=(1, 2)).max(axis=1)) > 50


def test_the_tiled_map_under_its_overlay_is_the_picture(tmp_path):
    tileset = pipes((200, 30, 60, 255), (0, 0, 0, 0), 24)
    result = texstudio.tiles(tileset, qr=LINK, seed=1)
    labels, overlay = saved_map(result, tmp_path)
    tiling = render(expand(tileset), labels)
    shown = np.where(overlay[..., 3:] > 0, overlay, tiling)
    assert np.array_equal(shown[..., :3], result.image) and shown[..., 3].min() == 255


def test_a_code_whose_best_mask_does_not_read_gets_another():
    result = texstudio.tiles("Orchard", qr="点茗 é", seed=30)
    dark, light, shown = modules_of(result, "点茗 é")
    assert qr_texts(result.image) == ["点茗 é"] and shown[dark].mean() < shown[light].mean() - 100
