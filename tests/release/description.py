"""Objects as JSON: their members' types and signatures, and their contents."""

import hashlib
import inspect
import json
from collections import defaultdict
from collections.abc import Mapping
from enum import Enum
from pathlib import Path

import numpy as np

import texstudio

_BUILT_IN = (bool, int, float, str, bytes, Path, Mapping, tuple, list, frozenset, set)


def write_json(path, sections):
    """One fact a line, so that two releases can be compared with `diff`."""

    def lines(facts):
        rows = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in facts.items())
        return ",\n".join(rows)

    body = ",\n".join(
        f" {json.dumps(name)}: {{\n{lines(facts)}\n }}" for name, facts in sections.items()
    )
    path.write_text(f"{{\n{body}\n}}\n", newline="\n")


def _is_ours(cls):
    return cls.__module__.partition(".")[0] == "texstudio"


def _exported_name(cls):
    """Its own, or that of its nearest base that is exported."""
    bases = filter(_is_ours, cls.__mro__)
    names = (name for b in bases for name in texstudio.__all__ if getattr(texstudio, name) is b)
    return next(names, None)


def members(thing):
    """The public attributes, less those that come from Python's own classes."""
    cls = thing if isinstance(thing, type) else type(thing)
    foreign = {name for base in cls.__mro__ if not _is_ours(base) for name in vars(base)}
    names = {*dir(thing), *(name for base in cls.__mro__ for name in vars(base))} - foreign
    return {
        name: getattr(thing, name)
        for name in sorted(names)
        if not name.startswith("_") and hasattr(thing, name)
    }


def signature(function):
    """`**settings` is left out: the recipes of finished runs name those, with their defaults."""
    described = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        described[each.name] = entry = {"by_name": each.kind is not each.POSITIONAL_ONLY}
        if each.kind is not each.KEYWORD_ONLY:
            entry["position"] = position
        if each.default is not each.empty:
            plain = isinstance(each.default, int | float | str | None)
            entry["default"] = each.default if plain else repr(each.default)
    return described


def _type_name(value):
    if value is None:
        return "None"
    if isinstance(value, np.ndarray):
        dtype = "uint8" if value.dtype == np.uint8 else f"kind {value.dtype.kind}"
        return f"{value.ndim}-d array of {dtype}"
    if name := _exported_name(type(value)):
        return name
    for cls in _BUILT_IN:
        if isinstance(value, cls):
            return cls.__name__
    return "callable" if callable(value) else "object"


class Outline:
    """Types and signatures by the path that reaches them, such as `stress().ordeals[].name`.

    A class that is not exported is known by its members alone, so it is free to move or be renamed.
    """

    def __init__(self):
        self._types, self.signatures = defaultdict(set), {}

    @property
    def types(self):
        return {path: sorted(names) for path, names in sorted(self._types.items())}

    def add(self, path, value, within=()):
        if inspect.ismethod(value) and within and type(value.__self__) is within[-1]:
            self.signatures[path] = signature(value)
            return
        # Corners are real numbers, which happen to be whole in a file.
        whole_corner = "corners" in path and isinstance(value, int)
        self._types[path].add("float" if whole_corner else _type_name(value))
        cls = type(value)
        if cls in within or (within and _exported_name(cls)):
            return  # a cycle, or a class that is outlined under its own name
        if isinstance(value, Mapping):
            for key, item in value.items():
                self.add(f"{path}[{key}]", item, within)
        elif _is_ours(cls):
            for name, member in members(value).items():
                self.add(f"{path}.{name}", member, (*within, cls))
        elif isinstance(value, tuple | list | frozenset | set):
            for item in value:
                self.add(f"{path}[]", item, within)


def contents(value):
    """Plain data as JSON would give it back, with pixels as a digest."""
    if isinstance(value, np.ndarray):
        return f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()[:16]}"
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, Mapping):
        return {key: contents(item) for key, item in value.items()}
    if isinstance(value, frozenset | set):
        return sorted(value)
    if isinstance(value, tuple | list):
        return [contents(item) for item in value]
    return value


def tileset_contents(tileset):
    design = "method tolerance labels overrides detected palette pins intended"
    return contents(
        {
            "name": tileset.name,
            "fingerprint": tileset.fingerprint,
            "tiles": [(t.name, t.symmetry, t.weight, t.images) for t in tileset.tiles],
            "rules": [(rule.first, rule.second, rule.vertical) for rule in tileset.rules],
            "subsets": tileset.subsets,
            "default_subset": tileset.default_subset,
            "design": {name: getattr(tileset.design, name) for name in design.split()},
        }
    )


def recipe_contents(path):
    recipe = texstudio.read_recipe(path)
    return recipe and {"engine": recipe.engine, "settings": contents(recipe.settings)}


def without_fingerprints(data):
    """That of a picture hashes its file, which another version of zlib writes differently."""
    if isinstance(data, dict):
        return {key: without_fingerprints(v) for key, v in data.items() if key != "fingerprint"}
    return [without_fingerprints(each) for each in data] if isinstance(data, list) else data
