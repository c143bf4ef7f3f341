"""The model's settings, which have sound defaults for any data."""

from collections.abc import Mapping
from dataclasses import dataclass

from famar.settings.choices import (
    DEFAULT_MODELS,
    MAX_HORIZON,
    MODELS,
    REPLAY_MODELS,
    SHORTEST_WINDOW,
    TRANSFORMS,
)
from famar.settings.declaration import (
    Choice,
    Declared,
    Names,
    Number,
    Period,
    Rank,
    Section,
    Table,
    WeightRows,
    Weights,
    Whole,
    setting,
)


@dataclass(frozen=True, kw_only=True)
class ModelSettings(Declared):
    """How the series are treated, fitted and scored."""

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
        default_by_model=True,
    )
    seasons: str | None = setting(
        Section.TREATMENT,
        "Seasonal patterns",
        "Whether a series that shows a seasonal pattern has it removed inside each window.",
        Choice({"remove": "Remove where found", "keep": "Leave in"}),
        unless_told="remove, but keep under the preset paper",
        before_format=(2, "keep"),
        default_by_model=True,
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
        default_by_model=True,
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
        default_by_model=True,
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
    replay_models: tuple[str, ...] | None = setting(
        Section.NOWCAST,
        "Models in the replay",
        "The models that a replay of past nowcasts runs.",
        Names(Choice(REPLAY_MODELS), "A model"),
        unless_told="all but dfm",
        flag="--models",
    )
