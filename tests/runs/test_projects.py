"""A project's folder keeps what it was given, whatever happens in mid-save."""

import errno
import io
import json
import os
import zipfile
from dataclasses import replace
from datetime import date
from itertools import count

import pytest

from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.report.exports import zipped
from famar.resources import ROOT
from famar.runs import ChangedElsewhere, Choices, Contents, Projects, Standing, project, projects
from famar.settings import Settings, StoredData

WORK = Settings(tables=["Work!F4:G104"], scenarios={"Slump/USA:gdp": "2026Q3:0,-1"}, window=40)
MAY = Contents(
    "upload",
    {"upload": Choices(WORK, Settings(transforms={"oil": "none"}), {"pins": '[{"window":"30"}]'})},
    (NamedBytes("../../may.csv", b"may"), NamedBytes("no suffix./", b"other")),
    StoredData("tidy-data.csv", "0" * 64, credit="Mine"),
    NamedBytes("april.zip", b"PK"),
    {"summary": "Fetched"},
)
JUNE = replace(MAY, choices={"oecd": Choices(Settings(window=30))}, files=(NamedBytes("j", b"j"),))
REPORT, DAY = {"outlook.csv": b"figures", "settings.toml": b""}, date(2026, 5, 4)


@pytest.fixture
def store(tmp_path):
    store = Projects(tmp_path / "projects")
    store.prepare()
    return store


def names(store, deleted=False):
    return sorted(each.name for each in store.listed(deleted))


def test_contents_come_back_and_replaced_files_leave_the_disk(store):
    mine = store.create("Mine", MAY)
    assert Projects(store.folder).find(mine.id).open().contents == MAY
    assert mine.save(JUNE, 1).revision == mine.save(JUNE, 2).revision == 2
    assert mine.open().contents == JUNE and b"may" not in mine.members().values()


def test_a_save_from_an_older_revision_is_refused(store):
    mine = store.create("Mine", MAY)
    mine.relabel("Ours", {"page": "Data"})
    mine.save(JUNE, 1)
    for late in (lambda: mine.save(MAY, 1), lambda: mine.close_round(REPORT, 1, DAY)):
        with pytest.raises(ChangedElsewhere):
            late()
    assert mine.open().contents == JUNE and mine.rounds() == []


def stopping_at(step, patch, stop):
    """At that call of the functions by which anything reaches the disk."""
    calls = count()
    for name in ("fsync", "replace", "rename"):
        real = getattr(os, name)
        patch.setattr(os, name, lambda *a, real=real: stop() if next(calls) == step else real(*a))


@pytest.mark.parametrize("step", range(10))
def test_a_full_disk_leaves_one_whole_state_and_says_which(store, monkeypatch, step):
    def full():
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    mine, expected = store.create("Mine", MAY), JUNE
    with monkeypatch.context() as patch:
        stopping_at(step, patch, full)
        try:
            mine.save(JUNE, 1)
        except FamarError as error:
            assert "No space left on device. What was saved before is whole" in str(error)
            expected = MAY
    assert mine.open().contents == expected and (step or expected == MAY)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="kills a forked process")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_kill_at_any_step_leaves_the_last_whole_state_and_is_reported_once(store):
    for step in count():
        mine = store.create(f"Mine {step}", MAY)
        if (child := os.fork()) == 0:
            try:
                stopping_at(step, pytest.MonkeyPatch(), lambda: os._exit(9))
                mine.save(JUNE, 1)
            finally:
                os._exit(0)
        assert os.waitpid(child, 0)[1] != 0
        opened = mine.open()
        if opened.contents == JUNE:
            break
        assert opened.contents == MAY and opened.was_interrupted
        assert not mine.open().was_interrupted
        mine.save(JUNE, 1)
        assert mine.open().contents == JUNE
    assert step > 4 and not opened.was_interrupted


def test_names_stay_text(store, tmp_path):
    given = ["../../x", "/etc/x", "C:\\x", "**b** <i>", "Prévision 予測"]
    for name in given:
        store.create(name, MAY)
    assert names(store) == sorted(given) and list(tmp_path.iterdir()) == [store.folder]
    for name, refusal in ((" \n", "1 to 80"), ("x" * 81, "1 to 80"), ("../../X", "already")):
        with pytest.raises(FamarError, match=refusal):
            store.create(name, MAY)
    with pytest.raises(FamarError, match="names no project"):
        store.find("../projects")


def test_rename_copy_delete_restore_and_erase(store):
    mine = store.create("Mine", MAY)
    mine.close_round(REPORT, 1, DAY)
    copy = store.copy(mine)
    copy.save(JUNE, 1)
    assert names(store) == ["Mine", "Mine (2)"] and len(copy.rounds()) == 1
    store.delete(mine)
    with pytest.raises(FamarError, match="restore it"):
        mine.save(JUNE, 1)
    store.rename(copy, "Mine")
    store.restore(store.listed(deleted=True)[0].project)
    assert (mine.header().name, mine.open().contents) == ("Mine (2)", MAY)
    store.erase(mine)
    store.delete(copy)
    store.erase(copy)
    assert [path.name for path in store.folder.glob("*/project.json")] == ["project.json"]
    assert (names(store), names(store, deleted=True)) == (["Mine (2)"], [])


@pytest.mark.parametrize("folder", ["", "unpacked/"])
def test_a_download_opens_elsewhere_and_brings_nothing_else(store, tmp_path, folder):
    mine, elsewhere = store.create("Mine", MAY), Projects(tmp_path / "elsewhere")
    mine.close_round(REPORT, 1, DAY)
    elsewhere.prepare()
    members = mine.members() | {"../out.txt": b"", "rounds/2026-05-04/../../../out": b""}
    theirs = elsewhere.receive(
        NamedBytes("p.zip", zipped({folder + k: v for k, v in members.items()}))
    )
    assert theirs.open().contents == MAY and theirs.members().keys() == mine.members().keys()
    assert list(tmp_path.rglob("out*")) == list(tmp_path.rglob("outlook.csv"))


def test_a_damaged_or_later_project_is_named_and_hides_no_other(store):
    mine, good = store.create("Mine", MAY), store.create("Good", MAY)
    members = mine.members()
    header, data = json.loads(members["project.json"]), next(k for k in members if ".csv" in k)
    outside = header["contents"] | {"files": [{"name": "x", "file": "../project.json"}]}
    for change, message in (
        ({data: b"edited"}, f"{data} is not as FAMAR wrote it"),
        ({"project.json": json.dumps(header | {"contents": outside}).encode()}, "json is not as"),
        ({"project.json": json.dumps(header | {"format_version": 2}).encode()}, "Upgrade FAMAR"),
        ({"project.json": b"[]"}, "project.json is not as FAMAR wrote it"),
    ):
        with pytest.raises(FamarError, match=message):
            store.receive(NamedBytes("p.zip", zipped(members | change)))
        project.write_files(mine.folder, members | change)
        with pytest.raises(FamarError, match=message):
            mine.open()
    with pytest.raises(FamarError, match="not a whole project"):
        store.receive(NamedBytes("p.zip", zipped(members)[:-30]))
    assert [(each.project, bool(each.problem)) for each in store.listed()] == [
        (good, False),
        (mine, True),
    ]


def test_new_files_are_compared_with_the_last_round_on_other_files(store):
    mine = store.create("Mine", MAY)
    assert mine.standing(MAY) == Standing()
    may = [mine.close_round(REPORT | {"annual.csv": b"%d" % k}, 1, DAY) for k in range(11)]
    assert mine.close_round(REPORT | {"annual.csv": b"10"}, 1, DAY) == may[-1]
    assert mine.rounds() == may and (may[0] / "annual.csv").read_text() == "0"
    assert mine.standing(MAY) == Standing(may[-1], None, MAY.files)
    partly_new = replace(MAY, files=(MAY.files[0], *JUNE.files))
    assert mine.standing(partly_new) == Standing(None, may[-1], MAY.files[:1])
    assert mine.standing(replace(JUNE, earlier=NamedBytes("mine.zip", b"PK2"))) == Standing()
    assert mine.standing(replace(JUNE, source="oecd")) == Standing()
    june = mine.close_round(REPORT, mine.save(JUNE, 1).revision, date(2026, 6, 1))
    assert mine.standing(JUNE) == Standing(june, may[-1], JUNE.files)
    as_zip = zipfile.ZipFile(io.BytesIO(mine.round_to_compare(june).data))
    assert as_zip.read("outlook.csv") == b"figures"


def test_limits_are_stated_and_refuse_without_loss(store, monkeypatch):
    manual = (ROOT / "docs" / "projects.md").read_text(encoding="utf-8")
    for limit in (projects.MOST_PROJECTS, project.MOST_ROUNDS, f"{project.MOST_BYTES // 10**6} MB"):
        assert f"| {limit} |" in manual
    monkeypatch.setattr(projects, "MOST_PROJECTS", 2)
    monkeypatch.setattr(project, "MOST_ROUNDS", 1)
    monkeypatch.setattr(project, "MOST_BYTES", 10**6)
    mine, large = store.create("Mine", MAY), bytes(10**6)
    bomb = NamedBytes("p.zip", zipped(mine.members() | {"rounds/2026-01-01/a": large}))
    for action in (
        lambda: mine.save(replace(MAY, files=(NamedBytes("a", large),)), 1),
        lambda: mine.close_round({"a": large}, 1, DAY),
        lambda: store.receive(bomb),
    ):
        with pytest.raises(FamarError, match="up to 1 MB"):
            action()
    mine.close_round(REPORT, 1, DAY)
    with pytest.raises(FamarError, match="up to 1 rounds"):
        mine.close_round(REPORT, 1, date(2026, 6, 1))
    store.delete(store.copy(mine))
    with pytest.raises(FamarError, match="up to 2 projects, deleted ones included"):
        store.copy(mine)
    assert mine.open().contents == MAY
