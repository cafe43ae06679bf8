"""One command for each engine, and `make` for a design that was saved."""

import argparse
import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from texstudio.cli.flags import add_engine_flags, given_settings, parameters_from
from texstudio.cli.output import DONE, say, say_json, warn, with_progress
from texstudio.cli.passwords import add_password_flag, encryption_password
from texstudio.cli.printing import (
    add_page_flags,
    add_press_flags,
    add_trim_flags,
    page_from,
    press_from,
)
from texstudio.designs.file import DESIGN_SUFFIX, load_design
from texstudio.designs.model import Design
from texstudio.designs.page import page_facts
from texstudio.designs.settings import PAGE_SETTINGS, design_of
from texstudio.designs.sheets import label_sheet_of, save_label_sheet
from texstudio.engines.contract import Engine
from texstudio.engines.history import History, record_history, save_curves
from texstudio.engines.parameters import (
    map_sources,
    source_field,
)
from texstudio.engines.qr.declarations import small_code_note
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace
from texstudio.errors import InputError
from texstudio.files import check_destination, read_file
from texstudio.message.envelope import MAX_MESSAGE_BYTES, Message
from texstudio.output.animation import check_animation_path, save_animation
from texstudio.output.press import Press
from texstudio.output.save import check_image_path
from texstudio.tileset.model import Tileset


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
    add_trim_flags(parser, tiled=engine.sources.source_type is Tileset)
    _add_run_flags(parser, has_message=engine.carrier is not None)
    parser.set_defaults(run=partial(_run, engine), config=None)


def configure_make(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="A file that the window saved.")
    parser.add_argument(
        "-o", "--output", metavar="OUT", required=True, help="The file to write, such as out.pdf."
    )
    parser.add_argument(
        "--plain",
        action="store_true",
        help="Leave out the crop marks, dpi, CMYK and inks that the design was saved with.",
    )
    _add_run_flags(parser, has_message=True)
    parser.set_defaults(run=_run_saved)


def _add_run_flags(parser: argparse.ArgumentParser, *, has_message: bool) -> None:
    parser.set_defaults(message=None, message_file=None, password=None)
    if has_message:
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
    parser.add_argument(
        "--save-design", metavar="FILE", help="Also save the design, without its message."
    )
    add_page_flags(parser)
    add_press_flags(parser)


def _message(arguments: argparse.Namespace, design: Design) -> Message | None:
    if arguments.message_file == "-":
        content = sys.stdin.buffer.read(MAX_MESSAGE_BYTES + 1)
    elif arguments.message_file is not None:
        content = read_file(arguments.message_file, MAX_MESSAGE_BYTES)
    elif (content := arguments.message) is None:
        if design.message is not None:
            return design.message_with(encryption_password(arguments))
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
    for name in filter(None, (arguments.curves, arguments.save_design)):
        check_destination(name)
    if arguments.save_design and Path(arguments.save_design).suffix.lower() != DESIGN_SUFFIX:
        raise InputError(f"End the name after --save-design in {DESIGN_SUFFIX}.")
    names = arguments.output, arguments.animation, arguments.curves, arguments.save_design
    paths = [Path(name).resolve() for name in names if name]
    if len(set(paths)) < len(paths):
        raise InputError("-o, --animation, --curves and --save-design must name different files.")
    for name in filter(None, (*inputs, arguments.message_file, arguments.cmyk)):
        if Path(os.path.realpath(name)) in paths:
            raise InputError(f"{name} is an input, and would be lost. Write to another file.")


def _run(engine: Engine[Any], arguments: argparse.Namespace) -> int:
    settings = _settings(engine, arguments)
    inputs = [arguments.config, arguments.logo]
    map_sources(engine.parameters, settings, inputs.append, inputs.append)
    _check_outputs(engine, arguments, inputs)
    page = {name: vars(arguments).get(name) for name in PAGE_SETTINGS}
    return _make(design_of(parameters_from(engine, settings, arguments), **page), arguments)


def _run_saved(arguments: argparse.Namespace) -> int:
    design = load_design(arguments.design)
    _check_outputs(design.engine, arguments, [arguments.design])
    if arguments.plain or arguments.sheet:
        design = replace(design, press=Press())
    return _make(design, arguments)


def _check_page(design: Design, arguments: argparse.Namespace) -> None:
    if design.page and (arguments.print_width is not None or arguments.paper):
        raise InputError("The trim sets the size. Leave out --print-width and --paper.")
    if arguments.sheet:
        label_sheet_of(design.page.trim_mm if design.page else None)
        if design.press != Press():
            raise InputError(
                "--sheet is for a desk printer, so it takes no settings for the press."
            )


def _make(design: Design, arguments: argparse.Namespace) -> int:
    from texstudio.designs.synthesis import run_design

    design = replace(design, press=press_from(arguments, design.press))
    _check_page(design, arguments)
    page, pace, history = page_from(arguments), Pace(), History()
    run = run_design(design, _message(arguments, design), pace)
    needs_history = arguments.animation or arguments.curves
    result = with_progress(record_history(run, pace, history) if needs_history else run)
    if arguments.sheet:
        exported = save_label_sheet(result, arguments.output)
    else:
        exported = result.export(arguments.output, page, design.press)
    if arguments.animation:
        pictures = result.stills or [*history.pictures(), result.image]
        save_animation(arguments.animation, pictures, looping=bool(result.stills))
    if arguments.curves:
        save_curves(arguments.curves, history.curves())
    if arguments.save_design:
        seeded = replace(design.parameters, seed=result.figures["seed"])
        replace(design, parameters=seeded, message=None).save(arguments.save_design)
    pixel_mm = page.width_mm / result.image.shape[1] if page else None
    too_small = small_code_note(result.figures, pixel_mm) if pixel_mm else None
    for note in filter(None, (*result.notes, *exported.notes, too_small)):
        warn(note)
    files = [str(path) for path in exported.paths] if design.press.inks else [arguments.output]
    if arguments.json:
        more = {"outputs": files} if design.press.inks else {}
        say_json({"output": files[0], **more, **result.figures})
    else:
        say(f"{', '.join(files)}: {_summary(design, result)}")
    return DONE


def _summary(design: Design, result: Result) -> str:
    figures = result.figures
    width, height = figures["size"]
    parts = [f"{width}x{height} {design.engine.size_unit}", f"seed {figures['seed']}"]
    if "capacity_bytes" in figures:
        parts.append(f"which hold up to {figures['capacity_bytes']:,} bytes")
    parts += filter(None, [result.remark])
    if page := design.page:
        parts.append(f"on {page.trim_mm[0]:g} x {page.trim_mm[1]:g} mm")
        parts += page_facts(figures)
    return ", ".join(parts)
