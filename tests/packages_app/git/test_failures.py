"""Whatever goes wrong gives a clear state, and nothing is lost or doubled."""

import shutil

import pytest
from django.contrib.auth.models import Group, User

from packages_app.actions.git import clones, link_edit
from packages_app.actions.git.remotes import Remote
from packages_app.actions.git.rounds import SyncRound
from packages_app.actions.git.sync import note_failure
from packages_app.actions.packages.house_rules import add_rule
from packages_app.actions.pages.locks import release_lock, take_lock
from packages_app.actions.proposals.proposal_review import set_needs_approval
from packages_app.errors import Invalid
from packages_app.models import Membership, Repository, Role
from packages_app.reading.notices.notices import in_words, own_notices
from tests.support.peers.colleague import FILE, ZOO
from tests.support.wiki import gate, iri, person


class Killed(BaseException):
    pass


def test_a_file_that_does_not_parse_waits_for_the_commit_that_mends_it(wiki, carla):
    carla.replace('"cat")', '"kitten"', "A slip")
    wiki.relabel("Dog", "dog", "hound")
    before = carla.branches()
    detail = wiki.sync("unreadable").detail
    assert FILE in detail
    assert "line" in detail.lower()
    assert carla.branches() == before
    carla.replace('"kitten"', '"kitten")', "Mend it")
    wiki.sync()
    assert carla.pull() == ZOO.replace('"dog"', '"hound"').replace('"cat"', '"kitten"')
    assert "kitten" in wiki.page("Cat")


@pytest.mark.parametrize("fault", ["deleted", "empty", "link"])
def test_a_file_that_is_gone_deletes_no_page(wiki, carla, fault):
    (carla.work / FILE).unlink()
    if fault == "link":
        (carla.work / "other.ofn").write_text(ZOO.replace("dog", "cur"))
        (carla.work / FILE).symlink_to(carla.work / "other.ofn")
    carla.commit("Oops", {FILE: ""} if fault == "empty" else {})
    carla.push()
    wiki.sync("unreadable")
    assert len(wiki.history()) == 1


def test_a_dead_remote_and_a_lost_clone_lose_nothing(wiki, carla):
    wiki.relabel("Dog", "dog", "hound", "Say hound")
    away = carla.hub.rename(carla.hub.with_name("away"))
    wiki.sync("unreachable")
    away.rename(carla.hub)
    shutil.rmtree(clones.folder_of(wiki.repository.key))
    wiki.sync()
    assert carla.log()[1:] == ["ada: Say hound"]


def test_a_push_that_is_overtaken_is_made_again_on_top(wiki, carla, monkeypatch):
    push = Remote.push

    def late(*arguments):
        monkeypatch.setattr(Remote, "push", push)
        carla.replace('"cat"', '"kitten"', "Say kitten")
        push(*arguments)

    monkeypatch.setattr(Remote, "push", late)
    wiki.relabel("Dog", "dog", "hound", "Say hound")
    wiki.sync()
    assert carla.log()[1:] == ["Carla: Say kitten", "ada: Say hound"]


@pytest.mark.parametrize(("side", "word"), [("wiki", "hound"), ("git", "dog")])
def test_a_rewritten_branch_waits_for_a_choice(wiki, carla, side, word):
    wiki.relabel("Dog", "dog", "hound")
    wiki.sync()
    carla.replace('"cat"', '"kitten"', push=False)
    carla.push("--force")
    wiki.relabel("Fox", "fox", "vixen", "Say vixen")
    before = carla.branches()
    wiki.sync("rewritten")
    assert carla.branches() == before
    wiki.settle(side)
    assert carla.pull() == ZOO.replace('"dog"', f'"{word}"').replace('"cat"', '"kitten"').replace('"fox"', '"vixen"')
    assert (word in wiki.page("Dog"), "kitten" in wiki.page("Cat")) == (True, True)
    assert carla.log()[-1] == "ada: Say vixen"
    wiki.assert_at_rest()


def test_a_rewriting_that_leaves_the_files_needs_no_choice(wiki, carla):
    carla.git("commit", "--amend", "-m", "Begin")
    carla.push("--force")
    assert "rewritten" in wiki.sync().notes[0]


@pytest.mark.parametrize("moment", [2, 3, 4])
def test_a_sync_may_be_killed(wiki, carla, monkeypatch, moment):
    """Between two commits, before the push, and after it. The wiki moves on before the next sync."""
    wiki.relabel("Dog", "dog", "hound", "Say hound")
    carla.replace('"cat"', '"kitten"', "Say kitten")
    carla.replace('"fox"', '"vixen"', "Say vixen")
    save, calls = SyncRound.save, iter(range(1, 100))

    def dying(round, **fields):
        if next(calls) == moment:
            raise Killed
        save(round, **fields)

    monkeypatch.setattr(SyncRound, "save", dying)
    with pytest.raises(Killed):
        wiki.sync()
    wiki.relabel("Dog", "hound", "mutt", "Say mutt")
    wiki.sync()
    assert carla.log()[1:] == ["Carla: Say kitten", "Carla: Say vixen", "ada: Say hound", "ada: Say mutt"]
    assert sorted(summary for _, summary in wiki.history()[1:]) == ["Say hound", "Say kitten", "Say mutt", "Say vixen"]


def test_a_commit_waits_for_a_lock(wiki, carla):
    bert = person("bert", zoo=Role.EDITOR)
    take_lock(gate(bert), wiki.zoo, iri("zoo:Cat"))
    carla.replace('"cat"', '"kitten"')
    assert "bert has locked" in wiki.sync("locked").detail
    release_lock(gate(bert), wiki.zoo, iri("zoo:Cat"))
    wiki.sync()
    assert "kitten" in wiki.page("Cat")


def test_a_commit_that_breaks_a_house_rule_can_be_declined(wiki, carla):
    add_rule(gate(wiki.ada), wiki.zoo, "report", "duplicate_label", is_error=True)
    carla.replace('"cat"', '"dog"')
    assert "house rule" in wiki.sync("refused").detail
    with pytest.raises(Invalid):
        wiki.settle("git")
    wiki.settle("wiki")
    assert carla.pull() == ZOO


@pytest.mark.parametrize(("side", "word"), [("git", "kitten"), ("wiki", "cat")])
def test_a_commit_needs_approval_where_edits_do(wiki, carla, side, word):
    set_needs_approval(gate(wiki.ada), wiki.zoo, True)
    carla.replace('"cat"', '"kitten"')
    assert wiki.sync("approval").pause.preview.packages[0].counts == {"changed": 1}
    wiki.settle(side)
    assert (f'"{word}"' in wiki.page("Cat"), f'"{word}"' in carla.pull()) == (True, True)


def test_a_link_ends_with_its_makers_role(wiki, carla):
    Repository.objects.update(manager=wiki.ada)
    Membership.objects.update(role=Role.EDITOR)
    carla.replace('"cat"', '"kitten"')
    assert "no longer a manager" in wiki.sync("failed").detail
    assert "kitten" not in wiki.page("Cat")


def test_unlinking_leaves_both_sides(wiki, carla):
    carla.replace('"cat"', '"kitten"', "Say kitten")
    wiki.sync()
    link_edit.unlink(gate(wiki.ada), wiki.repository)
    assert (Repository.objects.count(), wiki.history()[-1]) == (0, ("Carla", "Say kitten"))


def told(user):
    return [each.text for each in in_words(gate(user), own_notices(gate(user)))]


def test_managers_are_told_once_of_each_pause(wiki, carla):
    editor, in_group, leads = person("bert", zoo=Role.EDITOR), person("cleo"), Group.objects.create(name="leads")
    in_group.groups.add(leads)
    Membership.objects.create(package=wiki.zoo, group=leads, role=Role.MANAGER)
    carla.replace('"dog"', '"cur"', "Say cur")
    wiki.relabel("Dog", "dog", "hound")
    wiki.sync("clash")
    first = own_notices(gate(wiki.ada)).get()
    wiki.sync("clash")
    assert own_notices(gate(wiki.ada)).get() == first
    assert told(wiki.ada) == told(in_group) == ["The sync of zoo with git needs you. Paused at a clash"]
    assert told(editor) == []
    wiki.settle("git")
    assert told(wiki.ada) == ["The sync of zoo with git was paused, and is no longer"]
    note_failure(wiki.repository.pk, "The worker stopped.")
    assert told(wiki.ada) == ["The sync of zoo with git needs you. The sync failed"]
    in_group.groups.clear()
    assert told(in_group) == []


def test_admins_are_told_of_a_pause_if_there_is_no_manager(wiki, carla):
    admin = User.objects.create(username="root", is_superuser=True)
    Membership.objects.all().delete()
    carla.replace('"cat")', '"cat"', "A slip")
    wiki.sync("unreadable")
    assert told(admin) == ["The sync of zoo with git needs you. The file can't be read"]
