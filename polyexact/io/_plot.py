"""The pole-zero map."""

import io
import os
from pathlib import Path
from typing import Any

from polyexact._extras import extra
from polyexact.errors import InputError
from polyexact.io._decoding import write_atomically
from polyexact.systems._roots import Roots
from polyexact.systems._zeros_and_poles import roots_of
from polyexact.values._arguments import as_value
from polyexact.values._internal import time_of

_LOGARITHMIC_SPREAD = 300
_EXACT, _NUMERICAL = "#1f5f8b", "#d9480f"


def plot(
    X: Any, path: str | os.PathLike[str] | None = None, *, zeros: Any = None, poles: Any = None, ax: Any = None
) -> Any:
    """Draw the exact finite zeros and poles, and return the Matplotlib figure. It needs the ``plot`` extra.

    Parameters
    ----------
    X : PolyMatrix, RationalMatrix, StateSpace or matrix-like
        A matrix or a plant. Text, rows, an array or a matrix of another library will do.
    path : str or path-like, optional
        Where to save it; the suffix gives the format. By default it is not saved.
    zeros, poles : array_like of complex, optional
        Numerical values to draw over the exact ones, such as those from polyfloat.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Zeros are circles and poles are crosses; a multiple one has its multiplicity beside it.

    Examples
    --------
    >>> import polyexact as px
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     figure = px.plot("(s + 1)/(s^2 + s + 1)", Path(folder, "map.png"), zeros=[-1.01])
    ...     Path(folder, "map.png").exists()
    True
    >>> figure.axes[0].get_legend_handles_labels()[1]
    ['exact zeros', 'exact poles', 'numerical zeros']
    """
    import numpy as np

    value = as_value(X)
    ax = ax or extra("matplotlib.figure", "plot").Figure(figsize=(6.4, 5), layout="constrained").subplots()
    exact = [_draw_exact(ax, roots) for roots in roots_of(value, "zeros", "poles")]
    for values, kind, marker in ((zeros, "zeros", "."), (poles, "poles", "+")):
        if values is not None and len(points := np.asarray(values, complex).ravel()):
            ax.plot(points.real, points.imag, marker, color=_NUMERICAL, markersize=5, label=f"numerical {kind}")
    _frame(ax, np.concatenate(exact), value)
    if path is not None:
        try:
            ax.figure.savefig(file := io.BytesIO(), format=Path(path).suffix[1:].lower() or "png", dpi=120)
        except ValueError as error:
            raise InputError(f"cannot draw {path}: {error}") from None
        write_atomically(path, file.getvalue())
    return ax.figure


def _draw_exact(ax: Any, roots: Roots) -> Any:
    import numpy as np

    points, counts = np.unique(roots.to_numpy(), return_counts=True)
    if len(points):
        marker = "o" if roots.kind == "zeros" else "x"
        ax.plot(
            points.real, points.imag, marker, color=_EXACT, markersize=9, fillstyle="none", label=f"exact {roots.kind}"
        )
    for z, count in zip(points[counts > 1], counts[counts > 1]):
        offset = (6, 6 if roots.kind == "zeros" else -12)
        ax.annotate(str(count), (z.real, z.imag), xytext=offset, textcoords="offset points", color=_EXACT, fontsize=9)
    return points


def _frame(ax: Any, points: Any, value: Any) -> None:
    import numpy as np

    faint = {"color": "0.6", "linewidth": 0.8, "zorder": 0}
    ax.axhline(0, **faint)
    ax.axvline(0, **faint)
    sizes = np.abs(points[points != 0])
    if time_of(value) is not None:
        angles = np.linspace(0, 2 * np.pi, 361)
        ax.plot(np.cos(angles), np.sin(angles), "--", **faint)
    if len(sizes) and sizes.max() > _LOGARITHMIC_SPREAD * (
        linear := 1 if time_of(value) else max(sizes.min(), 1e-4 * sizes.max())
    ):
        ax.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(linear)))
        ax.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(linear)))
    else:
        ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.1)
    ax.set(xlabel=f"Re {value.variable}", ylabel=f"Im {value.variable}")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize="small", frameon=False)
