import dataclasses

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import WouldBreak
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.packages.package_edit import add_import, nest_package, remove_import
from packages_app.actions.pages.locks import release_lock, take_lock
from packages_app.actions.pages.page_edit import delete_page, restore_page, save_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.questions.question_jobs import start_ask
from packages_app.actions.terms.page_move import move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Forbidden, Invalid, NotFound, Refusal
from packages_app.jobs.results import list_jobs, read_job
from packages_app.models import Package, Record, Release, Role
from packages_app.reading.files.export import export
from packages_app.reading.history.history import compare, page_history, read_change, recent_changes
from packages_app.reading.pages.axioms import find_axiom
from packages_app.reading.pages.locks import lock_on, locks_in
from packages_app.reading.pages.pages import count_pages, list_pages, read_page, references
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.search.search import search
from packages_app.reading.terms import tree
from packages_app.reading.terms.breakage import who_would_break
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import find_term
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.questions.result_filter import HiddenAxiom
from reasoner import syntax
from reasoner.errors import InputError
from tests.support.secrets import ABSENT, MARKER, SECRET, plant_secret
from tests.support.wiki import BASE, classes, edit, finished, gate, iri, labels, person, script, upload

pytestmark = pytest.mark.django_db
PILL = iri("clinic:Pill")


@pytest.fixture
def site():
    return plant_secret()


def all_that_is_read(user, site):
    viewer = gate(user)
    yield recent_changes(viewer), list_jobs(viewer)
    for text in ("compound", "waste", "recipe", "left over", "x", "xyz", "Poison"):
        yield search(viewer, text)
    for package in (site.lab, site.clinic):
        yield export(viewer, package), list_pages(viewer, package), locks_in(viewer, package)
        yield tree.level(viewer, package, None), inferences.inferred_level(viewer, package, None)
        yield inferences.status(viewer, package), inferences.unsatisfiable(viewer, package)
        yield WikiNames(viewer, package, editing=True).suggest("xyzzi")
        for term in map(
            iri, ("lab:Aspirin", "lab:Painkiller", "lab:Drug", "lab:Poison", "lab:Dud", "lab:sample", "clinic:Pill")
        ):
            for read in (
                read_page,
                read_script,
                references,
                page_history,
                lock_on,
                tree.level,
                tree.parents,
                tree.types,
            ):
                yield (
                    dataclasses.replace(found, names=None)
                    if hasattr(found := read(viewer, package, term), "names")
                    else found
                )
            yield inferences.inferred(viewer, package, term), inferences.inferred_level(viewer, package, term)


def test_no_read_gives_an_outsider_the_marker(site):
    assert MARKER in repr(list(all_that_is_read(site.insider, site))).lower()
    for user in (None, site.outsider):
        for found in all_that_is_read(user, site):
            assert MARKER not in repr(found).lower()


def outcome(attempt, term):
    try:
        found = repr(attempt(term))
    except (Refusal, InputError) as error:
        found = f"{type(error).__name__}: {error}"
    return found.replace(term, "TERM").replace(term.partition("#")[2], "TERM")


@pytest.mark.parametrize("hidden", [SECRET, iri("lab:XyzzyOld")])
def test_a_hidden_term_is_like_one_that_does_not_exist(site, hidden):
    viewer, clinic = gate(site.outsider), site.clinic
    reads = (read_page, read_script, references, page_history, lock_on, tree.level, tree.instances, inferences.inferred)
    attempts = [
        lambda term, read=read, package=package: read(viewer, package, term)
        for read in reads
        for package in (site.lab, clinic)
    ]
    attempts += [
        lambda term: find_term(viewer, term),
        lambda term: search(viewer, term),
        lambda term: compare(viewer, site.lab, term, 1, 5),
        lambda term: take_lock(viewer, clinic, term),
        lambda term: edit(site.outsider, clinic, "clinic:Pill", new=f"SubClassOf: <{term}>"),
        lambda term: edit(site.outsider, clinic, "clinic:Pill", new=f"Annotations: rdfs:seeAlso <{term}>"),
        lambda term: edit(site.outsider, clinic, "clinic:Pill", new=f"SubClassOf: lab:{term.partition('#')[2]}"),
        lambda term: save_page(viewer, clinic, term, f"Class: <{term}>", None),
        lambda term: set_visibility(viewer, clinic, term, "private"),
        lambda term: start_ask(viewer, clinic, f"SubClassOf(<{PILL}> <{term}>)"),
        lambda term: upload("probe", f"SubClassOf(:A <{term}>)", ["lab"], by=site.outsider),
        lambda term: add_import(
            viewer, upload("p" + term[-3:], f"SubClassOf(:A <{term}>)", by=site.outsider), site.lab
        ),
    ]
    for attempt in attempts:
        assert outcome(attempt, hidden).replace("p" + hidden[-3:], "") == outcome(attempt, ABSENT).replace("pugh", "")
    for attempt in attempts[-8:-1]:
        assert outcome(attempt, hidden).startswith(("Invalid", "InputError", "NotFound"))


def test_counts_changes_and_axiom_iris_leave_out_what_is_hidden(site):
    assert count_pages(gate(site.insider), [site.lab]) == {site.lab.pk: 10}
    assert count_pages(gate(), [site.lab]) == {site.lab.pk: 7} == {site.lab.pk: len(list_pages(gate(), site.lab))}
    changes = recent_changes(gate(), site.lab)
    assert [(change.number, change.summary, change.page_count) for change in changes] == [(5, "", 1), (1, "", 8)]
    with pytest.raises(NotFound):
        read_change(gate(), 4)
    for axiom in site.axioms:
        assert find_axiom(gate(site.insider), axiom)
        with pytest.raises(NotFound):
            find_axiom(gate(site.outsider), axiom)


def test_what_follows_from_hidden_axioms_is_visible(site):
    _, _, asked, explained, _, queried = (read_job(gate(site.outsider), job.pk).result for job in site.jobs)
    assert finished(None, start_ask(gate(), site.clinic, "Pill SubClassOf Painkiller")).result.answer == "yes"
    assert asked.answer == "yes" and not asked.complete and [gap.axiom for gap in asked.gaps] == [None]
    assert HiddenAxiom("lab") in explained.sets[0]
    assert labels(queried.subclasses) == ["Aspirin", "Pill"]
    aspirin, painkiller = (
        inferences.inferred(gate(), site.lab, iri(term)) for term in ("lab:Aspirin", "lab:Painkiller")
    )
    assert (labels(aspirin.parents), labels(painkiller.children), labels(painkiller.instances)) == (
        ["Painkiller"],
        ["Aspirin"],
        ["sample"],
    )
    assert [(each.term.label, each.causes) for each in inferences.unsatisfiable(gate(), site.lab)] == [("Dud", [])]
    assert "Aspirin" in labels(tree.level(gate(), site.lab, None))
    for job in site.early_jobs:
        with pytest.raises(NotFound):
            read_job(gate(site.outsider), job.pk)


def test_an_outsiders_writes_leave_hidden_axioms_in_place(site):
    outsider, clinic = site.outsider, site.clinic
    version = edit(outsider, clinic, "clinic:Pill", new="SubClassOf: drug")
    restored = restore_page(gate(outsider), clinic, PILL, 2, version).version
    undone = undo_change(gate(outsider), restored).number
    Release.objects.all().delete()  # A released term can't be deleted.
    delete_page(gate(outsider), clinic, PILL, undone)
    assert "xyzzy" in script(site.insider, clinic, "clinic:Pill")
    assert "Aspirin" not in script(site.insider, clinic, "clinic:Pill")


def test_an_axiom_that_became_visible_while_the_editor_was_open_stays(site):
    opened = read_script(gate(site.outsider), site.clinic, PILL)
    set_visibility(gate(site.insider), site.lab, SECRET, "public")
    save_page(gate(site.outsider), site.clinic, PILL, opened.text + "SubClassOf: drug", opened.version)
    assert "xyzzy compound" in script(site.outsider, site.clinic, "clinic:Pill")


def test_dropping_the_import_does_not_uncover_a_term(site):
    remove_import(gate(site.outsider), site.clinic, BASE + "lab")
    assert (
        MARKER not in repr((export(gate(site.outsider), site.clinic), page_history(gate(), site.clinic, PILL))).lower()
    )


def test_importing_a_package_hides_nothing_in_it():
    base = upload("base", classes("Thing1"))
    claim = 'Declaration(Class(base:Thing1)) AnnotationAssertion(wikint:visibility base:Thing1 "private")'
    upload("squatter", claim, ["base"], by=person("squatter"))
    assert read_page(gate(), base, iri("base:Thing1")).exists


def family():
    home = upload("home", classes("Guarded", "Own"))
    nested, other = (upload(name, classes("User"), ["home"]) for name in ("nested", "other"))
    nest_package(Gate.system(), nested, home)
    set_visibility(Gate.system(), home, iri("home:Guarded"), "protected")
    set_visibility(Gate.system(), home, iri("home:Own"), "private")
    return home, nested, other


def test_who_sees_and_who_may_use_protected_and_private_terms():
    home, nested, other = family()
    seen = {
        name: labels(list_pages(gate(person(name, **{name: Role.READER})), home))
        for name in ("home", "nested", "other")
    }
    assert seen == {"home": ["Guarded", "Own"], "nested": ["Guarded"], "other": []}
    admin = person("admin", admin=True)
    edit(admin, nested, "nested:User", new="SubClassOf: Guarded")
    for package, term in ((nested, "Own"), (other, "Guarded")):
        with pytest.raises(Forbidden, match=f"so {package.name} may not use it"):
            edit(admin, package, f"{package.name}:User", new=f"SubClassOf: {term}")


def test_narrowing_shows_who_would_break_first():
    home, nested, _ = family()
    manager, guarded = person("manager", home=Role.MANAGER), iri("home:Guarded")
    edit(manager, nested, "nested:User", new="SubClassOf: Guarded")
    assert not who_would_break(gate(manager), home, guarded, "protected")
    with pytest.raises(WouldBreak, match="is used in nested") as caught:
        set_visibility(gate(manager), home, guarded, "private")
    assert labels(caught.value.breakage.uses) == ["User"]
    with pytest.raises(WouldBreak):
        edit(manager, home, "home:Guarded", '"protected"', '"private"')
    with pytest.raises(WouldBreak):
        nest_package(gate(manager), nested, None)
    set_visibility(gate(manager), home, guarded, "private", confirmed=True)
    entry = Record.objects.filter(term=guarded).latest("pk")
    assert (entry.actor, entry.detail) == (manager, "protected → private")


def test_only_a_manager_of_the_home_sets_visibility():
    home, _, other = family()
    with pytest.raises(Forbidden, match="manager"):
        edit(person("editor", home=Role.EDITOR), home, "home:Own", '"private"', '"public"')
    admin = person("admin", admin=True)
    with pytest.raises(Invalid, match="A visibility is"):
        edit(admin, home, "home:Own", '"private"', '"secret"')
    edit(admin, home, "home:Open", new="Class: <https://example.org/home#Open>")
    with pytest.raises(Forbidden, match="only its home"):
        edit(admin, other, "home:Open", new='Annotations: wikint:visibility "private"')


def test_visibility_survives_an_admins_export_and_a_new_import(site):
    data = syntax.write(export(Gate.system(), site.lab), syntax.Format.RDF_XML)
    copy = import_closure(Gate.system(), syntax.load_bytes({"copy.owl": data}), "copy", Package.Readers.ANYONE).package
    assert SECRET in repr(export(Gate.system(), copy))
    assert MARKER not in repr(export(gate(), copy)).lower()


def test_moving_pages_uncovers_nothing(site):
    release_lock(gate(site.insider), site.lab, SECRET, branch=True)
    elsewhere = upload("elsewhere", by=site.insider)
    with pytest.raises(Forbidden, match="elsewhere may not use it"):
        move_pages(gate(site.insider), site.lab, [iri("lab:Aspirin")], elsewhere)
    with pytest.raises(WouldBreak):
        move_pages(gate(site.insider), site.lab, [SECRET], elsewhere)
    move_pages(gate(site.insider), site.lab, [SECRET], elsewhere, confirmed=True)
    assert MARKER not in repr([*all_that_is_read(None, site), export(gate(), elsewhere)]).lower()
    newcomer = person("newcomer", elsewhere=Role.READER)
    assert "move" in [change.kind for change in page_history(gate(newcomer), elsewhere, SECRET)][:-1]
