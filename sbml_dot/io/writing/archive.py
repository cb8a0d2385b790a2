"""A COMBINE archive with both models, and a SED-ML experiment that plots x over T·x*."""

import io
import zipfile
from collections.abc import Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...equations.model import Model
from ..annotation import element
from ..sbml import library
from ..sbml.building import runnable_sbml
from ..sbml.mathml import node_of
from ..sources.omex import MANIFEST, TARGET_ENTRY
from .target import Names, Target

_ORIGINAL_ENTRY = "original.xml"
_EXPERIMENT_ENTRY = "comparison.sedml"
_FORMATS = "http://identifiers.org/combine.specifications/"
_CVODE, _RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = "KISAO:0000019", "KISAO:0000209", "KISAO:0000211"
_MOST_CURVES = 10


def to_omex(target: Target, target_sbml: str, duration: float) -> bytes:
    """Return the archive. Its original has the values that were set, and no events if they were ignored."""
    original, paths = _observable(target.model)
    manifest = element(
        "omexManifest",
        element("content", location=".", format=f"{_FORMATS}omex"),
        element("content", location=_ORIGINAL_ENTRY, format=f"{_FORMATS}sbml"),
        element("content", location=TARGET_ENTRY, format=f"{_FORMATS}sbml"),
        element("content", location=_EXPERIMENT_ENTRY, format=f"{_FORMATS}sed-ml", master=True),
        xmlns=f"{_FORMATS}omex-manifest",
    )
    entries = {
        MANIFEST: _document(manifest),
        _ORIGINAL_ENTRY: original,
        TARGET_ENTRY: target_sbml,
        _EXPERIMENT_ENTRY: _document(_experiment(target, paths, duration)),
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in entries.items():
            # ZipInfo's fixed date gives the same bytes each time.
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _observable(model: Model) -> tuple[str, dict[str, str]]:
    """Return the original's SBML, and the path in it of each variable.

    Simulators read a species in SED-ML as a concentration, so an amount is read through a parameter.
    """
    document = library.restored().readSBMLFromString(runnable_sbml(model))
    own = document.getModel()
    names = Names(
        [*model.description.quantities, *model.description.functions, *(p.id for p in model.description.processes)]
    )
    paths = {}
    for variable in model.variables:
        name = variable.id
        if variable.kind == "amount":
            name = names.new(f"{name}_amount")
            parameter, rule = own.createParameter(), own.createAssignmentRule()
            parameter.setId(name)
            parameter.setConstant(False)
            rule.setVariable(name)
            rule.setMath(node_of(variable.id))
        paths[variable.id] = _path(own.getElementBySId(name).getElementName(), name)
    return library.serialised(document), paths


def _path(kind: str, name: str) -> str:
    plural = "Species" if kind == "species" else f"{kind.title()}s"
    return f"/sbml:sbml/sbml:model/sbml:listOf{plural}/sbml:{kind}[@id='{name}']"


def _document(root: Element) -> str:
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _experiment(target: Target, paths: Mapping[str, str], duration: float) -> Element:
    variables = list(enumerate(target.model.variables))
    scale = target.conjugacy.scale
    smallest = min((float(v.initial) for _, v in variables if v.initial and v.initial > 0), default=1.0)
    volume = min((float(size) for size in target.model.compartments.values() if size > 0), default=1.0)
    tolerances = {_RELATIVE_TOLERANCE: 1e-10, _ABSOLUTE_TOLERANCE: 1e-14 * min(1.0, smallest * volume)}
    settings = (element("algorithmParameter", kisaoID=term, value=value) for term, value in tolerances.items())
    algorithm = element("algorithm", element("listOfAlgorithmParameters", *settings), kisaoID=_CVODE)
    course = {"initialTime": 0, "outputStartTime": 0, "outputEndTime": duration, "numberOfPoints": 200}
    files = {"original": _ORIGINAL_ENTRY, "target": TARGET_ENTRY}
    columns = [("time", "time")]
    columns += [pair for n, v in variables for pair in ((f"x{n}", v.id), (f"mapped{n}", f"c times target {v.id}"))]
    curves = (
        element(
            "curve", id=f"curve_{key}", name=label, logX=False, logY=False, xDataReference="time", yDataReference=key
        )
        for key, label in columns[1 : 2 * _MOST_CURVES + 1]
    )
    data_sets = (element("dataSet", id=f"column_{key}", label=label, dataReference=key) for key, label in columns)
    return element(
        "sedML",
        element("listOfSimulations", element("uniformTimeCourse", algorithm, id="course", **course)),
        element(
            "listOfModels",
            *(element("model", id=m, language="urn:sedml:language:sbml", source=f) for m, f in files.items()),
        ),
        element(
            "listOfTasks",
            *(element("task", id=f"run_{m}", modelReference=m, simulationReference="course") for m in files),
        ),
        element(
            "listOfDataGenerators",
            _generator("time", "original", 1.0, symbol="urn:sedml:symbol:time"),
            *(_generator(f"x{n}", "original", 1.0, target=paths[v.id]) for n, v in variables),
            *(
                _generator(f"mapped{n}", "target", float(scale[v.id]), target=_path("species", v.id))
                for n, v in variables
            ),
        ),
        element(
            "listOfOutputs",
            element(
                "plot2D", element("listOfCurves", *curves), id="comparison", name="The original and the mapped target"
            ),
            element("report", element("listOfDataSets", *data_sets), id="table"),
        ),
        **{
            "xmlns": "http://sed-ml.org/sed-ml/level1/version3",
            "xmlns:sbml": "http://www.sbml.org/sbml/level3/version2/core",
        },
        level=1,
        version=3,
    )


def _generator(key: str, model: str, factor: float, **reference: str) -> Element:
    name, number = Element("ci"), Element("cn")
    name.text, number.text = f"value_{key}", repr(factor)
    formula = name if factor == 1 else element("apply", element("times"), number, name)
    variable = element("variable", id=name.text, taskReference=f"run_{model}", **reference)
    math = element("math", formula, xmlns="http://www.w3.org/1998/Math/MathML")
    return element("dataGenerator", element("listOfVariables", variable), math, id=key)
