"""Parameters that several engines have, under the same name and in the same words."""

from typing import Any

from texstudio.engines.parameters import Kind, Parameters, controls_of, parameter
from texstudio.errors import InputError
from texstudio.message.protection import PROTECTIONS

DEFAULT_LIKENESS, DEFAULT_SAFETY = 65, 50
_MAX_LETTERING, _MAX_QR_CHARACTERS = 200, 100_000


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


def guide_field(**details: Any) -> Any:
    text = "A picture whose light and dark the texture follows. It is scaled to the texture."
    return parameter(None, Kind.IMAGE, "Guide", text, **details)


def lettering_field() -> Any:
    text = "Words for the texture to form, in place of a guide picture."
    return parameter(None, Kind.TEXT, "Lettering", text, limits=(1, _MAX_LETTERING), before=None)


def likeness_field(default: int, most: int, picture: str, **details: Any) -> Any:
    """`picture` is the name of the parameter that holds the guide."""
    return parameter(
        default,
        Kind.INTEGER,
        "Likeness",
        f"How closely the guide is followed, from 0 for the plain texture to {most}.",
        limits=(0, most),
        ends=("Plain", "Closest"),
        needs=(picture, "lettering"),
        **details,
    )


def qr_field() -> Any:
    text = "Make the texture a standard QR code of this text, which any phone's camera reads."
    return parameter(None, Kind.TEXT, "QR code", text, limits=(1, _MAX_QR_CHARACTERS), before=None)


def safety_field() -> Any:
    return parameter(
        DEFAULT_SAFETY,
        Kind.INTEGER,
        "Safety",
        "A QR code keeps more of the art's look at 0, and reads from worse photos at 100.",
        limits=(0, 100),
        ends=("Look", "Safety"),
        needs=("qr",),
        before=DEFAULT_SAFETY,
    )


def surround_field() -> Any:
    return parameter(
        0,
        Kind.INTEGER,
        "Pattern around",
        "How far the pattern carries on beyond a QR code's quiet zone, in modules. A hidden "
        "message widens it as far as it needs.",
        limits=(0, 100),
        choices={"0": "As needed"},
        unit=" modules",
        needs=("qr",),
        before=0,
    )


def code_overhang_field(max_side: int) -> Any:
    return parameter(
        0,
        Kind.INTEGER,
        "Overhang",
        "How many pixels at each edge will be cut off. A QR code and its quiet zone keep off them.",
        limits=(0, max_side // 2),
        unit=" pixels",
        advanced=True,
        needs=("qr",),
        before=0,
    )


def check_one_guide(parameters: Parameters, picture: str, *not_with_qr: str) -> None:
    """A texture follows a picture, lettering or a QR code. `picture` names the first's
    parameter."""
    controls, is_qr = controls_of(parameters), bool(vars(parameters)["qr"])
    names = (picture, "lettering", *not_with_qr * is_qr)
    given = [controls[name].label for name in names if getattr(parameters, name)]
    if is_qr and given:
        raise InputError(
            f"'{given[0]}' cannot be used with a QR code, which shapes the whole texture. "
            "Remove it, or hide the message instead."
        )
    if len(given) > 1:
        raise InputError(f"'{given[0]}' and '{given[1]}' cannot be used together. Remove one.")
