"""What the editing page asks of each view."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django.http import QueryDict

from packages_app.access.gate import Gate
from packages_app.actions.pages.page_edit import Revision
from packages_app.content.lines import Line
from packages_app.reading.terms.names import WikiNames


class EditMode(ABC):
    """Holds what the author sees, from `show` or `take`. `opened` is the page as it was when they began."""

    name: ClassVar[str]
    title: ClassVar[str]
    route: ClassVar[str]
    template: ClassVar[str]

    def __init__(self, gate: Gate, opened: Revision) -> None:
        self.gate, self.opened = gate, opened
        self.names = WikiNames(gate, opened.package, editing=True).recall(opened.former)

    @classmethod
    def suits(cls, opened: Revision) -> bool:
        """Whether the editor offers it for the page."""
        return True

    def start(self, lines: Sequence[Line], asked: Mapping[str, Any]) -> None:
        """As the editor opens. `asked` are the parameters of its address."""
        self.show(lines)

    @abstractmethod
    def show(self, lines: Sequence[Line]) -> None: ...

    @abstractmethod
    def take(self, sent: QueryDict) -> None:
        """Keeps what was typed, however wrong."""

    @abstractmethod
    def revision(self) -> Revision: ...

    @abstractmethod
    def context(self) -> dict[str, Any]: ...


class TextWay(EditMode):
    template = "pages/text.html"
    text = ""

    def take(self, sent: QueryDict) -> None:
        # Browsers send every line break of a form as CRLF.
        self.text = sent.get("script", "").replace("\r\n", "\n")

    def context(self) -> dict[str, Any]:
        return {"text": self.text}
