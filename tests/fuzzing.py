"""Mutated files for every parser of ours: each must give a result or a `StudioError`.

The tests try a few hundred of each. For longer: python -m tests.fuzzing --minutes 3
"""

import argparse
import base64
import copy
import json
import math
import multiprocessing
import os
import random
import re
import shutil
import tempfile
import time
import traceback
import zipfile
import zlib
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from unittest import mock

import texstudio
from tests.support import logo_file, tile, unconstrained_set
from tests.vector import svg_samples
from texstudio import StudioError
from texstudio.api import parameters_for
from texstudio.batches.manifest import MANIFEST, Outcome, read_manifest, write_manifest
from texstudio.batches.table import read_table
from texstudio.designs.elements import ClearArea, Pin, Stroke
from texstudio.engines.recipe import Recipe
from texstudio.engines.registry import ENGINES, engine_named
from texstudio.imaging.palette import read_palette
from texstudio.imaging.recolouring import Recolouring
from texstudio.message import envelope
from texstudio.painter.templates import from_template
from texstudio.tileset import edits
from texstudio.tileset.drawings import tile_drawing
from texstudio.tileset.formats.native import write_folder
from texstudio.tileset.placing import Placed
from texstudio.tileset.rules import with_rules
from texstudio.tileset.variants import expand_uncached
from texstudio.vector import loading

TOKEN = re.compile(rb'"[^"\n]*"|[\w.+-]+|\s+|.', re.DOTALL)
ODD_TOKENS = [
    *b"0 -1 1 2 7 8 255 256 4097 65536 2147483648 1e308 1e999 -0.0 1e-320 0.5 1,5 NaN Infinity "
    b'null true [] {} [[]] [0] [0,0] [null] {"a":1} .. / \\ %s &#0; &lt; \\ud800 \\u0000 ; = , # '
    b'" \xff \xc2\xb2 \xd9\xa3 \xef\xbb\xbf \x00'.split(b" "),
    *(b"", b" ", b"\n", b"\r", b"9" * 30, b"9" * 5000, b"a" * 300, b"[" * 2000),
]
CONFIG = (
    'SizeX = 32\nSizeY = 32\nSample = "sheet.png" ; the sample\nOutput = o.pbm\nSamplePatches = Yes'
    "\n[SA]\nIterations = 100\nT0Mode = Manual\nT0 = 0.1\nTfinEBased = No\nTfin = 1e-6\nNReheat = 2"
    "\n[GA]\nSize = 2\n"
)
TERRAINS = (
    '<tileset name="T" tilewidth="6" tileheight="6" margin="0"><image source="sheet.png" '
    'trans="ff00ff"/><terraintypes><terrain name="a"/><terrain name="b"/></terraintypes>'
    '<tile id="0" terrain="0,0,0,0" probability="0.5"/><tile id="1" terrain="0,1,,1"/></tileset>'
)


ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1,
    9,
    2**31,
    10**400,
    0.5,
    math.nan,
    math.inf,
    "",
    "a",
    "a 9",
    "\ud800",
    "\0",
]


def _slots(node):
    for key in (
        node if isinstance(node, dict) else range(len(node) if isinstance(node, list) else 0)
    ):
        yield node, key
        yield from _slots(node[key])


def mutate_json(data, rng):
    """The result is still valid JSON, so that it gets past the syntax check."""
    root = json.loads(data)
    slots = list(_slots(root))
    by_key = defaultdict(list)
    for node, key in slots:
        by_key[key if isinstance(key, str) else len(node)].append((node, key))
    for _ in range(rng.choice((1, 1, 2))):
        node, key = rng.choice(rng.choice(list(by_key.values())))
        (other, its), odd = rng.choice(slots), rng.choice(ODD_VALUES)
        node[key] = copy.deepcopy(rng.choice([odd, odd, [odd], {"a": odd}, [], {}, other[its]]))
    return json.dumps(root).encode()


def mutate_svg(data, rng):
    """Only attributes' values change, so the result is mostly still well formed."""
    parts = re.split(rb'(?<==")([^"]*)', data)
    for _ in range(rng.choice((1, 2, 4))):
        k, other = (rng.randrange(1, len(parts), 2) for _ in range(2))
        tokens = TOKEN.findall(parts[k]) or [b""]
        tokens[rng.randrange(len(tokens))] = rng.choice([rng.choice(ODD_TOKENS), parts[other]])
        parts[k] = b"".join(tokens)
    return b"".join(parts)


def mutate(data, rng):
    if b"<svg" in data and rng.random() < 0.7:
        return mutate_svg(data, rng)
    if data[:1] == b"{" and rng.random() < 0.7:
        return mutate_json(data, rng)
    tokens = TOKEN.findall(data)
    for _ in range(rng.choice((1, 1, 1, 2, 4))):
        words = [k for k, token in enumerate(tokens) if re.search(rb"\w", token)]
        if not words:
            break
        k, kind = rng.choice(words), rng.randrange(10)
        if kind < 5:
            quoted = tokens[k][:1] == b'"' and kind < 3
            tokens[k] = b'"%s"' % rng.choice(ODD_TOKENS) if quoted else rng.choice(ODD_TOKENS)
        elif kind < 7:
            tokens[k] = tokens[rng.choice(words)]
        elif kind == 7:
            lines = b"".join(tokens).splitlines(keepends=True)
            lines[rng.randrange(len(lines))] = rng.choice([b"", rng.choice(lines)])
            tokens = TOKEN.findall(b"".join(lines))
        elif kind == 8:
            del tokens[k : k + rng.choice((1, 3, 10, 10**6))]
        else:
            tokens[k] = bytes(byte ^ 1 << rng.randrange(8) for byte in tokens[k])
    return b"".join(tokens)


def open_tileset(path):
    return expand_uncached(tileset := texstudio.load_tileset(path)).allowed, tileset.fingerprint


def open_drawn_tileset(path):
    """The path is the manifest or one of the SVG files of a set with vector art."""
    tileset = texstudio.load_tileset(path.parent)
    return [tile_drawing(each, 0) for each in tileset.tiles if each.art], tileset.edition


def open_svg(path):
    with mock.patch.multiple(loading, _PROOF_SIDE=64, _PICTURE_SIDE=64):
        return loading.load_drawing(path.read_bytes(), path.name)


def open_config(path):
    engine = ENGINES["anneal"]
    settings = dict(engine.preset_format.read(path).settings)
    return parameters_for(engine, settings.pop("samples"), settings)


def open_recipe(path):
    recipe = Recipe.from_json(path.read_bytes().decode(errors="replace"))
    return engine_named(recipe.engine).restore(recipe)


def open_envelope(path):
    """Parse it as it is, and with its length and check recomputed, as a hostile writer would."""
    data = path.read_bytes() or b"\0"
    content = data[:1] + envelope._varint(len(data[2:-4])) + data[2:-4]
    found = map(envelope.parse, (data, content + envelope._checksum(content)))
    return [each.open("password") for each in found if each]


def _tilesets(suffix, folder):
    painted = edits.set_pins(from_template("Pipes", 8), [(1, 1)], None)
    painted = with_rules(edits.set_pins(painted, [(0, 1)], Placed(painted.tiles[0].name)))
    plain = unconstrained_set(tile("a", 1, "L", 2.5), tile("b", 2, "I"))
    for name, tileset in (("painted", painted), ("plain", plain)):
        texstudio.save_tileset(tileset, folder / f"{name}{suffix}")
        yield folder / f"{name}{suffix}" if suffix else folder / name / "tileset.json"
    if suffix == ".tsx":
        yield from _texts({"terrains.tsx": TERRAINS}, folder)


def _drawn_tilesets(folder):
    for name in ("manifest", "art"):
        tileset = texstudio.load_tileset(svg_samples.write_pipes(folder / name, "line", "turn"))
        colourways = {"Night": Recolouring((((255, 255, 255), (0, 0, 40)),))}
        write_folder(replace(tileset, colourways=colourways), folder / name, {})
    yield from (folder / "manifest/tileset.json", folder / "art/turn.svg")


def _texts(texts, folder):
    texstudio.save_tileset(
        unconstrained_set(tile("a", 1), tile("b", 2), tile("c", 3)), folder / "sheet.png"
    )
    for name, text in texts.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        yield folder / name


def _maps(folder):
    texstudio.tiles(unconstrained_set(tile("a", 1), tile("b", 2)), size=(2, 1), seed=1).save(
        folder / "m.tmx"
    )
    packed = base64.b64encode(zlib.compress(bytes([1, 0, 0, 128, 2, 0, 0, 0]))).decode()
    text = (folder / "m.tmx").read_text()
    other = re.sub('"csv">[^<]*', f'"base64" compression="zlib">{packed}', text)
    yield from _texts({"m.tmx": text, "packed.tmx": other}, folder)


def _recipes(folder):
    sources = {"tiles": "Ribbons", "coat": "Oak", "anneal": "Maze", "simulate": "Oak"}
    for name, engine in ENGINES.items():
        settings = {"size": (32, 32), "seed": 1} | (
            {"pins": [(0, 0, "a")]} if name == "tiles" else {}
        )
        recipe = engine.recipe(parameters_for(engine, sources[name], settings))
        (folder / name).write_text(json.dumps(json.loads(recipe.to_json()), indent=0))
        yield folder / name


def _designs(folder):
    """The manifests of designs, beside the files that they name."""
    plain = unconstrained_set(tile("a", 1), tile("b", 2))
    tiled = texstudio.design("tiles", plain, trim="A6", bleed=3, logo=logo_file(folder))
    drawn = ClearArea("ellipse", (0, 0, 0.2, 0.1)), Stroke.through([(0.1, 0.9)], 0.1, 1)
    placed = {"elements": (*tiled.elements, *drawn), "pins": (Pin("Free", "a", (0.9, 0.9)),)}
    mixed = texstudio.design("anneal", ["Maze", "Coral"], trim="A6", repeat="brick")
    for name, design in (("a", replace(tiled, message=b"m", **placed)), ("b", mixed)):
        design.save(folder / "d.design")
        with zipfile.ZipFile(folder / "d.design") as archive:
            archive.extractall(folder / name)
        yield folder / name / "design.json"


def open_design(manifest):
    archive = shutil.make_archive(manifest.parent, "zip", manifest.parent)
    return texstudio.load_design(archive).save(archive)


def _manifests(folder):
    (path,) = _texts({"m.csv": "name,message\na,=1\nb,two"}, folder)
    write_manifest(folder, map(Outcome, read_table(path).rows), secret=False)
    yield folder / MANIFEST


TABLES = {
    "a.csv": 'Title\nname;Message\n007;"a; ""b""\r\nc"\n;café\n',
    "b.csv": "message\none, two\n".encode("utf-16"),
}
PALETTES = {
    "p.gpl": "GIMP Palette\nName: A\nChannels: RGBA\n# note\n0 10 255 255 sky\n1 2 3 4\n",
    "p.hex": "ff8800\n#00112233\n; note\n",
}
SVGS = {f"{name}.svg": text for name, text in svg_samples.FLAT.items()}
ENVELOPES = {
    f"e{k}": envelope.seal(envelope.Message(data), 1)
    for k, data in enumerate((b"a few words", b"again and " * 30, b""))
}
TARGETS = {
    "tileset.json": (partial(_tilesets, ""), open_tileset),
    "archive": (partial(_tilesets, ".tileset"), open_tileset),
    "version-3": (_drawn_tilesets, open_drawn_tileset),
    "svg": (partial(_texts, SVGS), open_svg),
    "xml": (partial(_tilesets, ".xml"), open_tileset),
    "tsx": (partial(_tilesets, ".tsx"), open_tileset),
    "tsj": (partial(_tilesets, ".tsj"), open_tileset),
    "tmx": (_maps, open_tileset),
    "ini": (partial(_texts, {"Config.ini": CONFIG}), open_config),
    "palette": (partial(_texts, PALETTES), read_palette),
    "csv": (partial(_texts, TABLES), read_table),
    "manifest": (_manifests, lambda path: read_manifest(path.parent)),
    "recipe": (_recipes, open_recipe),
    "design": (_designs, open_design),
    "envelope": (partial(_texts, ENVELOPES), open_envelope),
}


def trials(name, folder):
    """For each mutation in turn: its bytes, and None, the refusal or the crash."""
    write_samples, read = TARGETS[name]
    samples = [(path, path.read_bytes()) for path in write_samples(folder)]
    for path, _ in samples:
        read(path)
    rng = random.Random(name)
    for number in count():
        path, data = samples[number % len(samples)]
        path.write_bytes(data := mutate(data, rng))
        try:
            read(path)
        except Exception as error:
            yield data, error
        else:
            yield data, None


def _fuzz(minutes, name):
    crashes, tried, refused, slowest = {}, 0, 0, 0
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TEXTURE_STUDIO_HOME"] = folder
        next(outcomes := trials(name, Path(folder)))
        end = time.monotonic() + 60 * minutes
        while (began := time.monotonic()) < end:
            _, error = next(outcomes)
            tried, slowest = tried + 1, max(slowest, time.monotonic() - began)
            refused += isinstance(error, StudioError)
            if error and not isinstance(error, StudioError):
                crashes.setdefault(str(traceback.extract_tb(error.__traceback__)[-1]), error)
    row = f"| {name} | {tried:,} | {refused:,} | {len(crashes)} | {slowest:.2f} |"
    return row, ["".join(traceback.format_exception(error)) for error in crashes.values()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=3, help="for each parser")
    parser.add_argument("--only", nargs="+", choices=list(TARGETS), default=list(TARGETS))
    arguments, crashes = parser.parse_args(), []
    print("| Parser | Inputs | Refused | Crashes | Slowest, s |\n| --- | --- | --- | --- | --- |")
    with multiprocessing.get_context("spawn").Pool() as pool:
        for row, found in pool.imap(partial(_fuzz, arguments.minutes), arguments.only):
            print(row, flush=True)
            crashes += found
    raise SystemExit("\n".join(crashes) or 0)


if __name__ == "__main__":
    main()
