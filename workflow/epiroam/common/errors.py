"""The two kinds of error that reach a user as a message, and not as a traceback."""


class BadInput(ValueError):
    """Something that the user gave is wrong. The message names the place and the cause. Exit status 2."""


class Failure(RuntimeError):
    """Work could not be done. Exit status 1."""
