"""Every engine's declared actions and views work in the window, a toy fifth engine's too."""

import numpy as np

from texstudio.engines.declarations import Action, ChoiceComparison, DotOverlay, Nudge, SecondView
from texstudio.gui.actions import action_key, declared_actions
from texstudio.gui.create.choices_dialog import ChoicesDialog
from texstudio.gui.pictures import from_qimage


def keys_of(engine, kind):
    return [action_key(engine, each) for each in engine.actions if isinstance(each, kind)]


def shown(user):
    return from_qimage(user.viewer.canvas.grab().toImage())


def test_the_window_offers_what_an_engine_declares(engine, user):
    user.switch_to(engine.title)
    user.create.panel.fields["size"].set_value((48, 48))
    plain = user.finished()
    assert plain.engine is engine and "Seed: 3" in user.viewer.status.toolTip()
    for owner, _, action in declared_actions(user.window.commands, Action):
        assert action.isVisible() == (owner is engine)

    for key in keys_of(engine, ChoiceComparison):
        user.press(key)
        dialog = user.create.findChild(ChoicesDialog)
        user.wait(lambda dialog=dialog: dialog.results.keys() == dialog.buttons.keys())
        dialog.reject()

    for count in (1, 2):
        user.press("step")
        user.wait(lambda count=count: len(user.viewer.history.frames) == count)
    for key in keys_of(engine, SecondView):
        first = shown(user)
        user.press(key)
        assert user.viewer.in_second_view and not np.array_equal(shown(user), first)
        user.press(key)
    for key in keys_of(engine, Nudge):
        user.press(key)
    user.viewer.speed.setCurrentText("Instant")
    user.press("run")
    same = np.array_equal(user.finished().result.image, plain.result.image)
    assert same == (not keys_of(engine, Nudge))

    if engine.carrier:
        user.create.panel.fields["size"].set_value(None)
        user.create.message.text.setPlainText("Conforms")
        assert user.finished().message.data == b"Conforms"
    for key in keys_of(engine, DotOverlay):
        bare = shown(user)
        user.press(key)
        assert not np.array_equal(shown(user), bare)
