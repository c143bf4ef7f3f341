"""The one set of settings behind the library, the command line, the URL and `settings.toml`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from famar.settings.choices import (
    AUTOMATIC,
    DEFAULT_MODELS,
    MAX_HORIZON,
    MODELS,
    PRESETS,
    REPLAY_MODELS,
    SHORTEST_WINDOW,
    TRANSFORMS,
)
from famar.settings.declaration import (
    Choice,
    Declared,
    Encoding,
    Kind,
    Names,
    Number,
    Period,
    Ranges,
    Rank,
    Section,
    Switch,
    Table,
    WeightRows,
    Weights,
    Whole,
    declarations,
    setting,
)
from famar.settings.paths import Path, Size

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


class Resolution(NamedTuple):
    """The settings that a run filled in, each with the value asked for and the value used."""

    by: Literal["forecast", "nowcast", "unrecorded"]  # formats 1 and 2 kept no request
    asked: Mapping[str, Any]
    used: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Settings(ReadOptions):
    """Every choice behind a run, frozen and checked. `None` leaves one to the preset or the data.

    Parameters
    ----------
    target : str, default "gdp"
        The indicator to forecast. The default finds real GDP under any name.
    countries : sequence of str, optional
        Whose forecasts to show. All countries still serve as predictors.
    horizon : int, default 1
        How many periods ahead to look, up to 8.
    window : int, optional
        How many training pairs each forecast learns from: 68, or half of a shorter sample.
    rank : (int, int) or "auto", optional
        The numbers of country and indicator factors.
    preset : {"recommended", "paper"}, default "recommended"
        The treatment of outliers and the shrinkage, or the paper's plain estimator.
    models : sequence of str, optional
        FAMAR and the models to compare it with.
    **others
        The manual's table of settings lists them all. Each is given by keyword.

    Raises
    ------
    FamarError
        If a value is not allowed.

    Examples
    --------
    >>> import famar
    >>> famar.Settings(window=60, countries=["USA", "DEU"]).countries
    ('USA', 'DEU')
    """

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
    )
    block: str = setting(
        Section.PANEL,
        "Automatic cut",
        "How the panel is cut where you have not chosen. Auto keeps the target's dates and up to "
        "2,000 series, usable keeps a smaller block with few gaps, and whole leaves nothing out.",
        Choice({"auto": "Automatic", "usable": "Well-covered block", "whole": "None"}),
        default="auto",
        before_format=(2, "whole"),
    )
    transform: str = setting(
        Section.TREATMENT,
        "Transform",
        "How every indicator is freed of its trend.",
        Choice({"auto": "Automatic"} | TRANSFORMS),
        default="auto",
        resets=("transforms",),
    )
    transforms: Mapping[str, str] = setting(
        Section.TREATMENT,
        "Transforms",
        "The transform of one indicator, which overrules the one for all.",
        Table(Choice(TRANSFORMS), "The transform of {}", "INDICATOR=NAME"),
        flag="--transform-of",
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
    seasons: str | None = setting(
        Section.TREATMENT,
        "Seasonal patterns",
        "Whether a series that shows a seasonal pattern has it removed inside each window.",
        Choice({"remove": "Remove where found", "keep": "Leave in"}),
        unless_told="remove, but keep under the preset paper",
        before_format=(2, "keep"),
    )
    season_test: str = setting(
        Section.TREATMENT,
        "Test for seasons",
        "The robust test also finds a pattern behind a crash such as that of 2020. Runs stored "
        "by FAMAR 0.2 keep the plain one.",
        Choice({"robust": "Robust", "plain": "Plain"}),
        default="robust",
        before_format=(3, "plain"),
    )
    aggregates: str = setting(
        Section.TREATMENT,
        "Groups such as World",
        "Whether groups of countries stay out of the factors, the pooling and the average when "
        "their members are there too. They are forecast either way.",
        Choice({"apart": "Keep apart", "together": "Treat as countries"}),
        default="apart",
        before_format=(2, "together"),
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
    horizon: int = setting(
        Section.GOAL,
        "Horizon",
        "How many periods ahead the scored forecasts look.",
        Whole(1, MAX_HORIZON),
        default=1,
        in_sidebar=True,
    )
    models: tuple[str, ...] = setting(
        Section.GOAL,
        "Models",
        "The models to run.",
        Names(Choice(MODELS), "A model"),
        default=DEFAULT_MODELS,
        unless_told="all but dfm",
    )
    start_from: str = setting(
        Section.GOAL,
        "Forecasts start from",
        "Whether each country's outlook starts after its own last actual value, or all start after "
        "the panel's last period, with the values that are missing there filled in.",
        Choice({"last_actual": "Each last actual value", "last_period": "The panel's last period"}),
        default="last_actual",
        before_format=(2, "last_period"),
    )
    monthly_data: str = setting(
        Section.GOAL,
        "Newer monthly data",
        "Whether the outlook starts from the nowcast, where monthly series reach past the "
        "quarterly target. This applies under the recommended preset only.",
        Choice({"nowcast": "Start from the nowcast", "ignore": "Ignore them"}),
        default="nowcast",
        in_sidebar=True,
        before_format=(2, "ignore"),
    )
    scored_against: str = setting(
        Section.GOAL,
        "Score against",
        "Which figure counts as the outcome of a past forecast, where the data have vintages.",
        Choice({"first_release": "The first release", "latest": "The latest figure"}),
        default="first_release",
    )
    groups: Mapping[str, str] = setting(
        Section.GOAL,
        "Groups",
        "A group for the outlook to add up: G7, Euro area, North=USA,CAN to weight by GDP in one "
        "currency, or North=USA:9,CAN:1 with your own weights.",
        Table(Kind(), "The group {}", "NAME=MEMBERS", name_suffices=True),
        flag="--group",
    )
    factor_names: Mapping[str, str] = setting(
        Section.GOAL,
        "Names of the factors",
        "Your name for the factor that these countries or indicators lead: DEU,FRA,ITA=Core. A "
        "minus marks a member that moves against the first. The name follows its members.",
        Table(_FactorName(), "The name of the factor of {}", "MEMBERS=NAME"),
        flag="--factor-name",
    )

    preset: str = setting(
        Section.MODEL,
        "Preset",
        "Recommended winsorises outliers and shrinks the coefficients. The paper's own settings do "
        "neither, and usually lose to a plain average on real data.",
        Choice({"recommended": "Recommended", "paper": "As in the paper"}),
        default="recommended",
        resets=("pretrain", "seasons"),
    )
    window: int | None = setting(
        Section.MODEL,
        "Window",
        "How many periods of history each forecast learns from. A longer window is steadier, and "
        "leaves fewer forecasts to judge it by.",
        Whole(SHORTEST_WINDOW),
        unless_told="68, or half of a shorter sample",
        resets=("pretrain",),
    )
    window_type: str = setting(
        Section.MODEL,
        "Window type",
        "A rolling window forgets old periods. An expanding one keeps them.",
        Choice({"rolling": "Rolling", "expanding": "Expanding"}),
        default="rolling",
        in_sidebar=True,
    )
    pretrain: int | None = setting(
        Section.MODEL,
        "Pre-training",
        "How many periods at the start of the window are set aside for finding the factors. At 0 "
        "the whole window serves both for that and for the regression.",
        Whole(0),
        unless_told="by preset",
    )
    rank: tuple[int, int] | str | None = setting(
        Section.MODEL,
        "Rank",
        "How many common patterns sum up the countries, and how many the indicators. With auto, "
        "each window keeps the factors before the sharpest drop in the scree plot.",
        Rank(),
        unless_told="up to 4,4",
    )
    penalty: str = setting(
        Section.MODEL,
        "Penalty",
        "What may add to the common factors: a few broad patterns, single series, whole countries "
        "or whole indicators. SCAD and MCP shrink large effects less than the lasso.",
        Choice(
            {
                "nuclear": "Nuclear (low rank)",
                "lasso": "Lasso (single series)",
                "rows": "Rows (whole countries)",
                "columns": "Columns (whole indicators)",
                "scad": "SCAD (single series)",
                "mcp": "MCP (single series)",
            }
        ),
        default="nuclear",
        in_sidebar=True,
    )
    lambda_ratio: float | None = setting(
        Section.MODEL,
        "Penalty strength λ",
        "How far single series are held back from adding to the common factors. At 1 they add "
        "nothing, and lower values let more of them in.",
        Number(0.001, 1),
        unless_told="from the data known at each date",
    )
    lambda_trial: str = setting(
        Section.MODEL,
        "Countries that try λ",
        "Whether the search for λ tries each value on a sample of 20 countries, which is quicker "
        "on a wide panel, or on all. Runs stored by FAMAR 0.2 keep all.",
        Choice({"sample": "A sample of 20", "all": "All"}),
        default="sample",
        before_format=(3, "all"),
    )
    far_ahead: str = setting(
        Section.MODEL,
        "Far ahead",
        "Skill fades with the horizon. Under the recommended preset, forecasts of GDP growth can "
        "shrink towards the mean from the second step, and single series drop out from the third.",
        Choice({"shrink": "Shrink towards the mean", "keep": "As fitted"}),
        default="shrink",
        in_sidebar=True,
        before_format=(2, "keep"),
    )
    projection: str = setting(
        Section.MODEL,
        "Projection",
        "How series are averaged into factors: by principal components, or by fixed ±1 weights.",
        Choice({"pca": "α-PCA", "hadamard": "Hadamard"}),
        default="pca",
        in_sidebar=True,
    )
    alpha: float = setting(
        Section.MODEL,
        "Weight on the mean, α",
        "How much the series' means count in the principal components. At −1 they are ignored. It "
        "matters only for α-PCA with pre-training.",
        Number(-1, 1e6),
        default=-1.0,
        in_sidebar=True,
    )
    country_weights: Weights = setting(
        Section.MODEL,
        "My own country weights",
        "A CSV with a heading row, one row for each country, and one column of weights for each "
        "factor. It replaces the projection W1.",
        WeightRows(),
        in_sidebar=True,
    )
    indicator_weights: Weights = setting(
        Section.MODEL,
        "My own indicator weights",
        "A CSV with a heading row, one row for each indicator, and one column of weights for each "
        "factor. It replaces the projection W2.",
        WeightRows(),
        in_sidebar=True,
    )
    averaging: str = setting(
        Section.MODEL,
        "Averaging of loadings",
        "How the loadings are averaged from each series' regression on the factors. Weighted is "
        "the reliable way. Plain and none are there to compare with the paper.",
        Choice({"weighted": "Weighted", "plain": "Plain", "none": "None"}),
        default="weighted",
        in_sidebar=True,
    )
    solver: str = setting(
        Section.MODEL,
        "Solver",
        "The algorithm that fits the model. All give the same answer, within their tolerance. "
        "Separate fits one country at a time, and the reference, the paper's, is far slower.",
        Choice({"fast": "Fast", "separate": "Separate", "reference": "The paper's Algorithm 1"}),
        default="fast",
        in_sidebar=True,
    )

    assume: Mapping[str, str] = setting(
        Section.SCENARIO,
        "Assumed paths",
        "A series' path from its first unpublished period, which the whole outlook then takes as "
        "given: USA:gdp=0,-0.5,0.2. It is growth in % for a logged series, and its own values "
        "otherwise. An empty place leaves a period free.",
        Table(Path(), "The path of {}", "COUNTRY:INDICATOR=PATH"),
    )
    scenarios: Mapping[str, str] = setting(
        Section.SCENARIO,
        "Scenarios",
        "A path of a named scenario, which is shown beside the baseline: Recession/USA:gdp=0,-0.5.",
        Table(Path(), "The path {}", "NAME/COUNTRY:INDICATOR=PATH"),
        flag="--scenario",
    )
    shocks: Mapping[str, float] = setting(
        Section.SCENARIO,
        "Shocks",
        "Moves a last value, in % for a logged series: USA:exports=-3.",
        Table(Size(), "The shock to {}", "COUNTRY:INDICATOR=SIZE"),
        flag="--shock",
    )
    factor_shocks: Mapping[str, float] = setting(
        Section.SCENARIO,
        "Factor shocks",
        "Moves a factor, in standard deviations: 1,2=-1.",
        Table(Size(), "The shock to factor {}", "C,I=SIZE"),
        flag="--factor-shock",
    )

    as_of: str | None = setting(
        Section.NOWCAST,
        "As of",
        "The month at whose end a forecast or nowcast is made, from what was published by then.",
        Period(),
        unless_told="when the data came out",
    )
    since: str | None = setting(
        Section.NOWCAST,
        "Since",
        "An earlier month. The nowcast's change since then is explained series by series.",
        Period(),
    )
    delays: Mapping[str, int] = setting(
        Section.NOWCAST,
        "Delays",
        "How many months after its period an indicator, or COUNTRY:INDICATOR, is published. "
        "A series with vintages needs none.",
        Table(Whole(0, 24), "The delay of {}", "NAME=MONTHS"),
        unless_told="from where each series ends",
        flag="--delay",
    )
    replay_models: tuple[str, ...] | None = setting(
        Section.NOWCAST,
        "Models in the replay",
        "The models that a replay of past nowcasts runs.",
        Names(Choice(REPLAY_MODELS), "A model"),
        unless_told="all but dfm",
        flag="--models",
    )

    resolution: Resolution | None = field(default=None, compare=False, repr=False)

    @property
    def removes_seasons(self) -> bool:
        return self.seasons == "remove" if self.seasons else PRESETS[self.preset].removes_seasons

    def __hash__(self) -> int:
        return hash(json.dumps([getattr(self, name) for name in DECLARED], sort_keys=True))


DECLARED = declarations(Settings)


def overruled(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """With these changes, and without what had been derived from their old values."""
    defaults = Settings()
    derived = {name: getattr(defaults, name) for key in changes for name in DECLARED[key].resets}
    if (record := settings.resolution) is not None:  # a value that is given is no default any more
        kept = {k: v for k, v in record.used.items() if k not in changes or k == "transforms"}
        derived["resolution"] = record._replace(used=kept)
    return replace(settings, **(derived | dict(changes)))


def scenario_part(settings: Settings) -> dict[str, Any]:
    return {n: getattr(settings, n) for n, d in DECLARED.items() if d.section == Section.SCENARIO}


def without_scenarios(settings: Settings) -> Settings:
    """All that a fit depends on."""
    return replace(settings, **scenario_part(Settings()))


def labels_of(name: str) -> Mapping[str, str]:
    """The values of a setting that is a choice, with the words that a reader sees."""
    kind = DECLARED[name].kind
    assert isinstance(kind, Choice)
    return kind.labels


def flag_of(name: str) -> str:
    return DECLARED[name].flag or "--" + name.replace("_", "-")


def is_for_forecasts(name: str) -> bool:
    return DECLARED[name].section != Section.NOWCAST


def is_for_nowcasts(name: str) -> bool:
    if DECLARED[name].section in (Section.GOAL, Section.MODEL, Section.SCENARIO):
        goals = "target", "target_is_gdp", "countries", "scored_against"
        return name in (*goals, "window", "window_type", "rank")
    return name != "frequency"
