"""The coating engine's settings."""

from dataclasses import MISSING, dataclass

from texstudio.engines.fields import (
    DEFAULT_LIKENESS,
    border_field,
    check_one_guide,
    code_overhang_field,
    guide_field,
    keep_clear_field,
    lettering_field,
    likeness_field,
    periodic_field,
    protection_field,
    qr_field,
    safety_field,
    shrink_field,
    surround_field,
)
from texstudio.engines.parameters import Kind, Parameters, check_loaded, parameter
from texstudio.errors import InputError
from texstudio.exemplar.model import Crop, Exemplar
from texstudio.imaging.pixels import Size

DEFAULT_SIZE = (512, 512)
MIN_SIDE, MAX_SIDE = 32, 4096
MIN_BLOCK_PIXELS = 12


@dataclass(frozen=True, kw_only=True)
class CoatParameters(Parameters):
    exemplar: Exemplar = parameter(
        MISSING,
        Kind.SOURCE,
        "Material",
        "The exemplar: a picture of the material, or a name in the library.",
    )
    crop: Crop | None = parameter(
        None,
        Kind.BOX,
        "Crop",
        "Use only this part of the picture: its left, top, width and height in pixels.",
        limits=(0, 2**20),
    )
    size: Size | None = parameter(
        None,
        Kind.SIZE,
        "Size",
        "In pixels. Automatic is 512x512, or larger if the message needs it.",
        limits=(MIN_SIDE, MAX_SIDE),
    )
    periodic: bool = periodic_field()
    keep_clear: Exemplar | None = keep_clear_field()
    guide: Exemplar | None = guide_field(before=None)
    lettering: str | None = lettering_field()
    likeness: int = likeness_field(DEFAULT_LIKENESS, 100, "guide", before=DEFAULT_LIKENESS)
    qr: str | None = qr_field()
    safety: int = safety_field()
    surround: int = surround_field()
    overhang: int = code_overhang_field(MAX_SIDE)
    frame: bool = border_field()
    protection: str = protection_field("the code")
    method: str = parameter(
        "blend",
        Kind.CHOICE,
        "Method",
        "Blend lets the material itself form the code. Dots is the papers' method: it paints flat "
        "dots and coats the space between them.",
        choices={"blend": "Blend: no dots to see", "dots": "Dots: painted, visible"},
        advanced=True,
    )
    code: str = parameter(
        "auto",
        Kind.CHOICE,
        "Reads from",
        "Blend: any piece of a torus code reads. A grid code, which is version 1, needs its edges, "
        "and keeps the look of its recipes. Automatic takes a grid only where no torus fits.",
        choices={"auto": "Automatic", "torus": "Any piece", "grid": "The whole print"},
        advanced=True,
        active_if=("method", "blend"),
        before="grid",
    )
    component: str = parameter(
        "auto",
        Kind.CHOICE,
        "Hide in",
        "The colour component that carries the code: Y, Cb or Cr. Automatic measures which a "
        "camera will see best.",
        choices={
            "auto": "Automatic",
            "y": "Light and dark",
            "cb": "Blue and yellow",
            "cr": "Red and green",
        },
        advanced=True,
    )
    shrink: int = shrink_field("the exemplar", "a megapixel")
    block: int = parameter(
        0,
        Kind.INTEGER,
        "Code size",
        f"The pixels across a block of eight dots, from {MIN_BLOCK_PIXELS}. Smaller blocks hold "
        "more, but need a closer photo. Automatic, 0, measures the exemplar.",
        unit=" px",
        limits=(0, 256),
        choices={"0": "Automatic"},
        advanced=True,
    )
    strength: int = parameter(
        100,
        Kind.INTEGER,
        "Strength",
        "Blend: how far the dots stand out, in percent of what was measured to be enough.",
        unit="%",
        limits=(50, 400),
        advanced=True,
        active_if=("method", "blend"),
    )
    variation: int = parameter(
        100,
        Kind.INTEGER,
        "Variation",
        "Blend: how much the tone is drawn afresh, in percent, so that two uses of one piece of "
        "the exemplar differ. With 0 the pieces keep their own.",
        unit="%",
        limits=(0, 150),
        advanced=True,
        active_if=("method", "blend"),
    )
    order: str = parameter(
        "hilbert",
        Kind.CHOICE,
        "Order",
        "Dots: the order in which pixels are coated. The winding path is a Hilbert curve.",
        choices={"hilbert": "Winding path", "random": "Random", "scanline": "Row by row"},
        advanced=True,
        active_if=("method", "dots"),
    )
    search: str = parameter(
        "similarity",
        Kind.CHOICE,
        "Search",
        "Dots: where a pixel's match is sought: by the similarity map, by the coherence map, or by "
        "exhaustive search, which takes hours on all but tiny images.",
        choices={
            "similarity": "Similar places",
            "coherence": "Adjoining places",
            "exhaustive": "Everywhere (slow)",
        },
        advanced=True,
        active_if=("method", "dots"),
    )
    window: int = parameter(
        7,
        Kind.INTEGER,
        "Match radius",
        "Dots: how far around a pixel its match must agree: the window, w in the papers.",
        unit=" px",
        limits=(1, 15),
        advanced=True,
        active_if=("method", "dots"),
    )
    region: int = parameter(
        15,
        Kind.INTEGER,
        "Compare over",
        "Dots: the odd side of the regions that the similarity map compares, N in the papers.",
        unit=" px",
        limits=(5, 21),
        advanced=True,
        active_if=("method", "dots"),
    )
    threshold: int = parameter(
        0,
        Kind.INTEGER,
        "Dot contrast",
        "Dots: how far a dot's colour is from the median: the threshold, T in the papers. "
        "Automatic, 0, takes their 30 or as much as the exemplar has.",
        limits=(0, 127),
        choices={"0": "Automatic"},
        advanced=True,
        active_if=("method", "dots"),
    )
    screening: int = parameter(
        40,
        Kind.INTEGER,
        "Avoid edges",
        "Dots: screening. This percentage of each class of colours, from the sharpest edges, is "
        "not used for dots.",
        unit="%",
        limits=(0, 90),
        advanced=True,
        active_if=("method", "dots"),
    )
    recoats: int = parameter(
        1,
        Kind.INTEGER,
        "Extra coats",
        "Dots: re-coating, or how often every pixel is matched again.",
        limits=(0, 4),
        advanced=True,
        active_if=("method", "dots"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for image in (self.exemplar, *filter(None, (self.keep_clear, self.guide))):
            check_loaded(image, Exemplar)
        check_one_guide(self, "guide")
        guided = self.guide or self.lettering or self.qr
        if guided and (self.method == "dots" or self.code == "grid"):
            raise InputError(
                "Only a blend follows a guide or forms a QR code. Leave the method and the code "
                "('Reads from'), which are advanced settings, at their defaults."
            )
        (_, _, *sides), shrink = self.exemplar.check(self.crop, self.shrink)
        if self.method == "dots" and self.window > (max_window := min(sides) // shrink // 4):
            raise InputError(
                f"window is {self.window}, which leaves too few places to copy from in so small "
                f"an exemplar. Use {max_window} or less."
            )
        if 0 < self.block < MIN_BLOCK_PIXELS:
            raise InputError(f"block is {self.block}; it must be 0, or {MIN_BLOCK_PIXELS} or more.")
        if self.region % 2 == 0:
            raise InputError(f"region is {self.region}; it must be odd.")
