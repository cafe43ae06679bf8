"""A program that was written against a release works in every later one."""

from unittest import mock

import pytest

import texstudio
from tests.release.command_line import describe_answers, describe_flags, run
from tests.release.compatibility import lost_flags, lost_signatures, lost_types, lost_values
from tests.release.inputs import working_in
from tests.release.python_api import describe_api
from tests.release.recorded import RELEASES, every_release, recorded


@pytest.fixture(autouse=True)
def scratch(tmp_path):
    with working_in(tmp_path):
        yield


NOW_ACCEPTED = {"batch gaps.csv -o stuck --json -- anneal spots.png"}
"""Commands that a release refused for want of a feature. They may now print results."""


def test_the_first_release_is_on_record():
    assert "2840eab" in [release.name for release in RELEASES]


@every_release
def test_the_api_offers_all_that_it_did(release):
    then = recorded(release, "api")
    # A class that has been exported since is still outlined member by member, as it was then.
    exported = [
        name
        for name in texstudio.__all__
        if name in then["signatures"] or f"{name} is a" in then["values"]
    ]
    with mock.patch.object(texstudio, "__all__", exported):
        now = describe_api()
    lost = [
        *lost_signatures(then["signatures"], now["signatures"]),
        *lost_types(then["types"], now["types"]),
        *lost_values(then["values"], now["values"]),
    ]
    assert not lost, "\n".join(lost)


@every_release
def test_every_command_takes_the_flags_that_it_did(release):
    lost = list(lost_flags(recorded(release, "flags"), describe_flags()))
    assert not lost, "\n".join(lost)


@every_release
def test_commands_give_the_same_exit_codes_files_and_json(release):
    then = recorded(release, "answers")
    lost = [
        f"{line}: {loss}"
        for line, now in describe_answers(then).items()
        for compare, part in ((lost_values, "values"), (lost_types, "types"))
        for loss in compare(then[line][part], now[part])
        if not (line in NOW_ACCEPTED and loss.startswith("/json was []"))
    ]
    assert not lost, "\n".join(lost)


def test_an_interrupted_command_exits_with_130():
    stdin = mock.Mock(**{"buffer.read.side_effect": KeyboardInterrupt})
    assert run("tiles Ribbons --message-file - -o out.png", stdin) == (130, "")
