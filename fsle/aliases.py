"""The names that public signatures give to the types of their arguments and results.

They serve editors and type checkers. Each function checks its arguments itself when it runs.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias, TypeVar

from sympy import Expr, MatrixBase, Symbol

if TYPE_CHECKING:
    from ipywidgets import Widget as Widget
    from matplotlib.axes import Axes as Axes
    from numpy import float64, floating, integer, object_
    from numpy.typing import ArrayLike, NDArray
    from pandas import DataFrame as DataFrame
    from pandas import Series as Series

    FloatArray: TypeAlias = NDArray[float64]
    ObjectArray: TypeAlias = NDArray[object_]
else:
    # These packages are optional or slow to import. An empty class stands in for each of their
    # types, so that `typing.get_type_hints` can still evaluate a signature.
    for _name in (
        "ArrayLike",
        "Axes",
        "DataFrame",
        "FloatArray",
        "ObjectArray",
        "Series",
        "Widget",
        "floating",
        "integer",
    ):
        globals()[_name] = type(_name, (), {})


class Array(Protocol):
    """A NumPy array or a pandas series, as opposed to a list or a NumPy scalar."""

    @property
    def dtype(self) -> object: ...

    def __len__(self) -> int: ...


class SupportsToArray(Protocol):
    """A sparse matrix of SciPy."""

    def toarray(self) -> object: ...


class SupportsCuts(Protocol):
    """A `FuzzyNumber`, which this module cannot import because every layer may import it."""

    @property
    def support(self) -> tuple[Expr, Expr]: ...

    @property
    def core(self) -> tuple[Expr, Expr]: ...


# A crisp number, and any number of them in nested lists or an array. Text is read by the grammar.
Number: TypeAlias = int | float | Fraction | Decimal | str | Expr | integer | floating
Numbers: TypeAlias = Number | Sequence["Numbers"] | ArrayLike
# Fuzzy numbers that were made entry by entry, with the labels of their points if those had any.
FuzzyArray: TypeAlias = ObjectArray | Series | DataFrame

# An entry of a system: a crisp number, a fuzzy number, two bounds, or three or four points.
EntryLike: TypeAlias = Number | SupportsCuts | Sequence[Number] | Array
VectorLike: TypeAlias = Iterable[EntryLike] | Array | MatrixBase | DataFrame
MatrixLike: TypeAlias = (
    Iterable[VectorLike] | Iterable[Expr] | Array | SupportsToArray | MatrixBase | DataFrame
)

# A symbol or its name; an unknown by either or by its index; and a mapping from names or symbols.
SymbolLike: TypeAlias = str | Symbol
UnknownLike: TypeAlias = SymbolLike | int | integer
_T = TypeVar("_T")
ByName: TypeAlias = Mapping[str, _T] | Mapping[Symbol, _T] | Mapping[SymbolLike, _T]

MethodName: TypeAlias = Literal["auto", "mikaeilvand", "ezzati", "friedman"]
ProductName: TypeAlias = Literal["exact", "secant", "tangent"]
NearestShape: TypeAlias = Literal["triangular", "trapezoidal"]

# The value of one of matplotlib's keywords for a line. Only matplotlib knows which are valid.
LineProperty: TypeAlias = object
