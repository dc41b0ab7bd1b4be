"""Describe what users' scripts can rely on: names, signatures, commands, flags and columns.

Run as a script, it prints the description of whichever obspy_caloi is on the path, as JSON.
Its arguments name the modules that have been released since the first.
"""

import argparse
import ast
import inspect
import json
import sys
from importlib import import_module

RELEASED_MODULES = [
    f"obspy_caloi{suffix}"
    for suffix in (
        *("", ".batch", ".byerly", ".conventions", ".figures", ".geodesy", ".io", ".locators"),
        *(".mechanisms", ".report", ".stations", ".traveltimes", ".traveltimes.marcelli"),
    )
]


def public_names(module):
    """The names that a module lists in `__all__`, or defines without a leading underscore."""
    defined = set()
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            defined |= {n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)}
    return sorted({n for n in defined if n[0] != "_"} | set(getattr(module, "__all__", ())))


def _default(value):
    plain = value is None or isinstance(value, bool | int | float | str | tuple)
    return repr(value) if plain else "..."


def parameters(function):
    """Each parameter as a call would have it: "name", "name=default", "*" or "**name"."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # An exception takes what the built-in one does.
        return []
    words = []
    for name, parameter in signature.parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(w[0] == "*" for w in words):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        has_default = parameter.default is not parameter.empty
        words.append(stars + name + f"={_default(parameter.default)}" * has_default)
    return words


def _members(kind):
    """What the package's own classes give a class and its instances."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("obspy_caloi")]
    names = {n for base in own for n in (*vars(base), *inspect.get_annotations(base))}
    return {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}


def names_of(module_name):
    """The parameters of each public name and member; None for one that is not called."""
    module, found = import_module(module_name), {}
    for name in public_names(module):
        value = getattr(module, name)
        found[name] = None
        if inspect.isclass(value) or inspect.isroutine(value):
            found[name] = parameters(value)
        if inspect.isclass(value):
            for key, member in _members(value).items():
                called = inspect.isfunction(member) or inspect.ismethod(member)
                found[f"{name}.{key}"] = parameters(member) if called else None
    return found


def commands():
    """For each command, its flags and arguments: how many values each takes, and its choices."""
    from obspy_caloi.cli.parser import build_parser

    actions = build_parser()._actions
    subparsers = next(a for a in actions if isinstance(a, argparse._SubParsersAction)).choices
    return {
        command: {
            flag: {
                "values": 1 if action.nargs is None else action.nargs,
                "repeats": isinstance(action, argparse._AppendAction),
                "required": action.required,
                "choices": action.choices and list(action.choices),
            }
            for action in parser._actions
            for flag in action.option_strings or ["argument"]
        }
        for command, parser in subparsers.items()
    }


def _one_line_each(groups):
    blocks = (
        f"{json.dumps(group)}: {{\n"
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        + "\n}"
        for group, rows in groups.items()
    )
    return "{\n" + ",\n".join(blocks) + "\n}"


if __name__ == "__main__":
    flags = {f"obspy-caloi {command}": rows for command, rows in commands().items()}
    modules = RELEASED_MODULES + sys.argv[1:]
    print(_one_line_each({name: names_of(name) for name in modules} | flags))
