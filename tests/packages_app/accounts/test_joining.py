import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from packages_app.models import Invitation, Membership, Role
from tests.support.people import account, browser_of, logged_in, new_password, path_in, shown_secret, try_login, words
from tests.support.wiki import gate, upload
from wikint.cluster import free_port


@pytest.fixture
def admin():
    return browser_of(account("root", admin=True))


@pytest.fixture
def zoo():
    return upload("zoo", readers="members")


@pytest.fixture
def manager(zoo):
    return browser_of(account("mia", zoo=Role.MANAGER))


def invitation(manager, role=Role.EDITOR, email=""):
    return path_in(shown_secret(manager.post("/p/zoo/invite", {"role": role.value, "email": email})))


def test_sign_up_is_closed_until_an_admin_opens_it(admin):
    browser = Client()
    assert browser.post("/sign-up", new_password(username="eve")).status_code == 403
    assert "Sign up" not in words(browser.get("/login"))
    admin.post("/admin", {"rule": "open"})
    assert "Sign up" in words(browser.get("/login"))
    browser.post("/sign-up", new_password(username="eve", is_superuser="on"))
    assert logged_in(browser) == "eve"
    assert not User.objects.get(username="eve").is_superuser
    admin.post("/admin", {"rule": "admins"})
    assert Client().post("/sign-up", new_password(username="fay")).status_code == 403


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"username": "ROOT"}, "already an account"),
        ({"username": "ｒoot"}, "already an account"),
        ({"username": "wikint"}, "already an account"),
        ({"username": ".."}, "valid username"),
        ({"username": "a/b"}, "valid username"),
        ({"username": "a" * 151}, "valid username"),
        ({"username": "a\0"}, "Null characters"),
        ({"email": "nowhere"}, "valid email"),
        (new_password("evelyn12"), "too similar"),
    ],
)
def test_bad_details_are_refused_and_kept(admin, fields, said):
    admin.post("/admin", {"rule": "open"})
    response = Client().post("/sign-up", new_password(username="evelyn", full_name="Kept Name") | fields)
    assert said in words(response)
    assert "Kept Name" in response.text
    assert User.objects.count() == 1


def test_an_invitation_by_mail_gives_an_account_and_a_role_once(manager, zoo, inbox):
    link = invitation(manager, email="new@example.org")
    (message,) = inbox
    assert (message["To"], path_in(message.get_content())) == ("new@example.org", link)
    assert "as editor of the package zoo" in message.get_content()
    assert link.rpartition("/")[2] not in str(Invitation.objects.values().get())
    browser = Client()
    assert "new@example.org" in browser.get(link).text
    assert "too short" in words(browser.post(link, new_password("short", username="nia")))
    assert browser.post(link, new_password(username="nia")).url == "/p/zoo/"
    assert gate(User.objects.get(username=logged_in(browser))).role(zoo) == Role.EDITOR
    assert Client().post(link, new_password(username="other")).status_code == 404


def test_a_mail_that_fails_leaves_the_link(manager, inbox, settings):
    settings.EMAIL_PORT = free_port()
    response = manager.post("/p/zoo/invite", {"role": 1, "email": "new@example.org"})
    assert "could not be sent" in words(response)
    assert Client().get(path_in(shown_secret(response))).status_code == 200


@pytest.mark.parametrize(("held", "expected"), [(None, Role.EDITOR), (1, Role.EDITOR), (4, Role.MANAGER)])
def test_somebody_with_an_account_takes_the_role_and_never_drops(manager, zoo, held, expected):
    ola = account("ola", **({"zoo": held} if held else {}))
    browser, link = browser_of(ola), invitation(manager)
    browser.get(link)
    assert gate(ola).role(zoo) == held
    browser.post(link)
    assert gate(ola).role(zoo) == expected


@pytest.mark.parametrize("end", ["withdrawn", "expired", "sender demoted", "sender suspended", "managers barred"])
def test_an_invitation_ends(manager, admin, end):
    link = invitation(manager)
    assert Client().get(link).status_code == 200
    {
        "withdrawn": lambda: manager.post(f"/p/zoo/invitations/{Invitation.objects.get().pk}/withdraw"),
        "expired": lambda: Invitation.objects.update(expires=timezone.now()),
        "sender demoted": lambda: Membership.objects.update(role=Role.EDITOR),
        "sender suspended": lambda: admin.post("/people/mia/administer", {"suspended": "yes"}),
        "managers barred": lambda: admin.post("/admin", {"rule": "admins"}),
    }[end]()
    assert Client().post(link, new_password(username="nia")).status_code == 404
    assert not User.objects.filter(username="nia").exists()


def test_a_manager_cant_withdraw_another_packages_invitation(manager):
    invitation(manager)
    upload("farm")
    other = browser_of(account("fay", farm=Role.MANAGER))
    assert other.post(f"/p/farm/invitations/{Invitation.objects.get().pk}/withdraw").status_code == 404


def test_managers_can_be_barred_from_inviting(manager, admin):
    admin.post("/admin", {"rule": "admins"})
    assert "Only an admin" in words(manager.post("/p/zoo/invite", {"role": 1}))
    assert not Invitation.objects.exists()


def test_an_invitation_to_the_site_is_not_used_up_by_somebody_logged_in(admin):
    link = path_in(shown_secret(admin.post("/admin/invite")))
    assert admin.post(link).status_code == 400
    browser = Client()
    browser.post(link, new_password(username="nia"))
    assert logged_in(browser) == "nia"


def test_an_admin_makes_an_account_whose_owner_sets_the_password(admin):
    link = path_in(shown_secret(admin.post("/admin/new-account", {"username": "nia"})))
    Client().post(link, new_password("her own password"))
    assert try_login("nia", "her own password") == "in"


def test_the_site_always_keeps_an_admin(admin):
    for change in ({"admin": "no"}, {"suspended": "yes"}):
        assert "only admin" in words(admin.post("/people/root/administer", change, follow=True))
    account("ada")
    admin.post("/people/ada/administer", {"admin": "yes"})
    admin.post("/people/root/administer", {"admin": "no"})
    assert [user.username for user in User.objects.filter(is_superuser=True, is_active=True)] == ["ada"]
