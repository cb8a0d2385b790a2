"""The conserved linear quantities of a vector field: all w with Σ w_x·dx/dt = 0.

Most are the left kernel of the matrix of coefficients. There are more where a weight holds a symbol, or where terms
depend on one another as functions, as x/(1 + x), 1/(1 + x) and 1 do. Enclosures of the field and its Jacobian at random
points bound the number of totals from above and show where each further one lies. An exact identity then proves it.
"""

from .basis import totals_of

__all__ = ["totals_of"]
