"""What is a project's own: its address, its terms and its components."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO

_ENDING = re.compile(r"(?:-edit)?(?:\.(?:owl|obo|ofn|owx|omn|ttl|rdf|json))?[#/]*$")
_ID_PREFIX = re.compile(r"[A-Za-z][A-Za-z0-9_]*:?")


def address_of_project(ontology_iri: str | None) -> str:
    """`…/obo/cl` for `…/obo/cl.owl` and for `…/obo/cl/cl-edit.owl`."""
    if not ontology_iri:
        raise InputError("Release files are named after the ontology's IRI, and it has none. Give it one.")
    if ontology_iri.startswith(OBO):
        ontology_iri = OBO + ontology_iri.removeprefix(OBO).partition("/")[0]
    return _ENDING.sub("", ontology_iri, count=1)


def is_component(ontology_iri: str | None, address: str) -> bool:
    """By the ODK's layout, a project's files lie under its address, and extracts of others under `imports`."""
    iri = ontology_iri or ""
    return iri.startswith(f"{address}/") and not iri.startswith((f"{address}/imports/", f"{address}/mirror/"))


def file_name(text: str) -> str:
    """The end of an IRI, safe as a part of a path."""
    return re.sub(r"[^\w.-]", "_", re.split(r"[#/:]", text)[-1]).strip(".")[:100] or "_"


@dataclass(frozen=True)
class ReleaseProject:
    """`address` is what its release files' IRIs start with, and `namespaces` what those of its terms do."""

    address: str
    namespaces: tuple[str, ...]
    # What its files are called, if not as the address ends.
    id: str = ""

    @classmethod
    def of(cls, ontology_iri: str | None, terms: Iterable[str], prefixes: Sequence[str] = ()) -> "ReleaseProject":
        """`prefixes` are ID prefixes, as `CL`, or the starts of IRIs. Without any, the ontology's IRI tells."""
        address, terms = address_of_project(ontology_iri), list(terms)
        namespaces = [f"{OBO}{each.rstrip(':_')}_" if _ID_PREFIX.fullmatch(each) else each for each in prefixes]
        for given, namespace in zip(prefixes, namespaces, strict=True):
            if not namespace or not any(term.startswith(namespace) for term in terms):
                raise InputError(f"No term of the project has the prefix '{given}'.")
        if not prefixes:
            # The ontology `fbbt` has the IDs `FBbt:…`.
            start = f"{address}_".lower()
            namespaces = sorted({term[: len(start)] for term in terms if term.lower().startswith(start)})
            namespaces += [] if address.startswith(OBO) else [f"{(ontology_iri or '').rstrip('#')}#"]
        project = cls(address, (*namespaces, f"{address}#", f"{address}/"))
        if not any(map(project.owns, terms)):
            raise InputError(
                f"No term's IRI starts with <{address}>. Say which ID prefix the project's own terms have."
            )
        return project

    @classmethod
    def configured(cls, id: str, address: str, namespaces: Sequence[str], terms: Iterable[str]) -> "ReleaseProject":
        """By an ODK configuration, whose namespaces may have no term yet."""
        usual = cls.of(f"{address.rpartition('/')[0]}/{id}.owl", terms).namespaces if not namespaces else ()
        return cls(address, (*namespaces, *usual, f"{address}#", f"{address}/"), id)

    @property
    def name(self) -> str:
        return file_name(self.id or self.address)

    def owns(self, iri: str) -> bool:
        return iri.startswith(self.namespaces)
