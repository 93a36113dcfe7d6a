"""django-reversion's public API, used as its own manual has it."""

from io import StringIO

import pytest
import reversion
from django.core.management import CommandError, call_command
from reversion.models import Revision, Version

from packages_app.access.gate import Gate
from packages_app.actions.packages.house_rules import add_rule
from packages_app.actions.packages.package_edit import remove_import
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.page_edit import delete_page
from packages_app.actions.terms.page_move import move_pages
from packages_app.models import PACKAGE_PAGE, Change, Page, PageVersion, Role
from packages_app.reading.files.export import export
from packages_app.reading.pages.scripts import read_script
from tests.support.secrets import plant_secret
from tests.support.wiki import BASE, edit, gate, iri, person, script, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def versions(term, package="zoo"):
    return list(Version.objects.get_for_object(Page.objects.get(package__name=package, iri=iri(term))))


def delete(user, package, term):
    delete_page(gate(user), package, iri(term), read_script(gate(user), package, iri(term)).version)


def revert_as(user, version, comment=""):
    with reversion.create_revision(atomic=False):
        reversion.set_user(user)
        reversion.set_comment(comment)
        version.revert()


def test_reverting_a_version_is_a_new_change_of_that_page():
    zoo, ann, bob = make_zoo()
    before = script(ann, zoo, "zoo:Dog")
    edit(ann, zoo, "zoo:Dog", "barks", "bites")
    edit(ann, zoo, "zoo:Cat", new="SubClassOf: Pet")
    first = versions("zoo:Dog")[-1]
    revert_as(bob, first, "They don't")
    newest, *older = versions("zoo:Dog")
    assert newest.field_dict == first.field_dict and len(older) == 2
    assert (newest.revision.user, newest.revision.comment) == (bob, "They don't")
    assert Change.objects.get(revision=newest.revision).kind == Change.Kind.RESTORE
    assert script(ann, zoo, "zoo:Dog") == before and "Pet" in script(ann, zoo, "zoo:Cat")
    first.revert()
    assert Revision.objects.count() == Change.objects.count() == 4


def test_reverting_a_revision_is_one_change_that_is_checked_whole():
    """With only Animal's page reverted, Cat could have no member."""
    zoo, ann, _ = make_zoo()
    before = set(export(gate(ann), zoo).axioms)
    edit(ann, zoo, "zoo:Animal", "Plant", "Pet")
    edit(ann, zoo, "zoo:Cat", new="SubClassOf: Plant")
    delete(ann, zoo, "zoo:rex")
    Revision.objects.last().revert()
    assert set(export(gate(ann), zoo).axioms) == before
    made = Change.objects.get(number=5)
    assert made.versions.count() == 3 and made.revision.user is None and Change.objects.count() == 5


def test_deleted_pages_are_listed_recovered_and_deleted_again():
    zoo, ann, _ = make_zoo()
    before = script(ann, zoo, "zoo:rex")
    delete(ann, zoo, "zoo:rex")
    deletion, last = versions("zoo:rex")
    assert list(Version.objects.get_deleted(Page)) == [last] and deletion.field_dict["text"] == ""
    last.revert()
    assert script(ann, zoo, "zoo:rex") == before and not Version.objects.get_deleted(Page)
    deletion.revert()
    assert Version.objects.get_deleted(Page).get().field_dict == last.field_dict


def test_the_reasoner_and_house_rules_check_a_revert():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Cat", new="SubClassOf: Plant")
    edit(ann, zoo, "zoo:Pet", new="SubClassOf: Dog")
    edit(ann, zoo, "zoo:Dog", new="SubClassOf: Pet")
    for term in ("zoo:Cat", "zoo:Dog"):
        versions(term)[-1].revert()
    add_rule(Gate.system(), zoo, "equivalence", is_error=True, occasions=["save"])
    changes = Change.objects.count()
    for term, cause in {"zoo:Cat": "Mend it or rank it", "zoo:Dog": "A house rule forbids"}.items():
        with pytest.raises(reversion.RevertError, match=cause):
            versions(term)[1].revert()
    assert Change.objects.count() == changes


def test_roles_and_locks_hold():
    zoo, ann, bob = make_zoo()
    edit(ann, zoo, "zoo:Dog", "barks", "bites")
    first = versions("zoo:Dog")[-1]
    with pytest.raises(reversion.RevertError, match="editor"):
        revert_as(person("rita", zoo=Role.READER), first)
    take_lock(gate(ann), zoo, iri("zoo:Dog"))
    with pytest.raises(reversion.RevertError, match="ann"):
        revert_as(bob, first.revision)
    assert "bites" in script(ann, zoo, "zoo:Dog")


def test_an_outsiders_revert_leaves_hidden_axioms_in_place():
    site = plant_secret()
    edit(site.outsider, site.clinic, "clinic:Pill", new="SubClassOf: drug")
    before = script(site.insider, site.clinic, "clinic:Pill")
    revert_as(site.outsider, versions("clinic:Pill", "clinic")[-1])
    after = script(site.insider, site.clinic, "clinic:Pill")
    assert "drug" in before and "drug" not in after and after.count("xyzzy") == before.count("xyzzy") > 0


def test_reverting_a_packages_own_page_brings_its_import_back():
    zoo, kennel = upload("zoo"), upload("kennel", imports=["zoo"])
    remove_import(Gate.system(), kennel, f"{BASE}zoo")
    assert Gate.system().graph.closure([kennel.pk]) == [kennel.pk]
    Version.objects.get_for_object(Page.objects.get(package=kennel, iri=PACKAGE_PAGE)).last().revert()
    assert Gate.system().graph.closure([kennel.pk]) == [kennel.pk, zoo.pk]


def test_half_a_move_and_an_unpublished_version_are_refused():
    zoo, ann, _ = make_zoo()
    move_pages(Gate.system(), zoo, [iri("zoo:rex")], upload("kennel", imports=["zoo"]))
    assert not Version.objects.get_deleted(Page)
    with pytest.raises(reversion.RevertError, match="has moved"):
        versions("zoo:rex")[-1].revert()
    edit(ann, zoo, "zoo:Dog", "barks", "bites")
    Change.objects.filter(revision=versions("zoo:Dog")[0].revision).update(number=None)
    with pytest.raises(reversion.RevertError, match="still being written"):
        versions("zoo:Dog")[0].revert()


def test_nothing_else_adds_or_deletes_versions():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Dog", "barks", "bites")
    page, said = Page.objects.get(iri=iri("zoo:Dog")), StringIO()
    for write in (page.save, lambda: reversion.add_to_revision(page)):
        with pytest.raises(reversion.RevisionManagementError, match="checked change"), reversion.create_revision():
            write()
    for arguments in ([], ["packages_app.Page", "--keep=1"]):
        with pytest.raises(CommandError, match="can't be deleted"):
            call_command("deleterevisions", *arguments)
    call_command("createinitialrevisions", stdout=said)
    assert "Created 0 / 0" in said.getvalue()
    assert Version.objects.count() == PageVersion.objects.count() and Revision.objects.count() == 2
