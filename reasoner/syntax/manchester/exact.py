"""Manchester syntax with labels as names that reads back as the same terms."""

from reasoner.owl.vocabulary import is_built_in
from reasoner.syntax.functional import stored
from reasoner.syntax.manchester.display import names_of
from reasoner.syntax.manchester.printer import ManchesterPrinter
from reasoner.syntax.manchester.scope import NamesScope
from reasoner.syntax.names import local_name


class ExactPrinter(ManchesterPrinter):
    """Gives each term the most readable name that means nothing else."""

    def __init__(self, iris: list[str], scope: NamesScope) -> None:
        self._scope = scope
        self.terms = scope.names.describe([iri for iri in iris if not is_built_in(iri)])
        options = {iri: names_of(iri, self.terms.get(iri), scope.prefixes) for iri in iris}
        scope.look_up(option for choices in options.values() for option in choices)
        self._names = {
            iri: next((name for name in choices if self._means(name) == [iri]), choices[-1])
            for iri, choices in options.items()
        }
        self.hidden_labels = {
            iri: options[iri][0]
            for iri, term in self.terms.items()
            if term.label.strip() and self._names[iri] not in (options[iri][0], term.label)
        }

    def _means(self, name: str) -> list[str]:
        return [term.iri for group in self._scope.meanings(name)[:1] for term in group]

    def name(self, iri: str) -> str:
        return self._names[iri]

    def name_in_formula(self, iri: str) -> str:
        name = super().name_in_formula(iri)
        return name if self._means(name) == [iri] else f"<{stored.escape_iri(iri)}>"

    def escape(self, lexical: str) -> str:
        return stored.escape(lexical)

    def word(self, text: str) -> str:
        return stored.escape_word(text)

    def variable(self, iri: str) -> str:
        name = local_name(iri)
        is_plain = name.replace("_", "").isalnum() and self._scope.variable(name) == iri
        return name if is_plain else f"<{stored.escape_iri(iri)}>"
