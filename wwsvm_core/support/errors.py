"""The one error that pages and commands show to the user as it is."""


class InputError(ValueError):
    """Bad input. The message names the cause and says what to do; it may quote the user's text."""
