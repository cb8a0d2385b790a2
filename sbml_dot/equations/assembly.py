"""From a description to a model."""

from collections.abc import Collection

from .description import Description
from .model import Adjustments, Model, Origin


def assemble(written: Description, origin: Origin, adjustments: Adjustments, kept: Collection[str] = ()) -> Model:
    """Derive the model that is `written`, under `adjustments`. The constant species `kept` are variables too."""
    model = Model.of(origin, written, adjustments, kept)
    # Worked out now, so that a fault of the model is an error of reading it, and the work is within the time limit.
    _ = model.obstacles, model.compartments, model.held_constant
    return model


def keeping(model: Model, names: Collection[str]) -> Model:
    """Return the model with these constant species, such as its `catalysts`, as variables whose derivative is zero."""
    return assemble(model.description, model.origin, model.adjustments, names)
