"""A request becomes a proposal, is reviewed and accepted, and is released."""

from playwright.sync_api import expect

from tests.support.browser import follow, pick, pond_page, press


def give_role(page, package, name, role):
    page.goto(f"/p/{package}/members")
    form = page.locator("form", has=page.get_by_role("button", name="Add the person"))
    form.locator("input:not([type=hidden])").fill(name)
    form.locator("select").last.select_option(label=role)
    press(page, "Add the person")
    expect(page.locator("#members")).to_contain_text(name)


def test_from_a_request_to_a_release(site, visit, pond):
    for name in ("rita", "conrad"):
        site.add_user(name)
    curator, reader, contributor = visit("ada"), visit("rita"), visit("conrad")
    give_role(curator, pond, "conrad", "Contributor")

    reader.goto(f"/search?q=water+boatman&package={pond}")
    follow(reader, "Request this term")
    reader.get_by_label("What is it").fill("A bug that **rows**. @conrad knows it.")
    press(reader, "Send the request")

    contributor.goto("/waiting")
    follow(contributor, "rita mentioned you in the request “water boatman”")
    press(contributor, "Start a proposal for it")
    pick(contributor.get_by_label("It is a kind of"), "anim", "animal")
    press(contributor, "Continue")
    press(contributor, "Add restriction")
    pick(contributor.get_by_label("Property"), "eat", "eats")
    pick(contributor.get_by_label("Value"), "water f", "water flea")
    press(contributor, "Propose")
    expect(contributor.locator("#changed")).to_contain_text("eats some 'water flea'")

    curator.goto("/waiting")
    curator.locator(".topics li", has_text="proposal").get_by_role("link", name="water boatman").click()
    expect(curator.locator("#review .gained")).to_contain_text("'water boatman' SubClassOf predator")
    line = curator.locator("#changed li", has_text="water flea")
    line.get_by_label("Comment on this axiom", exact=True).click()
    line.get_by_label("Your comment on this axiom").fill("Seen in June.")
    press(curator, "Send")
    expect(curator.locator("#comments blockquote")).to_contain_text("water flea")
    press(curator, "Accept")
    expect(curator.locator("#state")).to_have_text("accepted")

    reader.reload()
    expect(reader.locator("#state")).to_have_text("closed")
    reader.locator(".notice.success a").click()
    expect(reader.locator(".identity")).to_contain_text("conrad, accepted by ada")

    curator.goto(f"/p/{pond}/releases/new")
    curator.get_by_label("Name").fill("spring")
    curator.locator("[name=despite]").check()
    curator.locator("main button.primary").click()
    expect(curator.locator("main")).to_contain_text("spring")
    reader.goto(f"/releases/{pond}/spring")
    expect(reader.locator("main")).to_contain_text("water boatman")


def test_picking_a_term_of_another_ontology_borrows_it(site, visit, pond, tmp_path):
    file = tmp_path / "rivers.omn"
    file.write_text('Ontology: <urn:rivers> Class: <urn:rivers#Oxbow> Annotations: rdfs:label "oxbow lake"')
    site.run("import", file, "--ontology", "rivers", "--public")
    page = visit("ada")
    page.goto(pond_page(pond, "Pond", "edit/form"))
    press(page, "Add parent")
    field = page.get_by_label("Parent", exact=True).last
    pick(field, "oxb", "oxbow lake")
    expect(field).to_have_value("oxbow lake")
    expect(page.locator("#check-result")).to_contain_text("Saving also borrows from rivers")
    assert "Extract of rivers" not in page.request.get(f"/p/{pond}/borrowed").text()
    press(page, "Save")
    expect(page.locator("#axioms")).to_contain_text("oxbow lake")
    page.goto(f"/p/{pond}/borrowed")
    expect(page.get_by_role("heading", name="Extract of rivers")).to_be_visible()
