"""A manager brings a colleague in, and takes their role away again."""

from playwright.sync_api import expect

from tests.support.browser import follow, go_to, log_in, pond_page, press, rewrite


def choose_password(page, password):
    page.get_by_label("New password").fill(password)
    page.get_by_label("The same again").fill(password)


def test_from_an_invitation_to_an_edit_and_out_again(visit, site, pond):
    ada, cleo = visit("ada"), visit()
    ada.goto(f"/p/{pond}/")
    go_to(ada, "Settings", "Members")
    ada.get_by_label("Members", exact=True).check()
    press(ada, "Save")
    assert cleo.goto(f"/p/{pond}/").status == 404

    follow(ada, "Invite somebody new")
    press(ada, "Make the invitation")
    cleo.goto(ada.get_by_label("The link").input_value())
    cleo.get_by_label("Username").fill("cleo")
    choose_password(cleo, "herons stand very still")
    press(cleo, "Make the account")
    cleo.goto(pond_page(pond, "Heron", "edit"))
    rewrite(cleo, "A tall wading bird", "A patient wading bird")
    press(cleo, "Save")
    expect(cleo.locator(".definition")).to_contain_text("patient")

    follow(cleo, "cleo")
    follow(cleo, "Tokens")
    cleo.get_by_label("What it is for").fill("a report")
    cleo.get_by_label("It may only read").check()
    press(cleo, "Make the token")
    token = cleo.get_by_label("The new token").input_value()
    heron = {"package": pond, "term": "https://example.org/pond#Heron"}
    assert "patient" in site.rpc("page.get", token, **heron)["result"]["script"]

    follow(ada, "Done")
    press(ada.get_by_role("row").filter(has_text="cleo"), "Remove")
    follow(ada, "Record")
    expect(ada.locator("#record")).to_contain_text("Role given cleo: editor, invited by ada")
    assert cleo.goto(f"/p/{pond}/").status == 404
    assert site.rpc("page.get", token, **heron)["error"]["data"]["reason"] == "not_found"


def test_an_account_made_without_a_terminal_gets_its_password_through_a_link(visit, site):
    link = next(word for word in site.run("user", "add", "dora").stderr.split() if word.startswith("http"))
    page = visit()
    page.goto(link.replace("http://127.0.0.1:8000", ""))
    choose_password(page, "a password of her own")
    press(page, "Set the password")
    press(page, "Log out")
    log_in(page, "dora", "a password of her own")
