"""What stands in place of a formula that has no expansion."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Opaque:
    """Not of the form that was asked for. `why` completes the sentence "the formula ..."; `remedy` is a flag."""

    code: str
    why: str
    remedy: str | None = None


class RefusalError(Exception):
    """Ends the expansion of a formula, whose value is then `opaque`."""

    def __init__(self, code: str, why: str) -> None:
        super().__init__(code, why)
        self.opaque = Opaque(code, why)


TIME = Opaque("time-dependent", "depends on time")


def unset(name: str) -> Opaque:
    """Return the value of a name that was given none."""
    return Opaque("undefined", f"needs {name}, which has no value", f"--set {name}=VALUE")
