"""What a reader remarks on a file that it could read."""


class Notes:
    """Gathers remarks of one kind into one note, which gives the first case and the count."""

    def __init__(self) -> None:
        self._cases: dict[str, tuple[str, int]] = {}

    def add(self, kind: str, case: str) -> None:
        first, count = self._cases.get(kind, (case, 0))
        self._cases[kind] = first, count + 1

    def texts(self) -> list[str]:
        return [
            f"{kind}: {first[:300]}" + (f", and {count - 1:,} more." if count > 1 else ".")
            for kind, (first, count) in self._cases.items()
        ]
