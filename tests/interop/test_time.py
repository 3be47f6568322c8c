"""Which time a system is in, on the way into either package and back out."""

from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from scipy import signal

import polyexact as px
import polyfloat as pf
from polyfloat.cli._main import polyfloat

z = sympy.Symbol("z")
both = pytest.mark.parametrize("package", [px, pf], ids=["polyexact", "polyfloat"])

IN_Z = {
    "exact": px.parse("1/(z-0.5)"),
    "SymPy": sympy.Matrix([[1 / (z - 0.5)]]),
    "named": pf.RationalMatrix([[1]], [[[-0.5]], [[1]]], variable="z"),
    "from its matrices": pf.RationalMatrix([[1]], px.parse("z - 0.5")),
    "SciPy with no period": signal.dlti([1], [1, -0.5], dt=None),
    "MATLAB's unknown period": SimpleNamespace(A=0.5, B=1, C=1, D=0, Ts=-1),
}


@both
@pytest.mark.parametrize("G", IN_Z.values(), ids=IN_Z)
def test_discrete_time_with_no_period(package, G):
    plant = package.realize(G)
    assert plant.dt is True and isinstance(plant.to_scipy(), signal.dlti)
    pytest.importorskip("control")
    assert plant.to_control().dt is True and plant.to_control().dcgain() == pytest.approx(2)


def test_every_numerical_plant_from_a_matrix_in_z_is_discrete():
    G = px.parse("(z - 3)/(z - 2)")
    for factors in (pf.dislocate_poles(G, pf.disc()), pf.dislocate_zeros(G, pf.disc())):
        assert [factor.dt for factor in factors] == [True, True]
    assert (pf.StateSpace(0.5, 1, 1, dt=0.1) @ G).dt == 0.1
    assert px.parse(CliRunner().invoke(polyfloat, ["realize", "1/(z - 0.5)"]).stdout).dt is True
    with pytest.raises(pf.InputError, match="sampling times"):
        pf.StateSpace(-1, 1, 1) @ G


@both
def test_a_plant_states_its_own_time(package):
    assert package.realize(package.StateSpace(-1, 1, 1, variable="z")).dt is None
    assert float(package.realize((0.5 * np.eye(1), 1, 1, 0, 0.1)).dt) == 0.1
    assert package.StateSpace(0.5, 1, 1, dt=-1).dt is True
    with pytest.raises(package.InputError, match="dt must be"):
        package.StateSpace(0.5, 1, 1, dt=-2)


def test_a_sampling_time_of_zero_is_continuous():
    assert pf.realize(pf.RationalMatrix([[1]], [[[1]], [[1]]], dt=0)).dt is None
    with pytest.raises(pf.InputError, match="0 means continuous"):
        pf.RationalMatrix([[1]], [[[1]], [[1]]], dt=0, variable="z")


@both
@pytest.mark.parametrize("dt", [None, 0, 0.1, True])
@pytest.mark.filterwarnings("ignore:Setting the shape:DeprecationWarning:control")  # its own, for a static plant
def test_the_time_of_python_control_comes_back(package, dt):
    control = pytest.importorskip("control")
    for system in (control.tf([1, -3], [1, -2], dt), control.ss(2, 1, -1, 1, dt), control.tf(2, 1, dt)):
        plant = package.realize(system)
        derived = [plant, plant.T, plant @ plant, px.transfer_matrix(plant), px.realize(plant), pf.realize(plant)]
        derived += [px.transfer_matrix(px.right_fraction(system)), *pf.dislocate_poles(system, pf.disc())]
        assert [repr(x.to_control().dt) for x in derived] == [repr(dt)] * len(derived)
        assert dt or plant.dt is None


def test_a_stated_time_settles_an_open_one():
    control = pytest.importorskip("control")
    G, plant = control.tf(1, [1, 1], None), control.ss(-1, 1, 1, 0, None)
    assert px.RationalMatrix(G, variable="p").to_control().dt is None
    assert (px.RationalMatrix(G) @ px.parse("1/s")).to_control().dt == 0
    assert (px.StateSpace(plant) + px.StateSpace(-2, 1, 1)).to_control().dt == 0
    assert (pf.realize(plant) @ pf.StateSpace(-2, 1, 1)).to_control().dt == 0
    assert px.RationalMatrix(G, dt=0).to_control().dt == px.StateSpace(plant, dt=0).to_control().dt == 0
