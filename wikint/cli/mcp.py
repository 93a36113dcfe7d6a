"""Offers a running site's MCP tools on standard input and output. The token is read from WIKINT_TOKEN."""

import base64
import json
import os
import sys
import threading
from argparse import ArgumentParser, Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from reasoner.errors import InputError
from wikint.client import Client

_NO_REPLY = -32603


def configure(parser: ArgumentParser) -> None:
    default = os.environ.get("WIKINT_URL") or "http://127.0.0.1:8000"
    parser.add_argument("--url", default=default, help="the site (default: WIKINT_URL, or http://127.0.0.1:8000)")


def run(arguments: Namespace) -> int:
    if not arguments.url.startswith(("http://", "https://")):
        raise InputError("The site's address starts with http:// or https://.")
    client, writing = Client(arguments.url, os.environ.get("WIKINT_TOKEN", "").strip()), threading.Lock()

    def relay(message: bytes) -> None:
        try:
            reply = client.post("/mcp", message, _mirrored(message))
        except OSError as error:
            reply = _unanswered(
                message, f"The site at {client.url} can't be reached ({error}). Is `wikint serve` running?"
            )
        if reply:
            with writing:
                sys.stdout.buffer.write(reply + b"\n")
                sys.stdout.buffer.flush()

    # A ping mustn't wait behind a question.
    with ThreadPoolExecutor(4) as pool:
        for line in filter(bytes.strip, sys.stdin.buffer):
            pool.submit(relay, line)
    return 0


def _mirrored(message: bytes) -> dict[str, str]:
    """Since revision 2026-07-28, a request over HTTP repeats parts of its body as headers."""
    try:
        call = json.loads(message)
        parts = {
            "MCP-Protocol-Version": call["params"]["_meta"]["io.modelcontextprotocol/protocolVersion"],
            "Mcp-Method": call["method"],
        }
        if "name" in call["params"]:
            parts["Mcp-Name"] = f"=?base64?{base64.b64encode(call['params']['name'].encode()).decode()}?="
        return {name: text for name, text in parts.items() if text.isascii() and text.isprintable()}
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return {}


def _unanswered(message: bytes, text: str) -> bytes:
    print(text, file=sys.stderr)
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        error = {"code": _NO_REPLY, "message": text}
        return json.dumps({"jsonrpc": "2.0", "id": json.loads(message)["id"], "error": error}).encode()
    return b""
