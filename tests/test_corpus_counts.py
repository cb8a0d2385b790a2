"""A sample of steady-states.tsv. benchmarks/counting.py runs all of it."""

import sbml_dot
from tests.corpus import counted_rows, each_row

ROWS = [row for row in counted_rows() if row["positive"] != "?"]


@each_row([row for k, row in enumerate(ROWS) if k % 7 == 0 or int(row["positive"]) > 1])
def test_the_count_and_the_stability_agree(row, biomodels):
    result = sbml_dot.steady_states(biomodels / f"{row['id']}.xml")
    assert (result.status, result.at_least, result.at_most) == ("counted", int(row["positive"]), int(row["positive"]))
    assert row["stable"] in ("?", str(sum(state.stability == "stable" for state in result.states)))
