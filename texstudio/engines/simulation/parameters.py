"""The simulation engine's settings."""

from dataclasses import MISSING, dataclass

from texstudio.engines.fields import shrink_field
from texstudio.engines.parameters import Kind, Parameters, check_loaded, check_shares, parameter
from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.pixels import Size

MAX_SIDE = 4096
MAX_WORKING_PIXELS = 2048 * 2048
"""A larger exemplar is reduced, and no larger texture carries a message."""
SCHEMES = {
    "basic": "Tiny pieces",
    "vectors": "Larger pieces",
    "predictor": "Matched by shading",
    "context": "Pieces that follow on",
    "directional": "Pieces kept upright",
    "smooth": "Seams smoothed",
}


@dataclass(frozen=True, kw_only=True)
class SimulateParameters(Parameters):
    exemplars: tuple[Exemplar, ...] = parameter(
        MISSING,
        Kind.SOURCES,
        "Materials",
        "The exemplars: images, or names in the library. Several are mixed.",
    )
    ratios: tuple[float, ...] = parameter(
        (),
        Kind.SHARES,
        "Mix",
        "Each exemplar's ratio, or share of the pixels, such as 30,70. Default: equal.",
    )
    size: Size | None = parameter(
        None,
        Kind.SIZE,
        "Size",
        "In pixels. Automatic is the first exemplar's, or larger if a message needs it.",
        limits=(1, MAX_SIDE),
    )
    scheme: str = parameter(
        "smooth",
        Kind.CHOICE,
        "Method",
        "The scheme: in order, basic, vectors, predictor, context, directional and smooth. Each "
        "includes those before it, and gives up more variety (entropy) for likeness. Messages use "
        "basic.",
        choices=SCHEMES,
    )
    sweep: int = parameter(
        0,
        Kind.INTEGER,
        "Mix strip",
        "A sweep: a strip of this many mixtures, going from each exemplar to the next.",
        limits=(0, 41),
        choices={"0": "Off"},
    )
    scan: str = parameter(
        "hilbert",
        Kind.CHOICE,
        "Path",
        "The scan, along which an image is cut into pieces: a Hilbert curve, a raster or a Peano "
        "curve.",
        choices={"hilbert": "Winding", "raster": "Row by row", "peano": "Zigzag"},
        advanced=True,
    )
    vector: int = parameter(
        0,
        Kind.INTEGER,
        "Grain",
        "The pixels that are compared at a time, as one vector, from the vectors scheme on. "
        "Automatic is 0.",
        limits=(0, 1024),
        choices={"0": "Automatic"},
        unit=" px",
        advanced=True,
    )
    phrase: int = parameter(
        0,
        Kind.INTEGER,
        "Piece size",
        "The mean pixels to aim for in a copied piece, or phrase, from the vectors scheme on. "
        "Automatic is 0.",
        limits=(0, 100_000),
        choices={"0": "Automatic"},
        unit=" px",
        advanced=True,
    )
    context: int = parameter(
        6,
        Kind.INTEGER,
        "Follow on",
        "How closely a piece must continue the last. This is the context: the symbols that end one "
        "phrase and start the next, m and c in the thesis.",
        limits=(1, 32),
        advanced=True,
    )
    bands: int = parameter(
        0,
        Kind.INTEGER,
        "Smoothing",
        "How widely seams are hidden: the scales of the steerable pyramid that are taken from the "
        "exemplars. The thesis takes 1. Automatic, 0, takes up to 3, as the phrases' size allows.",
        limits=(0, 5),
        choices={"0": "Automatic"},
        unit=" levels",
        advanced=True,
        active_if=("scheme", "smooth"),
    )
    shrink: int = shrink_field("the exemplars", "4 megapixels")

    def __post_init__(self) -> None:
        super().__post_init__()
        for exemplar in self.exemplars:
            check_loaded(exemplar, Exemplar)
            exemplar.check(None, self.shrink, 1)
        check_shares("ratios", self.ratios, len(self.exemplars))
        if self.sweep == 1:
            object.__setattr__(self, "sweep", 0)
        if self.sweep and len(self.exemplars) == 1:
            raise InputError(
                "A sweep goes from one exemplar to another. Choose two or more exemplars."
            )

    def has(self, scheme: str) -> bool:
        """Whether the chosen scheme includes this one. Each includes all those before it."""
        return list(SCHEMES).index(self.scheme) >= list(SCHEMES).index(scheme)
