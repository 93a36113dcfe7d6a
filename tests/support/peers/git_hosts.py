"""Hosts on loopback: sshd, Gitea, and git's own HTTP server beside a mock of GitHub's and GitLab's APIs."""

import base64
import getpass
import json
import os
import re
import ssl
import subprocess
import threading
import urllib.request
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.peers.programs import require, wait_until
from wikint.cluster import free_port

TOKEN = "s3cret-t0ken"
HOST = "git.test"
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def _running(command, log, ready, **options):
    with log.open("w") as out:
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=out, **options)
    try:
        wait_until(lambda: process.poll() is not None or ready in log.read_text(), f"{command[0]} to start", 120)
        assert process.poll() is None, log.read_text()
        yield
    finally:
        process.kill()
        process.wait()


@contextmanager
def sshd(folder, port, host_key="host"):
    """It lets in the keys in the folder's file `keys`."""
    program = require("/usr/sbin/sshd", "sshd")
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / host_key], check=True)
    options = {
        "ListenAddress": f"127.0.0.1:{port}",
        "HostKey": folder / host_key,
        "AuthorizedKeysFile": folder / "keys",
        "PidFile": "none",
        "StrictModes": "no",
        "PasswordAuthentication": "no",
        "KexAlgorithms": "curve25519-sha256",
    }
    command = [program, "-D", "-e", "-f", os.devnull, *(f"-o{name}={value}" for name, value in options.items())]
    with _running(command, folder / "sshd.log", "listening"):
        yield f"ssh://{getpass.getuser()}@127.0.0.1:{port}"


@contextmanager
def gitea(folder):
    """With the user `team`, whose token it has."""
    program = os.environ.get("WIKINT_GITEA") or pytest.skip("WIKINT_GITEA doesn't name the program")
    port, settings = free_port(), folder / "app.ini"
    settings.write_text(
        f"""I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
        [server]
        HTTP_ADDR = 127.0.0.1
        HTTP_PORT = {port}
        ROOT_URL = http://127.0.0.1:{port}/
        DISABLE_SSH = true
        OFFLINE_MODE = true
        [database]
        DB_TYPE = sqlite3
        [security]
        INSTALL_LOCK = true
        [oauth2]
        ENABLED = false
        [actions]
        ENABLED = false
        [webhook]
        ALLOWED_HOST_LIST = loopback
        [cron.update_checker]
        ENABLED = false
    """.replace("        ", "")
    )
    command, environment = [program, "--work-path", folder, "--config", settings], os.environ | {"HOME": str(folder)}
    with _running([*command, "web"], folder / "gitea.log", "Starting new Web server", env=environment):
        user = ["--username", "team", "--random-password", "--email", "team@example.org", "--access-token"]
        adding = [*command, "admin", "user", "create", *user, "--must-change-password=false"]
        made = subprocess.run(adding, env=environment, capture_output=True, text=True, check=True)
        token = re.search(r"\b[0-9a-f]{40}\b", made.stdout)[0]

        def call(method, path, **fields):
            headers = {"Authorization": f"token {token}", "Content-Type": "application/json"}
            body = json.dumps(fields).encode() if fields else None
            request = urllib.request.Request(f"http://127.0.0.1:{port}/api/v1{path}", body, headers, method=method)
            with _direct.open(request, timeout=60) as reply:
                return json.loads(reply.read() or "null")

        yield SimpleNamespace(port=port, token=token, call=call)


def _tls(file):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string(f"CN={HOST}")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(HOST)]), critical=False)
        .add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    file.write_bytes(certificate.public_bytes(pem) + private)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    return context


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        scheme, _, given = self.headers.get("Authorization", "").partition(" ")
        self.server.asked.append(f"{self.command} {address.path}")
        if self.server.answer:
            self._reply(*self.server.answer(self))
        elif (base64.b64decode(given).decode().partition(":")[2] if scheme == "Basic" else given) != TOKEN:
            self._reply(401, b"", {"WWW-Authenticate": 'Basic realm="git"'})
        elif address.path.startswith("/api/"):
            status, reply = self._api(address.path, dict(parse_qsl(address.query)), json.loads(body or "{}"))
            self._reply(status, json.dumps(reply).encode(), {})
        else:
            self._git(address, body)

    do_POST = do_PUT = do_PATCH = do_GET

    def log_message(self, *_):
        pass

    def _reply(self, status, content, headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def _git(self, address, body):
        environment = {
            "PATH": os.environ["PATH"],
            "GIT_PROJECT_ROOT": str(self.server.folder),
            "GIT_HTTP_EXPORT_ALL": "1",
            "REMOTE_USER": "wikint",
            "REQUEST_METHOD": self.command,
            "PATH_INFO": address.path.removeprefix("/team"),
            "QUERY_STRING": address.query,
            "CONTENT_TYPE": self.headers.get("Content-Type", ""),
            "HTTP_CONTENT_ENCODING": self.headers.get("Content-Encoding", ""),
        }
        said = subprocess.run(["git", "http-backend"], input=body, env=environment, capture_output=True).stdout
        head, _, content = said.partition(b"\r\n\r\n")
        headers = dict(line.split(": ", 1) for line in head.decode().splitlines())
        self._reply(int(headers.pop("Status", "200")[:3]), content, headers)

    def _api(self, path, query, fields):
        """Each host takes only its own paths, verbs and names."""
        found = re.fullmatch(
            r"/api/(?:v3/repos/team/hub/pulls|(v4)/projects/team%2Fhub/merge_requests)(?:/(\d+))?", path
        )
        if found is None:
            return 404, {"message": "Not Found"}
        pulls, is_gitlab = self.server.pulls, bool(found[1])
        head, base, text = ("source_branch", "target_branch", "description") if is_gitlab else ("head", "base", "body")
        shown = _as_gitlab if is_gitlab else _as_github
        if found[2]:
            pull = pulls[int(found[2]) - 1]
            assert self.command in ("GET", "PUT" if is_gitlab else "PATCH")
            pull.title, pull.text = fields.get("title", pull.title), fields.get(text, pull.text)
            if fields.get("state_event") == "close" if is_gitlab else fields.get("state") == "closed":
                pull.state = "closed"
            return 200, shown(pull, self.server.folder)
        if self.command == "GET":
            assert (query[base], query["state"]) == ("main", "all")
            named = [pull for pull in pulls if query[head] == "team:" * (not is_gitlab) + pull.branch]
            return 200, [shown(pull, self.server.folder) for pull in named]
        assert (self.command, fields[base]) == ("POST", "main")
        facts = {"branch": fields[head], "title": fields["title"], "text": fields[text], "state": "open"}
        pulls.append(SimpleNamespace(number=len(pulls) + 1, tip=None, merged_as=None, **facts))
        return 201, shown(pulls[-1], self.server.folder)


def _tip(pull, folder):
    return pull.tip or (folder / "hub.git/refs/heads" / pull.branch).read_text().strip()


def _as_github(pull, folder):
    return {
        "number": pull.number,
        "html_url": f"https://{HOST}/team/hub/pull/{pull.number}",
        "state": "open" if pull.state == "open" else "closed",
        "head": {"sha": _tip(pull, folder)},
        "merged_at": "2030-01-01T00:00:00Z" if pull.state == "merged" else None,
        "merge_commit_sha": pull.merged_as or "f" * 40,
    }


def _as_gitlab(pull, folder):
    return {
        "id": 1000 + pull.number,
        "iid": pull.number,
        "web_url": f"https://{HOST}/team/hub/-/merge_requests/{pull.number}",
        "state": "opened" if pull.state == "open" else pull.state,
        "sha": _tip(pull, folder),
        "merge_commit_sha": pull.merged_as,
        "squash_commit_sha": None,
    }


@contextmanager
def https_host(folder):
    """Serves the folder's `hub.git` at `address`, to the holder of TOKEN. `answer` can take over every reply."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.folder, server.certificate = folder, folder / "host.pem"
        server.socket = _tls(server.certificate).wrap_socket(server.socket, server_side=True)
        server.asked, server.pulls, server.answer = [], [], None
        server.address = f"https://{HOST}:{server.server_port}/team/hub.git"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
