"""Video frames from a camera, through OpenCV's `VideoCapture`."""

import os
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from texstudio.errors import InputError
from texstudio.imaging.mailbox import Mailbox
from texstudio.imaging.pixels import Pixels

if TYPE_CHECKING:
    from cv2 import VideoCapture

VideoFrames = Generator[Pixels | None, None, None]
"""Upright RGB video frames. None stands for a short wait, after which the source may be closed."""

CAMERA_NUMBERS = range(100)
"""OpenCV reads the hundreds of a camera's number as the choice of a backend."""

_CAMERA_SIZE = 1280, 720
"""The size to request, since the default is 640x480. A camera gives its nearest size."""
_PROBED_CAMERAS = 4
_RELEASE_TIMEOUT_SECONDS = 2.0
"""A working camera is released within one frame period; a hung one must not block the program."""
_DEVICES, _DEVICE_NAMES = Path("/dev"), Path("/sys/class/video4linux")
_camera_locks: defaultdict[int, threading.Lock] = defaultdict(threading.Lock)
"""Each camera has a lock, so that a restart waits until the camera has been released."""


def camera_frames(number: int, shown: Callable[[Pixels], None] | None = None) -> VideoFrames:
    """Yield the newest video frame. `shown` is called with every one, on the camera's thread."""
    if not isinstance(number, int) or number not in CAMERA_NUMBERS:
        raise InputError(f"The camera is {number!r}; it must be from 0 to {CAMERA_NUMBERS[-1]}.")
    mailbox, stop, lock = Mailbox[Pixels](), threading.Event(), _camera_locks[number]

    def capture_loop() -> None:
        try:
            with lock, releasing(_open_camera(number)) as capture:
                while not stop.is_set() and (frame := read_frame(capture)) is not None:
                    if shown:
                        shown(frame)
                    mailbox.put(frame)
            raise InputError(f"Camera {number} gives no pictures. Check that it is plugged in.")
        except Exception as error:
            mailbox.fail(error)

    thread = threading.Thread(target=capture_loop, name="camera", daemon=True)
    thread.start()
    try:
        while True:
            yield mailbox.take()
    finally:
        stop.set()
        thread.join(_RELEASE_TIMEOUT_SECONDS)


def list_cameras() -> dict[int, str]:
    """Names by number. Only Linux gives names; elsewhere the first few numbers are tried."""
    cameras = {}
    if sys.platform == "linux":
        for device in _DEVICE_NAMES.glob("video*"):
            with suppress(OSError, ValueError):
                # A camera's further nodes give metadata, not pictures.
                if int((device / "index").read_bytes()) == 0:
                    name = (device / "name").read_text("utf-8", "replace").strip()
                    cameras[int(device.name.removeprefix("video"))] = name
    else:
        for number in range(_PROBED_CAMERAS):
            with suppress(InputError), _camera_locks[number], releasing(_open_camera(number)):
                cameras[number] = f"Camera {number}"
    return dict(sorted(cameras.items()))


def _open_camera(number: int) -> "VideoCapture":
    cv2 = import_opencv_quietly()
    capture = cv2.VideoCapture(number)
    if not capture.isOpened():
        raise InputError(_why_no_camera(number))
    # Uncompressed video frames of this size come at only 10 a second over USB 2.
    capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
    capture.set(cv2.CAP_PROP_FRAME_WIDTH, _CAMERA_SIZE[0])
    capture.set(cv2.CAP_PROP_FRAME_HEIGHT, _CAMERA_SIZE[1])
    return capture


def _why_no_camera(number: int) -> str:
    device = _DEVICES / f"video{number}"
    if sys.platform != "linux":
        return (
            f"Camera {number} cannot be opened. Check that it is plugged in, that no other program "
            "is using it, and that the system's privacy settings allow it."
        )
    if not device.exists():
        cameras = ", ".join(f"{each} ({name})" for each, name in list_cameras().items())
        if cameras:
            return f"There is no camera {number}. Choose from: {cameras}."
        return "No camera was found. Plug one in, or read a photo or a video."
    if not os.access(device, os.R_OK | os.W_OK):
        return f"You have no permission to use {device}. Join its group, which is often 'video'."
    return f"Camera {number} cannot be opened. Close any other program that is using it."


def read_frame(capture: "VideoCapture") -> Pixels | None:
    import cv2

    with suppress(cv2.error):
        ok, frame = capture.read()
        if ok:
            return cv2.cvtColor(frame, cv2.COLOR_BGR2RGB).astype("uint8", copy=False)
    return None


@contextmanager
def releasing(capture: "VideoCapture") -> Iterator["VideoCapture"]:
    try:
        yield capture
    finally:
        capture.release()


def import_opencv_quietly() -> Any:
    """OpenCV, which is slow to import, with its log and FFmpeg's off unless the user set them."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")  # AV_LOG_QUIET
    import cv2

    if "OPENCV_LOG_LEVEL" not in os.environ:
        cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    return cv2
