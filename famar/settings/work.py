"""The user's work: what they said about their own data, and the view that they took.

A setting is work if it is declared here. No default could bring it back once it is lost.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from famar.settings.choices import (
    AUTOMATIC,
)
from famar.settings.declaration import (
    Choice,
    Declared,
    Encoding,
    Kind,
    Names,
    Period,
    Ranges,
    Section,
    Switch,
    Table,
    Whole,
    setting,
)
from famar.settings.paths import Multiplier, Path, Size

ROLES: Mapping[str, str] = {
    "country": "The country or area, as a code or a name.",
    "indicator": "What is measured, such as GDP or consumer prices.",
    "period": "The year, quarter, month or date. A year and a quarter may be in two columns.",
    "value": "The numbers themselves.",
    "dimension": "Tells series apart, like sex or adjustment, and so joins the indicator's name.",
    "attribute": "Describes a series, like its currency. In the name only if series clash.",
    "frequency": "Says whether a series is annual, quarterly or monthly.",
    "vintage": "The month or date on which the value was published.",
    "flag": "The status of each value. Those flagged as forecasts count as projections.",
    "last-actual": "The last period with actual data. Later values count as projections.",
    "ignore": "Not read.",
}


LONGEST_FACTOR_NAME = 40


class _FactorName(Kind):
    @property
    def wanted(self) -> str:
        return f"a name of up to {LONGEST_FACTOR_NAME} characters"

    def clean(self, value: Any) -> str:
        name = " ".join(super().clean(value).split())
        if len(name) > LONGEST_FACTOR_NAME:
            raise ValueError(name)
        return name


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Declared):
    """`None` means: take it from the file, and ask where the file is ambiguous."""

    frequency: str | None = setting(
        Section.READING,
        "Frequency",
        "The frequency to run at, where the files mix several.",
        Choice({"A": "Annual", "Q": "Quarterly", "M": "Monthly"}),
        unless_told="the target's finest, up to quarterly",
    )
    aggregate: str = setting(
        Section.READING,
        "Combine finer periods by",
        "How monthly series become quarterly ones, and quarterly series annual ones. Only "
        "complete periods count.",
        Choice(
            {
                "mean": "Average, as for rates and indices",
                "sum": "Sum, as for flows",
                "last": "Last value, as for stocks",
            }
        ),
        default="mean",
    )
    as_country: str | None = setting(
        Section.READING,
        "Country",
        "The country of files that name none, such as USA.",
        Kind(),
        unless_told="a neutral name",
    )
    include_projections: bool = setting(
        Section.READING,
        "Include projections",
        "Keep the values that a file marks as projections.",
        Switch(),
        default=False,
    )
    decimal: str | None = setting(
        Section.READING,
        "Decimal mark",
        "The decimal mark, where 1,234 could be read both ways.",
        Choice({"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
        unless_told="from the file",
    )
    date_order: str | None = setting(
        Section.READING,
        "Order of dates",
        "Whether the day or the month comes first, in dates like 01/02/1990.",
        Choice({"dmy": "Day first", "mdy": "Month first"}),
        unless_told="from the file",
    )
    encoding: str | None = setting(
        Section.READING,
        "Encoding",
        "The encoding of text files, such as cp1250.",
        Encoding(),
        unless_told="from the file",
    )
    tables: tuple[str, ...] | None = setting(
        Section.READING,
        "Where the table lies",
        "A table's cells, headings included. Only the tables so named are read from their file. "
        "With a plus at its end, the range goes on for as long as the table does.",
        Ranges(),
        unless_told="every table that is found",
        flag="--table",
    )
    names_row: int | None = setting(
        Section.READING,
        "Row of names",
        "The row of the sheet that holds the series' names. Other rows of headings are not read.",
        Whole(1),
        unless_told="from the file",
    )
    first_period: str | None = setting(
        Section.READING,
        "Period of the first value",
        "For a table whose periods cannot be read. The rest follow it without a gap, so 1990Q1 "
        "makes them quarters, 1990-01 months and 1990 years.",
        Period(),
        unless_told="from the file",
    )
    skip_unreadable: bool = setting(
        Section.READING,
        "Skip what cannot be read",
        "Count text among the target's numbers as a gap, and leave out rows without a period.",
        Switch(),
        default=False,
    )
    roles: Mapping[str, str] = setting(
        Section.READING,
        "Roles of columns",
        "Overrules what a column is taken for.",
        Table(Choice(ROLES), "The role of column {}", "COLUMN=ROLE"),
        flag="--role",
    )


@dataclass(frozen=True, kw_only=True)
class Work(ReadOptions):
    """Answers and pointing, selections, groups, names and scenarios."""

    panel_countries: tuple[str, ...] | None = setting(
        Section.PANEL,
        "Countries in the panel",
        "The countries that the model learns from.",
        Names(),
        unless_told="all",
    )
    panel_indicators: tuple[str, ...] | None = setting(
        Section.PANEL,
        "Indicators in the panel",
        "The indicators that the model learns from.",
        Names(),
        unless_told="all",
    )
    start: str | None = setting(
        Section.PANEL,
        "First period",
        "The first period to use.",
        Period(),
        unless_told="the target's first",
    )
    end: str | None = setting(
        Section.PANEL,
        "Last period",
        "The last period to use.",
        Period(),
        unless_told="the target's last",
        default_by_model=True,
    )

    target_form: str = setting(
        Section.TREATMENT,
        "The target's values are",
        "What the target's numbers are, where the file does not say or was misjudged. Growth "
        "means on the period before, and yoy means on a year before.",
        Choice(
            {
                "auto": "As the file says",
                "level": "A level or an index",
                "log": "A logarithm",
                "rate": "A rate or a share",
                "growth": "Growth on the period before",
                "annualised": "Growth at an annual rate",
                "yoy": "Growth on a year before",
                "relative": "An index on an earlier period, as 102 for 2%",
            }
        ),
        default="auto",
    )

    target: str = setting(
        Section.GOAL,
        "Target",
        "The indicator to forecast. All the others help to forecast it.",
        Kind(),
        default=AUTOMATIC,
        unless_told="the series named gdp, or else real GDP",
        resets=("target_form", "target_is_gdp"),
    )
    target_is_gdp: bool = setting(
        Section.GOAL,
        "The target is GDP",
        "Treat the target as GDP, whatever its name says.",
        Switch(),
        default=False,
    )
    countries: tuple[str, ...] | None = setting(
        Section.GOAL,
        "Countries",
        "Whose forecasts to show. Every country in the panel still serves as a predictor.",
        Names(),
        unless_told="all",
    )
    groups: Mapping[str, str] = setting(
        Section.GOAL,
        "Groups",
        "A group for the outlook to add up: G7, Euro area, North=USA,CAN to weight by GDP in one "
        "currency, or North=USA:9,CAN:1 with your own weights.",
        Table(Kind(), "The group {}", "NAME=MEMBERS", name_suffices=True),
        flag="--group",
        in_fit=False,
    )
    factor_names: Mapping[str, str] = setting(
        Section.GOAL,
        "Names of the factors",
        "Your name for the factor that these countries or indicators lead: DEU,FRA,ITA=Core. A "
        "minus marks a member that moves against the first. The name follows its members.",
        Table(_FactorName(), "The name of the factor of {}", "MEMBERS=NAME"),
        flag="--factor-name",
        in_fit=False,
    )

    assume: Mapping[str, str] = setting(
        Section.SCENARIO,
        "Assumed paths",
        "A series' path from its first unpublished period, which the whole outlook then takes as "
        "given: USA:gdp=0,-0.5,0.2. It is growth in % for a logged series, and its own values "
        "otherwise. An empty place leaves a period free. 2027:1.2 sets a year, and level:120,125 "
        "gives a logged series' levels.",
        Table(Path(), "The path of {}", "COUNTRY:INDICATOR=PATH"),
        in_fit=False,
    )
    judge: Mapping[str, str] = setting(
        Section.SCENARIO,
        "Judgement",
        "Your own view of a series, written like an assumed path or as a year's figure: "
        "DEU:gdp=2026:0.3. It moves the centre of the outlook, and the bands keep their width.",
        Table(Path(), "The judgement on {}", "COUNTRY:INDICATOR=PATH"),
        in_fit=False,
    )
    trend: Mapping[str, float] = setting(
        Section.SCENARIO,
        "Trend",
        "The growth, in % a year, at which a country's outlook settles: CHN=4.",
        Table(Size(), "The trend of {}", "COUNTRY=GROWTH"),
        unless_told="from recent years",
        in_fit=False,
    )
    multipliers: Mapping[str, float | str] = setting(
        Section.SCENARIO,
        "Multipliers",
        "Makes a series' path a cause: oil=-0.2 is the change in GDP's level after two years, in "
        "%, if the series stays one point above its baseline, or 10% where it is logged. With "
        "none, the path acts by past association.",
        Table(Multiplier(), "The multiplier of {}", "INDICATOR=SIZE"),
        unless_told="−0.84 for a short-term interest rate",
        flag="--multiplier",
        in_fit=False,
    )
    scenarios: Mapping[str, str] = setting(
        Section.SCENARIO,
        "Scenarios",
        "A path of a named scenario, which is shown beside the baseline: Recession/USA:gdp=0,-0.5.",
        Table(Path(), "The path {}", "NAME/COUNTRY:INDICATOR=PATH"),
        flag="--scenario",
        in_fit=False,
    )
    shocks: Mapping[str, float] = setting(
        Section.SCENARIO,
        "Shocks",
        "Moves a last value, in % for a logged series: USA:exports=-3.",
        Table(Size(), "The shock to {}", "COUNTRY:INDICATOR=SIZE"),
        flag="--shock",
        in_fit=False,
    )
    factor_shocks: Mapping[str, float] = setting(
        Section.SCENARIO,
        "Factor shocks",
        "Moves a factor, in standard deviations: 1,2=-1.",
        Table(Size(), "The shock to factor {}", "C,I=SIZE"),
        flag="--factor-shock",
        in_fit=False,
    )

    delays: Mapping[str, int] = setting(
        Section.NOWCAST,
        "Delays",
        "How many months after its period an indicator, or COUNTRY:INDICATOR, is published. "
        "A series with vintages needs none.",
        Table(Whole(0, 24), "The delay of {}", "NAME=MONTHS"),
        unless_told="from where each series ends",
        flag="--delay",
        default_by_model=True,
    )
