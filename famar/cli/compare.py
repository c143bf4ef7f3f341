"""`famar compare`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from famar.cli.output import make_folder, note, progress_bar, write_files
from famar.errors import FamarError

_MOST_PRINTED = 25
_ROUND = "round: the folder of a forecast or a report, or a downloaded zip."


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help=f"The earlier {_ROUND}")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help=f"The later {_ROUND}")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
) -> None:
    """Split the change between two stored outlooks into releases, revisions and settings."""
    from famar.diagnostics import warnings_in
    from famar.projection import CAUSES, compare, run_round
    from famar.report.exports import change_tables, csv_files
    from famar.report.outlook import largest_first
    from famar.report.rounds import about_country, about_series, unit_of, with_judgement_apart
    from famar.runs import holds_round, open_round

    if holds_round(out) or any(out.resolve() == source.resolve() for source in (old, new)):
        raise FamarError(f"{out} holds a round, which must stay as it is. Choose another --out.")
    earlier, later = open_round(old), open_round(new)
    with progress_bar("Comparing") as progress:
        changes = compare(earlier, later, partial(run_round, progress=progress))
    ahead, table = changes.new, with_judgement_apart(changes)
    table = table[["country", "period", "old", "new", *CAUSES, "judgement", "published"]]
    labels = [ahead.panel.countries[c] for c in largest_first(ahead, ahead.countries)]
    printed = table[table["country"].isin([*labels[:_MOST_PRINTED], *ahead.settings.groups])]
    name = "simulated " * ahead.data.simulated + ahead.data.indicator_name(ahead.settings.target)
    print(f"The change in the outlook for {name}, {unit_of(changes)}")
    marked = printed.assign(published=printed["published"].map({True: "published", False: ""}))
    print(marked.to_string(index=False, float_format="{:z.3f}".format))
    print("", about_country(changes, labels[0]), *about_series(changes), sep="\n")
    for message in map(str, changes.diagnostics):
        note(message)
    for doubt in warnings_in(ahead.diagnostics):
        note(doubt, "Warning")
    make_folder(out)
    files = csv_files(change_tables(changes), ahead.data.simulated)
    write_files(out, files, [path for path in (old, new) if path.is_file()])
