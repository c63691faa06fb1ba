"""Declarations, meshes and arrays, to and from the contract's messages."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._declaration import Declaration, Interface, Quantity, quantities
from ._errors import Failure
from ._geometry import CORNERS, Array, Mesh, Space
from ._participant import Participant
from ._wire import LARGEST_REQUEST, PROTOCOL, Message, wire


def numbers(values: ArrayLike, what: str) -> Array:
    """What an author gave, as finite doubles."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise Failure(f"{what} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        raise Failure(f"{what} must be real numbers, not {array.dtype}")
    if not np.isfinite(array).all():
        at = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise Failure(f"{what} is {np.atleast_1d(array)[tuple(at)]} at index {at}")
    return array.astype("<f8", copy=False)


def vector(values: ArrayLike, what: str) -> dict[str, float]:
    array = numbers(values, what)
    if array.shape != (3,):
        raise Failure(f"{what} has shape {array.shape}, and not (3,)")
    return dict(zip("xyz", array.tolist(), strict=True))


def description(sort: type[Participant]) -> Message:
    offers = {
        "REPEAT": sort.can_repeat,
        "CHECKPOINT": sort.can_checkpoint,
        "FETCH": True,
        "PIECES": True,
        "STEADY": sort.can_settle,
        "REVISIONS": sort.can_adopt_revisions,
    }
    return wire.Description(
        solver=sort.solver_name or sort.__name__,
        version=sort.solver_version,
        protocol=PROTOCOL,
        capabilities=[f"CAPABILITY_{name}" for name, offered in offers.items() if offered],
        ping_seconds=2,
        max_message_bytes=LARGEST_REQUEST,
        example_settings=sort.example_settings,
    )


def declaration(declared: Declaration) -> Message:
    def probes(units: Mapping[str, str]) -> list[dict[str, str]]:
        return [{"name": name, "unit": unit} for name, unit in units.items()]

    return wire.Declaration(
        interfaces=map(_interface, declared.interfaces),
        probes=probes(declared.probes),
        lines=[{"name": name, "fields": probes(units)} for name, units in declared.lines.items()],
        size=declared.size,
        memory_bytes=declared.memory_bytes,
        step_estimate=declared.step_estimate,
        usual_steps=declared.usual_steps,
        step_seconds=declared.step_seconds,
        end_time=declared.end_time,
        warnings=declared.warnings,
    )


def _interface(interface: Interface) -> Message:
    geometry: dict[str, Any] = {"port": {}}
    if isinstance(interface.geometry, Mesh):
        geometry = {"mesh": mesh_to_wire(interface.geometry)}
    elif isinstance(space := interface.geometry, Space):
        low, high = (vector(corner, "a space's corner") for corner in (space.min, space.max))
        geometry = {"adopt": {"min": low, "max": high, "dimensions": space.dimensions}}
    return wire.Interface(
        name=interface.name,
        writes=[_quantity(written, False) for written in quantities(interface.writes)],
        reads=[_quantity(read, read.required) for read in quantities(interface.reads)],
        mass_per_area=interface.mass_per_area,
        impedance=interface.impedance,
        **geometry,
    )


def _quantity(quantity: Quantity, required: bool) -> Message:
    return wire.Quantity(
        name=quantity.name,
        required=required,
        location=f"LOCATION_{quantity.location}".upper(),
        components=quantity.components,
        timing=f"TIMING_{quantity.timing}".upper(),
        rule=f"RULE_{quantity.rule or 'unspecified'}".upper(),
    )


def mesh_to_wire(mesh: Mesh) -> Message:
    return wire.Mesh(
        points=mesh.points.astype("<f8", copy=False).tobytes(),
        cells=[
            {"shape": f"SHAPE_{shape.upper()}", "points": rows.astype("<u4").tobytes()}
            for shape, rows in mesh.cells
        ],
        two_sided=mesh.two_sided,
    )


def mesh_from_wire(mesh: Message, interface: str) -> Mesh:
    shapes = dict(enumerate(CORNERS, start=1))
    try:
        groups = []
        for group in mesh.cells:
            if (shape := shapes.get(group.shape)) is None:
                raise ValueError(f"no cell has the shape {group.shape}")
            groups.append((shape, np.frombuffer(group.points, "<u4").reshape(-1, CORNERS[shape])))
        points = np.frombuffer(mesh.points, "<f8").reshape(-1, 3)
        return Mesh(points, groups, two_sided=mesh.two_sided)
    except ValueError as error:
        raise Failure(f"the mesh for `{interface}` cannot be used: {error}") from None
