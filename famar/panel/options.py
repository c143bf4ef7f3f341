"""The choices a user can make about how files are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field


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
