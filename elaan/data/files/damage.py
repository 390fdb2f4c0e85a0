"""Turning a parser's own error into a message about the file."""

from collections.abc import Iterator
from contextlib import contextmanager

from elaan.errors import ElaanError


@contextmanager
def refusing_damage(name: str, form: str) -> Iterator[None]:
    try:
        yield
    except ElaanError:
        raise
    except MemoryError as error:
        raise ElaanError(
            f"{name} ({form}) asks for more memory than is free. Close other programs, or keep "
            "only the states or columns that you need."
        ) from error
    except RecursionError as error:
        raise ElaanError(
            f"{name} ({form}) is nested hundreds of levels deep, which no table or map needs. "
            "Save it again from the program that made it."
        ) from error
    except Exception as error:  # Each parser has errors of its own for a broken file.
        cause = " ".join(str(error)[:200].split()).rstrip(".") or "it ends too soon"
        raise ElaanError(
            f"{name} ({form}) is damaged or was cut short: {cause}. Download or save it again."
        ) from error
