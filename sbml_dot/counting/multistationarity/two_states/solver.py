"""z3, given text and a fixed amount of work, where the clock and Ctrl-C can stop it."""

import threading
import time
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ....runtime import clock

_POLL_SECONDS = 0.02
_OPTIONS = ("arith.solver", 2, "relevancy", 0)
# z3 does not charge for the length of its fractions, so time ends the rare search whose units are this slow.
_SECONDS_PER_UNIT = 4e-6


class SmtSolver:
    """One question of linear real arithmetic after another. They share an effort, in z3's own units of work.

    Each instance has a context of its own, so threads do not meet, and an answer does not depend on earlier ones.
    """

    def __init__(self, effort: int) -> None:
        import z3

        self.effort = effort
        self._context = z3.Context()
        self._solver: Any = None
        self._spent = 0

    def restart(self) -> None:
        """Forget all that was added."""
        import z3

        self._solver = z3.SimpleSolver(ctx=self._context)
        # z3's own handler of Ctrl-C is global, and would hide the signal from Python.
        self._solver.set("ctrl_c", False, *_OPTIONS)

    def add(self, commands: Iterable[str]) -> None:
        """Add declarations and assertions in SMT-LIB."""
        self._solver.from_string("".join(commands))

    def satisfiable(self) -> bool | None:
        """Tell whether the assertions can hold; None once the effort is spent."""
        if self._spent >= self.effort:
            return None
        self._solver.set("rlimit", self.effort - self._spent)
        answer = str(self._interruptible_check())
        self._spent = self._solver.statistics().get_key_value("rlimit count")
        return {"sat": True, "unsat": False}.get(answer)

    def values(self, names: Iterable[str]) -> list[Fraction]:
        """Return the values of real constants in the solution just found."""
        import z3

        model = self._solver.model()
        return [Fraction(model.eval(z3.Real(name, self._context), True).as_string()) for name in names]

    def _interruptible_check(self) -> object:
        answers: list[object] = []
        done = threading.Event()

        def work() -> None:
            try:
                answers.append(self._solver.check())
            except Exception as error:
                # As when memory runs out. That proves nothing, like any answer but "unsat".
                answers.append(error)
            finally:
                done.set()

        worker = threading.Thread(target=work, daemon=True)
        end = time.monotonic() + 0.2 + (self.effort - self._spent) * _SECONDS_PER_UNIT
        worker.start()
        try:
            while not done.wait(_POLL_SECONDS) and time.monotonic() < end:
                clock.check()
        finally:
            # Again and again, since z3 forgets an interrupt that comes before it has begun.
            while not done.is_set():
                self._context.interrupt()
                done.wait(_POLL_SECONDS)
            worker.join()
        return answers[0]
