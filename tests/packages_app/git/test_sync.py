"""Commits become changes, and changes commits."""

import os
import random

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.borrowing.extracts import borrow
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.files.file_import import import_files
from packages_app.actions.git import link_edit
from packages_app.actions.git.sync import sync_repository
from packages_app.actions.pages.undo import undo_change
from packages_app.content.lines import read_line
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Flag, Package, Repository, Role
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import export, snapshot_of
from packages_app.reading.git import links
from packages_app.reading.history.history import authors_on_page, recent_changes
from reasoner import owl, syntax
from tests.support.peers.colleague import FILE, ZOO, Colleague
from tests.support.peers.git import Linked, label
from tests.support.wiki import classes, edit, gate, iri, person, upload
from tests.walk.walker import work

CATALOG = """<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
<uri name="https://example.org/farm" uri="imports/farm.ofn"/></catalog>"""
FARM = """Prefix(:=<https://example.org/farm#>)
Ontology(<https://example.org/farm>
Declaration(Class(:Cow))
)
"""
IMPORTING = ZOO.replace("zoo>\n", "zoo>\nImport(<https://example.org/farm>)\n")


def assert_same_axioms(wiki, path=FILE):
    in_git = syntax.read_bytes(wiki.colleague.pull(path).encode(), path).ontology
    assert set(map(owl.identity, in_git.axioms)) == set(map(owl.identity, export(Gate.system(), wiki.zoo).axioms))


def test_both_sides_edit_at_once_and_each_edit_keeps_its_author(wiki, carla):
    wiki.relabel("Dog", "dog", "hound", "Say hound")
    wiki.edit("SubClassOf(:Dog :Hunter)", summary="Dogs hunt", by=person("bert", zoo=Role.EDITOR))
    carla.replace('"cat"', '"kitten"', "Say kitten")
    carla.commit("Only words", {"README": "Hello"})
    carla.replace("SubClassOf(:Dog :Animal)\n", "", "Dogs are no animals", by="Dev")
    wiki.sync()
    assert carla.log()[-2:] == ["ada: Say hound", "bert: Dogs hunt"]
    assert wiki.history()[-2:] == [("Carla", "Say kitten"), ("Dev", "Dogs are no animals")]
    wanted = ZOO.replace('"dog"', '"hound"').replace('"cat"', '"kitten"').replace(":Dog :Animal", ":Dog :Hunter")
    assert carla.pull() == wanted
    wiki.assert_at_rest()


def test_an_edit_and_its_undoing_are_two_commits_and_give_the_first_bytes(wiki, carla):
    undone = undo_change(gate(wiki.ada), wiki.relabel("Dog", "dog", "hound", "Say hound"), "No")
    assert undone.change
    wiki.sync()
    assert (carla.log()[1:], carla.pull()) == (["ada: Say hound", "ada: No"], ZOO)


def test_a_commit_that_is_undone_in_the_wiki_is_taken_back_in_git(wiki, carla):
    carla.replace('"cat"', '"kitten"')
    wiki.sync()
    assert undo_change(gate(wiki.ada), recent_changes(Gate.system()).items[0].number).change
    wiki.sync()
    assert carla.pull() == ZOO


def test_a_commit_that_brings_a_conflict_comes_in_and_is_flagged(wiki, carla):
    carla.replace("SubClassOf(:Dog :Animal)", "SubClassOf(:Dog :Animal) SubClassOf(:Dog :Plant)")
    assert "conflict" in " ".join(wiki.sync().notes)
    work()
    assert Flag.objects.filter(term=iri("zoo:Dog"), settled=None).exists()


def test_a_commit_that_the_reasoner_had_no_time_for_says_so(wiki, carla, settings):
    settings.WIKINT_CHECK_SECONDS = 0
    carla.replace("SubClassOf(:Dog :Animal)", "SubClassOf(:Dog :Animal) SubClassOf(:Dog :Plant)")
    assert "ran out of time" in " ".join(wiki.sync().notes)


@pytest.mark.parametrize(("side", "kept", "lost"), [("git", "cur", "hound"), ("wiki", "hound", "cur")])
def test_a_clash_pauses_shows_both_sides_and_settles_only_itself(wiki, carla, side, kept, lost):
    wiki.relabel("Dog", "dog", "hound", "Say hound")
    wiki.edit("SubClassOf(:Dog :Hunter)")
    carla.replace('"dog")', '"cur") SubClassOf(:Dog :Fox)', "Say cur")
    before = carla.branches()
    pause = wiki.sync("clash").pause
    (clash,) = pause.preview.packages[0].clashes
    assert [diff.added[0].value.lexical for diff in clash.contested] == ["cur", "hound"]
    assert (wiki.sync("clash").pause.mark, carla.branches()) == (pause.mark, before)
    assert "cur" not in wiki.page("Dog")
    wiki.settle(side)
    for text in (wiki.page("Dog"), carla.pull()):
        assert f'"{kept}"' in text
        assert f'"{lost}"' not in text
    assert all(f"SubClassOf(:Dog :{parent})" in carla.pull() for parent in ("Hunter", "Fox"))
    assert_same_axioms(wiki)
    wiki.assert_at_rest()


def test_a_choice_never_settles_a_clash_that_its_maker_has_not_seen(wiki, carla):
    wiki.relabel("Dog", "dog", "hound")
    carla.replace('"dog"', '"cur"')
    seen = wiki.sync("clash").pause.mark
    link_edit.settle(gate(wiki.ada), wiki.repository, seen, "git")
    wiki.relabel("Dog", "hound", "mutt")
    wiki.sync("clash")
    with pytest.raises(EditConflict):
        link_edit.settle(gate(wiki.ada), wiki.repository, seen, "git")


@pytest.mark.parametrize("where", ["wiki", "git"])
def test_a_clash_ends_when_either_side_gives_in(wiki, carla, where):
    wiki.relabel("Dog", "dog", "hound")
    carla.replace('"dog"', '"cur"')
    wiki.sync("clash")
    wiki.relabel("Dog", "hound", "cur") if where == "wiki" else carla.replace('"cur"', '"hound"')
    wiki.sync()
    assert_same_axioms(wiki)


def test_the_commits_of_a_merge_keep_their_authors(wiki, carla):
    carla.replace('"cat"', '"kitten"', "Say kitten", push=False)
    carla.replace('"fox"', '"vixen"', "Say vixen", by="Dev", push=False)
    wiki.relabel("Animal", "animal", "beast", "Say beast")
    wiki.sync()
    wiki.relabel("Animal", "beast", "creature", "Say creature")
    carla.git("pull", "--no-rebase", "--no-edit", carla.hub, "main", by="Merger")
    carla.push()
    wiki.sync()
    assert wiki.history()[3:] == [("Carla", "Say kitten"), ("Dev", "Say vixen")]
    assert '"creature"' in carla.pull()
    assert_same_axioms(wiki)


def test_a_conflict_that_was_settled_in_git_is_no_clash(wiki, carla):
    carla.replace('"dog"', '"cur"', push=False)
    wiki.relabel("Dog", "dog", "hound")
    wiki.sync()
    carla.git("pull", "--no-rebase", "--no-edit", "-X", "ours", carla.hub, "main")
    carla.push()
    wiki.sync()
    assert '"cur"' in wiki.page("Dog")
    assert_same_axioms(wiki)


@pytest.mark.parametrize(("history", "first"), [(link_edit.ALL_HISTORY, "Founder"), (1, "Wikint"), (0, "Wikint")])
def test_earlier_commits_tell_who_wrote(carla, history, first):
    carla.replace("(:Cat))", "(:Cat)", "A slip")
    carla.replace("(:Cat)", "(:Cat))", "Mend it")
    carla.replace('"dog"', '"hound"', "Say hound", "--date=2001-02-03T04:05:06Z", by="Dev")
    wiki = Linked(carla, history=history)
    wrote = authors_on_page(gate(), wiki.zoo, iri("zoo:Dog"))
    (named,) = (change for line, change in wrote.items() if "hound" in line)
    assert {change.author for change in wrote.values() if change is not named} <= {first}
    assert (named.author, named.time.year == 2001) == (("Dev", True) if history else ("Wikint", False))
    assert wiki.history()[0] == (first, "Start" if first == "Founder" else "Import zoo.ofn")
    assert len(recent_changes(gate(), author="Dev").items) == bool(history)
    wiki.assert_at_rest()


def test_imports_in_the_repository_are_kept_in_step_too(tmp_path):
    carla = Colleague(tmp_path, {FILE: ZOO, "src/catalog-v001.xml": CATALOG})
    wiki, path = Linked(carla), "src/imports/farm.ofn"
    carla.commit("Import the farm", {FILE: IMPORTING, path: FARM})
    carla.replace("(:Cow))", "(:Cow))\nDeclaration(Class(:Pig))", "Add pigs", path=path)
    assert wiki.sync().files == [path, FILE]
    farm = Package.objects.get(name="farm")
    assert farm.page_count == 2
    edit(person("bert", farm=Role.EDITOR), farm, "farm:Pig", new="SubClassOf: Cow", summary="Pigs are cows")
    wiki.sync()
    assert "SubClassOf(:Pig :Cow)" in carla.pull(path)
    assert (carla.log()[-1], carla.pull()) == ("bert: Pigs are cows", IMPORTING)


def test_a_borrowed_extract_gets_a_file_and_a_line_in_the_catalog(wiki, carla):
    farm = upload("farm", classes("Cow", "Calf", "Beast") + " SubClassOf(:Cow :Beast)")
    for name in ("Cow", "Calf"):
        assert borrow(gate(wiki.ada), wiki.zoo, farm, [iri(f"farm:{name}")])
        assert wiki.sync().files == ["src/imports/zoo.farm.owl", FILE]
        carla.pull()
        closure = syntax.load(carla.work / FILE)
        assert (closure.missing, owl.Class(iri(f"farm:{name}")) in closure.declared()) == ([], True)
    carla.replace('"cat"', '"kitten"')
    wiki.sync()
    assert (Package.objects.count(), recent_changes(gate()).items[0].page_count) == (3, 1)
    exported = download(gate(wiki.ada), snapshot_of(gate(wiki.ada), wiki.zoo), Extent.FILES, None).files
    assert set(exported) == {"zoo.ofn", "imports/zoo.farm.owl", "catalog-v001.xml"}
    assert exported["catalog-v001.xml"] == (carla.work / "src/catalog-v001.xml").read_bytes()
    wiki.assert_at_rest()


def test_an_ontology_that_was_uploaded_before_is_merged_with_the_repository(carla):
    import_files(Gate.system(), [carla.work / FILE], "zoo")
    edit(person("bert", zoo=Role.EDITOR), Package.objects.get(), "zoo:Dog", '"dog"', '"hound"', "Say hound")
    carla.replace('"cat"', '"kitten"')
    with pytest.raises(Invalid, match="history of its own"):
        Linked(carla, history=1)
    wiki = Linked(carla)
    assert carla.pull() == ZOO.replace('"dog"', '"hound"').replace('"cat"', '"kitten"')
    assert carla.log()[-1] == "bert: Say hound"
    assert_same_axioms(wiki)


def test_the_file_of_another_ontology_replaces_nothing(carla):
    farm = upload("farm", "Declaration(Class(:Cow))")
    repository = link_edit.link_package(Gate.system(), farm, link_edit.Settings(str(carla.hub), FILE))
    sync_repository(repository.pk)
    assert "another ontology" in links.shown(Gate.system(), repository).details.detail
    assert (Package.objects.get().page_count, len(carla.log())) == (1, 1)


@pytest.mark.parametrize("files", [{}, {"README": "Hello"}])
def test_a_file_that_the_repository_lacks_is_added(tmp_path, files):
    carla = Colleague(tmp_path, files)
    (tmp_path / "zoo.ofn").write_text(ZOO)
    import_files(Gate.system(), [tmp_path / "zoo.ofn"], "zoo")
    wiki = Linked(carla)
    assert carla.pull() == ZOO
    carla.replace('"cat"', '"kitten"')
    wiki.sync()
    assert "kitten" in wiki.page("Cat")


def test_what_the_format_cannot_hold_is_not_taken_for_deleted(tmp_path):
    carla = Colleague(tmp_path, {"zoo.ofn": ZOO})
    wiki = Linked(carla, path="zoo.ofn")
    triple = read_line(f"<{iri('zoo:Dog')}> <http://www.w3.org/2002/07/owl#onProperty> <urn:x> .")
    assert pipeline.save(gate(wiki.ada), Plan.of([PageEdit(wiki.zoo, iri("zoo:Dog"), [triple])])).change
    assert "left out" in " ".join(wiki.sync().notes)
    carla.pull("zoo.ofn")
    carla.replace('"dog"', '"cur"', path="zoo.ofn")
    wiki.sync()
    assert export(Gate.system(), wiki.zoo).triples == [triple]
    wiki.assert_at_rest()


@pytest.mark.parametrize("seed", range(int(os.environ.get("WIKINT_SEEDS", "1"))))
def test_random_edits_on_both_sides_all_arrive_once(wiki, carla, seed):
    """Each side adds comments of its own, and removes some of them again."""
    chance, ours, theirs, commits = random.Random(seed), [], [], 1
    for step in range(24):
        name = chance.choice(["Cat", "Dog", "Fox"])
        line, what = f'AnnotationAssertion(rdfs:comment :{name} "note {step}")', chance.random()
        commits += what < 0.8
        if what < 0.15 and ours:
            wiki.edit(remove=ours.pop(chance.randrange(len(ours))))
        elif what < 0.45:
            wiki.edit(line)
            ours.append(line)
        elif what < 0.8:
            carla.pull()
            if what < 0.55 and theirs:
                carla.replace(theirs.pop(chance.randrange(len(theirs))) + "\n", "")
            else:
                carla.replace(label(name, name.lower()), f"{line}\n{label(name, name.lower())}")
                theirs.append(line)
        else:
            sync_repository(wiki.repository.pk)
            assert Repository.objects.get().state == "in_step"
    wiki.sync()
    assert sorted(line for line in carla.pull().splitlines() if "note " in line) == sorted(ours + theirs)
    assert (len(carla.log()), len(wiki.history())) == (commits, commits)
    assert_same_axioms(wiki)
