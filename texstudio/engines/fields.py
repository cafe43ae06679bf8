"""Parameters that several engines have, under the same name and in the same words."""

from typing import Any

from texstudio.engines.parameters import Kind, parameter
from texstudio.message.protection import PROTECTIONS


def periodic_field() -> Any:
    return parameter(
        False, Kind.FLAG, "Repeat seamlessly", "Make opposite edges match, so that copies join."
    )


def frame_field() -> Any:
    return parameter(False, Kind.FLAG, "Thin frame", "Draw a line around the texture.")


def protection_field(of: str) -> Any:
    text = f"How much of {of} is error correction, at the least. Spare room adds more."
    titles = {name: level.title for name, level in PROTECTIONS.items()}
    return parameter("medium", Kind.CHOICE, "Protection", text, choices=titles)


def scale_field(most: int) -> Any:
    text = "Enlarge every pixel this many times."
    return parameter(1, Kind.INTEGER, "Pixel scale", text, limits=(1, most), advanced=True)


def shrink_field(what: str, area: str) -> Any:
    text = f"Reduce {what} this many times. Automatic, 0, brings a photo down to {area}."
    return parameter(
        0, Kind.INTEGER, "Shrink", text, limits=(0, 64), choices={"0": "Automatic"}, advanced=True
    )
