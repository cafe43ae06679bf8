"""`batch`: a texture for each row of a CSV file."""

import argparse
from pathlib import Path
from typing import Any

from texstudio.batches.labels import DEFAULT_LABEL
from texstudio.batches.manifest import MANIFEST
from texstudio.batches.table import Table, read_table
from texstudio.cli.flags import add_engine_flags, given_settings, parameters_from
from texstudio.cli.output import BAD_INPUT, DONE, NO_RESULT, say, say_json, warn, with_progress
from texstudio.cli.passwords import add_password_flag, encryption_password
from texstudio.engines.contract import Engine
from texstudio.engines.parameters import controls_of
from texstudio.engines.registry import ENGINES
from texstudio.errors import InputError
from texstudio.output.page import PAPERS, Page, parse_length

_MAX_WARNINGS_SHOWN = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        f"%(prog)s MESSAGES.csv -o FOLDER [FLAGS] -- {'|'.join(_carrying_engines())} ARGS"
    )
    parser.add_argument(
        "table", metavar="MESSAGES.csv", help="With a column 'message', and optionally 'name'."
    )
    parser.add_argument(
        "command",
        metavar="ARGS",
        nargs=argparse.PARSER,
        help="After --, an engine's command without -o or a message, as in: tiles Lagoon --frame. "
        "Its --qr, with no text, makes each message a QR code.",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FOLDER",
        type=Path,
        required=True,
        help="Where the textures go. Running again makes only those that are missing or changed.",
    )
    _add_own_flags(parser)
    parser.set_defaults(run=lambda arguments: _run(parser, arguments))


def _carrying_engines() -> list[str]:
    return [name for name, engine in ENGINES.items() if engine.carrier]


def _add_own_flags(parser: argparse.ArgumentParser) -> None:
    """Add the batch's own flags, which may stand on either side of the `--`."""
    parser.add_argument(
        "--encoding", metavar="NAME", help="The CSV's code page, such as cp1251, if it has one."
    )
    parser.add_argument(
        "--labels", metavar="FILE.pdf", type=Path, help="Also lay the textures out for printing."
    )
    parser.add_argument(
        "--print-width",
        metavar="LENGTH",
        type=parse_length,
        help=f"Each label's width. Default: {DEFAULT_LABEL.width_mm:g}mm.",
    )
    parser.add_argument(
        "--paper",
        choices=list(PAPERS),
        help=f"Of the labels; fit gives each a page. Default: {DEFAULT_LABEL.paper}.",
    )
    add_password_flag(parser)


def _parse_engine_command(
    outer: argparse.ArgumentParser, arguments: argparse.Namespace
) -> Engine[Any]:
    """Parse the engine's command after the `--` into `arguments`, and return that engine."""
    name, *rest = [word for word in arguments.command if word != "--"] or [""]
    if name not in _carrying_engines():
        outer.error(f"after --, give one of {', '.join(_carrying_engines())} and its arguments")
    parser = type(outer)(prog=f"{outer.prog} MESSAGES.csv -o FOLDER -- {name}", allow_abbrev=False)
    add_engine_flags(parser, ENGINES[name], without={"qr"})
    if "qr" in controls_of(ENGINES[name].parameters):
        text = "Make each row's message a QR code. With TEXT, hide each beside a code of that."
        parser.add_argument(
            "--qr", nargs="?", const=True, metavar="TEXT", default=argparse.SUPPRESS, help=text
        )
    _add_own_flags(parser)
    parser.add_argument("--json", action="store_true", help=argparse.SUPPRESS)
    _, unknown = parser.parse_known_args(rest, arguments)
    if unknown:
        parser.error(
            f"{unknown[0]} cannot be used here: a batch takes its messages from the CSV, "
            "names the files itself, and has no page, logo or settings for the press"
        )
    return ENGINES[name]


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    from texstudio.batches.run import Batch, run_batch

    engine, folder, labels = (
        _parse_engine_command(parser, arguments),
        arguments.output,
        arguments.labels,
    )
    if (arguments.paper or arguments.print_width) and not labels:
        raise InputError("--paper and --print-width are for labels. Add --labels FILE.pdf.")
    table = read_table(arguments.table, arguments.encoding)
    for note in table.notes:
        warn(note)
    settings = given_settings(engine, arguments)
    if public := settings.get("qr") is True:
        del settings["qr"]
    parameters = parameters_from(engine, settings, arguments, set_later={"qr"} if public else ())
    width = DEFAULT_LABEL.width_mm if arguments.print_width is None else arguments.print_width
    page = Page(width, arguments.paper or DEFAULT_LABEL.paper)
    password, rows = encryption_password(arguments), Table(table.rows, ())
    report = with_progress(
        run_batch(Batch(rows, folder, engine, parameters, password, labels, page, public))
    )
    failures = [f"Line {each.row.line}: {each.note}" for each in report.failures]
    for line in (*report.notes[:_MAX_WARNINGS_SHOWN], *failures[:_MAX_WARNINGS_SHOWN]):
        warn(line)
    if arguments.json:
        for row in report.rows:
            say_json(row)
    else:
        say(f"{folder}: {report.verdict} {MANIFEST} lists them.")
    if any(isinstance(each.error, InputError) for each in report.failures):
        return BAD_INPUT
    return NO_RESULT if failures else DONE
