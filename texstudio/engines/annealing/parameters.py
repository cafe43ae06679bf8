"""The annealing engine's settings."""

from dataclasses import MISSING, dataclass

from texstudio.engines.fields import (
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
    scale_field,
    shrink_field,
    surround_field,
)
from texstudio.engines.parameters import Kind, Parameters, check_loaded, check_shares, parameter
from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.pixels import Size

DEFAULT_SIZE = (128, 128)
MIN_SIDE, MAX_SIDE = 8, 2048
MIN_SAMPLE_SIDE = 4
MAX_COLOURS = 8


@dataclass(frozen=True, kw_only=True)
class AnnealParameters(Parameters):
    samples: tuple[Exemplar, ...] = parameter(
        MISSING, Kind.SOURCES, "Samples", "Images, or names in the library. Several are mixed."
    )
    weights: tuple[float, ...] = parameter(
        (), Kind.SHARES, "Mix", "The weight of each sample, such as 30,70. Default: equally."
    )
    size: Size | None = parameter(
        None,
        Kind.SIZE,
        "Size",
        "In pixels. Automatic is 128x128, or what a message, extending, a mask or a guide needs.",
        limits=(MIN_SIDE, MAX_SIDE),
    )
    periodic: bool = periodic_field()
    keep_clear: Exemplar | None = keep_clear_field()
    protection: str = protection_field("the code", before="medium", advanced=True)
    extend: bool = parameter(
        False, Kind.FLAG, "Extend the sample", "Keep the first sample in the middle, and grow it."
    )
    mask: Exemplar | None = parameter(
        None,
        Kind.MASK,
        "Fill a hole",
        "Keep the first sample, and fill it where this mask is white.",
    )
    target: Exemplar | None = guide_field(alias="guide")
    lettering: str | None = lettering_field()
    likeness: int = likeness_field(100, 1000, "target")
    qr: str | None = qr_field()
    safety: int = safety_field()
    surround: int = surround_field()
    overhang: int = code_overhang_field(MAX_SIDE)
    ipp: int = parameter(
        60,
        Kind.INTEGER,
        "Effort",
        "Iterations for each pixel. More take longer, and give a cleaner pattern.",
        unit=" tries a pixel",
        limits=(1, 100_000),
    )
    colours: int = parameter(
        0,
        Kind.INTEGER,
        "Colours",
        "Reduce the samples to this many. Automatic, 0, keeps up to 8 flat colours, and makes a "
        "photo black and white.",
        limits=(0, MAX_COLOURS),
        choices={"0": "Automatic"},
        advanced=True,
    )
    threshold: int = parameter(
        0,
        Kind.INTEGER,
        "White from",
        "The threshold for two colours: the least brightness that counts as white. Automatic is 0.",
        limits=(0, 255),
        choices={"0": "Automatic"},
        advanced=True,
    )
    dither: bool = parameter(
        False,
        Kind.FLAG,
        "Stipple the shades",
        "Dither the samples, which turns their shades into dots.",
        advanced=True,
    )
    shrink: int = shrink_field("the samples", "a megapixel")
    scales: int = parameter(
        1,
        Kind.INTEGER,
        "Feature size",
        "The number of patch scales. Above 1, patches whose pixels are 2, 4 or 8 apart are matched "
        "too, which keeps larger features.",
        limits=(1, 4),
        advanced=True,
    )
    symmetric: bool = parameter(
        False,
        Kind.FLAG,
        "Turn and mirror the samples",
        "Count their patches in all eight orientations.",
        advanced=True,
    )
    wrap_samples: bool = parameter(
        False,
        Kind.FLAG,
        "The samples repeat",
        "Count the patches that run over their edges too.",
        advanced=True,
    )
    scale: int = scale_field(64)
    distance: str = parameter(
        "hellinger",
        Kind.CHOICE,
        "Favour",
        "Which of the samples' patches it matters most to match. This is the distance between "
        "patch distributions: in order, Hellinger, Jensen-Shannon, triangular, L1 and L2.",
        choices={
            "hellinger": "Rare details most",
            "jsd": "Rare details",
            "triangular": "Rare details a little",
            "l1": "All details alike",
            "l2": "Common details",
        },
        advanced=True,
    )
    method: str = parameter(
        "anneal",
        Kind.CHOICE,
        "Method",
        "Simulated annealing; hill climbing, which accepts nothing worse; or annealing in stages "
        "of growing patch size.",
        choices={"anneal": "Cool slowly", "climb": "Only improve", "staged": "Small details first"},
        advanced=True,
    )
    move: str = parameter(
        "fitting",
        Kind.CHOICE,
        "Change to",
        "The move: a block gets pixels from a sample that fit its surroundings, from anywhere in a "
        "sample, or at random.",
        choices={"fitting": "A piece that fits", "sample": "Any piece", "random": "Random pixels"},
        advanced=True,
    )
    block: int = parameter(
        4,
        Kind.INTEGER,
        "Piece size",
        "The side of the block that a move changes. 1 flips a pixel.",
        unit=" px",
        limits=(1, 4),
        advanced=True,
    )
    vary_block: bool = parameter(
        False,
        Kind.FLAG,
        "Vary the piece size",
        "Draw each move's side at random, from 1 up to the block's.",
        advanced=True,
    )
    heat: int = parameter(
        12,
        Kind.INTEGER,
        "Heat",
        "How freely the pattern changes at first. It is the first temperature, in percent of one "
        "at which nearly every move is accepted.",
        unit="%",
        limits=(1, 1000),
        advanced=True,
    )
    start_temperature: float | None = parameter(
        None,
        Kind.NUMBER,
        "Exact start",
        "The first temperature, in units of energy. By default it is measured, and follows "
        "the heat.",
        limits=(0, 10**6),
        advanced=True,
    )
    end_temperature: float | None = parameter(
        None,
        Kind.NUMBER,
        "Exact end",
        "The last temperature, in units of energy. By default it follows from the first.",
        limits=(0, 10**6),
        advanced=True,
    )
    coolings: int = parameter(
        1,
        Kind.INTEGER,
        "Rounds",
        "The number of coolings, each from a lower temperature and in fewer iterations.",
        limits=(1, 100),
        advanced=True,
        active_if=("method", "anneal"),
    )
    iterations: int = parameter(
        0,
        Kind.INTEGER,
        "Total tries",
        "Exactly this many iterations. 0 goes by the iterations for each pixel.",
        limits=(0, 2**31 - 1),
        choices={"0": "By the effort"},
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for image in (*self.samples, *filter(None, (self.mask, self.target, self.keep_clear))):
            check_loaded(image, Exemplar)
        check_one_guide(self, "target", "extend", "mask")
        for sample in self.samples:
            sample.check(None, self.shrink, MIN_SAMPLE_SIDE)
        check_shares("weights", self.weights, len(self.samples))
        if self.colours == 1:
            raise InputError(f"colours is 1; it must be 0, or from 2 to {MAX_COLOURS}.")
        if self.threshold and self.colours > 2:
            raise InputError("A threshold makes two colours. Set either it or the colours.")
        start, end = self.start_temperature, self.end_temperature
        if start is not None and end is not None and end > start:
            raise InputError(f"The end temperature, {end:g}, is above the start, {start:g}.")
