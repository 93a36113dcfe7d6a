"""A pattern in a package that is no project: rows, their terms, and what other features do to both."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_update
from packages_app.actions.pages.page_edit import preview, restore_page, save_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.patterns.check_jobs import start_table_check
from packages_app.actions.patterns.pattern_edit import PatternEdit, deleting_pattern
from packages_app.actions.patterns.row_checks import RowsHeld, checked_plan
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.actions.proposals.proposal_review import accept, cautions_for
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.visibility import set_visibility
from packages_app.content.patterns.tables import subject_for
from packages_app.errors import EditConflict, Invalid, NotFound
from packages_app.models import Minted, Role, Topic
from packages_app.reading.files.export import export
from packages_app.reading.files.kept_files import file_as_of
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.patterns.making import maker_of
from packages_app.reading.patterns.offers import offers_under
from packages_app.reading.patterns.pages import list_patterns, pattern_version, read_table
from packages_app.reading.patterns.states import OUT_OF_DATE, row_flags
from packages_app.reading.patterns.words import OntologyWords
from packages_app.storage.pages.store import newest_change
from reasoner import syntax
from reasoner.errors import InputError
from tests.packages_app.patterns.support import KINDS, LUMEN, body, cells_of, keys_of, save_pattern
from tests.support.wiki import edit, finished, gate, iri, person

pytestmark = pytest.mark.django_db


@pytest.fixture
def package():
    return body()


@pytest.fixture
def ann(package):
    return gate(person("ann", body=Role.MANAGER))


@pytest.fixture
def lumen(ann, package):
    """The term of the table's one row."""
    return save_pattern(ann, package, {"organ": "heart"}, text=LUMEN)[1][0]


def said(gate, package, term):
    return read_script(gate, package, term).text


def flags(gate, package):
    table = read_table(gate, package, "lumen")
    return list(row_flags(gate, package, maker_of(table, OntologyWords.in_wiki(gate, package)), table.rows).values())


def change(gate, package, at=0, **cells):
    return RowEdit(keys_of(gate, package)[at], cells)


def test_a_row_makes_its_terms_words_and_logic(ann, package, lumen):
    text = said(ann, package, lumen)
    assert all(each in text for each in ("lumen of heart", "The space in the heart.", "heart cavity", "some heart"))
    assert cells_of(ann, package) == ["heart"] and not flags(ann, package)


def test_an_edit_of_a_row_is_one_change_that_its_preview_shows_and_one_undo_takes_back(ann, package, lumen):
    save_page(ann, package, lumen, f'{said(ann, package, lumen)}\nAnnotations: rdfs:comment "mine"', newest_change())
    before, row = export(ann, package), change(ann, package, organ="gut")
    plan, _ = checked_plan(ann, PatternEdit(package, "lumen", newest_change(), rows=[row]), is_preview=True)
    shown = {diff.term.iri: (len(diff.added), len(diff.removed)) for diff in preview(ann, plan)}
    assert shown == {lumen: (4, 4), subject_for("lumen"): (1, 1)}
    result, _ = save_pattern(ann, package, row)
    text = said(ann, package, lumen)
    assert "heart" not in text.replace(lumen, "") and "gut cavity" in text and "mine" in text
    undo_change(ann, result.change)
    assert export(ann, package) == before and cells_of(ann, package) == ["heart"]


def test_an_edit_of_the_pattern_changes_every_term_and_a_restored_version_changes_them_back(ann, package, lumen):
    (second,), version = save_pattern(ann, package, {"organ": "gut"})[1], pattern_version(ann, package, "lumen")
    before = export(ann, package)
    result, _ = save_pattern(ann, package, {"organ": "lung"}, text=LUMEN.replace("%s cavity", "inside of %s"))
    assert "inside of heart" in said(ann, package, lumen) and "cavity" not in said(ann, package, second)
    restore_page(ann, package, subject_for("lumen"), version, result.change)
    assert export(ann, package) == before


def test_a_term_goes_with_its_row_and_what_another_row_makes_stays(ann, package, lumen):
    also = LUMEN[: LUMEN.index("name:\n")] + LUMEN[LUMEN.index("equivalentTo") :]
    save_pattern(ann, package, {"defined_class": lumen, "organ": "heart"}, name="also", text=also)
    save_pattern(ann, package, RowEdit(keys_of(ann, package, "also")[0], remove=True), name="also")
    assert "some heart" in said(ann, package, lumen)
    save_pattern(ann, package, RowEdit(keys_of(ann, package)[0], remove=True))
    assert lumen not in str(export(ann, package))


def test_a_new_row_may_fill_another_of_the_same_change(ann, package, lumen):
    rows = {"organ": iri("body:X")}, {"defined_class": iri("body:X"), "organ": "gut"}
    _, (outer, _) = save_pattern(ann, package, *rows, despite=True)
    assert '"lumen of lumen of gut"' in said(ann, package, outer) and not flags(ann, package)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"organ": "cell"}, "Row 3: 'cell' in organ isn't known to be a kind of 'organ'"),
        ({"organ": "X:1"}, "is no class of the ontology"),
        ({"organ": "heart", "defined_class_name": "chamber"}, "'chamber' means the same as 'lumen of heart'"),
        ({"organ": "gut", "defined_class_name": "Lung"}, "has the same label as 'lung'"),
    ],
)
def test_the_reasoner_holds_a_faulty_row_and_no_id_is_used_up(ann, package, lumen, cells, fault):
    before = newest_change(), Minted.objects.count()
    with pytest.raises(RowsHeld, match=fault):
        save_pattern(ann, package, cells)
    assert (newest_change(), Minted.objects.count()) == before
    assert fault in save_pattern(ann, package, cells, despite=True)[0].cautions[0]
    assert save_pattern(ann, package, change(ann, package, 1, defined_class_definition="An old fault holds nothing."))


def test_a_duplicate_is_found_by_what_follows(ann, package, lumen):
    edit(ann.user, package, "body:Lung", new="EquivalentTo: Organ and gut")
    edit(ann.user, package, "body:Cell", new="EquivalentTo: Space and in some lung")
    with pytest.raises(RowsHeld, match="'lumen of gut' means the same as 'cell'"):
        save_pattern(ann, package, {"organ": "gut"})
    found = finished(ann.user, start_table_check(ann, package, "lumen")).result
    assert [(each.term.label, each.fillers["organ"][0].label) for each in found.matches] == [("cell", "lung")]


@pytest.mark.parametrize(
    ("rows", "text", "error"),
    [
        ([{"organ": "hart"}], None, r"lumen, row 3, column B \(organ\): no term .*heart"),
        ([{"orgn": "gut"}], None, "no column 'orgn'. Did you mean 'organ'"),
        ([RowEdit("none", {"organ": "gut"})], None, "no row with the key"),
        ([], LUMEN.replace("'in' some", "'on' some"), "lumen, line 19.*'on' isn't among"),
        ([], "name: [", "lumen, line"),
    ],
)
def test_bad_input_names_its_place_and_changes_nothing(ann, package, lumen, rows, text, error):
    before = newest_change()
    with pytest.raises((InputError, Invalid), match=error):
        save_pattern(ann, package, *rows, text=text)
    assert newest_change() == before


def test_edits_from_a_stale_base_merge_cell_by_cell(ann, package, lumen):
    base = pattern_version(ann, package, "lumen")
    save_pattern(ann, package, change(ann, package, organ="gut"), text=LUMEN.replace("cavity", "hollow"))
    _, terms = save_pattern(ann, package, change(ann, package, defined_class_name="bore"), {"organ": "lung"}, base=base)
    assert '"bore"' in said(ann, package, lumen) and "gut hollow" in said(ann, package, lumen)
    assert "lung hollow" in said(ann, package, terms[1])
    with pytest.raises(EditConflict, match=r"row 2 has .*Gut' in organ, and you have .*Cell'"):
        save_pattern(ann, package, change(ann, package, organ="cell"), base=base)
    with pytest.raises(EditConflict, match="which you remove, has been edited"):
        save_pattern(ann, package, RowEdit(keys_of(ann, package)[0], remove=True), base=base)
    with pytest.raises(EditConflict, match="pattern's text"):
        save_pattern(ann, package, text=LUMEN.replace("cavity", "hole"), base=base)


def test_proposals_of_different_rows_merge_and_one_made_by_an_older_pattern_clashes(ann, package, lumen):
    bob, proposals = person("bob", body=Role.CONTRIBUTOR), []
    for row in ({"organ": "gut"}, {"organ": "lung"}, change(ann, package, defined_class_name="bore")):
        save_pattern(inside := gate(bob).in_proposal(None), package, row)
        proposals.append(inside.proposal)
    assert cells_of(ann, package) == ["heart"] and len(cells_of(gate(bob).in_proposal(proposals[0]), package)) == 2
    for proposal in proposals[:2]:
        accept(ann, proposal.pk, proposal.revision)
    assert sorted(cells_of(ann, package)) == ["gut", "heart", "lung"] and not flags(ann, package)
    save_pattern(ann, package, text=LUMEN.replace("cavity", "hollow"))
    with pytest.raises(EditConflict, match="clash"):
        accept(ann, proposals[2].pk, proposals[2].revision)


def test_rows_and_the_pattern_follow_renames(ann, package, lumen):
    for old, new in ((lumen, "body:L"), (iri("body:Heart"), "body:Cor"), (iri("body:Space"), "body:Room")):
        pipeline.save(ann, refactoring.renaming(ann, package, old, iri(new)))
    table = read_table(ann, package, "lumen")
    assert table.rows[0].parts == (iri("body:L"), iri("body:Cor"), "heart") and iri("body:Room") in table.text.text
    assert not flags(ann, package)
    save_pattern(ann, package, change(ann, package, organ="gut"))
    assert "heart" not in said(ann, package, iri("body:L"))


def test_a_relabelled_or_merged_filler_flags_the_row_until_it_is_refreshed(ann, package, lumen):
    script = read_script(ann, package, iri("body:Heart"))
    relabelled = save_page(ann, package, iri("body:Heart"), script.text.replace('"heart"', '"cor"'), script.version)
    assert "A row of the pattern lumen uses the old label" in relabelled.cautions[0]
    assert flags(ann, package) == [[OUT_OF_DATE]]
    save_pattern(ann, package, refresh=True)
    assert "cor cavity" in said(ann, package, lumen) and "heart cavity" not in said(ann, package, lumen)
    merged = pipeline.save(ann, refactoring.merging(ann, package, iri("body:Heart"), iri("body:Gut")))
    assert "uses the old label" in " ".join(merged.cautions) and cells_of(ann, package, "organ") == [iri("body:Gut")]
    save_pattern(ann, package, refresh=True)
    assert "cor " not in said(ann, package, lumen) and cells_of(ann, package) == ["gut"] and not flags(ann, package)


@pytest.mark.parametrize("rework", [refactoring.merging, refactoring.deprecating])
def test_a_row_goes_when_its_term_goes_out_of_use(ann, package, lumen, rework):
    _, (other,) = save_pattern(ann, package, {"organ": "gut"})
    result = pipeline.save(ann, rework(ann, package, lumen, other))
    assert cells_of(ann, package) == ["gut"]
    undo_change(ann, result.change)
    assert cells_of(ann, package) == ["heart", "gut"] and not flags(ann, package)


def test_a_deprecated_filler_and_an_edit_by_hand_are_flagged(ann, package, lumen):
    text = said(ann, package, lumen).replace("heart cavity", "mine")
    assert "Edit the row" in save_page(ann, package, lumen, text, newest_change()).cautions[0]
    pipeline.save(ann, refactoring.deprecating(ann, package, iri("body:Heart")))
    assert flags(ann, package) == [[OUT_OF_DATE, "'heart' is deprecated."]]


def test_a_pattern_is_not_lost_by_the_way(ann, package, lumen):
    with pytest.raises(Invalid, match="The pattern lumen uses this term"):
        pipeline.save(ann, refactoring.deleting(ann, package, iri("body:Space")))
    with pytest.raises(Invalid):
        save_page(ann, package, subject_for("lumen"), "", newest_change())
    pipeline.save(ann, deleting_pattern(ann, package, "lumen"))
    assert not list_patterns(ann, package) and "lumen of heart" in said(ann, package, lumen)


def test_a_hidden_term_hides_its_rows_and_the_terms_made_of_it(ann, package, lumen):
    set_visibility(ann, package, iri("body:Gut"), "private")
    _, (made,) = save_pattern(ann, package, {"organ": "gut"})
    assert cells_of(gate(), package) == ["heart"] and b"gut" not in read_table(gate(), package, "lumen").table_file()
    assert "gut" not in str(export(gate(), package)).lower() and "private" in said(ann, package, made)
    with pytest.raises(RowsHeld, match="'gut' is private, but these words would be shown with 'lumen of heart'"):
        save_pattern(ann, package, change(ann, package, organ="gut"))
    hiding = set_visibility(ann, package, iri("body:Heart"), "private")
    assert "has put its label into the texts of 'lumen of heart'" in hiding.cautions[0]
    set_visibility(ann, package, iri("body:Space"), "private")
    assert not list_patterns(gate(), package)
    with pytest.raises(NotFound):
        read_table(gate(), package, "lumen")


def test_no_file_has_the_pattern_and_a_newer_file_leaves_it(ann, package, lumen):
    content = file_as_of(ann, package).content
    assert b"lumen of heart" in content and b"pattern" not in content.lower()
    closure = syntax.load_bytes({"body.ofn": content.replace(b'"cell"', b'"cellula"')})
    file_update.apply_update(ann, file_update.plan_update(ann, package, closure), file_update.Preference.REPLACE)
    assert cells_of(ann, package) == ["heart"] and b"cellula" in file_as_of(ann, package).content


def test_a_pattern_is_offered_under_the_parents_that_its_terms_get(ann, package, lumen):
    kinds = LUMEN.replace("'space' and 'in' some %s", "%s and 'in' some 'space'").replace("lumen of", "inner")
    save_pattern(ann, package, name="inner", text=kinds)

    def offered(parent):
        return [(each.wording, each.variable) for each in offers_under(ann, package, iri(parent))]

    assert offered("body:Space") == [("lumen of [organ]", "")]
    assert offered("body:Heart") == [("inner [organ]", "organ")] and offered("body:Cell") == []


def test_a_column_that_repeats_each_terms_id_is_filled_in(ann, package):
    text = """vars: {me: "owl:Thing", parent: "owl:Thing"}
name: {text: "%s", vars: [me]}
def: {text: "A %s is a %s.", vars: [me, parent]}
subClassOf: {text: "%s", vars: [parent]}"""
    ids = [iri("body:A"), iri("body:B")]
    rows = [{"defined_class": each, "me": each, "parent": "gut", "defined_class_name": each[-1]} for each in ids]
    save_pattern(ann, package, *rows, text=text)
    with pytest.raises(Invalid, match="Row 4 makes no label"):
        save_pattern(ann, package, {"parent": "gut"})
    _, (new,) = save_pattern(ann, package, {"parent": "gut", "defined_class_name": "crop"})
    assert cells_of(ann, package, "me") == [*ids, new] and "A crop is a gut." in said(ann, package, new)
    save_pattern(ann, package, change(ann, package, 2, defined_class_name="craw"))
    assert "A craw is a gut." in said(ann, package, new) and not flags(ann, package)


def test_the_row_of_a_released_term_stays(ann, package, lumen):
    make_release(Gate.system(), ann.ontology("body"), Proposed("1", despite=True))
    with pytest.raises(Invalid, match="Deprecate it instead"):
        save_pattern(ann, package, RowEdit(keys_of(ann, package)[0], remove=True))


def test_a_reviewer_is_told_of_a_proposed_rows_fault(ann, package, lumen):
    inside = gate(person("bob", body=Role.CONTRIBUTOR)).in_proposal(None)
    save_pattern(inside, package, {"organ": "cell"}, {"organ": "gut"})
    fault = "In the pattern lumen: Row 3: 'cell' in organ isn't known to be a kind of 'organ'."
    assert cautions_for(ann, inside.proposal) == [fault]
    with pytest.raises(RowsHeld, match="Row 3"):
        accept(ann, inside.proposal.pk, Topic.objects.get().revision)
    edit(ann.user, package, "body:Cell", new="SubClassOf: Organ")
    assert cautions_for(ann, inside.proposal) == []


@pytest.mark.parametrize("has_label_column", [False, True])
def test_a_row_does_not_keep_the_label_of_a_replaced_filler(ann, package, has_label_column):
    save_pattern(ann, package, {"parent": "heart", "word": "valve"}, name="kinds", text=KINDS)
    if not has_label_column:
        [key] = keys_of(ann, package, "kinds")
        save_pattern(ann, package, RowEdit(key, {"parent_label": ""}), name="kinds")
    pipeline.save(ann, refactoring.deprecating(ann, package, iri("body:Heart"), iri("body:Gut")))
    set_visibility(ann, package, iri("body:Heart"), "private", True)
    [row] = read_table(Gate.of(None), package, "kinds").rows
    assert "heart" not in repr(row).lower() and "Gut" in repr(row)


@pytest.mark.parametrize("rework", [refactoring.deleting, refactoring.deprecating])
def test_a_restored_row_does_not_use_a_lost_filler_unnoticed(ann, package, lumen, rework):
    first, [key] = pattern_version(ann, package, "lumen"), keys_of(ann, package)
    save_pattern(ann, package, RowEdit(key, {"organ": "gut"}))
    pipeline.save(ann, rework(ann, package, iri("body:Heart")))
    if rework is refactoring.deleting:
        with pytest.raises(Invalid, match=r"'heart' .* was removed in change"):
            restore_page(ann, package, subject_for("lumen"), first, newest_change())
    else:
        told = restore_page(ann, package, subject_for("lumen"), first, newest_change()).notices
        assert "'heart' is deprecated, but still used by" in " ".join(told)


def test_a_restored_row_does_not_write_over_the_replacement_of_its_term(ann, package, lumen):
    first = pattern_version(ann, package, "lumen")
    pipeline.save(ann, refactoring.deprecating(ann, package, lumen, iri("body:Heart")))
    with pytest.raises(Invalid, match="and this version has a row for it"):
        restore_page(ann, package, subject_for("lumen"), first, newest_change())
