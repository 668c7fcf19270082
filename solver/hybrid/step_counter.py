"""How much of a search is spent."""

from solver.hybrid.step_budget import total_steps
from solver.job.parameters import Parameters
from solver.search.context import Context


class StepCounter:
    """With a time limit the clock decides, unless the search is a part of another and was given its own `steps`."""

    def __init__(self, context: Context, parameters: Parameters, steps: float | None) -> None:
        self._context, self._seconds = context, context.seconds_left()
        self._goes_by_clock = context.is_timed and steps is None
        self.total = steps or total_steps(self._seconds, parameters, context.net.kind)
        self.made = 0

    @property
    def share_spent(self) -> float:
        if self._goes_by_clock:
            return 1 - self._context.seconds_left() / max(self._seconds, 1e-9)
        return self.made / self.total

    @property
    def is_over(self) -> bool:
        return self._context.has_all_score or self._context.must_stop or self.share_spent >= 1
