"""XPPAUT files, read as XPPAUT 6.11 reads them."""
