"""Errors whose text is written for the user, and is shown with no traceback."""


class WardropError(Exception):
    """Something the user can put right. The text says what is wrong and what to do."""


class InputError(WardropError):
    """A file, table or setting that cannot be used as it is."""


class Stopped(WardropError):
    """The user stopped a job before it had anything to return."""

    def __init__(self, message: str = "Stopped. Nothing was changed.") -> None:
        super().__init__(message)
