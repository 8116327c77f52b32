"""Expected failures. Each reaches the user as one message, never as a traceback."""

from daq.common.messages import Message, as_message


class UserError(Exception):
    """Something that the user can put right; the message names the cause and the place."""

    def __init__(self, message: Message | str) -> None:
        super().__init__(message)
        self.message = as_message(message)


class NotFoundError(UserError):
    """No such frame, test or instrument."""


class UnavailableError(UserError):
    """The request was sound, but the daemon or an instrument cannot serve it now."""
