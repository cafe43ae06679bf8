import numpy as np
import pytest

import texstudio
from texstudio.painter.templates import TEMPLATES, from_template
from texstudio.tileset import edits
from texstudio.tileset.findings import all_findings
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.pairs import DOWN
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.rules import with_rules
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import expand

STRAY = (255, 0, 255, 255)


def by_pixels(tileset, tolerance=5):
    return edits.set_design(edits.set_method(tileset, "pixels"), tolerance=tolerance)


def with_strays(tileset, name, *pixels):
    image = tileset.image(Placed(name)).copy()
    for x, y in pixels:
        image[y, x] = STRAY
    return edits.set_image(tileset, Placed(name), image)


def seam_findings(tileset):
    return [each for each in all_findings(expand(with_rules(tileset))) if each.seam]


@pytest.mark.parametrize("detected", [False, True])
@pytest.mark.parametrize("name", ["end", "bend", "cross"])
@pytest.mark.parametrize("pixel", [(31, 2), (3, 31), (0, 29), (1, 0)])
def test_a_stray_pixel_is_pointed_at(detected, name, pixel):
    pipes = by_pixels(from_template("Pipes"))
    pipes = with_strays(edits.set_symmetry(pipes, name, None) if detected else pipes, name, pixel)
    (finding,) = seam_findings(pipes)
    ((x, y),) = finding.seam.pixels
    assert finding.kind == ("broken-edge" if detected else "dead-end")
    assert tuple(pipes.image(finding.seam.tile)[y, x]) == STRAY
    assert f"pixel ({x}, {y})." in finding.text


def test_the_most_different_pixel_comes_first_and_those_within_the_tolerance_are_left_out():
    pipes = by_pixels(from_template("Pipes"))
    image = pipes.image(Placed("end")).copy()
    image[1:4, -1, :3] -= np.array([[3], [90], [200]], np.uint8)
    (finding,) = seam_findings(edits.set_image(pipes, Placed("end"), image))
    assert finding.seam.pixels == ((31, 3), (31, 2)) and "and 1 more" in finding.text


def test_an_oblong_tile_has_its_pixel_on_both_sides_of_the_seam():
    brick = Tile("brick", (np.full((4, 9, 4), 255, np.uint8),), Symmetry("upright"))
    (finding,) = seam_findings(with_strays(by_pixels(Tileset("", (brick,), ())), "brick", (7, 3)))
    assert (finding.seam.side, finding.seam.pixels) == (DOWN, ((7, 3),))
    assert finding.seam.flipped((9, 4)).pixels == ((7, 0),)


@pytest.mark.parametrize("template", TEMPLATES)
def test_sound_sets_have_no_broken_edge(template):
    assert not seam_findings(by_pixels(from_template(template), 10))


def test_no_pixel_is_blamed_for_labels_or_for_a_pair_that_the_artist_forbade():
    assert not seam_findings(with_strays(from_template("Pipes"), "end", (31, 2)))
    blank = from_template("Blank")
    forbidden = edits.set_pair(blank, Rule(Placed("tile"), Placed("tile")), False)
    findings = all_findings(expand(with_rules(forbidden)))
    assert findings[0].kind == "dead-end" and not findings[0].seam


def test_inspect_names_the_pixel():
    pipes = with_rules(with_strays(by_pixels(from_template("Pipes")), "end", (31, 2)))
    report = texstudio.inspect(pipes)
    assert "pixel (31, 2)" in report["problems"][0]
    seam = {"tile": "end 0", "side": "right", "neighbour": "empty 0", "pixels": [[31, 2]]}
    assert report["findings"][0]["seam"] == seam
