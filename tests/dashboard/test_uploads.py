from dataclasses import dataclass, field

import pytest

from famar.dashboard.uploads import Limits, NoRoom, Store, Tab
from famar.reading import NamedBytes

MB = 10**6


@dataclass
class Held:
    tab: Tab
    held_files: list
    table_sizes: dict = field(default_factory=dict)
    undo_files: tuple = ()

    def lose_upload(self):
        self.held_files = []


def small_store(**options):
    return Store(lambda: Limits(files=2 * MB, visitor=4 * MB, server=5 * MB), **options)


def hold(store, visitor, ticket, data, tables=0):
    state = Held(Tab(visitor, ticket, ticket), [NamedBytes("a.csv", data)], {ticket: tables})
    store.keep(state)
    return state


def test_a_ticket_opens_only_for_its_own_visitor():
    store = small_store()
    state = hold(store, "me", "ticket", b"1")
    assert store.find("me", "ticket") is state
    assert store.find("you", "ticket") is store.find("", "ticket") is store.find("me", "") is None


def test_time_counts_from_the_last_moment_a_tab_was_connected():
    now, connected = 0, {"open", "closed"}
    store = small_store(now=lambda: now)
    stays, goes = hold(store, "me", "open", b"1"), hold(store, "me", "closed", b"2")
    for now, tabs in ((1000, 2), (1119, 2), (1120, 1)):
        store.expire(connected.__contains__, seconds=120)
        connected.discard("closed")
        assert len(store.states()) == tabs, now
    assert stays.held_files and not goes.held_files


def test_a_visitors_tabs_share_one_limit():
    store = small_store()
    hold(store, "me", "one", bytes(MB))
    hold(store, "me", "two", bytes(MB))
    store.require_room("me")
    store.require_room("you", 2 * MB)
    with pytest.raises(NoRoom, match="2 MB of files for each visitor"):
        store.require_room("me", 1)


def test_tables_count_for_the_visitor_and_for_the_server():
    store = small_store()
    hold(store, "me", "one", bytes(MB), tables=3 * MB)
    with pytest.raises(NoRoom, match="4 MB for each visitor"):
        store.require_room("me", 1)
    store.require_room("you", MB)
    with pytest.raises(NoRoom, match="5 MB for all its visitors"):
        store.require_room("you", MB + 1)


def test_shared_bytes_count_once_and_empty_files_count_too():
    store, shared = small_store(), bytes(MB)
    hold(store, "me", "one", shared)
    hold(store, "you", "two", shared)
    hold(store, "third", "three", b"")
    assert store.held("me") == store.held("you") == (MB, 0)
    assert store.held() == (MB + 10_000, 0)


def test_files_count_while_they_arrive_and_while_they_wait_for_a_page():
    waiting = {}
    store = small_store(waiting=lambda: waiting)
    with pytest.raises(NoRoom), store.room_for("me", "tab", MB), store.room_for("me", "b", MB + 1):
        pass
    assert store.held() == (0, 0)
    waiting["tab"] = MB
    store.expire(lambda _: False, seconds=120)
    assert (store.held("me"), store.held("you"), store.held()) == ((MB, 0), (0, 0), (MB, 0))
