"""The bar of a package: few places, from which each role reaches all that it may open."""

import re

import pytest

from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Package, Role
from packages_app.reading.packages.features import features_used
from packages_app.web.navigation.places import places_of
from tests.support.pages import client_of
from tests.support.wiki import classes, gate, iri, person, upload

pytestmark = pytest.mark.django_db

RULE = "DLSafeRule(Body(ClassAtom(:Cat Variable(:x))) Head(ClassAtom(:Pet Variable(:x))))"
USES = {
    "rules": RULE,
    "events": 'AnnotationAssertion(<urn:wikint:vocab#kind> :Cat "event type")',
    "numbers": 'AnnotationAssertion(<urn:wikint:vocab#values> :Cat "0..9")',
    "shapes": "AnnotationAssertion(<http://www.w3.org/ns/shacl#targetClass> :Cat :Pet)",
    "translation": 'AnnotationAssertion(rdfs:label :Cat "cat"@en) AnnotationAssertion(rdfs:label :Cat "Katze"@de)',
}


def links(client, path, label):
    """By title, the address of each link of a bar and whether it is marked."""
    response = client.get(path, follow=True)
    assert response.status_code == 200, path
    bar = re.search(f'<nav aria-label="{label}">(.*?)</nav>', response.text, re.DOTALL)
    found = re.findall('<a href="(.*?)"( aria-current="true")?>(.*?)</a>', bar[1] if bar else "")
    assert len({title for *_, title in found}) == len(found), "a link stands twice"
    return {title: (address, bool(current)) for address, current, title in found}


def screens(client, name="zoo"):
    places = links(client, f"/p/{name}/", "Package")
    assert len(places) <= 6
    return {
        title: to for start, _ in places.values() for title, (to, _) in links(client, start, "In this place").items()
    }


@pytest.mark.parametrize("role", [None, *Role])
def test_a_role_finds_each_screen_that_it_may_open_and_no_other(role):
    zoo = upload("zoo", classes("Cat"))
    Package.objects.update(features=["rules", "events", "shapes", "patterns", "translation"])
    client = client_of(role and person("pat", zoo=role))
    offered = set(screens(client).values())
    for title, listed in places_of(gate(person("ada", admin=True)), zoo).items():
        for screen in listed:
            address = screen.address(zoo)
            # These two can be looked at by those who can do nothing there.
            if address not in offered and screen.route not in ("translate", "standing-queries"):
                assert client.get(address).status_code != 200, address
            elif address in offered:
                assert links(client, address, "Package")[title][1]
                assert links(client, address, "In this place")[screen.title] == (address, True)
    assert ("/p/zoo/sheet" in offered) == ((role or 0) >= Role.CONTRIBUTOR)


@pytest.mark.parametrize("feature", USES)
def test_a_feature_counts_where_it_is_used_and_not_for_what_is_hidden(feature):
    assert not features_used(gate(), upload("plain", classes("Cat", "Pet") + "HasKey(:Cat () (:chip))"))
    zoo, ada = upload("zoo", classes("Cat", "Pet") + USES[feature]), gate(person("ada", admin=True))
    assert features_used(gate(), zoo) == {feature}
    set_visibility(ada, zoo, iri("zoo:Cat"), "private")
    assert (features_used(gate(), zoo), features_used(ada, zoo)) == (set(), {feature})


def test_a_manager_asks_for_a_feature():
    upload("zoo", classes("Cat"))
    manager, visitor = client_of(person("meg", zoo=Role.MANAGER)), client_of()
    assert not {"Rules", "Events", "Patterns", "Shapes", "Mappings"} & set(screens(visitor))
    assert links(visitor, "/p/zoo/rules", "In this place")["Rules"][1]
    assert manager.post("/p/zoo/features", {"feature": ["events", "flying"]}).status_code == 400
    assert client_of(person("ed", zoo=Role.EDITOR)).post("/p/zoo/features", {"feature": "rules"}).status_code == 403
    manager.post("/p/zoo/features", {"feature": ["events"]})
    assert {"Rules", "Events"} & set(screens(visitor)) == {"Events"}
