"""Notes in a package whose file is in the OBO format, in the forms that its tags can say."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from packages_app.content.conventions import OBO_REPLACEMENT
from packages_app.content.lines import Line
from packages_app.content.obo_ids import as_id
from packages_app.models import Package
from packages_app.storage.files.uploads import last_format
from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, RDFS_COMMENT
from reasoner.syntax import Format


def has_obo_file(package: Package) -> bool:
    return last_format(package.pk) == Format.OBO


def note_on(package: Package, term: str, name: str, value: owl.AnnotationValue) -> owl.AnnotationAssertion:
    """`creation_date` and `replaced_by` hold texts. Any other value would be written as a `property_value`."""
    if name == OBO_IN_OWL + "creation_date" and isinstance(value, owl.Literal) and has_obo_file(package):
        value = owl.Literal(value.lexical)
    elif name == OBO_REPLACEMENT and isinstance(value, owl.IRI) and has_obo_file(package):
        value = as_id(value.iri)
    return owl.AnnotationAssertion(owl.AnnotationProperty(name), owl.IRI(term), value)


def comments_on(term: str, lines: Iterable[Line | None]) -> list[owl.AnnotationAssertion]:
    """Those that the tag `comment` can say."""
    return [
        line
        for line in lines
        if isinstance(line, owl.AnnotationAssertion)
        and (line.property.iri, line.subject) == (RDFS_COMMENT, owl.IRI(term))
        if isinstance(line.value, owl.Literal) and not line.value.language
    ]


def one_comment(term: str, comments: Sequence[owl.AnnotationAssertion]) -> owl.AnnotationAssertion:
    """With the texts and sources of all. The OWL API refuses to save a stanza with two."""
    texts = dict.fromkeys(each.value.lexical for each in comments if isinstance(each.value, owl.Literal))
    sources = tuple(dict.fromkeys(source for each in comments for source in each.annotations))
    return replace(comments[0], subject=owl.IRI(term), value=owl.Literal(" ".join(texts)), annotations=sources)
