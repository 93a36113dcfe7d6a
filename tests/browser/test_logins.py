"""Providers, authenticator apps and passkeys, under the content security policy."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.packages_app.accounts.support import code_of
from tests.support.browser import follow, log_in, press
from tests.support.peers.login_providers import CLIENT, SECRET, oauth_host, openid_provider
from tests.support.site import PASSWORD


@pytest.fixture
def open_page(browser, site):
    """As `visit`, but at localhost, since passkeys need a host's name, and with providers on other ports."""
    contexts, faults = [], []

    def new_page():
        contexts.append(context := browser.new_context(base_url=site.url.replace("127.0.0.1", "localhost")))
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda said: is_breach(said) and faults.append(said.text))
        page.on("response", lambda response: response.status >= 500 and faults.append(response.url))
        return page

    def is_breach(said):
        # axe-core, which comes from no address, tries a style of its own.
        return "Content Security Policy" in said.text and said.location["url"]

    yield new_page
    for context in contexts:
        context.close()
    assert not faults


def look_at(page, heading):
    expect(page.get_by_role("heading", name=heading).first).to_be_visible()
    found = Axe().run(page).response["violations"]
    assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == []


def expect_in(page, name):
    expect(page.get_by_title("Your account")).to_have_text(name)


def add_provider(admin, kind, address, register):
    admin.goto("/admin/logins")
    follow(admin, f"Add {kind}")
    client, secret = register(admin.get_by_label("Redirect address").input_value())
    admin.get_by_label("Name", exact=True).fill(kind)
    admin.get_by_label("Address", exact=True).fill(address)
    admin.get_by_label("Client ID").fill(client)
    admin.get_by_label("Client secret").fill(secret)
    admin.get_by_label("Anyone who can log in there").check()
    press(admin, "Save")
    expect(admin.get_by_text("The provider is saved. To try it")).to_be_visible()
    assert secret not in admin.content()


def test_joining_and_linking_through_providers(open_page):
    admin, page = open_page(), open_page()
    log_in(admin, "ada")
    admin.goto("/groups")
    admin.get_by_label("Name").fill("faculty")
    admin.keyboard.press("Enter")
    expect(admin.get_by_role("heading", name="faculty")).to_be_visible()
    with openid_provider() as uni, oauth_host() as host:
        add_provider(admin, "OpenID Connect", uni.url, uni.register)
        admin.get_by_label("Group there").fill("staff")
        admin.get_by_label("Group here").select_option(label="faculty")
        press(admin, "Map")
        look_at(admin, "OpenID Connect")
        for kind in ("ORCID", "GitHub"):
            add_provider(admin, kind, host.url, lambda _: (CLIENT, SECRET))

        def at_the_provider(button="Authorize"):
            page.context.clear_cookies()
            page.goto("/login?next=/account/security")
            press(page, "Log in with OpenID Connect")
            page.get_by_placeholder("sub").fill("42")
            press(page, button)

        uni.knows("42", preferred_username="grace", groups=["staff"])
        at_the_provider("Deny")
        look_at(page, "The login failed")
        uni.signs(publish=False)
        at_the_provider()
        expect(page.get_by_role("alert")).to_contain_text("wrong signature")
        uni.faults.clear()
        at_the_provider()
        look_at(page, "Make your account")
        press(page, "Make the account")
        expect_in(page, "grace")

        host.person = {"orcid": "0000-0001-5109-3700", "id": 7, "login": "ghopper"}
        for kind in ("ORCID", "GitHub"):
            press(page, f"Link {kind}")
            press(page, "Authorize")
            expect(page.get_by_text(f"You can log in with {kind}")).to_be_visible()
        look_at(page, "Providers")
        for kind in ("ORCID", "GitHub"):
            press(page, "Log out")
            follow(page, "Log in")
            press(page, f"Log in with {kind}")
            press(page, "Authorize")
            expect_in(page, "grace")
    page.goto("/people/grace")
    expect(page.get_by_role("main")).to_contain_text(re.compile("0000-0001-5109-3700.*faculty", re.S))
    for slug in ("oidc", "orcid", "github"):
        admin.goto(f"/admin/logins/providers/{slug}")
        admin.get_by_text("Delete the provider…").click()
        press(admin, "Delete")
        expect(admin.get_by_text("is deleted")).to_be_visible()


def test_passkeys_and_an_app(open_page, site):
    site.add_user("keira")
    page = open_page()
    devices = page.context.new_cdp_session(page)
    devices.send("WebAuthn.enable")
    options = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True, "hasUserVerification": True}
    device = devices.send("WebAuthn.addVirtualAuthenticator", {"options": options | {"isUserVerified": True}})

    def log_in_again(with_password):
        if page.get_by_role("button", name="Log out").count():
            press(page, "Log out")
            expect(page.get_by_role("link", name="Log in").first).to_be_visible()
        page.goto("/login?next=/account/security")
        if with_password:
            page.get_by_label("Username").fill("keira")
            page.get_by_label("Password").fill(PASSWORD)
            press(page, "Log in")
            expect(page.get_by_role("heading", name="Second factor")).to_be_visible()
            page.wait_for_load_state()

    log_in(page, "keira")
    page.goto("/account/security")
    follow(page, "Add a passkey")
    look_at(page, "Add a passkey")
    page.get_by_label("Name").fill("<laptop>")
    press(page, "Add the passkey")
    expect(page.locator("#recovery-codes")).to_have_text(re.compile(r"(\d{8}\s*){10}"))

    for with_password in (True, False):
        log_in_again(with_password)
        press(page, "Use a passkey")
        expect(page.get_by_role("cell", name="<laptop> passkey")).to_be_visible()

    follow(page, "Set up an app")
    look_at(page, "Set up an authenticator app")
    key = page.locator("#totp-key").inner_text()
    page.get_by_label("Authenticator code").fill(code_of(key))
    press(page, "Use this app")
    expect(page.get_by_text("Your authenticator app is set up")).to_be_visible()

    devices.send("WebAuthn.setUserVerified", device | {"isUserVerified": False})
    log_in_again(with_password=False)
    press(page, "Use a passkey")
    expect(page.get_by_role("alert")).to_contain_text("No passkey was given")
    devices.send("WebAuthn.setUserVerified", device | {"isUserVerified": True})

    log_in_again(with_password=True)
    look_at(page, "Second factor")
    page.get_by_label("Code").fill(code_of(key))
    page.get_by_role("button", name="Log in").dblclick()
    expect_in(page, "keira")

    # On its own it follows the rule for passwords. The admins of the other tests keep theirs.
    site.run("user", "allow-passwords", "admins")
    try:
        page.goto("/login")
        press(page, "Use a passkey")
        expect(page.get_by_role("alert")).to_contain_text("only a second factor")
    finally:
        site.run("user", "allow-passwords", "everybody")

    page.goto("/account/security")
    follow(page, "Remove <laptop>")
    press(page, "Remove")
    expect(page.get_by_text("Your passkey is removed")).to_be_visible()
    log_in_again(with_password=False)
    press(page, "Use a passkey")
    expect(page.get_by_text("That passkey isn't known here")).to_be_visible()
