"""The error for mistakes that a user can correct, and the wording they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A request that is refused. Commands print the message alone and exit with status 2."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The refusal of a name that is not among `valid`, which suggests the nearest."""
    by_lowercase = {choice.lower(): choice for choice in valid}
    message = f"Unknown {kind} {name!r}."
    for nearest in get_close_matches(name.lower(), by_lowercase, n=1, cutoff=0):
        message += f" Did you mean {by_lowercase[nearest]!r}?"
    if 1 < len(by_lowercase) <= 12:
        message += f" Choose from: {', '.join(by_lowercase.values())}."
    return InputError(message)
