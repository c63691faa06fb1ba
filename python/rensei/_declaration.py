"""What a participant says about itself before the run."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from ._errors import choices
from ._geometry import Mesh, Port, Space

# Location, components and timing, as in the contract's table.
STANDARD = {
    "pressure": ("cells", 1, "load"),
    "shear": ("cells", 3, "load"),
    "force": ("points", 3, "load"),
    "moment": ("points", 3, "load"),
    "displacement": ("points", 3, "state"),
    "velocity": ("points", 3, "state"),
    "rotation": ("points", 3, "state"),
    "temperature": ("cells", 1, "state"),
    "heat_flux": ("cells", 1, "load"),
    "conductance": ("cells", 1, "state"),
    "mass_flow": ("cells", 1, "load"),
    "enthalpy": ("cells", 1, "state"),
    "enthalpy_flow": ("cells", 1, "load"),
}


@dataclass(frozen=True)
class Quantity:
    """Something that crosses an interface.

    One of your own needs `location`, `components` and `timing`. A standard one takes them from the
    contract's table, unless they are given.
    """

    name: str
    _: KW_ONLY
    location: Literal["points", "cells"] | None = None
    components: int | None = None
    timing: Literal["state", "load"] | None = None
    rule: Literal["value", "density", "total"] | None = None
    required: bool = True

    def __post_init__(self) -> None:
        keys = ("location", "components", "timing")
        for key, usual in zip(keys, STANDARD.get(self.name, (None,) * 3), strict=True):
            if getattr(self, key) is not None:
                continue
            if usual is None:
                raise ValueError(
                    f"`{self.name}` is not a standard quantity, so it needs a Quantity with "
                    f"location, components and timing; {choices(self.name, STANDARD)}"
                )
            object.__setattr__(self, key, usual)
        for value, allowed in (
            (self.location, ("points", "cells")),
            (self.timing, ("state", "load")),
            (self.rule or "value", ("value", "density", "total")),
        ):
            if value not in allowed:
                raise ValueError(f"`{self.name}` cannot be `{value}`; {choices(value, allowed)}")
        if not (isinstance(self.components, int) and self.components > 0):
            raise ValueError(f"`{self.name}` cannot have {self.components} components")


@dataclass(frozen=True)
class Interface:
    """A named part that can be coupled. A bare name stands for `Quantity(name)`.

    A wall's least `mass_per_area` and a fluid's largest `impedance` (density times speed of sound)
    let the coupler foresee an unstable loose coupling.
    """

    name: str
    geometry: Mesh | Space | Port
    _: KW_ONLY
    writes: Sequence[str | Quantity] = ()
    reads: Sequence[str | Quantity] = ()
    mass_per_area: float | None = None
    impedance: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.geometry, Mesh | Space | Port):
            raise TypeError(f"the geometry of `{self.name}` is not a Mesh, a Space or a Port")
        for listed in (self.writes, self.reads):
            if isinstance(listed, str | Quantity):
                raise TypeError(f"`writes` and `reads` of `{self.name}` are lists")
            if len({quantity.name for quantity in quantities(listed)}) < len(listed):
                raise ValueError(f"`{self.name}` lists a quantity twice")


@dataclass(frozen=True)
class Declaration:
    """Interfaces, probes (name to SI unit) and lines (name to fields, each name to SI unit).

    `size` (cells or elements), `memory_bytes`, `step_estimate` or `usual_steps`, and `step_seconds`
    (on one core) are for `rensei check`.
    `end_time` ends the run if the case gives no end.
    """

    interfaces: Sequence[Interface] = ()
    _: KW_ONLY
    probes: Mapping[str, str] = field(default_factory=dict)
    lines: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    size: int = 0
    memory_bytes: int = 0
    step_estimate: float | None = None
    usual_steps: int | None = None
    step_seconds: float | None = None
    end_time: float | None = None
    warnings: Sequence[str] = ()

    def __post_init__(self) -> None:
        if isinstance(self.interfaces, Interface):
            raise TypeError("`interfaces` is a list")
        if len({interface.name for interface in self.interfaces}) < len(self.interfaces):
            raise ValueError("two interfaces have the same name")
        if not all(isinstance(names, Mapping) for names in (self.probes, *self.lines.values())):
            raise TypeError("probes, and the fields of a line, are a dict from name to unit")
        if "time" in self.probes:
            raise ValueError("a probe cannot be called `time`")


def quantities(listed: Sequence[str | Quantity]) -> list[Quantity]:
    return [Quantity(entry) if isinstance(entry, str) else entry for entry in listed]
