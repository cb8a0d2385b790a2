"""The complexes that may be added as sinks, beyond the model's own."""

from collections.abc import Iterable, Iterator

from ..crn.complexes import Complex
from ..crn.system import System
from ..runtime import clock
from .problem import Problem, bits_of
from .signs import Steps, moved


def single_steps(system: System) -> list[Complex]:
    """Return the zero complex, and each source with one species more or less, as its term moves it."""
    return [Complex(), *(reaction.products for reaction in system.canonical_network().reactions)]


def up_to_degree(problem: Problem, steps: Steps, sources: Iterable[int], degree: int) -> Iterator[Complex]:
    """Yield each complex of at most this degree that one of `sources` could react to as its class's sink.

    A class has one sink, so a species that no reaction to a source moves as its term needs is the sink's to
    move, and one that no such reaction moves back must be left alone.
    """
    for i in sources:
        up, down = moved(steps[i])
        rises, falls = problem.rises[i], problem.falls[i]
        ranges = []
        for k in bits_of(problem.present[i] | rises):
            bit, n = 1 << k, int(problem.points[i].get(k, 0))
            low = n + 1 if bit & rises & ~up else 0 if bit & (falls | up) else n
            high = n - 1 if bit & falls & ~down else degree if bit & (rises | down) else n
            ranges.append((problem.species[k], low, high))
        least = {name: low for name, low, _ in ranges}
        room = [(name, high - low) for name, low, high in ranges if high > low]
        for more in _shares(room, degree - sum(least.values())):
            clock.check()
            yield Complex({name: n + more.get(name, 0) for name, n in least.items()})


def _shares(room: list[tuple[str, int]], total: int) -> Iterator[dict[str, int]]:
    """Yield every way to hand out at most `total`, with no name past its room."""
    if total >= 0:
        yield {}
    for position, (name, most) in enumerate(room if total > 0 else ()):
        for n in range(1, min(most, total) + 1):
            for rest in _shares(room[position + 1 :], total - n):
                yield {name: n, **rest}
