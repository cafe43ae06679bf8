"""Frames a second, and the frames until a message, in simulated 720p video."""

import argparse
import tempfile
from pathlib import Path

import cv2
import numpy as np

import texstudio
from benchmarks import footage
from benchmarks.common import SHIPPED_SETS, header, in_parallel, row
from benchmarks.scene_reading import EXEMPLARS
from texstudio.engines.tasks import finish
from texstudio.imaging.video import Video
from texstudio.reading.decode import Decoder
from texstudio.reading.video_frames import read_video_frames

MESSAGE = np.random.default_rng(0).bytes(32)
FRAMES = 40
ROWS = {
    "Tiles, a sweep": [("tiles", name, "sweep", MESSAGE) for name in SHIPPED_SETS],
    "Tiles, right round a bottle": [
        ("tiles", name, "turning_bottle", MESSAGE) for name in SHIPPED_SETS
    ],
    "Coatings, a sweep": [("coat", name, "sweep", MESSAGE) for name in EXEMPLARS],
    "Tiles with no message": [("tiles", name, "sweep", None) for name in SHIPPED_SETS[:2]],
    "A material with no message": [("coat", name, "sweep", None) for name in EXEMPLARS[:2]],
    "Tiles, half way round a bottle": [
        ("tiles", name, "turning_label", MESSAGE) for name in SHIPPED_SETS
    ],
}


def film(job):
    path, seed, (engine, source, motion, message) = job
    image = getattr(texstudio, engine)(source, message=message, seed=seed).image
    video = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"mp4v"), 30, footage.FRAME)
    for frame in getattr(footage, motion)(image, FRAMES, seed):
        video.write(cv2.cvtColor(frame, cv2.COLOR_RGB2BGR))
    video.release()
    return path


def watch(path):
    """The message, the frames that were seen, and the seconds, with those of decoding the video."""
    states = []
    reading = finish(read_video_frames(Decoder(), Video(path).frames(), on_state=states.append))
    return reading.data, len(states), reading.seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed, scenes = parser.parse_args().seed, [each for scenes in ROWS.values() for each in scenes]
    with tempfile.TemporaryDirectory() as folder:
        jobs = [(Path(folder) / f"{k}.mp4", seed + k, each) for k, each in enumerate(scenes)]
        paths = dict(zip(scenes, in_parallel(film, jobs), strict=True))
        for first, *_ in ROWS.values():
            watch(paths[first])
        header(
            "Video", "Read", "Wrong", f"Median frames, of {FRAMES}", "Frames a second", "At worst"
        )
        for name, scenes in ROWS.items():
            found, frames, seconds = zip(*(watch(paths[each]) for each in scenes), strict=True)
            read, wrong = found.count(MESSAGE), sum(each not in (None, MESSAGE) for each in found)
            rates = sum(frames) / sum(seconds), min(np.divide(frames, seconds))
            row(
                name,
                f"{read} of {len(found)}",
                wrong,
                f"{np.median(frames):.0f}",
                *(f"{each:.0f}" for each in rates),
            )


if __name__ == "__main__":
    main()
