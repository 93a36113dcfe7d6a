"""A shape as a table of properties and their limits, for people who write no syntax."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from django.http import QueryDict

from packages_app.actions.pages.page_edit import Revision, revised
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line, is_said, read_line, write_line
from packages_app.content.shape_lines import line_of, lines_of_shape, triple_of
from packages_app.errors import Invalid
from packages_app.models import Kind
from packages_app.reading.shapes.drafting import drafted
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.shapes.tables import fields_for
from packages_app.web.common.pickers import Pick
from packages_app.web.pages.edit_mode import EditMode
from packages_app.web.pages.rows import as_typed
from packages_app.web.shapes.table_rows import CELLS, TEXTS, LimitsRow, ShapePage
from packages_app.web.shapes.values import cause_of
from reasoner import owl
from reasoner.errors import InputError
from reasoner.shapes import Shapes
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import values
from reasoner.shapes.words import ShapeWords
from reasoner.syntax.manchester import read_name
from reasoner.syntax.rdf_terms import TRUE, TYPE

MOST_ROWS = 200
_CLOSED, _IGNORED = sh.named("closed ignoredProperties")
_IN_CELLS = (*CELLS.values(), sh.IN, sh.DATATYPE)


class TableMode(EditMode):
    name, title, route = "table", "Shape", "edit-shape"
    template = "shapes/table_form.html"

    # The lines from which the rows were made. They travel with the form, since another view may have altered them.
    lines: Sequence[Line] = ()
    rows: list[LimitsRow]
    target = Pick()
    is_closed = is_draft = _damaged = False

    @classmethod
    def suits(cls, opened: Revision) -> bool:
        is_typed = (opened.term, TYPE, sh.NODE_SHAPE) in map(triple_of, opened.shown)
        return is_typed or bool(lines_of_shape(opened.term, opened.shown))

    def start(self, lines: Sequence[Line], asked: Mapping[str, Any]) -> None:
        """`target` is the class that a new shape is for, and `draft` one whose restrictions become rows."""
        gate, package, term = self.gate, self.opened.package, self.opened.term
        known = self.names.describe([asked.get("target", ""), asked.get("draft", "")])
        more = [line_of(term, sh.TARGET_CLASS, iri) for iri in [asked.get("target", "")] if iri and iri in known]
        if (iri := asked.get("draft", "")) and iri in known:
            present = {each.path for each in fields_for(PackageState.in_workspace(gate, package), "", [iri])}
            more += (draft := drafted(gate, package, iri, term, present))
            self.is_draft = bool(draft)
        self.show([*lines, *more])

    def show(self, lines: Sequence[Line]) -> None:
        self.lines = list(filter(is_said, lines))
        self.names.preload(self.lines)
        page = self._page()
        self.rows = page.rows() or [LimitsRow()]
        if len(self.rows) > MOST_ROWS:
            raise Invalid(f"The table holds up to {MOST_ROWS} properties. Edit this page as a script.")
        self.target = page.pick(page.one(page.term, sh.TARGET_CLASS))
        self.is_closed = page.one(page.term, _CLOSED) == TRUE

    def take(self, sent: QueryDict) -> None:
        def pick(name: str) -> Pick:
            return Pick.sent(as_typed(sent.get(name, "")), sent.get(f"{name}-pick", ""))

        self._damaged = True
        with suppress(InputError, ValueError, OverflowError, TypeError, IndexError, AttributeError, RecursionError):
            self.lines = list(map(read_line, json.loads(sent.get("lines", ""))))
            self._damaged = False
        self.names.preload(self.lines)
        self.target, self.is_closed = pick("target"), "closed" in sent
        self.rows = [
            LimitsRow(
                sent.get(f"{key}-node", ""),
                pick(f"{key}-property"),
                pick(f"{key}-kind"),
                {name: as_typed(sent.get(f"{key}-{name}", "")) for name in TEXTS},
                f"{key}-removed" in sent,
            )
            for key in sent.getlist("row")[: 2 * MOST_ROWS]
        ] + [LimitsRow()] * ("add" in sent)
        self._damaged |= not {row.node for row in self.rows} <= {"", *(row.node for row in self._page().rows())}

    def revision(self) -> Revision:
        if self._damaged:
            raise Invalid("The form can't be read. Open it again.")
        page, term = self._page(), self.opened.term
        for row in self.rows:
            try:
                page.take(row)
            except (Invalid, InputError) as error:
                row.error = cause_of(error)
        for row in self.rows:
            if row.error:
                raise Invalid(f"Under “{row.property.text.strip() or 'a new property'}”: {row.error}")
        if self.target != page.pick(page.one(term, sh.TARGET_CLASS)):
            iri = read_name(self.target.name, self.names, owl.Class) if self.target.text.strip() else ""
            page.put(term, sh.TARGET_CLASS, iri)
        if self.is_closed != (page.one(term, _CLOSED) == TRUE):
            own = conventions_of(self.opened.package)
            usual = filter(None, (TYPE, own.label, own.definition, *own.synonyms, own.creator, own.date))
            page.put(term, _CLOSED, TRUE if self.is_closed else "")
            page.put_list(term, _IGNORED, list(usual) if self.is_closed else [])
        return revised(self.opened, page.lines(), self.names)

    def context(self) -> dict[str, Any]:
        page = self._page()
        shapes = Shapes(page.graph)
        words = ShapeWords(shapes, lambda iri: self.names.term(iri).label)

        def shown(row: LimitsRow) -> dict[str, object]:
            has_several = len(values(page.graph, row.node, sh.CLASS)) > 1
            path = shapes.paths.get(row.node, "")
            return {
                "row": row,
                "also": words.limits(row.node, (*_IN_CELLS, *[sh.CLASS] * (not has_several))),
                "path": "" if isinstance(path, str) else words.path(path),
                "elsewhere": page.is_elsewhere(row.node) and self.names.term(row.node),
            }

        return {
            "lines": json.dumps(list(map(write_line, self.lines))),
            "rows": list(map(shown, self.rows)),
            "blank": {"row": LimitsRow()},
            "is_property": page.term in shapes.paths,
            "is_class": Kind.CLASS in self.names.term(page.term).kinds and page.is_node_shape(),
            "also": [] if page.term in shapes.paths else words.limits(page.term, (sh.PROPERTY, _CLOSED)),
        }

    def _page(self) -> ShapePage:
        return ShapePage(self.opened.term, self.lines, self.names, conventions_of(self.opened.package).language)
