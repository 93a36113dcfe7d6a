"""Two packages disagree about what dogs eat, and a third keeps both."""

from urllib.parse import quote

from playwright.sync_api import expect

from packages_app.content.axiom_ids import axiom_iri
from reasoner.ranking import ranking
from tests.generators.textbook import declarations, functional, statements
from tests.support.browser import follow, go_to, press, rewrite
from tests.support.site import ROOT
from tests.support.wiki import document, iri

PETS = ROOT / "examples" / "pets"


def ask(page, statement):
    follow(page, "Ask")
    page.locator("[name=text]").fill(statement)
    press(page, "Ask")
    return page.locator(".verdict h2")


def test_import_two_packages_see_the_conflict_and_rank(site, visit):
    site.run("import", PETS / "veterinary.ofn", PETS / "zoology.ofn", "--ontology", "veterinary", "--public")
    page = visit("ada")
    page.goto("/packages/new")
    page.get_by_label("Name").fill("kennel")
    page.locator("main button.primary").click()
    for name in ("zoology", "veterinary"):
        page.goto("/p/kennel/imports")
        page.locator("main select").select_option(label=name)
        page.locator("main button.primary").click()
        expect(page.locator("main table")).to_contain_text(name)

    go_to(page, "Checks", "Conflicts")
    press(page, "Find conflicts")
    expect(page.locator(".conflict h2")).to_have_text("sick dog can have no member")
    expect(page.locator(".sides > li", has_text="eats only animal")).to_contain_text("zoology")
    expect(page.locator(".sides > li", has_text="eats some grass")).to_contain_text("veterinary")
    follow(page.locator(".offers > li", has_text="more specific"), "Rank…")
    expect(page.locator("#preview")).to_contain_text("would give way for Betty, sick dog")
    press(page, "Rank")
    expect(page.get_by_text("There is no open conflict.")).to_be_visible()
    follow(page, "Rankings")
    expect(page.locator("#order text")).to_have_text(
        ["'sick dog' SubClassOf eats some grass", "carnivore SubClassOf eats only animal"]
    )

    expect(ask(page, "Billy Type eats only animal")).to_have_text("Yes, by default")
    expect(ask(page, "Betty Type eats only animal")).to_have_text("No")
    press(page, "Why?")
    expect(page.locator("#overrides")).to_contain_text("For Betty")
    follow(page.locator("#overrides"), "carnivore")
    expect(page.locator("#exceptions")).to_contain_text("'sick dog' SubClassOf eats some grass")


def test_an_unranked_exception_is_held_named_and_ranked(site, visit, tmp_path):
    text = "Penguin SubClassOf not Flier; Bird SubClassOf Flier; Penguin SubClassOf Bird; Ostrich SubClassOf Bird"
    axioms, path = statements(text), tmp_path / "zoo.ofn"
    path.write_bytes(document("zoo", functional([*declarations(text), *axioms, ranking(*map(axiom_iri, axioms[:2]))])))
    site.run("import", path, "--ontology", "birds", "--public")
    page = visit("ada")
    page.goto(f"/p/birds/edit?iri={quote(iri('zoo:Ostrich'))}")
    rewrite(page, "Bird", "Bird, not Flier")
    press(page, "Save")
    expect(page.locator("#held")).to_contain_text("Ostrich would be an unranked exception")
    press(page, "Save anyway")
    expect(page.locator(".mark")).to_contain_text("Ostrich is an unranked exception")
    expect(ask(page, "Ostrich SubClassOf Penguin")).to_have_text("Yes")
    follow(page.locator("#unranked"), "Conflicts")
    press(page, "Find conflicts")
    expect(page.locator(".conflict h2")).to_have_text("Ostrich is an unranked exception")
    follow(page.locator(".offers > li", has_text="more specific"), "Rank…")
    press(page, "Rank")
    expect(page.get_by_text("There is no open conflict.")).to_be_visible()
    expect(ask(page, "Ostrich SubClassOf Penguin")).to_have_text("Unknown")
