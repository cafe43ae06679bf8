"""Running `python -m texstudio` in this process, and noting its flags and its answers."""

import argparse
import io
import json
import os
import runpy
import shlex
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

from tests.release.description import Outline, recipe_contents, without_fingerprints
from tests.release.inputs import write_inputs

_VALUE_COUNTS = {None: (1, 1), "?": (0, 1), "*": (0, None), "+": (1, None), "A...": (1, None)}
_BATCH_ENGINES = ("tiles", "coat", "simulate")
_EXACT_KEYS = (
    "status", "text", "hex", "engine", "file", "name", "line", "resumed", "scheme", "entropy_kind",
    "size_mm",
)  # fmt: skip
"""Of the JSON: those that neither a better engine nor better wording would change."""


def run(line, stdin=None):
    """The exit code and the standard output. As in a shell, `NAME=value` may come first."""
    words = shlex.split(line)
    variables = dict([words.pop(0).split("=")]) if words and "=" in words[0] else {}
    output = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="\n", write_through=True)
    stdin = stdin or io.TextIOWrapper(io.BytesIO(b"from a pipe"))
    with (
        mock.patch.multiple(sys, argv=["texture-studio", *words], stdin=stdin),
        mock.patch.dict(os.environ, variables),
        redirect_stdout(output),
        redirect_stderr(io.StringIO()),
    ):
        # runpy warns if something else has imported the module that it is to run.
        imported = sys.modules.pop("texstudio.__main__", None)
        try:
            runpy.run_module("texstudio", run_name="__main__")
            code = 0
        except SystemExit as end:
            code = end.code or 0
        finally:
            if imported:
                sys.modules["texstudio.__main__"] = imported
    return code, output.buffer.getvalue().decode()


def _parser_of(command):
    """The parser that answers `COMMAND --help`, wherever it was built."""
    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help:
        run(f"{command} --help")
    return print_help.call_args.args[0]


def _flags_of(parser):
    """A positional argument goes by its place, since a script never spells its name."""
    flags, places = {}, iter(range(1, len(parser._actions) + 1))
    for action in parser._actions:
        flag = {
            "required": action.required and action.nargs not in ("?", "*"),
            "values": _VALUE_COUNTS.get(action.nargs, (action.nargs, action.nargs)),
            "repeats": isinstance(action, argparse._AppendAction),
        }
        if action.choices:
            flag["choices"] = list(action.choices)
        if action.default is not False and action.default not in (None, argparse.SUPPRESS):
            flag["default"] = action.default
        flags |= dict.fromkeys(action.option_strings or [f"argument {next(places)}"], flag)
    return flags


def describe_flags():
    flags = {"texture-studio": _flags_of(_parser_of(""))}
    batches = [f"batch messages.csv -o folder -- {engine}" for engine in _BATCH_ENGINES]
    for command in (*flags["texture-studio"]["argument 1"]["choices"], *batches):
        flags[command] = _flags_of(_parser_of(command))
    return flags


def _files():
    return {path for path in Path().rglob("*") if path.is_file() and path.parts[0] != "home"}


def _answer(line):
    before = _files()
    code, output = run(line)
    # The pictures beside a tileset or a map are its own affair, so their names are free to change.
    made = sorted(p for p in _files() - before if len(p.parts) <= 2 and len(p.suffixes) == 1)
    files = {path.as_posix(): path.suffix == ".png" and recipe_contents(path) for path in made}
    for recipe in filter(None, files.values()):
        if "--size" not in line:
            del recipe["settings"]["size"]  # a denser code would choose a smaller one
        if "--seed" not in line:
            del recipe["settings"]["seed"]
    values, outline = {"exit code": code, "files": without_fingerprints(files)}, Outline()
    if "--json" in line:
        records = [json.loads(each) for each in output.splitlines()]
        values["json"] = [{key: r[key] for key in _EXACT_KEYS if key in r} for r in records]
        for number, record in enumerate(records):
            outline.add(str(number), record)
    elif "decode" in line:
        values["output"] = output
    return {"values": values, "types": outline.types}


def describe_answers(lines):
    """Writes to the current folder, where later lines use the files of earlier ones."""
    write_inputs()
    return {line: _answer(line) for line in lines}
