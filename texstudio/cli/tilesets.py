"""`inspect` and `convert`."""

import argparse

from texstudio.api import inspect, load_tileset, save_tileset
from texstudio.cli.output import DONE, say, say_json

_TILESET_HELP = "A file or folder, or a name in the library."


def configure_inspect(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tileset", metavar="TILESET", help=_TILESET_HELP)
    parser.add_argument("--subset", metavar="NAME", help="Look at this subset alone.")
    parser.set_defaults(run=_inspect)


def configure_convert(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tileset", metavar="TILESET", help=_TILESET_HELP)
    parser.add_argument(
        "-o", "--output", metavar="OUT", required=True, help="A folder, or one file: Name.tileset."
    )
    parser.set_defaults(run=_convert)


def _inspect(arguments: argparse.Namespace) -> int:
    report = inspect(arguments.tileset, subset=arguments.subset)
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
    for number, problem in enumerate(report["problems"] or ["none"]):
        say(f"  {'' if number else 'Problems':<12} {problem}")
    return DONE


def _convert(arguments: argparse.Namespace) -> int:
    save_tileset(load_tileset(arguments.tileset), arguments.output)
    if arguments.json:
        say_json({"output": arguments.output})
    else:
        say(arguments.output)
    return DONE
