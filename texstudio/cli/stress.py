"""`stress`: how much damage a texture's message survives."""

import argparse

from texstudio.cli.output import DONE, say, say_json, warn, with_progress
from texstudio.reading.decode import DEFAULT_TRIALS, Decoder

_BAR_CHARACTERS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="IMAGE", help="A texture with a message, as exported.")
    parser.add_argument("--tileset", help="Its tileset, if that is not in the library.")
    parser.add_argument(
        "--trials",
        type=int,
        metavar="N",
        default=DEFAULT_TRIALS,
        help="For each level. Default: %(default)s.",
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from texstudio.reading.stress import stress  # OpenCV is slow to import

    decoder = Decoder(arguments.tileset)
    for note in decoder.notes:
        warn(note)
    report = with_progress(stress(arguments.image, decoder, arguments.trials))
    tests = {
        name: {"levels": report.levels[name], "rates": rates}
        for name, rates in report.rates.items()
    }
    if arguments.json:
        summary = {
            "verdict": report.verdict,
            "grade": report.grade,
            "failed": report.failed,
            "smallest_print_mm": report.smallest_print_mm,
        }
        say_json({"file": arguments.image, **summary, "tests": tests})
        return DONE
    for degradation in report.ordeals:
        say(degradation.name)
        for level, rate in zip(degradation.levels, report.rates[degradation.name], strict=False):
            bar = "#" * round(rate * _BAR_CHARACTERS)
            say(f"  {bar:.<{_BAR_CHARACTERS}} {rate:4.0%}  {degradation.wording.format(level)}")
    say("")
    say(report.verdict)
    return DONE
