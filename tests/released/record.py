"""Record the installed release into a new folder beside this file. README.md says how to run it."""

import contextlib
import json
import pickle
import sys
import tempfile
from collections import defaultdict
from itertools import product
from pathlib import Path

from click.testing import CliRunner

import polyexact as px
import polyfloat as pf
from polyexact import oracle

from . import commands, interface, samples, stored
from .comparing import ARRAY_SUFFIXES, evaluated, facts, public_attributes, reads_as

SUFFIXES = (".txt", ".json", ".m", ".py", ".tex", ".csv", ".tsv", *ARRAY_SUFFIXES)
PROTOCOL = 4  # the default of the oldest Python that is supported

TARGET = '''"""A routine that is wrong whenever the constant term has a lower rank than the matrix."""

from pathlib import Path

import numpy as np


def rank(P):
    with open(Path(__file__).with_name("calls.txt"), "a") as calls:
        calls.write(".")
    return int(np.linalg.matrix_rank(P[0]))
'''

# The attributes of each kind of result that its file holds under the same names.
MATRICES = {
    px.HermiteForm: ("H", "U"),
    px.TriangularForm: ("T", "U"),
    px.SmithForm: ("S", "U", "V"),
    px.SmithMcMillanForm: ("M", "U", "V"),
    px.ReducedForm: ("R", "U"),
    px.Division: ("quotient", "remainder"),
    px.PseudoDivision: ("multiplier", "quotient", "remainder"),
    px.CoprimePair: ("N", "D", "divisor"),
    px.DiophantineSolution: ("X", "Y", "Xh", "Yh"),
}
# Every sample is written over Q. These show how the other rings are declared.
WRITTEN_IN_EACH_RING = {
    *("polynomial", "matrix", "matrix-in-lambda", "constant-matrix", "rational-matrix", "sampled-rational-matrix"),
    *("plant", "sampled-plant", "hermite", "smith-mcmillan", "sampled-left-fraction", "improper-realize"),
}
# Each command, its input and its flags. The function of the same name gives the right value.
EXACT_COMMANDS = [
    ("hermite", "A", []),
    ("smith", "A", ["--transform", "--verify"]),
    ("det", "A", []),
    ("inverse", "A", []),
    ("right-fraction", "sampled", []),
    ("realize", "G", []),
    ("transfer-matrix", "sampled", []),
]
FLOAT_COMMANDS = [
    ("hermite", "A", ["--transform", "--check"]),
    ("det", "A", []),
    ("right-kernel", "wide", []),
    ("right-fraction", "sampled", []),
    ("realize", "sampled", []),
]


def numbered(letter, matrices):
    return {f"{letter}{k}": M for k, M in enumerate(matrices, 1)}


def as_read(x):
    """The plain value that `read` gives for x. A scalar is a 1x1 matrix."""
    if isinstance(x, px.LeftFraction | px.RightFraction):
        return x
    if isinstance(x, px.StateSpace):
        return px.StateSpace(x)
    if isinstance(x, px.PolyMatrix | px.RationalMatrix):
        return x
    if isinstance(x, px.RationalFunction):
        return px.RationalMatrix([[x]])
    return px.PolyMatrix([[x]])


def contents(x, transform=True):
    """What a file of x holds, by the name to give to `read`. It is empty for a result that holds no matrix."""
    if names := next((names for kind, names in MATRICES.items() if isinstance(x, kind)), None):
        found = {name: getattr(x, name) for name in names if transform or name not in ("U", "V")}
    elif isinstance(x, px.CommonDivisor):
        found = {"divisor": x.divisor} | numbered("Q", x.quotients) | numbered("X", x.cofactors)
    elif isinstance(x, px.CommonMultiple):
        found = {"multiple": x.multiple} | numbered("X", x.cofactors)
    elif isinstance(x, px.LeftFraction | px.RightFraction):
        found = {None: x, "N": x.N, "D": x.D}
    elif isinstance(x, tuple | px.Roots | px.Structure | px.Analysis | px.Enclosure | px.Stability):
        found = {}
    else:
        found = {None: x}
    found = {name: as_read(value) for name, value in found.items()}
    return {None: next(iter(found.values()))} if len(found) == 1 else found


def float_contents(x):
    """The same for polyfloat, whose files hold the shortest decimal of each double."""

    def exact(P):
        return px.PolyMatrix.from_coefficients(P.to_numpy(), variable=P.variable)

    if isinstance(x, pf.HermiteForm):
        return {"H": exact(x.H), "U": exact(x.U)}
    if isinstance(x, pf.MatrixFraction):
        return contents(px.RightFraction(exact(x.N), exact(x.D), dt=x.dt))
    if isinstance(x, pf.StateSpace):
        return {None: px.StateSpace(*x.to_numpy(), dt=x.dt)}
    return {None: exact(x if isinstance(x, pf.PolyMatrix) else pf.PolyMatrix(x.to_numpy()[:, None, None]))}


def paths_for(stem):
    Path(stem).parent.mkdir(parents=True, exist_ok=True)
    return [Path(stem + suffix) for suffix in SUFFIXES]


def write_samples():
    """Write each sample in every format that takes it, and give its contents by the stem of its files."""
    for name in samples.EXACT:
        ring, _, kind = name.partition("/")
        x = samples.exact(name)
        if contents(x) and (ring == "Q" or kind in WRITTEN_IN_EACH_RING):
            for path in paths_for(f"write/{name}"):
                with contextlib.suppress(px.InputError):
                    px.write(x, path, transform=True)
            yield f"write/{name}", contents(x)


def run_command(program, command, source, flags, ring):
    stem = f"{program}/{ring}/{command}"
    declarations = [f"--{key}={value}" for key, value in samples.RINGS[ring][0].items()]
    for path in paths_for(stem):
        arguments = [command, samples.text(source, ring), *flags, *declarations, "-o", str(path)]
        CliRunner().invoke(commands.PROGRAMS[program], arguments, catch_exceptions=False)
    return stem


def run_commands():
    for ring in samples.RINGS:
        for command, source, flags in EXACT_COMMANDS:
            result = getattr(px, command.replace("-", "_"))(getattr(samples.inputs(ring), source))
            yield run_command("polyexact", command, source, flags, ring), contents(result, "--transform" in flags)
    for command, source, flags in FLOAT_COMMANDS:
        result = getattr(pf, command.replace("-", "_"))(getattr(samples.inputs("Q"), source))
        yield run_command("polyfloat", command, source, flags, "Q"), float_contents(result)


def right_value(path, name, values):
    """As a repr. Arrays do not say that N and D are a fraction, so its sampling time goes to each of them."""
    dt = values[None].dt if name is not None and None in values else None
    return repr(px.RationalMatrix(values[name], dt=dt) if dt and path.suffix in ARRAY_SUFFIXES else values[name])


def is_read_back(path, name, expression):
    try:
        return reads_as(path, name, evaluated(expression))
    except px.InputError:
        return False


def readings(paths, values):
    suffixes = defaultdict(list)
    for name, path in product(values, paths):
        if is_read_back(path, name, expression := right_value(path, name, values)):
            suffixes[name, expression].append(path.suffix)
        else:
            print(f"not read back: {path} with name={name!r}")
    return [{"name": name, "value": value, "suffixes": found} for (name, value), found in suffixes.items()]


def record_files():
    """The right values are taken from memory, not from the files. What the release cannot read back is not promised."""
    index = {}
    for stem, values in (*write_samples(), *run_commands()):
        index[stem] = readings([path for path in paths_for(stem) if path.exists()], values)
        assert index[stem], f"{stem} is read back in no format"
    Path("index.json").write_text(json.dumps(index, indent=1))
    return stored.files_under(Path())


def record_folders():
    """Relative paths keep this machine out of the folders and of the two results."""
    Path("stored_target.py").write_text(TARGET)
    campaign = oracle.fuzz(**samples.CAMPAIGN, examples=samples.CAMPAIGN_EXAMPLES, seed=1)
    assert campaign.failures
    Path("calls.txt").unlink()
    stored.unpack({name: text.encode() for name, text in samples.BATCH_INPUTS.items()}, Path("inputs"))
    batch = oracle.batch(**samples.BATCH)
    return stored.files_under(Path()), {"campaign": campaign, "failure": campaign.failures[0], "batch": batch}


def read_lazy_fields(x):
    public_attributes(x)
    return x


def record_pickles(outcomes):
    pickles = {}
    for name in samples.EXACT:
        pickles[f"exact/{name}"] = pickle.dumps(samples.exact(name), PROTOCOL)
        pickles[f"exact-after-use/{name}"] = pickle.dumps(read_lazy_fields(samples.exact(name)), PROTOCOL)
    with_facts = {f"floating/{name}": samples.floating(name) for name in samples.FLOATING}
    with_facts |= {f"oracle/{name}": make() for name, make in samples.ORACLE.items()}
    with_facts |= {f"oracle/{name}": outcome for name, outcome in outcomes.items()}
    others = {f"region/{name}": make() for name, make in samples.REGIONS.items()}
    for name, x in interface.public_objects().items():
        others[f"reference/{name}"] = x
        if isinstance(x, type) and issubclass(x, Exception):
            others[f"error/{name}"] = x("the message")
    pickles |= {name: pickle.dumps(x, PROTOCOL) for name, x in (with_facts | others).items()}
    recorded = json.dumps({name: facts(x) for name, x in with_facts.items()}, indent=1).encode()
    return {f"{name}.pickle": data for name, data in pickles.items()} | {"facts.json": recorded}


def in_empty_folder(record):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return record()


def require_no_local_paths(files):
    for place in (tempfile.gettempdir(), sys.prefix, Path.home(), stored.HERE.parents[1]):
        leaks = [name for name, data in files.items() if f"{place}/".encode() in data]
        assert not leaks, f"{place} is named in {leaks}"


def main():
    folder = stored.HERE / px.__version__
    if folder.exists():
        sys.exit(f"{folder.name} is recorded already, and a release never changes")
    folders, outcomes = in_empty_folder(record_folders)
    archives = {"folders": folders, "files": in_empty_folder(record_files), "pickles": record_pickles(outcomes)}
    for files in archives.values():
        require_no_local_paths(files)
    snapshots = {"interface": interface.describe(samples.instances()), "commands": commands.describe()}
    folder.mkdir()
    for name, files in archives.items():
        stored.save_archive(folder / f"{name}.tar.gz", files)
    for name, entries in snapshots.items():
        stored.save_snapshot(folder / f"{name}.json", entries)


if __name__ == "__main__":
    main()
