"""What the engines that can form a QR code share. Kernels are imported only when there is work."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from texstudio.engines.contract import CodeGrid, Engine, P
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.imaging.pixels import Size
from texstudio.message.envelope import Message

if TYPE_CHECKING:
    from texstudio.engines.qr.maker import CodeMaker

RecipeAt = Callable[[Size], Recipe]


class QrEngine(Engine[P]):
    """An engine whose parameters have `qr`, `safety`, `surround`, `overhang` and `keep_clear`."""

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

    def code_grid(self, parameters: P, aspect: float) -> Task[CodeGrid]:
        from texstudio.engines.qr.fitting import Fitter
        from texstudio.engines.qr.page_grid import page_grid

        uncut = replace(parameters, **dict[str, Any](size=None, overhang=0))
        maker = self.code_maker(uncut, self.recipe_by_size(uncut))
        yield from maker.warm_up()
        return page_grid((yield from Fitter.of(maker)), aspect)
