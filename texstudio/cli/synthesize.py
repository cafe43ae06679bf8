"""One command for each engine, with a flag for each of its parameters."""

import argparse
import dataclasses
import re
import sys
from functools import partial
from typing import Any

from texstudio.api import parameters_for
from texstudio.cli.output import DONE, say, say_json, warn, with_progress
from texstudio.cli.passwords import add_password_flag, password_from
from texstudio.cli.printing import add_page_flags, page_from
from texstudio.engines.contract import Engine
from texstudio.engines.parameters import Control, Kind, controls_of, parse_place, source_field
from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.imaging.save import check_image_path
from texstudio.message.envelope import MAX_MESSAGE_BYTES, Message


def configure(parser: argparse.ArgumentParser, engine: Engine[Any]) -> None:
    parser.add_argument(
        "-o", "--output", metavar="OUT", required=True, help="The image to write, such as out.png."
    )
    for name, control in controls_of(engine.parameters).items():
        if control.kind is Kind.SOURCE:
            parser.add_argument(name, metavar=name.upper(), help=control.help)
        else:
            _add_flag(parser, name, control, getattr(engine.parameters, name))
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--message", metavar="TEXT", help="Hide this text.")
    source.add_argument(
        "--message-file", metavar="FILE", help="Hide this file; - is standard input."
    )
    add_password_flag(parser)
    add_page_flags(parser)
    parser.set_defaults(run=partial(_run, engine))


def _add_flag(parser: argparse.ArgumentParser, name: str, control: Control, default: Any) -> None:
    options: dict[Kind, dict[str, Any]] = {
        Kind.PART: {"metavar": "NAME"},
        Kind.BOX: {"metavar": "X,Y,W,H", "type": _box},
        Kind.SIZE: {"metavar": "WxH", "type": _size},
        Kind.SEED: {"metavar": "N", "type": int},
        Kind.INTEGER: {"metavar": "N", "type": int},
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


def _size(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*(\d{1,9})\s*(?:[xX×]\s*(\d{1,9})\s*)?", text)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a size; write it like 32x24")
    return int(found[1]), int(found[2] or found[1])


def _box(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\s*\d{1,9}\s*(,\s*\d{1,9}\s*){3}", text):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a left, top, width and height; write it like 40,10,256,256"
        )
    return tuple(map(int, text.split(",")))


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


def _run(engine: Engine[Any], arguments: argparse.Namespace) -> int:
    check_image_path(arguments.output)
    page = page_from(arguments)
    names = controls_of(engine.parameters)
    settings = {name: value for name, value in vars(arguments).items() if name in names}
    parameters = parameters_for(engine, settings.pop(source_field(engine.parameters)), settings)
    result = with_progress(engine.run(parameters, _message(arguments)))
    result.save(arguments.output, **(dataclasses.asdict(page) if page else {}))
    for note in result.notes:
        warn(note)
    figures = result.figures
    if arguments.json:
        say_json({"output": arguments.output, **figures})
    else:
        width, height = figures["size"]
        room = (
            f", room for {figures['capacity_bytes']:,} bytes" if "capacity_bytes" in figures else ""
        )
        say(
            f"{arguments.output}: {width}x{height} {engine.size_unit}, seed {figures['seed']}{room}"
        )
    return DONE
