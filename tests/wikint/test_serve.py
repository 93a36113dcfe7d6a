"""`wikint serve` as a process."""

import json
import re
import socket

from tests.support.peers.programs import descendants, wait_until
from tests.support.site import Site


def answer(site, statement, package="pond"):
    return site.rpc("reason.ask", package=package, statement=statement)["result"]["answer"]


def test_a_first_run_and_a_second(tmp_path):
    site = Site(tmp_path / "home")
    with site.serving("--example"):
        password = re.search(r"Log in as admin with the password (\S{20})\n", site.log.read_text())[1]
        wait_until(lambda: json.loads(site.get("/healthz"))["status"] == "ok", "the workers' sign of life")
        assert answer(site, "mallard SubClassOf omnivore") == "yes"
        wait_until(lambda: "bladderwort" in site.get("/p/pond/reasoner"), "the example's classification")
        changes = site.get("/changes.rss").count("<item>")
        assert "already being served" in site.run("serve", "--port", "0", status=2).stderr
        workers = descendants(site.process.pid)[0]
        assert len(workers) == 2 * (1 + 4)
    assert site.process.returncode == 0
    wait_until(lambda: not workers & descendants(0)[1], "the workers to end")

    with site.serving("--example"):
        assert password in site.log.read_text()
        assert site.get("/changes.rss").count("<item>") == changes > 0
        assert answer(site, "mallard SubClassOf herbivore") == "no"
        workers = descendants(site.process.pid)[0]
        site.process.kill()
        wait_until(lambda: not workers & descendants(0)[1], "the workers of a killed site to end")
    assert (site.home / "secret-key").stat().st_mode & 0o077 == 0
    assert (site.home / "first-password").stat().st_mode & 0o077 == 0


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert (
            f"port {port}: Address already in use"
            in Site(tmp_path / "home").run("serve", "--port", port, status=2).stderr
        )
