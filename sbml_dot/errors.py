"""The exceptions that sbml-dot raises on purpose."""


class SbmlDotError(Exception):
    """The root of every exception of this package. `code` is the `reason.code` of an error record."""

    code = "error"

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        if code is not None:
            self.code = code


class InputError(SbmlDotError):
    """A source cannot be read: it is missing, malformed, not a model, or past a limit."""

    code = "unreadable"


class OptionError(SbmlDotError, ValueError):
    """An option has a value that makes no sense, on its own or for this model."""

    code = "usage"


class OutputError(SbmlDotError):
    """A file cannot be written, or a result has nothing of the kind to write."""

    code = "unwritable"


class UnsupportedError(SbmlDotError):
    """The equations of a valid model were asked for, and they are not mass action."""

    code = "unsupported"


class MissingExtraError(SbmlDotError):
    """An optional dependency is needed. The message gives the install command."""

    code = "missing-extra"

    @classmethod
    def needed(cls, extra: str, package: str, purpose: str) -> "MissingExtraError":
        """Build the error that tells how to install `extra`, which brings `package`."""
        return cls(f"{purpose} needs the optional extra '{extra}'. Install it with: pip install {package}")


class InternalError(SbmlDotError):
    """A fault in sbml-dot or in a library under it. No answer is given."""

    code = "internal"

    @classmethod
    def of(cls, error: Exception) -> "InternalError":
        """Build the error that reports an exception which nothing expected."""
        if isinstance(error, MemoryError):
            return cls("there was not enough memory", "memory")
        return cls(f"an internal fault ({type(error).__name__}: {error}). SBML_DOT_DEBUG=1 shows where")


class CrashError(InternalError):
    """A child process ended without an answer."""


class TimeLimitError(SbmlDotError):
    """The time limit ended. The pipeline turns this into a result."""

    code = "time-limit"
