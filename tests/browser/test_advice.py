"""From the notice of a contradiction to its repair, and from an open answer to a counter-example."""

from playwright.sync_api import expect

from tests.support.browser import follow, press
from tests.support.wiki import classes, document

BIRDS = f"""{classes("Penguin", "Seabird", "Bird", "Flier", "Swimmer", "Diver", "Fish")}
    Declaration(NamedIndividual(:pingu)) Declaration(ObjectProperty(:eats)) ClassAssertion(:Penguin :pingu)
    SubClassOf(:Penguin ObjectIntersectionOf(:Seabird :Swimmer)) SubClassOf(:Seabird :Bird) SubClassOf(:Bird :Flier)
    SubClassOf(:Penguin ObjectComplementOf(:Flier))
    EquivalentClasses(:Diver ObjectIntersectionOf(:Swimmer ObjectSomeValuesFrom(:eats :Fish)))"""


def ask(page, statement):
    page.goto("/p/polar/ask")
    page.locator("[name=text]").fill(statement)
    press(page, "Ask")


def test_a_contradiction_is_understood_and_repaired_and_an_open_answer_explained(site, visit, tmp_path):
    (tmp_path / "polar.ofn").write_bytes(document("polar", BIRDS))
    site.run("import", tmp_path / "polar.ofn", "--ontology", "polar", "--public")

    reader = visit(java_script_enabled=False)
    ask(reader, "Penguin SubClassOf Flier")
    press(reader, "Why?")
    steps = reader.locator(".steps")
    expect(steps.locator("summary").first).to_contain_text("There can be no Penguin.")
    expect(steps.locator(".idle")).to_be_hidden()
    steps.locator("details details > summary").first.click()
    follow(reader, "Unfold all steps")
    expect(steps.locator(".idle")).to_be_visible()
    expect(steps.locator(".idle")).to_contain_text("Swimmer")

    page = visit("ada")
    page.goto("/p/polar/reasoner")
    if page.get_by_role("button", name="Classify", exact=True).count():
        press(page, "Classify")
    notice = page.locator(".notice", has_text="contradicts itself")
    notice.get_by_role("button", name="Repair…").click()
    first = page.locator(".repair").first
    expect(first).to_contain_text("rank")
    first.get_by_role("button", name="Preview").click()
    expect(page.locator(".notice.success").first).to_have_text("polar would no longer contradict itself.")
    press(page, "Apply")
    expect(page.get_by_text("The repair is applied.")).to_be_visible()

    ask(page, "pingu Type Diver")
    press(page, "Why not?")
    expect(page.locator(".conditions li .badge")).to_have_text(["met", "missing"])
    expect(page.locator(".things > li").first).to_contain_text("but is not a Diver")
