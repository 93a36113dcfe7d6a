"""A passkey in software, for Django's client. Its key is always the same, so a kept site needn't keep it."""

import json
import re
from hashlib import sha256

from allauth.account.utils import user_pk_to_url_str
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from fido2.cose import ES256
from fido2.utils import websafe_encode
from fido2.webauthn import AttestationObject, AttestedCredentialData, AuthenticatorData, CollectedClientData

KEY, ID, HOST = ec.derive_private_key(2024, ec.SECP256R1()), b"only for tests", "testserver"
VERIFIED = AuthenticatorData.FLAG.UP | AuthenticatorData.FLAG.UV


def add(browser):
    path = "/account/security/passkeys/new"
    options = json.loads(re.search(r'id="passkey-options"[^>]*>([^<]+)', browser.get(path).text)[1])
    key = AttestedCredentialData.create(bytes(16), ID, ES256.from_cryptography_key(KEY.public_key()))
    made = AuthenticatorData.create(sha256(HOST.encode()).digest(), VERIFIED | AuthenticatorData.FLAG.AT, 0, key)
    sent = _credential(
        clientDataJSON=_client_data("webauthn.create", options["creation_options"]),
        attestationObject=AttestationObject.create("none", made, {}),
    )
    assert browser.post(path, {"credential": sent, "passwordless": "on"}).status_code == 302


def log_in(browser, user):
    options = browser.get("/login/passkey", headers={"X-Requested-With": "XMLHttpRequest"}).json()["request_options"]
    data = AuthenticatorData.create(sha256(HOST.encode()).digest(), VERIFIED, 1)
    client = _client_data("webauthn.get", options)
    sent = _credential(
        clientDataJSON=client,
        authenticatorData=data,
        signature=KEY.sign(data + client.hash, ec.ECDSA(hashes.SHA256())),
        userHandle=user_pk_to_url_str(user).encode(),
    )
    browser.post("/login/passkey", {"credential": sent})


def _client_data(deed, options):
    return CollectedClientData.create(deed, options["publicKey"]["challenge"], f"https://{HOST}")


def _credential(**response):
    response = {name: websafe_encode(value) for name, value in response.items()}
    named = dict.fromkeys(("id", "rawId"), websafe_encode(ID))
    return json.dumps({"type": "public-key", "response": response, "clientExtensionResults": {}, **named})
