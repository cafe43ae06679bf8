import heapq
from itertools import pairwise

import cv2
import numpy as np
import pytest

import texstudio
from tests.engines.watermark import oracles
from tests.support import material, random_bytes
from texstudio.engines.coating.blend.seams import _cheapest_seam
from texstudio.engines.coating.blend.tone import contrast_and_gradient_energy
from texstudio.message.envelope import Message, seal


def dijkstra(costs):
    """The cheapest path from the top row to the bottom that steps down, left or right."""
    queue, done = sorted((cost, 0, x) for x, cost in enumerate(costs[0])), set()
    while True:
        total, y, x = heapq.heappop(queue)
        if y == len(costs) - 1:
            return total
        for place in {(y + 1, x), (y, max(x - 1, 0)), (y, min(x + 1, costs.shape[1] - 1))} - done:
            heapq.heappush(queue, (total + costs[place], *place))
        done.add((y, x))


@pytest.mark.parametrize("shape", [(1, 5), (6, 1), (9, 7), (14, 3)])
def test_the_seam_is_the_cheapest_path(shape):
    costs = np.random.default_rng(1).random(shape).astype(np.float32) ** 4 + np.float32(1e-3)
    seam = np.empty(len(costs), np.int64)
    assert _cheapest_seam(costs.copy(), seam) == pytest.approx(dijkstra(costs), rel=1e-4)
    spans = (
        costs[y, min(a, b) : max(a, b) + 1]
        for y, (a, b) in enumerate(zip([seam[0], *seam], seam, strict=False))
    )
    assert sum(map(np.sum, spans)) == pytest.approx(dijkstra(costs), rel=1e-4)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("message", [None, "mortar"])
def test_no_joint_of_a_wall_stops_halfway(message, periodic):
    rng, (y, x) = np.random.default_rng(0), np.indices((400, 400))
    wall = cv2.GaussianBlur(rng.normal(150, 30, (400, 400)), (0, 0), 1.5)
    wall[(y % 80 < 6) | ((x + 67 * (y // 80)) % 190 < 6)] -= 90
    made = texstudio.coat(wall.astype(np.uint8), message=message, periodic=periodic, seed=1)
    dark = made.image[..., 0] < 105
    beds = np.flatnonzero(dark.mean(axis=1) > 0.5)
    courses = [(top, bottom) for top, bottom in pairwise(beds) if bottom > top + 20]
    assert len(courses) >= 5
    for top, bottom in courses:
        spans = cv2.dilate(np.uint8(dark[top + 4 : bottom - 3]), np.ones((1, 9))).mean(axis=0)
        assert (cv2.dilate(spans[None], np.ones((1, 11)))[0][spans > 0.15] > 0.9).all()


@pytest.mark.parametrize("name", ["Oak", "Granite", "Tweed", "Cork", "Pebbles"])
def test_a_blend_shows_the_documented_code_and_keeps_its_contrast(name):
    made = texstudio.coat(name, message=random_bytes(25), seed=1)
    bits = oracles.dot_bits(seal(Message(random_bytes(25)), 1), 2, 2)
    assert oracles.share_right(made.image, (140, 140), bits) > 0.9
    assert contrast_and_gradient_energy(made.image) == pytest.approx(
        contrast_and_gradient_energy(material(name)), rel=0.2
    )
    assert not made.notes
