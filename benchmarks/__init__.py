"""Run each from the top of the repository, as in `python -m benchmarks.reading`. See docs/benchmarks.md."""
