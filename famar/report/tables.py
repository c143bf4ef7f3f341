"""Tables as CSV, HTML and LaTeX. A name from a user's file stays text in each."""

import html
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from famar.panel import Panel
from famar.reading import guard
from famar.settings import MODELS, REPLAY_MODELS

HEADINGS = {
    "r2": "R²",
    "rmse": "RMSE",
    "mae": "MAE",
    "relative_rmse": "RMSE ÷ AR(1)",
    "direction_hits": "Direction right",
    "dm_p_ar1": "DM p, AR(1)",
    "cw_p_mean": "CW p, mean",
    "below_zero": "Chance of a fall",
    "famar_in_full": "FAMAR with 2020–21",
    "famar_without_2020_21": "FAMAR without 2020–21",
    "n": "Forecasts",
    "failed": "Failed fits",
    **{f"lower{level}": f"{level}% low" for level in (50, 80, 95)},
    **{f"upper{level}": f"{level}% high" for level in (50, 80, 95)},
    **{f"coverage{level}": f"{level}% band" for level in (50, 80, 95)},
    **MODELS,
    **REPLAY_MODELS,
}
TOO_FEW_ERRORS = dict.fromkeys(("lower", "upper", "coverage"), "too few errors") | {"below_": "–"}
NO_TEST = {"cw_": "–", "dm_": "–"}
# Clark-West against AR(1) also credits shrinkage, and so rejects too often on noise.
UNSHOWN_SCORES = ["horizon", "cw_p_ar1"]
_CHANCES = ("below_zero",)
_SHARES = ("direction_hits", "coverage", "share", *_CHANCES)
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "–": "--",
    "“": "``",
    "”": "''",
    "×": r"$\times$",
    **{character: "\\" + character for character in "&%$#_{}"},
}
TABLE_CSS = """
.famar-table {overflow: auto; max-height: 30rem}
.famar-table table {border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums}
.famar-table th, .famar-table td {padding: .3rem .7rem; text-align: right; white-space: nowrap;
  border-bottom: 1px solid #8884}
.famar-table th {white-space: normal; vertical-align: bottom}
.famar-table .text {text-align: left; white-space: normal; min-width: 7rem; max-width: 26rem;
  overflow-wrap: anywhere}
.famar-table .best {font-weight: 700; background: #1f7fc426}
.famar-table tfoot {position: sticky; bottom: 0; background: Canvas; font-weight: 600;
  box-shadow: 0 -2px #8888}
.famar-table.whole {max-height: none}
/* A total sticks to the window's edge only if nothing between them scrolls. */
@media (min-width: 1300px) {.famar-table.whole {overflow: visible}}
"""
ERRORS_NEEDED = "A band is empty where earlier errors are too few: 12 are needed, and 20 for 95%."
CONSTANT = "There is no band, as the target is constant."


def number(value: float, digits: int = 2, undefined: str = "undefined") -> str:
    if not np.isfinite(value):
        return undefined
    digits = 0 if abs(value) >= 1000 else digits
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def signed(value: float, digits: int) -> str:
    return "+" * bool(round(value, digits) > 0) + number(value, digits)


def joined(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def marks(rows: pd.DataFrame) -> list[str]:
    """For each row, "judgement", "assumed" or nothing. A baseline's table has no such columns."""
    flags = rows.reindex(columns=["judged", "assumed"]).eq(True).to_numpy()
    return ["judgement" if judged else "assumed" * int(assumed) for judged, assumed in flags]


def with_marks(rows: pd.DataFrame) -> pd.DataFrame:
    """For a reader: the two columns as one, in words."""
    if "assumed" not in rows:
        return rows
    return rows.assign(assumed=marks(rows)).drop(columns="judged", errors="ignore")


def with_mark(text: str, mark: str) -> str:
    return f"{text} ({mark})" if mark else text


def chance(probability: float) -> str:
    """Never as a certainty, which rounding alone would make of it."""
    if np.isnan(probability):
        return "–"
    return "<1%" if probability < 0.005 else ">99%" if probability > 0.995 else f"{probability:.0%}"


def digits_for(values: np.ndarray | Sequence[float]) -> int:
    """Two decimals, or as many more as small numbers need."""
    values = np.asarray(values)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return int(np.clip(1 - np.floor(np.log10(sizes.max())), 2, 8)) if len(sizes) else 2


def marked(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    return table.assign(data="simulated") if simulated else table


def to_csv(table: pd.DataFrame, simulated: bool = False) -> bytes:
    table = marked(table, simulated).rename(columns=lambda name: _one_cell(str(name)))
    for name, column in table.items():
        if column.dtype.kind not in "biuf":
            table[name] = column.map({text: _one_cell(text) for text in column.dropna().unique()})
    return table.to_csv(index=False, lineterminator="\n").encode()


def _one_cell(text: object) -> str:
    """Python leaves a lone carriage return unquoted, and a spreadsheet starts a new row there."""
    return guard(str(text)).replace("\r\n", "\n").replace("\r", "\n")


def with_names(table: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """Readable names in place of codes."""
    lookups = {
        "country": panel.country_name,
        "indicator": panel.indicator_name,
        "model": MODELS.get,
    }
    table = with_marks(table) if "assumed" in table.select_dtypes(bool) else table
    return table.assign(**{k: table[k].map(name) for k, name in lookups.items() if k in table})


def to_html(
    table: pd.DataFrame,
    digits: int = 3,
    *,
    mark_best: bool = False,
    blanks: Mapping[str, str] | None = None,
    formatted: bool = False,
    whole: bool = False,
    total: bool = False,
) -> str:
    """`blanks` says what to print for NaN in the columns that start with each key.

    A table that is `formatted` holds figures as text in all its columns but the first. One that
    is `whole` never scrolls down, and with `total` the last row stays in sight.
    """
    numeric = [column.dtype.kind in "iuf" for _, column in table.items()]
    if formatted:
        numeric[1:] = [True] * (len(numeric) - 1)
    head = "".join(
        _cell("th", HEADINGS.get(name) or _heading(name), "" if is_number else "text")
        for name, is_number in zip(table.columns, numeric, strict=True)
    )
    lines = []
    for row in table.itertuples(index=False):
        numbers = [
            v for v, name in zip(row, table.columns, strict=True) if name in MODELS and v == v
        ]
        best = round(max(numbers), digits) if mark_best and numbers else None
        cells = [
            _cell(
                "td",
                _formatted(name, value, digits, blanks or {}),
                "best" * (name in MODELS and round(value, digits) == best),
            )
            if is_number
            else _cell("td", str(value), "text")
            for name, value, is_number in zip(table.columns, row, numeric, strict=True)
        ]
        lines.append(f"<tr>{''.join(cells)}</tr>")
    foot = f"<tfoot>{lines.pop()}</tfoot>" if total else ""
    return (
        f'<div class="famar-table{" whole" * whole}" tabindex="0"><table>'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody>{foot}</table></div>"
    )


def _heading(name: str) -> str:
    return name.replace("_", " ").capitalize() if name.islower() else name


def _formatted(name: str, value: float | str, digits: int, blanks: Mapping[str, str]) -> str:
    if isinstance(value, int | str):
        return str(value)
    if name.startswith(_SHARES) and np.isfinite(value):
        return chance(value) if name.startswith(_CHANCES) else f"{value:.0%}"
    blank = next((text for key, text in blanks.items() if name.startswith(key)), "undefined")
    return number(value, digits, blank)


def _cell(tag: str, text: str, style: str) -> str:
    return f'<{tag} class="{style}">{html.escape(text)}</{tag}>'


def to_latex(r2: pd.DataFrame, caption: str, total: bool) -> str:
    """It needs no package. With `total`, a rule sets the last row apart."""
    head = ["", *(_latex_heading(HEADINGS[name]) for name in r2.columns[1:])]
    rows = []
    for name, *values in r2.itertuples(index=False):
        cells = (
            f"${round(value, 3) + 0.0:.3f}$" if np.isfinite(value) else "undefined"
            for value in values
        )
        rows.append(" & ".join([_latex(name), *cells]) + r" \\")
    if total:
        rows.insert(-1, r"\hline")
    lines = [
        r"\begin{table}[ht]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{Out-of-sample $R^2$: {_latex(caption)}}}",
        rf"\begin{{tabular}}{{l{'r' * (r2.shape[1] - 1)}}}",
        r"\hline",
        " & ".join(head) + r" \\ \hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_heading(text: str) -> str:
    """A word to a line, so that nine models fit across a page."""
    words = [_latex(word) for word in text.split()]
    return words[0] if len(words) == 1 else r"\shortstack[r]{" + r"\\".join(words) + "}"


def _latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in re.sub(r"\s+", " ", text))


def lack_errors(table: pd.DataFrame, constant: Collection[str]) -> bool:
    return bool((table["lower95"].isna() & ~table["country"].isin(constant)).any())


def blank_bands(constant: Collection[str]) -> dict[str, str]:
    """What a table prints in their place. It names the cause only where there is just one."""
    return dict.fromkeys(TOO_FEW_ERRORS, "–") if constant else TOO_FEW_ERRORS
