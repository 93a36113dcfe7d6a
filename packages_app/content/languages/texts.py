"""Of a term's texts in several languages, the one that a reader gets."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import msgspec

from packages_app.content.languages.tags import covers, serves
from packages_app.content.summary import MAX_LABEL, Summary, storable
from reasoner import owl

_decoder = msgspec.json.Decoder(dict[str, str])


class LocalText(NamedTuple):
    """`instead_of` is the reader's first language, if the text isn't in it."""

    text: str
    language: str = ""
    instead_of: str = ""


@lru_cache(2048)
def best_tag(present: tuple[str, ...], wanted: tuple[str, ...]) -> str | None:
    """For de-CH: de-CH, then de, then any other German, and only then the next language that is wanted."""
    for each in wanted:
        if fitting := [tag for tag in present if serves(tag, each)]:
            return min(fitting, key=lambda tag: (0, -len(tag), tag) if covers(tag, each) else (1, len(tag), tag))
    return None


def local_text(texts: Mapping[str, str], wanted: tuple[str, ...]) -> LocalText:
    """`texts` are by language, with the one first that a reader of none of them gets."""
    tag = best_tag(tuple(texts), wanted)
    return marked(*next((text, each) for each, text in texts.items() if tag in (None, each)), wanted)


def marked(text: str, language: str, wanted: tuple[str, ...]) -> LocalText:
    return LocalText(text, language, "" if not wanted or serves(language, wanted[0]) else wanted[0])


def by_language(texts: Iterable[owl.Literal]) -> dict[str, str]:
    """The first in each."""
    found: dict[str, str] = {}
    for text in texts:
        found.setdefault(text.language, text.lexical)
    return found


def local_definition(summaries: Sequence[Summary], wanted: tuple[str, ...]) -> LocalText:
    """Of a term's pages, its home's first. A comment in the reader's language doesn't displace a definition."""
    usual = next((summary.prose_texts[0] for summary in summaries if summary.prose_texts), None)
    if usual is None:
        return LocalText("")
    texts = [text for summary in summaries for text in summary.definition_texts]
    texts = texts or [text for summary in summaries for text in summary.prose_texts]
    return local_text(by_language([usual, *texts]), wanted)


def packed(summary: Summary) -> str | None:
    """A page's labels for the index, by language. The first has a column of its own, and without tags that is all."""
    labels = {tag: storable(text[:MAX_LABEL]) for tag, text in by_language(summary.label_texts).items()}
    return msgspec.json.encode(labels | {next(iter(labels)): ""}).decode() if any(labels) else None


def unpacked(label: str, labels: str | None) -> dict[str, str]:
    if labels is None:
        return {"": label} if label else {}
    return {tag: text or label for tag, text in _decoder.decode(labels).items()}
