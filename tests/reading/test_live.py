"""Evidence adds up over simulated frames, none of which shows half of the print."""

import numpy as np
import pytest

import texstudio
from benchmarks import footage
from tests.support import random_bytes
from texstudio.engines.tasks import finish
from texstudio.reading.decode import Decoder
from texstudio.reading.video_frames import read_video_frames

MESSAGE = random_bytes(32)


def watch(frames):
    states = []
    reading = finish(
        read_video_frames(Decoder(), (each for each in frames), on_state=states.append)
    )
    return reading, states


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tileset", "film", "views"),
    [
        ("Lagoon", footage.sweep, footage.sweep_views),
        ("Ribbons", footage.turning_bottle, footage.bottle_views),
    ],
)
def test_tiles_are_outlined_and_read_though_no_frame_shows_half(tileset, film, views):
    image = texstudio.tiles(tileset, message=MESSAGE, seed=1).image
    assert max(footage.share_in_view(image, view) for view in views(image, 36)[::5]) < 0.5
    reading, states = watch(film(image, 36))
    progress = [each.progress for each in states if each.outline]
    assert reading.data == MESSAGE
    assert len(progress) > 5 and progress == sorted(progress) and progress[0] < 0.6


def test_a_texture_that_was_lost_is_taken_up_where_it_was():
    image = texstudio.tiles("Bauhaus", message=MESSAGE, seed=1).image[::2, ::2]
    sheet, blank = (
        np.pad(image, ((40, 40), (40, 40), (0, 0)), constant_values=255),
        np.zeros((320, 752, 3), np.uint8),
    )
    top, middle = sheet[:320], np.rot90(sheet[190:510])
    assert watch([middle] * 8)[0].status == "none"
    assert watch([top] * 8 + [blank] * 3 + [middle] * 8)[0].data == MESSAGE


@pytest.mark.slow
def test_a_coating_is_stitched_from_a_sweep():
    image = texstudio.coat("Granite", message=MESSAGE, seed=1).image
    reading, _ = watch(footage.sweep(image, 30))
    assert (reading.data, reading.engine) == (MESSAGE, "coat")


@pytest.mark.slow
def test_frames_of_a_plain_texture_never_fill_the_ring():
    reading, states = watch(footage.sweep(texstudio.tiles("Chipset", seed=1).image, 12))
    assert reading.status == "none" and 0 < max(each.progress for each in states) < 1
    assert "No message yet" in states[-1].reading.reason
    assert "followed, but gave no message" in reading.reason
