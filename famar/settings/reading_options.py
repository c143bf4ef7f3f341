"""The choices a user can make about how files are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from famar.errors import FamarError

ROLES: Mapping[str, str] = {
    "country": "The country or area, as a code or a name.",
    "indicator": "What is measured, such as GDP or consumer prices.",
    "period": "The year, quarter, month or date. A year and a quarter may be in two columns.",
    "value": "The numbers themselves.",
    "dimension": "Tells series apart, like sex or adjustment, and so joins the indicator's name.",
    "attribute": "Describes a series, like its currency. In the name only if series clash.",
    "frequency": "Says whether a series is annual, quarterly or monthly.",
    "flag": "The status of each value. Those flagged as forecasts count as projections.",
    "last-actual": "The last period with actual data. Later values count as projections.",
    "ignore": "Not read.",
}

CHOICES: Mapping[str, tuple[str, ...]] = {
    "frequency": ("A", "Q", "M"),
    "aggregate": ("mean", "sum", "last"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`None` means: take it from the file, and ask where the file is ambiguous."""

    frequency: str | None = None  # A, Q or M
    aggregate: str = "mean"  # mean, sum or last
    as_country: str | None = None
    include_projections: bool = False
    decimal: str | None = None  # point or comma
    date_order: str | None = None  # dmy or mdy
    encoding: str | None = None
    roles: Mapping[str, str] = field(default_factory=dict)  # column heading → role

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            given = getattr(self, name)
            if given is not None or name == "aggregate":
                object.__setattr__(self, name, _one_of(choices, given, name))
        if self.as_country is not None and not (
            isinstance(self.as_country, str) and self.as_country.strip()
        ):
            raise FamarError(
                f"as_country must be a name or a code, such as USA, not {self.as_country!r}."
            )
        if not isinstance(self.include_projections, bool):
            raise FamarError(
                f"include_projections must be true or false, not {self.include_projections!r}."
            )
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if not isinstance(self.roles, Mapping) or not all(isinstance(k, str) for k in self.roles):
            raise FamarError(
                "roles must give a role to each column heading, such as Land = country, "
                f"not {self.roles!r}."
            )
        roles = {
            heading: _one_of(tuple(ROLES), role, f"The role of column {heading}")
            for heading, role in self.roles.items()
        }
        object.__setattr__(self, "roles", roles)


def _one_of(choices: tuple[str, ...], given: object, subject: str) -> str:
    for choice in choices:
        if isinstance(given, str) and given.strip().lower() == choice.lower():
            return choice
    raise FamarError(f"{subject} must be one of {', '.join(choices)}, not {given!r}.")


def _check_encoding(encoding: str) -> None:
    try:
        b"text".decode(encoding, "replace")
    except (LookupError, TypeError, ValueError):
        raise FamarError(
            f"encoding must name a text encoding, such as utf-8 or cp1252, not {encoding!r}."
        ) from None
