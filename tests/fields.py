"""Fields in floating point, for comparing them with one another and with libRoadRunner."""

import math
from dataclasses import replace

from sbml_dot.algebra import signomials
from sbml_dot.algebra.evaluation import floats_at


def terms_of(field, state, symbols=None):
    """The value of each term of each derivative at a state, with these values of the symbols or else their own."""
    values = {name: float(symbol.enclosure()) for name, symbol in field.symbols.items()} | (symbols or {})
    values = floats_at(values | state, replace(field, symbols={}))
    return {x: [signomials.evaluate({m: c}, values) for m, c in f.items()] for x, f in field.derivatives.items()}


def adds_up_to(terms, value, tolerance=1e-8):
    return abs(math.fsum(terms) - value) <= tolerance * sum(map(abs, terms))


def totals_text(field):
    """Each total as a formula, with its symbols written out."""
    labels = {name: symbol.text for name, symbol in field.symbols.items()}
    sums = (
        signomials.add(*(signomials.multiply(w, signomials.named(x)) for x, w in t.weights.items()))
        for t in field.totals
    )
    return [signomials.text(terms, labels) for terms in sums]
