import pytest

import start


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What start.py would run, with a set-up that always works."""
    ran = []

    def succeeds(*command):
        ran.append(" ".join(map(str, command)))
        start.venv_python().parent.mkdir(parents=True, exist_ok=True)
        start.venv_python().touch()
        return True

    (tmp_path / "constraints.txt").write_text("numpy==2")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(start, "VENV", tmp_path / "venv")
    monkeypatch.setattr(start, "CONSTRAINTS", tmp_path / "constraints.txt")
    monkeypatch.setattr(start, "succeeds", succeeds)
    monkeypatch.setattr(start, "missing_libraries", list)
    return ran


def installs(commands):
    return sum("pip install" in command for command in commands)


def test_nothing_is_installed_twice_until_the_pins_change(commands):
    assert start.prepare(["test", "-q"]) == ["-m", "pytest", "-q"]
    start.prepare(["test"])
    assert start.prepare(["inspect", "Ribbons"])[-3:] == ["texstudio", "inspect", "Ribbons"]
    assert installs(commands) == 1
    start.CONSTRAINTS.write_text("numpy==3")
    start.prepare(["demo"])
    assert installs(commands) == 2


def test_without_a_display_it_says_so_and_runs_the_demo(commands, monkeypatch, capsys):
    monkeypatch.setattr(start, "has_display", lambda: False)
    assert start.prepare([])[-1] == "demo"
    printed = capsys.readouterr()
    assert "no display" in printed.err
    assert not printed.out


def test_libraries_are_installed_by_root_and_named_to_others(commands, monkeypatch):
    monkeypatch.setattr(start, "missing_libraries", lambda: ["libEGL.so.1", "libxcb-cursor.so.0"])
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(start.SetupError, match="sudo apt-get install libegl1 libxcb-cursor0"):
        start.prepare([])
    start.prepare(["demo"])
    assert not any("apt-get" in command for command in commands)
    monkeypatch.setattr(start.os, "geteuid", lambda: 0)
    start.prepare([])
    assert commands[-1] == "apt-get install -y -qq libegl1 libxcb-cursor0"


def test_an_old_python_is_told_so(commands, monkeypatch):
    monkeypatch.setattr(start, "MIN_PYTHON", (99, 0))
    with pytest.raises(start.SetupError, match=r"3\.11 or later"):
        start.prepare([])
