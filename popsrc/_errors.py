"""The two ways in which popsrc says no."""


class InputError(ValueError):
    """The request is wrong. The message names the cause; the command line exits with 2."""


class ComputationError(RuntimeError):
    """A sound request could not be computed. The message says what to try."""
