"""Diagnosis of a failed read: its likely cause and a remedy, from measurements alone."""

from dataclasses import replace

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.outlines import Outline
from texstudio.vision.quads import side_lengths
from texstudio.vision.quality import Quality, measure_quality
from texstudio.vision.scene import Scene

_MAX_DOUBTFUL_SHARE = 0.05
"""With under this share of doubtful cells, a better photo would not help."""
_MIN_PAPER_LEVEL = 40
"""Below this 8-bit level of the paper, JPEG leaves a print only a few levels. In photos of real
scenes, every print that failed for lack of light was below it."""
_MIN_OUTLINE_SCORE = 0.02
"""An outline with this score may be a print, however blurred. Blank shapes score less."""
_UNKNOWN_PRINT_LIMITS = 135.0, 0.009
"""The minimum pixels and the maximum blur for a print of which nothing is known. They are those of
the coarsest codes that hold 32 bytes, which are 21 tiles or 12 blocks of dots a side."""
_UNIT_BOX = Box(0, 0, 1, 1)


def explain_failure(scene: Scene, sighting: Sighting | None, advice: str) -> str:
    """Say why the scene gave no message. `advice` says which tilesets were tried."""
    if sighting is None:
        return f"No texture was found. {_likely_cause(scene, advice)}"
    opening = f"No message in the {sighting.description} that were found"
    if (sighting.confidence < 0.5).mean() >= _MAX_DOUBTFUL_SHARE:
        if fault := sighting.quality and _worst_fault(sighting.quality):
            return f"{opening}. The texture {fault}"
        return f"{opening}, and many are unclear. Try again without glare or anything in the way."
    opening += ", though they are clear."
    if sighting.quality and sighting.quality.cut_off:
        return f"{opening} The texture is cut off, so show more of it. Or none was hidden."
    return f"{opening} Either none was hidden, or too little of the texture is there."


def tracking_hint(sighting: Sighting) -> str:
    """Advise the user while a texture is being tracked but has given no message yet."""
    fault = _tracking_fault(sighting)
    return f"No message yet. {fault or 'Move or turn the texture slowly, to show all of it.'}"


def explain_tracking_failure(sighting: Sighting) -> str:
    """Say why a tracked texture gave no message, once the video has ended."""
    fault = _tracking_fault(sighting)
    advice = fault or "Either none was hidden, or too little was shown. Move or turn it slowly."
    return f"A texture was followed, but gave no message. {advice}"


def _tracking_fault(sighting: Sighting) -> str | None:
    """Name the worst fault other than being cut off, which is normal in a single video frame."""
    fault = sighting.quality and _worst_fault(replace(sighting.quality, cut_off=False))
    unclear = (sighting.confidence < 0.5).mean() >= _MAX_DOUBTFUL_SHARE
    return f"The texture {fault}" if fault and unclear else None


def _likely_cause(scene: Scene, advice: str) -> str:
    pyramid = scene.pyramid
    if np.percentile(pyramid.colour(pyramid.level_within(256)), 99) < _MIN_PAPER_LEVEL:
        return "The image is too dark. Add light."
    outline = _likeliest_print(scene)
    if outline:
        quality = measure_quality(
            pyramid, Mesh.of_quad(outline.quad, _UNIT_BOX), _UNIT_BOX, _UNKNOWN_PRINT_LIMITS
        )
        if fault := _worst_fault(quality):
            return f"The likeliest part of the image {fault}"
        if outline in scene.outlines_with_grid:
            return f"There is a grid, and if it is of tiles, their tileset is unknown. {advice}"
    return advice


def _likeliest_print(scene: Scene) -> Outline | None:
    """Choose the outline that is likeliest to be a print. Size and paper on three sides count as
    well as the score, since blur removes a print's texture but leaves those."""
    prints = [
        each
        for each in scene.outlines
        if each in scene.outlines_with_grid
        or (each.paper_sides >= 3 and each.score >= _MIN_OUTLINE_SCORE)
    ]
    return max(prints, key=lambda each: each.score * side_lengths(each.quad).min(), default=None)


def _worst_fault(quality: Quality) -> str | None:
    """Describe the fault that is furthest over its limit, or return None if none reaches it.

    The text completes a sentence about the texture, and adds another that says what to do.
    """
    size_severity = 0 if quality.cut_off else quality.min_pixels / max(quality.pixels, 1)
    severities = {
        "is too dark. Add light.": _MIN_PAPER_LEVEL / max(quality.white, 1),
        f"is too small, at {quality.pixels:.0f} pixels across. Move closer.": size_severity,
        "is blurred. Hold the camera still, and let it focus.": quality.blur / quality.max_blur,
        "is cut off. Bring all of it into view.": float(quality.cut_off),
    }
    worst = max(severities, key=severities.__getitem__)
    return worst if severities[worst] >= 1 else None
