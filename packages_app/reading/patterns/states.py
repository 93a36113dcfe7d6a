"""Which rows no longer make what their terms' pages say."""

from collections.abc import Collection, Iterable

from packages_app.access.gate import Gate
from packages_app.content.home_pages import place
from packages_app.content.lines import Line
from packages_app.content.patterns.lines import PatternRow
from packages_app.models import Package, Visibility
from packages_app.reading.patterns.making import PatternMaker, RowMaker, recorded_rows
from packages_app.reading.patterns.pages import context_of, lines_on, patterns_in
from packages_app.reading.patterns.words import OntologyWords, texts_in
from packages_app.reading.terms.terms import Term, describe, in_order
from reasoner import owl
from reasoner.owl.vocabulary import OBO, RDFS_LABEL
from reasoner.patterns.schema import DEFINED_CLASS

OUT_OF_DATE = "Its term no longer says all that this row makes, as after a filler was given another label."


def bare(line: Line) -> str:
    """What an axiom says, whatever its sources."""
    return owl.identity(owl.without_annotations(line) if isinstance(line, owl.Axiom) else line)


def out_of_date(gate: Gate, package: Package, maker: RowMaker, rows: Iterable[PatternRow]) -> set[str]:
    """The keys of the rows that refreshing would change something for."""
    made = maker.fresh(rows).rows
    pages = place(axiom for each in made.values() for axiom in each.axioms)
    stated = {bare(line) for _, lines in lines_on(gate, [package.pk], pages) for line in lines}
    return {
        key
        for key, each in made.items()
        if not stated.issuperset(map(bare, each.axioms))
        or (maker.table.is_template and each.row.parts != maker.table.by_key[key].parts)
    }


def row_flags(gate: Gate, package: Package, maker: RowMaker, rows: Collection[PatternRow]) -> dict[str, list[str]]:
    """What needs a curator's eye, by the rows' keys; the reasoner's findings are apart."""
    flags = {key: [OUT_OF_DATE] for key in out_of_date(gate, package, maker, rows)}
    flags |= {key: [error.cause] for key, error in maker.recorded(rows).errors.items() if key}
    terms = describe(gate, context_of(gate, package), {each.term.iri for row in rows for each in row.named})
    # Templates are where projects keep their obsolete terms.
    for row in () if maker.table.is_template else rows:
        for term in dict.fromkeys(terms[each.term.iri] for each in row.named):
            if term.deprecated:
                flags.setdefault(row.key, []).append(f"'{term.label}' is deprecated.")
    return flags


def cells_to_adopt(maker: RowMaker, term: str) -> dict[str, str]:
    """With these, a term that is given a row keeps its label and its definition."""
    columns = {f"{DEFINED_CLASS}_name": RDFS_LABEL, f"{DEFINED_CLASS}_definition": OBO + "IAO_0000115"}
    read = maker.headings if isinstance(maker, PatternMaker) else ()
    return {
        heading: texts[0]
        for heading, name in columns.items()
        if heading in read and (texts := maker.words.texts(term, name))
    }


def terms_worded_with(gate: Gate, home: Package, filler: str) -> list[Term]:
    """The public terms into whose texts a row has put a label of the filler."""
    worded = set()
    for package, table in patterns_in(gate, gate.scope(home).linked, [filler]):
        rows = [row for row in table.rows if any(each.term.iri == filler for each in row.texts)]
        for row, entity, axioms, _ in recorded_rows(table, OntologyWords.in_wiki(gate, package), rows):
            texts = "\n".join(text for found in texts_in(axioms).values() for text in found)
            worded |= {entity.iri for each in row.texts if each.term.iri == filler and each.text in texts}
    terms = describe(gate, home, worded - {filler}).values()
    return in_order(term for term in terms if term.visibility == Visibility.PUBLIC)
