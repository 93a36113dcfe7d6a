"""Tags that show terms and axioms, with every name a link.

Links stay in the package that is being read, since what follows about a term depends on where one asks from. The
context's `red` holds the IRIs of the classes that can have no member there. With `clipped`, long lines are cut short.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from html import escape

from django.template import Context, Library
from django.utils.html import conditional_escape, format_html, format_html_join
from django.utils.safestring import SafeString

from packages_app.content.languages.texts import LocalText
from packages_app.content.lines import Line
from packages_app.content.long_axioms import abridged
from packages_app.content.patterns.lines import PatternText, line_in_words
from packages_app.content.relation_names import RELATION_NAMES
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.reading.history.history import PageDiff
from packages_app.reading.mappings.prefixes import address_of_xref
from packages_app.reading.mappings.sets import mapping_sets
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import PageView
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.sources import SOURCE_PROPERTIES
from packages_app.reading.terms.terms import Term
from packages_app.reading.terms.wording import KIND_NAMES as KIND_NAMES
from packages_app.reading.terms.wording import kind_names as kind_names
from packages_app.reading.terms.wording import shown_name as shown_name
from packages_app.web.common.addresses import address, axiom_address, is_web_address, term_address
from packages_app.web.common.statements import line_pieces
from packages_app.web.languages.markup import attributes, fallback_words
from packages_app.web.tags.navigation import outside_link
from reasoner.owl import IRI, Annotation, AnnotationValue, Literal, Triple, Value, without_annotations
from reasoner.owl.vocabulary import OBO, is_built_in
from reasoner.syntax.functional.stored import escape_iri
from reasoner.syntax.manchester import Piece, render_text
from reasoner.syntax.manchester.tokens import needs_quotes
from reasoner.syntax.rdf import is_spelling

register = Library()
register.filter(kind_names)
register.filter(shown_name)

KINDS = {name: kind for kind, name in KIND_NAMES.items()}
CLIPPED_CHARACTERS = 1000
_ABSENT = "an axiom that isn’t here now"
# For IDs that files often use without a label.
_USUAL_NAMES = RELATION_NAMES | {OBO + "IAO_0000115": "definition"}


@register.filter
def worth_showing(lines: Iterable[Line], diff: PageDiff | None = None) -> list[Line]:
    """Leaves out the triples that only record how a file spelled an axiom, or join up the parts of a shape."""
    joints = {line for line, phrase in diff.phrases.items() if not phrase} if diff else set()
    return [line for line in lines if line not in joints and not (isinstance(line, Triple) and is_spelling(line))]


@register.simple_tag
def plainly(line: Line, names: WikiNames, bare: bool = False) -> str:
    """A line with its annotations as text, for a feed. With `bare`, without them."""
    notes = () if bare else getattr(line, "annotations", ())
    annotations = "; ".join(render_text(annotation, names) for annotation in notes)
    return "".join(piece.text for piece in line_pieces(line, names)) + (annotations and f" ({annotations})")


@register.filter
def at(mapping: dict[str, object] | None, iri: str) -> object:
    return mapping.get(iri) if mapping else None


@register.filter
def bracketed(iri: str) -> str:
    return f"<{escape_iri(iri)}>"


@register.simple_tag(takes_context=True, name="term")
def term_link(context: Context, term: Term, text: str = "") -> SafeString:
    local = LocalText(text) if text and text.strip("'") != term.shown else term.local
    text = text or shown_name(term)
    within: Package | None = context.get("package") or term.package
    if term.iri == PACKAGE_PAGE and within:
        return format_html('<a href="{}">About {}</a>', address("package", within), within.name)
    if term.package is None and (within is None or is_built_in(term.iri)):
        return format_html('<span title="{}">{}</span>', term.iri, text)
    classes, title = "term", term.compact_id or term.iri
    if term.iri in (context.get("red") or ()):
        classes, title = f"{classes} unsatisfiable", f"{title} can have no member"
    if term.deprecated:
        classes, title = f"{classes} obsolete", f"{title} (deprecated)"
    if local.instead_of:
        title = f"{title}. {fallback_words(local, 'label')}"
    target = term_address(within, term.iri)
    # A page has hundreds, and `format_html` would take most of their time.
    return SafeString(
        f'<a class="{classes}" href="{escape(target)}" title="{escape(title)}"{attributes(local)}>{escape(text)}</a>'
    )


@register.simple_tag(takes_context=True)
def term_if_saved(context: Context, term: Term) -> str:
    """The editor locks a new term before it has a page to link to."""
    return term_link(context, term) if term.package or term.iri == PACKAGE_PAGE else term.shown


@register.simple_tag(takes_context=True)
def pieces(context: Context, parts: Sequence[Piece], names: WikiNames) -> SafeString:
    def show(piece: Piece) -> str:
        if piece.iri is not None:
            term = names.term(piece.iri)
            if term.package is None and not term.kinds and piece.text.startswith("<"):
                return conditional_escape(outside_link(piece.iri))
            # A name that stands alone needs no quotes.
            if len(parts) == 1:
                return term_link(context, term)
            name = term.shown if term.labelled else _USUAL_NAMES.get(term.iri, term.shown)
            quoted = f"'{name}'" if needs_quotes(name) else name
            return term_link(context, term, piece.text if name == term.label else quoted)
        return f'<span class="{piece.role}">{escape(piece.text)}</span>' if piece.role else escape(piece.text)

    shown = _clipped_pieces(parts) if context.get("clipped") else parts
    return SafeString(f'<span class="formal">{"".join(map(show, shown))}</span>')


def _clipped_pieces(parts: Iterable[Piece]) -> Iterator[Piece]:
    room = CLIPPED_CHARACTERS
    for piece in parts:
        if len(piece.text) > room:
            yield Piece(f"{piece.text[:room]}…", None, piece.role)
            return
        room -= len(piece.text)
        yield piece


def _clipped(context: Context, text: str) -> str:
    return f"{text[:CLIPPED_CHARACTERS]}…" if len(text) > CLIPPED_CHARACTERS and context.get("clipped") else text


@register.simple_tag(takes_context=True)
def formal(context: Context, line: Value, names: WikiNames) -> SafeString:
    """An axiom, or any other line of a page, in Manchester syntax."""
    return pieces(context, line_pieces(line, names), names)


@register.simple_tag(takes_context=True)
def formal_on(context: Context, stated: Stated, page: PageView) -> SafeString:
    """As `formal`, but with only the start of a long list of terms."""
    line, left_out = abridged(stated.line, page.term.iri)
    shown = formal(context, line, page.names)
    return shown + rest_of(stated, left_out) if left_out else shown


@register.simple_tag
def rest_of(stated: Stated, left_out: int) -> SafeString:
    return format_html(' <a href="{}">and {} more</a>', axiom_address(stated.id), f"{left_out:,}")


@register.simple_tag(takes_context=True)
def provenance(context: Context, stated: Stated, names: WikiNames, here: Package | None = None) -> SafeString:
    """What follows an axiom: where it is said, if not here, the link to it, and its sources."""
    found, package = [], stated.package
    if package != (here or context.get("package")):
        target = term_address(package, stated.page) + ("&stay=1" if stated.page and package.parent_id else "")
        found.append(f'<a class="badge" href="{escape(target)}">said in {escape(package.name)}</a>')
    if id := stated.id:
        words = "This axiom’s own page"
        found.append(f'<a class="permalink" href="{axiom_address(id)}" title="{words}" aria-label="{words}">§</a>')
    return SafeString(" ".join([*found, sources(context, stated.line, names)]))


@register.simple_tag(takes_context=True)
def diff_line(context: Context, line: Line, diff: PageDiff) -> SafeString:
    """As `formal`, but a ranking is shown by its axioms, a shape in words, and a pattern by what differs."""
    if phrase := diff.phrases.get(line):
        return format_html('<span class="prose">{}</span>', _clipped(context, phrase))
    if pair := diff.pair_ranked_by(line):
        stronger, weaker = (
            format_html("“{}”", formal(context, without_annotations(axiom), diff.names)) if axiom else _ABSENT
            for axiom in pair
        )
        return format_html("{} is stronger than {}", stronger, weaker)
    if isinstance(line, PatternText):
        others = [each for each in (*diff.added, *diff.removed) if isinstance(each, PatternText) and each != line]
        same = {row for each in others for row in line_in_words(each)[1].split("\n")}
        rows = [row for row in line_in_words(line)[1].split("\n") if row not in same]
        return format_html(
            '<span class="formal prose">{}</span>', _clipped(context, "\n".join(rows)) or "(the pattern's text)"
        )
    return formal(context, line, diff.names)


@register.simple_tag(takes_context=True)
def annotation_value(context: Context, value: AnnotationValue, names: WikiNames, property: str = "") -> str:
    if isinstance(value, Literal):
        lexical = _clipped(context, value.lexical)
        text = escape(lexical)
        if lexical == value.lexical:
            if property in SOURCE_PROPERTIES and (target := _address_of_xref(context, lexical, names)):
                text = f'<a href="{escape(target)}" rel="nofollow ugc noreferrer">{text}</a>'
            elif is_web_address(lexical):
                text = outside_link(lexical)
        prose = SafeString(f'<span class="prose"{attributes(LocalText(lexical, value.language))}>{text}</span>')
        if not value.language or (value.language == "en" and names.gate.viewer.reads_english):
            return prose
        return format_html('{} <span class="badge">{}</span>', prose, value.language)
    if isinstance(value, IRI):
        term = names.term(value.iri)
        return term_link(context, term) if term.package else outside_link(value.iri)
    return formal(context, value, names)


def _address_of_xref(context: Context, text: str, names: WikiNames) -> str | None:
    # A page may have hundreds, and asks for the sets once.
    sets = vars(context.get("request") or context).setdefault("mapping_sets", cache(lambda: mapping_sets(names.gate)))
    target = address_of_xref(text, names.prefixes, sets)
    return target if target and is_web_address(target) else None


@register.simple_tag(takes_context=True)
def sources(context: Context, line: object, names: WikiNames) -> str:
    """The annotations on an axiom or on an annotation."""
    annotations: tuple[Annotation, ...] = getattr(line, "annotations", ())
    if not annotations:
        return ""
    items = (
        (
            ""
            if at and annotations[at - 1].property == annotation.property
            else format_html("{}: ", term_link(context, names.term(annotation.property.iri))),
            annotation_value(context, annotation.value, names, annotation.property.iri),
            sources(context, annotation, names),
        )
        for at, annotation in enumerate(annotations)
    )
    listed = format_html_join(" ", "<li>{}{} {}</li>", items)
    return format_html('<ul class="sources">{}</ul>', listed)


@register.simple_tag
def marked(script: str, other: str) -> SafeString:
    """A script in which the lines that another lacks are marked."""
    shared = {line.strip().rstrip(",") for line in other.split("\n")}
    lines = (
        (line if line.strip().rstrip(",") in shared else format_html("<mark>{}</mark>", line),)
        for line in script.split("\n")
    )
    return format_html_join("\n", "{}", lines)
