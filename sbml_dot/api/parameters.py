"""What holds for all values of a model's parameters."""

from ..counting.census import Census
from ..counting.parameters.verdict import AllParameters
from ..equations.model import Model


def all_parameters(model: Model, census: Census | None = None, *, search: bool = False, seed: int = 0) -> AllParameters:
    """Return what the census of the positive states shows."""
    return AllParameters("several" if census and (census.at_least > 1 or census.families) else "open")
