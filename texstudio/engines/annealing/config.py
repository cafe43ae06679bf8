"""A parser for the Config.ini of the article's program, Ascension. See docs/annealing.md."""

import configparser
import math
import re
from pathlib import Path, PureWindowsPath
from typing import Any

from texstudio.engines.annealing.parameters import MAX_SIDE, MIN_SIDE
from texstudio.engines.contract import Preset
from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.text import decode_text, parse_number

_MAX_FILE_BYTES = 2**20
_MAX_PATH_BYTES = 256
_ROOT_SECTION = "\0"
_FIXED_WORDS = {"Algorithm": "SA", "SA.Acceptance": "Exp"}
_FIXED_NUMBERS = {"NRuns": 1, "ScoreToReach": 0, "SA.AcceptanceP": 1, "SA.ScheduleP": 1}
"""These keys are supported with only one value each."""
_NO_EFFECT = ("SavePeriod", "SavePath", "AvgPeriod", "AvgTime", "SA.StatusIters", "SA.Smoothing")
_OTHER_ALGORITHMS = ("ga", "ls", "ts", "cts")
_KEYS = (
    *_FIXED_WORDS, *_FIXED_NUMBERS, *_NO_EFFECT,
    "SizeX", "SizeY", "Sample", "Output", "RandChangeSize", "SamplePatches",
    "SA.Iterations", "SA.T0Mode", "SA.T0", "SA.dEmax", "SA.TfinEBased", "SA.Tfin", "SA.dEmin",
    "SA.Schedule", "SA.NReheat", "SA.FastReheat",
)  # fmt: skip
_ARTICLE_SIDE, _ARTICLE_ITERATIONS_PER_PIXEL, _ARTICLE_PRECISION = 128, 60, 1e-5


def read_config(path: Path) -> Preset:
    data = read_file(path, _MAX_FILE_BYTES)
    try:
        return _build_preset(*_parse_entries(_decode_config(data)), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _decode_config(data: bytes) -> str:
    """A comment may be in any code page, so comments are dropped if decoding fails."""
    try:
        return decode_text(data)
    except InputError:
        return decode_text(re.sub(rb'(?m)^((?:[^;"\n]|"[^"\n]*")*);[^\n]*', rb"\1", data))


class _Entries(dict[str, str]):
    def __init__(self) -> None:
        super().__init__()
        self.used_keys: set[str] = set()

    def text(self, key: str, default: object) -> str:
        self.used_keys.add(key)
        return self.get(key, str(default))

    def word(self, key: str, *supported: str) -> str:
        """The key's value, which must be one of `supported`. The first of those is the default."""
        given = self.text(key, supported[0])
        for word in supported:
            if word.casefold() == given.casefold():
                return word
        raise InputError(
            f"{key} is '{given}', which is not supported. Use {' or '.join(supported)}."
        )

    def flag(self, key: str, default: bool) -> bool:
        given = self.text(key, default).casefold()
        if given not in configparser.ConfigParser.BOOLEAN_STATES:
            raise InputError(f"{key} is '{self[key]}'; it must be Yes or No.")
        return configparser.ConfigParser.BOOLEAN_STATES[given]

    def number(self, key: str, default: float | None = None) -> float:
        if key not in self and default is None:
            raise InputError(f"{key} is missing, and the other settings need it.")
        value = parse_number(self.text(key, default), key)
        if not 0 <= value < math.inf:
            raise InputError(f"{key} is '{self[key]}'; it must be 0 or more.")
        return value

    def integer(self, key: str, default: int, low: int, high: int) -> int:
        if (value := self.number(key, default)) % 1 or not low <= value <= high:
            raise InputError(
                f"{key} is '{self[key]}'; it must be a whole number from {low} to {high}."
            )
        return int(value)


def _parse_entries(text: str) -> tuple[_Entries, list[str]]:
    """The entries under their keys' canonical names, and the sections of other algorithms."""
    parser = configparser.ConfigParser(interpolation=None, delimiters=("=",), default_section="\1")
    lines = (re.match(r'(?:[^;"]|"[^"]*(?:"|$))*', line) for line in text.splitlines())
    cleaned = (re.sub(r"^\[\s*(.*?)\s*\]$", r"[\1]", line[0].strip()) for line in lines if line)
    try:
        parser.read_string("\n".join([f"[{_ROOT_SECTION}]", *cleaned]))
    except configparser.ParsingError as error:
        raise InputError(f"Line {error.errors[0][0] - 1} is not 'key = value'.") from error
    except (configparser.DuplicateOptionError, configparser.DuplicateSectionError) as error:
        raise InputError(f"Line {(error.lineno or 1) - 1} repeats an earlier one.") from error
    entries, ignored, known = _Entries(), [], {key.casefold(): key for key in _KEYS}
    for section in parser.sections():
        if section.casefold() in _OTHER_ALGORITHMS:
            ignored.append(f"[{section}]")
            continue
        for key, value in parser[section].items():
            name = key if section == _ROOT_SECTION else f"{section}.{key}"
            if name.casefold() not in known:
                raise InputError(f"'{name}' is not a setting, or is in the wrong section.")
            if known[name.casefold()] in entries:
                raise InputError(f"{known[name.casefold()]} is given twice.")
            entries[known[name.casefold()]] = value.strip('"').strip()
    return entries, ignored


def _build_preset(entries: _Entries, ignored: list[str], folder: Path) -> Preset:
    for key, word in _FIXED_WORDS.items():
        entries.word(key, word)
    for key, number in _FIXED_NUMBERS.items():
        if entries.number(key, number) != number:
            raise InputError(f"{key} is '{entries[key]}', which is not supported. Use {number}.")
    size = [entries.integer(key, _ARTICLE_SIDE, MIN_SIDE, MAX_SIDE) for key in ("SizeX", "SizeY")]
    iterations = entries.integer(
        "SA.Iterations", _ARTICLE_ITERATIONS_PER_PIXEL * size[0] * size[1], 1, 2**31 - 1
    )
    settings: dict[str, Any] = {
        "samples": [_resolve_path(entries, "Sample", folder)],
        "size": size,
        "iterations": iterations if "SA.Iterations" in entries else 0,
        "move": "sample" if entries.flag("SamplePatches", True) else "random",
        "vary_block": entries.flag("RandChangeSize", False),
        "coolings": entries.integer("SA.NReheat", 1, 1, 100),
    }
    if not entries.flag("SA.FastReheat", True) and settings["coolings"] > 1:
        raise InputError("SA.FastReheat is 'No', which is not supported with NReheat above 1.")
    if entries.word("SA.Schedule", "Exp", "Zero") == "Zero":
        settings["method"] = "climb"
    else:
        settings |= _temperature_settings(entries, iterations)
    output = _resolve_path(entries, "Output", folder)
    ignored = [key for key in entries if key not in entries.used_keys] + ignored
    notes = (f"These have no effect here: {', '.join(ignored)}.",) if ignored else ()
    return Preset(settings, output, notes, {"ipp": "iterations"})


def _temperature_settings(entries: _Entries, iterations: int) -> dict[str, float | None]:
    mode = entries.word("SA.T0Mode", "AutoLow", "Manual", "EBased")
    start = (
        None if mode == "AutoLow" else entries.number("SA.T0" if mode == "Manual" else "SA.dEmax")
    )
    if entries.flag("SA.TfinEBased", True):
        steps = max(iterations, 3)
        end = entries.number("SA.dEmin", _ARTICLE_PRECISION) / math.log(steps / math.log(steps))
    else:
        end = entries.number("SA.Tfin")
    return {"heat": 100, "start_temperature": start, "end_temperature": end}


def _resolve_path(entries: _Entries, key: str, folder: Path) -> Path:
    """Resolve a path from the file's folder as Windows would: with either slash, in any case."""
    text = entries.text(key, f"{key}.pbm")
    if not (text.isprintable() and 0 < len(text.encode()) < _MAX_PATH_BYTES):
        raise InputError(f"{key} is not the path of a file.")
    if PureWindowsPath(text).drive and not Path(text).is_absolute():
        raise InputError(f"'{text}' is on a Windows drive. Give the path from this file's folder.")
    path = folder
    for part in Path(text.replace("\\", "/")).parts:
        matches = (each for each in path.glob("*") if each.name.casefold() == part.casefold())
        path = path / part if (path / part).exists() else next(matches, path / part)
    return path
