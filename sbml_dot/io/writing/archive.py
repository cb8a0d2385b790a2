"""A COMBINE archive with both models, and a SED-ML experiment that plots x over c·x*."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...equations.model import Model
from ...errors import OutputError
from ..annotation import element
from ..sbml import library
from ..sbml.building import counted_sbml
from ..sbml.mathml import node_of
from ..sources.omex import EXPERIMENT_ENTRY, MANIFEST, ORIGINAL_ENTRY, TARGET_ENTRY
from .target import FreshIds, Target

_FORMATS = "http://identifiers.org/combine.specifications/"
_CVODE, _RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = "KISAO:0000019", "KISAO:0000209", "KISAO:0000211"
_TARGET_NAMESPACE = "http://www.sbml.org/sbml/level3/version2/core"
_MOST_CURVES = 10


def to_omex(target: Target, target_sbml: str, duration: float) -> bytes:
    """Return the archive. Its original has the values that were set, and no events if they were ignored."""
    original, namespace, paths = _observable(target.model)
    manifest = element(
        "omexManifest",
        element("content", location=".", format=f"{_FORMATS}omex"),
        element("content", location=ORIGINAL_ENTRY, format=f"{_FORMATS}sbml"),
        element("content", location=TARGET_ENTRY, format=f"{_FORMATS}sbml"),
        element("content", location=EXPERIMENT_ENTRY, format=f"{_FORMATS}sed-ml", master=True),
        xmlns=f"{_FORMATS}omex-manifest",
    )
    entries = {
        MANIFEST: _document(manifest),
        ORIGINAL_ENTRY: original,
        TARGET_ENTRY: target_sbml,
        EXPERIMENT_ENTRY: _document(_experiment(target, namespace, paths, duration)),
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in entries.items():
            # ZipInfo's fixed date gives the same bytes each time.
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _observable(model: Model) -> tuple[str, str, dict[str, str]]:
    """Return the original's SBML, its namespace, and the path in it of each variable.

    Simulators read a species in SED-ML as a concentration, so an amount is read through a parameter. So is a
    stoichiometry.
    """
    document = library.restore().readSBMLFromString(counted_sbml(model))
    # Level 1 has names for ids, and simulators follow no XPath by name.
    if document.getLevel() == 1 and not document.setLevelAndVersion(2, 4, False):
        raise OutputError(
            f"the original cannot be brought from Level 1 to Level 2: {library.describe_errors(document)}"
        )
    own = document.getModel()
    names = FreshIds(
        [*model.description.quantities, *model.description.functions, *(p.id for p in model.description.processes)]
    )
    paths = {}
    for variable in model.variables:
        name = variable.id
        if variable.kind == "amount" or _kind(own, name) is None:
            name = names.new(f"{name}_{variable.kind}")
            parameter, rule = own.createParameter(), own.createAssignmentRule()
            parameter.setId(name)
            parameter.setConstant(False)
            rule.setVariable(name)
            rule.setMath(node_of(variable.id))
        paths[variable.id] = _path("original", _kind(own, name) or "", name)
    return library.to_text(document), document.getURI(), paths


def _kind(model: Any, name: str) -> str | None:
    """Return which list holds an id. Looking it up in the whole model could find a unit or a local parameter."""
    kinds = {"species": model.getSpecies, "parameter": model.getParameter, "compartment": model.getCompartment}
    return next((kind for kind, find in kinds.items() if find(name) is not None), None)


def _path(prefix: str, kind: str, name: str) -> str:
    plural = "Species" if kind == "species" else f"{kind.title()}s"
    return "".join(f"/{prefix}:{step}" for step in ("sbml", "model", f"listOf{plural}", kind)) + f"[@id='{name}']"


def _document(root: Element) -> str:
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _experiment(target: Target, namespace: str, paths: Mapping[str, str], duration: float) -> Element:
    variables = list(enumerate(target.model.variables))
    scale = {name: target.scales.get(name) or float(c) for name, c in target.conjugacy.scale.items()}
    smallest = min((float(v.initial) for _, v in variables if v.initial and v.initial > 0), default=1.0)
    volume = min((float(size) for size in target.model.compartments.values() if size > 0), default=1.0)
    tolerances = {_RELATIVE_TOLERANCE: 1e-10, _ABSOLUTE_TOLERANCE: 1e-14 * min(1.0, smallest * volume)}
    settings = (element("algorithmParameter", kisaoID=term, value=value) for term, value in tolerances.items())
    algorithm = element("algorithm", element("listOfAlgorithmParameters", *settings), kisaoID=_CVODE)
    course = {"initialTime": 0, "outputStartTime": 0, "outputEndTime": duration, "numberOfPoints": 200}
    files = {"original": ORIGINAL_ENTRY, "target": TARGET_ENTRY}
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
                _generator(f"mapped{n}", "target", scale[v.id], target=_path("sbml", "species", v.id))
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
            "xmlns:sbml": _TARGET_NAMESPACE,
            "xmlns:original": namespace,
        },
        level=1,
        version=3,
    )


def _generator(key: str, model: str, factor: float | str, **reference: str) -> Element:
    """Return a variable times a factor, which is a number or the id of a parameter of the same model."""
    name, number = Element("ci"), Element("ci" if isinstance(factor, str) else "cn")
    name.text, number.text = f"value_{key}", f"scale_{key}" if isinstance(factor, str) else repr(factor)
    formula = name if factor == 1 else element("apply", element("times"), number, name)
    listed = {name.text: reference}
    listed |= {number.text: {"target": _path("sbml", "parameter", factor)}} if isinstance(factor, str) else {}
    variables = (element("variable", id=each, taskReference=f"run_{model}", **where) for each, where in listed.items())
    math = element("math", formula, xmlns="http://www.w3.org/1998/Math/MathML")
    return element("dataGenerator", element("listOfVariables", *variables), math, id=key)
