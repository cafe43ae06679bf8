"""Tiles that are SVG files: their pixels and rules, and art that has drifted from its pixels."""

import gzip
import json

import numpy as np
import pytest

import texstudio
from tests.vector.svg_samples import PIPES, RED, WHITE, pipe, svg, write_pipes
from texstudio import InputError, load_image, load_tileset, save_tileset
from texstudio.__main__ import main
from texstudio.output.save import save_image
from texstudio.tileset.drawings import tile_drawing
from texstudio.tileset.variants import expand
from texstudio.vector.svg_rendering import render
from texstudio.vector.svg_sanitising import sanitise


@pytest.fixture
def pipes(tmp_path):
    return write_pipes(tmp_path / "pipes")


@pytest.fixture
def saved(pipes, tmp_path):
    save_tileset(load_tileset(pipes), tmp_path / "saved")
    return tmp_path / "saved"


def export(path, text):
    """A PNG as a drawing program would export it, with anti-aliasing that is not ours."""
    save_image(path, render(sanitise(text, "art"), (64, 64)))


def drawn(tileset):
    return [tile.name for tile in tileset.tiles if tile.art]


def inks(tile):
    return {layer.colour for layer in tile_drawing(tile, 0)[0].layers}


def test_a_folder_of_svgs_has_the_symmetries_and_rules_of_its_art(pipes):
    (pipes / "._line.svg").write_bytes(b"\0\5\26\7")
    (pipes / "turned.svgz").write_bytes(
        gzip.compress(pipe("turn").replace('cx="20" ', "").encode())
    )
    tileset = load_tileset(pipes)
    assert drawn(tileset) == list(PIPES) and tileset.tile_size == (64, 64)
    assert [tile.symmetry.value for tile in tileset.tiles] == list("XXTITL")
    assert expand(tileset).pair_counts == (128, 128)  # all 16 tiles with two kinds of edge
    assert [note.split(",")[0] for note in tileset.notes] == ["turned.svgz was left out"]
    assert texstudio.import_tiles(pipes, tile_size=(24, 24)).tile_size == (24, 24)


def test_pixel_art_keeps_its_grid(tmp_path):
    body = '<path d="M0 0H12V12H0" fill="#fff"/><path d="M1 1H2V2H1" fill="red"/>'
    (tmp_path / "a.svg").write_text(svg(body, 'viewBox="0 0 12 12"'))
    expected = np.full((72, 72, 4), WHITE, np.uint8)
    expected[6:12, 6:12] = RED
    assert np.array_equal(load_tileset(tmp_path).tiles[0].images[0], expected)


@pytest.mark.parametrize(
    ("text", "words"), [("<svg", "well-formed"), (svg("", 'viewBox="0 0 2 1"'), "proportions")]
)
def test_a_bad_svg_is_an_error_among_svgs_and_a_note_among_pngs(pipes, text, words):
    (pipes / "odd.svg").write_text(text)
    with pytest.raises(InputError, match=f"odd.svg.*{words}"):
        load_tileset(pipes)
    export(pipes / "blank.png", pipe("blank"))
    assert words in load_tileset(pipes).notes[0] and drawn(load_tileset(pipes)) == list(PIPES)


def test_an_svg_among_pngs_is_a_tile_only_if_it_fits(tmp_path):
    for name in ("blank", "cross", "line"):
        export(tmp_path / f"{name}.png", pipe(name))
    before = load_tileset(tmp_path).fingerprint
    (tmp_path / "logo.svg").write_text(svg('<circle cx="50" cy="50" r="40"/>'))
    write_pipes(tmp_path, "line")
    tileset = load_tileset(tmp_path)
    assert (tileset.fingerprint, drawn(tileset)) == (before, ["line"])
    assert tileset.notes[0].startswith("logo.svg was left out")
    assert drawn(load_tileset(write_pipes(tmp_path, "turn"))) == ["line", "turn"]


@pytest.mark.parametrize("edit", ["one pixel", "another shade"])
@pytest.mark.parametrize("has_manifest", [True, False])
def test_art_is_not_printed_for_a_png_that_was_edited(pipes, saved, edit, has_manifest):
    folder, png = (saved, saved / "tiles/turn.png") if has_manifest else (pipes, pipes / "turn.png")
    export(png, pipe("turn"))
    assert "turn" in drawn(load_tileset(folder))
    export(png, pipe("turn", "#0000f0" if edit == "another shade" else "#0000ff"))
    image = load_image(png, keep_alpha=True)
    image[50, 5] = RED if edit == "one pixel" else WHITE
    save_image(png, image)
    tileset = load_tileset(folder)
    assert np.array_equal(tileset.by_name["turn"].images[0], image) and "turn" not in drawn(tileset)
    assert "turn.svg does not show" in tileset.notes[0]


def test_art_that_was_edited_after_saving_is_rendered_again(saved):
    before = load_tileset(saved)
    (saved / "tiles/line.svg").write_text(pipe("line").replace("<rect", "<!-- saved --><rect"))
    assert (load_tileset(saved).fingerprint, load_tileset(saved).notes) == (before.fingerprint, ())
    (saved / "tiles/line.svg").write_text(pipe("line", "red"))
    tileset = load_tileset(saved)
    line = tileset.by_name["line"]
    assert tuple(line.images[0][32, 32]) == RED and inks(line) == {RED[:3], WHITE[:3]}
    assert "rendered again" in tileset.notes[0] and tileset.rules != before.rules


@pytest.mark.parametrize("damage", [lambda p: p.unlink(), lambda p: p.write_text("<svg")])
def test_a_set_opens_and_prints_from_its_pixels_without_its_art(saved, damage):
    before = load_tileset(saved).fingerprint
    damage(saved / "tiles/line.svg")
    tileset = load_tileset(saved)
    assert tileset.fingerprint == before and "line.svg" in tileset.notes[0]
    assert tile_drawing(tileset.by_name["line"], 0)[0].layers


def test_a_manifest_may_list_svgs_alone_but_none_outside_its_folder(pipes):
    def load(name):
        manifest = {"format": "texture-studio tileset", "version": 3, "name": "A", "rules": []}
        manifest |= {"tile_size": [40, 40], "tiles": [{"name": "a", "art": [name]}]}
        (pipes / "tileset.json").write_text(json.dumps(manifest))
        return load_tileset(pipes)

    assert (load("end.svg").tile_size, load("end.svg").tiles[0].art) == ((40, 40), (pipe("end"),))
    with pytest.raises(InputError, match="outside"):
        load("../pipes/end.svg")


def test_the_command_line_keeps_the_art_and_tells_what_it_left_out(pipes, tmp_path, capsys):
    (pipes / "end.svg").write_text(pipe("end").replace("<rect", "<script/><rect"))
    archive = tmp_path / "a.tileset"
    for command, *options in (
        ("inspect",),
        ("convert", "-o", archive),
        ("tiles", "--size", "3x3", "-o", tmp_path / "a.png"),
    ):
        assert main([command, str(pipes), *map(str, options)]) == 0
        assert "end.svg is drawn without its scripts" in capsys.readouterr().err
    assert load_tileset(archive).includes(load_tileset(pipes))
