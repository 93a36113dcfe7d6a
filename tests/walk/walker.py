"""Making a visit as somebody, and collecting all that comes back."""

import io
import json
import re
import zipfile
from dataclasses import dataclass
from unittest import mock

from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client

from packages_app.actions.accounts.tokens import create_token
from packages_app.jobs import worker
from packages_app.models import Job
from tests.support.pages import client_of
from tests.support.secrets import MARKER
from tests.support.wiki import gate

_NO_SUCH_CALL = (-32600, -32601, -32602)
_FAULT = -32603
# What differs between two equal requests: ids, hashes, secrets and times.
_CHANCE = re.compile(r'nonce[-=]"?[\w-]+|[\w-]{32,}|\d+:\d\d(:\d\d(\.\d+)?)?|\d+.minutes?')


@dataclass(frozen=True)
class Reply:
    """`arrived`: the request fitted its route or method, even if it was then refused."""

    text: str
    arrived: bool
    failed: bool

    @property
    def steady_text(self):
        return _CHANCE.sub(lambda found: found[0] if MARKER in found[0].lower() else "…", self.text)


class Walker:
    def __init__(self, user):
        self.name = user.username if user else "a visitor"
        self._cookies = client_of(user).cookies
        self._token = {"Authorization": f"Bearer {create_token(gate(user), user)}"} if user else {}

    def visit(self, visit):
        """Whatever the visit writes is taken back. Jobs are done while the site waits for them."""
        with transaction.atomic(), mock.patch("packages_app.jobs.waits.sleep", work):
            mail.outbox = []
            outcome = self._call(visit) if visit.method == "RPC" else self._request(visit)
            transaction.set_rollback(True)
        return outcome

    def _call(self, visit):
        call = {"jsonrpc": "2.0", "id": 1, "method": visit.target, "params": visit.fields}
        reply = Client().post("/rpc", call, "application/json", headers=self._token).json()
        code = reply.get("error", {}).get("code")
        return Reply(json.dumps(reply, ensure_ascii=False, indent=1), code not in _NO_SUCH_CALL, code == _FAULT)

    def _request(self, visit):
        client = Client(headers=visit.headers)
        if visit.method == "JSON":
            response = client.post(visit.target, visit.fields, "application/json", headers=self._token | visit.headers)
        else:
            client.cookies.load({name: cookie.value for name, cookie in self._cookies.items()})
            fields = {name: _as_field(value) for name, value in visit.fields.items()}
            response = getattr(client, visit.method.lower())(visit.target, fields)
        arrived, texts = response.status_code not in (404, 405), [_text_of(response)]
        while response.get("Location", "").startswith("/") and len(texts) < 10:
            work()
            response = client.get(response["Location"])
            texts.append(_text_of(response))
        texts += [f"{message.subject}\n{message.body}" for message in mail.outbox]
        return Reply("\n".join(texts), arrived, response.status_code >= 500)


def work(_seconds=0):
    while job := Job.objects.filter(state=Job.State.QUEUED).order_by("created").first():
        worker.run_job(str(job.pk))


def _as_field(value):
    return SimpleUploadedFile(*value) if isinstance(value, tuple) else value


def _text_of(response):
    headers = (f"{name}: {value}" for name, value in response.items() if name not in ("Content-Length", "Expires"))
    return "\n".join([str(response.status_code), *headers, _unpacked(response.getvalue())])


def _unpacked(content):
    if not content.startswith(b"PK\3\4"):
        return content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "\n".join(f"{name}\n{_unpacked(archive.read(name))}" for name in archive.namelist())
