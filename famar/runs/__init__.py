"""A results folder or a project: writing it whole, and opening it again."""

from famar.runs.loading import (
    assembled,
    data_beside,
    described,
    holds_round,
    holds_settings,
    is_stored_data,
    open_settings,
    read_series,
    reading_options,
    record_in,
)
from famar.runs.project import ChangedElsewhere, Project, Standing
from famar.runs.project_format import LONGEST_NAME, Choices, Contents
from famar.runs.projects import Listed, Projects, holds_project
from famar.runs.rounds import Round, holds_outlook, oldest_first, open_round
from famar.runs.writing import draft_in, write_folder
from famar.runs.zips import DATA_FILE, SETTINGS_FILE

__all__ = [
    "DATA_FILE",
    "LONGEST_NAME",
    "SETTINGS_FILE",
    "ChangedElsewhere",
    "Choices",
    "Contents",
    "Listed",
    "Project",
    "Projects",
    "Round",
    "Standing",
    "assembled",
    "data_beside",
    "described",
    "draft_in",
    "holds_outlook",
    "holds_project",
    "holds_round",
    "holds_settings",
    "is_stored_data",
    "oldest_first",
    "open_round",
    "open_settings",
    "read_series",
    "reading_options",
    "record_in",
    "write_folder",
]
