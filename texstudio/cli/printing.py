"""`print`, and the flags that give any output a physical size and ready it for the press."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from texstudio.cli.output import DONE, say, say_json
from texstudio.errors import InputError
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import size_of
from texstudio.output.layout import REPEATS
from texstudio.output.page import DEFAULT_WIDTH_MM, PAPERS, Page, parse_length
from texstudio.output.press import Press
from texstudio.output.profiles import Profile
from texstudio.output.save import save_image


def add_page_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--print-width",
        metavar="LENGTH",
        type=parse_length,
        help="The image's width on paper, such as 60mm or 2.5in. "
        f"Default for a PDF: {DEFAULT_WIDTH_MM:g}mm.",
    )
    parser.add_argument(
        "--paper", choices=list(PAPERS), help="A PDF's page. Default: fit, the image and a margin."
    )


def add_trim_flags(parser: argparse.ArgumentParser, *, tiled: bool) -> None:
    group = parser.add_argument_group("the page")
    group.add_argument(
        "--trim",
        metavar="WxH",
        help="The finished size, filled to its edges: 500x700mm, 8.5x11in, A4, Letter, L7160.",
    )
    group.add_argument("--bleed", metavar="LENGTH", help="Pattern beyond the trim, such as 3mm.")
    if tiled:
        group.add_argument(
            "--tile-width", metavar="LENGTH", help="The width of a tile. The grid follows from it."
        )
    group.add_argument(
        "--repeat", choices=list(REPEATS), help="Fill the page with copies of a seamless texture."
    )
    group.add_argument(
        "--logo",
        metavar="FILE",
        help="An SVG or an image, placed in the clear area, or without one in the middle.",
    )


def add_press_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for the press")
    group.add_argument("--marks", action="store_true", help="Add crop marks outside the bleed.")
    group.add_argument("--dpi", metavar="N", type=float, help="The resolution of raster output.")
    group.add_argument(
        "--cmyk", metavar="PROFILE.icc", help="Separate the colours by the printer's ICC profile."
    )
    group.add_argument(
        "--inks", action="store_true", help="Write one file for each ink of a flat-colour design."
    )
    group.add_argument(
        "--sheet", action="store_true", help="Fill a whole sheet, if the trim is a sheet's label."
    )


def press_from(arguments: argparse.Namespace, saved: Press) -> Press:
    """The flags, over the settings that a design was saved with."""
    given: dict[str, Any] = {"marks": True} if arguments.marks else {}
    if arguments.dpi is not None:
        given["dpi"] = arguments.dpi
    if arguments.cmyk is not None or arguments.inks:
        profile = None if arguments.cmyk is None else Profile.load(arguments.cmyk)
        given |= {"cmyk": profile, "inks": arguments.inks}
    return replace(saved, **given)


def page_from(arguments: argparse.Namespace) -> Page | None:
    if arguments.paper and Path(arguments.output).suffix.lower() != ".pdf":
        raise InputError("--paper is for a PDF. End the output's name in .pdf.")
    if arguments.print_width is None and arguments.paper is None:
        return None
    width = DEFAULT_WIDTH_MM if arguments.print_width is None else arguments.print_width
    return Page(width, arguments.paper or "fit")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="IMAGE", help="The texture to print.")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help="The PDF to write.")
    add_page_flags(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    if Path(arguments.output).suffix.lower() != ".pdf":
        raise InputError(f"Cannot write {arguments.output}: end the name in .pdf.")
    page, image = page_from(arguments) or Page(), load_image(arguments.image)
    save_image(arguments.output, image, page=page)
    width, height = page.image_mm(size_of(image))
    if arguments.json:
        say_json({"output": arguments.output, "size_mm": [width, height]})
    else:
        say(f"{arguments.output}: {width:.1f} x {height:.1f} mm. Print it at actual size.")
    return DONE
