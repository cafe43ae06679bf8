"""One chain with all of its state."""

import numpy as np

from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver import energy
from texstudio.engines.annealing.solver.board import group_codes, inside, new_board
from texstudio.engines.annealing.solver.chain import Objective, advance, new_scratch
from texstudio.engines.annealing.solver.moves import new_moves
from texstudio.engines.annealing.solver.patches import SIDE, distribution
from texstudio.engines.annealing.solver.problem import Setting
from texstudio.engines.annealing.solver.schedule import Leg
from texstudio.engines.annealing.solver.trace import SINCE, curves_of, new_trace, note
from texstudio.engines.tasks import Curves
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.randomness import random_state

_NO_CHANGES = np.zeros(0)


class Annealer:
    def __init__(self, setting: Setting, parameters: AnnealParameters, steps: int) -> None:
        model, seed = setting.model, parameters.drawn_seed
        self._periodic = parameters.periodic
        self._distance = energy.DISTANCES[parameters.distance]
        self._targets, self._groups = distribution(model), SIDE * len(model.spacings)
        smallest = 1 if parameters.vary_block else parameters.block
        self._moves = new_moves(model, parameters.move, smallest, parameters.block, seed)
        self._key, self._scratch = int(random_state(seed, "chain")[0]) >> 2, new_scratch()
        self._steps = steps
        self.start(setting)

    def start(self, setting: Setting) -> None:
        """Afresh, from a setting with the same model."""
        self.step, self._setting = 0, setting
        self.board = new_board(setting.pixels, setting.free, setting.model, self._periodic)
        style = np.zeros(
            (len(self.board.pixels) * (setting.style is not None), len(setting.palette))
        )
        if setting.style is not None:
            inside(self.board, style)[:] = setting.style
        self._objective = Objective(np.zeros(self._groups + 1), np.ones(self._groups), style)
        self.trace = new_trace(self.board, setting.palette, self._groups + 1, self._steps)
        self._recount()
        if len(style):
            self._objective.terms[-1] = style[np.arange(len(style)), self.board.pixels].sum()

    @property
    def terms(self) -> Array:
        """Kept up to date step by step: by spacing and patch size, then the target's."""
        return self._objective.terms

    @property
    def pixels(self) -> Array:
        return inside(self.board, self.board.pixels)

    def image(self) -> Pixels:
        return self._setting.palette.take(self.pixels, axis=0)

    def density(self) -> Pixels:
        return (inside(self.board, self.trace.density) + 0.5).astype(np.uint8)

    def curves(self) -> Curves:
        return curves_of(self.trace, self._setting.style is not None)

    def advance(self, leg: Leg, until: int, changes: Array = _NO_CHANGES) -> None:
        """`changes` gets each step's change in energy, for as many as it holds."""
        self._objective.weights[:] = np.arange(self._groups) % SIDE < leg.largest_patch
        if self.step == 0:
            note(self.trace, 0, leg.hot, self.terms)
        first = self.step
        while self.step < until:
            state = self.board, self._histograms, self._moves, self._objective, self._scratch
            span = self.step, until, leg.cooling, changes[self.step - first :]
            self.step = advance(*state, self.trace, self._key, *span)
            if self.step < until:
                self._recount()

    def close(self, temperature: float) -> None:
        """End the curves at the present step."""
        if self.trace.state[SINCE] < self.step:
            note(self.trace, self.step, temperature, self.terms)

    def _recount(self) -> None:
        """Also forgets the bins of patches that have gone, of which L2 collects many."""
        codes = [group_codes(self.board, group) for group in range(self._groups)]
        patches, bits = np.array([len(each) for each in codes]), self.board.bits
        self._histograms = energy.new_histograms(*self._targets, patches, bits, self._distance)
        for group, each in enumerate(codes):
            energy.count(self._histograms, group, each)
        energy.total(self._histograms, self.terms)
