"""Recipes: the settings that made a texture, stored in its PNG.

A recipe never holds the message or the password.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.load import load_text

PNG_KEY = "texture-studio"
VERSION = 1


@dataclass(frozen=True)
class Recipe:
    engine: str
    settings: Mapping[str, Any]
    """The settings by parameter name, as JSON values."""

    def to_json(self) -> str:
        return json.dumps({"version": VERSION, "engine": self.engine, "settings": self.settings})

    @classmethod
    def from_json(cls, text: str) -> "Recipe":
        try:
            stored = json.loads(text)
        except (ValueError, RecursionError):
            stored = None
        match stored:
            case {"version": int(version)} if version > VERSION:
                raise InputError("The recipe is from a newer Texture Studio. Update to open it.")
            case {"version": 1, "engine": str(engine), "settings": dict(settings)}:
                return cls(engine, settings)
        raise InputError("The recipe in this file is damaged.")


def read_recipe(path: StrPath) -> Recipe | None:
    """The recipe of an exported PNG, or None for any other image."""
    text = load_text(path, PNG_KEY)
    return None if text is None else Recipe.from_json(text)
