from itertools import islice

import pytest

from tests.fuzzing import TARGETS, trials
from texstudio import StudioError


@pytest.mark.slow
@pytest.mark.parametrize("name", TARGETS)
def test_a_mutated_file_gives_a_result_or_a_clear_error(name, tmp_path):
    for data, error in islice(trials(name, tmp_path), 200):
        assert error is None or isinstance(error, StudioError), data
