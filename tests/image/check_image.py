"""Runs the built image and drives it in Chromium. `make image-test` starts this with no network."""

import json
import re
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from famar.resources import ROOT
from tests.browser import driver
from tests.panels import level_panel, tidy_csv

IMAGE = "localhost/famar-test"


def buildah(*words):
    return subprocess.check_output(["buildah", *words], text=True).strip()


class Container:
    """buildah has no read-only flag, so each top-level folder is mounted read-only over itself."""

    def __init__(self, temporary):
        self.config = json.loads(buildah("inspect", "--type", "image", IMAGE))["Docker"]["config"]
        self.name = buildah("from", "--pull-never", IMAGE)
        temporary.chmod(0o1777)
        self.mounts = [f"--volume={temporary}:/tmp"] + [
            f"--volume={folder}:/{folder.name}:ro"
            for folder in Path(buildah("mount", self.name)).iterdir()
            if folder.is_dir()
            and not folder.is_symlink()
            and folder.name not in ("dev", "proc", "run", "sys", "tmp")
        ]

    def command(self, *words, **env):
        variables = [f"--env={name}={value}" for name, value in env.items()]
        return ["buildah", "run", *self.mounts, *variables, self.name, "--", *words]

    def run(self, *words, **env):
        return subprocess.run(self.command(*words, **env), capture_output=True, text=True)

    def is_healthy(self, **env):
        return self.run(*self.config["Healthcheck"]["Test"][1:], **env).returncode == 0

    @contextmanager
    def serving(self, **env):
        url = f"http://127.0.0.1:{env['FAMAR_PORT']}{env.get('FAMAR_BASE_PATH', '')}"
        command = self.command(*self.config["Entrypoint"], *self.config["Cmd"], **env)
        with driver.running(command, url, stdin=subprocess.DEVNULL):
            yield url


@pytest.fixture(scope="module")
def container(tmp_path_factory):
    container = Container(tmp_path_factory.mktemp("container"))
    yield container
    buildah("rm", container.name)


@pytest.fixture(scope="module")
def browser():
    with driver.chromium() as browser:
        yield browser


def test_there_is_no_network_no_root_and_nothing_to_write_to(container):
    assert [name for _, name in socket.if_nameindex() if name.startswith(("eth", "en"))] == []
    assert container.run("id", "-u").stdout.strip() == "10001"
    for path in ("/opt/famar/x", "/var/tmp/x"):
        assert "Read-only" in container.run("touch", path).stderr


def test_the_solver_is_already_compiled(container):
    command = *container.config["Entrypoint"], "backtest", "--out", "/tmp/out"
    for options in (["--penalty", "lasso"], ["--preset", "paper", "--models", "famar"]):
        ran = container.run(*command, *options, NUMBA_DEBUG_CACHE=1)
        assert ran.returncode == 0, ran.stderr
        assert "data loaded" in ran.stdout and "data saved" not in ran.stdout
    every = "cp -R /opt/famar/compiled /tmp/; python -m famar.model.solvers.warm_up"
    ran = container.run("sh", "-c", every, NUMBA_DEBUG_CACHE=1)
    assert "admm_path" in ran.stdout and "data saved" not in ran.stdout


def test_every_page_works_and_the_health_check_tells(container, browser):
    port = driver.free_port()
    assert not container.is_healthy(FAMAR_PORT=port)
    with container.serving(FAMAR_PORT=port) as url:
        assert container.is_healthy(FAMAR_PORT=port)
        visitor = driver.Visitor(browser, url).open()
        for name in driver.PAGES:
            visitor.go(name)
            assert visitor.errors() == [] and visitor.charts().count() > 0, name
        visitor.go("Backtest")
        before = visitor.table()
        visitor.slide("window", 0.3)
        assert visitor.table() != before and visitor.outside_requests == []


def test_the_documented_proxy_serves_a_sub_path(container, browser, tmp_path):
    inner, outer = driver.free_port(), driver.free_port()
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    location = re.findall(r"```nginx\n(.*?)```", manual, re.DOTALL)[0].replace("8501", str(inner))
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; pid {tmp_path}/pid; error_log stderr; events {{}}\n"
        f"http {{ access_log off; server {{ listen 127.0.0.1:{outer}; {location} }} }}"
    )
    env, url = {"FAMAR_PORT": inner, "FAMAR_BASE_PATH": "/famar"}, f"http://127.0.0.1:{outer}/famar"
    with container.serving(**env), driver.running(["nginx", "-c", f"{tmp_path}/nginx.conf"], url):
        assert container.is_healthy(**env)
        visitor = driver.Visitor(browser, url).open("Data")
        visitor.upload({"mine.csv": tidy_csv(level_panel())})
        visitor.go("Forecast")
        assert visitor.errors() == [] and "mine.csv" in visitor.main.inner_text()
        assert visitor.download("famar-report.zip").startswith(b"PK")
