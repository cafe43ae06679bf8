import io
import subprocess
import sys
import threading

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.footage import PLACE, Camera, blank, held_upright, plug_in, showing, write_video
from tests.support import shipped_tileset
from texstudio.engines.tasks import Frame, finish
from texstudio.imaging import capture
from texstudio.imaging.capture import camera_frames
from texstudio.imaging.mailbox import Mailbox
from texstudio.imaging.media import sniff_kind
from texstudio.imaging.video import Video
from texstudio.reading import video_frames as frames_module
from texstudio.reading.decode import Reading
from texstudio.reading.live import LiveState
from texstudio.reading.video_frames import read_video_frames


def decode(source, **options):
    return texstudio.decode(source, tileset=shipped_tileset(), **options)


@pytest.fixture
def clip(tmp_path):
    return write_video(tmp_path / "clip.mp4", [blank(), showing("film"), showing("later")])


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "mp4v"), ("a.mov", "mp4v"), ("a.mkv", "FFV1"), ("a.avi", "MJPG")]
)
def test_every_frame_comes_in_order_and_in_rgb(tmp_path, name, codec):
    colours = [(20 * k, 128, 200) for k in range(10)]
    frames = [np.full((48, 64, 3), colour, np.uint8) for colour in colours]
    video = Video(write_video(tmp_path / name, frames, codec))
    assert np.allclose([frame[9, 9] for frame in video.frames()], colours, atol=8)
    assert video.progress == 1


def test_a_video_reads_as_far_as_its_first_message(clip):
    for source in (clip, clip.read_bytes()):
        found = []
        reading = decode(source, found=found.append)
        assert [reading.text] == [each.text for each in found] == ["film"]
        assert np.allclose(reading.corners, PLACE, atol=4)


def test_a_video_without_a_message_or_its_password(tmp_path):
    reading = decode(write_video(tmp_path / "none.mp4", [blank()] * 2))
    assert reading.status == "none" and reading.reason
    locked = write_video(tmp_path / "locked.mp4", [showing("a", "key"), blank()])
    assert decode(locked).status == "password"
    assert decode(locked, password="key").text == "a"


def test_a_phone_held_upright_gives_upright_frames(tmp_path):
    frame = blank()
    frame[:100, :100] = 0
    (turned,) = Video(held_upright(write_video(tmp_path / "a.mp4", [frame]).read_bytes())).frames()
    assert turned.shape == (640, 480, 3) and turned[50, -50].max() < 30


@pytest.mark.skipif(sys.platform == "win32", reason="its file names have no colons")
@pytest.mark.parametrize("name", ["%d.png", "concat:1.png", "pipe:0", "a ! b", "caf\udce9.mp4"])
def test_a_name_is_only_a_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(blank()).save("1.png")
    write_video(tmp_path / "a.mp4", [blank(0)] * 2).rename(name)
    assert [frame.max() < 30 for frame in Video(name).frames()] == [True, True]


@pytest.mark.parametrize(
    "playlist",
    [
        "ffconcat version 1.0\nfile clip.mp4\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nclip.mp4\n#EXT-X-ENDLIST\n",
        "\0\0\0\x10ftypisom\0\0\0\0\nffconcat version 1.0\nfile clip.mp4\n",
    ],
)
def test_a_playlist_is_not_followed(clip, monkeypatch, playlist):
    monkeypatch.chdir(clip.parent)
    (clip.parent / "list.mp4").write_text(playlist)
    reading = decode("list.mp4")
    assert reading.status == "error" and "MP4" in reading.reason


@pytest.mark.parametrize("kind", ["HEIF", "AVIF"])
def test_photos_in_the_same_container_are_images(kind):
    file = io.BytesIO()
    Image.new("RGB", (64, 64)).save(file, kind)
    assert file.getvalue()[4:8] == b"ftyp" and sniff_kind(file.getvalue()) == "image"


def test_frames_over_the_limit_and_corners_are_refused(clip, monkeypatch):
    assert "Corners are for images" in decode(clip, corners=PLACE).reason
    monkeypatch.setattr("texstudio.imaging.video.MAX_FRAME_PIXELS", 1000)
    assert "larger than 8K" in decode(clip).reason


def test_a_damaged_video_gets_our_words_alone(clip):
    clip.write_bytes(clip.read_bytes()[:5000])
    command = [sys.executable, "-m", "texstudio", "decode", str(clip), "--tileset", "Ribbons"]
    done = subprocess.run(command, capture_output=True, text=True)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (2, "") and "damaged" in line


def test_one_reader_sees_every_frame_and_the_nearest_miss_is_reported(monkeypatch):
    class Reader:
        def __init__(self, *_, **__):
            self.shares = iter([0.1, 0.7, 0.0])

        def read_video_frame(self, frame):
            yield Frame("Looking")
            share = next(self.shares)
            return LiveState(Reading("none", reason=f"at {share}"), (), share)

        def conclude(self):
            yield Frame("Looking")

    monkeypatch.setattr(frames_module, "LiveReader", Reader)
    seen, frames = [], (frame for frame in (blank(1), None, blank(2), blank(3)))
    reading = finish(read_video_frames(None, frames, on_state=seen.append))
    assert [each.progress for each in seen] == [0.1, 0.7, 0.0]
    assert (reading.reason, reading.image.max()) == ("at 0.7", 2)


def test_a_mailbox_keeps_the_newest_and_then_fails():
    mailbox = Mailbox()
    assert mailbox.take() is None
    for item in range(3):
        mailbox.put(item)
    mailbox.fail(EOFError())
    assert mailbox.take() == 2
    with pytest.raises(EOFError):
        mailbox.take()


def test_a_camera_gives_its_newest_frame_and_shows_them_all(monkeypatch):
    camera, last_shown = Camera(blank(0)), threading.Event()
    plug_in(monkeypatch, camera)

    def shown(frame):
        if frame.max() == 9:
            last_shown.set()
        camera.scene = blank(min(9, camera.filmed))

    frames = camera_frames(0, shown)
    next(frames)
    last_shown.wait()
    assert next(frame for frame in frames if frame is not None).max() >= 8
    frames.close()
    assert camera.released.is_set()


def test_a_camera_is_read_and_released(monkeypatch):
    cameras = Camera(blank()), Camera(showing("live")), Camera(None)
    plug_in(monkeypatch, *cameras)
    assert texstudio.decode_camera(0, tileset=shipped_tileset(), timeout=0).status == "none"
    assert texstudio.decode_camera(1, tileset=shipped_tileset()).text == "live"
    assert "gives no pictures" in texstudio.decode_camera(2, tileset=shipped_tileset()).reason
    assert all(camera.released.is_set() for camera in cameras)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the causes apart")
def test_a_camera_that_does_not_open_says_why(tmp_path, monkeypatch):
    def reason(number):
        reading = texstudio.decode_camera(number, tileset=shipped_tileset())
        assert reading.status == "error"
        return reading.reason

    list_cameras = capture.list_cameras
    plug_in(monkeypatch)
    monkeypatch.setattr(capture, "list_cameras", list_cameras)
    monkeypatch.setattr(capture, "_DEVICES", tmp_path)
    monkeypatch.setattr(capture, "_DEVICE_NAMES", tmp_path)
    assert "No camera was found" in reason(0)
    assert "from 0 to 99" in reason(200)
    for number, index in ((2, 0), (3, 1)):
        (tmp_path / f"video{number}").mkdir()
        (tmp_path / f"video{number}" / "index").write_text(f"{index}\n")
        (tmp_path / f"video{number}" / "name").write_text("Desk\n")
    assert reason(0).endswith("Choose from: 2 (Desk).")
    assert "other program" in reason(2)
    monkeypatch.setattr(capture.os, "access", lambda *_: False)
    assert "no permission" in reason(2)


def test_a_video_that_points_before_its_start_is_an_error(tmp_path):
    whole = write_video(tmp_path / "a.mp4", [blank()]).read_bytes()
    offset = whole.index(b"stco") + 12
    (tmp_path / "b.mp4").write_bytes(whole[:offset] + b"\xff" * 4 + whole[offset + 4 :])
    assert "damaged" in decode(tmp_path / "b.mp4").reason
