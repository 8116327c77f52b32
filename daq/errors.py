"""Expected failures. Each reaches the user as one message, never as a traceback."""


class UserError(Exception):
    """Something that the user can put right; the message names the cause and the place."""


class NotFoundError(UserError):
    """No such frame, test or instrument."""


class UnavailableError(UserError):
    """The request was sound, but the daemon or an instrument cannot serve it now."""
