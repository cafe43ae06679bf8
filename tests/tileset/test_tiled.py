import base64
import json
import os
import re
import shutil
import subprocess
import zlib
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pytest

import texstudio
from tests.support import gumin, random_image, shipped_tileset, solve
from texstudio import InputError, load_image, load_tileset, save_tileset
from texstudio.imaging.pixels import orient
from texstudio.output.save import save_image
from texstudio.painter.templates import from_template
from texstudio.tileset.formats.tiled.maps import read_map
from texstudio.tileset.variants import expand

CORPUS_SETS = [
    "desert/desert.tsx",
    "desert_old/desert.tsx",
    "grass_biome/grass_biome.tsx",
    "json/tilesets/terrain/tileset.tsx",
    "json/tilesets/terrain/tileset.json",
    "rs-tiled/templates/grass_walls.tsx",
    "rs-tiled/tilesheet_wangsets.tsx",
    "wangtiles/wangblob.tsx",
]
TILES = [random_image(k, (4, 4)) for k in range(6)]


@pytest.fixture
def tsx(tmp_path):
    """Writes a tileset over six tiles in three columns, with a margin of 2 and a spacing of 1."""
    sheet = np.zeros((13, 18, 4), np.uint8)
    for k, tile in enumerate(TILES):
        sheet[2 + k // 3 * 5 :, 2 + k % 3 * 5 :][:4, :4] = tile
    save_image(tmp_path / "sheet.png", sheet)

    def write(*wang_ids, kind="edge", extra="", probability=1):
        tiles = "".join(f'<wangtile tileid="{k}" wangid="{w}"/>' for k, w in enumerate(wang_ids))
        (tmp_path / "set.tsx").write_text(
            '<tileset name="Set" tilewidth="4" tileheight="4" margin="2" spacing="1" columns="2">'
            f'<image source="sheet.png" width="9" height="9"/>{extra}<wangsets>'
            f'<wangset name="W" type="{kind}"><wangcolor/><wangcolor probability="{probability}"/>'
            f"{tiles}</wangset></wangsets></tileset>"
        )
        return tmp_path / "set.tsx"

    return write


def stated_colours(path):
    """By Wang set and tile id, straight from the XML."""
    root, sets = ElementTree.parse(path.with_suffix(".tsx")).getroot(), {}
    for wang in root.iter("wangset"):
        ids = {int(tile.get("tileid")): tile.get("wangid") for tile in wang.iter("wangtile")}
        sets[wang.get("name")] = {
            number: text[:1:-1] if text.startswith("0x") else text.split(",")
            for number, text in ids.items()
        }
    terrains = {int(t.get("id")): t.get("terrain") for t in root.iter("tile") if t.get("terrain")}
    if terrains:
        sets["Terrains"] = {
            n: [f"{t},".split(",")[k] for k in (4, 1, 4, 3, 4, 2, 4, 0)]
            for n, t in terrains.items()
        }
    return sets


@pytest.mark.parametrize("name", CORPUS_SETS)
def test_every_wang_set_gives_a_map_whose_colours_match(corpus, name):
    tileset, stated = load_tileset(corpus / "tiled" / name), stated_colours(corpus / "tiled" / name)
    assert list(tileset.subsets) == list(stated)
    for subset, colours in stated.items():
        squares = []
        for placed in expand(tileset, subset).placed:
            number, flip = re.search(r"t(\d+)(.*)", placed.tile).groups()
            square = np.array([*colours[int(number)], ""])[[7, 0, 1, 6, 8, 2, 5, 4, 3]].reshape(
                3, 3
            )
            squares.append(orient(square, {"": 0, "-r180": 2, "-h": 4, "-v": 6}[flip]))
        laid = np.array(squares)[solve(tileset, (14, 14), subset=subset)]
        assert (laid[:, :-1, :, 2] == laid[:, 1:, :, 0]).all()
        assert (laid[:-1, :, 2] == laid[1:, :, 0]).all()


def test_of_several_wang_sets_the_first_is_the_default_and_each_carries_a_message(corpus):
    blob = load_tileset(corpus / "tiled/wangtiles/wangblob.tsx")
    assert texstudio.inspect(blob)["variants"] == 49
    for subset in (None, "blob (only yellow)"):
        image = texstudio.tiles(blob, subset=subset, message="hi", seed=1).image
        assert texstudio.decode(image, tileset=blob).text == "hi"


def test_an_isometric_set_is_refused_for_that(corpus):
    with pytest.raises(InputError, match="isometric"):
        load_tileset(corpus / "tiled/wangtiles/grassAndWater.tsx")


def test_the_sheet_is_cut_by_its_real_size(tsx, corpus):
    tileset = load_tileset(tsx(*["1,0,1,0,1,0,1,0"] * 6))
    assert np.array_equal(expand(tileset).images, TILES)
    walls = load_tileset(corpus / "tiled/rs-tiled/templates/grass_walls.tsx")
    sheet = load_image(corpus / "tiled/rs-tiled/tilesheet.png", keep_alpha=True)
    assert np.array_equal(walls.by_name["t15"].images[0], sheet[32:64, 32:64])


def test_weight_0_is_placed_only_where_nothing_else_fits(corpus):
    desert = load_tileset(corpus / "tiled/desert/desert.tsx")
    number = expand(desert).index("t45")
    assert number not in solve(desert, (64, 64))
    assert solve(desert, (4, 4), pins=((1, 1, "t45"),))[1, 1] == number


def test_colour_0_is_nothing_and_matches_only_nothing(tsx):
    allowed = expand(
        load_tileset(tsx("1,0,0,0,1,0,0,0", "1,0,1,0,1,0,1,0", "0,0,0,0,0,0,0,0"))
    ).allowed
    assert allowed[0].tolist() == [[True, False], [False, True]]


def test_a_weight_is_the_tiles_probability_times_its_colours(tsx):
    path = tsx(
        "1,0,1,0,1,0,1,0",
        "2,0,2,0,1,0,1,0",
        probability=0.5,
        extra='<tile id="1" probability="3"/>',
    )
    assert [tile.weight for tile in load_tileset(path).tiles] == [1, 0.75]


@pytest.mark.parametrize(
    ("allowed", "poses"),
    [
        ('hflip="1"', [0, 4]),
        ('vflip="1"', [0, 6]),
        ('hflip="1" vflip="1"', [0, 2, 4, 6]),
        ('rotate="1"', [0, 1, 2, 3]),
        ('rotate="1" hflip="1"', range(8)),
        ('rotate="1" hflip="1" preferuntransformed="1"', [0, 1, 2, 3]),
    ],
)
def test_only_the_allowed_transformations_appear(tsx, allowed, poses):
    tileset = load_tileset(tsx("2,0,2,0,1,0,1,0", extra=f"<transformations {allowed}/>"))
    assert np.array_equal(expand(tileset).images, [orient(TILES[0], pose) for pose in poses])


def test_a_collection_of_images_with_old_json_terrains(tmp_path):
    for k in range(2):
        save_image(tmp_path / f"{k}.png", TILES[k])
    tiles = {str(k): {"image": f"{k}.png", "terrain": [k, -1, k, -1]} for k in range(2)}
    (tmp_path / "a.json").write_text(
        json.dumps({"tilewidth": 4, "terrains": [{}, {}], "tiles": tiles})
    )
    variants = expand(load_tileset(tmp_path / "a.json"))
    assert np.array_equal(variants.images, TILES[:2])
    assert variants.pair_counts == (0, 2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("sheet.png", "gone.png", "gone.png was not found"),
        ("sheet.png", "/etc/a.png", "outside"),
        ('tileid="0"', 'tileid="6"', "Tile 6 is outside"),
        ("1,0,1,0,1,0,1,0", "1,0,1", "8 numbers"),
        ("1,0,1,0,1,0,1,0", "3,0,1,0,1,0,1,0", "does not define"),
        ("1,0,1,0,1,0,1,0", "0,0,0,0,0,0,0,0", "no Wang set"),
        ('tilewidth="4"', 'tilewidth="x"', "not a whole number"),
        ('tilewidth="4"', 'tilewidth="400"', "too small"),
        ("<tileset", '<!DOCTYPE t [<!ENTITY e "x">]><tileset', "entities"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tsx, old, new, words):
    path = tsx("1,0,1,0,1,0,1,0")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"set.tsx: .*{words}"):
        load_tileset(path)


def assert_same_variants(a, b):
    for part in ("images", "allowed", "weights"):
        assert np.array_equal(getattr(a, part), getattr(b, part))


@pytest.mark.parametrize(
    ("name", "suffix"), list(product(["Ribbons", "Orchard"], [".tsx", ".tsj"]))
)
def test_an_export_loads_back_with_the_same_tiles_pairs_and_subsets(tmp_path, name, suffix):
    notes = save_tileset(shipped_tileset(name), tmp_path / f"a{suffix}", margin=3, spacing=2)
    assert notes == ["Only a .tileset file or a folder keeps the set's vector art."]
    loaded = load_tileset(tmp_path / f"a{suffix}")
    for subset in (None, *shipped_tileset(name).subsets):
        assert_same_variants(expand(loaded, subset), expand(shipped_tileset(name), subset))


def test_pairs_that_colours_cannot_express_are_reported_and_kept(corpus, tmp_path):
    circuit = gumin(corpus, "Circuit")
    assert "Tiled's brushes will also join" in save_tileset(circuit, tmp_path / "a.tsx")[0]
    assert_same_variants(expand(load_tileset(tmp_path / "a.tsx")), expand(circuit))


@pytest.mark.parametrize("scale", [1, 2])
def test_tiled_draws_an_exported_map_as_we_do(tmp_path, scale):
    if not shutil.which("tmxrasterizer"):
        pytest.skip("Tiled's tmxrasterizer is not installed")
    result = texstudio.tiles(shipped_tileset(), size=(9, 7), scale=scale)
    result.save(tmp_path / "a <&> é.tmx")
    command = ["tmxrasterizer", "--no-smoothing", tmp_path / "a <&> é.tmx", tmp_path / "tiled.png"]
    subprocess.run(command, check=True, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"})
    assert np.array_equal(load_image(tmp_path / "tiled.png"), result.image)


def test_an_exported_map_teaches_only_legal_pairs(tmp_path):
    pipes = from_template("Pipes", 8)
    result = texstudio.tiles(pipes, size=(40, 40), uniform=True, seed=1)
    result.save(tmp_path / "a.tmx")
    assert np.array_equal(np.hstack(np.hstack(read_map(tmp_path / "a.tmx")))[..., :3], result.image)
    assert expand(load_tileset(tmp_path / "a.tmx")).pair_counts == expand(pipes).pair_counts
    with pytest.raises(InputError, match="frame"):
        texstudio.tiles(pipes, frame=True).save(tmp_path / "b.tmx")


def test_a_packed_map_with_flipped_tiles_is_read(tsx, tmp_path):
    tsx()
    ids = np.array([2, 2 | 2**31, 2 | 2**30 | 2**29, 0], "<u4").tobytes()
    (tmp_path / "m.tmx").write_text(
        '<map width="4" height="1" tilewidth="4" tileheight="4">'
        '<tileset firstgid="1" source="set.tsx"/><layer><data encoding="base64" '
        f'compression="zlib">{base64.b64encode(zlib.compress(ids)).decode()}</data></layer></map>'
    )
    expected = [TILES[1], np.fliplr(TILES[1]), np.rot90(TILES[1]), 0 * TILES[1]]
    assert np.array_equal(read_map(tmp_path / "m.tmx")[0], expected)
