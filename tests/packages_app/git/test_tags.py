"""A release's files are committed and tagged."""

from argparse import ArgumentParser

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_files
from packages_app.actions.git.remotes import Remote
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.releases.tag_request import request_tag
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api.methods.files import tag_release
from packages_app.errors import Invalid
from packages_app.models import Ontology, Release, ReleaseTag
from tests.packages_app.git.test_pulls import merge
from tests.support.forms import Form
from tests.support.pages import client_of, read
from tests.support.peers.colleague import FILE, ZOO, Colleague
from tests.support.peers.git import Linked
from tests.support.peers.git_hosts import TOKEN
from tests.support.projects import NEWT, files_in
from tests.support.wiki import gate, iri
from wikint.cli import release as command

DATE = "2030-01-31"
FILES = {f"zoo{each}{ending}" for each in ("", "-base", "-simple", "-full") for ending in (".owl", ".obo", ".json")}


def release(wiki, name=DATE, tag=True):
    return make_release(gate(wiki.ada), Ontology.objects.get(name="zoo"), Proposed(name, tag=tag)).release


def tags(carla):
    carla.git("fetch", "--tags", carla.hub, "main")
    return carla.git("tag").split()


def state():
    return ReleaseTag.objects.latest("pk").state


def test_the_files_go_to_the_top_of_the_project_once_and_without_hidden_terms(tmp_path):
    path = "onto/src/ontology/zoo-edit.ofn"
    carla = Colleague(tmp_path, {path: ZOO})
    wiki = Linked(carla, path=path)
    wiki.relabel("Dog", "dog", "hound")
    made = release(wiki)
    set_visibility(gate(wiki.ada), wiki.zoo, iri("zoo:Fox"), "private")
    wiki.sync()
    assert (tags(carla), state()) == ([f"v{DATE}"], "tagged")
    assert set(carla.git("ls-tree", "-r", "--name-only", f"v{DATE}").split()) == {path, *(f"onto/{f}" for f in FILES)}
    main = carla.git("show", f"v{DATE}:onto/zoo.owl")
    assert ("hound" in main, "Fox" in main, f"zoo/releases/{DATE}/zoo.owl" in main) == (True, False, True)
    request_tag(gate(wiki.ada), made)
    wiki.assert_at_rest()
    assert carla.log()[-1] == f"ada: Release {DATE}"


def test_the_tag_has_the_released_sources_though_the_branch_has_moved_on(wiki, carla):
    release(wiki)
    wiki.relabel("Dog", "dog", "hound")
    carla.replace('"cat"', '"puss"')
    wiki.sync()
    assert tags(carla)
    assert carla.git("show", f"v{DATE}:{FILE}") == ZOO.strip()
    assert ("hound" in carla.pull(), "puss" in carla.pull(), "hound" in carla.pull("zoo.obo")) == (True, True, False)
    carla.git("merge-base", "--is-ancestor", f"v{DATE}", "HEAD")


def test_an_older_release_replaces_no_newer_files_and_says_if_its_sources_are_gone(wiki):
    first, second = release(wiki, "1", tag=False), release(wiki, "2", tag=False)
    wiki.relabel("Dog", "dog", "hound")
    request_tag(gate(wiki.ada), second)
    wiki.sync()
    assert "made after the release" in tag_release(gate(wiki.ada), "2", "zoo").detail
    with pytest.raises(Invalid, match="later release v2"):
        request_tag(gate(wiki.ada), first)
    with pytest.raises(Invalid, match="can't name a tag"):
        release(wiki, "3..4")
    assert Release.objects.count() == 2


def test_a_sync_that_is_killed_after_the_push_commits_once(wiki, carla, monkeypatch):
    def push_and_die(*words, push=Remote.push_tag):
        push(*words)
        raise KeyboardInterrupt

    release(wiki)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Remote, "push_tag", push_and_die)
        wiki.sync()
    wiki.sync()
    assert (state(), carla.log()) == ("tagged", ["Founder: Start", f"ada: Release {DATE}"])


def test_a_tag_is_never_moved_and_a_refusal_leaves_the_sync_alone(wiki, carla):
    carla.git("push", carla.hub, f"HEAD:refs/tags/v{DATE}")
    before, page = carla.branches(), f"/releases/zoo/{DATE}"
    release(wiki)
    wiki.sync()
    form = Form(client_of(wiki.ada), page, "tagging")
    assert f"has another tag v{DATE}" in form.text
    assert carla.branches() == before
    carla.git("push", carla.hub, f":refs/tags/v{DATE}")
    carla.git("-C", carla.hub, "config", "receive.hideRefs", "refs/tags")
    form.send()
    wiki.sync()
    assert "didn't take the tag" in read(client_of(wiki.ada), page)
    carla.git("-C", carla.hub, "config", "--unset", "receive.hideRefs")
    tag_release(gate(wiki.ada), DATE, "zoo", retry=True)
    wiki.sync()
    assert (state(), carla.log()) == ("tagged", ["Founder: Start", f"ada: Release {DATE}"])


def test_the_command_tags_and_spares_the_edit_file(tmp_path, capsys):
    carla = Colleague(tmp_path, {"zoo.owl": ZOO})
    Linked(carla, path="zoo.owl")
    command.configure(parser := ArgumentParser())
    assert command.run(parser.parse_args(["zoo", "v1.2", "--tag"])) == 0
    assert "zoo.owl is left as it is" in capsys.readouterr().err
    assert (tags(carla), carla.pull("zoo.owl")) == (["v1.2"], ZOO)


@pytest.mark.parametrize("how", ["--no-ff", "--squash"])
def test_a_protected_branch_gets_a_pull_request_and_then_the_tag(carla, host, how):
    wiki = Linked(carla, host.address, token=TOKEN, host="github")
    wiki.relabel("Dog", "dog", "hound")
    release(wiki)
    wiki.sync()
    assert (state(), len(host.pulls)) == ("waiting", 1)
    merge(carla, host.pulls[0])
    wiki.sync()
    wiki.assert_at_rest()
    assert (state(), len(host.pulls), tags(carla)) == ("in_review", 2, [])
    merge(carla, host.pulls[1], how)
    wiki.sync()
    assert (state(), tags(carla)) == ("tagged", [f"v{DATE}"])
    assert carla.git("rev-parse", f"v{DATE}") == carla.git("rev-parse", "HEAD")
    assert "hound" in carla.pull("zoo-base.obo")
    release(wiki, "later")
    wiki.sync()
    host.pulls[2].state = "closed"
    wiki.sync()
    assert (state(), tags(carla)) == ("refused", [f"v{DATE}"])


def test_an_odk_project_gets_the_files_that_its_configuration_names(tmp_path):
    files = {path: content.decode() for path, content in files_in(NEWT).items()}
    config = "src/ontology/newt-odk.yaml"
    files[config] = files[config].replace("  - simple\n", "").replace("  - json\n", "") + "primary_release: base\n"
    carla = Colleague(tmp_path, files)
    import_files(Gate.system(), [carla.work / "src"], "zoo", "anyone")
    wiki = Linked(carla, path="src/ontology/newt-edit.owl")
    release(wiki)
    wiki.sync()
    assert tags(carla)
    stems = ("newt", "newt-base", "newt-basic", "newt-full", "subsets/newt_slim")
    committed = set(carla.git("ls-tree", "-r", "--name-only", f"v{DATE}").split()) - files.keys()
    assert committed == {stem + ending for stem in stems for ending in (".owl", ".obo")}
    assert ("muscle cell" in carla.pull("newt.obo"), "anatomical entity" in carla.pull("newt.obo")) == (True, False)
