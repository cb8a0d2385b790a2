"""Everything that touches libsbml."""
