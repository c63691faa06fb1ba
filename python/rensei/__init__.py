"""Rensei from Python: `load` a run's results, or subclass `Participant` and `serve` it."""

from pkgutil import extend_path

from ._declaration import Declaration, Interface, Quantity
from ._errors import BadInput, Failure, Rejection
from ._folder import Folder
from ._frames import Frame, Series
from ._geometry import Array, Mesh, Port, Space
from ._messages import Applied, Fields, Outcome, Revision, Start, Totals, Window
from ._participant import Participant
from ._results import Results, Solved, load
from ._serve import serve
from ._setup import Setup

# Stubs that someone generates from the contract are called `rensei.v1`. Do not hide them.
__path__ = extend_path(__path__, __name__)

__all__ = [
    "Applied",
    "Array",
    "BadInput",
    "Declaration",
    "Failure",
    "Fields",
    "Folder",
    "Frame",
    "Interface",
    "Mesh",
    "Outcome",
    "Participant",
    "Port",
    "Quantity",
    "Rejection",
    "Results",
    "Revision",
    "Series",
    "Setup",
    "Solved",
    "Space",
    "Start",
    "Totals",
    "Window",
    "load",
    "serve",
]
