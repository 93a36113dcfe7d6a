"""The refusal of an edit that clashes with another."""

from packages_app.errors import EditConflict


class Clash(EditConflict):
    """Nothing was saved. `merged` has both sides' edits, and is to be mended and saved against `version`."""

    def __init__(self, message: str, mine: str, theirs: str, merged: str, version: int | None) -> None:
        super().__init__(message)
        self.mine, self.theirs, self.merged, self.version = mine, theirs, merged, version
