"""Networks that are known to have several steady states for some values, here with every constant at 1."""

import re
from itertools import pairwise

_NAME = re.compile(r"[A-Za-z]\w*")


def mass_action(network: str, **initial: float) -> str:
    """Return chains of arrows as Antimony. Species start at 1, unless some are given: then the others start at 0."""
    lines = []
    for chain in filter(str.strip, re.split(r"[;\n]", network)):
        parts = [part.strip().removeprefix("0") for part in re.split(r"(<->|->)", chain)]
        for one, arrow, other in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            for left, right in [(one, other), (other, one)][: 1 + (arrow == "<->")]:
                k = f"k{len(lines) + 1}"
                law = "*".join([k, *("^".join(term.split()[::-1]) for term in left.split("+") if term)])
                lines.append(f"{left} => {right}; {law}; {k} = 1")
    values = (f"{name} = {initial.get(name, 0 if initial else 1)}" for name in dict.fromkeys(_NAME.findall(network)))
    return "\n".join([*lines, *values])


def cycle(kinase: str, phosphatase: str, *forms: str) -> str:
    """Return the arrows by which two enzymes take a substrate up and down its forms, one step at a time."""
    steps = (step for low, high in pairwise(forms) for step in ((kinase, low, high), (phosphatase, high, low)))
    return "".join(f"{e} + {s} <-> {e}_{s} -> {e} + {p}\n" for e, s, p in steps)


def at_one(reactions: str, **values: float) -> str:
    """Return reactions in Antimony with every name at 1, but for these."""
    return "\n".join([reactions, *(f"{n} = {values.get(n, 1)}" for n in dict.fromkeys(_NAME.findall(reactions)))])


SWITCHES = {
    "Schlögl": mass_action("0 <-> X; 2 X <-> 3 X"),
    "Edelstein": mass_action("A <-> 2 A; A + B <-> C <-> B"),
    "dual phosphorylation": mass_action(cycle("E", "F", "S0", "S1", "S2"), E=1, F=1, S0=1),
    "three sites": mass_action(cycle("E", "F", "S0", "S1", "S2", "S3"), E=1, F=1, S0=1),
    "five sites": mass_action(cycle("E", "F", "S0", "S1", "S2", "S3", "S4", "S5"), E=1, F=1, S0=1),
    "smallest bistable network": mass_action("Y -> 2 X; 2 X -> X + Y; X + Y -> Y; X -> 0"),
    "hybrid histidine kinase": mass_action(
        "H00 -> Hp0 -> H0p -> Hpp; H0p + R -> H00 + Rp; Hpp + R -> Hp0 + Rp; Rp -> R", H00=1, R=1
    ),
    "cascade with one phosphatase": mass_action(
        cycle("E", "F", "S0", "S1") + cycle("S1", "F", "P0", "P1"), E=1, F=1, S0=1, P0=1
    ),
    "MAPK cascade": mass_action(
        cycle("E1", "E2", "R", "Rp") + cycle("Rp", "F1", "K", "Kp", "Kpp") + cycle("Kpp", "F2", "M", "Mp", "Mpp"),
        E1=1,
        E2=1,
        R=1,
        K=1,
        M=1,
        F1=1,
        F2=1,
    ),
    "two-layer cascade": mass_action(
        cycle("E1", "E2", "K", "Kp") + cycle("Kp", "F2", "M", "Mp", "Mpp"), E1=1, E2=1, K=1, M=1, F2=1
    ),
    "two substrates": mass_action(cycle("E", "F", "S0", "S1") + cycle("E", "F", "P0", "P1")),
    "Wnt shuttle": mass_action("""
        Da <-> Di; Da + Yi <-> C1 -> Da + Ya; Ya + X <-> C2 -> Ya; Ya + P <-> C3 -> Yi + P; 0 <-> X
        Dan + Yin <-> C4 -> Dan + Yan; Yan + Xn <-> C5 -> Yan; Yan + Pn <-> C6 -> Yin + Pn; Xn -> 0
        Da <-> Dan; X <-> Xn; Yi <-> Yin; Xn + T <-> C7
        """),
    "cycle in two compartments": mass_action(
        cycle("E", "F", "S", "Sp") + cycle("En", "Fn", "Sn", "Spn") + "E <-> En; S <-> Sn; Sp <-> Spn; E_S <-> En_Sn"
    ),
    "caspases": mass_action("""
        C8a + C3 -> C8a + C3a; C8 + C3a -> C8a + C3a; C3a + IAP <-> CI -> 0; C3a + IAP -> C3a; C8a -> 0; C3a -> 0
        IAP <-> 0; C8 <-> 0; C3 <-> 0; C8a + BAR <-> CB -> 0; BAR <-> 0
        """),
    "Bax and Bcl-2": mass_action(
        "A + B -> A + Ba; Ba -> B; Ba + L <-> BL; A + L <-> AL; Ba + AL <-> BL + A; B + Ba -> 2 Ba; 2 Ba <-> D"
    ),
    "substrate inhibition": mass_action("E + S <-> ES -> E + P; ES + S <-> ESS; 0 <-> S; P -> 0"),
    "random order": mass_action(
        "E + A <-> EA; E + B <-> EB; EA + B <-> EAB <-> EB + A; EAB -> E + P; 0 <-> A; 0 <-> B; P -> 0"
    ),
    "mixed inhibitor": mass_action(
        "E + S <-> ES -> E + P; E + I <-> EI; ES + I <-> ESI <-> EI + S; 0 <-> S; 0 <-> I; P -> 0"
    ),
    "allosteric kinase": mass_action(
        "K + S <-> KS -> K + Sp; L + S <-> LS -> L + Sp; K <-> L; KS <-> LS; Sp -> S", K=1, S=1
    ),
    "Horn and Jackson": mass_action("3 A -> A + 2 B -> 3 B -> 2 A + B -> 3 A"),
    "autocatalator": mass_action("0 <-> A; 0 <-> B; A + 2 B -> 3 B"),
    "gene dimer": mass_action("G -> G + P; 2 P <-> D; G + D <-> GD -> GD + P; P -> 0", G=1),
    "toggle with dimers": mass_action(
        "G -> G + P; H -> H + Q; 2 P <-> P2; 2 Q <-> Q2; G + Q2 <-> GQ; H + P2 <-> HP; P -> 0; Q -> 0", G=1, H=1
    ),
    "two genes": mass_action(
        "G -> G + P; H -> H + Q; P -> 0; Q -> 0; H + P <-> HP; 2 Q <-> Q2; G + Q2 <-> GQ", G=1, H=1
    ),
    "sequestration": mass_action("A + B -> 0; B + C -> 0; A -> 2 C; 0 <-> A; 0 <-> B; 0 <-> C"),
    "scaffold with feedback": mass_action("A + B <-> AB; 0 <-> A; 0 <-> B; AB + A <-> T -> 2 A; AB -> 0"),
    "ERK": mass_action(
        """
        S00 + E <-> S00E -> S01E -> S11 + E; S11 + F <-> S11F -> S10F -> S00 + F; S01E <-> S01 + E; S10F <-> S10 + F
        S10 + E <-> S10E -> S11 + E; S01 + F <-> S01F -> S00 + F
        """,
        S00=1,
        E=1,
        F=1,
    ),
    "Ras and SOS": mass_action(
        "S + RD <-> SD; S + RT <-> ST; ST + RD <-> STD -> ST + RT; SD + RD <-> SDD -> SD + RT; G + RT <-> GT -> G + RD",
        S=1,
        RD=1,
        G=1,
    ),
    "toggle": at_one("=> u; a1/(1 + v^2)\nu => ; d1*u\n=> v; a2/(1 + u^2)\nv => ; d2*v"),
    "weak Hill feedback": at_one("=> x; b + V*x^1.2/(K^1.2 + x^1.2)\nx => ; d*x"),
    "self activation": at_one("=> m; b + V*p^4/(K^4 + p^4)\nm => ; d*m\n=> p; k*m\np => ; g*p"),
    "dual phosphorylation, saturated": at_one(
        """
        M => Mp; k1*E*M/K1/(1 + M/K1 + Mp/K2)
        Mp => Mpp; k2*E*Mp/K2/(1 + M/K1 + Mp/K2)
        Mpp => Mp; k3*F*Mpp/K3/(1 + Mpp/K3 + Mp/K4 + M/K5)
        Mp => M; k4*F*Mp/K4/(1 + Mpp/K3 + Mp/K4 + M/K5)
        """,
        Mp=0,
        Mpp=0,
    ),
    "mutual inhibition": at_one(
        "=> R; k0 + k1*S\nR => ; k2*R + k5*E*R\n=> E; k3*(1 - E)/(J3 + 1 - E)\nE => ; k4*R*E/(J4 + E)", E=0.5
    ),
    "Goldbeter-Koshland feedback": at_one(
        "=> R; k1*S + k0*2*R*J/(k - R + k*L + R*J + ((k - R + k*L + R*J)^2 - 4*(k - R)*R*J)^0.5)\nR => ; k2*R"
    ),
    "Cdc2 and Wee1": at_one(
        "=> x; a1*(1 - x)\nx => ; b1*x*(v*y)^4/(K1 + (v*y)^4)\n=> y; a2*(1 - y)\ny => ; b2*y*x^4/(K2 + x^4)",
        x=0.5,
        y=0.5,
    ),
    "lac operon": at_one("=> y; 1/(1 + R0/(1 + x^2))\ny => ; y/ty\n=> x; b*y\nx => ; x/tx"),
    "Haldane chemostat": at_one("=> S; D*Sin\nS => ; D*S + V*S/(K + S + S^2/Ki)"),
    "budworm": at_one("=> n; r*n*(1 - n/K)\nn => ; B*n^2/(A^2 + n^2)"),
    "Mos and MAPK": at_one(
        """
        => Mos; V0*Mpp + V1
        Mos => ; V2*Mos/(K2 + Mos)
        K => Kp; V3*Mos*K/(K3 + K)
        Kp => Kpp; V4*Mos*Kp/(K4 + Kp)
        Kpp => Kp; V5*Kpp/(K5 + Kpp)
        Kp => K; V6*Kp/(K6 + Kp)
        M => Mp; V7*Kpp*M/(K7 + M)
        Mp => Mpp; V8*Kpp*Mp/(K8 + Mp)
        Mpp => Mp; V9*Mpp/(K9 + Mpp)
        Mp => M; V10*Mp/(K10 + Mp)
        """,
        Kp=0,
        Kpp=0,
        Mp=0,
        Mpp=0,
    ),
    "Rb and E2F": at_one("""
        => E; kE*M/(KM + M)*E/(KE + E) + kb*M/(KM + M)
        => M; kM*S/(KS + S)
        => CD; kCD*M/(KM + M)
        => CE; kCE*E/(KE + E)
        => R; kR
        R + E => RE; kRE*R*E
        RE => E + RP; kP*CD*RE/(KCD + RE) + kP*CE*RE/(KCE + RE)
        R => RP; kP*CD*R/(KCD + R) + kP*CE*R/(KCE + R)
        RP => R; kDP*RP/(KRP + RP)
        E => ; dE*E
        M => ; dM*M
        CD => ; dCD*CD
        CE => ; dCE*CE
        R => ; dR*R
        RP => ; dRP*RP
        RE => ; dRE*RE
        """),
    "ring of four repressors": at_one(
        "\n".join(f"=> x{i}; a/(1 + x{(i + 1) % 4}^2)\nx{i} => ; x{i}" for i in range(4))
    ),
    "Delta and Notch": at_one(
        "=> n1; d2^2/(a + d2^2) - n1\n=> n2; d1^2/(a + d1^2) - n2\n"
        "=> d1; v*(1/(1 + b*n1^2) - d1)\n=> d2; v*(1/(1 + b*n2^2) - d2)"
    ),
    "SIS with treatment": at_one("=> S; L\nS => I; b*S*I\nS => ; m*S\nI => ; m*I\nI => S; c*I/(1 + a*I)"),
}
