"""Convert a model to a Deficiency One network, or count its steady states, with proof.

Only the names in `__all__` are public. They load on first use, so that `sbml-dot --help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import (
    InputError,
    InternalError,
    MissingExtraError,
    OptionError,
    OutputError,
    SbmlDotError,
    TimeLimitError,
    UnsupportedError,
)
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .api.convert.analysis import Analysis, analyze
    from .api.convert.pipeline import convert
    from .api.convert.result import Result
    from .api.convert.verification import Verification, verify
    from .api.count.pipeline import steady_states
    from .api.count.result import SteadyStates
    from .api.sources import from_matrices, from_odes, from_reactions, read
    from .batches.records import Records, load
    from .batches.run import batch
    from .equations.model import Model

__all__ = [
    "Analysis",
    "InputError",
    "InternalError",
    "MissingExtraError",
    "Model",
    "OptionError",
    "OutputError",
    "Records",
    "Result",
    "SbmlDotError",
    "SteadyStates",
    "TimeLimitError",
    "UnsupportedError",
    "Verification",
    "__version__",
    "analyze",
    "batch",
    "convert",
    "from_matrices",
    "from_odes",
    "from_reactions",
    "load",
    "read",
    "steady_states",
    "verify",
]

_HOMES = {
    "api.convert.analysis": ("Analysis", "analyze"),
    "api.convert.pipeline": ("convert",),
    "api.convert.result": ("Result",),
    "api.sources": ("from_matrices", "from_odes", "from_reactions", "read"),
    "api.count.pipeline": ("steady_states",),
    "api.count.result": ("SteadyStates",),
    "api.convert.verification": ("Verification", "verify"),
    "batches.records": ("Records", "load"),
    "batches.run": ("batch",),
    "equations.model": ("Model",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
