"""What ICU knows of a language tag. A file's tag may be anything, so only `read_language` refuses one."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import icu

from packages_app.errors import Invalid
from reasoner.syntax.names import closest

LANGUAGE = re.compile("[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")
_ENGLISH = icu.Locale.getEnglish()
_LONGEST = 80
_REMEMBERED = 512


def _locale(tag: str) -> Any:
    try:
        return icu.Locale.forLanguageTag(tag)
    except icu.ICUError:
        return icu.Locale(tag.partition("-")[0])


@lru_cache(_REMEMBERED)
def _writing(tag: str) -> tuple[str, str]:
    """The language and its script, by which zh-TW is zh-Hant. A text without a tag counts as English."""
    locale = _locale(tag or "en")
    if not locale.getLanguage():
        return tag, ""
    # Older ICUs would take iw, the former code of Hebrew, for another language.
    locale.canonicalize()
    locale.addLikelySubtags()
    return locale.getLanguage(), locale.getScript()


def covers(broad: str, tag: str) -> bool:
    """As de covers de-CH. Tags are in lower case."""
    return f"{tag}-".startswith(f"{broad or 'en'}-")


def serves(tag: str, wanted: str) -> bool:
    """Whether a text with the tag is in the language that a reader wants."""
    return covers(tag, wanted) or _writing(tag) == _writing(wanted)


@lru_cache(_REMEMBERED)
def direction(tag: str) -> str:
    """For HTML's `dir`."""
    codes = icu.Script.getCode(script) if tag and (script := _writing(tag)[1]) else ()
    if not codes:
        return "auto"
    return "rtl" if icu.Script(codes[0]).isRightToLeft() else "ltr"


@lru_cache(32)
def collation(tag: str) -> Callable[[str], bytes]:
    """The key by which the language sorts."""
    key: Callable[[str], bytes] = icu.Collator.createInstance(icu.Locale(_locale(tag).getBaseName())).getSortKey
    return key


@lru_cache(32)
def _alphabet(tag: str) -> Any:
    return icu.AlphabeticIndex(icu.Locale(_locale(tag).getBaseName())).addLabels(_ENGLISH).buildImmutableIndex()


def initial(text: str, tag: str) -> str:
    """The letter under which the language's dictionaries have the text, in lower case; "" if it has none for it."""
    letter, kind = _alphabet(tag).getBucket(_alphabet(tag).getBucketIndex(text))
    return str(letter).lower() if kind == icu.UAlphabeticIndexLabelType.NORMAL else ""


@lru_cache(_REMEMBERED)
def name_of(tag: str) -> str:
    """In English; the tag itself if it has no name."""
    locale = _locale(tag)
    return str(locale.getDisplayName(_ENGLISH)) if locale.getLanguage() else tag


@lru_cache(_REMEMBERED)
def own_name_of(tag: str) -> str:
    locale = _locale(tag)
    is_known = locale.getDisplayLanguage(locale) != locale.getLanguage()
    return str(locale.getDisplayName(locale)) if is_known else name_of(tag)


@cache
def offered() -> list[tuple[str, str]]:
    """The tags that a picker lists, each with the words by which it is found. Any other may be typed."""
    tags = [tag for tag in icu.Locale.getISOLanguages() if len(tag) == 2 and name_of(tag) != tag]
    tags += ["de-CH", "en-GB", "en-US", "fil", "pt-BR", "zh-Hans", "zh-Hant"]
    return [
        (tag, " · ".join(dict.fromkeys([name_of(tag), own_name_of(tag), tag]))) for tag in sorted(tags, key=name_of)
    ]


@cache
def _by_name() -> dict[str, str]:
    regional = (each.toLanguageTag() for each in icu.Locale.getAvailableLocales().values())
    tags = sorted({*icu.Locale.getISOLanguages(), *regional}, key=lambda tag: (-len(tag), tag))
    # Of two tags with one name the shorter wins, and an English name wins over another language's own.
    return {name(tag).casefold(): tag for name in (own_name_of, name_of) for tag in tags if name(tag) != tag}


def read_language(typed: str) -> str:
    """The tag, in lower case, for a language's tag, its English name or its own. Nothing typed is no tag."""
    # Slow to import, and most processes never need it.
    import langcodes

    if not (text := " ".join(typed.split())):
        return ""
    tag, named = text.removeprefix("@").replace("_", "-").lower(), _by_name().get(text.casefold())
    is_tag = len(tag) <= _LONGEST and bool(LANGUAGE.fullmatch(tag)) and langcodes.tag_is_valid(tag)
    # "Ga" is a language of Ghana, and "ga" is Irish.
    if named and not (is_tag and text.islower()):
        return named.lower()
    if is_tag:
        first, dash, rest = tag.partition("-")
        # A tag must use the two-letter code where there is one: de, and not deu or ger.
        short = langcodes.standardize_tag(first) if len(first) == 3 else first
        return (short if len(short) == 2 else first) + dash + rest
    near = [f"{name_of(tag)} ({tag})" for tag in dict.fromkeys(map(_by_name().__getitem__, closest(text, _by_name())))]
    advice = (
        f"Did you mean {' or '.join(near[:2])}?" if near else "Write a name such as German, or a tag such as pt-BR."
    )
    raise Invalid(f"'{text[:_LONGEST]}' is not a language. {advice}")
