"""False claims whose products are all right, with the best witnesses that they can have. One check alone stops each."""

from dataclasses import replace

import pytest

import polyexact as px
from polyexact import checker
from tests.proofs.saved import document_of, verdict

ONE = [["1"]]


def changed(result, changes, transform=False):
    """The proof of the result, with the fields at these dotted paths replaced. ``w`` stands for the witnesses."""
    document = document_of(result, transform)
    assert verdict(document)[0] == 0
    for path, value in changes.items():
        *parents, key = path.replace("w.", "proof.witnesses.").replace("in.", "proof.input.").split(".")
        holder = document
        for parent in parents:
            holder = holder[parent]
        holder[key] = value
    return document


def assert_refuted(document, reason):
    code, message = verdict(document)
    assert code == 1 and reason in message, message


def test_a_form_by_a_transform_that_is_not_unimodular():
    true = px.hermite("[s]")
    multiple = {"matrices.H": [["s^2"]], "matrices.U": [["s"]]}
    assert_refuted(changed(true, multiple, True), "do not generate those of the input")
    assert_refuted(changed(true, {"matrices.H": ONE, "w.W": [["s"]]}), "X is no left inverse")


def test_a_right_form_with_a_transform_that_is_not_unimodular():
    U = {"matrices.U": [["1", "0"], ["-s^2", "s"]], "w.U.T": [["0", "1"]], "w.U.X": [["0", "1"]]}
    assert_refuted(changed(px.hermite("[1; s]"), U, True), "U is not shown to be unimodular")
    V = {"matrices.V": [["1", "-s^2"], ["0", "s"]], "w.V.T": [["0", "1"]], "w.V.X": [["0", "1"]]}
    assert_refuted(changed(px.smith("[1, s]"), V, True), "V is not shown to be unimodular")
    assert_refuted(changed(px.hermite("[1; s]"), {"matrices.U": [["1", "0"], ["0", "0"]]}, True), "unimodular")


@pytest.mark.parametrize(
    ("T", "q", "reason"),
    [("1", 7, "not monic"), ("1/7", 7, "shares a factor"), ("1/7", 1, "less than 2"), ("1/7", 0, "less than 2")],
)
def test_a_common_factor_that_vanishes_modulo_q(T, q, reason):
    """Modulo 7, the factor 7s + 1 looks like 1."""
    witnesses = {"w.W": [["7*s + 1"]], "w.T": [[T]], "w.q": q, "w.X": ONE}
    assert_refuted(changed(px.hermite("[7s + 1]"), {"matrices.H": ONE} | witnesses), reason)


def test_a_common_factor_that_hides_off_the_diagonal():
    identity, A = [["1", "0"], ["0", "1"]], [["1", "7*s"], ["1", "1"]]
    witnesses = {"w.W": A, "w.T": identity, "w.q": 7, "w.X": [["1", "0"], ["6", "1"]]}
    assert_refuted(changed(px.hermite(A), {"matrices.H": identity} | witnesses), "not dominant")


def test_an_equivalent_matrix_that_is_not_in_the_form():
    A = px.parse("[s, s^2; 0, s]")
    hermite = document_of(px.triangularize(A)) | {"kind": "hermite"}
    hermite["matrices"], hermite["proof"]["normalize"] = {"H": hermite["matrices"]["T"]}, "monic"
    assert_refuted(hermite, "not of lower degree")
    assert_refuted(changed(px.hermite("[2s + 1]", normalize="integral"), {"proof.normalize": "monic"}), "not monic")
    assert_refuted(changed(px.hermite("[2s + 1]"), {"proof.normalize": "integral"}), "coprime integers")
    for H, W in (("2*s", "1/2"), ("-s", "-1")):
        scaled = {"matrices.H": [[H]], "w.W": [[W]], "w.q": 3, "w.X": [["2"]]}
        assert_refuted(changed(px.hermite("[s]", normalize="integral"), scaled), "coprime integers")
    assert_refuted(changed(px.popov("[s, 1; 1, s]"), {"proof.shifts": [5, 0]}), "not in Popov form")
    unreduced = {"matrices.R": [["s", "s^2"], ["0", "s"]], "degrees": [2, 1], "w.W": [["1", "0"], ["0", "1"]]}
    assert_refuted(changed(px.row_reduce(A), unreduced | {"w.X": unreduced["w.W"]}), "a witness is not")


def test_kernels_that_are_not_minimal_or_not_whole():
    true = px.left_kernel("[s; -1]")
    assert_refuted(changed(true, {"matrices.K": [["s", "s^2"]], "degrees": [2]}), "not shown to be a minimal basis")
    assert_refuted(changed(true, {"matrices.K": [["2", "2*s"]]}), "not in Popov form")
    nothing = {"matrices.K": "zeros(0, 2)", "degrees": [], "w.T": [["0", "-1"], ["0", "-1"]], "w.columns": [0, 0]}
    assert_refuted(changed(true, nothing), "do not show this rank")


def test_a_common_divisor_that_is_not_greatest():
    less = {"matrices.divisor": [["s"]], "matrices.Q1": [["s"]], "matrices.Q2": [["s^2"]]}
    assert_refuted(changed(px.gcrd("s^2", "s^3"), less), "not shown to be greatest")
    none = {"matrices.divisor": ONE, "matrices.N": [["s"]], "matrices.D": [["s^2"]], "was_coprime": True}
    assert_refuted(changed(px.left_coprime("s", "s^2"), none), "not shown to be greatest")


@pytest.mark.parametrize("source", ["[1/s]", "A = 0; B = 1; C = 1"])
def test_a_fraction_that_is_not_coprime(source):
    wider = {"matrices.N": [["s"]], "matrices.D": [["s^2"]], "degree": 2}
    assert_refuted(changed(px.right_fraction(source), wider), "not shown to be coprime")


def test_invariant_factors_with_the_right_product():
    merged = {"invariant_factors": ["1", "s^2"], "matrices.S": [["1", "0"], ["0", "s^2"]], "w.smith.quotients": ["s^2"]}
    merged |= {"w.smith.V": [["s"], ["0"]], "w.smith.Y": [["1"], ["0"]], "w.smith.onto.T": [["0", "0", "1"]]}
    merged |= {"w.smith.onto.columns": [0], "w.smith.onto.X": [["1", "0", "0"]]}
    assert_refuted(changed(px.smith("[s, 0; 0, s]"), merged), "not shown to be those of the input")


def test_invariant_factors_that_leave_one_out():
    fewer = {"invariant_factors": ["s"], "matrices.S": [["s"]], "w.smith.V": ONE, "w.smith.Y": [["s"]]}
    assert_refuted(changed(px.smith("[s^2]"), fewer | {"w.smith.onto.X": [["1", "0"]]}), "total degree")


def test_a_diagonal_that_is_no_chain():
    swapped = {"invariant_factors": ["s", "1"], "matrices.S": [["s", "0"], ["0", "1"]]}
    assert_refuted(changed(px.smith("[s, 0; 0, 1]"), swapped), "divide the next")


def test_a_factor_that_is_not_monic():
    doubled = {"invariant_factors": ["2"], "matrices.S": [["2"]]}
    assert_refuted(changed(px.smith("[1]"), doubled), "not monic")


def test_a_transform_that_fits_only_a_multiple_of_the_form():
    scaled = {"matrices.U": [["s"]], "w.dM.P": [["s"]], "w.dM.d": ["s^2"]}
    assert_refuted(changed(px.smith_mcmillan("[1/s]"), scaled, True), "not M times d")


def test_the_determinant_of_a_basis_in_place_of_the_input():
    document = document_of(px.det("[2s]"))
    smith = document_of(px.smith("[s]"))["proof"]["witnesses"]["smith"]
    rows = document_of(px.popov("[2s]"))["proof"]["witnesses"]
    document["det"], document["proof"]["witnesses"]["smith"] = "s", smith | {"B": [["s"]], "rows": rows}
    assert_refuted(document, "not shown to be nonsingular")


def test_a_plant_that_differs_only_in_its_last_markov_parameter():
    zero = px.smith_mcmillan("A = [0 1 0; 0 0 0; 0 0 0]; B = [0; 0; 1]; C = [1 0 0]")
    chain = [["0", "1", "0"], ["0", "0", "1"], ["0", "0", "0"]]
    assert_refuted(changed(zero, {"in.A": chain}), "transfer matrix of the plant")
    assert_refuted(changed(zero, {"in.D": [["s^4"]]}), "transfer matrix of the plant")
    assert_refuted(changed(zero, {"in.B": [["0"], ["0"], ["s"]]}), "not constant")


def test_witnesses_that_are_not_the_input():
    assert_refuted(changed(px.rank("[1/s]"), {"rank": 0, "w.P": [["0"]], "w.d": ["0"]}), "do not fit the input")
    assert_refuted(changed(px.left_kernel("[1/s; 1]"), {"in.matrix": [["2/s"], ["1"]]}), "not the witness")
    assert_refuted(changed(px.det("[s]"), {"det": "0", "w.W": ONE, "w.B": [["s"]]}), "not shown to be singular")
    low = {"rank": 0, "w.T": "zeros(0, 1)", "w.columns": [], "w.W": ONE, "w.B": [["s"]]}
    assert_refuted(changed(px.rank("[s]"), low), "not shown to be this low")


def test_a_sampling_time_that_the_input_does_not_have():
    assert_refuted(changed(px.left_fraction("[1/s]"), {"dt": "1"}), "sampling time")
    document = document_of(px.left_fraction("dt = 2; G = [1/z]"))
    del document["dt"]
    assert_refuted(document, "sampling time")


@pytest.mark.parametrize("modulus", [0, 1, 4, 561, 3215031751, 318665857834031151167461, checker.PROVEN_PRIMES])
def test_a_modulus_that_is_not_prime(modulus):
    assert_refuted(changed(px.hermite(px.parse("[s]", modulus=2)), {"modulus": str(modulus)}), "not prime")


def test_the_test_of_primality():
    primes = [n for n in range(2, 2000) if all(n % k for k in range(2, n))]
    assert list(filter(checker.passes_miller_rabin, range(2000))) == primes


def test_a_large_modulus_is_said_to_be_assumed_prime():
    for modulus, assumed in ((2**61 - 1, False), (2**127 - 1, True)):
        code, message = verdict(document_of(px.rank(px.parse("[s]", modulus=modulus))))
        assert (code, "Assumed: that the modulus is prime" in message) == (0, assumed)


def test_a_false_result_gets_no_proof(tmp_path):
    for false in (replace(px.hermite("[s]"), H=px.parse("[1]")), replace(px.hermite("[s]"), H=px.parse("[s^2]"))):
        with pytest.raises(px.VerificationError):
            px.write(false, tmp_path / "proof.json", proof=True)
    assert not list(tmp_path.iterdir())
