"""Tabs and their project, without a browser, and the server's guard against other sites."""

import errno
import os
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from famar.dashboard import intake, projects
from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.report.exports import zipped
from famar.runs import Projects, open_round
from tests.browser.driver import server
from tests.dashboard.test_pages import errors, opened
from tests.panels import level_panel, tidy_csv

DATA = tidy_csv(level_panel(periods=40).take(["USA", "DEU"]))


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(projects, "_projects", Projects(tmp_path))
    return projects.store()


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def state(app):
    return app.session_state["famar"]


def named(name="Mine"):
    app = opened("Overview", DATA, window=20)
    app.text_input("project-name").set_value(name)
    return press(app, "Save as a project")


def another_tab(app, page="Data"):
    return opened(page, query={"project": state(app).project.id})


def saved_window(project):
    return project.open().contents.choices["upload"].settings.window


def change(app, **settings):
    state(app).update(**settings)
    return app.run()


def test_without_a_folder_there_are_no_projects():
    app = opened("Overview", DATA)
    assert "Save as a project" not in [button.label for button in app.button]
    assert "keeps no projects" in errors(opened("Data", query={"project": "0" * 16}))[0]


def test_two_tabs_never_overwrite_each_other(store):
    first = named()
    second, idle, mine = another_tab(first), another_tab(first), store.listed()[0].project
    change(first, window=21)
    assert state(idle.run()).settings.window == 21 and errors(idle) == []
    assert "not saved" in errors(change(second, window=22))[0] and saved_window(mine) == 21
    assert errors(press(second, "Keep my changes in a copy")) == []
    windows = {each.name: saved_window(each.project) for each in store.listed()}
    assert windows == {"Mine": 21, "Mine (2)": 22}


def test_a_full_disk_is_told_of_until_a_save_succeeds(store, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    app, mine = named(), store.listed()[0].project
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "No space left" in errors(change(app, window=21))[0]
        assert "was not closed" in errors(press(app, "Close this round"))[1]
    assert saved_window(mine) == 20 and mine.rounds() == []
    assert errors(press(app, "Try again")) == [] and saved_window(mine) == 21


def test_an_example_an_old_link_or_an_expired_tab_costs_the_project_nothing(store):
    app, mine = named(), store.listed()[0].project
    state(app).switch_to("pwt")
    app.switch_page("pages/Data.py").run()
    again = opened("Data", query={"project": mine.id, "window": "9"})
    assert state(again).source == "pwt" and state(again).settings.window is None
    state(again).switch_to("upload")
    assert state(again.run()).settings.window == 20
    state(again).lose_upload()
    again.run()
    assert mine.open().contents.files[0].data == DATA and saved_window(mine) == 20


def test_a_closed_round_is_a_results_folder_that_later_work_leaves_alone(store):
    app, mine = press(named("**Mine**"), "Close this round"), store.listed()[0].project
    (folder,) = mine.rounds()
    before = mine.members(folder)
    press(change(app, window=21), "Delete the project")
    assert state(app).upload is None and store.listed() == []
    press(app, "Restore").button(f"open-{mine.id}").click().run()
    assert state(app).settings.window == 21 and errors(app) == []
    assert mine.members(folder) == before and open_round(folder).settings.window == 20


def test_next_months_files_replace_those_whose_values_they_give_again(store):
    def file(name, indicators, periods):
        part = level_panel(periods=41).take(["USA", "DEU"], indicators, periods=slice(periods))
        return NamedBytes(name, tidy_csv(part))

    def held_after(*files):
        intake.add_files(state(app), files)
        assert errors(app.run()) == []
        return [each.name for each in mine.open().contents.files]

    app, mine = named(), store.listed()[0].project
    held_after(file("data.csv", ["gdp"], 40), file("cpi-may.csv", ["cpi"], 40))
    press(change(app, end=str(state(app).panel().periods[-2])), "Close this round")
    assert held_after(file("gdp-june.csv", ["gdp"], 41)) == ["cpi-may.csv", "gdp-june.csv"]
    assert held_after(file("cpi-june.csv", ["cpi"], 41)) == ["gdp-june.csv", "cpi-june.csv"]
    assert "Since the last round" in [each.value for each in app.subheader]
    assert state(app).settings.end is None
    with pytest.raises(FamarError, match="is a whole project"):
        held_after(NamedBytes("mine.zip", zipped(mine.members())))


def test_work_that_waits_for_files_is_saved_and_undo_stays_inside_the_project(store):
    app = named()
    state(app).remove_upload()
    again = another_tab(app.run())
    assert state(again).upload is None and state(again).steps == []
    intake.add_files(state(again), [NamedBytes("new.csv", DATA)])
    assert state(again.run()).settings.window == 20


def test_unsaved_work_is_not_replaced_by_opening_a_project(store):
    mine = state(named()).project.id
    app = opened("Overview", DATA, window=25)
    assert f"open-{mine}" not in [button.key for button in app.button]
    assert [link.proto.url for link in app.get("link_button")] == [f"?project={mine}"]


def test_a_server_with_projects_answers_only_its_own_pages(tmp_path):
    env = {"FAMAR_PROJECTS": str(tmp_path / "kept")}
    with server(env=env) as (url, _):
        own, port = urlsplit(url).netloc, urlsplit(url).port
        socket = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
        socket["Sec-WebSocket-Key"] = "A" * 22 + "=="

        def reply(path, **headers):
            with closing(HTTPConnection(own, timeout=30)) as connection:
                connection.request("GET", path, headers=headers)
                with connection.getresponse() as response:
                    return response

        def statuses(host, origin):
            headers = {"Host": host, "Origin": f"http://{origin}"}
            stream = reply("/_stcore/stream", **headers, **socket)
            return reply("/", **headers).status, stream.status

        local, rebound = f"localhost:{port}", f"other.example:{port}"
        assert statuses(own, own) == statuses(local, local) == (200, 101)
        for host, origin in ((own, "other.example"), (own, "localhost:1"), (rebound, rebound)):
            assert statuses(host, origin) == (403, 403)
        assert reply("/").headers["Content-Security-Policy"] == "frame-ancestors 'self'"
    assert list((tmp_path / "kept").iterdir()) == []
