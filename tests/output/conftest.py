import shutil

import pytest

from tests.output.renderers import CMYK_PROFILE
from texstudio.output.profiles import Profile


@pytest.fixture
def profile():
    if not (CMYK_PROFILE.exists() and shutil.which("gs")):
        pytest.skip("needs ghostscript and libgs-common")
    return Profile.load(CMYK_PROFILE)
