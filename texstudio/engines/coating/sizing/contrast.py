"""What an exemplar can hide: its contrast at the dots' scale, its grain, and its regularity."""

import cv2
import numpy as np

from texstudio.engines.coating.components import COMPONENTS, component_of
from texstudio.engines.coating.parameters import CoatParameters
from texstudio.imaging.filters import gaussian_blur, mad_sigma
from texstudio.imaging.pixels import Array, Pixels

MIN_CONTRAST = 0.25
"""An exemplar whose contrast is under this many 8-bit steps is refused."""
MIN_MARGIN = 0.7
"""The smallest margin at 100% strength, in 8-bit steps. Rounding would undo much of a smaller
one."""
_MASKING_SHARE = 0.16
"""Visual masking: fine grain hides a bump of this share of its standard deviation, even if the
grain has no features of that size."""
_MAX_REGULARITY = 0.85
"""An exemplar that correlates better than this with a shifted copy of itself draws a warning."""


def candidate_planes(parameters: CoatParameters, exemplar: Pixels) -> dict[str, Array]:
    """The exemplar in each component that may carry the code."""
    names = list(COMPONENTS) if parameters.component == "auto" else [parameters.component]
    return {name: component_of(exemplar, name) for name in names}


def masking_threshold(plane: Array) -> float:
    return _MASKING_SHARE * mad_sigma(plane - gaussian_blur(plane, 3.0))


def too_flat_message(parameters: CoatParameters) -> str:
    name = f"The exemplar '{parameters.exemplar.name}'"
    if parameters.component != "auto":
        return (
            f"{name} cannot carry a message in {parameters.component.capitalize()}: it hardly "
            "varies there. Leave the component automatic, or choose another exemplar."
        )
    return (
        f"{name} cannot carry a message: it is too flat for a camera to find a code in it. "
        "Choose an exemplar or a crop with visible grain, or raise its contrast."
    )


def look_warnings(plane: Array, strength: float) -> tuple[str, ...]:
    """`strength` is the margin, as a share of the one that poor photos need."""
    notes = []
    if regularity(plane) > _MAX_REGULARITY:
        notes.append(
            "This exemplar is so regular that the code will show as blemishes. "
            "A less even material, such as wood or stone, hides it better."
        )
    if strength < 0.6:
        notes.append(
            "The code is faint for its length, so it will need a sharp, close photo. "
            "A shorter message or an exemplar with more contrast would help."
        )
    return tuple(notes)


def regularity(plane: Array) -> float:
    """The peak normalized cross-correlation of one quarter's detail with the rest, up to 1."""
    detail = plane[:512, :512] - cv2.blur(plane[:512, :512], (17, 17))
    half_height, half_width = (side // 2 for side in detail.shape)
    if detail[:half_height, :half_width].std() < MIN_CONTRAST:
        return 0.0
    correlation = cv2.matchTemplate(detail, detail[:half_height, :half_width], cv2.TM_CCOEFF_NORMED)
    correlation[: half_height // 4, : half_width // 4] = 0
    return float(np.max(correlation))
