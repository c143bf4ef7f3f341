"""Files join or leave those that are held. Each call is one step of Undo, or changes nothing."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from famar.dashboard.next_round import superseded
from famar.dashboard.state import STORE, UPLOAD, Session
from famar.dashboard.uploads import Upload
from famar.download import RECORD_FILE
from famar.errors import FamarError, listed
from famar.reading import NamedBytes, holds_numbers, ranges_among
from famar.runs import holds_outlook, holds_project, holds_settings, oldest_first, open_settings
from famar.settings import DECLARED, Question, ReadOptions, Settings, as_asked


def add_files(state: Session, files: Sequence[NamedBytes]) -> None:
    """A file replaces its namesake. Raises if one is broken, or if they do not fit."""
    if names := [file.name for file in files if holds_project(file)]:
        raise FamarError(
            f"{names[0]} is a whole project. Give it to Upload a project, beside the list on the "
            "Overview of a dashboard that keeps projects."
        )
    saved = [file for file in files if holds_settings(file)]
    data = [file for file in files if file not in saved and file.name != RECORD_FILE]
    _require_sound(data, _own_files(state.upload), ReadOptions.of(state.upload_settings))
    with state.one_step(f"adding {listed([file.name for file in files], 2)}"):
        if data:
            _add_data(state, data)
        if len(saved) > 1 and all(map(holds_outlook, saved)):
            _use_rounds(state, *oldest_first(saved)[-2:])
        elif saved:
            _use_saved(state, saved[-1])


def remove_file(state: Session, file: NamedBytes) -> None:
    """With the last one, the work waits for the next files."""
    if (upload := state.upload) is None:
        return
    with state.one_step(f"removing {file.name}"):
        if file == upload.earlier:
            state.upload = replace(upload, earlier=None)
        elif file in upload.files and len(upload.files) == 1:
            state.remove_upload()
        elif file in upload.files:
            source = state.source
            _change_files(state, [other for other in upload.files if other != file])
            state.switch_to(source)


def _own_files(upload: Upload | None) -> tuple[NamedBytes, ...]:
    """A stored run's tidy copy is no file to merge with: newer data take its place."""
    return upload.files if upload and not upload.stored else ()


def _add_data(state: Session, data: Sequence[NamedBytes]) -> None:
    held = state.upload
    gone = superseded(state, data)
    staying = [file for file in _own_files(held) if file not in gone]
    _change_files(state, list({file.name: file for file in (*staying, *data)}.values()))
    if state.project and state.project.standing.closed:  # the next round runs to the data's end
        state.settings = replace(state.settings, end=None, as_of=None)
    if held and held.reopened and state.upload:  # last round's zip came first
        state.upload.earlier = held.reopened
        state.settings = replace(state.settings, end=None, as_of=None)


def _change_files(state: Session, files: Sequence[NamedBytes]) -> None:
    before = _own_files(state.upload)
    state.use_upload(files)
    settings = state.settings
    if ranges := (*(settings.tables or ()), *(state.aside.tables or ())):
        with suppress(FamarError):  # the reading will say what is wrong with the file
            _point(state, *ranges_among(ranges, before, files, ReadOptions.of(settings)))


def _point(state: Session, placed: Sequence[str], unplaced: Sequence[str]) -> None:
    """The row of names and the first period belong to the ranges, and go where those go."""
    settings, aside = state.settings, state.aside
    giver = settings if settings.tables else aside
    details = {"names_row": giver.names_row, "first_period": giver.first_period}
    none = dict.fromkeys(details)
    if settings.tables or placed:
        state.settings = replace(settings, tables=placed or None, **(details if placed else none))  # type: ignore[arg-type]
    state.aside = replace(aside, tables=unplaced or None, **(none if placed else details))  # type: ignore[arg-type]


def _use_saved(state: Session, file: NamedBytes) -> None:
    """Beside data, a round is the one to compare with. Alone, it is opened again."""
    has_data = bool(_own_files(state.upload))
    if has_data and holds_outlook(file):
        state.switch_to(UPLOAD)
        chosen, aside = state.settings, state.aside
        state.use_earlier_round(file)
        state.take_settings(_beneath(state.settings, chosen))
        state.aside = aside
        return
    settings, stored, packed = open_settings(file)
    if packed and not has_data:
        state.use_upload([packed])
    elif has_data and packed:
        state.switch_to(UPLOAD)
    state.use_settings(settings, stored)
    if packed and not has_data and state.upload:
        state.upload.earlier = None
        state.upload.reopened = file if holds_outlook(file) else None


def _use_rounds(state: Session, earlier: NamedBytes, later: NamedBytes) -> None:
    """Without newer data, the later round is opened again and compared with the earlier."""
    _use_saved(state, later)
    if state.upload and state.upload.reopened == later:
        state.upload.earlier = earlier
        STORE.require_room(state.tab.visitor)


def _beneath(carried: Settings, chosen: Settings) -> Settings:
    """Last round's settings fill in whatever the visitor has not chosen since."""
    own, defaults = vars(as_asked(chosen)), vars(Settings())
    changes = {name: value for name, value in own.items() if value != defaults[name]}
    derived = {each: defaults[each] for name in changes for each in DECLARED[name].resets}
    if changes.get("target") == carried.target:
        derived = {}
    for name, value in changes.items():
        if isinstance(value, Mapping) and not name.endswith("_weights"):
            changes[name] = {**getattr(carried, name), **value}
    return replace(carried, **(derived | changes))


def _require_sound(
    new: Sequence[NamedBytes], held: Sequence[NamedBytes], options: ReadOptions
) -> None:
    """A file that needs an answer or pointing is sound, and so is a legend beside its table."""
    empty = [file.name for file in new if not _may_hold_numbers(file, options)]
    replacing = {file.name for file in held}
    if broken := [name for name in empty if name in replacing or len(empty) == len(new)]:
        raise FamarError(
            f"There is no table of numbers in {listed(broken)}. Download or save it again. If it "
            "explains another file's codes, add the two together."
        )


def _may_hold_numbers(file: NamedBytes, options: ReadOptions) -> bool:
    try:
        return holds_numbers(file, options)
    except Question:
        return True
