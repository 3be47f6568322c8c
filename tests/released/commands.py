"""The commands as plain data, and the ways in which later ones can break scripts written for earlier ones.

An entry is named "PROGRAM COMMAND", "PROGRAM COMMAND --flag" or, for an argument, "PROGRAM COMMAND #position".
"""

import click

from polyexact.cli._main import polyexact
from polyfloat.cli._main import polyfloat

PROGRAMS = {"polyexact": polyexact, "polyfloat": polyfloat}


def _takes(kind):
    if isinstance(kind, click.types.IntParamType):
        return "integer"
    return "number" if isinstance(kind, click.types.FloatParamType) else "text"


def _parameter(parameter):
    is_flag = getattr(parameter, "is_flag", False)
    default = parameter.to_info_dict()["default"]
    if is_flag and not parameter.secondary_opts:
        default = default or None  # versions of click differ in how they say that a flag is off
    entry = {
        "takes": "nothing" if is_flag else _takes(parameter.type),
        "choices": list(getattr(parameter.type, "choices", ())) or None,
        "least": getattr(parameter.type, "min", None),
        "most": getattr(parameter.type, "max", None),
        "default": default,
        "required": parameter.required or None,
        "many": parameter.nargs == -1 or parameter.multiple or None,
    }
    return {key: value for key, value in entry.items() if value is not None}


def describe_command(name, command):
    entries = {name: {}}
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    for position, argument in enumerate(arguments, 1):
        entries[f"{name} #{position}"] = _parameter(argument)
    for option in (p for p in command.params if isinstance(p, click.Option)):
        for spellings, negates in ((option.opts, {}), (option.secondary_opts, {"negates": option.opts})):
            for spelling in spellings:
                others = [other for other in spellings if other != spelling]
                entries[f"{name} {spelling}"] = _parameter(option) | negates | ({"same_as": others} if others else {})
    if isinstance(command, click.Group):
        context = click.Context(command)
        for child in command.list_commands(context):
            entries |= describe_command(f"{name} {child}", command.get_command(context, child))
    return entries


def describe():
    return {key: entry for name, group in PROGRAMS.items() for key, entry in describe_command(name, group).items()}


def _entry_breaks(old, new):
    for key in ("takes", "default"):
        if old.get(key) != new.get(key):
            yield f"{key} was {old.get(key)!r} and is {new.get(key)!r}"
    if "choices" in new and not ("choices" in old and set(old["choices"]) <= set(new["choices"])):
        yield f"it takes only {new['choices']}"
    if "least" in new and not ("least" in old and new["least"] <= old["least"]):
        yield f"it takes nothing below {new['least']}"
    if "most" in new and not ("most" in old and new["most"] >= old["most"]):
        yield f"it takes nothing above {new['most']}"
    if "required" in new and "required" not in old:
        yield "it has become required"
    if "many" in old and "many" not in new:
        yield "it takes only one value"
    for key in ("same_as", "negates"):
        if not set(old.get(key, ())) <= set(new.get(key, ())):
            yield f"{key} no longer holds {old[key]}"


def breaks(old, new):
    found = []
    for name, entry in old.items():
        found += [f"{name}: {reason}" for reason in (_entry_breaks(entry, new[name]) if name in new else ["gone"])]
    for name, entry in new.items():
        if name not in old and "required" in entry and name.rpartition(" ")[0] in old:
            found.append(f"{name}: new and required")
    return found
