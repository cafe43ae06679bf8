"""Videos and cameras that the tests make for themselves."""

import struct
import threading
import time
from functools import cache

import cv2
import numpy as np

import texstudio
from tests.support import shipped_tileset
from texstudio.imaging import capture

SIZE = 640, 480
PLACE = [(128, 48), (512, 48), (512, 432), (128, 432)]
"""Of the texture in a frame."""


def blank(level=255):
    return np.full((SIZE[1], SIZE[0], 3), level, np.uint8)


@cache
def showing(message, password=None):
    made = texstudio.tiles(
        shipped_tileset(), message=message, password=password, size=(24, 24), seed=1
    )
    frame = blank()
    frame[48:432, 128:512] = cv2.resize(made.image, (384, 384), interpolation=cv2.INTER_AREA)
    return frame


def write_video(path, frames, codec="mp4v"):
    size = frames[0].shape[1::-1]
    writer = cv2.VideoWriter(str(path), cv2.CAP_FFMPEG, cv2.VideoWriter.fourcc(*codec), 10, size)
    assert writer.isOpened()
    for frame in frames:
        writer.write(cv2.cvtColor(frame, cv2.COLOR_RGB2BGR))
    writer.release()
    return path


def held_upright(mp4):
    """With the track matrix by which a phone says that its frames are to be turned clockwise."""
    at = mp4.index(b"tkhd") + 44
    return mp4[:at] + struct.pack(">9i", 0, 65536, 0, -65536, 0, 0, 0, 0, 2**30) + mp4[at + 36 :]


class Camera:
    """Stands in for OpenCV's capture of a device, and films its `scene` until that is None."""

    def __init__(self, scene):
        self.scene, self.filmed = scene, 0
        self.opened, self.released = threading.Event(), threading.Event()

    def isOpened(self):
        self.opened.set()
        return True

    def set(self, *_):
        return True

    def read(self):
        time.sleep(0.01)
        self.filmed += 1
        scene = self.scene
        return (False, None) if scene is None else (True, scene[..., ::-1].copy())

    def release(self):
        self.released.set()


def plug_in(monkeypatch, *cameras):
    """No test may open a real one."""

    class Absent:
        def isOpened(self):
            return False

    def opened(number):
        return cameras[number] if number < len(cameras) else Absent()

    monkeypatch.setattr(cv2, "VideoCapture", opened)
    names = {number: f"<b>Lens {number}" for number in range(len(cameras))}
    monkeypatch.setattr(capture, "list_cameras", lambda: names)
