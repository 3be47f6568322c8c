"""The public interface as plain data, and the ways in which a later one can break programs written for an earlier one.

A parameter is ``[name, kind]``, followed by the repr of its default if it has one.
"""

import dataclasses
import inspect
from functools import cache

import polyexact
import polyexact.errors
import polyexact.oracle
import polyexact.strategies
import polyfloat
import polyfloat.errors

MODULES = (polyexact, polyexact.oracle, polyexact.strategies, polyfloat, polyexact.errors, polyfloat.errors)

# No public signature shows these, so test_interface.py passes each of them to `read`.
READ_KEYWORDS = {
    "variable": None,
    "name": None,
    "parameters": None,
    "modulus": None,
    "floats": "decimal",
    "power_axis": None,
    "powers": "ascending",
}

_KINDS = {
    inspect.Parameter.POSITIONAL_ONLY: "position",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "either",
    inspect.Parameter.VAR_POSITIONAL: "*",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
    inspect.Parameter.VAR_KEYWORD: "**",
}
_ARITHMETIC = ("add", "sub", "mul", "matmul", "truediv", "floordiv", "mod", "divmod", "pow", "and", "or", "xor")
_OPERATORS = [
    *(f"__{side}{name}__" for name in _ARITHMETIC for side in ("", "r")),
    *(f"__{name}__" for name in ("neg", "pos", "abs", "invert", "eq", "lt", "le", "gt", "ge", "hash", "call")),
    *(f"__{name}__" for name in ("len", "iter", "getitem", "contains", "enter", "exit")),
    *(f"__{name}__" for name in ("bool", "int", "index", "float", "complex", "array")),
]


def is_ours(cls):
    return cls.__module__.partition(".")[0] in ("polyexact", "polyfloat")


def _public(names):
    return [name for name in names if not name.startswith("_")]


@cache
def public_objects():
    """Each public function and class, by its full name. A module without ``__all__`` offers its classes."""
    found = {}
    for module in MODULES:
        classes = [name for name, _ in inspect.getmembers(module, lambda x: inspect.isclass(x) and is_ours(x))]
        for name in getattr(module, "__all__", _public(classes)):
            found[f"{module.__name__}.{name}"] = getattr(module, name)
    return found


def public_names(cls):
    """Every public name under which ``isinstance`` accepts an instance of this class."""
    ours = [name for name, x in public_objects().items() if x in cls.__mro__]
    foreign = [base for base in cls.__mro__[:-1] if base.__module__ in ("builtins", "numpy")]
    return sorted([*ours, *(base.__name__ for base in foreign)])


def parameters(function):
    return [
        [p.name, _KINDS[p.kind], *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def _option_keywords():
    return [[name, "keyword", "None"] for name in sorted(polyfloat.Options.__optional_keys__)]


def _hidden_keywords(name):
    """What the ``**`` of this function stands for."""
    if name == "polyexact.read":
        return [[keyword, "keyword", repr(default)] for keyword, default in READ_KEYWORDS.items()]
    if name.startswith("polyexact.oracle.assert_"):
        return [p for p in parameters(polyexact.oracle.check) if p[1] == "keyword"]
    if name.startswith(("polyexact.oracle.fuzz", "polyexact.strategies.")):
        return [[keyword, "keyword", *default] for keyword, _, *default in parameters(polyexact.strategies.Dials)]
    return _option_keywords() if name.startswith("polyfloat.") else None


def _function(name, function):
    """With ``**`` spelled out, so that a later release may name those keywords in the signature."""
    found = parameters(function)
    if found and found[-1][1] == "**" and (hidden := _hidden_keywords(name)):
        named = {p[0] for p in found}
        found[-1:] = [p for p in hidden if p[0] not in named]
    return {"parameters": found}


def _defined_by_us(cls, name):
    """What comes from int, ndarray or Exception is held by the list of bases."""
    return any(name in vars(base) and is_ours(base) for base in cls.__mro__)


def _class(cls):
    if cls is polyfloat.Options:
        return {"parameters": _option_keywords()}
    operators = [name for name in _OPERATORS if _defined_by_us(cls, name) and getattr(cls, name) is not None]
    entry = {"bases": public_names(cls), "operators": operators}
    if _defined_by_us(cls, "__init__"):
        entry["parameters"] = parameters(cls)
    if dataclasses.is_dataclass(cls):
        entry["fields"] = _public(field.name for field in dataclasses.fields(cls))
    return entry


def _is_method(cls, name):
    member = inspect.getattr_static(cls, name, None)
    return inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)


def _method(cls, name):
    method = getattr(cls, name)
    if inspect.isfunction(inspect.getattr_static(cls, name)):
        return {"parameters": parameters(method)[1:]}
    return {"parameters": parameters(method), "called_on": ["class"]}


def attributes(cls, instances):
    """Properties, fields and instance attributes alike, since a program cannot tell them apart."""
    names = {name for name in dir(cls) if _defined_by_us(cls, name) and not _is_method(cls, name)}
    names.update(getattr(cls, "__dataclass_fields__", ()))
    for instance in instances:
        if isinstance(instance, cls) and public_names(type(instance)) == public_names(cls):
            names.update(getattr(instance, "__dict__", ()))
    return sorted(_public(names))


def describe(instances):
    """The instances show the attributes that constructors set."""
    entries = {}
    for name, x in public_objects().items():
        if not inspect.isclass(x):
            entries[name] = _function(name, x) if callable(x) else {}
            continue
        entries[name] = _class(x)
        if x is not polyfloat.Options:
            entries[name]["attributes"] = attributes(x, instances)
            for member in _public(dir(x)):
                if _defined_by_us(x, member) and _is_method(x, member):
                    entries[f"{name}.{member}"] = _method(x, member)
    return entries


def parameter_breaks(old, new):
    old_places, new_places = ([p for p in ps if p[1] in ("position", "either", "*")] for ps in (old, new))
    by_keyword = {p[0]: p for p in new if p[1] in ("either", "keyword")}
    kept = []
    for before in old:
        name, kind, *default = before
        if kind == "**":
            now = next((p for p in new if p[1] == "**"), None)
        elif kind == "keyword":
            now = by_keyword.get(name)
        else:
            now = dict(enumerate(new_places)).get(old_places.index(before))
        if now is None or (kind == "*") != (now[1] == "*") or (kind == "either" and now[:2] != before[:2]):
            yield f"the parameter {name} is gone or has moved"
        elif default and now[2:] != default:
            yield f"the default of {name} is no longer {default[0]}"
        kept.append(now)
    for p in new:
        if p not in kept and p[1] not in ("*", "**") and not p[2:]:
            yield f"the new parameter {p[0]} is required"


def _entry_breaks(old, new):
    if "parameters" in old:
        yield from parameter_breaks(old["parameters"], new.get("parameters", []))
    for group in ("bases", "operators", "fields", "attributes", "called_on"):
        yield from (f"{item} is gone from its {group}" for item in old.get(group, ()) if item not in new.get(group, ()))


def breaks(old, new):
    found = []
    for name, entry in old.items():
        found += [f"{name}: {reason}" for reason in (_entry_breaks(entry, new[name]) if name in new else ["gone"])]
    return found
