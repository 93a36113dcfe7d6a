"""The requests that a site posts to `/paired`, and their replies. Packages are named by their ids on their own site."""

from typing import Annotated
from uuid import UUID

import msgspec

from reasoner.distributed import messages as sealed

Number = Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)]
Key = Annotated[int, msgspec.Meta(ge=-(2**63), le=2**63 - 1)]
Secret = Annotated[str, msgspec.Meta(pattern=r"\A[\w-]{20,200}\Z")]
# The subject of a page, and lines of it in their stored form.
Lines = tuple[str, list[str]]


class Request(msgspec.Struct, tag_field="type", tag=str.lower):
    pass


class Refused(msgspec.Struct):
    reason: str
    message: str


class Pair(Request):
    """Sent with an invitation, which it uses up. `secret` is for calls back to `url`."""

    identity: UUID
    url: str
    secret: Secret


class Paired(msgspec.Struct):
    identity: UUID
    secret: Secret


class Catalogue(Request):
    pass


class Offer(msgspec.Struct):
    number: Number
    name: str
    iri: str
    public: bool
    sealed: bool


class States(Request):
    numbers: list[Number]


class State(msgspec.Struct):
    """The digest changes when the package is sealed or opened, a term is hidden or uncovered, or an import shared."""

    offer: Offer
    at: Number
    hiding_digest: str = msgspec.field(name="sight")


class Outline(Request):
    number: Number


class OfferedImport(msgspec.Struct):
    """`site` is None where the importer's site doesn't share the package that is meant."""

    iri: str
    site: UUID | None = None
    number: Number = 0


class Outlined(msgspec.Struct):
    """`borrowed` are the keys of the terms that the package uses and has no page for."""

    imports: list[OfferedImport]
    borrowed: list[Key]


class Pages(Request):
    """The pages that changed after `since` and up to `at`, a batch at a time. Logical axioms only if `logic`."""

    number: Number
    since: Number
    at: Number
    logic: bool
    after: Number = 0


class Batch(msgspec.Struct):
    """A deleted page has no lines. `after` is for the next request, and None at the end."""

    pages: list[Lines]
    after: Number | None


class Module(Request):
    """The ⊥-module of the terms with these keys, and of the axioms with the IRIs `ranked`."""

    number: Number
    at: Number
    keys: list[Key]
    ranked: list[str]


class Extracted(msgspec.Struct):
    pages: list[Lines]


class Consult(Request):
    """For the owner of a sealed package."""

    number: Number
    at: Number
    message: sealed.Request
    seconds: Annotated[float, msgspec.Meta(ge=0)]


class Consulted(msgspec.Struct):
    message: sealed.Reply
