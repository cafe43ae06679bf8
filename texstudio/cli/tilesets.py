"""The commands that work on a tileset: `inspect`, `tune` and `convert`."""

import argparse
from pathlib import Path

from texstudio import import_tiles, inspect, load_tileset, save_tileset
from texstudio.cli import values
from texstudio.cli.colourways import report_rows
from texstudio.cli.output import DONE, say, say_json, warn, with_progress
from texstudio.errors import InputError
from texstudio.tileset.edits import only_subset
from texstudio.tileset.formats.pictures import has_pictures
from texstudio.tileset.storage import SHEET_SUFFIXES, check_tileset_path, tileset_file

_TILESET_HELP = "A file or folder, or a name in the library."
_OUTPUT_HELP = "A folder, Name.tileset, Gumin's .xml, Tiled's .tsx or .tsj, or a sprite sheet .png."
_GAPS, _PICTURE_OPTIONS = ("margin", "spacing"), ("tile_size", "example", "turn", "tolerance")


def configure_inspect(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tileset", metavar="TILESET", help=_TILESET_HELP)
    parser.add_argument("--subset", metavar="NAME", help="Look at this subset or Wang set alone.")
    parser.set_defaults(run=_inspect)


def configure_tune(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tileset", metavar="TILESET", help=_TILESET_HELP)
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=_OUTPUT_HELP)
    parser.add_argument("--subset", metavar="NAME", help="Tune for this subset or Wang set.")
    parser.add_argument(
        "--limit",
        metavar="PERCENT",
        type=values.percentage,
        help="How far the mix of tiles may move, as a share of the texture. Default: no limit.",
    )
    parser.set_defaults(run=_tune)


def configure_convert(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tileset", metavar="TILESET", help=f"{_TILESET_HELP} Or an image to cut.")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=_OUTPUT_HELP)
    parser.add_argument("--subset", metavar="NAME", help="Keep only this subset or Wang set.")
    parser.add_argument(
        "--tile-size",
        metavar="WxH",
        type=values.size,
        help="Cut the image into tiles this large, or render a folder's SVG files at this size.",
    )
    for name, where in (("margin", "around"), ("spacing", "between")):
        parser.add_argument(
            f"--{name}",
            metavar="N",
            type=values.whole,
            default=0,
            help=f"Pixels {where} the tiles of the sheet that is cut, or else of the one written.",
        )
    parser.add_argument(
        "--example",
        action="store_true",
        default=None,
        help="The image is a map: learn the rules from it.",
    )
    parser.add_argument(
        "--turn",
        action=argparse.BooleanOptionalAction,
        help="Let pictures be turned and mirrored. Default: yes for a folder, no for a sheet.",
    )
    parser.add_argument(
        "--tolerance",
        metavar="PERCENT",
        type=values.whole,
        help="How far edge pixels may differ. Default: the least that gives tiles neighbours.",
    )
    parser.set_defaults(run=_convert)


def _inspect(arguments: argparse.Namespace) -> int:
    tileset = load_tileset(arguments.tileset)
    for note in tileset.notes:
        warn(note)
    report = inspect(tileset, subset=arguments.subset)
    if arguments.json:
        say_json(report)
        return DONE
    say(report["name"])
    rows = {
        "Variants": "{variants:,}, of {tile_size[0]}x{tile_size[1]} pixels",
        "Pairs": "{pairs[0]:,} side by side, {pairs[1]:,} one above the other",
        "Bits a tile": "{bits_per_tile:.2f}, or {bits_per_tile_uniform:.2f} with --uniform",
        "Room": "{capacity_bytes[robust]:,} bytes at 32x32, or {capacity_bytes[dense]:,} dense",
    }
    for label, template in rows.items():
        say(f"  {label:<12} {template.format_map(report)}")
    if report["subsets"]:
        say(f"  {'Subsets':<12} {', '.join(report['subsets'])}")
    for label, line in report_rows(report):
        say(f"  {label:<12} {line}")
    for number, problem in enumerate(report["problems"] or ["none"]):
        say(f"  {'' if number else 'Problems':<12} {problem}")
    return DONE


def _tune(arguments: argparse.Namespace) -> int:
    from texstudio.engines.tiles.analysis.tuning import tune

    tileset = load_tileset(arguments.tileset)
    check_tileset_path(Path(arguments.output))
    tuning = with_progress(tune(tileset, arguments.subset, arguments.limit))
    for note in save_tileset(tuning.tileset, arguments.output):
        warn(note)
    if arguments.json:
        figures = ("bits_before", "bits_per_tile", "look_moved")
        say_json({"output": arguments.output} | {key: getattr(tuning, key) for key in figures})
    else:
        say(f"{arguments.output}: {tuning.summary}")
    return DONE


def _convert(arguments: argparse.Namespace) -> int:
    source, gaps = Path(arguments.tileset), {key: vars(arguments)[key] for key in _GAPS}
    options = {key: vars(arguments)[key] for key in _PICTURE_OPTIONS}
    if all(value is None for value in options.values()):
        tileset = load_tileset(arguments.tileset)
    elif tileset_file(source) and not (source.is_dir() and has_pictures(source)):
        raise InputError(
            f"{source} has its own rules. --tile-size, --example, --turn and --tolerance are for "
            "an image, or a folder of PNGs or SVGs."
        )
    else:
        tileset = import_tiles(source, **options, **gaps)
        if source.is_file() and source.resolve() == Path(arguments.output).resolve():
            raise InputError(f"{source} is the input, and would be lost. Write to another file.")
    sheet = arguments.tile_size or Path(arguments.output).suffix.lower() in SHEET_SUFFIXES
    if any(gaps.values()) and not sheet:
        warn("--margin and --spacing have no effect, since no sheet is cut or written.")
    if arguments.subset is not None:
        tileset = only_subset(tileset, arguments.subset)
    for note in save_tileset(tileset, arguments.output, **({} if arguments.tile_size else gaps)):
        warn(note)
    if arguments.json:
        say_json({"output": arguments.output})
    else:
        say(arguments.output)
    return DONE
