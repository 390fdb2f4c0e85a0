"""The errors that reach a user as a message, never as a traceback."""


class ElaanError(Exception):
    """A refusal. Its message names the file, the place, the cause and the remedy."""
