"""JSON-RPC through Django's test client."""

import json


def post(client, body, token=None, path="/rpc"):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return client.post(path, body if isinstance(body, bytes) else json.dumps(body), "application/json", headers=headers)


def request(method, /, id=1, **params):
    return {"jsonrpc": "2.0", "id": id, "method": method, "params": params}


def call(client, method, token=None, /, **params):
    return post(client, request(method, **params), token).json()


def result(client, method, token=None, /, **params):
    reply = call(client, method, token, **params)
    assert "result" in reply, reply
    return reply["result"]


def reason(reply):
    return reply["error"]["data"]["reason"]
