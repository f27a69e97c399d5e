"""What a program can rely on: the public names, their parameters, and the commands' flags."""

import argparse
import importlib
import inspect
from unittest import mock

import pytest

MODULES = ["shearnb", "shearnb.windows", "shearnb.plot", "shearnb.measures", "shearnb.paper"]


def parameters(function):
    """[name, kind, default] of each. The default is text, and None where there is none."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else _text(p.default)] for p in found
    ]


def _text(default):
    return getattr(default, "__name__", None) or repr(default)


def _inherited_from_torch(kind, member):
    owner = next(base for base in kind.__mro__ if member in vars(base))
    return owner.__module__.startswith("torch.")


def names(modules=MODULES):
    found = {}
    for module in map(importlib.import_module, modules):
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{module.__name__}.{name}"] = parameters(value)
            if inspect.isclass(value) and not issubclass(value, Exception):
                for member, held in inspect.getmembers(value):
                    if not member.startswith("_") and not _inherited_from_torch(value, member):
                        found[f"{module.__name__}.{name}.{member}"] = parameters(held)
    return found


def commands():
    """For each command, its arguments by flag: whether required, the default, and the choices."""
    from shearnb.cli import main

    stop = mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    )
    with stop as parse, pytest.raises(SystemExit):
        main([])
    (top,) = (a for a in parse.call_args.args[0]._actions if isinstance(a.choices, dict))
    return {
        command: {
            flag: [action.required, action.default, list(action.choices or [])]
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in top.choices.items()
    }
