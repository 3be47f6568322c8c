"""Libraries that only an extra installs."""

from importlib import import_module
from types import ModuleType

from polyexact.errors import InputError


def extra(module: str, name: str) -> ModuleType:
    """Import the module, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f'this needs {module.partition(".")[0]}; in the clone, run: pip install ".[{name}]"') from None
