"""Filling in a page's form through Django's test client, as a browser without scripts would."""

from html.parser import HTMLParser

from tests.support.pages import Html


class Form(HTMLParser):
    """The form with the `id`, or for None the first one in the page's main part."""

    def __init__(self, client, path, id="editor", response=None):
        super().__init__()
        response = response or client.get(path, follow=True)
        self.client, self.text, self.fields = client, Html(response).text, {}
        self.action = response.redirect_chain[-1][0] if response.redirect_chain else path
        self._id, self._state, self._open = id, "before", None
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name = given.get("name")
        if tag == "main" and self._state == "before":
            self._state = "main"
        elif tag == "form" and self._state == "main" and self._id in (None, given.get("id")):
            self._state, self.action = "inside", given.get("action") or self.action
        elif tag == "template" and self._state == "inside":
            self._state = "template"
        elif self._state != "inside":
            return
        elif tag == "input" and name and (given.get("type") not in ("checkbox", "radio") or "checked" in given):
            # A one-line field drops line breaks.
            value = given.get("value", "on" if "checked" in given else "")
            self.fields.setdefault(name, []).append(value if given.get("type") else value.replace("\n", ""))
        elif tag in ("textarea", "select"):
            self._open, self.fields[name] = (tag, name), [""] * (tag == "textarea")
        elif tag == "option" and self._open and ("selected" in given or not self.fields[self._open[1]]):
            self.fields[self._open[1]] = [given.get("value", "")]

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.fields[self._open[1]] = [data.removeprefix("\n").replace("\r\n", "\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self._open = None
        self._state = {("template", "template"): "inside", ("form", "inside"): "after"}.get(
            (tag, self._state), self._state
        )

    def set(self, old, new):
        (name,) = (name for name, value in self.fields.items() if value == [old])
        self.fields[name] = [new]

    def send(self, **more):
        return Form(self.client, self.action, response=self.client.post(self.action, self.fields | more, follow=True))
