"""Filling in the grid of terms, as a browser without scripts would."""

from tests.support.forms import Form


class Grid(Form):
    def name(self, term, cell):
        return f"{term}-{cell}"

    def cell(self, term, cell):
        return self.fields[self.name(term, cell)][0]

    def type(self, term, **cells):
        for cell, text in cells.items():
            name = self.name(term, cell.replace("_", "-"))
            assert name in self.fields
            self.fields[name] = [text]
        return self

    def send(self, **more):
        return Grid(self.client, self.action, response=self.client.post(self.action, self.fields | more, follow=True))
