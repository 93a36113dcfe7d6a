"""What a page or a method says has happened is what has happened."""

from io import BytesIO

import pytest
from django.contrib.auth.models import Group

from packages_app.actions.accounts.account_edit import set_suspended
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit import pipeline
from packages_app.actions.files.import_jobs import start_supply
from packages_app.actions.files.import_supply import supply_with_package
from packages_app.actions.packages.package_edit import create_package
from packages_app.actions.pages.locks import break_lock
from packages_app.actions.pages.page_edit import delete_page
from packages_app.actions.releases import release_create
from packages_app.actions.releases.release_jobs import start_release
from packages_app.actions.rules import rule_sets
from packages_app.models import Lock, Membership, Package, Role
from packages_app.reading.rules.rules import rules_in
from packages_app.web.common.addresses import address
from reasoner.owl.rules import is_off
from reasoner.rules.sets import set_of
from tests.support.calls import call, reason, result
from tests.support.pages import at, client_of, read, send
from tests.support.wiki import BASE, classes, document, edit, finished, gate, iri, person, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def test_an_open_editor_is_told_of_its_broken_lock_and_does_not_take_it_again():
    zoo, ann, _ = make_zoo()
    browser, editor = client_of(ann), at("edit", zoo, "zoo:Cat")
    read(browser, editor)
    break_lock(gate(person("boss", zoo=Role.MANAGER)), zoo, iri("zoo:Cat"))
    assert "boss broke your lock" in send(browser, at("renew-lease", zoo, "zoo:Cat"))
    assert "boss broke your lock" in send(browser, editor, script="Class: Cat SubClassOf: Nonesuch", version=1)
    assert not Lock.objects.exists()
    assert "boss broke your lock on Cat" in read(browser, address("waiting"))
    assert "broke your lock" not in read(browser, editor) + send(browser, at("renew-lease", zoo, "zoo:Cat"))
    assert Lock.objects.get().holder == ann


def test_removing_a_member_names_the_role_that_they_keep():
    zoo, ann, _ = make_zoo()
    boss, keepers = person("boss", zoo=Role.MANAGER), Group.objects.create(name="keepers")
    keepers.user_set.add(ann)
    Membership.objects.create(package=zoo, group=keepers, role=Role.EDITOR)
    browser, pens = client_of(boss), create_package(gate(boss), "pens", parent=zoo)
    lowered = send(browser, address("set-role", pens), name="bob", role=Role.READER.value)
    assert "bob’s own role is now reader, but bob is still editor, through a role in zoo." in lowered
    removed = send(browser, address("set-role", zoo), name="ann", remove="")
    assert "ann is still editor, through the group keepers." in removed and "ann is removed" not in removed
    assert "bob is removed." in send(browser, address("set-role", zoo), name="bob", remove="")


def test_a_restored_account_has_to_log_in_again():
    admin, ann = person("admin", admin=True), person("ann")
    stolen, other = client_of(ann), client_of(admin)
    for suspended in (True, False):
        set_suspended(gate(admin), ann, suspended)
    assert stolen.get(address("account")).status_code == 302
    assert other.get(address("account")).status_code == client_of(ann).get(address("account")).status_code == 200


def test_filing_a_rule_never_switches_it_on():
    off = 'Annotation(<http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled> "false"^^xsd:boolean)'
    rule = "DLSafeRule({} Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:{} Variable(:x))))"
    rules = rule.format(off, "B") + rule.format('Annotation(wikint:ruleSet "used")', "C")
    farm = upload("farm", classes("A", "B", "C") + rules)
    viewer = gate(person("ann", farm=Role.EDITOR))

    def file(head, name):
        [chosen] = [stated.iri for _, stated in rules_in(viewer, farm) if stated.page == iri(f"farm:{head}")]
        pipeline.save(viewer, rule_sets.placing(viewer, farm, chosen, name))
        return {stated.page[-1]: (set_of(rule), not is_off(rule)) for rule, stated in rules_in(viewer, farm)}

    for name in ("used", "", "spare"):
        assert file("B", name) == {"B": (name, False), "C": ("used", True)}
    assert file("C", "spare") == {"B": ("spare", False), "C": ("spare", False)}


def test_a_release_that_is_refused_is_not_listed_as_failed(monkeypatch):
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Cat", new="SubClassOf: Plant")
    boss = person("boss", admin=True)
    job = finished(boss, start_release(gate(boss), zoo, release_create.Proposed("1")))
    assert job.refused and job.state == "failed"
    listed = read(client_of(boss), address("jobs"))
    assert "refused" in listed and "Some classes can have no member" in listed and "failed" not in listed
    monkeypatch.setattr(release_create, "make_release", lambda *_: 1 / 0)
    assert not finished(boss, start_release(gate(boss), zoo, release_create.Proposed("1"))).refused
    assert "failed" in read(client_of(boss), address("jobs"))


def test_supplying_an_import_with_another_ontology_warns():
    ann = person("ann")
    garden = upload("garden", imports=["soil", "seeds", "tools"], by=ann)
    warning = f"is <{BASE}{{}}>, and not <{BASE}{{}}>"

    def notes(missing, given):
        files = [(f"{given}.ofn", BytesIO(document(given, classes("Thing1"))))]
        job = finished(ann, start_supply(gate(ann), garden, BASE + missing, given, files=files))
        return read(client_of(ann), address("job", job.id))

    assert warning.format("rocks", "soil") in notes("soil", "rocks")
    assert "and not" not in notes("seeds", "seeds")
    supplied = supply_with_package(gate(ann), garden, BASE + "tools", upload("toys", by=ann))
    assert warning.format("toys", "tools") in " ".join(supplied.notices)


def test_a_nested_package_starts_with_its_parents_readers(client):
    ann = person("ann")
    vault, token = create_package(gate(ann), "vault", readers="members"), create_token(gate(ann), ann)
    send(client_of(ann), address("new-package"), name="by-form", parent="vault", readers="")
    result(client, "package.create", token, name="by-rpc", parent="vault")
    create_package(gate(ann), "chosen", parent=vault, readers="anyone")
    create_package(gate(ann), "apart")
    assert dict(Package.objects.values_list("name", "readers")) == {
        **dict.fromkeys(["vault", "by-form", "by-rpc"], "members"),
        "chosen": "anyone",
        "apart": "logged_in",
    }


def test_methods_on_pages_take_the_names_that_term_get_takes(client):
    zoo, ann, _ = make_zoo()
    token, puppy = create_token(gate(ann), ann), iri("zoo:Puppy")
    short = result(client, "term.get", package="zoo", term=puppy)["term"]["id"]
    for method in ("page.get", "axiom.list", "page.history"):
        wanted = result(client, method, package="zoo", term=puppy)
        assert wanted.get("script") or wanted["items"]
        for name in (short, "young dog", f"<{puppy}>"):
            assert result(client, method, package="zoo", term=name) == wanted
        assert reason(call(client, method, package="zoo", term="yung dog")) == "not_found"
    result(client, "page.lock", token, package="zoo", term=short)
    assert Lock.objects.get().iri == puppy
    delete_page(gate(ann), zoo, puppy, 1)
    assert len(result(client, "page.history", package="zoo", term=short)["items"]) == 2
