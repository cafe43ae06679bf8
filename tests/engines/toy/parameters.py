"""The toy engine's settings."""

from dataclasses import MISSING, dataclass

from texstudio.engines.parameters import Kind, Parameters, parameter


@dataclass(frozen=True, kw_only=True)
class StripeParameters(Parameters):
    exemplar: object = parameter(MISSING, Kind.SOURCE, "Exemplar", "Where the colours come from.")
    size: tuple[int, int] | None = parameter(
        None, Kind.SIZE, "Size", "In pixels.", limits=(32, 256)
    )
    stripes: str = parameter(
        "thin",
        Kind.CHOICE,
        "Stripes",
        "How tall each is.",
        choices={"thin": "Thin", "bold": "Bold"},
    )
