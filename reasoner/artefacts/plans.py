"""Which release files a project publishes, in the words of the ODK's configuration."""

from collections.abc import Sequence

from reasoner.artefacts.building import Artefact
from reasoner.syntax import Format

_FORMATS = {"owl": Format.RDF_XML, "obo": Format.OBO, "json": Format.OBO_GRAPHS, "ttl": Format.TURTLE}


def artefacts_named(names: Sequence[str]) -> list[Artefact]:
    return [Artefact(name) for name in dict.fromkeys(names) if name in list(Artefact)]


def formats_named(names: Sequence[str]) -> list[Format]:
    return [_FORMATS[name] for name in names if name in _FORMATS]


def unsupported(artefacts: Sequence[str], formats: Sequence[str]) -> list[str]:
    """A sentence for each of them that isn't made."""
    return [
        *(f"The release file “{name}” isn't made." for name in dict.fromkeys(artefacts) if name not in list(Artefact)),
        *(f"No release file is made in the format “{name}”." for name in formats if name not in _FORMATS),
    ]
