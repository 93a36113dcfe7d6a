"""What the steps of a rule do on this site."""

from events_app.actions.effects import RuleEffects
from events_app.language import values
from events_app.language.interpreter import RuleFailed, Values
from events_app.models import OutgoingMessage, TimelineEntry
from events_app.reading.data_check import carried_by, checked_data
from events_app.reading.partners import webhook_for
from events_app.reading.progress import Parts, Progress, RunPart, Setting
from events_app.reading.timeline import RoleQuestion
from packages_app.access.hiding import Hidden
from reasoner import owl


class Steps:
    """The `World` of one part of a run. `prefix` sets its keys apart from those of other parts."""

    def __init__(self, effects: RuleEffects, part: RunPart, prefix: str) -> None:
        self.effects, self.part, self.prefix = effects, part, prefix
        self.meanings, self.catalogue = effects.meanings, effects.catalogue

    def fit(self, target: str, value: owl.Literal) -> owl.Literal:
        return values.fitted(value, self.meanings.value_type(self.meanings.word(target)))

    def report(self, key: str, violation: str) -> None:
        if self.effects.is_first(self.prefix + key):
            self.part.violations.append(violation[: values.MAX_LENGTH])
            self._note(TimelineEntry.Kind.VIOLATION, [f" reports a violation: {self.part.violations[-1]}"])

    def notify(self, key: str, role: str, message: str) -> None:
        if self.effects.is_first(self.prefix + key):
            self._tell(" told ", role, message)

    def ask(self, key: str, role: str, target: str, message: str) -> owl.Literal | None:
        if outgoing := self.effects.outgoing.get(self.prefix + key):
            return owl.Literal(*outgoing.reply) if self._is_done(outgoing, "the answer to its question") else None
        word = self.meanings.word(target)
        question = RoleQuestion(message[: values.MAX_LENGTH], word, self.meanings.value_type(word))
        self.effects.start(self.prefix + key, OutgoingMessage.Kind.QUESTION, role, question, self.part.terms)
        self._tell(" asked ", role, message)
        return None

    def post(self, key: str, event_type: str, data: Values) -> None:
        if self.prefix + key in self.effects.progress.done:
            return
        meanings, word = self.meanings, self.meanings.word(event_type)
        if (carried := carried_by(meanings, word, Hidden())) is None:
            raise RuleFailed(f"'{word.label}' is no event type")
        given = checked_data(meanings, word.label, carried, ((meanings.word(c), value) for c, value in data.items()))
        progress = Progress(word, [Setting(datum, rule=self.part.rule) for datum in given])
        self.effects.is_first(self.prefix + key)
        self.effects.post(progress, [self.part.rule, self.catalogue.named(event_type)], self.part.terms)

    def call(self, key: str, webhook: str, data: Values) -> bool:
        if outgoing := self.effects.outgoing.get(self.prefix + key):
            return self._is_done(outgoing, f"the webhook “{webhook}”")
        if webhook_for(self.catalogue.gate, self.catalogue.package, webhook) is None:
            raise RuleFailed(f"no admin has registered a webhook “{webhook}” for {self.catalogue.package.name}")
        event_type, label = self.effects.progress.event_type, self.catalogue.label
        body = {
            "occurrence": str(self.effects.occurrence.pk),
            "event_type": event_type and event_type.iri,
            "rule": self.part.rule.iri,
            "data": [{"class": iri, "label": label(iri), "value": values.plain(each)} for iri, each in data.items()],
        }
        self.effects.start(self.prefix + key, OutgoingMessage.Kind.WEBHOOK, webhook, body, self.part.terms)
        return False

    def _is_done(self, outgoing: OutgoingMessage, what: str) -> bool:
        if outgoing.state == OutgoingMessage.State.DROPPED:
            raise RuleFailed(f"it had to go without {what}")
        return outgoing.state == OutgoingMessage.State.DONE

    def _tell(self, deed: str, role: str, message: str) -> None:
        holders = self.catalogue.holders(role)
        who = ", ".join(user.username for user in holders) or f"held by no member of {self.catalogue.package.name}"
        parts: Parts = [self.part.rule, deed, self.catalogue.named(role), f" ({who}): {message[: values.MAX_LENGTH]}"]
        self.effects.note(
            TimelineEntry.Kind.TOLD if holders else TimelineEntry.Kind.TROUBLE, parts, self.part.terms, holders
        )

    def _note(self, kind: str, parts: Parts) -> None:
        self.effects.note(kind, [self.part.rule, *parts], self.part.terms)
