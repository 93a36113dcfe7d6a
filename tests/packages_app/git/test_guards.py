"""What never leaves, what never runs, and where the site never connects."""

import hmac
import logging
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.files.file_import import import_files
from packages_app.actions.git import link_edit, sync_jobs
from packages_app.actions.git.link_edit import Settings
from packages_app.actions.git.sync import sync_repository
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api.methods import changes
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Job, Package, Record, Repository, Role
from packages_app.reading.git import links
from tests.support.calls import result
from tests.support.pages import client_of, read
from tests.support.peers.colleague import FILE, ZOO, Colleague
from tests.support.peers.git import Linked, label
from tests.support.peers.git_hosts import HOST, TOKEN, sshd
from tests.support.wiki import edit, gate, iri, person
from tests.walk.walker import work
from wikint.cluster import free_port

SECRET = iri("zoo:Xyzzy")
PLANTED = 'Declaration(Class(:Xyzzy)) AnnotationAssertion(<urn:wikint:vocab#visibility> :Xyzzy "private")'


def everything_in(carla):
    carla.pull()
    return carla.git("log", "--patch").lower()


def test_hidden_terms_leave_only_once_a_manager_agrees(wiki, carla):
    wiki.edit(f"Declaration(Class(<{SECRET}>))", summary="Add xyzzy")
    set_visibility(gate(wiki.ada), wiki.zoo, SECRET, "private")
    changes.apply(gate(wiki.ada), "zoo", add=("Dog SubClassOf Xyzzy", "Dog SubClassOf Hunter"), summary="Dogs xyzzy")
    assert [term.iri for term in wiki.sync().kept_back] == [SECRET]
    assert "SubClassOf(:Dog :Hunter)" in carla.pull()
    carla.replace('"dog"', '"cur"')
    wiki.sync()
    assert "xyzzy" not in everything_in(carla)
    assert "Xyzzy" in wiki.page("Dog")
    with pytest.raises(Forbidden):
        link_edit.agree_to_send(gate(person("bert", zoo=Role.EDITOR)), wiki.repository, [SECRET])
    with pytest.raises(NotFound):
        link_edit.agree_to_send(gate(wiki.ada), wiki.repository, [iri("zoo:Later")])
    link_edit.agree_to_send(gate(wiki.ada), wiki.repository, [SECRET])
    assert wiki.sync().kept_back == []
    assert "SubClassOf(:Dog :Xyzzy)" in carla.pull()


def test_the_file_keeps_what_it_had_of_a_term_that_is_hidden_later(wiki, carla):
    set_visibility(gate(wiki.ada), wiki.zoo, iri("zoo:Fox"), "private")
    wiki.relabel("Fox", "fox", "xyzzy", "Say xyzzy")
    wiki.sync()
    assert (carla.pull(), len(carla.log())) == (ZOO, 1)


def test_a_file_that_is_added_has_no_hidden_term_nor_a_comment_on_one(tmp_path):
    carla = Colleague(tmp_path, {})
    text = ZOO.replace("# Keep this remark.", f"# On xyzzy.\n{PLANTED} SubClassOf(:Dog :Xyzzy)")
    (tmp_path / "zoo.ofn").write_text(text)
    import_files(Gate.system(), [tmp_path / "zoo.ofn"], "zoo")
    wiki = Linked(carla)
    wiki.edit(label("Dog", "hound"))
    assert [term.iri for term in wiki.sync().kept_back] == [SECRET]
    assert ("xyzzy" in everything_in(carla), "hound" in carla.pull()) == (False, True)


def test_no_hook_or_filter_runs_and_none_is_gone_around(wiki, carla, tmp_path):
    def plant(name):
        (hook := carla.hub / "hooks" / name).parent.mkdir(exist_ok=True)
        hook.write_text(f"#!/bin/sh\ntouch {tmp_path}/ran\n")
        hook.chmod(0o755)

    carla.commit("Filter", {".gitattributes": "* filter=mark merge=mark diff=mark\n"})
    carla.push()
    for kind in ("filter.mark.clean", "filter.mark.smudge", "core.fsmonitor", "uploadpack.packObjectsHook"):
        carla.git("config", "--file", carla.hub / "config", kind, f"touch {tmp_path}/ran")
    for name in ("post-receive", "post-update", "reference-transaction"):
        plant(name)
    wiki.relabel("Dog", "dog", "hound")
    wiki.sync()
    plant("pre-receive")
    wiki.relabel("Dog", "hound", "mutt")
    assert "pre-receive" in wiki.sync("rejected").detail
    assert not (tmp_path / "ran").exists()
    assert '"hound"' in carla.pull()


def test_an_import_never_leads_out_of_the_repository(tmp_path):
    (outside := tmp_path / "outside.ofn").write_text("Ontology(<urn:outside> Declaration(Class(<urn:outside#A>)))")
    catalog = (
        f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><uri name="urn:a" uri="{outside}"/></catalog>'
    )
    text = ZOO.replace("zoo>\n", f"zoo>\nImport(<urn:a>) Import(<{outside.as_uri()}>)\n")
    Linked(Colleague(tmp_path, {FILE: text, "src/catalog-v001.xml": catalog}))
    assert Package.objects.count() == 1


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"address": "https://inner.test/a.git"}, "private address"),
        ({"address": "git@inner.test:a.git"}, "private address"),
        ({"address": "http://inner.test/a.git"}, "https"),
        ({"address": f"https://me:{TOKEN}@{HOST}/a.git"}, "Leave the user name"),
        ({"address": "ext::sh -c true"}, "looks like"),
        ({"address": "ssh://-oProxyCommand=true/a.git"}, "looks like"),
        ({"address": f"git@{HOST}:-a.git"}, "looks like"),
        ({"address": f"https://{HOST}\\.inner.test/a.git"}, "looks like"),
        ({"address": "file:///a.git"}, "looks like"),
        ({"address": "/a.git"}, "only by the command"),
        ({"path": "../a.ofn"}, "from the top"),
        ({"path": "/a.ofn"}, "from the top"),
        ({"path": "a/.GIT/config"}, "from the top"),
        ({"path": "a\n.ofn"}, "from the top"),
        ({"branch": "--force"}, "no branch"),
        ({"branch": "a:b"}, "no branch"),
        ({"token": "a\r\nHost: b"}, "no spaces"),
        ({"host": "github"}, "need a token"),
        ({"host": "github", "token": TOKEN, "api": "/a"}, "API"),
    ],
    ids=str,
)
def test_bad_settings_are_refused(settings, given, cause):
    settings.WIKINT_GIT_HOSTS = [HOST]
    with pytest.raises((Invalid, Forbidden), match=cause) as refusal:
        link_edit.link_new(
            gate(person("ada")), "zoo", Settings(**{"address": f"https://{HOST}/a", "path": FILE} | given)
        )
    assert TOKEN not in str(refusal.value)
    assert not Repository.objects.exists()


def test_over_https_the_token_is_used_and_never_shown(carla, host, caplog, settings):
    caplog.set_level(logging.DEBUG)
    wiki = Linked(carla, host.address, token=TOKEN)
    wiki.relabel("Dog", "dog", "hound", "Say hound")
    (hook := carla.hub / "hooks" / "pre-receive").parent.mkdir()
    hook.write_text(f"#!/bin/sh\necho The branch is protected from {TOKEN}\nexit 1\n")
    hook.chmod(0o755)
    assert "The branch is protected" in wiki.sync("rejected").detail
    shown = client_of(wiki.ada).get("/p/zoo/git").text + str(list(Record.objects.values())) + caplog.text
    files = [each.read_bytes() for each in (settings.WIKINT_HOME / "git").rglob("*") if each.is_file()]
    assert not any(TOKEN.encode() in each for each in [shown.encode(), *files])
    hook.unlink()
    wiki.sync()
    assert carla.log()[1:] == ["ada: Say hound"]

    host.answer, host.asked = lambda _: (302, b"", {"Location": f"{host.address}/moved/info/refs"}), []
    assert "redirects" in wiki.sync("unreachable").detail
    assert len(host.asked) == 1
    host.answer = None
    link_edit.link_package(gate(wiki.ada), wiki.zoo, Settings(host.address, FILE))
    wiki.sync()
    link_edit.link_package(gate(wiki.ada), wiki.zoo, Settings(host.address + "/", FILE))
    assert "token" in wiki.sync("unreachable").detail


def test_the_address_is_checked_at_every_sync_and_so_is_the_certificate(carla, host, settings, monkeypatch):
    wiki = Linked(carla, host.address, token=TOKEN)
    host.asked.clear()
    monkeypatch.delenv("SSL_CERT_FILE")
    assert "certificate" in wiki.sync("unreachable").detail
    settings.WIKINT_GIT_HOSTS = []
    assert "private address" in wiki.sync("failed").detail
    assert host.asked == []


def test_over_ssh_with_a_deploy_key(carla, tmp_path, settings):
    port, ada = free_port(), person("ada")
    settings.WIKINT_GIT_HOSTS = [f"127.0.0.1:{port}"]

    def synced():
        sync_repository(repository.pk)
        return links.shown(gate(ada), repository)

    with sshd(tmp_path, port) as server:
        repository = link_edit.link_new(gate(ada), "zoo", Settings(f"{server}{carla.hub}", FILE))
        link = synced()
        assert "deploy key" in link.details.detail
        (tmp_path / "keys").write_text(link.details.deploy_key)
        edit(ada, synced().package, "zoo:Dog", '"dog"', '"hound"', "Say hound")
        assert (synced().state, carla.log()[-1]) == ("in_step", "ada: Say hound")
        assert "PRIVATE" not in client_of(ada).get("/p/zoo/git").text
    with sshd(tmp_path, port, "another"):
        assert "SSH key" in synced().details.detail


def test_only_a_signed_webhook_starts_a_sync_and_many_start_one(wiki, carla):
    path, body = f"/git/{wiki.repository.key}/hook", b'{"ref": "refs/heads/main"}'

    def status(name, value):
        return Client(enforce_csrf_checks=True).post(path, body, "application/json", headers={name: value}).status_code

    assert status("X-Gitlab-Token", "") == 403
    secret = link_edit.new_webhook_secret(gate(wiki.ada), wiki.repository)
    signature = hmac.digest(secret.encode(), body, "sha256").hex()
    assert {status("X-Hub-Signature-256", each) for each in ("", "sha256=é", secret)} == {403}
    assert not Job.objects.filter(kind="sync").exists()
    proofs = {"X-Hub-Signature-256": f"sha256={signature}", "X-Gitea-Signature": signature, "X-Gitlab-Token": secret}
    assert {status(*proof) for proof in proofs.items()} == {202}
    assert Job.objects.filter(kind="sync").count() == 1
    carla.replace('"cat"', '"kitten"')
    work()
    assert "kitten" in wiki.page("Cat")
    assert secret not in client_of(wiki.ada).get("/p/zoo/git").text


def test_a_change_and_the_clock_start_a_sync(wiki, carla):
    def syncs():
        for _ in range(2):
            sync_jobs.send_changes()
            sync_jobs.start_due_syncs()
        work()
        return Job.objects.filter(kind="sync").count()

    earlier = timezone.now() - timedelta(hours=1)
    wiki.relabel("Dog", "dog", "hound")
    assert syncs() == 0
    rested = timezone.now() - timedelta(seconds=11)
    Repository.objects.update(tried=rested)
    assert (syncs(), syncs(), "hound" in carla.pull()) == (1, 1, True)
    Repository.objects.update(tried=rested)
    assert syncs() == 1
    Repository.objects.update(tried=earlier)
    assert (syncs(), syncs()) == (2, 2)


def test_readers_see_the_state_and_managers_the_rest(wiki, carla, worker):
    wiki.relabel("Dog", "dog", "hound")
    carla.replace('"dog"', '"cur"')
    client, token = Client(), create_token(gate(wiki.ada), wiki.ada)
    pause = result(client, "git.sync", token, name="zoo")["result"]["link"]["pause"]
    assert ["cur" in str(pause["clashes"][0][side]) for side in ("git", "wiki")] == [True, False]
    assert result(client, "git.status", name="zoo") == {"name": "zoo", "state": "clash", "link": None}
    for path in ("/p/zoo/", "/o/zoo/"):
        assert "Paused at a clash" in read(client, path)
    settled = result(client, "git.settle", token, name="zoo", mark=pause["mark"], side="git")
    assert settled["result"]["state"] == "in_step"
    assert result(client, "change.list", package="zoo")["items"][0]["author"] == "Carla"
