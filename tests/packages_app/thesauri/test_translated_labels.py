"""The translator's grid, on a thesaurus in each way of writing labels."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.languages.translation_edit import Translation, translating
from packages_app.actions.proposals.proposal_review import accept
from packages_app.errors import EditConflict
from packages_app.models import Role, Topic
from packages_app.reading.languages.translations import translations
from reasoner.owl import skos
from tests.support.forms import Form
from tests.support.pages import client_of
from tests.support.thesauri import kitchen, t
from tests.support.wiki import gate, person


def apple(site, *states):
    found = translations(site.gate, site.package, "en", "de", states).rows
    return [(row.source, row.text, row.former) for row in found if row.term == t("apple")]


def save(site, text, was="", languages=("en", "de"), base=None):
    base = base or translations(site.gate, site.package, *languages).version
    items = [Translation(t("apple"), skos.PREF_LABEL, text, was)]
    pipeline.save(site.gate, translating(site.gate, site.package, *languages, items, base))


@pytest.mark.parametrize("habit", ["xl", "blank xl", "declared"])
def test_a_label_is_missing_current_stale_confirmed_reworded_and_removed(thesaurus, habit):
    site = thesaurus(kitchen(habit), habit)
    assert apple(site, "missing") == [("apple c", "", "")]
    base = translations(site.gate, site.package, "en", "de").version
    save(site, "Apfel")
    site.assert_habit()
    lines = site.lines()
    save(site, "Apfel", base=base)
    with pytest.raises(EditConflict, match="Somebody else has translated"):
        save(site, "Obst", base=base)
    assert site.lines() == lines and apple(site, "current") == [("apple c", "Apfel", "")]
    save(site, "crab apple", "apple c", ("de", "en"))
    assert apple(site, "stale") == [("crab apple", "Apfel", "apple c")]
    save(site, "Apfel", "Apfel")
    assert apple(site, "current") == [("crab apple", "Apfel", "")]
    save(site, "wild apple", "crab apple", ("de", "en"))
    assert apple(site, "stale") == [("wild apple", "Apfel", "crab apple")]
    save(site, "Wildapfel", "Apfel")
    assert apple(site, "current", "stale") == [("wild apple", "Wildapfel", "")]
    site.assert_habit()
    save(site, "", "Wildapfel")
    assert apple(site, "missing") == [("wild apple", "", "")]
    site.assert_habit()


def test_a_proposed_label_is_stale_if_its_source_is_reworded_during_the_review(thesaurus):
    site = thesaurus(kitchen("xl") + ":apple xl:prefLabel :Lfr. :Lfr a xl:Label; xl:literalForm 'pomme'@fr.", "xl")
    bob = person("bob", t=Role.CONTRIBUTOR)
    Form(client_of(bob), "/p/t/translate?source=en&target=de").send(**{"0-text": "Apfel", "1-text": "Essen"})
    save(site, "crab apple", "apple c", ("fr", "en"))
    accept(gate(site.ann), Topic.objects.get().pk, Topic.objects.get().revision)
    assert apple(site, "stale") == [("crab apple", "Apfel", "apple c")]
    site.assert_habit()
