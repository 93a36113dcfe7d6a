"""Mapping sets on a site: their screens and methods, and what they owe the other features."""

import io
import zipfile
from argparse import ArgumentParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import set_profile
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_update
from packages_app.actions.files.file_import import import_files
from packages_app.actions.mappings import mapping_edit
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals import proposal_review
from packages_app.actions.questions.question_jobs import start_ask
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Role, Topic
from packages_app.reading.files.export import export
from packages_app.reading.mappings.rows import MappedTerm, mappings_of
from packages_app.reading.mappings.sets import MappingSet
from packages_app.web.common.addresses import address
from reasoner import owl, syntax
from tests.support.calls import call, reason, result
from tests.support.mappings import HEADER, exported, mappings_in, table, upload_set
from tests.support.pages import Html, at, client_of, read, send, through_job
from tests.support.wiki import classes, finished, gate, iri, person, upload
from wikint.cli import export as export_command

pytestmark = pytest.mark.django_db

ROWS = (
    "zoo:Dog skos:exactMatch farm:Hound - dog",
    "zoo:Cat skos:exactMatch farm:Hound Not cat",
    "zoo:Fox owl:equivalentClass far:1",
)
FILE = table(*ROWS)
ORCID = "0000-0002-1825-0097"


def labelled(*names):
    return classes(*names) + "".join(f'AnnotationAssertion(rdfs:label :{name} "{name.lower()}")' for name in names)


class Site:
    def __init__(self):
        self.zoo, self.farm = upload("zoo", labelled("Dog", "Cat", "Fox", "Pup")), upload("farm", labelled("Hound"))
        self.set = upload_set("matches", *ROWS)
        self.ann = person("ann", zoo=Role.MANAGER, farm=Role.MANAGER, matches=Role.EDITOR)
        self.gate, self.client = gate(self.ann), client_of(self.ann)

    def row(self, name, gate=None):
        return next(each for each in mappings_in(self.set, gate) if each.subject.iri == iri(f"zoo:{name}"))

    def save(self, plan):
        return pipeline.save(self.gate, plan)


@pytest.fixture
def site():
    return Site()


def test_a_mapping_is_on_the_pages_of_both_terms(site):
    dog, hound = (read(client_of(), at("term", *where)) for where in ((site.zoo, "zoo:Dog"), (site.farm, "farm:Hound")))
    assert "this term is an exact match of hound farm:Hound" in dog
    assert "dog zoo:Dog is an exact match of this term" in hound
    assert "cat zoo:Cat is not an exact match of this term" in hound
    upload_set("closed", "zoo:Dog skos:closeMatch far:2", readers="members")
    assert len(mappings_of(gate(), iri("zoo:Dog"))) == 1 < len(mappings_of(Gate.system(), iri("zoo:Dog")))


def test_a_term_without_a_match_says_so_at_either_end(site):
    upload_set("none", "zoo:Pup skos:exactMatch sssom:NoTermFound", "sssom:NoTermFound skos:closeMatch zoo:Pup")
    assert sorted(map(str, mappings_of(gate(), iri("zoo:Pup")))) == [
        "no term is a close match of pup zoo:Pup",
        "pup zoo:Pup is an exact match of no term",
    ]
    assert "no term that could be found is a close match" in read(client_of(), at("term", site.zoo, "zoo:Pup"))


def test_a_concept_shows_its_mappings(site):
    skos = "http://www.w3.org/2004/02/skos/core#"
    lab = upload(
        "lab", f"ClassAssertion(<{skos}Concept> :Topic) AnnotationAssertion(<{skos}closeMatch> :Topic <urn:x:1>)"
    )
    upload_set("topics", "zoo:Dog skos:broadMatch lab:Topic")
    assert "dog zoo:Dog is narrower than this term" in read(client_of(), at("term", lab, "lab:Topic"))


def test_an_equivalence_is_no_logic(site):
    statement = f"EquivalentClasses(<{iri('zoo:Fox')}> <{iri('far:1')}>)"
    assert finished(site.ann, start_ask(site.gate, site.set, statement)).result.answer == "unknown"
    assert not any(isinstance(axiom, owl.LogicalAxiom) for axiom in export(site.gate, site.set).axioms)


@pytest.mark.usefixtures("no_waiting", "worker")
def test_two_files_are_uploaded_and_come_back_with_the_same_bytes(site):
    files = {"x.sssom.tsv": FILE[FILE.index(b"subject_id") :], "x.sssom.yml": HEADER.encode()}
    sent = [SimpleUploadedFile(*each) for each in files.items()]
    through_job(site.client, address("upload"), name="x", readers="anyone", files=sent)
    for format in ("sssom", "uploaded"):
        archive = zipfile.ZipFile(io.BytesIO(site.client.get(f"/p/x/export?format={format}").content))
        assert {name: archive.read(name) for name in archive.namelist()} == files
    assert site.client.get("/p/matches/export?format=sssom").content == FILE
    assert result(client_of(), "file.export", package="matches", format="sssom")["files"][0]["text"] == FILE.decode()


def test_the_command_exports_over_the_two_files_unless_they_have_changed(site, tmp_path):
    rows, out = FILE[FILE.index(b"subject_id") :], tmp_path / "x.sssom.tsv"
    out.write_bytes(rows), (header := tmp_path / "x.sssom.yml").write_text(HEADER)
    package = import_files(Gate.system(), [out], "x").package
    plan, _ = mapping_edit.saving_mapping(Gate.system(), package, site.row("Fox").id, {"object_id": "FMA:1"})
    pipeline.save(Gate.system(), plan)
    export_command.configure(parser := ArgumentParser())
    export_command.run(arguments := parser.parse_args(["x", str(out)]))
    assert out.read_bytes() == rows.replace(b"far:1", b"FMA:1") and header.read_text().startswith(f"{HEADER}  FMA: ")
    header.write_text(f"{HEADER}comment: Mine")
    with pytest.raises(Invalid, match=r"x.sssom.yml. Nothing was written"):
        export_command.run(arguments)


def test_adding_editing_and_removing_on_screen(site):
    fields = {"subject_id": "pup", "predicate_id": "skos:broadMatch", "object_id": "FMA:83617"}
    fields = {f"cell-{name}": text for name, text in fields.items()} | {"cell-mapping_justification": "semapv:X"}
    send(site.client, address("edit-mapping", site.set), **fields)
    added = b"zoo:Pup\tskos:broadMatch\tFMA:83617\tsemapv:X\t\tpup\n"
    with_prefix = FILE.replace(b"subject_id", b"#   FMA: http://purl.obolibrary.org/obo/FMA_\nsubject_id")
    assert exported(site.set) == with_prefix + added
    stale = address("edit-mapping", site.set, id=site.row("Pup").id)
    fields |= {"cell-subject_id": "zoo:Pup", "cell-subject_label": "pup"}
    assert "from 0 to 1" in send(site.client, stale, **fields | {"cell-confidence": "2"})
    send(site.client, stale, **fields | {"cell-predicate_modifier": "on", "cell-other-predicate": "zoo:eats"})
    assert exported(site.set) == with_prefix + added.replace(b"X\t", b"X\tNot").replace(b"skos:broadMatch", b"zoo:eats")
    late = send(site.client, stale, **fields | {"cell-other-predicate": "zoo:sees", "cell-comment": "Typed with care"})
    assert "predicate_id has become 'zoo:eats'" in late and "Typed with care" in late
    send(site.client, address("remove-mapping", site.set, id=site.row("Pup").id), summary="")
    assert exported(site.set) == with_prefix


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"object_id": "nowhere:1"}, "no known prefix"),
        ({"object_id": "unicorn"}, "no term on this site"),
        ({"object_id": ""}, "object_id is empty"),
        ({"confidense": "1"}, "is no column"),
        ({"mapping_date": "1/2/2024"}, "must be a date"),
    ],
)
def test_a_faulty_cell_is_refused(site, cells, message):
    with pytest.raises(Invalid, match=message):
        mapping_edit.saving_mapping(site.gate, site.set, site.row("Dog").id, cells)


def test_a_review_names_its_reviewer_and_can_be_undone(site):
    set_profile(site.gate, site.ann, "Ann", "", ORCID)
    site.ann.refresh_from_db()
    change = site.save(mapping_edit.reviewing_mapping(site.gate, site.set, site.row("Dog").id, 0.8)[0]).change
    assert set(exported(site.set).splitlines()) - set(FILE.splitlines()) == {
        b"#   orcid: https://orcid.org/",
        FILE.splitlines()[6] + b"\treviewer_id\treviewer_label\tconfidence",
        FILE.splitlines()[7] + f"\torcid:{ORCID}\tAnn\t0.8".encode(),
        *(line + b"\t" * 3 for line in FILE.splitlines()[8:]),
    }
    unreviewed = result(client_of(), "mapping.list", package="matches", only="unreviewed")["items"]
    assert [each["columns"]["subject_id"] for each in unreviewed] == ["zoo:Cat", "zoo:Fox"]
    undo_change(site.gate, change)
    assert exported(site.set) == FILE


def test_a_contributor_s_review_is_a_proposal(site):
    cal = person("cal", matches=Role.CONTRIBUTOR)
    given = {"package": "matches", "mapping": site.row("Dog").id, "agreement": -1}
    reply = result(client_of(), "mapping.review", create_token(gate(cal), cal), **given)
    assert exported(site.set) == FILE
    assert "disputed" in read(site.client, address("mappings", site.set, proposal=reply["proposal"]))
    proposal_review.accept(site.gate, reply["proposal"], Topic.objects.get().revision)
    assert site.row("Dog").id == reply["id"] and site.row("Dog").reviewers == ["cal"]
    assert b'# sssom_version: "1.1"' in exported(site.set)
    result(client_of(), "mapping.review", token := create_token(site.gate, site.ann), **given)
    assert site.row("Dog").reviewers == ["cal", "ann"]
    site.save(mapping_edit.saving_mapping(site.gate, site.set, site.row("Dog").id, {"predicate_modifier": "Not"})[0])
    assert reason(call(client_of(), "mapping.review", token, **given)) == "edit_conflict"


def test_a_stale_edit_merges_cell_by_cell(site):
    def save(id, **cells):
        return site.save(mapping_edit.saving_mapping(site.gate, site.set, id, cells)[0])

    opened, seen = site.row("Dog").id, site.row("Dog").cells
    save(opened, subject_label="canid")
    save(opened, confidence="0.5")
    save(opened, **seen | {"comment": "Mine"})
    merged = seen | {"subject_label": "canid", "confidence": "0.5", "comment": "Mine"}
    assert site.row("Dog").cells == merged and save(opened, comment="Mine").change is None
    with pytest.raises(EditConflict, match="subject_label has become 'canid', and you have 'hound'"):
        save(opened, subject_label="hound")
    save(site.row("Dog").id, object_id="far:2")
    for gone in (opened, "nonsense", ""):
        with pytest.raises(EditConflict, match="changed or removed"):
            save(gone, comment="Of another pair")


def test_the_header_is_edited_propagated_and_gives_cells_their_meaning(site):
    base = mapping_edit.header_version(MappingSet(site.gate, site.set).header_text)
    text = HEADER.replace("org/far#", "org/near#") + "mapping_tool: eye\ncomment: Of the set"
    site.save(mapping_edit.saving_header(site.gate, site.set, text, base))
    assert site.row("Fox").object.iri == iri("near:1") and site.row("Fox").propagated == {"mapping_tool": "eye"}
    assert exported(site.set).endswith(FILE[FILE.index(b"subject_id") :])
    with pytest.raises(EditConflict):
        site.save(mapping_edit.saving_header(site.gate, site.set, HEADER, base))
    base = mapping_edit.header_version(MappingSet(site.gate, site.set).header_text)
    with pytest.raises(Invalid, match="'far', which is not in the curie_map"):
        site.save(mapping_edit.saving_header(site.gate, site.set, HEADER.replace("far:", "away:"), base))
    saved = site.save(mapping_edit.saving_mapping(site.gate, site.set, site.row("Dog").id, {"mapping_tool": "ear"})[0])
    assert "no longer holds for the other" in saved.notices[0] and site.row("Fox").propagated == {}


def test_a_newer_file_merges_with_the_wiki_s_edits(site):
    site.save(mapping_edit.saving_mapping(site.gate, site.set, site.row("Dog").id, {"subject_label": "canid"})[0])
    newer = table(*ROWS[:2], "zoo:Pup skos:closeMatch far:2")
    update = file_update.plan_update(site.gate, site.set, syntax.load_bytes({"matches.sssom.tsv": newer}))
    file_update.apply_update(site.gate, update)
    assert exported(site.set) == newer.replace(b"\tdog", b"\tcanid")


def test_rows_follow_a_rename_and_its_undo(site):
    change = site.save(refactoring.renaming(site.gate, site.farm, iri("farm:Hound"), iri("farm:Beagle"))).change
    assert exported(site.set) == FILE.replace(b"Hound", b"Beagle")
    site.save(mapping_edit.saving_mapping(site.gate, site.set, site.row("Fox").id, {"object_id": "farm:Beagle"})[0])
    undo_change(site.gate, change)
    assert {each.object.iri for each in mappings_in(site.set)} == {iri("farm:Hound")}


def test_a_merge_keeps_rows_apart_and_relabels_them(site):
    other = upload_set("twins", "zoo:Dog skos:exactMatch far:1 - dog", "zoo:Pup skos:exactMatch far:1", by=site.ann)
    site.save(refactoring.merging(site.gate, site.zoo, iri("zoo:Dog"), iri("zoo:Pup")))
    assert exported(other) == table("zoo:Pup skos:exactMatch far:1 - pup", "zoo:Pup skos:exactMatch far:1")


def test_renaming_in_an_unrelated_copy_leaves_the_rows(site):
    copy = upload("zoo2", "Declaration(Class(zoo:Dog))", uses=["zoo"], by=site.ann)
    site.save(refactoring.renaming(site.gate, copy, iri("zoo:Dog"), iri("zoo2:Dog")))
    assert exported(site.set) == FILE


def test_rows_that_cannot_follow_are_flagged(site):
    eli = gate(person("eli", zoo=Role.EDITOR))
    saved = pipeline.save(eli, refactoring.renaming(eli, site.zoo, iri("zoo:Dog"), iri("zoo:Canid")))
    assert "matches keeps the old term" in saved.notices[0]
    site.save(refactoring.deprecating(site.gate, site.zoo, iri("zoo:Cat"), iri("zoo:Pup")))
    site.save(refactoring.deleting(site.gate, site.zoo, iri("zoo:Fox")))
    flagged = result(client_of(), "mapping.list", package="matches", only="flagged")["items"]
    assert [(fate["fate"], fate["heir"]) for each in flagged for fate in each["out_of_use"]] == [
        *(("obsolete", iri("zoo:Pup")), ("renamed", iri("zoo:Canid")), ("removed", None))
    ]
    assert exported(site.set) == FILE
    form = Html(site.client.get(address("edit-mapping", site.set, id=site.row("Cat").id, heirs=1)))
    assert "zoo:Pup" in form.values("input", "value")


def test_rows_are_hidden_with_their_term_under_any_of_its_iris(site):
    site.save(refactoring.renaming(site.gate, site.zoo, iri("zoo:Dog"), iri("zoo:Canid")))
    assert set_visibility(site.gate, site.zoo, iri("zoo:Canid"), "private").notices == []
    seen = exported(site.set, gate())
    assert b"zoo:Cat" in seen and b"Canid" not in seen and b"dog" not in seen
    assert gate().hidden(site.set.pk).iris == {iri("zoo:Canid"), iri("zoo:Dog")}
    site.save(mapping_edit.reviewing_mapping(site.gate, site.set, site.row("Canid").id)[0])
    guesser = person("otto")
    for name, author, count in (("insiders", site.ann, 0), ("guesses", guesser, 1)):
        assert len(mappings_in(upload_set(name, "zoo:Canid skos:exactMatch far:1", by=author), gate(guesser))) == count


def test_a_later_copy_of_a_term_hides_no_row_of_another_s_set(site):
    otto = person("otto")
    hidden = set_visibility(gate(otto), upload("far", labelled("1"), by=otto), iri("far:1"), "private")
    assert exported(site.set, gate()) == FILE
    assert "stays in sight in the pages or the history of matches" in hidden.notices[0]
    assert site.row("Fox", gate()).object == MappedTerm(iri("far:1"), "far:1")


@pytest.mark.parametrize("past", ["renamed", "merged", "moved"])
def test_rows_that_could_not_follow_their_term_are_hidden_with_it(site, past):
    eli, home, term = gate(person("eli", zoo=Role.MANAGER, farm=Role.MANAGER)), site.zoo, iri("zoo:Dog")
    if past == "moved":
        move_pages(eli, site.zoo, [term], home := site.farm, confirmed=True)
    else:
        rework, heir = (refactoring.renaming, "zoo:Canid") if past == "renamed" else (refactoring.merging, "zoo:Pup")
        pipeline.save(eli, rework(eli, home, term, term := iri(heir)))
    assert set_visibility(eli, home, term, "private").notices == []
    seen = exported(site.set, gate())
    assert b"zoo:Cat" in seen and b"dog" not in seen.lower()


def test_no_merge_leads_from_a_row_in_sight_to_a_hidden_term(site):
    eli, dog, pup = gate(person("eli", zoo=Role.MANAGER)), iri("zoo:Dog"), iri("zoo:Pup")
    undone = undo_change(eli, pipeline.save(eli, refactoring.merging(eli, site.zoo, dog, pup)).change)
    set_visibility(eli, site.zoo, pup, "private")
    with pytest.raises(Invalid, match="same visibility first"):
        refactoring.merging(eli, site.zoo, dog, pup)
    with pytest.raises(Invalid, match="same visibility first"):
        undo_change(eli, undone.change)
    assert exported(site.set, gate()) == FILE
    set_visibility(eli, site.zoo, dog, "private")
    pipeline.save(eli, refactoring.merging(eli, site.zoo, dog, pup))
    seen = exported(site.set, gate()).lower()
    assert b"zoo:cat" in seen and b"dog" not in seen and b"pup" not in seen
