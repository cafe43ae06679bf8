"""The simulated annealing solver: one Metropolis chain with all of its state."""

import numpy as np

from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver import energy
from texstudio.engines.annealing.solver.board import (
    group_codes,
    leave_out,
    new_board,
    without_padding,
)
from texstudio.engines.annealing.solver.chain import Objective, advance, new_scratch
from texstudio.engines.annealing.solver.message_term import (
    message_energy,
    new_message_term,
    reweigh,
)
from texstudio.engines.annealing.solver.moves import new_moves
from texstudio.engines.annealing.solver.patches import PATCH_SIDE, patch_distribution
from texstudio.engines.annealing.solver.problem import Problem
from texstudio.engines.annealing.solver.schedule import Phase
from texstudio.engines.annealing.solver.trace import LAST_ROW_STEP, curves_of, new_trace, record_row
from texstudio.engines.tasks import Curves
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.randomness import random_state

_NO_CHANGES = np.zeros(0)
_REWEIGHINGS, _RESTYLINGS = 200, 40
"""How often in a run a message's weight is adjusted, and a QR code's multipliers. The steps at
which that happens do not depend on the pace."""


class Solver:
    def __init__(self, problem: Problem, parameters: AnnealParameters, steps: int) -> None:
        model, seed = problem.model, parameters.drawn_seed
        self._periodic = parameters.periodic
        self._distance = energy.DISTANCES[parameters.distance]
        self._sample_distribution, self._groups = (
            patch_distribution(model),
            PATCH_SIDE * len(model.spacings),
        )
        min_side = 1 if parameters.vary_block else parameters.block
        self._moves = new_moves(model, parameters.move, min_side, parameters.block, seed)
        self._chain_seed, self._scratch = int(random_state(seed, "chain")[0]) >> 2, new_scratch()
        self._steps = steps
        self.start(problem)

    def start(self, problem: Problem) -> None:
        """Restart at step 0, from a problem with the same model."""
        self.step, self._problem = 0, problem
        self.board = new_board(problem.pixels, problem.free, problem.model, self._periodic)
        if problem.clear is not None:
            leave_out(self.board, problem.clear, self._periodic)
        style = np.zeros(
            (len(self.board.pixels) * (problem.style is not None), len(problem.palette))
        )
        message = new_message_term(
            problem.watermark, problem.pixels, problem.free, self._periodic, self.board.padding
        )
        terms = np.zeros(self._groups + 1 + bool(problem.watermark))
        self._objective = Objective(terms, np.ones(self._groups), style, message)
        self.trace = new_trace(self.board, problem.palette, len(terms), self._steps)
        self._recount()
        if problem.style is not None:
            self._set_style(problem.style)
        if problem.watermark:
            terms[-1] = message_energy(message)

    @property
    def terms(self) -> Array:
        """The energy's terms, kept up to date: by spacing and patch size, then the target's, and
        then any message's."""
        return self._objective.terms

    @property
    def energy(self) -> float:
        """The pattern's own energy, which leaves out a message's term."""
        return float(self.terms[: self._groups + 1].sum())

    @property
    def pixels(self) -> Array:
        return without_padding(self.board, self.board.pixels)

    def image(self) -> Pixels:
        return self._problem.palette.take(self.pixels, axis=0)

    def density(self) -> Pixels:
        """The exponentially smoothed image: the article's average density of states."""
        return (without_padding(self.board, self.trace.density) + 0.5).astype(np.uint8)

    def curves(self) -> Curves:
        return curves_of(self.trace, self._groups, self._problem.style is not None)

    def advance(self, phase: Phase, until: int, changes: Array = _NO_CHANGES) -> None:
        """Run up to step `until`. `changes` gets as many steps' changes in energy as it holds."""
        self._objective.weights[:] = np.arange(self._groups) % PATCH_SIDE < phase.largest_patch
        if self.step == 0:
            record_row(self.trace, 0, phase.t_initial, self.terms)
        first, restyle = self.step, self._problem.restyle
        while self.step < until:
            state = self.board, self._histograms, self._moves, self._objective, self._scratch
            updates = _RESTYLINGS if restyle else _REWEIGHINGS * bool(self._problem.watermark)
            interval = self._steps // updates + 1 if updates else until + 1
            pause = min(until, (self.step // interval + 1) * interval)
            span = self.step, pause, phase.cooling, changes[self.step - first :]
            self.step = advance(*state, self.trace, self._chain_seed, *span)
            if self.step < pause:
                self._recount()
            elif self.step % interval == 0 and restyle:
                self._set_style(restyle(self.image()))
            elif self.step % interval == 0:
                patch_energy = float(self.terms[: self._groups].sum())
                reweigh(self._objective.message, min(self.step / self._steps, 1), patch_energy)
                self.terms[-1] = message_energy(self._objective.message)

    def finish_trace(self, temperature: float) -> None:
        """End the curves at the present step."""
        if self.trace.state[LAST_ROW_STEP] < self.step:
            record_row(self.trace, self.step, temperature, self.terms)

    def _set_style(self, costs: Array) -> None:
        style = self._objective.style
        without_padding(self.board, style)[:] = costs
        self.terms[self._groups] = style[np.arange(len(style)), self.board.pixels].sum()

    def _recount(self) -> None:
        """Rebuild the histograms. This drops the bins of vanished patches, of which L2 has many."""
        codes = [group_codes(self.board, group) for group in range(self._groups)]
        patches, bits = np.array([len(each) for each in codes]), self.board.bits
        self._histograms = energy.new_histograms(
            *self._sample_distribution, patches, bits, self._distance
        )
        for group, each in enumerate(codes):
            energy.count_patches(self._histograms, group, each)
        energy.compute_distances(self._histograms, self.terms)
