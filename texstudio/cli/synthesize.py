"""One command for each engine."""

import argparse
import dataclasses
import os
import sys
from functools import partial
from pathlib import Path
from typing import Any

from texstudio.cli.flags import add_engine_flags, given_settings, parameters_from
from texstudio.cli.output import DONE, say, say_json, warn, with_progress
from texstudio.cli.passwords import add_password_flag, encryption_password
from texstudio.cli.printing import add_page_flags, page_from
from texstudio.engines.contract import Engine
from texstudio.engines.history import History, record_history, save_curves
from texstudio.engines.parameters import (
    map_sources,
    source_field,
)
from texstudio.engines.tasks import Pace
from texstudio.errors import InputError
from texstudio.files import check_destination, read_file
from texstudio.message.envelope import MAX_MESSAGE_BYTES, Message
from texstudio.output.animation import check_animation_path, save_animation
from texstudio.output.save import check_image_path


def configure(parser: argparse.ArgumentParser, engine: Engine[Any]) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        required=not engine.preset_format,
        help="The image to write, such as out.png.",
    )
    add_engine_flags(parser, engine)
    if engine.preset_format:
        parser.add_argument("--config", metavar="FILE", type=Path, help=engine.preset_format.help)
    if engine.carrier:
        source = parser.add_mutually_exclusive_group()
        source.add_argument("--message", metavar="TEXT", help="Hide this text.")
        source.add_argument(
            "--message-file", metavar="FILE", help="Hide this file; - is standard input."
        )
        add_password_flag(parser)
    parser.add_argument(
        "--animation", metavar="FILE", help="Also save the run, as .gif, .webp or .png."
    )
    parser.add_argument("--curves", metavar="FILE", help="Also save the run's plot as CSV.")
    add_page_flags(parser)
    parser.set_defaults(run=partial(_run, engine), config=None)


def _message(arguments: argparse.Namespace) -> Message | None:
    if arguments.message_file == "-":
        content = sys.stdin.buffer.read(MAX_MESSAGE_BYTES + 1)
    elif arguments.message_file is not None:
        content = read_file(arguments.message_file, MAX_MESSAGE_BYTES)
    elif (content := arguments.message) is None:
        if arguments.password:
            raise InputError("--password needs a message: add --message or --message-file.")
        return None
    return Message.of(content, encryption_password(arguments))


def _settings(engine: Engine[Any], arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the given flags, merged over any settings file. That file may also set the output."""
    settings, source = given_settings(engine, arguments), source_field(engine.parameters)
    if engine.preset_format and arguments.config:
        preset = engine.preset_format.read(arguments.config)
        for note in preset.notes:
            warn(note)
        arguments.output = arguments.output or str(preset.output)
        given = {name: value for name, value in settings.items() if value != []}
        settings = preset.merged_with(given)
    if not (arguments.output and settings[source]):
        other = ", or --config FILE" * bool(engine.preset_format)
        raise InputError(f"Give a {engine.sources.noun} and -o OUT{other}.")
    return settings


def _check_outputs(engine: Engine[Any], arguments: argparse.Namespace, inputs: list[Any]) -> None:
    check_image_path(arguments.output, engine.output_formats)
    if arguments.animation:
        check_animation_path(arguments.animation)
    if arguments.curves:
        check_destination(arguments.curves)
    paths = [
        Path(p).resolve() for p in (arguments.output, arguments.animation, arguments.curves) if p
    ]
    if len(set(paths)) < len(paths):
        raise InputError("-o, --animation and --curves must name different files.")
    for name in filter(None, inputs):
        if Path(os.path.realpath(name)) in paths:
            raise InputError(f"{name} is an input, and would be lost. Write to another file.")


def _run(engine: Engine[Any], arguments: argparse.Namespace) -> int:
    settings = _settings(engine, arguments)
    inputs = [vars(arguments).get("message_file"), arguments.config]
    map_sources(engine.parameters, settings, inputs.append, inputs.append)
    _check_outputs(engine, arguments, inputs)
    page, pace, history = page_from(arguments), Pace(), History()
    parameters = parameters_from(engine, settings, arguments)
    run = engine.run(parameters, _message(arguments) if engine.carrier else None, pace)
    needs_history = arguments.animation or arguments.curves
    result = with_progress(record_history(run, pace, history) if needs_history else run)
    save_notes = result.save(arguments.output, **(dataclasses.asdict(page) if page else {}))
    if arguments.animation:
        pictures = result.stills or [*history.pictures(), result.image]
        save_animation(arguments.animation, pictures, looping=bool(result.stills))
    if arguments.curves:
        save_curves(arguments.curves, history.curves())
    for note in (*result.notes, *save_notes):
        warn(note)
    figures = result.figures
    if arguments.json:
        say_json({"output": arguments.output, **figures})
    else:
        width, height = figures["size"]
        more = (
            f", which hold up to {figures['capacity_bytes']:,} bytes"
            if "capacity_bytes" in figures
            else ""
        )
        more += f", {result.remark}" if result.remark else ""
        say(
            f"{arguments.output}: {width}x{height} {engine.size_unit}, seed {figures['seed']}{more}"
        )
    return DONE
