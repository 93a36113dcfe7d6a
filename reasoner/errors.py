"""The errors that the library raises on purpose."""


class InputError(Exception):
    """A file, script or statement can't be used. Lines and columns count from 1."""

    def __init__(self, cause: str, *, source: str = "", line: int | None = None, column: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.source = source
        self.line = line
        self.column = column

    def __str__(self) -> str:
        parts = [self.source, self.line and f"line {self.line}", self.column and f"column {self.column}"]
        place = ", ".join(part for part in parts if part)
        if not place:
            return self.cause
        return f"{place if self.source else place.capitalize()}: {self.cause}"


class Unsupported(Exception):
    """A literal or a data range can't be reasoned with. The message names no user's term, so anyone may see it."""


class Stopped(Exception):
    """Reasoning ended before it had an answer. The message says why."""


class OutOfTime(Stopped):
    pass


class OutOfMemory(Stopped):
    pass


class Cancelled(Stopped):
    pass
