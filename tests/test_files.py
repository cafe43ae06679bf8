import errno
import os

import pytest

from texstudio import InputError
from texstudio.files import safe_stem, write_file
from texstudio.jit import source_key


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_save_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, failure, raised):
    def fail(_):
        raise failure

    write_file(tmp_path / "f", b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_file(tmp_path / "f", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("f", b"old")]


def test_a_stem_has_only_letters_that_paths_can_hold(monkeypatch):
    assert safe_stem("Zoë") == "Zoë"
    monkeypatch.setattr("sys.getfilesystemencoding", lambda: "ascii")
    assert safe_stem("Zoë") == "Zo_"


def test_saving_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(mode=0o600)
    link.symlink_to(real)
    write_file(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o600,
    )


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="absent does not exist"):
        write_file(tmp_path / "absent" / "f", b"")


@pytest.mark.parametrize(("name", "stem"), [("../a/b", "___a_b"), ("NUL", "NUL_"), ("é 1", "é 1")])
def test_names_become_harmless_stems(name, stem):
    assert safe_stem(name) == stem


def test_the_kernel_cache_notices_an_edit_to_an_indirect_import(tmp_path):
    (tmp_path / "top.py").write_text("from texstudio.middle import (\n    f,\n)\n")
    (tmp_path / "middle.py").write_text("from texstudio import leaf\n")
    keys = []
    for name, text in (("leaf", "N = 1"), ("unrelated", "N = 2"), ("leaf", "N = 3")):
        (tmp_path / f"{name}.py").write_text(text)
        keys.append(source_key(tmp_path / "top.py", tmp_path))
    assert keys[0] == keys[1] != keys[2]


def test_a_read_only_folder_leaves_the_old_file(tmp_path):
    write_file(tmp_path / "f", b"old")
    tmp_path.chmod(0o500)
    try:
        if os.access(tmp_path, os.W_OK):
            pytest.skip("this user may write anywhere")
        with pytest.raises(InputError, match="Permission denied"):
            write_file(tmp_path / "f", b"new")
    finally:
        tmp_path.chmod(0o700)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("f", b"old")]
