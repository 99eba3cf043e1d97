"""The game for a policy of any shape, or with more than the mean of the arrivals fixed."""

from dataclasses import dataclass

from ehlib.control.game.large import LargeGame
from ehlib.control.game.moments import Moments
from ehlib.model.checks import Array


@dataclass(frozen=True, eq=False)
class GeneralGame(LargeGame):
    """The adversary must keep to `moments`, but may also aim an arrival at any of our levels, such as a kink."""

    moments: Moments

    def worst_laws(self, kept: Array, relative_value: Array) -> tuple[Array, Array, Array]:
        from ehlib.control.game import simplex  # Numba is loaded only now

        offered = self.moments.arrivals(cells=self.theirs.size // 2)
        return simplex.worst_laws(self.moments, offered, self.ours, self.theirs, kept, relative_value)
