import pytest

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import borrowing_jobs
from packages_app.actions.borrowing.extracts import borrow
from packages_app.actions.commit import pipeline
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Ontology, Role
from packages_app.reading.files.export import export
from packages_app.reasoning.loading.loader import knowledge_of
from packages_app.web.common.addresses import address
from reasoner import Limits, Reasoner, owl
from reasoner.modules.extracts import extract
from reasoner.ranking import Above
from reasoner.syntax.functional import write_axiom
from tests.generators.random_dl import NAMESPACE
from tests.generators.splitting import generator, mostly_consistent, with_rankings
from tests.support.pages import at, client_of, crawl, read
from tests.support.wiki import classes, edit, finished, gate, iri, person, upload

pytestmark = pytest.mark.django_db
BODY = f"""{classes("Organ", "Heart", "Lung", "Muscle", "Pump", "Xyzzy")}
AnnotationAssertion(rdfs:label :Heart "heart") AnnotationAssertion(rdfs:comment :Organ "A part with a job.")
SubClassOf(:Heart :Organ) SubClassOf(:Lung :Organ) SubClassOf(:Heart :Xyzzy) SubClassOf(:Xyzzy :Pump)"""
HEART, LUNG = iri("body:Heart"), iri("body:Lung")


def follows(package, sub, sup):
    return (
        knowledge_of(package, Limits()).reasoner.entails(owl.SubClassOf(owl.Class(iri(sub)), owl.Class(iri(sup)))).holds
    )


@pytest.fixture
def world():
    body, cells = upload("body", BODY), upload("cells", classes("Beater"))
    return body, cells, person("ann", cells=Role.EDITOR), person("bob", body=Role.MANAGER)


def preview(user, package, release=None):
    return finished(user, borrowing_jobs.start_upgrade_preview(gate(user), package, "cells.body", release))


def test_a_borrowed_term_comes_with_its_module_and_its_words(world):
    body, cells, ann, _ = world
    offered = client_of(ann).get(address("suggest", q="hea", package="cells", kind="class", borrow="")).json()["terms"]
    assert [(each["label"], each["source"]) for each in offered] == [("heart", "body")]
    borrow(gate(ann), cells, body, [HEART])
    edit(ann, cells, "cells:Beater", new="SubClassOf: heart")
    assert follows(cells, "cells:Beater", "body:Organ")
    copied = export(gate(), gate().package("cells.body"))
    assert "A part with a job." in str(copied.axioms) and "Lung" not in str(copied.axioms)
    assert "body, change 2" in str(copied.annotations) and "https://example.org/body" in str(copied.annotations)
    assert "Organ" not in str(export(gate(), cells).axioms)
    with pytest.raises(Forbidden, match="read-only"):
        edit(ann, gate().package("cells.body"), "body:Heart", new="SubClassOf: Pump")


def test_a_refresh_first_shows_its_effect_and_borrowing_more_does_not_refresh(world):
    body, cells, ann, bob = world
    borrow(gate(ann), cells, body, [HEART])
    edit(ann, cells, "cells:Beater", new="EquivalentTo: heart")
    edit(bob, body, "body:Heart", new="SubClassOf: Muscle")
    pipeline.save(its := gate(bob), refactoring.deprecating(its, body, LUNG))
    edit(bob, body, "body:Liver", new="Class: :Liver")
    borrow(gate(ann), cells, body, [LUNG])
    with pytest.raises(Invalid, match="Refresh the extract first"):
        borrow(gate(ann), cells, body, [iri("body:Liver")])
    job = preview(ann, cells)
    shown = read(client_of(ann), address("job", job.id))
    assert "new inference Beater SubClassOf Muscle" in shown and "became obsolete Lung" in shown
    assert not follows(cells, "cells:Beater", "body:Muscle")
    assert finished(ann, borrowing_jobs.start_upgrade(gate(ann), job.id)).state == "done"
    assert follows(cells, "cells:Beater", "body:Muscle")


def test_a_pinned_release_stays_until_it_is_upgraded_or_the_pin_ends():
    body, cells = upload("body", BODY), upload("cells", classes("Beater") + "SubClassOf(:Beater body:Heart)", ["body"])
    ann, bob = person("ann", cells=Role.EDITOR), person("bob", body=Role.MANAGER)

    def release(name):
        return make_release(Gate.system(), Ontology.objects.get(name="body"), Proposed(name)).release

    assert finished(ann, borrowing_jobs.start_pin(gate(ann), cells, body, release("1"))).state == "done"
    edit(bob, body, "body:Heart", new="SubClassOf: Muscle")
    second = release("2")
    edit(bob, body, "body:Muscle", new="SubClassOf: Lung")
    reached = [(follows(cells, "cells:Beater", "body:Muscle"), follows(cells, "cells:Beater", "body:Lung"))]
    for target in (second, None):
        finished(ann, borrowing_jobs.start_upgrade(gate(ann), preview(ann, cells, target).id))
        reached.append((follows(cells, "cells:Beater", "body:Muscle"), follows(cells, "cells:Beater", "body:Lung")))
    assert reached == [(False, False), (True, False), (True, True)]


@pytest.mark.parametrize("hidden_first", [True, False])
def test_a_copy_reasons_with_hidden_axioms_and_shows_none(world, hidden_first):
    body, cells, ann, bob = world
    steps = [
        lambda: set_visibility(gate(bob), body, iri("body:Xyzzy"), "private", confirmed=True),
        lambda: borrow(gate(ann), cells, body, [HEART]),
    ]
    for step in steps if hidden_first else steps[::-1]:
        step()
    assert follows(cells, "body:Heart", "body:Pump")
    start = at("term", gate().package("cells.body"), "body:Heart")
    for count, (path, response) in enumerate(crawl(client_of(ann), start, only="/p/cells")):
        assert b"xyzzy" not in response.content.lower(), path
        if count > 60:
            break
    assert "Xyzzy" not in str(export(gate(ann), gate().package("cells.body")).axioms)
    with pytest.raises(Invalid, match="no public term"):
        borrow(gate(ann), cells, body, [iri("body:Xyzzy")])


@pytest.mark.parametrize("seed", range(16))
def test_an_extract_gives_the_answers_of_its_source_on_its_terms(seed):
    made = generator(seed)
    axioms = mostly_consistent(made)
    axioms = with_rankings(axioms, made.rng) if seed % 4 == 0 else axioms
    questions = [made.question() for _ in range(3)]
    terms = {term for each in questions for term in owl.signature(each) if term.iri.startswith(NAMESPACE)}
    axioms, iris = [*axioms, *map(owl.Declaration, sorted(terms, key=str))], {term.iri for term in terms}
    source, borrower = upload("source", "\n".join(map(write_axiom, axioms))), upload("borrower")
    borrow(Gate.system(), borrower, source, iris)
    whole, limits = Reasoner(axioms), Limits(seconds=5)
    for part in (knowledge_of(borrower, limits).reasoner, Reasoner(extract(axioms, iris, Above(axioms)))):
        for question in questions:
            wanted, found = whole.ask(question, limits=limits), part.ask(question, limits=limits)
            assert found.answer == wanted.answer or not wanted.complete or found.stopped, question
