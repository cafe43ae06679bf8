"""Parsers of the flags' values, for argparse's `type`."""

import argparse
import re


def size(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*(\d{1,9})\s*(?:[xX×]\s*(\d{1,9})\s*)?", text)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a size; write it like 32x24")
    return int(found[1]), int(found[2] or found[1])


def whole(text: str) -> int:
    try:
        return int(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number") from error


def shares(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part.strip().removesuffix("%")) for part in re.split("[,:/]", text))
    except ValueError as error:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a list of numbers, such as 30,70"
        ) from error


def box(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\s*\d{1,9}\s*(,\s*\d{1,9}\s*){3}", text):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a left, top, width and height; write it like 40,10,256,256"
        )
    return tuple(map(int, text.split(",")))


def percentage(text: str) -> float:
    try:
        return float(text.strip().removesuffix("%"))
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"'{text}' is not a percentage, such as 10") from error
