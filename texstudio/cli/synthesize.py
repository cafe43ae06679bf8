"""One command for each engine, with a flag for each of its parameters."""

import argparse
import dataclasses
import os
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from texstudio.api import parameters_for
from texstudio.cli import values
from texstudio.cli.output import DONE, say, say_json, warn, with_progress
from texstudio.cli.passwords import add_password_flag, password_from
from texstudio.cli.printing import add_page_flags, page_from
from texstudio.engines.contract import Engine
from texstudio.engines.history import History, recorded, save_curves
from texstudio.engines.parameters import (
    SOURCE_KINDS,
    Control,
    Kind,
    Parameters,
    controls_of,
    parse_place,
    source_field,
    with_sources,
)
from texstudio.engines.tasks import Pace
from texstudio.errors import InputError
from texstudio.files import check_destination, read_file
from texstudio.imaging.animation import check_animation_path, save_animation
from texstudio.imaging.save import check_image_path
from texstudio.message.envelope import MAX_MESSAGE_BYTES, Message


def configure(parser: argparse.ArgumentParser, engine: Engine[Any]) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        required=not engine.preset_help,
        help="The image to write, such as out.png.",
    )
    for name, control in controls_of(engine.parameters).items():
        if control.kind in SOURCE_KINDS:
            count = None if control.kind is Kind.SOURCE else "*" if engine.preset_help else "+"
            metavar = engine.sources.noun.upper()
            parser.add_argument(name, metavar=metavar, nargs=count, help=control.help)
        else:
            _add_flag(parser, name, control, getattr(engine.parameters, name))
    if engine.preset_help:
        parser.add_argument("--config", metavar="FILE", type=Path, help=engine.preset_help)
    if engine.carries_messages:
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


def _add_flag(parser: argparse.ArgumentParser, name: str, control: Control, default: Any) -> None:
    options: dict[Kind, dict[str, Any]] = {
        Kind.SHARES: {"metavar": "A,B", "type": values.shares},
        Kind.MASK: {"metavar": "FILE"},
        Kind.IMAGE: {"metavar": "FILE"},
        Kind.NUMBER: {"metavar": "X", "type": float},
        Kind.PART: {"metavar": "NAME"},
        Kind.BOX: {"metavar": "X,Y,W,H", "type": values.box},
        Kind.SIZE: {"metavar": "WxH", "type": values.size},
        Kind.SEED: {"metavar": "N", "type": values.whole},
        Kind.INTEGER: {"metavar": "N", "type": values.whole},
        Kind.FLAG: {"action": "store_true"},
        Kind.CHOICE: {"choices": list(control.choices)},
        Kind.PLACES: {"metavar": "X,Y,NAME", "type": parse_place, "action": "append"},
    }
    flag = name.removesuffix("s") if control.kind is Kind.PLACES else name
    shown = f" Default: {default}." if control.kind in (Kind.INTEGER, Kind.CHOICE) else ""
    parser.add_argument(
        f"--{flag.replace('_', '-')}",
        dest=name,
        default=argparse.SUPPRESS,
        help=control.help.replace("%", "%%") + shown,
        **options[control.kind],
    )


def _message(arguments: argparse.Namespace) -> Message | None:
    if arguments.message_file == "-":
        content = sys.stdin.buffer.read(MAX_MESSAGE_BYTES + 1)
    elif arguments.message_file is not None:
        content = read_file(arguments.message_file, MAX_MESSAGE_BYTES)
    elif (content := arguments.message) is None:
        if arguments.password:
            raise InputError("--password needs a message: add --message or --message-file.")
        return None
    if arguments.password == "":
        raise InputError("--password is empty. Give one, or leave the flag out for no encryption.")
    return Message.of(content, password_from(arguments))


def _settings(engine: Engine[Any], arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, over any settings file. Sets the output from that too."""
    names, source = controls_of(engine.parameters), source_field(engine.parameters)
    settings = {name: value for name, value in vars(arguments).items() if name in names}
    if arguments.config:
        preset = engine.preset(arguments.config)
        for note in preset.notes:
            warn(note)
        arguments.output = arguments.output or str(preset.output)
        given = {name: value for name, value in settings.items() if value != []}
        settings = {**preset.settings, **({"iterations": 0} if "ipp" in given else {}), **given}
    if not (arguments.output and settings[source]):
        other = ", or --config FILE" * bool(engine.preset_help)
        raise InputError(f"Give a {engine.sources.noun} and -o OUT{other}.")
    return settings


def _check_outputs(engine: Engine[Any], arguments: argparse.Namespace, inputs: list[Any]) -> None:
    check_image_path(arguments.output, engine.other_formats)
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


def _warn_of_idle_flags(parameters: Parameters, given: Iterable[str]) -> None:
    for name in given:
        only = controls_of(parameters)[name].only
        if only and getattr(parameters, only[0]) != only[1]:
            warn(f"--{name.replace('_', '-')} has no effect without --{only[0]} {only[1]}.")


def _run(engine: Engine[Any], arguments: argparse.Namespace) -> int:
    settings = _settings(engine, arguments)
    inputs = [vars(arguments).get("message_file"), arguments.config]
    with_sources(engine.parameters, settings, inputs.append)
    _check_outputs(engine, arguments, inputs)
    page, pace, history = page_from(arguments), Pace(), History()
    parameters = parameters_for(engine, settings.pop(source_field(engine.parameters)), settings)
    _warn_of_idle_flags(parameters, settings.keys() & vars(arguments).keys())
    run = engine.run(parameters, _message(arguments) if engine.carries_messages else None, pace)
    watched = arguments.animation or arguments.curves
    result = with_progress(recorded(run, pace, history) if watched else run)
    result.save(arguments.output, **(dataclasses.asdict(page) if page else {}))
    if arguments.animation:
        pictures = result.stills or [*history.pictures(), result.image]
        save_animation(arguments.animation, pictures, looping=bool(result.stills))
    if arguments.curves:
        save_curves(arguments.curves, history.curves())
    for note in result.notes:
        warn(note)
    figures = result.figures
    if arguments.json:
        say_json({"output": arguments.output, **figures})
    else:
        width, height = figures["size"]
        room = (
            f", which hold up to {figures['capacity_bytes']:,} bytes"
            if "capacity_bytes" in figures
            else ""
        )
        room += f", {result.remark}" if result.remark else ""
        say(
            f"{arguments.output}: {width}x{height} {engine.size_unit}, seed {figures['seed']}{room}"
        )
    return DONE
