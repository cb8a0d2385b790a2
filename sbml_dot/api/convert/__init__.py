"""One conversion, analysis or verification."""
