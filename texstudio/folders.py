"""Where the app's own files and the user's files live."""

import os
from pathlib import Path

import platformdirs

APP_ID = "texture-studio"
PACKAGE = Path(__file__).resolve().parent


def _home_override() -> Path | None:
    home = os.environ.get("TEXTURE_STUDIO_HOME")
    return Path(home).expanduser() if home else None


def library_folder() -> Path:
    return _home_override() or platformdirs.user_data_path(APP_ID, appauthor=False)


def settings_folder() -> Path:
    return _home_override() or platformdirs.user_config_path(APP_ID, appauthor=False)


def cache_folder() -> Path:
    """Compiled kernels do not depend on the library, so TEXTURE_STUDIO_HOME does not move them."""
    return platformdirs.user_cache_path(APP_ID, appauthor=False)


def bundled(name: str) -> Path:
    """`resources` or `tilesets`: inside the package in a wheel, beside it in a checkout."""
    installed = PACKAGE / "bundled" / name
    return installed if installed.is_dir() else PACKAGE.parent / name
