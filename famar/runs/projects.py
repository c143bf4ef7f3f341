"""A folder of projects: listing, starting, naming, copying, receiving and deleting them."""

import io
import re
import secrets
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.runs.project import (
    MEMBER,
    MOST_ROUNDS,
    Project,
    drafting,
    now,
    require_room,
    sync,
    write_files,
)
from famar.runs.project_format import (
    FILES,
    LONGEST_NAME,
    PROJECT_FILE,
    Contents,
    Header,
    clean_name,
    header_from,
    packed,
    unpacked,
)
from famar.settings import Remedy

MOST_PROJECTS = 200
_MOST_MEMBERS = 50 * MOST_ROUNDS
_ID, _DELETED = re.compile("[0-9a-f]{16}"), "deleted"


@dataclass(frozen=True)
class Listed:
    """A project that cannot be read has no header, and a `problem` in its place."""

    project: Project
    header: Header | None
    problem: str = ""

    @property
    def name(self) -> str:
        return self.header.name if self.header else self.project.id


@dataclass(frozen=True)
class Projects:
    folder: Path

    def prepare(self) -> None:
        """Makes the folder, for this user alone, and tries writing to it."""
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with drafting(self.folder):
                pass
        except (OSError, FamarError):
            advice = Remedy("Choose another folder", "projects")
            raise FamarError(f"Cannot write to {self.folder}.", advice) from None

    def find(self, project_id: str) -> Project:
        if not _ID.fullmatch(project_id):
            raise FamarError("This link names no project. Choose one on the Overview.")
        return Project(self.folder / project_id)

    def listed(self, deleted: bool = False) -> list[Listed]:
        """The last saved comes first."""
        found = []
        for project in self._all(deleted):
            try:
                found.append(Listed(project, project.header()))
            except FamarError as error:
                found.append(Listed(project, None, str(error)))
        found.sort(key=lambda each: each.name)
        return sorted(found, key=lambda each: -each.header.saved.timestamp() if each.header else 0)

    def create(self, name: str, contents: Contents) -> Project:
        entry, files = packed(contents)
        header = Header(clean_name(name), 1, now(), entry, {})
        return self._add(header, {f"{FILES}/{k}": v for k, v in files.items()}, must_be_free=True)

    def copy(self, project: Project) -> Project:
        members = project.members()
        return self._add(header_from(members[PROJECT_FILE], PROJECT_FILE), members)

    def receive(self, file: NamedBytes) -> Project:
        """From a project's download. It becomes a new project, and replaces none."""
        members = _members_of(file)

        def read(member: str) -> bytes:
            if member not in members:
                raise FamarError(f"{file.name} lacks {member}. Download the project again.")
            return members[member]

        header = header_from(members[PROJECT_FILE], f"{file.name}/{PROJECT_FILE}")
        unpacked(header.contents, read, file.name)
        return self._add(header, members)

    def rename(self, project: Project, name: str) -> None:
        self._require_free(name := clean_name(name), project)
        project.relabel(name=name)

    def delete(self, project: Project) -> None:
        """It stays whole among the deleted ones."""
        with drafting(self.folder):
            if project.folder.exists():
                (self.folder / _DELETED).mkdir(exist_ok=True)
                project.folder.rename(self.folder / _DELETED / project.id)

    def restore(self, deleted: Project) -> Project:
        project = self.find(deleted.id)
        with drafting(self.folder):
            if deleted.folder.exists():
                deleted.folder.rename(project.folder)
        with suppress(FamarError):  # a damaged one comes back too
            project.relabel(name=self._free_name(project.header().name, project))
        return project

    def erase(self, deleted: Project) -> None:
        """For good. Only a project that was deleted before can be erased."""
        with drafting(self.folder) as draft, suppress(FileNotFoundError):
            (self.folder / _DELETED / deleted.id).rename(draft / "erased")

    def _all(self, deleted: bool) -> list[Project]:
        folder = self.folder / _DELETED if deleted else self.folder
        return [Project(path) for path in folder.glob("*") if _ID.fullmatch(path.name)]

    def _add(
        self, header: Header, members: Mapping[str, bytes], must_be_free: bool = False
    ) -> Project:
        require_room(sum(map(len, members.values())))
        with drafting(self.folder) as draft:
            if len(self._all(False)) + len(self._all(True)) >= MOST_PROJECTS:
                raise FamarError(
                    f"This server holds up to {MOST_PROJECTS} projects, deleted ones included. "
                    "Delete one that is no longer needed, and erase it under Deleted projects."
                )
            if must_be_free:
                self._require_free(header.name)
            header = replace(header, name=self._free_name(header.name), saved=now())
            (draft / "new" / FILES).mkdir(parents=True)
            write_files(draft / "new", {**members, PROJECT_FILE: header.to_json()})
            project = self.find(secrets.token_hex(8))
            (draft / "new").rename(project.folder)
            sync(self.folder)
        return project

    def _free_name(self, name: str, own: Project | None = None) -> str:
        taken = {each.name.casefold() for each in self.listed() if each.project != own}
        names = chain([name], (f"{name[: LONGEST_NAME - 6]} ({k})" for k in count(2)))
        return next(each for each in names if each.casefold() not in taken)

    def _require_free(self, name: str, own: Project | None = None) -> None:
        if self._free_name(name, own) != name:
            raise FamarError(f"There is a project named “{name}” already. Choose another name.")


def holds_project(file: NamedBytes) -> bool:
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        return _root_in(archive) is not None
    return False


def _root_in(archive: zipfile.ZipFile) -> str | None:
    """A download that was unpacked and zipped again lies in a folder."""
    names = [name for name in archive.namelist() if name.rpartition("/")[2] == PROJECT_FILE]
    return names[0].removesuffix(PROJECT_FILE) if len(names) == 1 else None


def _members_of(file: NamedBytes) -> dict[str, bytes]:
    """Whatever is no part of a project is left in the zip."""
    refusal = FamarError(
        f"{file.name} is not a whole project. Give the zip from Download the project, as it was."
    )
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            if (root := _root_in(archive)) is None:
                raise refusal
            inside = {each.filename.removeprefix(root): each for each in archive.infolist()}
            wanted = {name: each for name, each in inside.items() if MEMBER.fullmatch(name)}
            if len(wanted) > _MOST_MEMBERS:
                raise refusal
            require_room(sum(each.file_size for each in wanted.values()))
            # A bounded read, since a member may inflate to more than it declares.
            return {name: archive.open(each).read(each.file_size) for name, each in wanted.items()}
    except FamarError:
        raise
    except Exception:  # a damaged zip raises half a dozen unrelated kinds
        raise refusal from None
