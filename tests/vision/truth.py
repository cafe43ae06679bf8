"""Pictures whose geometry is known exactly."""

import cv2
import numpy as np

from texstudio.vision.mesh import Box, Mesh

QUAD = np.array([(210, 120), (560, 170), (520, 500), (170, 440)], np.float32)
UNIT = Box(0, 0, 1, 1)


def mosaic(cells=24, side=16, seed=0):
    """Squares of random colours."""
    colours = np.random.default_rng(seed).integers(20, 200, (cells, cells, 3), np.uint8)
    return colours.repeat(side, axis=0).repeat(side, axis=1)


def grain(side=384, seed=0, sigma=2.5):
    noise = cv2.GaussianBlur(np.random.default_rng(seed).normal(size=(side, side)), (0, 0), sigma)
    return np.uint8(np.clip(110 + 35 * noise / noise.std(), 0, 255))[..., None].repeat(3, axis=2)


def pasted(picture, quad=QUAD, size=(720, 600), paper=(230, 230, 230)):
    """On paper, with its corners at the quad's."""
    whole = Box(0, 0, picture.shape[1], len(picture))
    homography = Mesh.of_quad(quad - 0.5, whole).shifted(0.5, 0.5).homography
    soft = cv2.GaussianBlur(picture, (0, 0), 0.6)
    return cv2.warpPerspective(soft, homography, size, borderValue=paper)


def on_cylinder(across, down, cells=24, degrees=120):
    """`[row, column]`: where a pinhole camera, four radii from the axis, sees a label's cells."""
    radius = cells / np.radians(degrees)
    angle, height = np.meshgrid((across - cells / 2) / radius, down - cells / 2 + 5)
    depth = radius * (4 - np.cos(angle))
    return np.dstack([radius * np.sin(angle), height]) / depth[..., None] * 900 + 500


def corner_error(found, true):
    """The furthest that a true corner is from the nearest one found."""
    return np.linalg.norm(np.asarray(found)[:, None] - true, axis=2).min(axis=0).max()
