"""The text after a tag: its values, its list of cross-references and its qualifiers."""

import re
from collections.abc import Callable
from typing import NamedTuple

from reasoner.places import excerpt
from reasoner.regex import regex
from reasoner.syntax.obo.vocabulary import CHARACTERISTICS, SCOPES

Qualifiers = tuple[tuple[str, str], ...]
Note = Callable[[str], None]


class MalformedLine(Exception):
    """What is wrong with the line being read. The reader adds the place."""


class Clause(NamedTuple):
    """`values` are unescaped. `quoted` tells whether a property's value stood in quotes."""

    tag: str
    values: tuple[str, ...]
    qualifiers: Qualifiers = ()
    xrefs: tuple[str, ...] = ()
    quoted: bool = False


def _until(stops: str) -> str:
    return rf"[^\\{stops}]*+(?>(?:\\.?[^\\{stops}]*+)*)"


_IN_QUOTES = _until('"')
_WORD = regex(rf"[ \t]*({_until(r' !{' + chr(9))})[ \t]*")
_TEXT = regex(_until("!{"))
_QUOTED = regex(rf'[ \t]*"({_IN_QUOTES})"[ \t]*')
# A comma parts two cross-references only when a space follows it.
_XREF = regex(rf'[ \t]*((?>(?:[^\\",\]!{{]++|,(?! )|\\.?)*))(?:"({_IN_QUOTES})")?[ \t]*')
_QUALIFIER = regex(rf'[ \t]*({_until("={}")})=[ \t]*(?:"({_IN_QUOTES})"|({_until(" ,}")}))[ \t]*,?')
_SYNONYM_WORDS = regex(r"(?:([^\s\[!{]++)[ \t]*+)?(?:([^\s\[!{]++)[ \t]*+)?")
_AFTER_QUOTED = regex(r"(?:(?:EXACT|NARROW|BROAD|RELATED)\b[^\"]*+$|[\[{!]|$)")
_LAST_QUOTE = regex(r'"[ \t]*+(?=(?:[A-Z]++[ \t]*+(?:[\w:]++[ \t]*+)?)?(?:\[|$))')
_ESCAPE = regex(r"\\(.?)")
_ESCAPED = {"n": "\n", "t": "\t", "W": " "}
_TRUTH = {"true": "true", "false": "false", "yes": "true", "no": "false", "1": "true", "0": "false"}


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: _ESCAPED.get(match[1], match[1]), text) if "\\" in text else text


def _match(pattern: re.Pattern[str], text: str, position: int = 0) -> re.Match[str]:
    found = pattern.match(text, position)
    assert found, "these patterns also match nothing"
    return found


def _qualifiers(text: str, position: int) -> tuple[Qualifiers, int]:
    """The block that opens at `position`, and where it ends."""
    pairs = []
    position += 1
    while found := _QUALIFIER.match(text, position):
        pairs.append((unescape(found[1].strip()), unescape(found[3] if found[2] is None else found[2])))
        position = found.end()
    rest = text[position:].lstrip(" \t")
    if not rest.startswith("}"):
        raise MalformedLine('the qualifiers in braces can\'t be read. Write them as {name="value", name="value"}')
    return tuple(pairs), len(text) - len(rest) + 1


def _ending(text: str, position: int) -> Qualifiers:
    """The qualifiers at the end of a line, before any comment."""
    rest = text[position:].lstrip(" \t")
    qualifiers: Qualifiers = ()
    while rest.startswith("{"):
        more, end = _qualifiers(rest, 0)
        qualifiers, rest = qualifiers + more, rest[end:].lstrip(" \t")
    if rest.strip() and rest[0] != "!":
        raise MalformedLine(f"{excerpt(rest)} follows the value. If it is a comment, put ! before it")
    return qualifiers


def _words(text: str, most: int, position: int = 0) -> tuple[tuple[str, ...], int]:
    words: list[str] = []
    while len(words) < most and (found := _match(_WORD, text, position))[1]:
        words.append(unescape(found[1]))
        position = found.end()
    return tuple(words), position


def _quoted(text: str, note: Note) -> tuple[str, int]:
    """The quoted text that starts a line, and where it ends."""
    found = _QUOTED.match(text)
    if found and (_AFTER_QUOTED.match(text, found.end()) or '"' not in text[found.end() :].partition("[")[0]):
        return unescape(found[1]), found.end()
    start = int(text.startswith('"'))
    if start and (last := _LAST_QUOTE.search(text, found.end() if found else 1)):
        note("Quotation marks inside a quoted text were read as part of it")
        return unescape(text[1 : last.start()]), last.end()
    note("A text that lacks a quotation mark was read up to its list of cross-references")
    end = text.rfind("[") if "[" in text and text.rstrip().endswith("]") else len(text)
    return unescape(text[start:end].rstrip().removesuffix('"')), end


def _xref_list(text: str, position: int, note: Note) -> tuple[tuple[str, ...], Qualifiers]:
    """The list in brackets, if there is one, and the qualifiers after it."""
    if text.startswith("[]", position):
        return (), _ending(text, position + 2)
    if not text.startswith("[", position):
        return (), _ending(text, position)
    xrefs = []
    while True:
        found = _match(_XREF, text, position + 1)
        position = found.end()
        if name := unescape(found[1]).rstrip():
            xrefs.append(name)
        if found[2]:
            note("OWL has no place for the description of a cross-reference in a list, so it was left out")
        if text.startswith("{", position):
            note("OWL has no place for the qualifiers of a cross-reference in a list, so they were left out")
            position = len(text) - len(text[_qualifiers(text, position)[1] :].lstrip())
        if not text.startswith(",", position):
            break
    if text.startswith("]", position):
        return tuple(xrefs), _ending(text, position + 1)
    note("A list of cross-references lacks its closing bracket")
    return tuple(xrefs), _ending(text, position)


def free_text(tag: str, text: str, note: Note) -> Clause:
    end = _match(_TEXT, text).end()
    while True:
        try:
            return Clause(tag, (unescape(text[:end]).rstrip(),), _ending(text, end))
        except MalformedLine:
            note("Braces that hold no qualifiers were read as text")
            # Only the last opening brace can still start the qualifiers. Trying each would take quadratic time.
            last = text.rfind("{")
            end = last if last > end and text[last - 1] == " " else _match(_COMMENT, text, end).end()


_COMMENT = regex(_until("!"))


def _names(least: int, most: int) -> Callable[[str, str, Note], Clause]:
    def parse(tag: str, text: str, note: Note) -> Clause:
        words, end = _words(text, most)
        if len(words) < least:
            raise MalformedLine(f"{tag} needs {'an ID' if least == 1 else 'two IDs'}")
        return Clause(tag, words, _ending(text, end))

    return parse


def _truth(tag: str, text: str, note: Note) -> Clause:
    words, end = _words(text, 1)
    value = _TRUTH.get(words[0].lower()) if words else None
    if value is None:
        raise MalformedLine(f"{tag} must be true or false, not {excerpt(text)}")
    if value != words[0]:
        note(f"{excerpt(words[0])} was read as {value}")
    return Clause(tag, (value,), _ending(text, end))


def _definition(tag: str, text: str, note: Note) -> Clause:
    value, end = _quoted(text, note)
    xrefs, qualifiers = _xref_list(text, end, note)
    return Clause(tag, (value,), qualifiers, xrefs)


def _synonym(tag: str, text: str, note: Note) -> Clause:
    """The values are the text, the scope and perhaps the type."""
    value, end = _quoted(text, note)
    found = _match(_SYNONYM_WORDS, text, end)
    words = [unescape(word) for word in found.groups() if word]
    if tag != "synonym" and not (words and words[0] in SCOPES):
        words.insert(0, tag.removesuffix("_synonym").upper())
    elif words and words[0] not in SCOPES and words[0].upper() in SCOPES:
        note("A synonym's scope in small letters was read as if in capitals")
        words[0] = words[0].upper()
    xrefs, qualifiers = _xref_list(text, found.end(), note)
    return Clause("synonym", (value, *(words or ["RELATED"])), qualifiers, xrefs)


def _xref(tag: str, text: str, note: Note) -> Clause:
    """The values are the name and perhaps a description."""
    found = _match(_XREF, text)
    name = unescape(found[1]).strip()
    try:
        return Clause(tag, (name,) if found[2] is None else (name, unescape(found[2])), _ending(text, found.end()))
    except MalformedLine:
        note("A cross-reference with unescaped punctuation was read as plain text")
        return free_text(tag, text, note)


def _quoted_or_word(text: str, position: int) -> tuple[tuple[str, ...], int, bool]:
    if found := _QUOTED.match(text, position):
        return (unescape(found[1]),), found.end(), True
    return *_words(text, 1, position), False


def _property_value(tag: str, text: str, note: Note) -> Clause:
    """The values are the property, its value and perhaps a datatype."""
    name, position, _ = _quoted_or_word(text, 0)
    value, end, quoted = _quoted_or_word(text, position)
    if not (name and value):
        raise MalformedLine(f"{tag} needs a property and a value")
    if quoted and '"' in text[end:].partition("{")[0].partition("!")[0] and (last := text.rfind('" xsd:')) >= end:
        note("Quotation marks inside a quoted text were read as part of it")
        value, end = (unescape(text[position + 1 : last]),), last + 1
    datatype, end = _words(text, 1, end)
    return Clause(tag, name + value + datatype, _ending(text, end), quoted=quoted)


def _described(tag: str, text: str, note: Note) -> Clause:
    """One or two IDs, a description in quotes and perhaps a scope."""
    quote = text.find('"')
    if quote < 0:
        clause = free_text(tag, text, note)
        values = tuple(clause.values[0].split(None, 2 if tag == "idspace" else 1))
    else:
        description, end = _quoted(text[quote:], note)
        scope, end = _words(text, 1, quote + end)
        values = (*map(unescape, text[:quote].split()), description, *scope)
        clause = Clause(tag, values, _ending(text, end))
    if len(values) < (2 if tag == "idspace" else 1) or quote == 0:
        raise MalformedLine(f"{tag} needs {'a prefix and an IRI' if tag == 'idspace' else 'an ID'}")
    return clause._replace(values=values)


TRUTH_TAGS = frozenset(
    [
        *CHARACTERISTICS,
        *("is_obsolete", "is_anonymous", "builtin", "is_cyclic", "is_anti_symmetric"),
        *("is_metadata_tag", "is_class_level"),
    ]
)
DEFINITION_TAGS = frozenset(["def", "expand_expression_to", "expand_assertion_to"])
_ONE_ID = (
    *("id", "is_a", "union_of", "equivalent_to", "disjoint_from", "instance_of"),
    *("domain", "range", "inverse_of", "transitive_over"),
)
TEXT_TAGS = frozenset(
    [
        *("name", "comment", "namespace", "alt_id", "subset", "created_by", "creation_date"),
        *("replaced_by", "consider", "disjoint_over"),
    ]
)

STANZA_TAGS: dict[str, Callable[[str, str, Note], Clause]] = {
    **dict.fromkeys(TEXT_TAGS, free_text),
    **dict.fromkeys(TRUTH_TAGS, _truth),
    **dict.fromkeys(DEFINITION_TAGS, _definition),
    **dict.fromkeys(_ONE_ID, _names(1, 1)),
    **dict.fromkeys(["synonym", *(f"{scope.lower()}_synonym" for scope in SCOPES)], _synonym),
    **dict.fromkeys(["holds_over_chain", "equivalent_to_chain"], _names(2, 100)),
    "intersection_of": _names(1, 2),
    "relationship": _names(2, 2),
    "xref": _xref,
    "property_value": _property_value,
}
HEADER_TAGS: dict[str, Callable[[str, str, Note], Clause]] = {
    **dict.fromkeys(["subsetdef", "synonymtypedef", "idspace"], _described),
    "property_value": _property_value,
}
OLDER_TAGS = {
    "xref_analog": "xref",
    "xref_unk": "xref",
    "xref_unknown": "xref",
    "inverse_of_on_instance_level": "inverse_of",
    "instance_level_is_transitive": "is_transitive",
    "is_metadata": "is_metadata_tag",
    "use_term": "consider",
}


def parse_in_header(tag: str, text: str, note: Note) -> Clause:
    if tag in ("is_a", "relationship", "intersection_of"):
        raise MalformedLine(f"{tag} can't stand in the header. Is a heading such as [Term] missing?")
    return HEADER_TAGS.get(tag, free_text)(tag, text, note)


def parse_in_stanza(tag: str, text: str, note: Note) -> Clause:
    if tag not in STANZA_TAGS:
        if tag.lower() in STANZA_TAGS:
            note("A tag in capitals was read as if in small letters")
            tag = tag.lower()
        elif tag in OLDER_TAGS:
            tag = OLDER_TAGS[tag]
        else:
            note(f"OBO has no tag {excerpt(tag)}, so it was read as an annotation")
    return STANZA_TAGS.get(tag, free_text)(tag, text, note)
