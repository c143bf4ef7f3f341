"""What the user can put right. Anything else that is raised is a bug."""

from collections.abc import Sequence


class FamarError(ValueError):
    """Bad input or an impossible setting. The message is the `cause` and then the `advice`.

    Examples
    --------
    >>> import famar
    >>> try:
    ...     famar.Settings(horizon=99)
    ... except famar.FamarError as error:
    ...     print(error)
    horizon must be a whole number from 1 to 8, not 99.
    """

    def __init__(self, cause: str, *advice: object) -> None:
        """Advice that a setting carries out is a `Remedy`, and any other a sentence."""
        super().__init__(" ".join(map(str, [cause, *advice])))
        self.cause, self.advice = cause, advice


class FamarWarning(UserWarning):
    """The result stands, but the user should know something about it.

    Examples
    --------
    >>> import warnings, famar
    >>> with warnings.catch_warnings(action="ignore", category=famar.FamarWarning):
    ...     panel = famar.bundled_panel()
    """


class FamarNote(FamarWarning):
    """Says what was done or skipped, and casts no doubt on the result."""


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a message, cut short where there are many."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
