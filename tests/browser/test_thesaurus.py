"""A small thesaurus in two languages, with no syntax typed."""

from playwright.sync_api import expect

from reasoner import syntax
from reasoner.owl import skos
from reasoner.report import PROFILES, report_on
from tests.support.browser import follow, pick, press


def add_text(page, noun, text, language):
    press(page, f"Add {noun}")
    page.get_by_label(noun.capitalize(), exact=True).last.fill(text)
    page.get_by_label(f"Language of the {noun}").last.fill(language)


def finish_in_two_languages(page, english, german):
    page.get_by_label("Label").fill(english)
    press(page, "Continue")
    page.get_by_label("Language of the label").fill("en")
    add_text(page, "label", german, "de")
    press(page, "Save")
    expect(page.get_by_role("heading", level=1)).to_have_text(english)


def test_a_thesaurus_is_built_from_nothing(site, visit, tmp_path):
    site.rpc("package.create", site.token("ada"), name="waters", iri="https://example.org/waters")
    page = visit("ada")
    page.goto("/p/waters/new")
    follow(page, "Scheme")
    finish_in_two_languages(page, "Waters", "Gewässer")
    follow(page, "a top concept")
    finish_in_two_languages(page, "still water", "Stillgewässer")
    follow(page, "a list of them")
    page.get_by_label("Labels").fill("lake\npond | A small one.\n  brook")
    press(page, "Save")

    follow(page, "Overview")
    page.get_by_label("What is below still water").click()
    page.get_by_label("What is below pond").click()
    tree = page.locator("#concepts")
    tree.get_by_role("link", name="brook", exact=True).drag_to(tree.get_by_role("link", name="Waters", exact=True))
    press(page, "Move")
    expect(page.locator(".paths")).to_have_text("Waters › brook")

    follow(page, "Edit")
    add_text(page, "label", "Bach", "de")
    add_text(page, "synonym", "Flüsschen", "de")
    press(page, "Add related concept")
    pick(page.get_by_label("Related concept", exact=True), "la", "lake")
    press(page, "Save")
    expect(page.locator("#labels tr", has_text="Bach")).to_contain_text("Flüsschen")
    follow(page.locator("#links"), "lake")
    expect(page.locator("#links")).to_contain_text("brook")

    site.run("export", "waters", file := tmp_path / "waters.ttl")
    closure = syntax.load([file])
    claims = skos.claims_of(closure.axioms())
    assert sum(claim.property == skos.IN_SCHEME for claim in claims) == 4
    assert sum(getattr(claim.value, "language", "") == "de" for claim in claims) == 4
    assert report_on(closure, PROFILES["skos"]) == []
