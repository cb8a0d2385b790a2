import sbml_dot


def test_declared_units_are_spelled_as_the_ids_mean_them():
    description = sbml_dot.read("""
        unit substance = 1e-3 mole; unit volume = litre; unit time_unit = 60 second; unit extent = 1e-3 mole
        unit rate = litre / (1e-6 mole * 3600 second)
        compartment cell = 1; species A in cell; substanceOnly species B in cell
        J: A => B; k*A; k = 1; k has rate; A = 1; B = 0; J is "decay"
    """).description
    units = {name: quantity.units for name, quantity in description.quantities.items()}
    assert units == {"A": "mmol/l", "B": "mmol", "cell": "l", "k": "l/µmol/h"}
    assert (description.time_units, description.flux_units, description.processes[0].name) == (
        "min",
        "mmol/min",
        "decay",
    )


def test_defaults_are_not_shown():
    description = sbml_dot.read("A => B; A; A = 1").description
    assert {description.time_units, *(quantity.units for quantity in description.quantities.values())} == {""}
