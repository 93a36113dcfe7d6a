"""Design patterns."""

from packages_app.actions.patterns.check_jobs import start_table_check
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.content.patterns.tables import subject_for
from packages_app.reading.patterns.pages import pattern_version
from tests.packages_app.patterns.support import keys_of, save_pattern
from tests.support.secrets import SECRET
from tests.support.wiki import finished, gate, iri
from tests.walk.visits import get, post, rpc

CURE = f"""classes: {{drug: "{iri("lab:Drug")}"}}
relations: {{treats: "{iri("lab:treats")}"}}
vars: {{harm: "'drug'"}}
name: {{text: "cure for %s", vars: [harm]}}
subClassOf: {{text: "'treats' only %s", vars: [harm]}}
"""


def plant(site):
    inside = gate(site.insider)
    rows = (
        {"harm": SECRET},
        {"harm": iri("lab:Painkiller")},
        RowEdit(cells={"defined_class": "<urn:x>", "harm": SECRET}),
    )
    save_pattern(inside, site.lab, *rows, name="cure", text=CURE, despite=True)
    save_pattern(inside, site.lab, name="other", text=CURE.replace(iri("lab:Drug"), SECRET))
    save_pattern(gate(site.outsider), site.clinic, {"harm": "Pill"}, name="cure", text=CURE, despite=True)
    finished(site.outsider, start_table_check(gate(site.outsider), site.lab, "cure"))


def visits(site):
    yield get("/p/{package}/patterns")
    yield get("/p/{package}/patterns/offers", parent="<{term}>")
    yield post("/p/clinic/patterns/new", name="new", text=CURE.replace(iri("lab:Drug"), "{term}"))
    for name in ("cure", "other"):
        for page in ("pattern", "pattern/text", "pattern/paste"):
            yield get(f"/p/{{package}}/{page}", name=name)
        for format in ("tsv", "yaml"):
            yield get("/p/lab/pattern/download", name=name, format=format)
        for page in ("term", "history", "discussion"):
            yield get(f"/p/lab/{page}", iri=subject_for(name))
        yield rpc("pattern.get", package="lab", name=name)
    yield get("/p/lab/pattern", name="cure", at=pattern_version(gate(), site.lab, "cure"))
    yield get("/p/lab/pattern", name="cure", term="{term}")
    yield get("/p/clinic/pattern/new-term", name="cure", term="{term}")
    version, key = pattern_version(gate(), site.clinic, "cure"), keys_of(gate(), site.clinic, "cure")[0]
    yield post("/p/clinic/pattern?name=cure", row=key, preview="", **{f"{key}:harm": "{term}"})
    yield post("/p/lab/pattern/check?name=cure")
    yield post("/p/{package}/pattern/delete?name=cure")
    yield rpc("pattern.list", package="{package}", parent="<{term}>")
    yield rpc("pattern.rows", package="{package}")
    yield rpc("pattern.check", package="{package}", name="cure", wait=0)
    yield rpc("pattern.save", package="clinic", name="cure", base_version=version, rows=[{"cells": {"harm": "{term}"}}])
    yield rpc("pattern.delete", package="{package}", name="cure")
