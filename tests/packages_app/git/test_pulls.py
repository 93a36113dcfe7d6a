"""A protected branch is reached only by pull requests."""

from urllib.error import HTTPError

import pytest

from packages_app.actions.borrowing.extracts import borrow
from packages_app.actions.git import hosts, link_edit
from packages_app.actions.proposals import proposal_review, topics
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Role, Topic
from packages_app.reading.history.history import recent_changes
from tests.support.pages import client_of
from tests.support.peers.colleague import FILE, ZOO, Colleague
from tests.support.peers.git import Linked
from tests.support.peers.git_hosts import TOKEN, gitea
from tests.support.peers.programs import wait_until
from tests.support.wiki import gate, iri, person, propose, upload


@pytest.fixture
def wiki(carla, host, request):
    return Linked(carla, host.address, token=TOKEN, host=getattr(request, "param", "github"))


@pytest.fixture
def proposal(wiki):
    return propose(person("bert", zoo=Role.CONTRIBUTOR), wiki.zoo, "zoo:Dog", "SubClassOf: eats some cat")


def merge(carla, pull, how="--no-ff", path=FILE):
    """As the host's button does."""
    carla.pull(path)
    carla.git("fetch", carla.hub, pull.branch)
    pull.tip = carla.git("rev-parse", "FETCH_HEAD")
    carla.git("merge", how, "--no-edit", "FETCH_HEAD")
    if how == "--squash":
        carla.git("commit", "-m", "Squashed")
    carla.push()
    pull.state, pull.merged_as = "merged", carla.git("rev-parse", "HEAD")


def state_of(proposal):
    return Topic.objects.get(pk=proposal.pk).state


@pytest.mark.parametrize(("wiki", "how"), [("github", "--squash"), ("gitlab", "--no-ff")], indirect=["wiki"])
def test_a_proposal_is_a_pull_request_and_merging_it_accepts_it(wiki, carla, host, proposal, how):
    proposal_review.set_needs_approval(gate(wiki.ada), wiki.zoo, True)
    topics.give_evidence(gate(proposal.author), proposal.pk, "Seen.\n```\n/merge")
    wiki.sync()
    (pull,) = host.pulls
    assert "+ dog SubClassOf eats some cat" in pull.text
    assert "+ dog SubClassOf hunter" in pull.text
    assert "\n/merge" not in pull.text
    assert f"/{pull.number}" in client_of(proposal.author).get(f"/topics/{proposal.pk}").text
    propose(proposal.author, wiki.zoo, "zoo:Dog", "some fox", "some cat", into=proposal)
    wiki.sync()
    assert ("some fox" in pull.text, "some cat" in pull.text, carla.pull()) == (True, False, ZOO)
    wiki.assert_at_rest()
    merge(carla, pull, how)
    wiki.sync()
    assert (state_of(proposal), len(host.pulls)) == ("accepted", 1)
    assert [(each.kind, each.byline) for each in recent_changes(gate())][:-1] == [("proposal", "bert")]
    assert "eats some fox" in wiki.page("Dog")
    wiki.assert_at_rest()


@pytest.mark.parametrize("wiki", ["github", "gitlab"], indirect=True)
def test_a_kill_makes_no_second_pull_request_and_declining_closes_it(wiki, host, proposal, monkeypatch):
    kind = type(hosts.host_of(wiki.repository))
    create = kind.create

    def dying(*arguments):
        create(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(kind, "create", dying)
    with pytest.raises(KeyboardInterrupt):
        wiki.sync()
    wiki.sync()
    topics.close(gate(wiki.ada), proposal.pk)
    wiki.sync()
    assert [pull.state for pull in host.pulls] == ["closed"]


def test_closing_it_there_declines_the_proposal(wiki, host, proposal):
    wiki.sync()
    host.pulls[0].state = "closed"
    wiki.sync()
    assert (state_of(proposal), len(host.pulls)) == ("declined", 1)


def test_a_revision_that_was_not_merged_is_not_accepted(wiki, carla, host, proposal):
    wiki.sync()
    propose(proposal.author, wiki.zoo, "zoo:Cat", "SubClassOf: fox", into=proposal)
    merge(carla, host.pulls[0])
    wiki.sync()
    assert (state_of(proposal), "eats" in wiki.page("Dog"), "fox" in wiki.page("Cat")) == ("open", True, False)
    assert ("cat SubClassOf fox" in host.pulls[1].text, "+ dog SubClassOf eats" in host.pulls[1].text) == (True, False)


def test_a_reviewers_commit_on_its_branch_stays(wiki, carla, host, proposal):
    wiki.sync()
    (pull,) = host.pulls
    carla.git("fetch", carla.hub, f"{pull.branch}:{pull.branch}")
    carla.git("switch", pull.branch)
    carla.replace('"animal"', '"beast"', "Say beast")
    carla.git("switch", "main")
    propose(proposal.author, wiki.zoo, "zoo:Fox", "SubClassOf: dog", into=proposal)
    wiki.sync()
    merge(carla, pull)
    wiki.sync()
    assert (state_of(proposal), wiki.history()[-1]) == ("accepted", ("Carla", "Say beast"))
    assert len(wiki.history()) == 3


def test_lines_that_come_to_conflict_are_merged_by_axiom(wiki, carla, host, proposal):
    wiki.sync()
    carla.replace("SubClassOf(:Dog :Animal)", "SubClassOf(:Dog :Animal)\nSubClassOf(:Dog :Fox)")
    wiki.sync()
    merge(carla, host.pulls[0])
    assert all(words in carla.pull() for words in ("(:Dog :Fox)", "(:eats :Cat)"))


def test_saved_changes_share_one_and_the_wiki_may_move_on_meanwhile(wiki, carla, host):
    wiki.relabel("Dog", "dog", "hound", "Say hound")
    wiki.sync()
    carla.replace('"animal"', '"beast"', "Say beast")
    wiki.relabel("Fox", "fox", "vixen", "Say vixen")
    wiki.sync()
    (pull,) = host.pulls
    assert [line for line in carla.log(pull.branch) if "ada" in line] == ["ada: Say hound", "ada: Say vixen"]
    wiki.relabel("Dog", "hound", "mutt", "Say mutt")
    merge(carla, pull)
    before = wiki.history()
    wiki.sync()
    assert (wiki.history(), carla.log(host.pulls[1].branch)[-1]) == (before, "ada: Say mutt")
    merge(carla, host.pulls[1], "--squash")
    wiki.sync()
    assert carla.pull() == ZOO.replace('"dog"', '"mutt"').replace('"fox"', '"vixen"').replace('"animal"', '"beast"')
    assert (wiki.history(), len(host.pulls)) == (before, 2)


def test_a_borrowed_extract_goes_with_the_saved_changes(wiki, carla, host):
    borrow(gate(wiki.ada), wiki.zoo, upload("farm", "Declaration(Class(:Cow))"), [iri("farm:Cow")])
    wiki.sync()
    merge(carla, host.pulls[0], "--squash")
    before = wiki.history()
    assert (len(wiki.sync().files), wiki.history(), len(host.pulls)) == (2, before, 1)


def test_no_pull_request_names_a_hidden_term(wiki, host, proposal):
    set_visibility(gate(wiki.ada), wiki.zoo, iri("zoo:Hunter"), "private")
    propose(proposal.author, wiki.zoo, "zoo:Fox", "SubClassOf: hunter")
    wiki.sync()
    (pull,) = host.pulls
    assert "hunter" not in (pull.title + pull.text).lower()


def test_a_refusal_by_the_api_is_told_without_the_token(wiki, host, proposal, monkeypatch):
    monkeypatch.setattr(host.RequestHandlerClass, "_api", lambda *_: (403, {"message": f"{TOKEN} lacks a scope"}))
    assert "… lacks a scope" in wiki.sync("rejected").detail


def test_with_gitea(tmp_path, settings):
    with gitea(tmp_path) as server:
        settings.WIKINT_GIT_HOSTS = [f"127.0.0.1:{server.port}"]
        server.call("POST", "/user/repos", name="zoo", private=True, default_branch="main")
        carla = Colleague(tmp_path, hub=f"http://team:{server.token}@127.0.0.1:{server.port}/team/zoo.git")
        server.call("POST", "/repos/team/zoo/branch_protections", rule_name="main")
        address = f"http://127.0.0.1:{server.port}/team/zoo.git"
        wiki = Linked(carla, address, token=server.token)
        wiki.relabel("Fox", "fox", "vixen", "Say vixen")
        assert "protected" in wiki.sync("rejected").detail
        link_edit.link_package(gate(wiki.ada), wiki.zoo, link_edit.Settings(address, FILE, host="gitea"))
        bert = person("bert", zoo=Role.CONTRIBUTOR)
        proposal = propose(bert, wiki.zoo, "zoo:Animal", '"beast"', '"animal"')
        dropped = propose(bert, wiki.zoo, "zoo:Dog", "SubClassOf: eats some cat")
        first, second, changes = wiki.sync().pulls
        assert "+ dog SubClassOf hunter" in server.call("GET", f"/repos/team/zoo/pulls/{second.number}")["body"]
        wiki.repository.refresh_from_db()
        branch = wiki.repository.pulls.get(number=first.number).branch
        api = hosts.host_of(wiki.repository)
        assert (api.find(branch).number, api.find("wikint/none")) == (first.number, None)

        def merged(pull, how):
            try:
                server.call(
                    "POST", f"/repos/team/zoo/pulls/{pull.number}/merge", Do=how, delete_branch_after_merge=True
                )
            except HTTPError as error:
                # It is still finding out whether it can.
                assert error.code == 405
                return False
            return True

        wait_until(lambda: merged(first, "squash"), "the merge")
        wait_until(lambda: merged(changes, "rebase"), "the merge")
        topics.close(gate(wiki.ada), dropped.pk)
        assert wiki.sync().pulls == []
        assert server.call("GET", "/repos/team/zoo/pulls?state=open") == []
        assert carla.pull() == ZOO.replace('"animal"', '"beast"').replace('"fox"', '"vixen"')
        assert (state_of(proposal), [author for author, _ in wiki.history()]) == ("accepted", ["Wikint", "ada", "bert"])
