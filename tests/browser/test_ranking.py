"""Two packages disagree about what dogs eat, and a third keeps both."""

from playwright.sync_api import expect

from tests.support.browser import follow, press
from tests.support.site import ROOT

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

    follow(page, "Conflicts")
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
