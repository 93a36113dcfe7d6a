"""Translating."""

from packages_app.actions.commit import pipeline
from packages_app.actions.languages.translation_edit import Translation, translating
from packages_app.reading.languages.translations import translations
from reasoner.owl.vocabulary import RDFS_COMMENT
from tests.stateful.state import fact, short
from tests.stateful.steps import Step, action


@action(1, after=["save_script"])
def translate(run):
    """A term's notes get one more in German."""
    gate, package = run.editing()
    found = translations(gate, package, "en", "de", ["missing"])
    term = run.pick(row.term for row in found.rows if row.property == RDFS_COMMENT)
    note = fact(run.note(term).replace('")', '"@de)'))
    items = [Translation(term, RDFS_COMMENT, note.words[2])]

    def do():
        pipeline.save(gate, translating(gate, package, "en", "de", items, found.version))

    return Step(gate, f"{package.name} {short(term)}", do, [note], is_exact=True)
