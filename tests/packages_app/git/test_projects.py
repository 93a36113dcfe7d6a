"""A linked repository that is an ODK project."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.git import link_edit
from packages_app.actions.git.sync import sync_repository
from packages_app.actions.packages.conventions import allot_range
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.terms.visibility import set_visibility
from packages_app.content.conventions import conventions_of
from packages_app.models import Package, Repository
from packages_app.reading.git import links
from packages_app.reading.git.stops import ClashSide
from packages_app.reading.history.history import recent_changes
from packages_app.reading.projects.projects import project_of
from packages_app.storage.projects.sources import stored_sources
from tests.support.peers.colleague import Colleague
from tests.support.projects import NEWT, OBO, files_in, import_again, import_newt, newt_copy, rewrite
from tests.support.wiki import person
from tests.walk.walker import work

MAKEFILE, CONFIG = "src/ontology/newt.Makefile", "src/ontology/newt-odk.yaml"


def colleague(tmp_path, top=""):
    files = {top + path: content.decode() for path, content in files_in(NEWT).items()}
    return Colleague(tmp_path, files | {f"{top}newt.owl": "a released file, which isn't read"})


def sync(expected="in_step"):
    repository = Repository.objects.get()
    sync_repository(repository.pk)
    link = links.shown(Gate.system(), repository)
    assert link.state == expected, link.details.detail
    return link.details


def link(carla, path="", expected="in_step"):
    link_edit.link_named(Gate.system(), "newt", link_edit.Settings(str(carla.hub), path, "main"), "anyone")
    return sync(expected)


def source(path):
    return stored_sources(Package.objects.get(name="newt").pk)[path].content.decode()


@pytest.mark.parametrize(("top", "path"), [("", ""), ("newt/", "newt/src/ontology/newt-edit.owl")])
def test_sources_come_in_with_commits_and_go_out_with_changes(tmp_path, top, path):
    carla = colleague(tmp_path, top)
    assert link(carla, path).path == f"{top}src/ontology/newt-edit.owl"
    project = project_of(Gate.system(), Package.objects.get(name="newt"))
    assert (len(project.own), len(project.imports), carla.log()) == (4, 1, ["Founder: Start"])
    carla.replace("poster", "paper", "Rename the report", path=top + MAKEFILE)
    sync()
    change = recent_changes(Gate.system()).items[0]
    assert change.summary == "Rename the report" and "paper" in source(MAKEFILE)
    undo_change(Gate.system(), change.number, "Back to the poster")
    sync()
    assert "poster" in carla.pull(top + MAKEFILE) and carla.log()[-1].endswith("Back to the poster")
    sync()
    assert len(carla.log()) == 3


def test_a_faulty_configuration_pauses_until_it_is_mended(tmp_path):
    carla = colleague(tmp_path)
    link(carla)
    carla.replace("fail_on: ERROR", "fail_on: always", path=CONFIG)
    assert f"{CONFIG}, line 32: fail_on has" in sync("unreadable").detail and "always" not in source(CONFIG)
    carla.replace("always", "WARN", path=CONFIG)
    sync()
    assert "fail_on: WARN" in source(CONFIG)


def test_a_repository_that_is_no_project_needs_its_file_named(carla):
    assert "no ODK configuration" in link(carla, expected="unreadable").detail


@pytest.mark.parametrize(("side", "word"), [(ClashSide.WIKI, "thesis"), (ClashSide.GIT, "paper")])
def test_a_source_that_both_sides_changed_waits_for_a_choice(tmp_path, side, word):
    carla, folder = colleague(tmp_path), newt_copy(tmp_path)
    link(carla)
    rewrite(folder / MAKEFILE, "poster", "thesis")
    import_again(Gate.system(), Package.objects.get(name="newt"), folder)
    carla.replace("poster", "paper", path=MAKEFILE)
    pause = sync("clash").pause
    assert pause.preview.source_clashes == [f"{MAKEFILE} was also changed by an upload."]
    link_edit.settle(Gate.system(), Repository.objects.get(), pause.mark, side)
    sync()
    assert word in source(MAKEFILE) and word in carla.pull(MAKEFILE)


def test_an_empty_repository_is_given_the_whole_project(tmp_path):
    import_newt()
    carla = Colleague(tmp_path, {})
    link(carla)
    carla.pull(CONFIG)
    assert {path: each for path, each in files_in(carla.work).items() if path[0] != "."} == files_in(NEWT)


def test_no_source_is_sent_while_a_term_is_kept_back(tmp_path):
    carla, folder = colleague(tmp_path), newt_copy(tmp_path)
    link(carla)
    newt = Package.objects.get(name="newt")
    set_visibility(Gate.system(), newt, f"{OBO}NEWT_0000004", "private", confirmed=True)
    rewrite(folder / MAKEFILE, "organs for", "lungs for")
    import_again(Gate.system(), newt, folder)
    assert any("aren't sent" in note for note in sync().notes)
    assert "lungs" not in carla.pull(MAKEFILE)


def test_an_allotted_range_starts_a_sync_and_reaches_the_branch(tmp_path):
    carla, path = colleague(tmp_path), "src/ontology/newt-idranges.owl"
    link(carla)
    work()
    allotted = allot_range(Gate.system(), Package.objects.get(name="newt"), person("zora").username)
    work()
    assert f">= {allotted.low} , <= {allotted.high}]" in carla.pull(path)
    carla.replace("poster", "paper", path=MAKEFILE)
    sync()
    assert carla.pull(path).count('"zora"') == 1 and len(carla.log()) == 3
    assert allotted in conventions_of(Package.objects.get(name="newt")).ranges
