"""The bundled papers: each redoes its argument and lists its results as claims."""

import os
import sys
from collections.abc import Sequence
from typing import Any


class _Folders(Sequence[str]):
    """Each plain folder `derivations` on `sys.path`, and then this one.

    Python prefers a package to a plain folder wherever they lie, so this package would hide a
    user's own. The folders are looked up at each import, because `sys.path` may change.
    """

    def _found(self) -> list[str]:
        places = (
            os.path.abspath(os.path.join(p, __name__)) for p in sys.path if isinstance(p, str)
        )
        plain = (
            place
            for place in places
            if os.path.isdir(place) and not os.path.exists(os.path.join(place, "__init__.py"))
        )
        return [*dict.fromkeys(plain), os.path.dirname(__file__)]

    def __getitem__(self, index: Any) -> Any:
        return self._found()[index]

    def __len__(self) -> int:
        return len(self._found())

    def __repr__(self) -> str:
        return repr(self._found())


__path__ = _Folders()  # type: ignore[assignment]
