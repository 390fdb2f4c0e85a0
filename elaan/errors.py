"""The errors that reach a user as a message, never as a traceback."""


class ElaanError(Exception):
    """A refusal. Its message names the file, the place, the cause and the remedy."""


class OutOfMemoryError(ElaanError, MemoryError):
    """A refusal that says nothing against the file, which must not be passed over or replaced."""
