"""How to call each function: every module here has `ROWS`. A row is written from the manual, not from the model."""

from importlib import import_module
from pkgutil import iter_modules

from ..draw import Row

ROWS: list[Row] = [row for topic in iter_modules(__path__) for row in import_module(f"{__name__}.{topic.name}").ROWS]
