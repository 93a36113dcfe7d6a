from datetime import UTC, datetime

from reversion.models import Revision

from packages_app.sparql import asking
from tests.support.wiki import classes, gate, person, upload


def count(viewer):
    query = asking.read(viewer, None, "SELECT ?c { ?c a owl:Class }")
    return len(asking.Asking(viewer, None, query).table().rows)


def test_a_query_is_answered_when_every_mirror_is_of_a_replaced_database(db):
    upload("zoo", classes("Dog"))
    assert count(gate()) == 1
    upload("farm", classes("Cow"))
    assert count(gate(person("ann"))) == 2
    Revision.objects.update(date_created=datetime(2020, 1, 1, tzinfo=UTC))
    assert count(gate()) == 2
