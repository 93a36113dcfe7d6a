"""A page as a script and as Turtle."""

from collections.abc import Sequence

from packages_app.actions.pages.page_edit import Revision, with_script
from packages_app.actions.pages.turtle_edit import with_turtle
from packages_app.content.lines import Line
from packages_app.reading.pages.scripts import write_script
from packages_app.reading.pages.turtle import write_turtle
from packages_app.web.pages.edit_mode import TextWay


class ScriptMode(TextWay):
    name, title, route = "script", "Script", "edit"

    def show(self, lines: Sequence[Line]) -> None:
        self.text = write_script(self.opened.term, lines, self.names)

    def revision(self) -> Revision:
        return with_script(self.opened, self.text, self.names)


class TurtleMode(TextWay):
    name, title, route = "turtle", "Turtle", "edit-turtle"

    def show(self, lines: Sequence[Line]) -> None:
        self.text = write_turtle(lines, self.names)

    def revision(self) -> Revision:
        return with_turtle(self.opened, self.text, self.names)
