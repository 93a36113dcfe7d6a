import pytest
from django.contrib.auth.models import Group
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.tokens import viewer_for
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.packages.package_edit import create_package
from packages_app.errors import Forbidden
from packages_app.models import Membership, Package, Role, Token
from tests.support.wiki import gate, person, upload

pytestmark = pytest.mark.django_db


def names(viewer):
    return [package.name for package in viewer.packages()]


def test_a_package_is_readable_by_anyone_by_those_logged_in_or_by_members():
    for readers in Package.Readers.values:
        upload(readers, readers=readers)
    assert names(gate()) == ["anyone"]
    assert names(gate(person("stranger"))) == ["anyone", "logged_in"]
    assert names(gate(person("member", members=Role.READER))) == ["anyone", "logged_in", "members"]
    assert [ontology.name for ontology in gate().ontologies()] == ["anyone"]


def test_the_highest_of_own_group_and_inherited_roles_counts():
    outer = upload("outer")
    inner = create_package(Gate.system(), "inner", parent=outer)
    ann, team = person("ann", inner=Role.READER), Group.objects.create(name="team")
    assert (gate(ann).role(outer), gate(ann).role(inner)) == (None, Role.READER)
    Membership.objects.create(package=outer, group=team, role=Role.EDITOR)
    ann.groups.add(team)
    assert (gate(ann).role(outer), gate(ann).role(inner)) == (Role.EDITOR, Role.EDITOR)


def test_a_tokens_limits_bind_even_an_admin():
    one, two = (upload(name, readers=Package.Readers.LOGGED_IN) for name in ("one", "two"))
    nested = create_package(Gate.system(), "nested", parent=one)
    admin = person("admin", admin=True)
    reading = Gate(viewer_for(create_token(gate(admin), admin, read_only=True)))
    limited = Gate(viewer_for(create_token(gate(admin), admin, packages=[one])))
    assert (reading.role(two), names(reading)) == (Role.READER, ["nested", "one", "two"])
    assert (limited.role(nested), limited.role(two), names(limited)) == (Role.MANAGER, None, ["nested", "one"])
    for viewer in (reading, limited):
        with pytest.raises(Forbidden):
            create_package(viewer, "three")


def test_a_token_is_stored_hashed_and_ends_when_revoked():
    ann = person("ann")
    secret = create_token(gate(ann), ann)
    assert viewer_for(secret).user == ann
    assert secret not in repr(list(Token.objects.values()))
    Token.objects.update(revoked=timezone.now())
    with pytest.raises(Forbidden):
        viewer_for(secret)
