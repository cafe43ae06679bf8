"""A program that uses all of `import texstudio`, and notes what it is given.

It is itself written against the first release: add calls to it, but change none.
"""

from enum import Enum
from pathlib import Path

import numpy as np
from PIL import Image

import texstudio
from tests.release.description import (
    Outline,
    contents,
    members,
    signature,
    tileset_contents,
    without_fingerprints,
)
from tests.release.inputs import PASSWORD, designed_set, plain_set, write_inputs


def describe_api():
    """Writes to the current folder."""
    write_inputs()
    outline, values = Outline(), {}
    for describe in (_exports, _tilesets, _results, _readings, _reports, _errors):
        describe(outline, values)
    return {"signatures": outline.signatures, "types": outline.types, "values": contents(values)}


def _exports(outline, values):
    outline.add("__version__", texstudio.__version__)
    exported = {name: getattr(texstudio, name) for name in texstudio.__all__}
    classes = {name: each for name, each in exported.items() if isinstance(each, type)}
    classes |= {each.__name__: each for each in (Exception, Enum, tuple)}
    for name, each in exported.items():
        if isinstance(each, type):
            bases = (key for key, base in classes.items() if issubclass(each, base))
            values[f"{name} is a"] = dict.fromkeys(bases, True)
            methods = {key: m for key, m in members(each).items() if hasattr(m, "__func__")}
            outline.signatures |= {f"{name}.{key}": signature(m) for key, m in methods.items()}
            if issubclass(each, Enum):
                values[name] = {key: member.value for key, member in each.__members__.items()}
                continue
            if issubclass(each, Exception) and each.__init__ is Exception.__init__:
                continue
        outline.signatures[name] = signature(each)


def _tilesets(outline, values):
    tileset = designed_set()
    tile, rule = tileset.tiles[0], tileset.rules[0]
    for each in (tileset, tile, tile.symmetry, rule, rule.first, texstudio.load_exemplar("Oak")):
        outline.add(type(each).__name__, each)
    bare = texstudio.Tileset("Bare", (texstudio.Tile("a", tile.images),), ())
    values["a tileset's defaults"] = tileset_contents(bare)
    values["a rule, unpacked"] = [tuple(rule), str(rule.first)]
    values["import_tiles()"] = tileset_contents(
        texstudio.import_tiles("sheet.png", tile_size=(12, 12))
    )
    outline.add("save_tileset()", texstudio.save_tileset(tileset, "lossy.xml"))
    outline.add("inspect()", texstudio.inspect(tileset, subset="Pair"))
    outline.add("inspect()", texstudio.inspect("Stuck.tileset"))
    outline.add("tune()", texstudio.tune(plain_set(), limit=5))


def _results(outline, values):
    def watch(frame):
        outline.add("Frame", frame)
        outline.add("Frame.values().values()", list(frame.values().values()))
        for name in ("preview", "second"):
            if draw := getattr(frame, name):
                outline.add(f"Frame.{name}()", draw())

    sources = {
        "tiles": ("tileset", plain_set()),
        "coat": ("exemplar", "grain.png"),
        "anneal": ("samples", "spots.png"),
        "simulate": ("exemplars", "grain.png"),
    }
    results = {}
    for name, (keyword, source) in sources.items():
        make = getattr(texstudio, name)
        recipe = make(source, size=(32, 32), seed=1).recipe
        values[f"defaults of {name}"] = without_fingerprints(contents(recipe.settings))
        # Every setting by its name, which the signature hides behind `**settings`.
        results[name] = make(watch=watch, **{**recipe.settings, keyword: source})
    values["default sizes"] = [
        texstudio.tiles("Plain.tileset").figures["size"],
        texstudio.coat("grain.png").figures["size"],
        texstudio.anneal(["spots.png"], iterations=1).figures["size"],
        texstudio.simulate([texstudio.load_exemplar("grain.png")]).figures["size"],
    ]
    results["sweep"] = texstudio.simulate(["grain.png", "sheet.png"], sweep=2, size=(16, 16))
    hidden = {"message": "hello", "seed": 1, "watch": watch}
    results |= {
        "tiles with a message": texstudio.tiles(plain_set(), **hidden),
        "coat with a message": texstudio.coat("Oak", crop=(0, 0, 128, 128), **hidden),
        "simulate with a message": texstudio.simulate("grain.png", password=PASSWORD, **hidden),
    }
    for name, result in results.items():
        outline.add(f"({name})", result)
        result.save(f"{name}.png")
    results["tiles"].save(Path("tiles.pdf"), width_mm=40, paper="a4")
    outline.add("Result.encoded()", results["tiles"].encoded(".png"))
    outline.add("read_recipe()", texstudio.read_recipe("tiles.png"))
    values["no recipe"] = texstudio.read_recipe("grain.png")


def _readings(outline, values):
    path = Path("tiles with a message.png")
    with Image.open(path) as image:
        sources = [str(path), path, path.read_bytes(), np.array(image), image.copy()]
        tilted = image.convert("RGB").rotate(7, Image.Resampling.BICUBIC, True, fillcolor="white")
    values["load_image()"] = [texstudio.load_image(each).shape[2] for each in sources]
    readings = {
        "tiles": [texstudio.decode(each, tileset=plain_set()) for each in (*sources, tilted)],
        "coat": [texstudio.decode("coat with a message.png")],
        "locked": [texstudio.decode("simulate with a message.png")],
        "simulate": [texstudio.decode("simulate with a message.png", password=PASSWORD)],
        "none": [texstudio.decode("blank.png", tileset=plain_set())],
        "error": [texstudio.decode(b"not an image")],
    }
    readings["unlocked"] = [readings["locked"][0].unlocked(PASSWORD)]
    readings["other"] = texstudio.decode("two.png", tileset=plain_set()).others
    for name, group in readings.items():
        values[f"decode({name})"] = [(each.status, each.text, each.engine) for each in group]
        for reading in group:
            outline.add(f"decode({name})", reading)


def _reports(outline, values):
    # A simulation fails the mildest level of every ordeal, which makes this the shortest run.
    report = texstudio.stress("simulate with a message.png", trials=1)
    outline.add("stress()", report)
    first = report.ordeals[0]
    harmed = first.harm(texstudio.load_image("grain.png"), first.levels[0], 0)
    values["a harmed image"] = texstudio.load_image(harmed).shape
    values["ordeals"] = {each.name: report.survived(each) for each in report.ordeals}

    frames = []
    report = texstudio.batch("gaps.csv", "made", "tiles", plain_set(), watch=frames.append, seed=1)
    outline.add("batch()", report)
    outline.add("batch's Frame", frames[0])
    values["batch()"] = [(row["name"], row["status"]) for row in report.rows]


def _errors(outline, values):
    refused = {
        "a missing tileset": lambda: texstudio.load_tileset("Nowhere"),
        "an unknown setting": lambda: texstudio.tiles(plain_set(), colour="red"),
        "a long message": lambda: texstudio.tiles(plain_set(), message="hello", size=(2, 2)),
        "rules that cannot be met": lambda: texstudio.tiles("Stuck.tileset", size=(2, 2)),
        "nothing to stress": lambda: texstudio.stress("blank.png", tileset=plain_set()),
    }
    for name, call in refused.items():
        try:
            call()
        except texstudio.StudioError as error:
            bases = {base.__name__ for base in type(error).__mro__} & set(texstudio.__all__)
            values[f"{name} raises"] = dict.fromkeys(sorted(bases), True)
            for member, value in members(error).items():
                outline.add(f"({name}).{member}", value)
