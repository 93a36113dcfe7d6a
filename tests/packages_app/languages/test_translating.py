import pytest

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit import pipeline
from packages_app.actions.languages.translation_edit import Translation, translating
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals.proposal_review import accept
from packages_app.actions.terms.page_move import move_pages
from packages_app.actions.terms.refactoring import deprecating, renaming
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Refusal
from packages_app.models import Change, Package, Role, Topic
from packages_app.reading.languages import translations as reading
from packages_app.reading.languages.translations import translations
from packages_app.web.common.addresses import address
from reasoner.owl.vocabulary import OBO, RDFS_COMMENT, RDFS_LABEL, SKOS
from tests.packages_app.languages.park import DEFINITION, PARK, reader, worded
from tests.support.calls import call, reason, result
from tests.support.forms import Form
from tests.support.mappings import upload_set
from tests.support.pages import at, client_of, read
from tests.support.wiki import classes, edit, gate, iri, person, propose, script, upload

GRID = "/p/park/translate?source=English&target=German"
CAT, DOG = iri("park:Cat"), iri("park:Dog")


@pytest.fixture
def park(db):
    return upload("park", PARK)


@pytest.fixture
def ann(park):
    return person("ann", admin=True)


def rows(viewer, package, *states):
    found = translations(viewer, package, "en", "de", states).rows
    return [(row.source, row.text, row.former) for row in found]


def save(viewer, package, *items, base=None):
    base = base or translations(viewer, package, "en", "de").version
    return pipeline.save(viewer, translating(viewer, package, "en", "de", items, base))


def test_the_grid_lists_what_is_missing_and_saves_it_as_one_change(park, ann):
    assert rows(gate(), park, "missing") == [("cat", "", ""), ("It purrs.", "", ""), ("plain", "", "")]
    assert "It purrs. missing" in read(client_of(), GRID)
    form, before = Form(client_of(ann), GRID), Change.objects.count()
    assert "Nothing was changed" in Form(client_of(ann), f"{GRID}&show=all").send().text
    typed = {"0-text": " Katze ", "1-text": "Sie\r\n<b>schnurrt</b>."}
    previewed = form.send(**typed, preview="")
    assert previewed.fields["0-text"] == [" Katze "] and Change.objects.count() == before
    assert "Saved." in previewed.send().text
    form.send(**typed)
    assert Change.objects.count() == before + 1 and rows(gate(), park, "missing") == [("plain", "", "")]
    assert ("It purrs.", "Sie\n<b>schnurrt</b>.", "") in rows(gate(), park, "current")
    assert "Nothing was changed" in Form(client_of(ann), f"{GRID}&show=all").send().text
    undo_change(gate(ann), Change.objects.latest("number").number)
    assert len(rows(gate(), park, "missing")) == 3


@pytest.mark.parametrize("name", [RDFS_LABEL, SKOS + "prefLabel", OBO + "IAO_0000115", DEFINITION, RDFS_COMMENT])
def test_each_kind_of_text_is_missing_then_current_then_stale_then_confirmed(db, name):
    lab, ann, term = upload("lab", classes("A") + worded("A", f"<{name}>", en="one")), person("ann", True), iri("lab:A")
    assert rows(gate(), lab, "missing") == [("one", "", "")]
    save(gate(ann), lab, Translation(term, name, "eins"))
    assert rows(gate(), lab, "missing", "stale") == [] and "translationOf" not in script(ann, lab, "lab:A")
    edit(ann, lab, "lab:A", '"one"', '"single"')
    assert rows(gate(), lab, "stale") == [("single", "eins", "one")]
    save(gate(ann), lab, Translation(term, name, "eins", "eins"))
    assert rows(gate(), lab, "missing", "stale") == []


def test_staleness_follows_the_history(park, ann):
    def stale():
        return rows(gate(), park, "stale")

    edit(ann, park, "park:Dog", new="SubClassOf: Plain")
    edit(ann, park, "park:Dog", '"hund"@sv', '"vovve"@sv')
    assert stale() == []
    edit(ann, park, "park:Dog", "It barks.", "It howls.")
    edit(ann, park, "park:Dog", "It howls.", "It barks.")
    assert stale() == []
    edit(ann, park, "park:Dog", "It barks.", "It bays.")
    reworded = save(gate(ann), park, Translation(DOG, DEFINITION, "Er heult.", "Er bellt."))
    assert stale() == []
    undo_change(gate(ann), reworded.change)
    assert stale() == [("It bays.", "Er bellt.", "It barks.")]

    form = Form(client_of(ann), f"{GRID}&show=stale")
    assert "Translated from: It barks." in form.text and "Nothing to show" in form.send(**{"0-holds": "on"}).text
    assert "checked against: It bays." in read(client_of(), at("term", park, "park:Dog"))
    form = Form(client_of(ann), at("edit-form", park, "park:Dog"))
    form.set("It bays.", "It yaps.")
    form.send()
    assert stale() == [("It yaps.", "Er bellt.", "It bays.")]
    edit(ann, park, "park:Dog", "Er bellt.", "Er kläfft.")
    assert stale() == []


def test_a_confirmation_travels_in_a_file(db):
    label = 'AnnotationAssertion(Annotation(wikint:translationOf "old"@en) rdfs:label :A "alt"@de)'
    assert rows(gate(), upload("lab", worded("A", en="new") + label), "stale") == [("new", "alt", "old")]


def test_a_translation_stays_stale_when_its_term_is_renamed_or_moved_and_goes_when_it_is_deprecated(park, ann):
    edit(ann, park, "park:Donkey", '"donkey"', '"ass"')
    pipeline.save(gate(ann), renaming(gate(ann), park, iri("park:Donkey"), iri("park:Ass")))
    assert rows(gate(), park, "stale") == [("ass", "Esel", "donkey")]
    farm = upload("farm", "", ["park"])
    move_pages(gate(ann), park, [iri("park:Ass")], farm)
    assert rows(gate(), farm, "stale") == [("ass", "Esel", "donkey")]
    pipeline.save(gate(ann), deprecating(gate(ann), farm, iri("park:Ass")))
    assert rows(gate(), farm, "stale", "missing", "current") == []


def test_an_old_grid_merges_with_other_edits_and_follows_a_rename(park, ann):
    form = Form(client_of(ann), GRID)
    edit(ann, park, "park:Cat", "It purrs.", "It mews.")
    pipeline.save(gate(ann), renaming(gate(ann), park, iri("park:Plain"), iri("park:Simple")))
    form.send(**{"0-text": "Katze", "1-text": "Sie schnurrt.", "2-text": "schlicht"})
    assert rows(gate(), park, "missing", "stale") == [("It mews.", "Sie schnurrt.", "It purrs.")]
    assert '"schlicht"@de' in script(ann, park, "park:Simple")


def test_a_clash_shows_both_sides_and_saves_nothing_until_it_is_sent_again(park, ann):
    form = Form(client_of(ann), GRID)
    save(gate(ann), park, Translation(CAT, RDFS_LABEL, "Mieze"), Translation(CAT, DEFINITION, "Sie schnurrt."))
    clash = form.send(**{"0-text": "Katze", "2-text": "schlicht"})
    assert "Somebody else has written “Mieze”" in clash.text and clash.fields["0-text"] == ["Katze"]
    assert rows(gate(), park, "missing") == [("plain", "", "")]
    clash.send()
    cat = script(ann, park, "park:Cat")
    assert "Katze" in cat and "Mieze" not in cat and "Sie schnurrt." in cat and rows(gate(), park, "missing") == []


def test_rewording_keeps_sources_and_an_empty_box_removes(db):
    label = 'AnnotationAssertion(Annotation(rdfs:seeAlso "Duden") rdfs:label :A "alt"@de)'
    lab, ann = upload("lab", worded("A", en="old") + label), person("ann", True)
    save(gate(ann), lab, Translation(iri("lab:A"), RDFS_LABEL, "betagt", "alt"))
    assert "Duden" in script(ann, lab, "lab:A") and rows(gate(), lab, "current") == [("old", "betagt", "")]
    save(gate(ann), lab, Translation(iri("lab:A"), RDFS_LABEL, "", "betagt"))
    assert rows(gate(), lab, "missing") == [("old", "", "")]


def test_a_contributors_translations_go_to_a_proposal_whose_grid_shows_them(park, ann):
    bob = person("bob", park=Role.CONTRIBUTOR)
    assert "Your edit is in this proposal" in Form(client_of(bob), GRID).send(**{"0-text": "Katze"}).text
    inside = gate(bob).in_proposal(Topic.objects.get())
    assert (len(rows(gate(), park, "missing")), len(rows(inside, park, "missing"))) == (3, 2)
    save(inside, park, Translation(CAT, RDFS_LABEL, "Mieze", "Katze"))
    accept(gate(ann), Topic.objects.get().pk, Topic.objects.get().revision)
    assert ("cat", "Mieze", "") in rows(gate(), park, "current")


def test_a_lock_refuses_the_whole_grid_and_what_was_typed_stays(park, ann):
    take_lock(gate(ann), park, CAT)
    refused = Form(client_of(person("bob", park=Role.EDITOR)), GRID).send(**{"0-text": "Katze", "2-text": "schlicht"})
    assert refused.fields["2-text"] == ["schlicht"] and len(rows(gate(), park, "missing")) == 3


def test_a_hidden_term_is_like_one_that_does_not_exist(park, ann):
    zoo, bob = (
        upload("zoo", worded("Cat", en="puss").replace(":Cat", "park:Cat"), ["park"]),
        person("bob", zoo=Role.EDITOR),
    )
    base = translations(gate(bob), zoo, "en", "de").version
    set_visibility(gate(ann), park, CAT, "private", confirmed=True)
    assert rows(gate(bob), zoo, "missing") == [] and rows(gate(bob), park, "missing") == [("plain", "", "")]
    told = set()
    for term in (CAT, iri("park:Absent")):
        assert (
            translations(gate(bob), park, "en", "de", start=term).rows == translations(gate(bob), park, "en", "de").rows
        )
        with pytest.raises(Refusal) as refusal:
            save(gate(bob), zoo, Translation(term, RDFS_LABEL, "Katze"), base=base)
        told.add((refusal.type, str(refusal.value).replace(term, "")))
    assert len(told) == 1
    assert save(gate(person("eve", park=Role.EDITOR)), park, Translation(DOG, RDFS_LABEL, "Hund", "Hund")).change


@pytest.mark.parametrize("most_read", [2, 1000])
def test_paging_gives_each_row_once(park, client, monkeypatch, most_read):
    asked = {"package": "park", "source": "en", "target": "ar", "limit": 3}
    whole = result(client, "translation.list", **asked | {"limit": 100})["items"]
    monkeypatch.setattr(reading, "MOST_READ", most_read)
    stretches = [result(client, "translation.list", **asked)]
    while cursor := stretches[-1]["next"]:
        stretches.append(result(client, "translation.list", **asked, cursor=cursor))
    assert len(stretches) > 2 and [row for each in stretches for row in each["items"]] == whole


def test_bad_input_is_refused_by_name(park, ann, client):
    assert "Into: 'Germna' is not a language" in read(client, "/p/park/translate?source=en&target=Germna")
    assert "Choose two different languages" in read(client, "/p/park/translate?source=en&target=English")
    assert client_of(ann).post(GRID, {"row": "{"}).status_code == 400
    token = create_token(gate(ann), ann)
    asked = {"package": "park", "source": "en", "target": "de", "base_version": Change.objects.latest("number").number}
    for item, why in (
        ({"property": "urn:wikint:vocab#visibility", "text": "private"}, "not_found"),
        ({"property": RDFS_LABEL, "text": "Katze", "was": "Mieze"}, "invalid"),
    ):
        assert reason(call(client, "translation.save", token, **asked, items=[{"term": CAT} | item])) == why
    item = {"term": CAT, "property": RDFS_LABEL, "text": "Katze"}
    assert result(client, "translation.save", token, **asked, items=[item])["change"]


def test_a_proposed_translation_dates_from_when_it_was_written(park, ann):
    bob = person("bob", park=Role.CONTRIBUTOR)
    Form(client_of(bob), GRID).send(**{"0-text": "Katze", "1-text": "Sie schnurrt."})
    proposal = Topic.objects.get()
    propose(bob, park, "park:Plain", 'Annotations: rdfs:label "schlicht"@de', into=proposal)
    edit(ann, park, "park:Cat", "It purrs.", "It mews.")
    edit(ann, park, "park:Plain", '"plain"', '"simple"')
    stale = [("It mews.", "Sie schnurrt.", "It purrs."), ("simple", "schlicht", "plain")]
    assert rows(gate(bob).in_proposal(proposal), park, "stale") == stale
    accept(gate(ann), proposal.pk, Topic.objects.get().revision)
    assert rows(gate(), park, "stale") == stale and ("cat", "Katze", "") in rows(gate(), park, "current")


def test_what_a_readable_linked_package_supplies_is_not_missing(park, ann):
    def supply(name, text, **options):
        upload(name, text.replace(" :", " park:"), ["park"], **options)

    supply("german", worded("Cat", f"<{SKOS}prefLabel>", de="Katze") + worded("Cat", "rdfs:comment", de="Notiz"))
    supply("drafts", worded("Plain", de="schlicht"), readers=Package.Readers.MEMBERS)
    assert rows(gate(), park, "missing") == [("It purrs.", "", ""), ("plain", "", "")]
    assert rows(gate(ann), park, "missing") == [("It purrs.", "", "")]
    shown = read(client_of(), f"{GRID}&show=all")
    assert "german has: Katze" in shown and "schlicht" not in shown
    save(gate(ann), park, Translation(CAT, RDFS_LABEL, "Mieze"))
    assert ("cat", "Mieze", "") in rows(gate(), park, "current") and rows(gate(), park, "supplied") == []


def test_a_mapping_names_its_terms_in_the_readers_language(db):
    upload("zoo", classes("Dog") + worded("Dog", en="dog", de="Hund"))
    upload("farm", classes("Hound") + worded("Hound", en="hound"))
    matches = upload_set("matches", "zoo:Dog skos:exactMatch farm:Hound")
    page = reader("de").get(address("mappings", matches, text="hund")).content.decode()
    assert 'lang="de" dir="ltr">Hund</a>' in page and 'data-fallback="en">hound</a>' in page
    assert b">dog</a>" in reader("en").get(address("mappings", matches)).content
