import pytest
from django.contrib.auth.models import Group
from django.test import Client

from packages_app.actions.pages.locks import take_lock
from packages_app.models import Lock, Package, Role, Token
from tests.support.people import account, browser_of, shown_secret, words
from tests.support.wiki import classes, edit, gate, iri, upload


@pytest.fixture
def zoo():
    return upload("zoo", classes("Dog"))


@pytest.fixture
def manager(zoo):
    return browser_of(account("mia", zoo=Role.MANAGER))


@pytest.fixture
def admin():
    return browser_of(account("root", admin=True))


def nested_in(outer, name, **options):
    package = upload(name, **options)
    Package.objects.filter(pk=package.pk).update(parent=outer)
    return package


def post(browser, path, **data):
    return words(browser.post(path, data, follow=True))


def test_roles_are_given_changed_and_taken_on_record(manager, zoo):
    ada = account("ada")
    for data, role in (({"role": 1}, Role.READER), ({"role": 3}, Role.EDITOR), ({"role": 3, "remove": ""}, None)):
        post(manager, "/p/zoo/members/role", name="Ada", **data)
        assert gate(ada).role(zoo) == role
    said = words(manager.get("/p/zoo/record?topic=roles"))
    assert "Role taken ada: editor mia now Role changed ada: reader → editor mia now Role given ada: reader mia" in said
    assert "Package created" not in said


@pytest.mark.parametrize(
    ("data", "said"), [({"name": "nobody", "role": 1}, "Nobody has"), ({"role": 9}, "Choose a role")]
)
def test_mistakes_are_told(manager, data, said):
    assert said in post(manager, "/p/zoo/members/role", **{"name": "mia", **data})


def test_a_package_keeps_a_manager_and_anybody_else_may_leave(manager, zoo):
    ada = account("ada", zoo=Role.READER)
    assert "without a manager" in post(manager, "/p/zoo/members/role", name="mia", role=3)
    assert "without a manager" in post(manager, "/p/zoo/members/role", name="mia", remove="")
    assert browser_of(ada).post("/p/zoo/members/role", {"name": "ada", "role": 4}).status_code == 403
    assert browser_of(ada).post("/p/zoo/members/role", {"name": "ada", "remove": ""}).url == "/"
    assert gate(ada).role(zoo) is None
    assert "Role taken mia" not in words(manager.get("/p/zoo/record"))


def test_losing_the_role_ends_the_locks(manager, zoo):
    for name, term in (("ada", "Dog"), ("bert", "Cat")):
        take_lock(gate(account(name, zoo=Role.EDITOR)), zoo, iri(f"zoo:{term}"))
    post(manager, "/p/zoo/members/role", name="ada", role=1)
    assert Lock.objects.get().holder.username == "bert"
    assert "Lock ended: Dog ada may no longer edit" in words(manager.get("/p/zoo/record?topic=locks")).replace(
        " :", ":"
    )


def test_who_may_read(manager, zoo):
    nested_in(zoo, "aviary")
    outsider = browser_of(account("ada"))

    def statuses(name):
        return [browser.get(f"/p/{name}/").status_code for browser in (Client(), outsider, manager)]

    post(manager, "/p/zoo/members/readers", readers="logged_in")
    assert (statuses("zoo"), statuses("aviary")) == ([404, 200, 200], [200, 200, 200])
    post(manager, "/p/zoo/members/readers", readers="members", nested="on")
    assert statuses("zoo") == statuses("aviary") == [404, 404, 200]
    assert "anyone → members" in words(manager.get("/p/aviary/record?topic=visibility"))
    assert "readers are one of" in post(manager, "/p/zoo/members/readers", readers="nobody")


def test_inherited_roles_are_shown_without_naming_an_unreadable_package():
    outer = upload("classified", readers="members")
    nested_in(outer, "inner")
    boss = account("boss", classified=Role.MANAGER)
    ada = browser_of(account("ada", inner=Role.READER))
    assert "Manager from classified" in words(browser_of(boss).get("/p/inner/members"))
    assert "boss Manager from an outer package" in words(ada.get("/p/inner/members"))
    assert "classified" not in ada.get("/p/inner/members").text + ada.get("/people/boss").text


def test_a_groups_role_is_held_by_its_people(admin, manager, zoo):
    ada = account("ada")
    page = admin.post("/groups", {"name": " Bird  <people> "}).url
    assert "already a group" in post(admin, "/groups", name="bird <People>")
    post(manager, "/p/zoo/members/role", group=Group.objects.get().pk, role=3)
    post(admin, page + "/member", name="ada", belongs="yes")
    assert gate(ada).role(zoo) == Role.EDITOR
    assert "zoo Editor through Bird <people>" in words(manager.get("/people/ada"))
    assert "ada: editor, through the group Bird <people>" in words(manager.get("/p/zoo/record"))
    post(admin, page + "/member", name="ada", belongs="no")
    assert gate(ada).role(zoo) is None
    post(admin, page + "/member", name="ada", belongs="yes")
    post(admin, page, name="Birders")
    post(admin, page + "/delete")
    assert gate(ada).role(zoo) is None
    assert "the group Birders: editor, as the group was deleted" in words(manager.get("/p/zoo/record"))


def test_a_persons_page_shows_only_what_the_viewer_may_see(zoo, admin):
    secret = upload("secret", classes("Plan"), readers="members")
    ada = account("ada", "ada@example.org", zoo=Role.EDITOR, secret=Role.EDITOR)
    edit(ada, secret, "secret:Plan", new="SubClassOf: owl:Thing", summary="Marker")
    assert words(Client().get("/people/ada")) == words(Client().get("/people/nobody"))
    edit(ada, zoo, "zoo:Dog", new="SubClassOf: owl:Thing", summary="In the open")
    for browser in (Client(), browser_of(account("bert", zoo=Role.READER))):
        page = browser.get("/people/ada").text + browser.get("/people?name=example").text
        assert "In the open" in page
        assert not [word for word in ("Marker", "secret", "ada@example.org") if word in page]
    assert all(word in admin.get("/people/ada").text for word in ("Marker", "secret", "ada@example.org"))


def test_the_record_leaves_out_terms_that_the_viewer_may_not_see(zoo, admin):
    outer = upload("outer", classes("Marker"))
    inner = upload("inner", imports=["outer"])
    ada = account("ada", inner=Role.EDITOR)
    take_lock(gate(ada), inner, iri("outer:Marker"))
    assert "Marker" in words(browser_of(ada).get("/p/inner/record"))
    edit(
        account("mia", outer=Role.MANAGER),
        outer,
        "outer:Marker",
        new='Annotations: <urn:wikint:vocab#visibility> "private"',
    )
    assert "Marker" not in browser_of(ada).get("/p/inner/record").text
    assert browser_of(ada).get("/p/outer/record").status_code == 403
    assert "Visibility changed" in words(admin.get("/admin/record?topic=visibility"))


def test_a_long_record_comes_in_stretches(manager):
    account("ada")
    for turn in range(55):
        manager.post("/p/zoo/members/role", {"name": "ada", "role": 1 + turn % 2})
    first = manager.get("/p/zoo/record?topic=roles").context["entries"]
    rest = manager.get(f"/p/zoo/record?topic=roles&before={first.items[-1].number}").context["entries"]
    assert (len(first), first.more, len(rest), rest.more) == (50, True, 5, False)


def test_a_token_is_shown_once_keeps_its_limits_and_is_revoked(zoo, admin):
    upload("farm", classes("Cow"), readers="members")
    browser = browser_of(account("ada", zoo=Role.EDITOR, farm=Role.EDITOR))

    def call(secret, method, name, term):
        body = {"jsonrpc": "2.0", "id": 1, "method": method, "params": {"package": name, "term": iri(f"{name}:{term}")}}
        reply = Client().post("/rpc", body, "application/json", headers={"Authorization": f"Bearer {secret}"}).json()
        return reply["error"]["data"]["reason"] if "error" in reply else "done"

    reading = shown_secret(browser.post("/account/tokens", {"name": "reports", "read_only": "on"}))
    limited = shown_secret(browser.post("/account/tokens", {"name": "robot", "packages": ["zoo"]}))
    assert limited not in browser.get("/account/tokens").text + str(list(Token.objects.values()))
    assert "robot Read and write in zoo" in words(browser.get("/account/tokens"))
    assert [call(reading, "page.get", "farm", "Cow"), call(reading, "page.lock", "zoo", "Dog")] == ["done", "forbidden"]
    assert [call(limited, "page.get", "farm", "Cow"), call(limited, "page.lock", "zoo", "Dog")] == ["not_found", "done"]
    first, second = (f"/account/tokens/{token.pk}/revoke" for token in Token.objects.order_by("pk"))
    assert browser_of(account("eve")).post(first).status_code == 404
    browser.post(first)
    admin.post(second)
    assert [call(secret, "page.get", "zoo", "Dog") for secret in (reading, limited)] == ["forbidden"] * 2


@pytest.mark.parametrize("path", ["/admin", "/admin/record", "/admin/invite", "/admin/new-account", "/p/zoo/invite"])
def test_admins_pages_are_for_admins(zoo, admin, path):
    browsers = (Client(), browser_of(account("ada", zoo=Role.EDITOR)), admin)
    assert [browser.get(path).status_code for browser in browsers] == [302, 403, 200]


@pytest.mark.parametrize(
    "path", ["/people", "/groups", "/account", "/account/tokens", "/p/zoo/members", "/p/zoo/record"]
)
def test_visitors_are_sent_to_log_in(manager, path):
    assert Client().get(path).url == f"/login?next={path}"
    assert manager.get(path).status_code == 200
