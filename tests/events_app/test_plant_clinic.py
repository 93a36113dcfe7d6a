"""The story of examples/plant-clinic, on three real sites."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.support.events import webhook_server
from tests.support.peers.programs import wait_until
from tests.support.site import ROOT, Site
from wikint.cluster import free_port

SAMPLE = {"sample id": "CA-17", "state": "CA", "host plant": "camellia", "leaf count": 4}


def kill_event_workers(site):
    found = subprocess.run(["pgrep", "-P", str(site.process.pid), "-f", "queue events"], capture_output=True)
    [worker] = found.stdout.split()
    os.killpg(int(worker), signal.SIGKILL)


def test_the_plant_clinic(tmp_path):
    names = ("clinic", "hub", "lab")
    ports = {name: str(free_port()) for name in names}
    clinic, hub, lab = sites = [Site(tmp_path / name, WIKINT_STALLED_SECONDS="4").with_tables() for name in names]

    def call(site, method, /, **params):
        reply = site.rpc(method, site.admin, **params)
        assert "result" in reply, reply
        return reply["result"]

    def answer(site, words, value):
        def asked():
            events = call(site, "event.questions", package=site.home.name)["items"]
            return [(e["id"], w["number"]) for e in events for w in e["waits"] if words in (w["question"] or "")]

        [(id, number)] = wait_until(asked, f"the question about {words}", seconds=90)
        call(site, "event.answer", event=id, number=number, value=value)

    def story():
        return "\n".join(line["text"] for line in call(clinic, "event.get", event=id)["timeline"])

    with ExitStack() as stack:
        lims = stack.enter_context(webhook_server())
        given = {"PORTS": " ".join(ports.values()), "LIMS": lims.url}
        given["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        subprocess.run([ROOT / "examples/plant-clinic/set-up.sh", tmp_path], env=os.environ | given, check=True)
        for site in (clinic, hub):
            stack.enter_context(site.serving("--port", ports[site.home.name]))
        for site in sites:
            site.admin = site.token("admin")

        asked = {"package": "clinic", "have": ["state"], "want": ["priority"]}
        assert call(clinic, "service.discover", **asked)["gaps"] == ["lab can't be reached."]
        id = call(clinic, "event.post", package="clinic", event_type="suspect sample", data=SAMPLE)["id"]
        answer(hub, "slide", "sporangia")
        kill_event_workers(hub)
        wait_until(lambda: "‘screen a sample’ ran at hub" in story(), "the hub's results", seconds=90)
        assert "lab can't be reached. It will be tried again" in story()
        assert [wait["what"] for wait in call(clinic, "event.get", event=id)["waits"]] == ["lab"]

        stack.enter_context(lab.serving("--port", ports["lab"]))
        answer(lab, "CA-17", "confirmed: Phytophthora ramorum")
        event = call(clinic, "event.get", event=id, wait=90)
        values = [(each["label"], each["value"], each["source"], each["round"]) for each in event["data"]]
        assert event["state"] == "done"
        assert ("classification", "confirmed: Phytophthora ramorum", "‘confirm a finding’ at lab", 2) in values
        assert ("dossier", "suspect, routine", "‘screen a sample’ at hub", 1) in values
        assert {each["value"] for each in event["data"] if each["in_conflict"]} == {"routine", "urgent"}
        assert event["violations"] == [
            "‘enough leaves’ reports a violation: A sample should have 10 leaves, and this has 4."
        ]
        assert story().count("ran at hub") == len(lims.calls) == 1

        [alert] = event["posted"]
        assert call(clinic, "event.get", event=alert, wait=90)["state"] == "done"
        assert "An alert was raised for CA-17" in call(lab, "notice.list")["items"][0]["text"]
        assert "Hold the nursery's stock" in call(clinic, "notice.list")["items"][0]["text"]
        assert len(call(hub, "event.list", package="hub")["items"]) == 1
        assert len(call(hub, "notice.list")["items"]) == 2

        asked["have"] += ["sample id", "host plant"]
        found = call(clinic, "service.discover", **asked)["items"]
        assert [(each["site"], each["kind"]) for each in found] == [("hub", "structure"), ("lab", "derivation")]
        made = call(clinic, "service.call", package="clinic", rule=found[1]["iri"], site="lab", data={"state": "OR"})
        assert call(clinic, "event.get", event=made["id"], wait=90)["data"][1]["value"] == "urgent"
        roles = call(clinic, "service.search", package="clinic", kind="role")["items"]
        assert [(each["label"], each["site"]) for each in roles] == [("duty officer", None), ("pathologist", "lab")]
