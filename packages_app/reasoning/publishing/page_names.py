"""The names of terms' files, which any disk and any web host can hold."""

import re
from collections import Counter
from collections.abc import Collection
from hashlib import blake2b

from reasoner.syntax.names import local_name

_LONGEST = 80
# Windows keeps these for devices, and a host takes `index` for the folder itself.
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\d|index|", re.IGNORECASE)


def page_names(iris: Collection[str]) -> dict[str, str]:
    """The end of each IRI, with a digest of all of it where that is altered or, but for its case, another's too."""
    stems = {iri: re.sub(r"[^A-Za-z0-9_-]+", "-", local_name(iri)).strip("_-")[:_LONGEST] for iri in iris}
    uses = Counter(stem.lower() for stem in stems.values())

    def name(iri: str, stem: str) -> str:
        if stem == local_name(iri) and uses[stem.lower()] == 1 and not _RESERVED.fullmatch(stem):
            return stem
        digest = blake2b(iri.encode(errors="replace"), digest_size=8).hexdigest()
        return f"term-{stem}.{digest}" if _RESERVED.fullmatch(stem) else f"{stem}.{digest}"

    return {iri: f"{name(iri, stem)}.html" for iri, stem in stems.items()}
