from setuptools import Extension, find_packages, setup

# Optional: where it cannot be compiled, HiGHS does its work, more slowly.
simplex = Extension(
    "sbml_dot.counting.pruning._simplex", ["sbml_dot/counting/pruning/_simplex.c"], optional=True, py_limited_api=True
)

setup(
    packages=[*find_packages(include=["sbml_dot", "sbml_dot.*"]), "sbml_dot.models"],
    ext_modules=[simplex],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
