"""Writes an ontology's mappings as a mapping set, with its header in the same file."""

from reasoner import owl
from reasoner.syntax.sssom.header import header_entries, yaml_lines
from reasoner.syntax.sssom.matches import match_in
from reasoner.syntax.sssom.schema import DEFINITION, Cells, SetSchema, SlotError, in_order
from reasoner.syntax.sssom.slots import REQUIRED
from reasoner.syntax.sssom.table import row_text


def write(ontology: owl.Ontology) -> str:
    schema = _schema_of(ontology)
    rows = [cells for axiom in ontology.axioms if (cells := valid_cells(schema, axiom))]
    columns = in_order({*REQUIRED, *(name for cells in rows for name in cells)})
    lines = [
        *(f"#{line}" for line in yaml_lines(header_entries(schema))),
        row_text({name: name for name in columns}, columns),
        *sorted({row_text(cells, columns) for cells in rows}),
    ]
    return "".join(f"{line}\n" for line in lines)


def losses(ontology: owl.Ontology) -> list[str]:
    schema = _schema_of(ontology)
    mappings = [axiom for axiom in ontology.axioms if match_in(axiom)]
    rows = {axiom: valid_cells(schema, axiom) for axiom in mappings}
    # An RDF file declares the properties of the columns.
    others = [a for a in ontology.axioms if a not in rows and not _declares_annotation_property(a)]
    counts = {
        "SSSOM holds only mappings, so other statements are left out": len(others) + len(ontology.triples),
        "Mappings with a value that SSSOM doesn't allow are left out": sum(cells is None for cells in rows.values()),
        "Some mappings lose annotations for which SSSOM has no column": sum(
            len(schema.axiom(cells).annotations) < len(axiom.annotations) for axiom, cells in rows.items() if cells
        ),
        "Imports, and annotations for which the header has no entry, are left out": len(ontology.imports)
        + sum(not fits_header(schema, note) for note in ontology.annotations),
    }
    found = [f"{words} ({count:,})." for words, count in counts.items() if count]
    if added := sorted(schema.curie_map.keys() - ontology.prefixes.keys()):
        found.append(f"These prefixes were added to the curie_map: {', '.join(added[:20])}.")
    return found


def valid_cells(schema: SetSchema, line: owl.Value) -> Cells | None:
    """None unless it is a mapping whose row can be read again."""
    if match_in(line) is None:
        return None
    try:
        schema.axiom(cells := schema.cells(line))
    except SlotError:
        return None
    return cells


def fits_header(schema: SetSchema, note: owl.Annotation) -> bool:
    try:
        texts = schema.texts([note])
        return note.property.iri == DEFINITION or any(schema.annotations(*entry) for entry in texts.items())
    except SlotError:
        return False


def _schema_of(ontology: owl.Ontology) -> SetSchema:
    whole = SetSchema(ontology)
    notes = [note for note in ontology.annotations if fits_header(whole, note)]
    header = owl.Ontology(iri=ontology.iri, annotations=notes, prefixes=ontology.prefixes)
    return SetSchema(header).covering([*notes, *ontology.axioms])


def _declares_annotation_property(axiom: owl.Axiom) -> bool:
    return isinstance(axiom, owl.Declaration) and isinstance(axiom.entity, owl.AnnotationProperty)
