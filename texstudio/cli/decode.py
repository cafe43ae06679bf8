"""`decode`: print or save the message in each file, or in what a camera sees."""

import argparse
import sys
from pathlib import Path
from typing import Any

from texstudio.cli.output import (
    BAD_INPUT,
    DONE,
    NO_RESULT,
    clear_progress,
    say,
    say_json,
    warn,
    with_progress,
)
from texstudio.cli.passwords import add_password_flag, password_from
from texstudio.errors import InputError
from texstudio.files import check_destination, write_file
from texstudio.imaging.capture import camera_frames
from texstudio.message.display import printable
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.document import PageReading
from texstudio.reading.findings import is_qr_code
from texstudio.reading.inputs import read_input
from texstudio.reading.video_frames import read_video_frames

_EXIT_CODES = {"ok": DONE, "none": NO_RESULT, "password": NO_RESULT, "error": BAD_INPUT}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("images", metavar="FILE", nargs="*", help="Images, PDFs or videos.")
    parser.add_argument(
        "--camera",
        metavar="N",
        type=int,
        help="Watch this camera, from 0, until it shows a message.",
    )
    parser.add_argument(
        "--first", action="store_true", help="Stop at the first message in each file."
    )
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
    _check_arguments(arguments)
    decoder = Decoder(arguments.tileset, arguments.subset)
    for note in decoder.notes:
        warn(note)
    password, code = password_from(arguments), DONE
    for file in arguments.images or [f"camera {arguments.camera}"]:
        report = _Report(file, arguments)
        if arguments.camera is None:
            task = read_input(
                decoder, file, password, arguments.corners, first=arguments.first, found=report.show
            )
        else:
            task = read_video_frames(decoder, camera_frames(arguments.camera), password)
        reading = with_progress(task)
        if reading.data is not None and arguments.output is not None:
            write_file(arguments.output, reading.data)
        report.conclude(reading)
        code = max(code, _EXIT_CODES[reading.status])
    return code


def _check_arguments(arguments: argparse.Namespace) -> None:
    files, output = arguments.images, arguments.output
    if arguments.camera is None and not files:
        raise InputError("Name a FILE to read, or a --camera. See 'texture-studio decode --help'.")
    if arguments.camera is not None and (files or arguments.corners):
        raise InputError("--camera takes no files and no --corners.")
    if output is not None:
        if len(files) > 1:
            raise InputError("-o holds one message. Give one image, or use --json for several.")
        check_destination(output)
        if files and Path(output).resolve() == Path(files[0]).resolve():
            raise InputError("-o names the image itself, which would be lost. Choose another file.")


class _Report:
    """Prints the report of one file: its first message as soon as that is found, the rest at the
    end."""

    def __init__(self, file: str, arguments: argparse.Namespace) -> None:
        self._file, self._json, self._several_files = (
            file,
            arguments.json,
            len(arguments.images) > 1,
        )
        self._message_pending = not arguments.json and arguments.output is None

    def show(self, reading: Reading) -> None:
        """A QR code is left to `conclude`, which prints it only if it is the best reading."""
        if not is_qr_code(reading):
            self._print_message(reading)

    def _print_message(self, reading: Reading) -> None:
        if reading.data is None or not self._message_pending:
            return
        self._message_pending = False
        clear_progress()
        if self._several_files:
            say(f"{self._file}: {_as_text(reading.data, reading.text)}")
        elif sys.stdout.isatty():
            text = _as_text(reading.data, reading.text).replace("\r\n", "\n").removesuffix("\n")
            for line in text.split("\n"):
                say(printable(line, keep="\t").expandtabs())
        else:
            sys.stdout.buffer.write(reading.data)
            sys.stdout.buffer.flush()

    def conclude(self, reading: Reading) -> None:
        file = self._file
        self._print_message(reading)
        if self._json:
            others = [_json_record(other) for other in reading.others]
            say_json(
                {
                    "file": file,
                    "seconds": reading.seconds,
                    **_json_record(reading),
                    "others": others,
                }
            )
        else:
            self._mention_others([other for other in reading.others if other.sighting])
        if reading.data is None:
            warn(reading.reason if reading.status == "error" else f"{file}: {reading.reason}")
        for damaged_page in (other for other in reading.others if other.sighting is None):
            warn(damaged_page.reason)

    def _mention_others(self, others: list[Reading]) -> None:
        if len(others) == 1 and is_qr_code(others[0]) and others[0].data is not None:
            warn(f"{self._file} also has a QR code: {_as_text(others[0].data, others[0].text)}")
        elif others:
            count = 1 + len(others)
            warn(f"{self._file} shows {count} textures with messages. --json gives them all.")


def _as_text(data: bytes, text: str | None) -> str:
    return (
        f"({len(data)} bytes, not text; save them with -o) {data.hex()}" if text is None else text
    )


def _json_record(reading: Reading) -> dict[str, Any]:
    record: dict[str, Any] = {"status": reading.status}
    if isinstance(reading, PageReading) and reading.status != "none":
        record["page"] = reading.page
    if reading.data is None:
        return record | {"reason": reading.reason}
    found = {
        "engine": reading.engine,
        "corners": reading.corners,
        "correction_used": reading.correction_used,
    }
    return record | {"text": reading.text, "hex": reading.data.hex()} | found
