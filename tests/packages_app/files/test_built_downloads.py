"""Large downloads: built once by a worker, served with a validator, and never to one who may not see all of them."""

import io
import os
import zipfile
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.accounts.visitors import visitor_at
from packages_app.actions.questions.question_jobs import start_classify, start_query
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api.methods import files
from packages_app.errors import Busy
from packages_app.jobs import scheduling
from packages_app.jobs.stored_files import folders_in, remove_folder
from packages_app.models import BuiltDownload, Job, Ontology, Package, Role
from packages_app.reading.files.downloads import Extent
from packages_app.reasoning.downloads import builds, download_jobs, orders
from reasoner.syntax import Format
from tests.packages_app.patterns.support import LUMEN, body, save_pattern
from tests.support.calls import call, result
from tests.support.pages import client_of, read
from tests.support.wiki import classes, edit, finished, gate, iri, person, propose, upload
from tests.walk.walker import work

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("worker")]

TURTLE = {"Accept": "text/turtle"}
ADDRESSES = [
    ("/p/farm/", {}),
    ("/o/farm/", {}),
    ("/p/farm/term", {"iri": ""}),
    ("/releases/farm/1", {}),
    ("/p/farm/export", {"format": "turtle"}),
    ("/p/farm/export", {"format": "uploaded"}),
    ("/p/farm/export", {"format": "turtle", "extent": "full"}),
    ("/p/farm/export", {"format": "uploaded", "extent": "files"}),
    ("/p/farm/export", {"artefact": "full", "anyway": "yes"}),
    ("/releases/farm/1/download", {"format": "functional"}),
    ("/p/farm/table", {"format": "csv"}),
    ("/p/farm/table", {"format": "csv", "under": iri("farm:Animal")}),
    ("/p/farm/rules/export", {"anyway": "yes"}),
]


@pytest.fixture
def farm():
    body = classes("Animal", "Cow", "Yeti") + "SubClassOf(:Cow :Animal) SubClassOf(:Yeti :Animal)"
    package = upload("farm", body)
    make_release(Gate.system(), Ontology.objects.get(name="farm"), Proposed("1"))
    finished(None, start_classify(gate(), package))
    return package


@pytest.fixture
def all_is_large(monkeypatch):
    monkeypatch.setattr(orders, "FEW_PAGES", 0)
    monkeypatch.setattr(orders, "FEW_TERMS", 0)


def get(client, path="/p/farm/", query=None, **headers):
    return client.get(path, query, headers=TURTLE | headers)


def text(response):
    assert response.status_code == 200 and "ETag" in response, response.content[-2000:]
    if response["Content-Type"] != "application/zip":
        return response.getvalue().decode()
    archive = zipfile.ZipFile(io.BytesIO(response.getvalue()))
    return "".join(archive.read(name).decode() for name in archive.namelist())


def jobs():
    return Job.objects.filter(kind="download").count()


def test_each_address_gives_the_same_file_from_a_worker_and_hides_what_is_hidden_later(farm, monkeypatch):
    visitor, member = client_of(None), client_of(person("ann", farm=Role.READER))
    small = [get(visitor, *address) for address in ADDRESSES]
    assert jobs() == 0
    monkeypatch.setattr(orders, "FEW_PAGES", 0)
    monkeypatch.setattr(orders, "FEW_TERMS", 0)
    for address, inline in zip(ADDRESSES, small, strict=True):
        large = get(visitor, *address)
        assert "Yeti" in text(large) and text(large) == text(inline), address
        assert all(large[name] == inline[name] for name in ("ETag", "Content-Type", "Content-Disposition")), address
    built = jobs()
    assert built == BuiltDownload.objects.count() >= len(ADDRESSES) - 1
    for address, inline in zip(ADDRESSES, small, strict=True):
        again = get(member, *address, **{"If-None-Match": inline["ETag"]})
        assert (again.status_code, again.content, again["Cache-Control"]) == (304, b"", "private, no-cache")
    assert jobs() == built

    set_visibility(Gate.system(), farm, iri("farm:Yeti"), "private")
    work()
    for address, inline in zip(ADDRESSES, small, strict=True):
        assert ("Yeti" in text(get(member, *address))) != ("artefact" in address[1]), address
        outside = text(get(visitor, *address, **{"If-None-Match": inline["ETag"]}))
        assert "Cow" in outside and "Yeti" not in outside, address
    Package.objects.update(readers=Package.Readers.LOGGED_IN)
    assert {get(visitor, *address).status_code for address in ADDRESSES} == {404}


def test_a_term_that_is_hidden_while_the_file_is_written_is_not_in_it(farm, all_is_large, monkeypatch):
    make, hidings = builds._make, [lambda: set_visibility(Gate.system(), farm, iri("farm:Yeti"), "private")]

    def make_and_hide(*arguments):
        made = make(*arguments)
        if hidings:
            hidings.pop()()
        return made

    monkeypatch.setattr(builds, "_make", make_and_hide)
    assert "Yeti" not in text(get(client_of(None))) and BuiltDownload.objects.count() == 1


@pytest.mark.parametrize("has_begun", [False, True])
def test_a_member_does_not_wait_for_a_build_that_runs_at_a_visitors_priority(has_begun, farm):
    def job_of(asker):
        return download_jobs.files_or_job(asker, download_jobs.Exportable(farm), order)

    order, visitors = orders.ExportOrder(Extent.BASE, Format.TURTLE), [Gate(visitor_at(f"192.0.2.{n}")) for n in (1, 2)]
    first = job_of(visitors[0])
    if has_begun:
        scheduling.claim(first.pk)
    assert job_of(visitors[1]) == first
    members = job_of(gate(person("ann")))
    assert (members != first) == has_begun and job_of(gate(person("bob"))) == members


def test_only_an_edit_in_reach_has_it_built_again(farm, all_is_large):
    ann, visitor = person("ann", farm=Role.EDITOR), client_of(None)
    first = get(visitor)
    upload("apart", classes("Stone"))
    assert get(visitor)["ETag"] == first["ETag"] and text(get(visitor, "/releases/farm/1")) and jobs() == 2
    edit(ann, farm, "farm:Cow", new='Annotations: rdfs:comment "moos"')
    assert "moos" in text(get(visitor, **{"If-None-Match": first["ETag"]}))
    assert "moos" not in text(get(visitor, "/releases/farm/1")) and jobs() == 3


def test_a_large_comparison_is_worked_out_once_for_each_view(farm, monkeypatch):
    def compared(client):
        return read(client, "/releases/farm/1/compare")

    ann = person("ann", farm=Role.EDITOR)
    visitor, member = client_of(None), client_of(ann)
    edit(ann, farm, "farm:Yeti", new='Annotations: rdfs:comment "shy"')
    edit(ann, farm, "farm:Pig", new="SubClassOf: Animal")
    small = compared(visitor)
    assert "shy" in small and "1 new" in small and jobs() == 0
    monkeypatch.setattr(orders, "FEW_TERMS", 1)
    assert [compared(visitor), compared(visitor), jobs()] == [small, small, 1]
    set_visibility(Gate.system(), farm, iri("farm:Pig"), "private")
    assert "Pig" in compared(member) and "Pig" not in compared(visitor) and "0 new" in compared(visitor)
    edit(ann, farm, "farm:Cow", new='Annotations: rdfs:comment "calm"')
    assert "calm" in compared(visitor)


def test_a_large_pattern_is_built_once_and_without_hidden_rows(all_is_large):
    package = body()
    ann = person("ann", body=Role.EDITOR)
    save_pattern(gate(ann), package, {"organ": "heart"}, {"organ": "gut"}, text=LUMEN)
    visitor, address = client_of(None), ("/p/body/pattern/download", {"name": "lumen", "format": "tsv"})
    first = text(get(visitor, *address))
    assert "gut" in first.lower() and (text(get(visitor, *address)), jobs()) == (first, 1)
    set_visibility(Gate.system(), package, iri("body:Gut"), "private", confirmed=True)
    outside = text(get(visitor, *address)).lower()
    assert "heart" in outside and "gut" not in outside and text(get(client_of(ann), *address)) == first


def test_a_build_that_fails_by_a_fault_is_not_blamed_on_the_request(farm, all_is_large, monkeypatch):
    def down(*_):
        raise Busy("The storage is down.", 60)

    monkeypatch.setattr(builds, "_keep", down)
    response = get(client_of(None))
    assert (response.status_code, response["Retry-After"]) == (503, "60") and "storage is down" in response.text


def test_a_querys_table_is_built_for_its_viewer(farm, all_is_large):
    address = f"/jobs/{finished(None, start_query(gate(), farm, 'Animal')).id}/table", {"format": "csv"}
    assert "Yeti" in text(get(client_of(None), *address)) and "subclass" in text(get(client_of(None), *address))
    assert jobs() == 1
    set_visibility(Gate.system(), farm, iri("farm:Yeti"), "private")
    assert "Yeti" not in text(get(client_of(None), *address))


def test_each_revision_of_a_proposal_has_its_own_build(farm, all_is_large):
    ann = person("ann", farm=Role.CONTRIBUTOR)
    proposal = None
    for sound in ("moos", "lows"):
        proposal = propose(ann, farm, "farm:Cow", f'Annotations: rdfs:comment "{sound}"', into=proposal)
        assert sound in text(get(client_of(None), f"/topics/{proposal.pk}/export", {"format": "turtle"}))
    assert "moos" not in text(get(client_of(None), *ADDRESSES[4]))


def test_requests_that_give_up_share_one_build_and_the_next_gets_it(farm, all_is_large, monkeypatch):
    monkeypatch.setattr(download_jobs, "SECONDS_TO_WAIT", 0)
    for client in (client_of(None), client_of(person("ann")), client_of(None)):
        for address in (ADDRESSES[0], ADDRESSES[4]):
            early = get(client, *address)
            assert (early.status_code, early["Retry-After"]) == (503, "30") and "still being built" in early.text
    assert jobs() == 2
    work()
    assert "Cow" in text(get(client_of(None))) and jobs() == 2


def test_programs_get_the_same_builds_and_refusals(client, farm, all_is_large, monkeypatch):
    asked = {"package": "farm", "artefact": "simple", "format": "turtle"}
    for _ in range(2):
        assert "Cow" in result(client, "file.export", package="farm")["files"][0]["text"]
        assert "Cow" in result(client, "rule.export", package="farm")["text"]
        assert result(client, "release.files", **asked, release="1")["files"][0]["name"].endswith("-simple.ttl")
    assert jobs() == 3
    refused = call(client, "release.files", **asked, components=["barn"])["error"]
    assert "'barn' is no package" in refused["message"]
    monkeypatch.setattr(files, "MOST_MEGABYTES_FOR_A_VISITOR", 0)
    assert "Send a token" in call(client, "file.export", package="farm")["error"]["message"]


def test_builds_are_pruned_and_made_again_when_their_files_are_gone(farm, all_is_large, settings):
    ann, visitor = person("ann", farm=Role.EDITOR), client_of(None)
    for folder in folders_in(builds.FOLDER):
        remove_folder(folder)

    def left_after(**age):
        BuiltDownload.objects.update(used=timezone.now() - timedelta(**age))
        builds.prune_downloads()
        assert len(folders_in(builds.FOLDER)) == BuiltDownload.objects.count()
        return BuiltDownload.objects.count()

    get(visitor)
    edit(ann, farm, "farm:Cow", new='Annotations: rdfs:comment "moos"')
    get(visitor)
    assert (left_after(minutes=1), left_after(hours=1)) == (2, 1)
    assert "moos" in text(get(visitor)) and jobs() == 2
    remove_folder(*folders_in(builds.FOLDER))
    assert "moos" in text(get(visitor)) and jobs() == 3

    os.utime(default_storage.path(default_storage.save(f"{builds.FOLDER}/stray/0", ContentFile(b"half"))), (0, 0))
    get(visitor, "/releases/farm/1")
    BuiltDownload.objects.update(size=2**20)
    assert left_after(days=29) == 2
    settings.WIKINT_DOWNLOAD_MEGABYTES = 1
    assert (left_after(days=29), left_after(days=30)) == (1, 0)
