"""What each command finds, as plain values for the renderers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from ...algebra.signomials import Signomial
from ...counting.multistationarity.verdict import AllParameters
from ...crn.balance import Combination
from ...crn.complexes import Complex
from ...crn.conclusions import StateCount
from ...crn.network import Reaction
from ...crn.structure import Structure
from ...equations.formula.expression import Apply
from ...equations.model import Model
from ...equations.parametric import Expressions
from ...options import Options
from ...runtime.keyed import Keyed
from ...search.problem import Refuted
from ...simulate.comparison import Simulation
from ..findings import Reason, ReportedTotal

Status = Literal["found", "none", "unsupported", "undecided", "error"]
Laws = Literal["mass-action", "unvalued", "assumed", "other"]


@dataclass(frozen=True)
class Refutation:
    """Why there is no target, and how far that reaches.

    Attributes:
        folded: The answer with every constant species in the rate constants.
        narrowest: That of all the answers which covers the fewest complexes.
        catalysts: The constant species that could stay in the complexes instead.
        kept: Whether the system with all of them there was refuted too.
        every_subset: Whether that is so for every choice among them.
    """

    folded: Refuted
    narrowest: Refuted
    catalysts: tuple[str, ...] = ()
    kept: bool = False
    every_subset: bool = False


@dataclass(frozen=True)
class Coincidence:
    """Why an accidental total is conserved.

    Attributes:
        zeros: The ids whose value of zero turns off what would change it.
        vanishing: Sums of the symbols of the model's symbolic form, which are zero at the given values.
        reactions: Those that would each change it.
    """

    total: ReportedTotal
    zeros: tuple[str, ...]
    vanishing: tuple[Signomial, ...]
    reactions: tuple[str, ...]


@dataclass(frozen=True)
class SteadyState(Keyed):
    """The conclusion, in the original model's variables.

    Attributes:
        verdict: "unique" is one positive steady state in each class that has positive states.
        message: Whole sentences.
        theorem: The results that the message rests on.
        stability: "local" where local asymptotic stability within the class is proved.
        witness: For "none", the weights of a combination of species that falls at every positive state.
        values: For "unique", the steady state in the class of the initial state, if it was computed.
        certified: Whether those values were enclosed in interval arithmetic, and not only checked in floating point.
        totals: Where the conclusion is about each class, the conserved quantities that tell the classes apart.
    """

    verdict: Literal["unique", "none", "unknown"]
    message: str
    theorem: str | None = None
    stability: Literal["local", "unknown"] = "unknown"
    witness: Combination | None = None
    values: Mapping[str, float] | None = None
    totals: tuple[ReportedTotal, ...] = ()
    certified: bool = False


@dataclass(frozen=True)
class Parametric(Keyed):
    """c and k* as formulas in SBML's infix syntax, or why there are none. Each symbol is an id of the model.

    Attributes:
        varying: The ids that may take other values. One that is positive must stay so.
        conditions: The comparisons that make the formulas a target. If they are `sharp`, nothing less does.
        steady_states: The number of positive steady states in each class with positive states, wherever they hold.
        existence: For "at-most-one", the further comparisons that hold exactly where there is one, if they are known.
        trees: The formulas for people, in which an id that a rule defines may stand for a long part.
        written: Those of the written file, in which each value that is computed at the start is a symbol.
    """

    verdict: Literal["found", "undecided"]
    message: str
    varying: tuple[str, ...] = ()
    scale: Mapping[str, str] | None = None
    rates: Mapping[str, str] | None = None
    conditions: tuple[str, ...] | None = None
    steady_states: StateCount = "open"
    existence: tuple[str, ...] | None = None
    sharp: bool = False
    trees: Expressions | None = field(default=None, repr=False)
    existence_trees: tuple[Apply, ...] = field(default=(), repr=False)
    written: Expressions | None = field(default=None, repr=False)


@dataclass(frozen=True)
class OtherRates(Keyed):
    """Whether other rate constants give a target, where the model's own give none.

    Attributes:
        verdict: "found" was confirmed by an ordinary conversion, and "none" is proved.
        set: The new values, as `set` takes them. `before` has the model's own.
    """

    verdict: Literal["found", "none", "open"]
    message: str
    set: Mapping[str, Fraction] | None = None
    before: Mapping[str, Fraction] | None = None


NOT_EXAMINED = SteadyState("unknown", "Nothing is concluded about steady states.")


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """The outcome of a conversion.

    Attributes:
        model: None if the source was not read.
        any_complexes: For "none", whether it holds for every set of complexes.
        any_rates: For "none", whether it is proved for all positive rate constants.
        tier: The widest tier of complexes that the answer rests on, from 1 to 4.
        scale: c, so that x = c·x* for each species.
        reactions: The target's reactions with their rate constants k*.
        structure: The target's linkage classes.
        own_structure: Those of the network that the model's own laws imply.
        own_network: Whether the target is that network.
        added_complexes: The target's complexes that are not the model's own.
        all_rates: Whether a target and the conclusion are proved for all positive rate constants.
        hints: Sentences on what to try next.
        output: The file that the target was written to.
        catalysts: The constant species that the target keeps in its complexes. They are variables of `model`.
        parametric: For "found", if it was asked for.
        other_rates: For "none", if it was asked for.
    """

    source: str
    options: Options
    status: Status
    reason: Reason | None = None
    model: Model | None = None
    any_complexes: bool | None = None
    tier: int | None = None
    scale: Mapping[str, Fraction] | None = None
    reactions: tuple[Reaction, ...] | None = None
    structure: Structure | None = None
    own_structure: Structure | None = None
    own_network: bool = False
    added_complexes: tuple[Complex, ...] = ()
    steady_state: SteadyState = NOT_EXAMINED
    all_rates: bool = False
    simulation: Simulation | None = None
    notes: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    output: str | None = None
    refutation: Refutation | None = None
    catalysts: tuple[str, ...] = ()
    any_rates: bool | None = None
    parametric: Parametric | None = None
    other_rates: OtherRates | None = None

    @property
    def target(self) -> str:
        """The theorem that was asked for."""
        return self.options.target

    @property
    def deficiency(self) -> int | None:
        """The target's deficiency."""
        return self.structure.deficiency if self.structure else None


@dataclass(frozen=True, repr=False, eq=False)
class Survey:
    """The structure of a model's network, and what follows from it.

    Attributes:
        kinetics: "unvalued" is mass action with constants that have no value, and "assumed" with laws missing.
        basis: "drawn" for the reactions as written; "constructed" for the network of Hárs and Tóth.
        structure: That of the network of `basis`.
        conservation_laws: A basis of the sums of variables that this network's reactions leave unchanged.
        theorems: Whether it meets each theorem's conditions, and the conclusion holds for the model's equations.
        implied: The network that mass-action laws imply, with constant species folded away, if it is another one.
        steady_state: What follows for the dynamics.
        proved_on: The network whose theorem gives that, if any.
        all_rates: Whether that theorem gives it for all positive rate constants.
        all_parameters: What is proved for all values of the parameters, by any method.
    """

    model: Model
    kinetics: Laws
    basis: Literal["drawn", "constructed"]
    structure: Structure
    conservation_laws: tuple[Combination, ...]
    theorems: dict[str, bool]
    implied: Structure | None = None
    steady_state: SteadyState = NOT_EXAMINED
    proved_on: Structure | None = None
    all_rates: bool = False
    all_parameters: AllParameters = field(default_factory=AllParameters)
    notes: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()

    @property
    def mass_action(self) -> bool:
        """Whether the laws are mass action. `convert` also needs every constant to have a value."""
        return self.kinetics in ("mass-action", "unvalued")


@dataclass(frozen=True)
class Check(Keyed):
    """One part of a verification. `passed` is None if it could not be made."""

    passed: bool | None
    message: str


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The check of a written target against its original.

    Attributes:
        checks: "equations", "theorem" and "trajectories"; for a target with formulas, also "identity" and "conditions".
        values: The parameters to which such a target gives other values than the original. Both are taken at these.
        faulty_reactions: The ids of the target's reactions that are blamed for a mismatch.
    """

    original: str
    target: str
    theorem: str
    checks: Mapping[str, Check]
    scale: Mapping[str, Fraction] = field(default_factory=dict)
    faulty_reactions: tuple[str, ...] = ()
    simulation: Simulation | None = None
    notes: tuple[str, ...] = ()
    values: Mapping[str, Fraction] = field(default_factory=dict)

    @property
    def status(self) -> Literal["match", "mismatch"]:
        """ "match" if the equations and the theorem hold and no trajectory differs."""
        return "mismatch" if any(check.passed is False for check in self.checks.values()) else "match"
