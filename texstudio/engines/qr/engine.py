"""What the engines that can form a QR code share. Kernels are imported only when there is work."""

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from texstudio.engines.contract import Engine, P
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task, finish
from texstudio.errors import InputError
from texstudio.imaging.pixels import Size
from texstudio.message.envelope import Message

if TYPE_CHECKING:
    from texstudio.engines.qr.maker import CodeMaker

RecipeAt = Callable[[Size], Recipe]


class QrEngine(Engine[P]):
    """An engine whose parameters have `qr`, `safety`, `surround` and `keep_clear`."""

    @abstractmethod
    def synthesize_pattern(
        self, parameters: P, message: Message | None, pace: Pace, recipe_at: RecipeAt
    ) -> Task[Result]:
        """Make a texture that is no QR code."""

    @abstractmethod
    def code_maker(self, parameters: P, recipe_at: RecipeAt) -> "CodeMaker[Any]": ...

    def synthesize(self, parameters: P, message: Message | None, pace: Pace) -> Task[Result]:
        recipe_at = self.recipe_by_size(parameters)
        if not vars(parameters)["qr"]:
            return (yield from self.synthesize_pattern(parameters, message, pace, recipe_at))
        from texstudio.engines.qr.synthesis import synthesize_qr

        maker = self.code_maker(parameters, recipe_at)
        return (yield from synthesize_qr(maker, message, pace, recipe_at))

    def code_side(self, parameters: P, clear_share: float = 0.0) -> int:
        from texstudio.engines.qr.fitting import Fitter

        if not vars(parameters)["qr"]:
            raise InputError("There is no text for a QR code. Type one.")
        maker = self.code_maker(parameters, self.recipe_by_size(parameters))
        return Fitter(maker, finish(maker.module_sizes(None))).side(max(clear_share, 0))
