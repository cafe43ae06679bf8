"""Writing one of each thing that users store, with a list of what each holds."""

import shutil
from pathlib import Path

from PIL import Image

import texstudio
from tests.release import inputs
from tests.release.description import contents, recipe_contents, tileset_contents
from tests.release.inputs import PASSWORD, plain_set, working_in
from tests.release.visits import DRAFT, in_window, leave_work

_KEPT = ("home", "tilesets", "textures", "recipes", "batches")
_WITH_PATHS = ("home/settings.ini", "home/recovery/*.origin")
_PLACEHOLDER = "{folder}"
"""Stands for the folder that the files were made in, where the window stored a whole path."""


def write_stored(scratch, folder):
    with working_in(scratch / "user"):
        inputs.write_inputs()
        for name in (*_KEPT, "home/tilesets", "home/exemplars", "home/samples"):
            Path(name).mkdir(exist_ok=True)
        index = {
            "tilesets": _tilesets(),
            "library": _library(),
            "textures": _textures(),
            "recipes": _recipes(),
            "batches": _batches(),
            "window": in_window(leave_work),
        }
        for lock in Path("home").rglob("*.lock"):
            lock.unlink()
        _replace_in_paths(Path(), Path.cwd().as_posix(), _PLACEHOLDER)
        for name in _KEPT:
            shutil.copytree(name, folder / name)
    # With a library of its own, so that no snapshot of a shipped set is kept to read them by.
    with working_in(scratch / "shipped"):
        index |= {"shipped names": _shipped_names(), "shipped": _shipped(folder / "shipped")}
    return index


def unpack(release, folder):
    """A copy that may be written to, as it was when its user left it."""
    for name in _KEPT:
        shutil.copytree(release / name, folder / name)
    _replace_in_paths(folder, _PLACEHOLDER, folder.as_posix())
    for copy in folder.glob("home/recovery/*"):
        copy.touch()  # work that is older than its file is taken not to belong there


def _replace_in_paths(folder, old, new):
    for pattern in _WITH_PATHS:
        for path in folder.glob(pattern):
            path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def _tilesets():
    sets = {"format-1": inputs.turning_set(), "format-2": inputs.designed_set()}
    index = {}
    for stem, tileset in sets.items():
        for name in (stem, f"{stem}.tileset"):
            texstudio.save_tileset(tileset, Path("tilesets", name))
            index[name] = tileset_contents(tileset)
    for name in ("gumin/Turning.xml", "tsx/Plain.tsx", "tsj/Plain.tsj"):
        path = Path("tilesets", name)
        path.parent.mkdir()
        texstudio.save_tileset(sets["format-1"] if path.suffix == ".xml" else plain_set(), path)
        index[name] = tileset_contents(texstudio.load_tileset(path))
    return index


def _library():
    texstudio.save_tileset(inputs.designed_set(), DRAFT)
    texstudio.save_tileset(plain_set("Mine"), "home/tilesets/Mine.tileset")
    texstudio.save_tileset(plain_set("Loose"), "home/tilesets/Loose")
    shutil.copy("grain.png", "home/exemplars/Grain.png")
    shutil.copy("spots.png", "home/samples/Blots.png")
    texstudio.tiles("Mine", message="before the edit", seed=1).save("textures/edited-set.png")
    texstudio.save_tileset(plain_set("Mine", "edited"), "home/tilesets/Mine.tileset")
    return {
        "tileset": {
            name: tileset_contents(texstudio.load_tileset(name))
            for name in ("Designed", "Mine", "Loose")
        },
        "exemplar": {"Grain": contents(texstudio.load_exemplar("Grain").pixels)},
        "sample": {"Blots": contents(texstudio.load_exemplar("Blots", "sample").pixels)},
    }


def _textures():
    """Those of `Gone` can be read only by its snapshot."""
    gone, oak = plain_set("Gone"), texstudio.load_exemplar("Oak").pixels[:96, :96]
    makers = {
        "named-set.png": (texstudio.tiles, "Loose", {"frame": True, "scale": 2}),
        "snapshot.png": (texstudio.tiles, gone, {"subset": "Few", "password": PASSWORD}),
        "dense.png": (texstudio.tiles, gone, {"mode": "dense", "periodic": True}),
        "blend.jpg": (texstudio.coat, oak, {}),
        "dots.jpg": (texstudio.coat, oak, {"method": "dots"}),
        "simulation.png": (texstudio.simulate, "Grain", {"password": PASSWORD}),
    }
    index = {"edited-set.png": {"message": "before the edit", "password": None}}
    for name, (make, source, settings) in makers.items():
        index[name] = {"message": f"{name[:3]} ü", "password": settings.pop("password", None)}
        make(source, seed=1, **index[name], **settings).save(Path("textures", name))
    return index


def _recipes():
    """Their sources are in no library by name, so each must be found among the snapshots."""
    picture = Image.fromarray(inputs.blocks("recipes", 16, 4))
    results = {
        "tiles": texstudio.tiles(
            plain_set("Gone"), seed=11, size=(6, 4), subset="Few", periodic=True, frame=True,
            scale=2, order="entropy", mode="dense", protection="high", uniform=True,
            pins=[(1, 2, "b 0")],
        ),
        "blend": texstudio.coat(
            picture, seed=12, size=(48, 32), crop=(8, 8, 48, 48), periodic=True, protection="low",
            component="cb", shrink=1, block=16, strength=120, variation=50,
        ),
        "dots": texstudio.coat(
            picture, seed=13, size=(32, 32), frame=True, method="dots", order="random",
            search="coherence", window=3, region=7, threshold=20, screening=30, recoats=0,
        ),
        "anneal": texstudio.anneal(
            ["mask.png", "Blots"], seed=14, weights=(70, 30), size=(16, 12), periodic=True,
            target="sheet.png", likeness=50, ipp=5, colours=2, threshold=100, dither=True, scales=2,
            symmetric=True, wrap_samples=True, scale=2, distance="jsd", move="sample", block=2,
            vary_block=True, heat=20, start_temperature=0.5, end_temperature=0.01, coolings=2,
        ),
        "fill": texstudio.anneal("Blots", seed=15, mask="mask.png", method="climb", iterations=200),
        "simulate": texstudio.simulate(
            [picture, "sheet.png"], seed=16, ratios=(30, 70), size=(24, 16), scheme="context",
            scan="peano", vector=2, phrase=8, context=3, bands=1, shrink=1,
        ),
    }  # fmt: skip
    for name, result in results.items():
        result.save(f"recipes/{name}.png")
    return {f"{name}.png": recipe_contents(f"recipes/{name}.png") for name in results}


def _batches():
    shutil.copy("messages.csv", "batches")
    runs = {
        "tiles": {"engine": "tiles", "source": "Loose", "frame": True},
        "locked": {"engine": "simulate", "source": "Grain", "password": PASSWORD, "seed": 1},
    }
    index = {}
    for name, arguments in runs.items():
        report = texstudio.batch("batches/messages.csv", f"batches/{name}", **arguments)
        rows = [
            {key: row[key] for key in ("name", "status", "seed", "size")} for row in report.rows
        ]
        index[name] = {"arguments": arguments, "rows": contents(rows)}
    return index


def _names_on_offer(load, *arguments):
    """The refusal of an unknown name is the one place where the API lists them."""
    try:
        load("no such name", *arguments)
    except texstudio.InputError as error:
        return str(error).partition("which has: ")[2].removesuffix(".").split(", ")


def _shipped_names():
    sets = _names_on_offer(texstudio.load_tileset)
    shelves = {s: _names_on_offer(texstudio.load_exemplar, s) for s in ("exemplar", "sample")}
    return {
        "tileset": {name: list(texstudio.load_tileset(name).subsets) for name in sets}
    } | shelves


def _shipped(folder):
    """Both modes, since a change of weights orphans only dense textures.

    Lossless WebP stores a repeated tile once, so these are a quarter of their size as PNG.
    """
    folder.mkdir()
    index = {}
    for name in _names_on_offer(texstudio.load_tileset):
        for mode in ("robust", "dense"):
            index[f"{name}-{mode}.webp"] = message = name[:2]
            made = texstudio.tiles(name, message=message, mode=mode, seed=1)
            made.save(folder / f"{name}-{mode}.webp")
    return index
