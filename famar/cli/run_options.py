"""The options that several commands share, declared once."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from famar.cli import read_options
from famar.settings.choices import CHOICES, MODELS


def _option(section: str, metavar: str | None, text: str, kind: Any = str) -> Any:
    option = typer.Option(help=text, metavar=metavar, show_default=False, rich_help_panel=section)
    return Annotated[kind | None, option]


def _choice(section: str, name: str, text: str) -> Any:
    first, *others = CHOICES[name]
    return _option(section, "NAME", f"{text}: {first} (default), {', '.join(others)}.")


_PANEL, _GOAL, _MODEL = "Choosing the panel", "What to forecast", "Model"
_TRANSFORMS = "none, diff, log_diff, log_diff2 or yoy"

DATA_OPTIONS = {
    "files": Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="Downloads or tables of your own.", show_default=False),
    ],
    "settings": _option(
        _PANEL, "FILE", "A settings.toml or a downloaded zip. Other options overrule it.", Path
    ),
    "bundled": _option(_PANEL, "NAME", "In place of files: oecd (default), pwt or simulated."),
    "panel_countries": _option(_PANEL, "A,B", "Keep only these countries."),
    "panel_indicators": _option(_PANEL, "A,B", 'Keep only these indicators; quote "a, b".'),
    "start": _option(_PANEL, "PERIOD", "The first period to keep."),
    "end": _option(_PANEL, "PERIOD", "The last period to keep."),
    "usable_block": Annotated[
        bool | None,
        typer.Option(
            "--usable-block",
            help="Keep the well-covered block that the dashboard would propose.",
            rich_help_panel=_PANEL,
        ),
    ],
    "target": _option(_GOAL, "NAME", "The indicator to forecast; gdp unless told."),
    "frequency": read_options.Frequency,
    "aggregate": read_options.Aggregate,
    "as_country": read_options.AsCountry,
    "include_projections": read_options.IncludeProjections,
    "decimal": read_options.Decimal,
    "date_order": read_options.DateOrder,
    "encoding": read_options.Encoding,
    "role": read_options.Roles,
}
RUN_OPTIONS = DATA_OPTIONS | {
    "transform": _option(_PANEL, "NAME", f"For every indicator: auto (default), {_TRANSFORMS}."),
    "transform_of": _option(
        _PANEL, "INDICATOR=NAME", "For one indicator; may be repeated.", list[str]
    ),
    "countries": _option(_GOAL, "A,B", "Whose target to forecast; all unless told."),
    "horizon": _option(_GOAL, "H", "Periods ahead, 1 to 8."),
    "models": _option(_GOAL, "A,B", f"Of {', '.join(MODELS)}. All but dfm unless told."),
    "preset": _choice(_MODEL, "preset", "The set of defaults"),
    "window": _option(_MODEL, "N", "Training pairs: 68, or half of a shorter sample."),
    "window_type": _choice(_MODEL, "window_type", "Whether old periods drop out"),
    "pretrain": _option(_MODEL, "N", "Pairs that only train the projections; 0 shares them all."),
    "rank": _option(_MODEL, "K1,K2|auto", "Country and indicator factors; up to 4,4 unless told."),
    "penalty": _choice(_MODEL, "penalty", "On B"),
    "lambda_ratio": _option(_MODEL, "SHARE", "Fix λ at this share of λmax; 1 turns B off."),
    "projection": _choice(_MODEL, "projection", "How factors are extracted"),
    "alpha": _option(_MODEL, "NUMBER", "The α of α-PCA, from −1 (default) up."),
    "country_weights": _option(_MODEL, "FILE", "Your own W1, as a CSV.", Path),
    "indicator_weights": _option(_MODEL, "FILE", "Your own W2, as a CSV.", Path),
    "averaging": _choice(_MODEL, "averaging", "Block averaging of the loadings"),
    "solver": _choice(_MODEL, "solver", "For B"),
}

Command = Callable[..., None]


def taking(options: dict[str, Any]) -> Callable[[Command], Command]:
    """Adds `options` to a command, whose first argument gets those that the user gave."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            shared = {name: arguments.pop(name) for name in options}
            command({k: value for k, value in shared.items() if value is not None}, **arguments)

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = list(inspect.signature(command).parameters.values())[1:]
        parameters = [parameter.replace(kind=keyword) for parameter in own] + [
            inspect.Parameter(name, keyword, default=None, annotation=annotation)
            for name, annotation in options.items()
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
