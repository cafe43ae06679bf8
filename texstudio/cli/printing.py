"""`print`, and the flags that give any output a physical size."""

import argparse
from pathlib import Path

from texstudio.cli.output import DONE, say, say_json
from texstudio.errors import InputError
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import size_of
from texstudio.output.page import DEFAULT_WIDTH_MM, PAPERS, Page, parse_length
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
