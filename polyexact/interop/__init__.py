"""The objects of SymPy, NumPy, SciPy and python-control, in and out. No library is imported before it is needed.

The names in ``__all__`` are what polyfloat's adapter uses, so that both packages read an object and its time by one
rule. None of them computes an answer, and they are not for users.
"""

from polyexact.errors import InputError, LimitError, ShapeError
from polyexact.interop import _numpy, _sympy, _systems, _table
from polyexact.interop._doubles import Doubles, in_doubles, part_in_doubles, scalar_in_doubles
from polyexact.interop._numpy import refuse_masked
from polyexact.interop._sympy import name_of
from polyexact.interop._systems import control_plant, scipy_plant
from polyexact.rings._symbols import in_stated_time
from polyexact.syntax._time import common_time, implied_time, matrix_time, usual_variable
from polyexact.values._element import common_variable
from polyexact.values._libraries import Libraries, provide

__all__ = [
    "Doubles",
    "InputError",
    "LimitError",
    "ShapeError",
    "common_time",
    "common_variable",
    "control_plant",
    "implied_time",
    "in_doubles",
    "in_stated_time",
    "matrix_time",
    "name_of",
    "part_in_doubles",
    "refuse_masked",
    "scalar_in_doubles",
    "scipy_plant",
    "usual_variable",
]

provide(
    Libraries(
        describe=_table.describe,
        describe_part=_table.describe_part,
        describe_coefficients=_numpy.describe_coefficients,
        describe_entry=_table.describe_entry,
        name_of=_sympy.name_of,
        matrix_operand=_table.matrix_operand,
        coefficient_array=_numpy.coefficient_array,
        entry_array=_numpy.entry_array,
        values_at=_numpy.values_at,
        sympy_entry=_sympy.sympy_entry,
        sympy_matrix=_sympy.sympy_matrix,
        to_control=_systems.to_control,
        to_scipy=_systems.to_scipy,
    )
)
