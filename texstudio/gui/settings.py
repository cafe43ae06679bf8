"""The settings that the window keeps between launches. They never hold a message or a password."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from texstudio.folders import settings_folder

_MAX_RECENT_FILES = 8


class Settings(QSettings):
    """Every getter falls back to an empty value, so a damaged file cannot stop the window."""

    def __init__(self) -> None:
        super().__init__(str(settings_folder() / "settings.ini"), QSettings.Format.IniFormat)

    def text(self, key: str) -> str:
        value = self.value(key)
        return value if isinstance(value, str) else ""

    def layout(self, key: str) -> QByteArray:
        value = self.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def recent_files(self) -> list[Path]:
        names = (self.text(f"recent/{number}") for number in range(_MAX_RECENT_FILES))
        return [Path(name) for name in names if name]

    def remember_file(self, path: Path) -> None:
        files = list(dict.fromkeys([path.absolute(), *self.recent_files()]))
        for number, file in enumerate(files[:_MAX_RECENT_FILES]):
            self.setValue(f"recent/{number}", str(file))
