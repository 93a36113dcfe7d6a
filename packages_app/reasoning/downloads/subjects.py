"""What a download is made from, and all that its content depends on."""

from dataclasses import dataclass, replace

from django.db.models import Max

from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.models import Classification, Origin, Package, ProjectFile, Release, Topic
from packages_app.models.projects import EarlierSource
from packages_app.reading.files.downloads import UnfilteredInferences
from packages_app.reading.files.export import Snapshot, ontologies_led_by, snapshot_of
from packages_app.reading.releases.releases import release_inferences, release_snapshot
from packages_app.reasoning.inferences.parents import current_classification, inferences_of


@dataclass(frozen=True)
class Exportable:
    """A package or an ontology: now, as of change `at`, as a proposal would leave it, or as it was released."""

    origin: Origin
    release: Release | None = None
    proposal: Topic | None = None
    at: int | None = None

    @classmethod
    def released(cls, gate: Gate, release: Release) -> "Exportable":
        return cls(gate.graph.packages[release.package_ids[0]], release)

    def gate_for(self, gate: Gate) -> Gate:
        """A file is the same in whatever language, wording or workspace its viewer reads."""
        plain = Gate(replace(gate.viewer, wording=(), languages=()))
        return plain.in_proposal(self.proposal) if self.proposal else plain

    def with_its_upload(self, gate: Gate) -> "Exportable":
        """A package with the files that were uploaded with it, and not just those that it imports."""
        if self.release or self.proposal or not isinstance(self.origin, Package):
            return self
        together = (each for each in ontologies_led_by(gate, self.origin) if each.name == self.origin.name)
        return replace(self, origin=next(together, self.origin))

    def snapshot(self, gate: Gate) -> Snapshot:
        return release_snapshot(gate, self.release) if self.release else snapshot_of(gate, self.origin, self.at)

    def inferences(self, gate: Gate) -> UnfilteredInferences:
        return release_inferences(self.release) if self.release else inferences_of(self.classification(gate))

    def classification(self, gate: Gate) -> Classification:
        if self.proposal:
            raise Invalid("A proposal is exported without inferred parents. Its page lists those that would change.")
        if (found := current_classification(gate, self.origin)) is None:
            raise Invalid(
                "Inferred parents need a classification since the last edit. "
                "Start one on the Reasoner page, or call reason.classify."
            )
        return found

    def last_change(self, gate: Gate) -> int:
        """What was made as of this change, or a later one, is current."""
        if self.release or self.at is not None:
            return 0
        reach = _reach(gate, self.snapshot(gate))
        sources = EarlierSource.objects.filter(project__among=reach).aggregate(last=Max("change__number", default=0))
        return int(max(sources["last"], *(gate.graph.packages[pk].changed for pk in reach)))

    def view(self, gate: Gate) -> list[object]:
        """Equal for viewers who get the same files from the same pages. Hiding a term alters it."""
        snapshot = self.snapshot(gate)
        reach, packages = _reach(gate, snapshot), gate.graph.packages
        restrictions = gate.restrictions.within(reach)
        return [
            (type(self.origin).__name__, self.origin.pk, self.release and self.release.pk, self.at),
            self.proposal and (self.proposal.pk, self.proposal.revision),
            (snapshot.name, snapshot.packages, snapshot.own, snapshot.files, snapshot.catalogs, snapshot.uploads),
            [(pk, packages[pk].name, gate.may_read(packages[pk])) for pk in reach],
            sorted((each.iri, each.home, sorted(each.places), gate.may_see(each)) for each in restrictions),
            (sorted(snapshot.hidden.iris), sorted(gate.hidden(*reach).iris)),
        ]


def _reach(gate: Gate, snapshot: Snapshot) -> list[int]:
    """Its packages, the others of their projects, and all whose hidden terms count in those."""
    projects = ProjectFile.objects.filter(package__among=snapshot.packages).values("project")
    members = ProjectFile.objects.filter(project__in=projects).exclude(package=None).values_list("package", flat=True)
    return sorted(gate.graph.guards({*snapshot.packages, *(pk for pk in members if pk in gate.graph.packages)}))
