"""Countries that only a publisher's ids give away: the ECB's series keys and FRED's ids."""

from collections import Counter
from collections.abc import Mapping, Sequence

from famar.reading.cells.countries import country_key, is_known_area
from famar.reading.cells.country_labels import Split
from famar.reading.layout.table import Table
from famar.reading.publishers.keys import split_ecb_key, split_fred_id
from famar.reading.publishers.labels import facts_of_label, name_of_code
from famar.reading.publishers.vocabulary import FRED_MD_DATE

_Parts = tuple[str, str, str]  # the country, a readable name, and the id without the country


def split_ecb_labels(labels: Sequence[str]) -> list[Split]:
    """The country is empty for a label that has none."""
    keys = {label: split_ecb_key(label) for label in labels}
    splits = _named({label: key for label, key in keys.items() if key and is_known_area(key[0])})
    return [splits.get(label, ("", label)) for label in labels]


def split_fred_labels(tables: Sequence[Table], as_country: str | None) -> dict[str, Split]:
    """Label → country and indicator, for tables that name no country. Empty if ids do not tell.

    The ids of one country stay as they are. Those of several give way to their names, so that
    GDPC1 and CLVMNACSCAB1GQDE are one indicator.
    """
    labels = {label: None for table in tables for label in table.having("indicator")[0].labels}
    known: dict[str, _Parts] = {}
    for label in labels:
        if (split := split_fred_id(label)) and is_known_area(split[0]):
            known[label] = country_key(split[0]).upper(), name_of_code(label), split[1]
    countries = {country for country, _, _ in known.values()}
    if as_country and (len(countries) < 2 or len(known) < len(labels)):
        return {}
    if all(FRED_MD_DATE in map(str.lower, table.headings) for table in tables):
        return {label: ("USA", label) for label in labels}
    has_gdp = any(facts_of_label(label).concept == "gdp" for label in known)
    if 2 * len(known) < len(labels) and not (has_gdp and len(countries) == 1):
        return {}
    if len(countries) > 1:
        return {label: ("", label) for label in labels} | _named(known)
    # A GDP that is not known may well be another country's.
    is_doubtful = any("GDP" in x.upper() and x.upper() != "GDP" for x in labels if x not in known)
    return {} if is_doubtful else {label: (min(countries), label) for label in labels}


def _named(parts: Mapping[str, _Parts]) -> dict[str, Split]:
    """By name, unless one country has several series of that name."""
    uses = Counter((country, name) for country, name, _ in parts.values())
    clashing = {name for (_, name), count in uses.items() if count > 1}
    return {
        label: (country, rest if not name else f"{name} ({rest})" if name in clashing else name)
        for label, (country, name, rest) in parts.items()
    }
