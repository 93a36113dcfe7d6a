"""A term that is hidden is gone from the packages that it has been in, and under the IRIs that it has had."""

from importlib import import_module

import pytest
from django.apps import apps

from packages_app.access.gate import Gate
from packages_app.actions.borrowing.extracts import borrow
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import WouldBreak
from packages_app.actions.notices import notice_send, watches
from packages_app.actions.packages.members import set_role
from packages_app.actions.packages.package_edit import add_import, create_package, remove_import
from packages_app.actions.packages.views import publish_view
from packages_app.actions.pages.page_edit import save_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals.proposal_review import accept, cautions_for, settle_page
from packages_app.actions.proposals.topics import start_discussion
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms import refactoring, term_create
from packages_app.actions.terms.page_move import move_home, move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import EditConflict, Forbidden, Invalid
from packages_app.models import Kind, Ontology, Package, Role, TermLink, Topic
from packages_app.reading.history.change_feed import FeedCursor, since
from packages_app.reading.history.history import page_history, recent_changes
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.search.search import search
from packages_app.reading.terms.terms import describe
from packages_app.storage.pages.store import newest_change
from tests.support.calls import result
from tests.support.pages import at, client_of, crawl, read, send
from tests.support.secrets import MARKER
from tests.support.wiki import BASE, classes, edit, gate, iri, person, propose, script, upload

pytestmark = pytest.mark.django_db

TERM, CHILD, RENAMED = iri("old:Xyzzy"), iri("old:Child"), iri("old:Plain")
OLD = f"""{classes("Drug", "Xyzzy", "Child", "Twin")} SubClassOf(:Xyzzy :Drug) SubClassOf(:Child :Xyzzy)
    AnnotationAssertion(rdfs:label :Xyzzy "xyzzy compound") AnnotationAssertion(rdfs:comment :Xyzzy "Made of xyzzy.")"""


class Site:
    """`new` imports `old`, and `apart` is linked to neither. `boss` manages all three, and `keeper` edits `old`."""

    def __init__(self):
        self.old, self.new, self.apart = upload("old", OLD), upload("new", imports=["old"]), upload("apart")
        self.boss = person("boss", old=Role.MANAGER, new=Role.MANAGER, apart=Role.MANAGER)
        self.keeper, self.gate = person("keeper", old=Role.EDITOR), gate(self.boss)
        edit(self.boss, self.old, "old:Xyzzy", "Made", "Brewed", "Reword xyzzy")

    def move(self, source, target, term=TERM):
        return move_pages(self.gate, source, [term], target, confirmed=True)

    def rename(self, package, **options):
        return pipeline.save(self.gate, refactoring.renaming(self.gate, package, TERM, RENAMED, **options))

    def hide(self, package, term=TERM):
        return set_visibility(self.gate, package, term, "private", confirmed=True)


@pytest.fixture
def site():
    return Site()


def shows_marker(user=None):
    """In any version of any page, or by search."""
    viewer = gate(user)
    found = since(viewer, FeedCursor(), 1000).differences, recent_changes(viewer), search(viewer, "compound")
    return MARKER in repr(found).lower()


def moved(site):
    site.move(site.old, site.new)
    return site.new, TERM


def moved_twice(site):
    site.move(site.old, site.apart)
    site.move(site.apart, site.new)
    return site.new, TERM


def moved_and_back(site):
    undo_change(site.gate, site.move(site.old, site.apart).change)
    return site.old, TERM


def rehomed(site):
    move_home(site.gate, site.old, TERM, site.new)
    return site.new, TERM


def moved_and_unlinked(site):
    moved(site)
    remove_import(site.gate, site.new, BASE + "old")
    return site.new, TERM


def child_moved(site):
    site.move(site.old, site.apart, CHILD)
    return site.old, TERM


def child_and_term_moved(site):
    child_moved(site)
    return moved(site)


def renamed(site):
    site.rename(site.old)
    return site.old, RENAMED


def renamed_and_moved(site):
    site.rename(site.old, stub=True)
    site.move(site.old, site.new, RENAMED)
    return site.new, RENAMED


def moved_and_renamed(site):
    moved(site)
    site.rename(site.new)
    return site.new, RENAMED


def renamed_moved_and_renamed_back(site):
    site.rename(site.old)
    site.move(site.old, site.new, RENAMED)
    pipeline.save(site.gate, refactoring.renaming(site.gate, site.new, RENAMED, TERM))
    return site.new, TERM


def renamed_and_undone(site):
    undo_change(site.gate, site.rename(site.old).change)
    return site.old, TERM


def renamed_twice(site):
    site.rename(site.old, stub=True)
    pipeline.save(site.gate, refactoring.renaming(site.gate, site.old, RENAMED, iri("old:Plainer")))
    return site.old, iri("old:Plainer")


def rehomed_in_a_cycle_and_renamed(site):
    add_import(site.gate, site.old, site.new)
    rehomed(site)
    site.rename(site.new)
    return site.new, RENAMED


def renamed_by_a_proposal_from_before_it_was_rehomed(site):
    inside = site.gate.in_proposal(None)
    pipeline.save(inside, refactoring.renaming(inside, site.old, TERM, RENAMED))
    rehomed(site)
    accept(site.gate, inside.proposal.pk, inside.proposal.revision)
    return site.new, RENAMED


def moved_while_its_extract_is_imported_more(site):
    remove_import(site.gate, site.new, BASE + "old")
    borrow(
        site.gate, nested := create_package(site.gate, "nested", parent=site.old, readers="anyone"), site.old, [TERM]
    )
    assert describe(site.gate, nested, [TERM])[TERM].package == site.old
    site.move(site.old, site.apart)
    return site.apart, TERM


def merged(site):
    pipeline.save(site.gate, refactoring.merging(site.gate, site.old, TERM, iri("old:Twin")))
    return site.old, iri("old:Twin")


def borrowed_and_moved(site):
    borrow(site.gate, site.apart, site.old, [TERM])
    return moved(site)


@pytest.mark.parametrize(
    "past",
    [
        *(moved, moved_twice, moved_and_back, rehomed, moved_and_unlinked, child_moved, child_and_term_moved),
        *(renamed, renamed_and_moved, moved_and_renamed, renamed_and_undone, merged, borrowed_and_moved),
        *(renamed_twice, rehomed_in_a_cycle_and_renamed, renamed_by_a_proposal_from_before_it_was_rehomed),
        *(moved_while_its_extract_is_imported_more, renamed_moved_and_renamed_back),
    ],
)
def test_a_hidden_term_takes_its_past_with_it(site, past):
    home, term = past(site)
    assert shows_marker()
    assert not site.hide(home, term).notices
    assert not shows_marker() and shows_marker(site.boss)
    set_visibility(site.gate, home, term, "public")
    assert shows_marker()


def test_a_moved_term_stays_hidden_when_it_is_renamed_back_and_that_is_undone(site):
    site.rename(site.old)
    site.move(site.old, site.new, RENAMED)
    site.hide(site.new, RENAMED)
    back = pipeline.save(site.gate, refactoring.renaming(site.gate, site.new, RENAMED, TERM))
    assert not shows_marker()
    undo_change(site.gate, back.change)
    assert not shows_marker() and shows_marker(site.boss)


@pytest.mark.parametrize("past", [moved_twice, moved_and_back, rehomed, child_and_term_moved])
def test_moves_made_by_an_earlier_release_are_followed_too(site, past):
    home, term = past(site)
    TermLink.objects.all().delete()
    site.hide(home, term)
    assert shows_marker()
    import_module("packages_app.migrations.0027_links_of_past_moves").link_past_moves(apps, None)
    assert not shows_marker() and "Drug" in script(None, site.old, "old:Drug")


def test_no_page_feed_notice_query_release_or_proposal_of_the_old_package_shows_it(site, client, worker):
    watcher = person("watcher")
    watches.set_watch(gate(watcher), site.old, "", "package", True)
    edit(site.boss, site.old, "old:Xyzzy", "Brewed", "Boiled", "Reword xyzzy again")
    start_discussion(site.gate, site.old, TERM, "Is xyzzy safe?", "")
    propose(site.boss, site.old, "old:Twin", "SubClassOf: 'xyzzy compound'")
    make_release(Gate.system(), Ontology.objects.get(name="old"), Proposed("1"))
    notice_send.tell_watchers()
    assert MARKER in read(client_of(watcher), "/waiting")
    site.hide(*rehomed(site))
    browser, seen = client_of(watcher), set()
    for start in ("/changes", "/changes.rss", "/people/boss", "/waiting", "/p/old/topics", "/releases/old/1"):
        for path, response in crawl(browser, start, only=("/changes/", "/releases/", "/topics/")):
            assert response.status_code == 200 and MARKER not in response.getvalue().decode("latin-1").lower(), path
            seen.add(path)
    assert {"/changes/1", "/releases/old/1/download"} <= seen
    assert browser.get(at("term", site.old, "old:Xyzzy")).status_code == 404
    rows = result(client, "sparql.query", package="old", query="SELECT * { ?s ?p ?o }")
    assert "Child" in repr(rows) and MARKER not in repr(rows).lower()


def test_the_old_package_is_asked_first_and_goes_on_working(site):
    moved(site)
    with pytest.raises(WouldBreak, match="is used in old"):
        set_visibility(site.gate, site.new, TERM, "private")
    site.hide(site.new)
    keeper = gate(site.keeper)
    assert not shows_marker(site.keeper) and page_history(site.gate, site.new, TERM).items[-1].number == 1
    plan, [made] = term_create.creating(
        keeper, site.old, [term_create.ListedTerm("pill")], Kind.CLASS, "", "", reserve=True
    )
    assert pipeline.save(keeper, plan).change and add_import(keeper, site.old, site.apart).change
    opened = read_script(keeper, site.old, CHILD)
    set_visibility(site.gate, site.new, TERM, "public")
    save_page(keeper, site.old, CHILD, f"{opened.text} SubClassOf: <{made}>", opened.version)
    assert MARKER in script(site.keeper, site.old, "old:Child").lower()


def test_a_private_term_that_moves_twice_is_its_last_homes_to_see_and_publish(site):
    site.hide(site.old)
    site.move(site.old, site.apart)
    site.move(site.apart, site.new)
    assert "xyzzy compound" in script(person("newcomer", new=Role.EDITOR), site.new, "old:Xyzzy")
    set_visibility(site.gate, site.new, TERM, "public")
    assert "xyzzy compound" in script(None, site.new, "old:Xyzzy")


def test_moving_what_is_said_of_anothers_term_gives_no_say_over_it(site):
    edit(site.boss, site.new, "old:Xyzzy", new='Annotations: rdfs:comment "Ours."')
    site.move(site.new, site.apart)
    hidden = site.hide(site.apart)
    assert "Ours." not in script(None, site.apart, "old:Xyzzy") and "Brewed" in script(None, site.old, "old:Xyzzy")
    assert "stays in sight in the pages or the history of new, old" in hidden.notices[0]


def test_terms_whose_merge_was_undone_are_hidden_apart(site):
    merge = pipeline.save(site.gate, refactoring.merging(site.gate, site.old, TERM, iri("old:Twin")))
    undo_change(site.gate, merge.change)
    site.hide(site.old, iri("old:Twin"))
    assert "xyzzy compound" in script(None, site.old, "old:Xyzzy")


@pytest.mark.parametrize("deed", ["move", "rename"])
def test_undoing_what_came_before_the_hiding_does_not_publish_the_term(site, deed):
    done = site.move(site.old, site.new) if deed == "move" else site.rename(site.old)
    site.hide(*((site.new, TERM) if deed == "move" else (site.old, RENAMED)))
    with pytest.raises(EditConflict, match="edited again"):
        undo_change(site.gate, done.change)
    assert not shows_marker()


def test_only_the_home_calls_a_term_public(site):
    site.hide(*rehomed(site))
    with pytest.raises(Forbidden, match="is private in new"):
        set_visibility(site.gate, site.old, TERM, "public")


def test_a_former_iri_is_not_called_public(site):
    site.rename(site.old, stub=True)
    site.hide(site.old, RENAMED)
    with pytest.raises(Forbidden, match="Plain>, which has taken its place"):
        set_visibility(site.gate, site.old, TERM, "public")


def test_a_deprecated_term_is_not_hidden_with_its_replacement(site):
    pipeline.save(site.gate, refactoring.deprecating(site.gate, site.old, TERM, iri("old:Twin")))
    site.hide(site.old, iri("old:Twin"))
    assert "xyzzy compound" in script(None, site.old, "old:Xyzzy")


def test_a_view_and_a_release_are_named_as_keeping_the_term(site):
    publish_view(site.gate, "shelf", [site.old], [TERM])
    make_release(Gate.system(), Ontology.objects.get(name="old"), Proposed("1"))
    [warning] = site.hide(site.old).notices
    assert "stays on offer in the view shelf" in warning and "has been in a release" in warning


def test_where_a_term_stays_in_sight_is_said_before_and_after(site):
    upload("copy", "Declaration(Class(old:Xyzzy))", uses=["old"])
    upload("vault", "Declaration(Class(old:Xyzzy))", uses=["old"], readers=Package.Readers.MEMBERS)
    browser, page = client_of(site.boss), at("visibility", site.old, "old:Xyzzy")
    assert "stays in sight in the pages or the history of copy, with" in read(browser, page)
    after = send(browser, page, visibility="private")
    assert "stays in sight" in after and "The term is private." not in after
    assert "The term is private." in send(browser, at("visibility", site.old, "old:Twin"), visibility="private")
    edit(site.boss, site.old, "old:Xyzzy", '"private"', '"public"')
    opened = read_script(site.gate, site.old, TERM)
    by_script = save_page(site.gate, site.old, TERM, opened.text.replace('"public"', '"private"'), opened.version)
    assert "stays in sight" in by_script.notices[0]


def test_common_vocabulary_can_not_be_hidden(site):
    lab = create_package(site.gate, "lab")
    pipeline.save(
        site.gate,
        term_create.creating(site.gate, lab, [term_create.ListedTerm("a")], Kind.CLASS, "", "", reserve=True)[0],
    )
    with pytest.raises(Invalid, match="common vocabulary"):
        site.hide(lab, "http://purl.org/dc/terms/created")


def test_an_importer_that_hides_a_renamed_term_hides_its_former_iri_or_says_where_it_stays(site):
    site.move(site.old, site.apart, CHILD)
    edit(site.boss, site.new, "old:Xyzzy", new='Annotations: rdfs:comment "Ours."')
    site.rename(site.old)
    Package.objects.filter(pk=site.old.pk).update(readers="members")
    told = set_visibility(gate(person("owner", new=Role.MANAGER)), site.new, RENAMED, "private", confirmed=True).notices
    assert TERM in gate().hidden(site.new.pk) and "stays in sight in the pages or the history of apart" in told[0]


@pytest.mark.parametrize("action", [refactoring.merging, refactoring.deprecating])
@pytest.mark.parametrize("hidden", [TERM, iri("old:Twin")])
def test_a_proposed_heir_must_still_have_the_visibility_of_its_term(site, action, hidden):
    inside = site.gate.in_proposal(None)
    pipeline.save(inside, action(inside, site.old, TERM, iri("old:Twin")))
    site.hide(site.old, hidden)
    assert "same visibility" in cautions_for(site.gate, inside.proposal)[0]
    with pytest.raises(Invalid, match="same visibility"):
        accept(site.gate, inside.proposal.pk, inside.proposal.revision)


@pytest.mark.parametrize("stub", [False, True])
def test_a_term_that_was_hidden_after_its_rename_was_proposed_stays_hidden(site, stub):
    inside = site.gate.in_proposal(None)
    pipeline.save(inside, refactoring.renaming(inside, site.old, TERM, RENAMED, stub=stub))
    site.hide(site.old)
    settle_page(site.gate, inside.proposal.pk, site.old, TERM, keep=True)
    accept(site.gate, inside.proposal.pk, Topic.objects.get().revision)
    assert not shows_marker() and RENAMED in gate().hidden(site.old.pk)


def test_a_term_that_has_been_hidden_is_not_merged_again_into_a_public_one(site):
    merged(site)
    undone = undo_change(site.gate, newest_change())
    site.hide(site.old)
    with pytest.raises(Invalid, match="same visibility"):
        undo_change(site.gate, undone.change)


def test_a_late_save_keeps_an_axiom_whose_hidden_term_has_come_to_the_package_since(site):
    site.move(site.old, site.apart, CHILD)
    site.hide(site.old)
    outsider = gate(person("outsider", apart=Role.EDITOR))
    opened = read_script(outsider, site.apart, CHILD)
    assert MARKER not in opened.text.lower()
    site.move(site.old, site.apart)
    save_page(outsider, site.apart, CHILD, opened.text + '\nAnnotations: rdfs:comment "Late."', opened.version)
    assert MARKER in read_script(outsider, site.apart, CHILD).text.lower()


def test_a_save_tells_of_dropping_a_hidden_term_that_a_new_role_has_shown_since(site):
    site.move(site.old, site.apart, CHILD)
    site.hide(site.old)
    outsider = person("outsider", apart=Role.EDITOR)
    opened = read_script(gate(outsider), site.apart, CHILD)
    first = save_page(
        gate(outsider), site.apart, CHILD, opened.text + '\nAnnotations: rdfs:comment "A"', opened.version
    )
    assert MARKER not in repr(first).lower()
    set_role(site.gate, site.old, outsider, Role.READER)
    late = save_page(gate(outsider), site.apart, CHILD, opened.text + '\nAnnotations: rdfs:comment "B"', opened.version)
    assert any(f"<{TERM}>), which is private" in caution for caution in late.cautions)


def test_a_rename_reaches_a_hidden_axiom_that_an_outsiders_rename_left_on_a_stub(site):
    site.move(site.old, site.new)
    site.hide(site.new)
    pipeline.save(
        gate(site.keeper), refactoring.renaming(gate(site.keeper), site.old, CHILD, iri("old:Kid"), stub=True)
    )
    site.move(site.new, site.old)
    assert "xyzzy compound" in script(site.boss, site.old, "old:Child")
    site.rename(site.old)
    assert MARKER not in script(site.boss, site.old, "old:Child").lower()
    assert "xyzzy compound" in script(site.boss, site.old, "old:Kid")
