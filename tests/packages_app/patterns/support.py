"""A package with a design pattern."""

from packages_app.actions.commit import pipeline
from packages_app.actions.patterns.pattern_edit import PatternEdit
from packages_app.actions.patterns.row_checks import checked_plan
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.reading.patterns.pages import find_pattern, pattern_version
from tests.support.wiki import BASE, classes, upload

LUMEN = f"""pattern_name: lumen
classes:
  space: {BASE}body#Space
  organ: {BASE}body#Organ
relations:
  in: {BASE}body#in
vars:
  organ: "'organ'"
name:
  text: "lumen of %s"
  vars: [organ]
def:
  text: "The space in the %s."
  vars: [organ]
generated_synonyms:
  - text: "%s cavity"
    vars: [organ]
equivalentTo:
  text: "'space' and 'in' some %s"
  vars: [organ]
"""
KINDS = """vars: {parent: "owl:Thing"}
data_vars: {word: xsd:string}
name: {text: "%s", vars: [word]}
subClassOf: {text: "%s", vars: [parent]}
"""


def body(more=""):
    labels = (f'AnnotationAssertion(rdfs:label :{name} "{name.lower()}")' for name in ("Heart", "Gut", "Lung", "Cell"))
    organs = (f"SubClassOf(:{name} :Organ)" for name in ("Heart", "Gut", "Lung"))
    names = classes("Space", "Organ", "Heart", "Gut", "Lung", "Cell")
    return upload("body", f"{names} Declaration(ObjectProperty(:in)) {' '.join([*labels, *organs])} {more}")


def save_pattern(gate, package, *rows, name="lumen", base=None, despite=False, **wanted):
    """Each row is a `RowEdit`, or the cells of a new one. Gives the result of the save, and the rows' terms."""
    is_new = "text" in wanted and not pattern_version(gate, package, name)
    home = package if is_new else find_pattern(gate, package, name).package
    base = None if is_new else base or pattern_version(gate, home, name)
    edits = [row if isinstance(row, RowEdit) else RowEdit(cells=row) for row in rows]
    plan, outcome = checked_plan(gate, PatternEdit(home, name, base, rows=edits, **wanted), despite=despite)
    return pipeline.save(gate, plan), outcome.terms


def keys_of(gate, package, name="lumen"):
    return [row.key for row in find_pattern(gate, package, name).table.rows]


def cells_of(gate, package, heading="organ_label", name="lumen"):
    table = find_pattern(gate, package, name).table
    return [table.values(row)[heading] for row in table.rows]
