"""What every engine must do. The `engine` fixture gives the registry's, and then a toy fifth."""

import dataclasses
import json

import numpy as np
import pytest

import texstudio
from texstudio.__main__ import main
from texstudio.api import parameters_for
from texstudio.engines.declarations import (
    COMMON_FIGURES,
    ChoiceComparison,
    DotOverlay,
    Nudge,
    SecondView,
)
from texstudio.engines.history import DrawnFrame
from texstudio.engines.parameters import controls_of
from texstudio.engines.tasks import FULL_SPEED, Pace, finish
from texstudio.folders import bundled
from texstudio.message.envelope import Message

SIZE = (32, 32)


def small(engine, size=SIZE):
    return parameters_for(engine, engine.sources.names()[0], {"size": size, "seed": 5})


def declared(engine, kind):
    return [each for each in engine.actions if isinstance(each, kind)]


def watched(engine, parameters, pace, message=None):
    frames = []
    task = engine.run(parameters, message, pace)
    return finish(task, lambda frame: frames.append(DrawnFrame.of(frame))), frames


def test_its_declarations_are_usable(engine):
    controls = controls_of(engine.parameters)
    assert engine.title and engine.summary and engine.credit and {"seed", "size"} <= controls.keys()
    assert len({each.name for each in engine.actions}) == len(engine.actions)
    assert len(declared(engine, SecondView)) <= 1
    for each in engine.actions:
        assert not each.icon or (bundled("resources") / "icons" / f"{each.icon}.svg").is_file()
    for each in declared(engine, ChoiceComparison):
        assert len(controls[each.setting].choices) > 1 and each.overrides.keys() <= controls.keys()
    assert engine.carrier is None or engine.carrier.overrides.keys() <= controls.keys()


def test_a_run_shows_what_is_declared_and_does_not_depend_on_its_pace(engine):
    slow, frames = watched(engine, small(engine), Pace(steps=20))
    assert np.array_equal(slow.image, finish(engine.run(small(engine))).image)
    shown = [frame for frame in frames if frame.picture is not None]
    assert len(shown) > 1 and all(0 <= frame.progress <= 1 for frame in frames)
    assert any(frame.second is not None for frame in shown) == bool(declared(engine, SecondView))
    curves = {name for frame in frames for name in (*frame.values, *(frame.curves or ()))}
    assert {name.partition(": ")[0] for name in curves} == {each.title for each in engine.charts}
    assert {"seed", "size", "seconds"} <= slow.figures.keys()
    assert len(engine.describe_figures(slow)) == len(slow.figures)
    assert slow.writers.keys() == engine.output_formats.keys()


def test_each_nudge_changes_the_texture_and_says_so(engine):
    plain = finish(engine.run(small(engine)))
    assert plain.repeatable
    for nudge in declared(engine, Nudge):
        pace = Pace(steps=1)
        task = engine.run(small(engine), None, pace)
        next(frame for frame in task if frame.step)
        pace.nudges.append(nudge.name)
        pace.steps = FULL_SPEED
        nudged = finish(task)
        assert not (nudged.repeatable or pace.nudges or np.array_equal(nudged.image, plain.image))


def test_nothing_is_stored_until_it_is_saved_and_then_it_replays(engine, home, tmp_path):
    made = finish(engine.run(dataclasses.replace(small(engine), seed=None)))
    assert not any(home.iterdir())
    assert made.save(tmp_path / "t.png") == ()
    assert any(home.iterdir())
    again = texstudio.replay(tmp_path / "t.png")
    assert np.array_equal(again.image, made.image) and again.recipe == made.recipe


def test_a_message_reads_back_and_replays_or_is_refused(engine, tmp_path):
    message = Message.of("Conforms", "key")
    if engine.carrier is None:
        with pytest.raises(texstudio.InputError, match="cannot carry a message"):
            engine.run(small(engine), message)
        return
    made = finish(engine.run(small(engine, None), message))
    keys = {each.key for each in (*COMMON_FIGURES, *engine.figures)}
    assert "capacity_bytes" in made.figures and made.figures.keys() <= keys
    assert made.printable == engine.carrier.printable
    assert (made.dots is not None) == bool(declared(engine, DotOverlay))
    made.save(tmp_path / "t.png")
    reading = texstudio.decode(tmp_path / "t.png", password="key")
    assert (reading.text, reading.engine) == ("Conforms", engine.name)
    assert np.array_equal(texstudio.replay(tmp_path / "t.png", password="key").image, made.image)


def test_it_has_a_command(engine, tmp_path, capsys):
    words = [engine.name, engine.sources.names()[0], "--size", "32x32", "--seed", "5", "--json"]
    assert main([*words, "-o", str(tmp_path / "t.png")]) == 0
    made = finish(engine.run(small(engine)))
    assert json.loads(capsys.readouterr().out).keys() == {"output", *made.figures}
    assert np.array_equal(texstudio.load_image(tmp_path / "t.png"), made.image)
