"""What scikit-learn expects of an estimator's input, for stacks of matrices."""

import warnings
from collections.abc import Iterable
from numbers import Integral
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.exceptions import DataConversionWarning
from sklearn.model_selection import BaseCrossValidator, check_cv
from sklearn.utils import Tags

from famar.errors import FamarError
from famar.model.arrays import Array, checked
from famar.model.cross_validation import Fold, contiguous_folds

Splitting: TypeAlias = int | BaseCrossValidator | Iterable[Fold] | None


class MatrixEstimator(BaseEstimator):
    """Each observation is a matrix."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags


def matrices(X: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> Array:
    stack = checked(_real(X, name), name, "n", "rows", "columns")
    if 0 in stack.shape:
        raise FamarError(f"{name} is empty: its shape is {stack.shape}.")
    if shape is not None and stack.shape[1:] != shape:
        raise FamarError(f"Each matrix in {name} must be {shape}, not {stack.shape[1:]}.")
    return stack


def targets(y: ArrayLike | None) -> Array:
    if y is None:
        raise FamarError("FAMAR requires y to be passed, but the target y is None.")
    values = _real(y, "y")
    if values.shape[1:] == (1,):
        message = "A column-vector y was passed when a 1d array was expected. It is read as (n,)."
        warnings.warn(message, DataConversionWarning, stacklevel=3)
        values = values[:, 0]
    return checked(values, "y", "n")


def folds_of(
    cv: Splitting, X: Array, y: Array, groups: ArrayLike | None, pretrain: int
) -> list[Fold]:
    """Positions among the rows after `pretrain`. A splitter sees all rows, as its indices do."""
    if cv is None or isinstance(cv, int | Integral):
        return contiguous_folds(len(y) - pretrain, 5 if cv is None else int(cv))
    positions = np.arange(len(y)) - pretrain
    try:
        splits = [(positions[a], positions[b]) for a, b in check_cv(cv).split(X, y, groups)]
    except (ValueError, IndexError, TypeError) as error:
        raise FamarError(f"cv cannot split these {len(y)} observations: {error}") from error
    folds = [(kept[kept >= 0], held_out[held_out >= 0]) for kept, held_out in splits]
    folds = [(kept, held_out) for kept, held_out in folds if len(kept) and len(held_out)]
    if not folds:
        raise FamarError(
            "cv gives no fold with observations both to fit and to hold out. Lower pretrain, or "
            "pass a list in place of a generator that is used up."
        )
    return folds


def _real(values: ArrayLike, name: str) -> np.ndarray:
    """NumPy would drop an imaginary part, and take a sparse matrix for a single object."""
    if hasattr(values, "toarray"):
        raise FamarError(f"{name} is sparse, which is not supported. Pass {name}.toarray().")
    try:
        array = np.asarray(values)
    except ValueError:
        raise FamarError(f"The observations in {name} must all have the same shape.") from None
    if np.iscomplexobj(array):
        raise FamarError(f"Complex data not supported: {name} must hold real numbers.")
    return array
