import gc
import weakref

import libsbml

import sbml_dot
from sbml_dot.equations.derivatives import Derivatives
from sbml_dot.io.sbml import extraction, library, mathml

MODEL = "function f(x)\n x^2/(1 + x)\nend\nJ: 2 A => B; k*f(A) - 1.5e-3*B + 3; k = 2; A = 1; B = 0.5"


def test_pointers_give_what_the_objects_give():
    document = libsbml.readSBMLFromString(sbml_dot.read(MODEL).origin.sbml)
    listed = document.getModel().getListOfSpecies()
    assert [libsbml.Species.getId(each) for each in library.pointers(listed)] == ["A", "B"]
    assert [each.getId() for each in library.members(listed)] == ["A", "B"]
    for formula in ("k * f(A) - B + 3", "-A^2 / (1.5 + exp(B))", "piecewise(A, A < 2, B)"):
        tree = mathml.expression_of(libsbml.parseL3Formula(formula))
        assert libsbml.formulaToL3String(mathml.node_of(tree)).replace("+ -", "- ") == formula


def test_a_document_and_its_expansion_are_freed_without_the_collector():
    document = libsbml.readSBMLFromString(sbml_dot.read(MODEL).origin.sbml)
    gc.disable()
    try:
        derivatives = Derivatives(extraction.describe(document))
        references = [weakref.ref(document), weakref.ref(derivatives)]
        del document, derivatives
        assert [each() for each in references] == [None, None]
    finally:
        gc.enable()
