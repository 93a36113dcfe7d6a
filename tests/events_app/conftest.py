import pytest

from packages_app.actions.accounts.tokens import create_token
from packages_app.models import Role
from tests.support.calls import call, result
from tests.support.events import run_workers, said
from tests.support.wiki import classes, gate, person, upload

VOCABULARY = "\n".join(
    [
        classes("Found", "Urgent", "Alert", "Id", "Code", "Count", "Place", "State", "A", "B", "C", "D"),
        "EquivalentClasses(:Id :Code) SubClassOf(:State :Place) SubClassOf(:Urgent :Found)",
        said("Count", "valueType", "xsd:integer"),
        *(said("Found", *pair) for pair in [("kind", "event type"), ("carries", ":Id"), ("mayCarry", ":Count")]),
        said("Found", "mayCarry", ":Place"),
        *(said("Alert", *pair) for pair in [("kind", "event type"), ("carries", ":Count")]),
        "Declaration(NamedIndividual(:expert))",
        *(said("expert", *pair) for pair in [("kind", "role"), ("heldBy", "eve"), ("heldBy", "stranger")]),
    ]
)


class Clinic:
    """`ada` manages the package, and `eve` is a reader who holds the role `expert`."""

    def __init__(self, client, body):
        self.client, self.package = client, upload("clinic", f"{VOCABULARY}\n{body}")
        self.ada, self.eve = person("ada", clinic=Role.MANAGER), person("eve", clinic=Role.READER)
        self.stranger = person("stranger")
        self.tokens = {user.username: create_token(gate(user), user) for user in (self.ada, self.eve, self.stranger)}

    def result(self, method, by="ada", **params):
        return result(self.client, method, self.tokens[by], **params)

    def refusal(self, method, by="ada", **params):
        error = call(self.client, method, self.tokens[by], **params)["error"]
        return f"{error['data']['reason']}: {error['message']}"

    def post(self, event_type="Found", **data):
        return self.event(self.result("event.post", package="clinic", event_type=event_type, data=data)["id"])

    def event(self, id, by="ada"):
        run_workers()
        found = self.result("event.get", by, event=str(id))
        found["values"] = {each["label"]: each["value"] for each in found["data"]}
        found["story"] = "\n".join(line["text"] for line in found["timeline"])
        return found


@pytest.fixture
def clinic(client, db, worker):
    return lambda *body: Clinic(client, "\n".join(body))
