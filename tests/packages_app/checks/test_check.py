"""The check before saving, and the marks that it leaves."""

import pytest
from django.test import override_settings

from packages_app.actions.commit import flags, pipeline, precheck
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.precheck import Held
from packages_app.actions.pages.page_edit import edits_of, from_script, save_page
from packages_app.content.conventions import Conventions, encoded
from packages_app.jobs import worker
from packages_app.models import Flag, Job, Package, Record, Role
from packages_app.reading.pages.scripts import read_script
from packages_app.reasoning.checks import edit_check
from packages_app.reasoning.checks.flags import marks_on
from reasoner import owl
from reasoner.syntax.manchester import render_text
from tests.support.wiki import classes, gate, iri, person, script, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def rewritten(user, package, term, new, old=""):
    page = read_script(gate(user), package, iri(term))
    return gate(user), package, iri(term), page.text.replace(old, new) if old else f"{page.text}\n{new}", page.version


def checked(user, *edit):
    return precheck.check(gate(user), edits_of(gate(user), from_script(*rewritten(user, *edit))))


def save(user, *edit, force=False):
    return save_page(*rewritten(user, *edit), force=force).version


def told(outcome, axioms):
    return sorted(render_text(axiom, outcome.names) for axiom in axioms)


def marks(user, package, term):
    return [(mark.state, mark.change, mark.other) for mark in marks_on(gate(user), package, iri(term))]


def finish_checks():
    for job in Job.objects.filter(kind=flags.JOB, state=Job.State.QUEUED):
        worker.run_job(str(job.pk))


def test_inferences_gained_and_lost_and_an_axiom_that_follows_already():
    zoo, ann, _ = make_zoo()
    [outcome] = checked(ann, zoo, "zoo:Pet", "EquivalentTo: eats some Animal").outcomes
    assert "dog SubClassOf Pet" in told(outcome, outcome.gained)
    save(ann, zoo, "zoo:Pet", "EquivalentTo: eats some Animal")

    [outcome] = checked(ann, zoo, "zoo:Dog", "eats some Plant", "eats some Animal").outcomes
    assert "dog SubClassOf Pet" in told(outcome, outcome.lost)
    found = checked(ann, zoo, "zoo:Puppy", "SubClassOf: Animal")
    assert told(found.outcomes[0], [axiom for _, axiom in found.redundant]) == ["'young dog' SubClassOf Animal"]


@pytest.mark.parametrize(
    ("term", "message"),
    [("zoo:Cat", "In zoo, 'Cat' could no longer have a member"), ("zoo:Dog", "This would make zoo inconsistent")],
)
def test_a_new_conflict_is_held_with_its_reason(term, message):
    zoo, ann, _ = make_zoo()
    before = script(ann, zoo, term)
    with pytest.raises(Held, match=f"{message}.*Because: .*Animal DisjointWith Plant"):
        save(ann, zoo, term, "SubClassOf: Plant")
    assert script(ann, zoo, term) == before


def test_saving_anyway_is_on_the_record_and_blocks_no_other_edit():
    zoo, ann, bob = make_zoo()
    forced = save(ann, zoo, "zoo:Cat", "SubClassOf: Plant", force=True)
    assert Record.objects.get(action="saved despite a conflict").actor == ann
    save(bob, zoo, "zoo:Dog", "SubClassOf: Pet")
    save(bob, zoo, "zoo:Cat", "SubClassOf: Pet")
    assert marks(None, zoo, "zoo:Cat") == [("forced", forced, None)]
    save(bob, zoo, "zoo:Cat", "Pet", "Plant")
    assert marks(None, zoo, "zoo:Cat") == []


def test_a_manager_can_forbid_saving_anyway():
    zoo, ann, _ = make_zoo()
    Package.objects.update(conventions=encoded(Conventions(may_force=False)))
    with pytest.raises(Held, match="forbidden saving anyway"):
        save(ann, zoo, "zoo:Cat", "SubClassOf: Plant", force=True)


def test_a_first_import_is_never_held():
    assert upload("odd", classes("A") + "SubClassOf(:A owl:Nothing) ClassAssertion(:A :a)").page_count


@pytest.mark.parametrize("readers", [Package.Readers.ANYONE, Package.Readers.MEMBERS])
def test_importers_are_checked_without_showing_what_is_hidden(readers):
    zoo, ann, _ = make_zoo()
    secret = 'AnnotationAssertion(wikint:visibility :Xyzzy "private") SubClassOf(:Xyzzy zoo:Pet)'
    upload("farm", classes("Xyzzy") + secret + "SubClassOf(:Xyzzy zoo:Plant)", ["zoo"], readers)
    with pytest.raises(Held, match=r"hidden from you|you may not read") as held:
        save(ann, zoo, "zoo:Pet", "SubClassOf: Animal")
    assert "xyzzy" not in str(held.value).lower()
    with pytest.raises(Held, match="'Xyzzy' could no longer"):
        save(person("eve", zoo=Role.EDITOR, farm=Role.READER), zoo, "zoo:Pet", "SubClassOf: Animal")


def test_a_check_that_runs_out_of_time_is_finished_in_the_background():
    zoo, ann, _ = make_zoo()
    with override_settings(WIKINT_CHECK_SECONDS=0):
        harmless, harmful = save(ann, zoo, "zoo:Dog", "SubClassOf: Pet"), save(ann, zoo, "zoo:Cat", "SubClassOf: Plant")
    assert marks(ann, zoo, "zoo:Dog") == [("unchecked", harmless, None)]
    finish_checks()
    assert marks(ann, zoo, "zoo:Dog") == []
    assert marks(ann, zoo, "zoo:Cat") == [("conflict", harmful, None)]


def test_two_saves_that_conflict_only_together_are_flagged_on_both_pages(monkeypatch):
    zoo, ann, bob = make_zoo()
    run_check, numbers = edit_check.run_check, []

    def while_bob_saves(*arguments):
        found = run_check(*arguments)
        monkeypatch.undo()
        numbers.append(save(bob, zoo, "zoo:Pet", "SubClassOf: Plant"))
        return found

    monkeypatch.setattr(edit_check, "run_check", while_bob_saves)
    axiom = owl.SubClassOf(owl.Class(iri("zoo:Cat")), owl.Class(iri("zoo:Pet")))
    anns = pipeline.save(gate(ann), Plan.of([PageEdit(zoo, iri("zoo:Cat"), [axiom])])).change
    finish_checks()
    assert marks(None, zoo, "zoo:Cat") == [("conflict", anns, numbers[0])]
    assert marks(None, zoo, "zoo:Pet") == [("conflict", numbers[0], anns)]
    assert not Flag.objects.filter(state=Flag.State.UNCHECKED).exists()
