"""`decode`: print or save the message in each image."""

import argparse
import sys
from pathlib import Path
from typing import Any

from texstudio.cli.output import BAD_INPUT, DONE, NO_RESULT, say, say_json, warn, with_progress
from texstudio.cli.passwords import add_password_flag, password_from
from texstudio.errors import InputError
from texstudio.files import check_destination, write_file
from texstudio.message.display import printable
from texstudio.reading.decode import Decoder, Reading

_EXIT_CODES = {"ok": DONE, "none": NO_RESULT, "password": NO_RESULT, "error": BAD_INPUT}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("images", metavar="IMAGE", nargs="+", help="The images to read.")
    parser.add_argument(
        "--tileset", help="Try only this tileset and its earlier versions, not the whole library."
    )
    parser.add_argument("--subset", metavar="NAME", help="Try only this subset of it.")
    add_password_flag(parser)
    parser.add_argument(
        "--corners",
        nargs=4,
        metavar="X,Y",
        type=_point,
        help="Where the texture is, if it is not found.",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="Write the message to this file.")
    parser.set_defaults(run=_run)


def _point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"'{text}' is not a position, such as 120,85") from error
    return x, y


def _run(arguments: argparse.Namespace) -> int:
    if arguments.output is not None:
        if len(arguments.images) > 1:
            raise InputError("-o holds one message. Give one image, or use --json for several.")
        check_destination(arguments.output)
        if Path(arguments.output).resolve() == Path(arguments.images[0]).resolve():
            raise InputError("-o names the image itself, which would be lost. Choose another file.")
    decoder = Decoder(arguments.tileset, arguments.subset)
    for note in decoder.notes:
        warn(note)
    code = DONE
    for file in arguments.images:
        reading = with_progress(decoder.read(file, password_from(arguments), arguments.corners))
        if reading.data is not None and arguments.output is not None:
            write_file(arguments.output, reading.data)
        _report(file, reading, arguments)
        code = max(code, _EXIT_CODES[reading.status])
    return code


def _report(file: str, reading: Reading, arguments: argparse.Namespace) -> None:
    if arguments.json:
        say_json(
            {
                "file": file,
                "seconds": reading.seconds,
                **_record(reading),
                "others": [_record(other) for other in reading.others],
            }
        )
    elif reading.others:
        warn(
            f"{file} shows {1 + len(reading.others)} textures with messages. --json gives them all."
        )
    if reading.data is None:
        warn(reading.reason if reading.status == "error" else f"{file}: {reading.reason}")
    elif arguments.json or arguments.output is not None:
        return
    elif len(arguments.images) > 1:
        say(f"{file}: {_as_text(reading.data, reading.text)}")
    elif sys.stdout.isatty():
        text = _as_text(reading.data, reading.text).replace("\r\n", "\n").removesuffix("\n")
        for line in text.split("\n"):
            say(printable(line, keep="\t").expandtabs())
    else:
        sys.stdout.buffer.write(reading.data)
        sys.stdout.buffer.flush()


def _as_text(data: bytes, text: str | None) -> str:
    return (
        f"({len(data)} bytes, not text; save them with -o) {data.hex()}" if text is None else text
    )


def _record(reading: Reading) -> dict[str, Any]:
    record: dict[str, Any] = {"status": reading.status}
    if reading.data is None:
        return record | {"reason": reading.reason}
    found = {
        "engine": reading.engine,
        "corners": reading.corners,
        "correction_used": reading.correction_used,
    }
    return record | {"text": reading.text, "hex": reading.data.hex()} | found
