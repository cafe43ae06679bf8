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
    "basic": "Basic",
    "vectors": "Vectors",
    "predictor": "Predictor",
    "context": "Context",
    "directional": "Directional",
    "smooth": "Smooth",
}


@dataclass(frozen=True, kw_only=True)
class SimulateParameters(Parameters):
    exemplars: tuple[Exemplar, ...] = parameter(
        MISSING, Kind.SOURCES, "Exemplars", "Images, or names in the library. Several are mixed."
    )
    ratios: tuple[float, ...] = parameter(
        (),
        Kind.SHARES,
        "Ratios",
        "Each exemplar's share of the pixels, such as 30,70. Default: equal.",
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
        "Scheme",
        "Each includes those before it, and trades more entropy for likeness. Messages use basic.",
        choices=SCHEMES,
    )
    sweep: int = parameter(
        0,
        Kind.INTEGER,
        "Sweep",
        "Make a strip of this many mixtures, going from each exemplar to the next.",
        limits=(0, 41),
        choices={"0": "Off"},
    )
    scan: str = parameter(
        "hilbert",
        Kind.CHOICE,
        "Scan",
        "The curve along which an image becomes a sequence.",
        choices={"hilbert": "Hilbert", "raster": "Raster", "peano": "Peano"},
        advanced=True,
    )
    vector: int = parameter(
        0,
        Kind.INTEGER,
        "Vector",
        "The pixels in one symbol, from the vectors scheme on. Automatic is 0.",
        limits=(0, 1024),
        choices={"0": "Automatic"},
        unit=" px",
        advanced=True,
    )
    phrase: int = parameter(
        0,
        Kind.INTEGER,
        "Phrase",
        "The mean pixels in a phrase to aim for, from the vectors scheme on. Automatic is 0.",
        limits=(0, 100_000),
        choices={"0": "Automatic"},
        unit=" px",
        advanced=True,
    )
    context: int = parameter(
        6,
        Kind.INTEGER,
        "Context",
        "The symbols that end one phrase and start the next, m and c in the thesis.",
        limits=(1, 32),
        advanced=True,
    )
    bands: int = parameter(
        0,
        Kind.INTEGER,
        "Smoothing",
        "The scales of the pyramid that are taken from the exemplars. The thesis takes 1. "
        "Automatic, 0, takes up to 3, as the phrases' size allows.",
        limits=(0, 5),
        choices={"0": "Automatic"},
        unit=" scales",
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
