"""With no time for the reasoner, every way of changing logic tells that the save is unchecked, and why."""

import io
from argparse import ArgumentParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.borrowing import borrowing_jobs, extracts
from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_jobs
from packages_app.actions.packages import package_edit, views
from packages_app.actions.pages import page_edit
from packages_app.actions.questions.advice_jobs import start_repairs
from packages_app.actions.rankings import policies, ranking_edit
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.api.registry import methods
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.rankings.rankings import iri_meant
from packages_app.web.common.addresses import address
from tests.packages_app.patterns.support import KINDS, save_pattern
from tests.support.calls import post, request, result
from tests.support.pages import at, client_of, send, through_job
from tests.support.wiki import classes, document, edit, finished, gate, iri, person, propose, upload
from tests.support.zoo import ZOO
from wikint.cli import import_

BIRDS = f"""{classes("Bird", "Penguin", "Flier", "Dodo")} SubClassOf(:Penguin :Bird) SubClassOf(:Bird :Flier)
    SubClassOf(:Penguin ObjectComplementOf(:Flier)) SubClassOf(:Dodo :Bird)
    DLSafeRule(Annotation(wikint:ruleSet "set")
        Body(ClassAtom(:Pet Variable(<urn:x>))) Head(ClassAtom(:Animal Variable(<urn:x>))))"""
EXCEPTION = {"stronger": "Penguin SubClassOf not Flier", "weaker": "Bird SubClassOf Flier"}
RANKED = {"stronger": "Cat SubClassOf Animal", "weaker": "dog SubClassOf Animal"}
FOX = {"word": "fox", "parent": "Animal"}
MISSING, IMPORTED = "https://example.org/missing", "https://example.org/farm"
NEWER = document("zoo", ZOO + BIRDS + "SubClassOf(:Cat :Pet)", ["farm", "missing"])
NEW = document("missing", classes("A", "B") + "SubClassOf(:A :B)")
# These write no axiom that the reasoner reads, or write only to a proposal. A sync has its own test.
NO_LOGIC = """pattern.check pattern.delete
    event. house_rule. lock. member. ontology. release. service. sparql. standing. topic. watch. discussion.
    request. restriction. change.recheck file.preview package.create package.update page.check page.lock page.unlock
    mapping. project.refresh_import
    shapes.choose
    git. policy.set proposal.approve proposal.create report.fix rule.place term.allot_range term.new_iris
    term.set_visibility
    translation."""


class Site:
    def __init__(self):
        self.farm, self.wild = upload("farm", classes("Cow")), upload("wild", classes("Wolf", "Lynx", "Beast"))
        self.zoo = zoo = upload("zoo", ZOO + BIRDS, ["farm", "missing"])
        self.barn = upload("barn", "SubClassOf(:Hay :Food)")
        self.user = user = person("ann", admin=True)
        self.client, self.token, inside = client_of(user), create_token(gate(user), user), gate(user)
        self.kinds = save_pattern(inside, zoo, name="kinds", text=KINDS)[0].change
        self.first = self.script("Cat").version
        self.change = edit(user, zoo, "zoo:Cat", new="SubClassOf: eats some Plant")
        page_edit.delete_page(inside, zoo, iri("zoo:Dodo"), self.script("Dodo").version)
        self.ranked, self.exception = (
            {side: iri_meant(inside, zoo, text) for side, text in pair.items()} for pair in (RANKED, EXCEPTION)
        )
        ranking_edit.rank(inside, zoo, **self.ranked)
        policies.set_policies(inside, zoo, ["specific"])
        self.view = views.publish_view(inside, "view", [zoo], [iri("zoo:Cat")])
        self.proposal = propose(user, zoo, "zoo:Cat", "SubClassOf: Pet")
        self.proposal.refresh_from_db()
        package_edit.add_import(inside, self.barn, self.farm)
        self.release = make_release(inside, inside.ontology("farm"), Proposed("1")).release
        extracts.borrow(inside, zoo, self.wild, [iri("wild:Wolf")])
        edit(user, self.wild, "wild:Wolf", new="SubClassOf: Beast")
        started = (
            # Applying a preview deletes its files, which no rollback brings back.
            *(file_jobs.start_preview(inside, zoo, [("zoo.ofn", io.BytesIO(NEWER))]) for _ in range(2)),
            file_jobs.start_sheet(inside, zoo, ("terms.csv", io.BytesIO(b"Label,Parent\nfox,Animal\n"))),
            borrowing_jobs.start_upgrade_preview(inside, zoo, "zoo.wild", None),
            start_repairs(inside, zoo, "Cat SubClassOf Animal"),
        )
        self.preview, self.second_preview, self.sheet, self.upgrade, self.repairs = (
            finished(user, job).id for job in started
        )

    def script(self, name):
        return read_script(gate(self.user), self.zoo, iri(f"zoo:{name}"))

    def calls(self):
        cat, accepted = self.script("Cat"), [self.proposal.pk, self.proposal.revision]
        page = {"term": iri("zoo:Cat"), "base_version": cat.version}
        in_zoo = {
            "axiom.add": {"axiom": "Cat SubClassOf Pet"},
            "axiom.remove": {"axiom": "Cat SubClassOf Animal"},
            "change.apply": {"add": ["Cat SubClassOf Pet"]},
            "package.add_import": {"target": "barn"},
            "package.remove_import": {"iri": IMPORTED},
            "page.delete": page,
            "page.restore": page | {"version": self.first},
            "page.save": page | {"script": f"{cat.text}\nSubClassOf: Pet"},
            "pattern.save": {"name": "kinds", "base_version": self.kinds, "rows": [{"cells": FOX}]},
            "policy.apply": {},
            "ranking.add": EXCEPTION,
            "ranking.remove": RANKED,
            "rule.switch": {"off": ["set"]},
            "term.borrow": {"source": "barn", "terms": [iri("barn:Hay")]},
            "term.create": {"label": "fox", "parent": "Animal"},
            "term.delete": {"term": "Cat"},
            "term.deprecate": {"term": "Cat"},
            "term.merge": {"term": "Cat", "into": "Pet"},
            "term.move": {"term": "Cat", "parent": "Pet"},
            "term.rename": {"term": "Cat", "iri": iri("zoo:Puss")},
            "term.save": page | {"script": f"{cat.text}\nSubClassOf: Pet"},
            "term.transfer": {"terms": [iri("zoo:Cat")], "to": "barn"},
        }
        return {name: {"package": "zoo", **given} for name, given in in_zoo.items()} | {
            "change.undo": {"change": self.change},
            "file.import": {"name": "new", "files": [{"name": "new.ofn", "text": document("new", ZOO).decode()}]},
            "file.update": {"preview": str(self.preview)},
            "proposal.accept": dict(zip(("proposal", "revision"), accepted, strict=True)),
            "proposal.accept_many": {"proposals": [accepted]},
            "reason.repair": {"job": str(self.repairs), "number": 1},
        }

    def forms(self):
        zoo, cat = self.zoo, self.script("Cat")
        choice = {"package": "zoo", "stronger": self.exception["stronger"], "axiom": self.exception["weaker"]}
        yield at("edit", zoo, "zoo:Cat"), {"script": f"{cat.text}\nSubClassOf: Pet", "version": cat.version}
        yield at("restore", zoo, "zoo:Cat"), {"version": self.first, "base": cat.version}
        yield at("undelete", zoo, "zoo:Dodo"), {}
        yield at("move-in-tree", zoo, "zoo:Cat"), {"parent": "Pet"}
        yield at("rename", zoo, "zoo:Cat"), {"new": iri("zoo:Puss")}
        yield at("merge", zoo, "zoo:Cat"), {"into": "Pet"}
        yield at("deprecate", zoo, "zoo:Cat"), {"summary": ""}
        yield at("delete", zoo, "zoo:Cat"), {"uses": "on"}
        yield address("undo", self.change), {}
        yield address("new-list", zoo), {"parent": "Animal", "labels": "fox"}
        row = {"row": "new-term"} | {f"new-term:{heading}": cell for heading, cell in FOX.items()}
        yield address("pattern", zoo, name="kinds"), row
        yield address("new-by-pattern", zoo, name="kinds"), row
        yield address("pattern-paste", zoo, name="kinds"), {"text": "word,parent\nfox,Animal"}
        yield address("move", zoo), {"terms": "Cat", "target": "barn"}
        yield address("imports", zoo), {"target": "barn"}
        yield address("remove-import", zoo), {"iri": IMPORTED}
        yield address("supply", zoo, **{"import": MISSING}), {"way": "package", "package": "barn"}
        yield address("borrow", zoo), {"source": "barn", "term": iri("barn:Hay")}
        yield address("rank", zoo), EXCEPTION
        yield address("unrank", zoo), self.ranked
        yield address("conflict-choice", zoo, **choice), {}
        yield address("rules", zoo), {"was_on": "set"}
        yield address("topic", self.proposal.pk), {"revision": self.proposal.revision}
        yield address("view-terms", self.view), {"define": "", "label": "puss", "kind": 1, "definition": "Cat"}

    def jobs(self):
        zoo, file = self.zoo, SimpleUploadedFile
        yield address("upload"), {"name": "new", "readers": "anyone", "files": file("new.ofn", document("new", ZOO))}
        yield address("supply", zoo, **{"import": MISSING}), {"way": "files", "files-files": file("missing.ofn", NEW)}
        yield address("apply-preview", self.second_preview), {"summary": ""}
        yield (
            address("continue-sheet", self.sheet),
            {"apply": "", "separator": "|", "meaning-A": "Label", "meaning-B": "Parents"},
        )
        yield address("apply-policies", zoo), {}
        yield address("upgrade", self.upgrade), {}
        yield address("pin", self.barn), {"source": "farm", "release": self.release.pk}


def command(capsys, *words):
    import_.configure(parser := ArgumentParser())
    import_.run(parser.parse_args(list(map(str, words))))
    return capsys.readouterr().err


@pytest.mark.django_db
@pytest.mark.usefixtures("no_waiting", "worker")
def test_every_way_in_tells_that_a_save_is_unchecked(settings, monkeypatch, tmp_path, capsys):
    site, save, saved = Site(), pipeline.save, []
    writing = {name for name, method in methods().items() if method.writes}
    assert {name for name in writing if not name.startswith(tuple(NO_LOGIC.split()))} == site.calls().keys()
    (file := tmp_path / "zoo.ofn").write_bytes(NEWER)
    ways = [
        *(
            (name, lambda n=name, p=given: result(site.client, n, site.token, **p))
            for name, given in site.calls().items()
        ),
        *((path, lambda p=path, f=fields: send(site.client, p, **f)) for path, fields in site.forms()),
        *((path, lambda p=path, f=fields: through_job(site.client, p, **f)) for path, fields in site.jobs()),
        ("import", lambda: command(capsys, file, "--ontology", "again")),
        ("import --update", lambda: command(capsys, file, "--ontology", "zoo", "--update")),
    ]
    settings.WIKINT_CHECK_SECONDS = 0
    monkeypatch.setattr(pipeline, "save", lambda *given, **more: saved.append(save(*given, **more)) or saved[-1])
    silent = {}
    for name, way in ways:
        with transaction.atomic():
            saved.clear()
            told = str(way())
            if not (saved and saved[0].unchecked and saved[0].unchecked in told):
                silent[name] = saved[:1], told[-600:]
            transaction.set_rollback(True)
    assert not silent
    # Agents only propose.
    arguments = {"package": "zoo", "add": ["Cat SubClassOf Pet"], "title": "Pets", "evidence": "Cats purr."}
    reply = post(site.client, request("tools/call", name="propose_change", arguments=arguments), site.token, "/mcp")
    assert "Unchecked" in reply.text and "it ran out of time" in reply.text
