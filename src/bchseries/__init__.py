"""The Baker-Campbell-Hausdorff series log(e^A e^B) and its relatives, computed exactly.

What this module exports is public and stays. The subpackages are free to change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from ._errors import BCHError as BCHError
    from .words.coefficients import block_coefficient as block_coefficient
    from .words.coefficients import coefficient as coefficient
    from .words.denominators import denominator as denominator
    from .words.denominators import denominator_factor as denominator_factor
    from .words.expansions import WordExpansion as WordExpansion
    from .words.expansions import dynkin_form as dynkin_form
    from .words.expansions import word_expansion as word_expansion
    from .words.tables import CoefficientTable as CoefficientTable
    from .words.tables import table as table

__version__ = "0.1.0"

# Each name is imported on first use, so that `import bchseries` loads nothing heavy.
_EXPORTS = {
    "_errors": ["BCHError"],
    "words.coefficients": ["block_coefficient", "coefficient"],
    "words.denominators": ["denominator", "denominator_factor"],
    "words.expansions": ["WordExpansion", "dynkin_form", "word_expansion"],
    "words.tables": ["CoefficientTable", "table"],
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}

if not _TYPE_CHECKING:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f".{_MODULES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
