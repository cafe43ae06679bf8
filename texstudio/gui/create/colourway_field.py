"""The Colourway row: a drop-down of the set's colourways, and a button to edit them."""

from texstudio.engines.parameters import Control
from texstudio.gui.create.fields import Field
from texstudio.tileset.colourways import Colourway


class ColourwayField(Field):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self._value: Colourway | None = None

    def value(self) -> Colourway | None:
        return self._value

    def set_value(self, value: Colourway | None) -> None:
        self._value = value
