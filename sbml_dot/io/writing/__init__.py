"""A certified target to SBML, Antimony and COMBINE archives."""
