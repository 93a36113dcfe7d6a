import random

import jsonschema
import msgspec
import pytest
from django.db import transaction

from packages_app.actions.accounts.tokens import create_token
from packages_app.api.methods import pages
from packages_app.api.registry import methods
from packages_app.jobs import waits, worker
from tests.support.calls import call, post, reason, request
from tests.support.wiki import gate, iri, person
from tests.support.zoo import make_zoo
from tests.walk.areas.programs import VALUES

pytestmark = pytest.mark.django_db
PAGE = {"package": "zoo", "term": iri("zoo:Dog")}


def test_get_edit_and_save(client, tokens):
    page = call(client, "page.get", **PAGE)["result"]
    script = page["script"] + f"\nSubClassOf: <{iri('zoo:Pet')}>"
    assert reason(call(client, "page.save", **PAGE, script=script, base_version=page["version"])) == "forbidden"
    saved = call(client, "page.save", tokens[0], **PAGE, script=script, base_version=page["version"])["result"]
    after = call(client, "page.get", **PAGE)["result"]
    assert saved["version"] == after["version"] > page["version"] and "Pet" in after["script"]


def test_each_refusal_has_its_reason(client, tokens):
    ann, bob = tokens
    page = call(client, "page.get", **PAGE)["result"]

    def save(token, word):
        return call(client, "page.save", token, **PAGE, script=page["script"].replace("barks", word), base_version=1)

    assert reason(call(client, "page.get", package="zoo", term=iri("zoo:Unicorn"))) == "not_found"
    assert reason(call(client, "page.get", package="nowhere", term="")) == "not_found"
    assert reason(call(client, "page.get", "wrong", **PAGE)) == "forbidden"
    error = call(client, "page.save", ann, **PAGE, script="Class: dog\nSubClassOf: (", base_version=1)["error"]
    assert (error["data"]["reason"], error["data"]["line"]) == ("invalid", 2)
    assert "expires" in call(client, "page.lock", ann, **PAGE, branch=True)["result"]
    assert reason(save(bob, "growls")) == reason(call(client, "page.lock", bob, **PAGE)) == "locked"
    assert "result" in save(ann, "howls")
    assert call(client, "page.unlock", ann, **PAGE)["result"] == {}
    data = save(bob, "growls")["error"]["data"]
    assert data["reason"] == "edit_conflict" and "howls" in data["script"] and "growls" in data["merged"]


def test_a_cookie_authorises_nothing(client, tokens, django_user_model):
    client.force_login(django_user_model.objects.get(username="ann"))
    assert reason(call(client, "page.lock", **PAGE)) == "forbidden"


def test_a_question_waits_for_the_worker_and_says_when_none_answers(client, tokens, monkeypatch):
    question = {"package": "zoo", "statement": "rex Type Animal"}
    monkeypatch.setattr(waits, "wait_for", lambda job, seconds: worker.run_job(str(job.pk)) or True)
    assert call(client, "reason.ask", **question)["result"] == {
        "answer": "yes",
        "complete": True,
        "pages_loaded": 3,
        "packages_loaded": ["zoo"],
        "by_default": False,
        "gaps": [],
        "messages": 0,
        "unranked": [],
    }
    monkeypatch.setattr(waits, "wait_for", lambda job, seconds: False)
    silent = call(client, "reason.ask", package="zoo", statement="rex Type Cat")["result"]
    assert (silent["answer"], silent["complete"], silent["gaps"]) == ("unknown", False, ["No worker answered in time."])


def test_discovery_describes_every_method(client):
    document = call(client, "rpc.discover")["result"]
    described = {method["name"]: method for method in document["methods"]}
    assert described.keys() == methods().keys()
    required = [parameter["name"] for parameter in described["page.save"]["params"] if parameter["required"]]
    assert required == ["package", "term", "script", "base_version"]
    name = described["reason.ask"]["result"]["schema"]["$ref"].removeprefix("#/components/schemas/")
    assert "pages_loaded" in document["components"]["schemas"][name]["properties"]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (b"{", -32700),
        (b"\xff", -32700),
        (b"[" * 100_000, -32700),
        (b'{"jsonrpc": "2.0", "id": NaN, "method": "rpc.discover"}', -32700),
        (b'{"jsonrpc": "2.0", "id": 1e999, "method": "rpc.discover"}', -32600),
        ([], -32600),
        (7, -32600),
        ({"id": 1, "method": "page.get"}, -32600),
        ({"jsonrpc": "2.0", "id": 1, "method": ["page.get"]}, -32600),
        ({"jsonrpc": "2.0", "id": 1, "method": "page.get", "params": "zoo"}, -32600),
        (request("page.burn"), -32601),
        (request("page.get", package="zoo"), -32602),
        (request("page.get", **PAGE, gate=1), -32602),
        ({"jsonrpc": "2.0", "id": 1, "method": "page.get", "params": ["zoo", ""]}, -32602),
    ],
    ids=range(14),
)
def test_a_malformed_request_gets_the_standard_code(client, body, code):
    assert post(client, body).json()["error"]["code"] == code


ODD = [
    None,
    True,
    -1,
    0,
    2**80,
    2**62,
    1.5,
    "",
    " ",
    "\0",
    "\ud800",
    "<urn:\0>",
    "x" * 5000,
    [],
    [None],
    [""],
    {"a": 1},
]


@pytest.mark.parametrize("name", methods())
def test_no_value_of_any_parameter_gives_an_internal_error(client, name, monkeypatch, settings):
    settings.WIKINT_CALLS_A_SECOND = 10**6
    monkeypatch.setattr(waits, "wait_for", lambda job, seconds: False)
    make_zoo()
    admin, rng = person("root", admin=True), random.Random(name)
    token, fields = create_token(gate(admin), admin), msgspec.structs.fields(methods()[name].parameters)
    good = {key: values[0] for key, values in VALUES.items()} | PAGE | {"script": "Class: dog", "base_version": 1}
    good |= dict.fromkeys(("statement", "axiom"), "Cat SubClassOf Pet") | {"user": "ann", "expression": "dog"}
    good = {each.name: good.get(each.name, 1) for each in fields if each.required or each.name in PAGE}
    for field in fields:
        for value in ["", *rng.sample(ODD, 6)]:
            with transaction.atomic():
                reply = post(client, request(name) | {"params": good | {field.name: value}}, token).json()
                transaction.set_rollback(True)
            assert reply.get("error", {}).get("code") != -32603, (field.name, value)


def test_the_description_holds_valid_schemas_that_results_fit(client, tokens):
    document = call(client, "rpc.discover")["result"]
    assert document["openrpc"].startswith("1.") and {"title", "version"} <= document["info"].keys()
    for schema in document["components"]["schemas"].values():
        jsonschema.Draft7Validator.check_schema(schema)
    described = {method["name"]: method for method in document["methods"]}
    for method in described.values():
        required = [parameter["required"] for parameter in method["params"]]
        assert required == sorted(required, reverse=True) and method["description"], method["name"]
    for name in ("page.get", "axiom.list", "page.history", "term.get"):
        schema = described[name]["result"]["schema"] | {"components": document["components"]}
        jsonschema.Draft7Validator(schema).validate(call(client, name, **PAGE)["result"])


def test_a_flood_is_told_when_to_come_back(client, tokens, settings):
    settings.WIKINT_CALLS_A_SECOND = 1
    assert post(client, [request("nothing")] * 90, tokens[0]).status_code == 200
    refused = post(client, request("page.get", **PAGE), tokens[0])
    assert refused.status_code == 429 and 0 < int(refused["Retry-After"]) <= 30
    assert "result" in call(client, "page.get", tokens[1], **PAGE)


def test_batches_and_notifications(client, tokens):
    notification = {"jsonrpc": "2.0", "method": "page.get", "params": PAGE}
    replies = post(client, [request("page.get", id="a", **PAGE), 1, notification, request("nothing", id="b")]).json()
    assert [(reply["id"], "result" in reply) for reply in replies] == [("a", True), (None, False), ("b", False)]
    assert post(client, notification).status_code == 204
    assert client.get("/rpc").status_code == 405


def test_a_fault_gives_out_no_text(client, tokens, monkeypatch):
    monkeypatch.setattr(pages, "read_script", lambda *_: len("an inner detail", "twice"))
    error = call(client, "page.get", **PAGE)["error"]
    assert error["code"] == -32603 and "len" not in error["message"]
