"""Who is asking."""

from dataclasses import dataclass

from django.contrib.auth.models import User

from packages_app.content.languages.tags import serves
from packages_app.models import Token


@dataclass(frozen=True)
class Viewer:
    """A user, or a visitor, with the limits of the token they came by. `system` is the site's own command line."""

    user: User | None = None
    token: Token | None = None
    system: bool = False
    # The packages whose labels for other packages' terms the viewer would rather read.
    wording: tuple[int, ...] = ()
    # The tags of the languages that the viewer reads, the best first. They alter what is shown, never what is written.
    languages: tuple[str, ...] = ()
    # Where a visitor's request comes from. It only tells whose share of the workers a job uses.
    network: str = ""

    @property
    def is_superuser(self) -> bool:
        return self.system or (self.user is not None and self.user.is_superuser)

    @property
    def token_packages(self) -> list[int] | None:
        """None for no limit."""
        return self.token.package_ids if self.token else None

    @property
    def reads_english(self) -> bool:
        """Also if they ask for no language. The index's labels and their order are then theirs."""
        return not self.languages or serves("en", self.languages[0])

    @property
    def is_admin(self) -> bool:
        return self.is_superuser and self.token_packages is None

    @property
    def may_write(self) -> bool:
        return self.system or (self.user is not None and not (self.token and self.token.read_only))
