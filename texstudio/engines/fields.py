"""Parameters that several engines have, under the same name and in the same words."""

from typing import Any

from texstudio.engines.parameters import Kind, parameter
from texstudio.message.protection import PROTECTIONS


def periodic_field() -> Any:
    return parameter(
        False, Kind.FLAG, "Repeat seamlessly", "Make opposite edges match, so that copies join."
    )


def border_field() -> Any:
    return parameter(False, Kind.FLAG, "Thin frame", "Draw a line around the texture.")


def frame_notes(frame: bool, periodic: bool) -> tuple[str, ...]:
    note = "The frame will show as bars between the copies of a repeat, and may hide its message."
    return (note,) * (frame and periodic)


def keep_clear_field() -> Any:
    text = (
        "A mask, which is scaled to the texture. Its white or transparent parts stay empty, and a "
        "message is fitted into the rest."
    )
    return parameter(None, Kind.IMAGE, "Keep clear", text, before=None)


def protection_field(carrier_name: str, **details: Any) -> Any:
    text = f"How much of {carrier_name} is error correction, at the least. Spare room adds more."
    titles = {name: level.title for name, level in PROTECTIONS.items()}
    return parameter("medium", Kind.CHOICE, "Protection", text, choices=titles, **details)


def scale_field(max_scale: int) -> Any:
    text = "Enlarge every pixel this many times."
    return parameter(1, Kind.INTEGER, "Pixel scale", text, limits=(1, max_scale), advanced=True)


def shrink_field(what: str, area: str) -> Any:
    text = f"Reduce {what} this many times. Automatic, 0, brings a photo down to {area}."
    return parameter(
        0, Kind.INTEGER, "Shrink", text, limits=(0, 64), choices={"0": "Automatic"}, advanced=True
    )
