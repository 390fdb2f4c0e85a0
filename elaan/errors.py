"""The errors that reach a user as a message, never as a traceback."""


class ElaanError(Exception):
    """A refusal. Its message names the file, the place, the cause and the remedy.

    Examples
    --------
    >>> import elaan
    >>> try:
    ...     elaan.load_study("absent.elaan")
    ... except elaan.ElaanError as error:
    ...     print(str(error).split(":")[0])
    Cannot open the study absent.elaan
    """


class OutOfMemoryError(ElaanError, MemoryError):
    """A refusal that says nothing against the file, which must not be passed over or replaced."""
