"""The `colourway` command, which lists, adds and removes the colourways that a tileset keeps."""

import argparse
import os
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from texstudio.cli.output import DONE, say, say_json, warn
from texstudio.tileset.colourway_storage import Edit, save_edit
from texstudio.tileset.colourways import add_colourway, colourway_from, remove_colourway
from texstudio.tileset.legibility import SHARING, colour_report
from texstudio.tileset.library import load_tileset, save_tileset
from texstudio.tileset.model import Tileset


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tileset", metavar="TILESET", help="A file or folder, or a name in the library."
    )
    change = parser.add_mutually_exclusive_group()
    change.add_argument(
        "--add",
        nargs=2,
        metavar=("NAME", "COLOURS"),
        help="Keep a colourway. Give colours such as '#112233,#445566,#f0e8d8', a palette file, "
        "or single inks such as '#1b2238=#003049'.",
    )
    change.add_argument("--remove", metavar="NAME", help="Remove a colourway.")
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="Save the set here. Default: in its own file, or else as a copy in the library.",
    )
    parser.set_defaults(run=_run)


def report_rows(report: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The labels and lines that show a `colour_report`."""
    yield "Inks", " ".join(report["inks"]) or "none"
    for number, each in enumerate(report["colourways"]):
        colours = " ".join(dict.fromkeys(each["inks"].values()))
        yield "" if number else "Colourways", f"{each['name']}: {colours}"
        yield from (("", f"  {warning}") for warning in each["warnings"])


def _run(arguments: argparse.Namespace) -> int:
    tileset, output = _saved(arguments)
    report = colour_report(tileset)
    if arguments.json:
        say_json({"name": tileset.name, **report} | ({"output": str(output)} if output else {}))
        return DONE
    say(f"{tileset.name}, saved in {output}" if output else tileset.name)
    for label, line in report_rows(report):
        say(f"  {label:<12} {line}")
    if arguments.add:
        say(SHARING)
    return DONE


def _saved(arguments: argparse.Namespace) -> tuple[Tileset, Path | None]:
    edit = _edit(arguments)
    if arguments.output:
        tileset = load_tileset(arguments.tileset)
        tileset = edit(tileset) if edit else tileset
        for note in save_tileset(tileset, arguments.output):
            warn(note)
        return tileset, Path(arguments.output)
    if edit is None:
        return load_tileset(arguments.tileset), None
    saved, given = save_edit(arguments.tileset, edit), Path(arguments.tileset)
    if os.path.lexists(given) and given != saved.path:
        warn(f"{given} cannot keep colourways. Use its copy in the library, named '{saved.name}'.")
    return saved


def _add(name: str, colours: str, tileset: Tileset) -> Tileset:
    colourway = colourway_from(tileset, colours)
    if colourway.note:
        warn(colourway.note)
    return add_colourway(tileset, name, colourway.recolouring)


def _edit(arguments: argparse.Namespace) -> Edit | None:
    if arguments.add:
        return partial(_add, *arguments.add)
    if arguments.remove is not None:
        return partial(remove_colourway, name=arguments.remove)
    return None
