"""What a kept site holds, as far as commands and RPC can make it, and the calls whose replies are kept with it."""

import base64
import io
import zipfile
from functools import partial

from tests.support.peers.colleague import FILE, Colleague
from tests.support.peers.programs import wait_until
from tests.support.site import POND as NAMESPACE
from tests.support.site import ROOT, Site

NEWT = ROOT / "tests/cases/projects/newt"
POND, WATERS, DESK = ({"package": name} for name in ("pond", "waters", "desk"))
MALLARD, CROWD = f"{NAMESPACE}Mallard", "https://example.org/crowd#Crowd"
CROWD_SIZE = 150
TURTLE = """@prefix : <https://example.org/{0}#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix xl: <http://www.w3.org/2008/05/skos-xl#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix wikint: <urn:wikint:vocab#> .
# The file's own layout has this remark.
<https://example.org/{0}> a owl:Ontology .
{1}
"""
PACKAGES = {
    "waters": """:all a skos:ConceptScheme ; skos:prefLabel "Waters"@en .
:still a skos:Concept ; skos:prefLabel "still water"@en ; skos:topConceptOf :all ; skos:inScheme :all .
:lake a skos:Concept ; skos:broader :still ; skos:inScheme :all ; xl:prefLabel :lakeLabel .
:lakeLabel a xl:Label ; xl:literalForm "lake"@en .
:tour a skos:OrderedCollection ; skos:prefLabel "tour"@en ; skos:memberList ( :lake :still ) .""",
    "kennel": """:Dog a owl:Class . :owner a owl:ObjectProperty . :owns a owl:ObjectProperty ; owl:inverseOf :owner .
:Owned a sh:NodeShape ; sh:targetClass :Dog ; sh:property [ sh:path :owner ; sh:minCount 1 ] .
:rex a :Dog . :fido a :Dog ; :owner :ines . :ines a owl:NamedIndividual .""",
    "crowd": ":Crowd a owl:Class ; rdfs:comment " + ", ".join(f'"note {n}"' for n in range(CROWD_SIZE)) + " .",
    "vault": ":Coin a owl:Class ; rdfs:subClassOf :Money . :Money a owl:Class .",
    "desk": """:Case a owl:Class ; wikint:kind "event type" ; wikint:carries :Subject .
:Subject a owl:Class . :Verdict a owl:Class .
:judge a owl:NamedIndividual ; wikint:kind "role" ; wikint:heldBy "ada" .
:hear a owl:NamedIndividual ; wikint:triggeredBy :Case ; wikint:needs :Subject ; wikint:gives :Verdict ;
    wikint:does 'action ask judge for Verdict "Well?"' .""",
}
SAMPLE = {"sample id": "S-1", "state": "FL", "host plant": "oak", "leaf count": 3}
WRITES = [
    ("member.set", {**POND, "user": "bert", "role": "contributor"}),
    ("member.set", {**DESK, "user": "ada", "role": "manager"}),
    ("watch.set", {**POND, "extent": "package"}),
    ("reason.classify", POND),
    ("axiom.add", {**POND, "axiom": 'mallard rdfs:comment "Stockente, 真鴨"@de', "summary": "A note"}),
    ("axiom.add", {**POND, "axiom": "mallard SubClassOf eats some duckweed", "request_key": "once"}),
    ("axiom.add", {**POND, "axiom": 'duckweed rdfs:comment "small"', "propose": True, "evidence": "Seen."}),
    ("axiom.add", {**POND, "axiom": "pond:Heron SubClassOf plant", "force": True}),
    ("term.set_visibility", {**POND, "term": "bladderwort", "to": "private", "confirmed": True}),
    ("term.create", {**POND, "label": "teal", "parent": "bird"}),
    ("term.rename", {**POND, "term": f"{NAMESPACE}Heron", "iri": f"{NAMESPACE}GreyHeron"}),
    ("term.merge", {**POND, "term": "teal", "into": "mallard"}),
    ("page.lock", {**POND, "term": f"{NAMESPACE}Amphibian", "branch": True}),
    ("request.create", {**POND, "title": "Newts", "text": "They are missing, @bert."}),
    ("sparql.save", {**POND, "name": "all", "query": "SELECT * { ?s ?p ?o }"}),
    ("sparql.save", {**POND, "name": "all", "query": "SELECT * { ?s a ?o }"}),
    ("sparql.query", {**POND, "query": "SELECT * { ?s a pond:Animal }", "inferences": True}),
    ("house_rule.add", {**POND, "kind": "statement", "subject": "mallard SubClassOf omnivore", "expected": "yes"}),
    ("policy.set", {"package": "pets", "order": ["specific", "trusted"], "trusted": ["veterinary"]}),
    ("standing.create", {"package": "convoy", "name": "at risk", "expression": "ShouldReroute"}),
    ("restriction.set_reading", {"package": "convoy", "reading": "report"}),
    ("release.create", {"ontology": "catalogue", "name": "1"}),
    ("event.post", {"package": "clinic", "event_type": "suspect sample", "data": SAMPLE}),
    ("event.subscribe", {**DESK, "event_type": "Case"}),
    ("event.post", {**DESK, "event_type": "Case", "data": {"Subject": "a newt"}}),
    ("standing.create", {**DESK, "name": "subjects", "expression": "Subject"}),
    ("standing.rows", {"number": 2, "wait": 60}),
    ("event.post_from_query", {"number": 2, "event_type": "Case", "classes": {"member": "Subject"}}),
    # A package that is renamed, borrows, imports, and is given a page.
    ("package.create", {"name": "yard", "readers": "anyone"}),
    ("package.update", {"package": "yard", "name": "garden"}),
    ("term.borrow", {"package": "garden", "source": "pond", "terms": [f"{NAMESPACE}Habitat"]}),
    ("package.create", {"name": "shed", "parent": "kennel"}),
    ("package.add_import", {"package": "shed", "target": "kennel"}),
    ("package.add_import", {"package": "shed", "target": "vault"}),
    ("reason.ask", {"package": "shed", "statement": "Coin SubClassOf Money"}),
    ("term.transfer", {"package": "kennel", "terms": ["https://example.org/kennel#ines"], "to": "shed"}),
    ("axiom.add", {"package": "shed", "axiom": "Declaration(Class(<https://example.org/kennel#Dog>))"}),
    ("reason.facts", {"package": "kennel", "term": "https://example.org/kennel#owns"}),
    ("shapes.choose", {"package": "garden", "source": "kennel"}),
    ("house_rule.add", {"package": "kennel", "kind": "shapes"}),
    ("term.create", {**WATERS, "label": "pool", "parent": "still water"}),
    ("axiom.add", {"package": "crowd", "axiom": 'Crowd rdfs:comment "one more"'}),
    ("axiom.remove", {"package": "crowd", "axiom": 'Crowd rdfs:comment "note 7"'}),
    ("term.allot_range", {"package": "newt", "user": "ada"}),
    ("axiom.add", {"package": "zoo", "axiom": "dog SubClassOf eats some cat", "summary": "Dogs eat cats"}),
    ("release.create", {"ontology": "zoo", "name": "2030-01-31", "tag": True}),
]
READS = [
    ("package.list", {}),
    ("ontology.list", {}),
    ("package.get", {"package": "yard"}),
    ("member.list", POND),
    ("change.list", {**POND, "limit": 3}),
    ("change.list", {"package": "zoo", "limit": 2}),
    ("page.history", {**POND, "term": MALLARD}),
    ("page.history", {**POND, "term": f"{NAMESPACE}GreyHeron"}),
    ("axiom.list", {**POND, "term": MALLARD}),
    ("axiom.list", {"package": "catalogue", "term": "https://example.org/catalogue#Taxed"}),
    ("search", {"text": "Stockente"}),
    ("search", {"text": "bladderwort"}),
    ("search", {"text": "FROG:12"}),
    ("reason.unsatisfiable", POND),
    ("ranking.list", {"package": "pets"}),
    ("policy.get", {"package": "pets"}),
    ("topic.list", {}),
    ("proposal.pages", {"proposal": 1}),
    ("house_rule.list", POND),
    ("house_rule.list", {"package": "kennel"}),
    ("sparql.history", {**POND, "name": "all"}),
    ("standing.list", {}),
    ("release.list", {}),
    ("release.tag", {"ontology": "zoo", "name": "2030-01-31"}),
    ("file.export", {"ontology": "zoo", "release": "2030-01-31", "format": "functional"}),
    ("event.list", {"package": "clinic"}),
    ("event.questions", DESK),
    ("term.children", {**WATERS, "term": "still water", "read_in": ["de"]}),
    ("translation.list", {**WATERS, "source": "en", "target": "de", "states": ["missing", "stale", "current"]}),
    ("file.export", {**WATERS, "extent": "files"}),
    ("shapes.get", {"package": "kennel", "term": "https://example.org/kennel#Dog"}),
    ("shapes.validate", {"package": "kennel"}),
    ("project.get", {"package": "newt"}),
    ("pattern.list", {"package": "newt"}),
    ("pattern.rows", {"package": "newt"}),
    ("mapping.sets", {}),
    ("mapping.of_term", {"term": "http://purl.obolibrary.org/obo/NEWT_0000002"}),
    ("page.list", {"package": "plants"}),
    ("page.history", {"package": "crowd", "term": CROWD, "limit": 2}),
]


def call(site, token, method, **params):
    reply = site.rpc(method, token, **params)
    assert "result" in reply, (method, params, reply)
    result = reply["result"]
    if isinstance(result, dict) and "percent" in result:
        result = site.rpc("job.get", token, job=result["id"], wait=60)["result"]
        assert result["state"] == "done", (method, result)
    return result


def accept(call, proposal):
    return call("proposal.accept", proposal=proposal, revision=call("topic.get", topic=proposal)["revision"])


def give(site, name, body):
    (file := site.home.parent / f"{name}.ttl").write_text(TURTLE.format(name, body))
    site.run("import", file, "--ontology", name, "--public")


def fill(site, folder):
    """An admin's token, and whoever works in the linked repository."""
    examples, colleague = ROOT / "examples", Colleague(folder / "git")
    sources = {name: [examples / f"{name}.omn"] for name in ("pond", "convoy", "catalogue")} | {"newt": [NEWT]}
    sources["pets"] = [examples / "pets" / f"{name}.ofn" for name in ("pets", "zoology", "veterinary")]
    sources["clinic"] = [examples / "plant-clinic" / f"{name}.omn" for name in ("clinic", "network")]
    for name, files in sources.items():
        site.run("import", *files, "--ontology", name, "--public")
    for name, body in PACKAGES.items():
        give(site, name, body)
    colleague.replace('"fox"', '"red fox"', "Name the fox")
    site.run("git", "link", "zoo", colleague.hub, "--file", FILE, "--history", "--public")
    site.run("site", "seal", "vault")
    site.run("events", "add-webhook", "lims", "https://lims.invalid/", "desk")
    site.run("export", "waters", folder / "out", "--files")
    site.add_user("ada", admin=True)
    site.add_user("bert")
    token = site.token("ada")
    with site.serving():
        pair(site, Site(folder / "far"))
        for method, params in WRITES:
            call(site, token, method, **params)
        proposed = call(site, site.token("bert"), "axiom.add", **POND, axiom='pond:Tadpole rdfs:comment "young"')
        accept(partial(call, site, token), proposed["proposal"])
        edit_what_was_read(partial(call, site, token))
    return token, colleague


def pair(site, far):
    give(far, "plants", ":Oak a owl:Class ; rdfs:subClassOf :Tree . :Tree a owl:Class .")
    with far.serving("--no-workers"):
        site.run("site", "pair", "far", far.url, "--own-url", site.url, input=far.run("site", "invite", "near").stdout)
        site.run("site", "add", "far", "plants", "--public")
    site.run("site", "share", "pond", "far")
    site.run("events", "link", "far", "desk")


def edit_what_was_read(call):
    """The writes that need a version or an id."""
    languages = {**WATERS, "source": "en", "target": "de"}
    listed = call("translation.list", **languages)
    items = [{"term": "https://example.org/waters#still", "property": "http://www.w3.org/2004/02/skos/core#prefLabel"}]
    call("translation.save", **languages, base_version=listed["version"], items=[items[0] | {"text": "Stillgewässer"}])

    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path in filter(lambda path: path.is_file(), NEWT.rglob("*")):
            archive.writestr(str(path.relative_to(NEWT)), path.read_text().replace("lives on land", "walks"))
    files = [{"name": "newt.zip", "base64": base64.b64encode(packed.getvalue()).decode()}]
    call("file.update", preview=call("file.preview", package="newt", files=files)["id"])

    lumen = {"package": "newt", "name": "lumen"}
    rows = [{"cells": {"organ": "NEWT:0000004"}}]
    call("pattern.save", **lumen, base_version=call("pattern.get", **lumen)["version"], rows=rows)
    (mapping,) = call("mapping.of_term", term="http://purl.obolibrary.org/obo/NEWT_0000002")["items"]
    call("mapping.review", package=mapping["package"], mapping=mapping["id"], agreement=1)


def settle(site, token):
    """Waits until the workers have nothing left to do."""
    ask = partial(call, site, token)
    ask("git.sync", name="zoo")
    assert ask("release.tag", ontology="zoo", name="2030-01-31")["state"] == "tagged"
    wait_until(lambda: ask("event.list", package="clinic")["items"][0]["state"] == "done", "the event's end")
    wait_until(lambda: ask("event.questions", **DESK)["items"], "the event's question")
    unfinished = "from packages_app.models import Job; print(Job.objects.filter(finished=None).count())"
    wait_until(lambda: site.shell(unfinished) == "0\n", "the jobs' ends")
