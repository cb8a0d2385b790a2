"""Small models with events or time, read as a count reads them."""

from sbml_dot.api.sources import read_with
from sbml_dot.options import CountOptions

# X rests at the value of u.
FED = "=> X; u\nX => ; X\nX = 0\n"
# A + B is 1, and they rest at a quarter and three quarters of it.
CLOSED = "A -> B; 3*A - B\nA = 1; B = 0\n"


def late(source, **options):
    return read_with(source, CountOptions(**options))


def refusal(source, **options):
    model = late(source, **options)
    assert model.long_run is None and model.field is None
    return model.field_obstacles[0]
