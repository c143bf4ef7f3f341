"""Starts the dashboard on loopback and drives it in Chromium. The benchmarks use it too."""

import copy
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

from playwright.sync_api import expect, sync_playwright

PAGES = (
    "Overview",
    "Data",
    "Forecast",
    "Nowcast",
    "Backtest",
    "Factors",
    "Impacts",
    "Tuning",
    "Simulation",
)
TIMEOUT = 120_000
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Counts finished runs, since a quick one can start and end between two looks at the page.
_COUNT_RUNS = """
window.finishedRuns = 0;
new MutationObserver(changes => {
  if (changes.some(change => change.oldValue === "running")) window.finishedRuns++;
}).observe(document, {subtree: true, attributeOldValue: true,
                      attributeFilter: ["data-test-script-state"]});

// A busy page may never draw a run as running, so the server's own message is the fallback.
window.WebSocket = class extends WebSocket {
  constructor(...options) {
    super(...options);
    window.socket = this;
    this.addEventListener("message", ({data}) => {
      const bytes = new Uint8Array(data), before = window.finishedRuns;
      let at = 0;
      while (bytes[at] === 0x0a || bytes[at] === 0x12) at += 2 + bytes[at + 1];  // hash, metadata
      // script_finished, for a whole page or for a part of it
      if (bytes[at] === 0x30 && [0, 3].includes(bytes[at + 1])) setTimeout(() => {
        const idle = document.querySelector("[data-test-script-state=notRunning]");
        if (idle && window.finishedRuns === before) window.finishedRuns++;
      }, 1000);
    });
  }
};
"""
_SETTLED = """runs => window.finishedRuns > runs
  && document.querySelector('[data-test-script-state=notRunning]')
  && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
  && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
       .every(chart => chart.querySelector('.main-svg'))"""
# Until the run has finished and the changed charts are painted. Timed inside the page, so that
# neither the driver nor other visitors' turns count.
_TIME_REDRAW = f"""() => {{
  const marks = () => [...document.querySelectorAll(".scatterlayer .js-line, .heatmaplayer image")]
    .map(mark => mark.getAttribute("d") ?? mark.href.baseVal).join();
  const runs = window.finishedRuns, before = marks(), settled = {_SETTLED};
  window.redraw = new Promise(done => addEventListener("pointerup", released => {{
    const stop = () => done((performance.now() - released.timeStamp) / 1000);
    const look = () => settled(runs) && marks() !== before
      ? requestAnimationFrame(() => setTimeout(stop)) : setTimeout(look, 10);
    look();
  }}, {{once: true, capture: true}}));
}}"""

expect.set_options(timeout=30_000)


def chromium_path():
    names = (os.environ.get("FAMAR_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        yield browser
        browser.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def running(command, url, **options):
    """A server process, from the moment that `url` is healthy."""
    process = subprocess.Popen(command, start_new_session=True, **options)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(2400):
            assert process.poll() is None, f"{command[0]} stopped with status {process.returncode}"
            with suppress(OSError), opener.open(f"{url}/_stcore/health", timeout=5):
                break
            time.sleep(0.05)
        else:
            raise TimeoutError(f"{url} never answered")
        yield process
    finally:
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


@contextmanager
def server(famar=(sys.executable, "-m", "famar"), env=None, base_path="", port=None, **options):
    """Yields the URL and the process."""
    port = port or free_port()
    url = f"http://127.0.0.1:{port}{base_path}"
    env = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true", "FAMAR_PROJECTS": ""} | (env or {})
    command = [*famar, "app", "--port", str(port), "--base-path", base_path]
    with running(command, url, env=env, **{"stdout": subprocess.DEVNULL} | options) as process:
        yield url, process


class Visitor:
    """One browser profile. Every action returns once the page has settled."""

    def __init__(self, browser, url, width=1366, height=900, **options):
        self.url = url
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.set_default_timeout(TIMEOUT)
        self.context.add_init_script(_COUNT_RUNS)
        self.outside_requests = []
        self.context.on("request", self._note)
        self._open_page()

    def _open_page(self):
        self.page = self.context.new_page()
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")

    def _note(self, request):
        if request.url.startswith("http") and not request.url.startswith("http://127.0.0.1:"):
            self.outside_requests.append(request.url)

    def runs(self):
        return self.page.evaluate("window.finishedRuns")

    def settle(self, runs):
        self.page.wait_for_function(_SETTLED, arg=runs, polling=50)

    @contextmanager
    def rerun(self):
        runs = self.runs()
        yield
        self.settle(runs)

    def open(self, name="Overview", query=""):
        self.page.goto(f"{self.url}/{name * (name != 'Overview')}{query}")
        self.settle(0)
        return self

    def new_tab(self, address):
        tab = copy.copy(self)
        tab._open_page()
        tab.page.goto(address)
        tab.settle(0)
        return tab

    def reload(self):
        self.page.reload()
        self.settle(0)

    def drop_connection(self):
        """Returns once the page has connected again by itself."""
        self.page.evaluate("(window.dropped = window.socket).close()")
        self.page.wait_for_function("socket !== dropped && socket.readyState === WebSocket.OPEN")

    def go(self, name):
        with self.rerun():
            self.page.locator(".st-key-navigation").get_by_role("link", name=name).click()

    def click(self, text):
        with self.rerun():
            self.page.get_by_text(text).locator("visible=true").first.click()

    def widget(self, key):
        return self.page.locator(f".st-key-{key}")

    def choose(self, key, option):
        box, wanted = (
            self.widget(key).get_by_role("combobox"),
            self.page.get_by_role("option", name=option).first,
        )
        for _ in range(5):  # the scroll that brings the box into view may close its list again
            box.click()
            self.page.wait_for_timeout(400)
            if wanted.is_visible():
                break
        with self.rerun():
            wanted.click()

    def type(self, key, text):
        box = self.widget(key).locator("input")
        box.fill(text)
        with self.rerun():
            box.press("Enter")

    def grab_slider(self, key, share):
        """Drag a slider to a share of its track. Releasing the mouse is left to the caller."""
        slider = self.widget(key)
        slider.scroll_into_view_if_needed()
        value = slider.get_by_test_id("stSliderThumbValue").first.locator("..").bounding_box()
        track, y = slider.bounding_box(), value["y"] + value["height"] / 2
        self.page.mouse.move(value["x"] + value["width"] / 2, y)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + share * track["width"], y, steps=2)

    def slide(self, key, share):
        with self.rerun():
            self.grab_slider(key, share)
            self.page.mouse.up()

    def time_the_next_release(self):
        self.page.evaluate(_TIME_REDRAW)

    def redraw_seconds(self):
        return self.page.evaluate(f"""Promise.race([window.redraw,
            new Promise((_, fail) => setTimeout(fail, {TIMEOUT}, "The chart never changed"))])""")

    def timed_slide(self, key, share):
        self.grab_slider(key, share)
        self.page.wait_for_timeout(50)
        self.time_the_next_release()
        self.page.mouse.up()
        return self.redraw_seconds()

    def slider_value(self, key):
        return self.widget(key).get_by_test_id("stSliderThumbValue").first.inner_text()

    def upload(self, files):
        """`files` maps names to bytes."""
        payload = [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()]
        with self.rerun():
            self.widget("files").locator("input[type=file]").set_input_files(payload)

    def drag_over_cells(self, first, last):
        """From one (row, column) of the sheet to another. Its grid is a canvas.

        As under a person's hand, the page is redrawn for the first cell before the pointer moves.
        """
        grid = self.main.get_by_test_id("stDataFrame").first
        # The canvas lists the cells that it has drawn for screen readers, after the row numbers.
        grid.get_by_test_id(f"glide-cell-{last[1] + 1}-{last[0]}").wait_for(state="attached")
        grid.scroll_into_view_if_needed()
        box = grid.bounding_box()
        (x0, y0), (x1, y1) = (
            (box["x"] + 52 + 90 * (column + 0.5), box["y"] + 35 + 26 * (row + 0.5))
            for row, column in (first, last)
        )
        with self.rerun():
            self.page.mouse.move(x0, y0)
            self.page.mouse.down()
        with self.rerun():
            self.page.mouse.move(x1, y1)
            self.page.mouse.up()

    def download(self, file_name):
        key = "download-" + file_name.replace(".", "-")
        with self.page.expect_download() as started:
            self.widget(key).get_by_test_id("stDownloadButton").locator("button:visible").click()
        return started.value.path().read_bytes()

    def table(self, index=0):
        rows = self.main.locator(".famar-table").nth(index).locator("tr")
        return [row.locator("th, td").all_inner_texts() for row in rows.all()]

    def charts(self):
        return self.main.get_by_test_id("stPlotlyChart")

    def errors(self):
        found = "[data-testid=stAlertContentError], [data-testid=stException]"
        return self.page.locator(found).all_inner_texts()

    def close(self):
        self.context.close()
