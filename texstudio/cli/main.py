"""The table of commands, and the one place where errors become exit codes."""

import argparse
import difflib
import os
import sys
from collections.abc import Callable
from typing import NoReturn

from texstudio import __version__
from texstudio.cli import batch, colourways, decode, demo, printing, stress, synthesize, tilesets
from texstudio.cli.output import BAD_INPUT, INTERRUPTED, NO_RESULT, warn
from texstudio.engines.registry import ENGINES
from texstudio.errors import OUT_OF_MEMORY, InputError, NoResult, StudioError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    # No abbreviations: a script that relied on one would break when a flag is added.
    parser = _Parser(
        prog="texture-studio",
        usage="%(prog)s [FILE ...]\n       %(prog)s COMMAND ...",
        description="Synthesize textures, hide a message in them, and read it back. "
        "Without a command, the window opens, with any images or tilesets that are named.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, prog=parser.prog
    )

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.add_argument("--json", action="store_true", help="Print one JSON object a line.")
        return added

    for engine in ENGINES.values():
        synthesize.configure(command(engine.name, engine.summary), engine)
    synthesize.configure_make(command("make", "Make the texture of a saved design, and export it."))
    batch.configure(command("batch", "Make a texture for each message in a CSV file."))
    decode.configure(command("decode", "Read the message in images, PDFs, videos or a camera."))
    stress.configure(command("stress", "Test how much damage a texture's message survives."))
    printing.configure(command("print", "Put an image on a PDF page at a physical size."))
    tilesets.configure_inspect(command("inspect", "Show a tileset's figures and problems."))
    tilesets.configure_tune(command("tune", "Change a tileset's weights so that it holds more."))
    tilesets.configure_convert(command("convert", "Save a tileset in another format."))
    colourways.configure(command("colourway", "List, add or remove a tileset's colourways."))
    demo.configure(command("demo", "Hide a message, damage the image, and read it back."))
    return parser, list(commands.choices)


def run(argv: list[str], open_window: Callable[[list[str]], int]) -> int:
    parser, commands = _parser()
    try:
        if argv and (argv[0] in commands or argv[0].startswith("-")):
            arguments = parser.parse_args(argv)
            return arguments.run(arguments)
        _check_files(argv, commands)
        return open_window(argv)
    except StudioError as error:
        warn(str(error))
        return NO_RESULT if isinstance(error, NoResult) else BAD_INPUT
    except MemoryError:
        warn(OUT_OF_MEMORY)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python would complain once more as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return NO_RESULT


def _check_files(files: list[str], commands: list[str]) -> None:
    for name in files:
        if not os.path.lexists(name):
            close = difflib.get_close_matches(name, commands, 1)
            hint = f"Did you mean '{close[0]}'?" if close else f"Commands: {', '.join(commands)}."
            raise InputError(f"'{name}' is neither a command nor a file. {hint}")
