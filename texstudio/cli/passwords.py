"""The password flag and its environment variable."""

import argparse
import os

from texstudio.errors import InputError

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


def encryption_password(arguments: argparse.Namespace) -> str | None:
    """Return the password to encrypt with. An empty flag is refused: it is most likely a script's
    unset variable, and must not mean no encryption."""
    if arguments.password == "":
        raise InputError("--password is empty. Give one, or leave the flag out for no encryption.")
    return password_from(arguments)
