"""What a paired site may have: the packages that anyone may read and those shared with it, without hidden terms."""

from functools import cached_property
from uuid import UUID

from django.utils.crypto import salted_hmac

from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.access.hiding import Hidden
from packages_app.access.tokens import digest_of
from packages_app.access.viewer import Viewer
from packages_app.errors import Forbidden, NotFound
from packages_app.models import Mention, Package, PageVersion, PairedSite, ThisSite


def own_identity() -> UUID:
    return ThisSite.objects.get_or_create(pk=1)[0].identity


def disguised(text: str) -> str:
    """A keyed hash, so that it can't confirm a guess at a hidden IRI."""
    return salted_hmac(__name__, text.encode("utf-8", "surrogatepass"), algorithm="sha256").hexdigest()[:32]


def site_for(secret: str) -> PairedSite:
    site = PairedSite.objects.filter(digest=digest_of(secret)).first()
    if site is None:
        raise Forbidden("The token is unknown, was used already, or its pairing has ended.")
    return site


class SiteGate:
    """Serves one request of a paired site. To that site, as to a visitor, every restricted term is hidden."""

    def __init__(self, site: PairedSite) -> None:
        self.site = site
        self.visitor = Gate(Viewer())

    @property
    def graph(self) -> PackageGraph:
        return self.visitor.graph

    @cached_property
    def packages(self) -> dict[int, Package]:
        """What was fetched from a third site is not this site's to pass on."""
        shared = set(self.site.shared.values_list("pk", flat=True))
        return {
            pk: package
            for pk, package in self.graph.packages.items()
            if package.site_id is None and (pk in shared or package.readers == Package.Readers.ANYONE)
        }

    def package(self, number: int) -> Package:
        if number not in self.packages:
            raise NotFound("There is no such package, or it isn't shared with your site.")
        return self.packages[number]

    def hidden(self, package: Package, at: int) -> Hidden:
        return self.visitor.hidden(package.pk) | self.visitor.hidden_at(package.pk, at)

    def sharing_of(self, package: Package) -> tuple[bool, str]:
        """Whether the package is sealed toward the site, and a mark that changes with what the site may have of it.

        One with hidden terms is sealed: its modules would be wrong without their axioms, and a leak with them.
        """
        keys = self.visitor.hidden(package.pk).keys
        live = PageVersion.objects.live().filter(package__within=[package.pk])
        used = {
            *live.filter(key__among=keys).values_list("key", flat=True),
            *Mention.objects.filter(key__among=keys, version__in=live).values_list("key", flat=True),
        }
        sealed = package.sealed or bool(used)
        # The site may still hold a page that was deleted or moved here before its term was hidden.
        used.update(PageVersion.objects.newest().filter(package=package, key__among=keys).values_list("key", flat=True))
        shared_imports = [pk for pk in self.graph.imports(package.pk) if pk in self.packages]
        return sealed, disguised(repr((sealed, sorted(used), shared_imports)))
