"""How a page tells of a text's language."""

from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from packages_app.content.languages.tags import direction, name_of
from packages_app.content.languages.texts import LocalText


def attributes(local: LocalText) -> SafeString:
    found = attribute_values(local)
    return format_html_join("", ' {}="{}"', found.items()) if found else SafeString()


def attribute_values(local: LocalText) -> dict[str, str]:
    """`lang` and `dir` where they differ from the page's, and the mark that the style sheet puts after a fall-back."""
    found = {}
    if local.language not in ("", "en"):
        found = {"lang": local.language, "dir": direction(local.language)}
    elif not local.language and not local.text.isascii():
        found = {"dir": "auto"}
    if local.instead_of:
        found["data-fallback"] = local.language or "*"
    return found


def fallback_words(local: LocalText, noun: str) -> str:
    if not local.instead_of:
        return ""
    shown = f"is in {name_of(local.language)}" if local.language else "names no language"
    return f"No {noun} in {name_of(local.instead_of.partition('-')[0])}; this one {shown}"
