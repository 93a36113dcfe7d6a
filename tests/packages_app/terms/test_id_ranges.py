"""Ranges of IDs, and credit by ORCID iD."""

import re

import pytest
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import set_profile
from packages_app.actions.commit import pipeline
from packages_app.actions.files import sheets
from packages_app.actions.files.file_import import import_files
from packages_app.actions.packages.conventions import allot_range, set_conventions, with_id_ranges
from packages_app.actions.pages.page_edit import save_page
from packages_app.actions.terms.new_iris import mint_iris
from packages_app.actions.terms.refactoring import renaming
from packages_app.actions.terms.term_create import ListedTerm, creating
from packages_app.api.methods import changes, terms
from packages_app.content.conventions import DCTERMS, Conventions, IdRange
from packages_app.content.orcids import read_orcid
from packages_app.content.renaming import noted
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Kind, Package, Role
from packages_app.reading.accounts.people import orcid_of
from packages_app.reading.files.sheets import SheetChoices
from packages_app.reading.pages.pages import own_lines
from packages_app.reading.projects.sources import outgoing_sources
from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL
from tests.support.forms import Form
from tests.support.pages import client_of
from tests.support.projects import OBO, import_again, import_newt, newt_copy, rewrite
from tests.support.wiki import classes, gate, iri, person, upload

pytestmark = pytest.mark.django_db

# ORCID's own examples.
ID, WITH_X = "0000-0002-1825-0097", "0000-0002-1694-233X"
RANGES = (IdRange("Ann Lee", 10, 11), IdRange(f"https://orcid.org/{ID}", 20, 29), IdRange("R. Roe", 30, 39))
STRICT = Conventions(pattern="number", prefix="urn:Z_", digits=4, ranges=RANGES, ranges_only=True)


@pytest.fixture
def zoo():
    return set_conventions(Gate.system(), upload("zoo", classes("Dog")), STRICT)


def editor(name, full_name="", orcid="", role=Role.EDITOR):
    user = person(name, zoo=role)
    set_profile(gate(user), user, full_name, "", orcid)
    user.refresh_from_db()
    return user


@pytest.mark.parametrize("text", [WITH_X, f" https://orcid.org/{WITH_X}/", "000000021694233x", f"ORCID:{WITH_X}"])
def test_an_orcid_is_read_in_its_usual_spellings(text):
    assert read_orcid(text) == WITH_X


def test_the_profile_takes_a_sound_orcid_that_nobody_else_has(zoo):
    ann, _ = editor("ann", orcid=WITH_X), editor("bob", orcid=ID)
    form = Form(client_of(ann), "/account", None)
    for text, cause in (("0000-0002-1825-0098", "last digit"), ("0000-0002", "16 digits"), (ID, "Another account")):
        assert cause in form.send(orcid=text).text
        assert orcid_of(ann) == WITH_X
    form.send(orcid="")
    assert orcid_of(ann) == ""


@pytest.mark.parametrize(
    ("creator", "kind"), [(DCTERMS + "contributor", owl.IRI), (OBO_IN_OWL + "created_by", owl.Literal)]
)
def test_a_new_term_is_credited_to_the_orcid(zoo, creator, kind):
    set_conventions(Gate.system(), zoo, replace(STRICT, creator=creator))
    bob = editor("bob", orcid=ID)
    plan, (new,) = creating(gate(bob), zoo, [ListedTerm("emu")], Kind.CLASS, "", "", reserve=True)
    pipeline.save(gate(bob), plan)
    credit = owl.AnnotationAssertion(owl.AnnotationProperty(creator), owl.IRI(new), kind(f"https://orcid.org/{ID}"))
    assert (new, credit in own_lines(gate(bob), zoo, new)) == ("urn:Z_0020", True)


def test_a_range_is_matched_by_name_or_by_a_manager(zoo):
    ann, rob = editor("ann", "ann lee"), editor("rob", "Rob Roe", role=Role.MANAGER)
    with pytest.raises(Forbidden, match=r"\(10 to 11\) has only 2 left for 3"):
        mint_iris(gate(ann), zoo, ["a", "b", "c"])
    assert mint_iris(gate(ann), zoo, ["a", "b"]) == ["urn:Z_0010", "urn:Z_0011"]
    with pytest.raises(Forbidden, match="You have no range of IDs in zoo"):
        mint_iris(gate(rob), zoo, ["a"])
    form = Form(client_of(rob), "/p/zoo/conventions", None)
    text = form.fields["ranges"][0]
    assert "Nobody has an account called 'rex'" in form.send(ranges=text.replace("Roe", "Roe = rex")).text
    form.send(ranges=text.replace("Roe", "Roe = rob"))
    assert mint_iris(gate(rob), zoo, ["a"]) == ["urn:Z_0030"]
    allot = Form(client_of(rob), "/p/zoo/conventions", "allot")
    assert "ann has the IDs from 1000 to 1999" in allot.send(**{"allot-account": "ann"}).text
    assert mint_iris(gate(ann), zoo, ["c"]) == ["urn:Z_1000"]
    with pytest.raises(Invalid, match="no room"):
        allot_range(gate(rob), zoo, "ann", 9000)


def test_a_name_that_two_accounts_have_matches_neither(zoo):
    ann, _ = editor("ann", "Ann Lee"), editor("other", "Ann Lee")
    with pytest.raises(Forbidden, match="no range"):
        mint_iris(gate(ann), zoo, ["a"])


def by_sheet(by, zoo, new):
    plan = sheets.plan_sheet(by, zoo, "terms.csv", f"ID,Label\n<{new}>,emu\n".encode(), SheetChoices())
    assert not plan.errors
    sheets.apply_sheet(by, plan, "")


@pytest.mark.parametrize(
    "make",
    [
        lambda by, zoo, new: save_page(by, zoo, new, f"Class: <{new}>", None),
        lambda by, zoo, new: save_page(by.in_proposal(None), zoo, new, f"Class: <{new}>", None),
        lambda by, zoo, new: changes.apply(by, "zoo", add=(f"Declaration(Class(<{new}>))",)),
        lambda by, zoo, new: pipeline.save(by, renaming(by, zoo, iri("zoo:Dog"), new)),
        by_sheet,
    ],
)
def test_a_typed_id_must_be_in_its_authors_range(zoo, make):
    ann = editor("ann", "Ann Lee")
    for new, cause in (("urn:Z_0031", r"the range of R\. Roe"), ("urn:Z_0500", "no range of yours")):
        with pytest.raises(Invalid, match=cause):
            make(gate(ann), zoo, new)
    make(gate(ann), zoo, "urn:Z_0010")
    assert mint_iris(gate(ann), zoo, ["a"]) != ["urn:Z_0010"]


RANGES_FILE = "src/ontology/newt-idranges.owl"


def test_a_projects_ranges_hold_in_its_components_and_go_back_to_its_file(tmp_path):
    newt, muscles = import_newt(), Package.objects.get(name="muscles")
    boss, curator = person("boss", newt=Role.MANAGER), person("curator", newt=Role.EDITOR)
    plan, (new,) = creating(gate(curator), muscles, [ListedTerm("gill")], Kind.CLASS, "", "", reserve=True)
    pipeline.save(gate(curator), plan)
    assert new == f"{OBO}NEWT_0001000"
    assert DCTERMS + "contributor" in map(noted, own_lines(gate(curator), muscles, new))
    with pytest.raises(Forbidden, match="no range of IDs in newt"):
        mint_iris(gate(boss), muscles, ["a"])
    assert terms.allot_range(gate(boss), "muscles", "boss").low == 3000
    folder = newt_copy(tmp_path)
    rewrite(folder / RANGES_FILE, '"curator"', '"successor"')
    import_again(gate(boss), newt, folder)
    given = with_id_ranges(Conventions(), "a.owl", outgoing_sources(gate(boss), newt, 10**6)[RANGES_FILE]).ranges
    assert [(each.owner, each.low) for each in given] == [("successor", 1000), ("reviewer", 2000), ("boss", 3000)]
    assert mint_iris(gate(boss), newt, ["a"]) == [f"{OBO}NEWT_0003000"]


@pytest.mark.parametrize(
    ("old", "new", "told", "first"),
    [
        ("AnnotationProperty: idsfor", "nnotationProperty: idsfor", "line 17.*read all the same", "0001000"),
        ("<= 2999]", "<= 2999", "line 2.*stay as they were", "0000102"),
        (">= 2000", ">= 1500", "overlap at 1500.*stay as they were", "0000102"),
    ],
)
def test_a_faulty_file_of_ranges_is_named_and_stops_no_import(tmp_path, old, new, told, first):
    folder = newt_copy(tmp_path)
    rewrite(folder / RANGES_FILE, old, new)
    imported = import_files(Gate.system(), [folder], "newt", "anyone")
    assert any(re.search(f"newt-idranges.owl.*{told}", note) for note in imported.notes), imported.notes
    assert mint_iris(gate(person("curator", newt=Role.EDITOR)), imported.package, ["a"]) == [f"{OBO}NEWT_{first}"]
