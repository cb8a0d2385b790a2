"""Model text for tests."""

import antimony

import sbml_dot

BINDING = "A + B -> C; k1*A*B - k2*C; k1 = 0.3; k2 = 0.1; A = 1; B = 2; C = 0"
BINDING_ODE = "dA/dt = -0.3 A*B + 0.1 C\ndB/dt = -0.3 A*B + 0.1 C\ndC/dt = 0.3 A*B - 0.1 C"
CUBIC = "dx/dt = k - 11 x + 6 x^2 - x^3; k = 6"
# The line x = 1, and a circle around k = 3, x = 3.
ISOLA = "dx/dt = (1 - x) * ((x - 3)^2 + (k - 3)^2 - 1); k = 3"
AWKWARD_NAMES = ["<script>", "$x^$", 'a"b']


def equations(source, **options):
    return sbml_dot.read(source, **options).system.equations()


def sbml(text):
    """Antimony as SBML, by the library itself."""
    antimony.clearPreviousLoads()
    assert antimony.loadAntimonyString(text) >= 0, antimony.getLastError()
    return antimony.getSBMLString(antimony.getMainModuleName())


def awkward():
    """A model with a target, whose names are markup in one language or another."""
    text = sbml(f'model m; {BINDING}; A is "one"; B is "two"; C is "three"; end; m is "title"')
    for plain, name in zip(["one", "two", "three", "title"], [*AWKWARD_NAMES, "<b>&lt;"], strict=True):
        escaped = name.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
        text = text.replace(f'name="{plain}"', f'name="{escaped}"')
    return text


def with_law(mathml):
    """A -> 0 with this MathML for its law."""
    text = sbml("r1: A -> ; 777; A = 1")
    return text.replace('<cn type="integer"> 777 </cn>', mathml)
