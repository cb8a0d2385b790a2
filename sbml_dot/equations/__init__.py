"""From a description of a model to its equations. No files, and no libsbml."""
