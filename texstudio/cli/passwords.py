"""The password flag and its environment variable."""

import argparse
import os

VARIABLE = "TEXTURE_STUDIO_PASSWORD"


def add_password_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--password",
        metavar="P",
        help=f"The message's password. Set {VARIABLE} instead to keep it out of your history.",
    )


def password_from(arguments: argparse.Namespace) -> str | None:
    given = os.environ.get(VARIABLE) if arguments.password is None else arguments.password
    return given or None
