"""`famar app`."""

from pathlib import Path
from typing import Annotated

import typer


def app(
    port: Annotated[
        int,
        typer.Option(
            envvar="FAMAR_PORT", min=1, max=65535, metavar="N", help="The port to listen on."
        ),
    ] = 8501,
    host: Annotated[
        str,
        typer.Option(
            envvar="FAMAR_HOST", metavar="ADDRESS", help="0.0.0.0 lets other computers in."
        ),
    ] = "127.0.0.1",
    base_path: Annotated[
        str,
        typer.Option(
            envvar="FAMAR_BASE_PATH", metavar="PATH", help="The sub-path behind a reverse proxy."
        ),
    ] = "",
    projects: Annotated[
        Path | None,
        typer.Option(
            envvar="FAMAR_PROJECTS",
            metavar="DIR",
            help="Keep named projects in this folder. Everyone who can reach the server sees them. "
            "Without it, nothing is written.",
        ),
    ] = None,
) -> None:
    """Open the dashboard."""
    from famar.dashboard.server import serve

    serve(host, port, base_path, projects)
