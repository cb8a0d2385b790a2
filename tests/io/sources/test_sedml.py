import io
import zipfile

import pytest

import sbml_dot
from sbml_dot import InputError
from tests.samples import equations, sbml

MODEL = sbml("make: => X; a; lose: X => ; b*X; a = 1; b = 2; c = 2*q; q = 1; X = 1")
TOP = "/sbml:sbml/sbml:model"
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
TASK = '<task id="t" modelReference="m"/>'


def path(name):
    return f"{TOP}/sbml:listOfParameters/sbml:parameter[@id='{name}']"


def change(name, value):
    return f'<changeAttribute target="{path(name)}/@value" newValue="{value}"/>'


def model(changes="", name="m", source="../my%20model.xml"):
    return f'<model id="{name}" source="{source}"><listOfChanges>{changes}</listOfChanges></model>'


def repeated(*values):
    listed = "".join(f"<value>{value}</value>" for value in values)
    return f"""{TASK}<repeatedTask id="scan" range="r">
        <listOfRanges><vectorRange id="r">{listed}</vectorRange></listOfRanges>
        <listOfChanges><setValue modelReference="m" target="{path("a")}">{MATH.format("<ci>r</ci>")}</setValue>
        </listOfChanges><listOfSubTasks><subTask task="t"/></listOfSubTasks></repeatedTask>"""


def doubling(n):
    parts = f'<subTask task="t{n}"/>' * 2
    return f'<repeatedTask id="t{n + 1}"><listOfSubTasks>{parts}</listOfSubTasks></repeatedTask>'


def archive(models, tasks=TASK, master="sed-ml"):
    """An archive whose SED-ML declares the namespace of another level, as many do."""
    experiment = f"""<sedML xmlns="http://sed-ml.org/sed-ml/level1/version3" xmlns:sbml="http://www.sbml.org/sbml/level2">
        <listOfModels>{models}</listOfModels><listOfTasks>{tasks}</listOfTasks></sedML>"""
    entries = {"sbml": ("my model.xml", MODEL), "sed-ml": ("runs/one.xml", experiment)}
    listed = (f'<content location="{n}" format="{k}" master="{k == master}"/>' for k, (n, _) in entries.items())
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as opened:
        for name, text in entries.values():
            opened.writestr(name, text)
        if master is not None:
            opened.writestr("manifest.xml", f"<omexManifest>{''.join(listed)}</omexManifest>")
    return stream.getvalue()


LOSE = f"{TOP}/sbml:listOfReactions/sbml:reaction[@id='lose']"
NEW = f"""<reaction id="more" reversible="false"><listOfProducts><speciesReference species="X" stoichiometry="1"
    constant="true"/></listOfProducts><kineticLaw>{MATH.format("<cn>4</cn>")}</kineticLaw></reaction>"""
COMPUTED = f"""<computeChange target="{path("a")}">
    <listOfVariables><variable id="v" modelReference="{{}}" target="{path("b")}"/></listOfVariables>
    <listOfParameters><parameter id="p" value="3"/></listOfParameters>
    {MATH.format("<apply><times/><ci>p</ci><ci>v</ci></apply>")}</computeChange>"""
SQUARE = MATH.format("<apply><times/><ci>X</ci><ci>X</ci></apply>")


@pytest.mark.parametrize(
    ("models", "tasks", "expected"),
    [
        (model(change("a", 5), "base") + model(change("b", 3), source="#base"), TASK, "5 - 3 X"),
        (model(change("a", 6), source="base") + model(change("a", 5), "base"), TASK, "6 - 2 X"),
        (model(change("a", 5), "unused") + model(), TASK, "1 - 2 X"),
        (model(change("a", 5), source="urn:miriam:biomodels.db:BIOMD0000009999"), TASK, "5 - 2 X"),
        (model(f"""<changeAttribute target="{TOP}/descendant::*[@id='b']" newValue="7"/>"""), TASK, "1 - 7 X"),
        (model(f'<removeXML target="{LOSE}"/>'), TASK, "1"),
        (model(f'<addXML target="{TOP}/sbml:listOfReactions"><newXML>{NEW}</newXML></addXML>'), TASK, "5 - 2 X"),
        (model(f'<changeXML target="{LOSE}/sbml:kineticLaw/*"><newXML>{SQUARE}</newXML></changeXML>'), TASK, "1 - X^2"),
        (model(change("b", 5) + COMPUTED.format("m")), TASK, "15 - 5 X"),
        (model(change("b", 4), "other") + model(COMPUTED.format("other")), TASK, "12 - 2 X"),
        (model(), repeated(9), "9 - 2 X"),
    ],
    ids=range(11),
)
def test_the_model_is_the_one_that_the_task_runs(models, tasks, expected):
    assert equations(archive(models, tasks)) == equations(f"dX/dt = {expected}")


@pytest.mark.parametrize("master", ["sed-ml", "sbml", "", None])
def test_a_change_is_noted_whatever_is_master(master):
    assert "so changed: a = 5." in sbml_dot.read(archive(model(change("a", 5)), master=master)).notes[0]


def test_the_simulator_gets_the_changed_model():
    start = f"""<changeAttribute target="{TOP}//sbml:species[@id='X']/@initialAmount" newValue="8"/>"""
    result = sbml_dot.convert(archive(model(change("a", 5) + start)))
    assert (result.model.variables[0].initial, result.simulation.verdict) == (8, "match")


def test_other_tasks_are_named():
    read = sbml_dot.read(archive(model() + model(change("a", 5), "k"), TASK + '<task id="mutant" modelReference="k"/>'))
    assert (read.ode_text(), "not read: mutant." in read.notes[0]) == ("dX/dt = 1 - 2 X", True)


@pytest.mark.parametrize(
    ("models", "tasks", "words"),
    [
        (model(change("z", 5)), TASK, "changeAttribute of .*'z'.*selects no elements"),
        (model('<removeXML target="//sbml:parameter"/>'), TASK, "removeXML.*selects 4 elements"),
        (model('<removeXML target="//["/>'), TASK, "not an XPath"),
        (model(change("a", "many")), TASK, "'many' is not a number"),
        (model(change("a", 5).replace("@value", "@size")), TASK, "no attribute size"),
        (model(change("c", 5)), TASK, "the model computes that value"),
        (model('<shuffle target="x"/>'), TASK, "shuffle.*no such change"),
        (model(), repeated(1, 2), "setValue of .*'a'.*range of values"),
        (model(), TASK.replace('"t"', '"t0"') + "".join(map(doubling, range(18))), "more than 10000 tasks"),
        (model(source="#m"), TASK, "derives from itself"),
        (model(name="other"), TASK, "no model 'm'"),
    ],
    ids=range(11),
)
def test_what_cannot_be_applied_is_refused_by_name(models, tasks, words):
    with pytest.raises(InputError, match=words):
        sbml_dot.read(archive(models, tasks))
