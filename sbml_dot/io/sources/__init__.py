"""The kinds of source, each brought to SBML text or to a description."""
