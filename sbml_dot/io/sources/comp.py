"""Flatten a hierarchical (comp) model into plain SBML."""

import tempfile
from pathlib import Path

from ...equations.description import Obstacle
from ...errors import InputError
from ...runtime import isolation, limits
from ..sbml import library, mending
from ..sbml.digits import LongNumbers
from ..sbml.extraction import package_obstacles
from ..sbml.library import members
from .bundle import Bundle
from .decoding import xml_of

_Module = tuple[str, str]


def flatten(text: str, bundle: Bundle) -> tuple[str, list[Obstacle], list[str]]:
    """Return screened comp SBML as one plain model, with the obstacles and notes of the files that it came from."""
    with tempfile.TemporaryDirectory(prefix="sbml-dot-") as folder:
        staging = _Staging(Path(folder))
        path = staging.stage(text, bundle)
        limits.require_flattenable(staging.sizes, staging.uses, limits.FLATTENED_ELEMENTS)
        try:
            flat = staging.numbers.restore(isolation.run(_flatten, str(path)))
        except InputError as error:
            message = str(error)
            for name, copy in staging.copies.items():
                message = message.replace(f"file:{copy}", name).replace(str(copy), name)
            raise InputError(" ".join([f"{message}.", *(o.message for o in staging.obstacles)]), error.code) from None
    return flat, staging.obstacles, staging.notes


class _Staging:
    """Screened copies of the files, whose references lead only to one another."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.numbers = LongNumbers()
        self.obstacles: list[Obstacle] = []
        self.notes: list[str] = []
        self.copies: dict[str, Path] = {}
        self.sizes: dict[_Module, int] = {}
        self.uses: dict[_Module, list[_Module]] = {}

    def stage(self, text: str, bundle: Bundle) -> Path:
        path = self.copies[bundle.name] = self._folder / f"{len(self.copies)}.xml"
        document, _, notes = mending.parse(text, text, self.numbers, needs_model=not bundle.trail)
        self.notes += [f"In {bundle.name}: {note}" for note in notes if bundle.trail]
        self.obstacles += package_obstacles(document)
        models = [document.getModel()] if document.isSetModel() else []
        self.uses[bundle.name, ""] = [(bundle.name, model.getId()) for model in models if model.getId()]
        if plugin := document.getPlugin("comp"):
            models += members(plugin.getListOfModelDefinitions())
            for external in members(plugin.getListOfExternalModelDefinitions()):
                other = bundle.follow(external.getSource())
                if other.name not in self.copies:
                    with limits.prefix_errors(f"in {other.name},"):
                        self.stage(xml_of(other.data), other)
                self.uses[bundle.name, external.getId()] = [(other.name, external.getModelRef())]
                external.setSource(self.copies[other.name].name)
                external.unsetMd5()
        for model in models:
            parts = model.getPlugin("comp")
            inner = members(parts.getListOfSubmodels()) if parts else ()
            self.uses[bundle.name, model.getId()] = [(bundle.name, submodel.getModelRef()) for submodel in inner]
            counts = (model.getNumSpecies(), model.getNumParameters(), model.getNumReactions(), model.getNumRules())
            self.sizes[bundle.name, model.getId()] = sum(counts)
        path.write_text(library.to_text(document), encoding="utf-8")
        return path


def _flatten(path: str) -> str:
    libsbml = library.restore()
    document = libsbml.readSBMLFromFile(path)
    document.getErrorLog().clearLog()
    properties = libsbml.ConversionProperties()
    properties.addOption("flatten comp", True)
    properties.addOption("performValidation", False)
    # A required package that is stripped here has become an obstacle already.
    properties.addOption("abortIfUnflattenable", "none")
    if document.convert(properties) != libsbml.LIBSBML_OPERATION_SUCCESS:
        raise InputError(f"the comp model cannot be flattened: {library.describe_errors(document)}", "invalid")
    return library.to_text(document)
