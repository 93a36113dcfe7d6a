"""Regular expressions that are compiled when first used.

The readers and datatypes have over a hundred, of which a small file needs a dozen. Compiling all of them took longer
than reading and classifying such a file.
"""

import re
from typing import Any, AnyStr, cast


class _Uncompiled:
    def __init__(self, pattern: str | bytes, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        # Once stored, a method is found without coming here, and costs no more than on the compiled pattern.
        value = self.__dict__[name] = getattr(re.compile(self.pattern, self._flags), name)
        return value


def regex(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """For a module's constants. Call its methods: the functions of `re` don't take it."""
    return cast("re.Pattern[AnyStr]", _Uncompiled(pattern, flags))
