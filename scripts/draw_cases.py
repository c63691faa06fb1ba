"""Draws the picture.png of each case that `rensei verify` has left results of.

PATH=$PWD/.venv/bin:$PATH cargo run --release -- verify --long
.venv/bin/python scripts/draw_cases.py
"""

import json
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import draw_floods
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from results import Array, frame, table

ROOT = Path(__file__).resolve().parent.parent


def pressure(image: Any) -> Array:
    """In bar, indexed by z, y and x."""
    shape = [count - 1 for count in reversed(image.GetDimensions())]
    return np.array(image.GetCellData().GetArray("pressure"), dtype=np.float64).reshape(shape) / 1e5


def shock_tube(figure: Figure, out: Path) -> None:
    axis = table(out / "gas/lines/axis.csv")
    x = np.linspace(0, 1, 4000)
    fan = (5 / 6 - (x - 0.5) / (1.2 * np.sqrt(1.4))) ** 5
    waves = [x < 0.2633568, x < 0.4859454, x < 0.6854905, x < 0.8504311]
    plot = figure.subplots()
    plot.plot(x, np.select(waves, [1, fan, 0.4263194, 0.2655737], 0.125), "k", lw=1, label="exact")
    plot.plot(axis["x"], axis["density"], ".", label="Rensei")
    plot.set(xlabel="x", ylabel="density at t = 0.2")
    plot.legend()


def blast_box(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2)
    time, image = frame(out / "gas/fields.pvd", -1)
    values = pressure(image)
    figure.colorbar(left.imshow(values[len(values) // 2], extent=(0, 1, 0, 1)), label="bar")
    left.set(title=f"Pressure in the middle plane, {time * 1e3:.2f} ms", xlabel="x, m")
    probes = table(out / "gas/probes.csv")
    for name, style in (("pressure", "-"), ("pressure_mirrored", "--"), ("pressure_turned", ":")):
        right.plot(probes["time"] * 1e3, probes[name] / 1e5, style, lw=2, label=name)
    right.set(xlabel="time, ms", ylabel="bar")
    right.legend(loc="upper left", fontsize="small")


def plate(figure: Figure, out: Path, mass: float, end: float, stride: int) -> None:
    times = np.linspace(0, end, 20001)
    law = [0.0]
    for step in np.diff(times):
        ratio = 0.2 * law[-1] / np.sqrt(1.4 * 287 * 300)
        law.append(law[-1] + step * (2e5 * (1 - ratio) ** 7 - 1e5 * (1 + ratio) ** 7) / mass)
    probes = table(out / "plate/probes.csv")
    shown = np.flatnonzero(probes["time"] <= end)[::stride]
    plot = figure.subplots()
    plot.plot(times * 1e3, law, "k", lw=1, label="piston law")
    plot.plot(probes["time"][shown] * 1e3, probes["plate_velocity"][shown], ".", label="Rensei")
    plot.set(xlabel="time, ms", ylabel="plate_velocity, m/s")
    plot.legend()


def free_plate(figure: Figure, out: Path) -> None:
    plate(figure, out, mass=0.5, end=2e-3, stride=10)


def light_plate(figure: Figure, out: Path) -> None:
    plate(figure, out, mass=0.002, end=2e-4, stride=1)


def elastic_tube(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2)
    probes, log = table(out / "flow/probes.csv"), table(out / "coupling.csv")
    left.plot(probes["time"], probes["pressure_mid"], label="Rensei")
    left.plot([0.05, 0.1, 1], [77.684, 223.243, -222.852], "k.", label="reference")
    left.set(xlabel="time, s", ylabel="pressure_mid, Pa")
    left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    right.bar(log["time"], log["iterations"], width=0.008)
    right.set(xlabel="time, s", ylabel="iterations")


def shock_panel(figure: Figure, out: Path) -> None:
    figure.set_size_inches(8, 6.5)
    *fields, curve = figure.subplots(3, 1, height_ratios=[1, 1, 1.3])
    for plot, number in zip(fields, (1, 5), strict=True):
        time, image = frame(out / "gas/fields.pvd", number)
        extent = tuple(1e3 * bound for bound in image.GetBounds()[:4])
        shown = plot.imshow(pressure(image)[0], origin="lower", extent=extent, vmin=0.5, vmax=2.3)
        panel = np.array(frame(out / "panel/fields.pvd", number)[1].GetPoints().GetData()) * 1e3
        near = panel[panel[:, 2] == 0]
        plot.plot(near[:, 0], near[:, 1], "w", lw=2)
        plot.set(title=f"{time * 1e3:.2f} ms", ylabel="y, mm")
    fields[-1].set(xlabel="x, mm")
    figure.colorbar(shown, ax=fields, label="pressure, bar")
    probes = table(out / "panel/probes.csv")
    curve.axhspan(5.8, 6.6, color="0.88", label="measured first peak")
    curve.plot(probes["time"] * 1e3, probes["tip_x"] * 1e3, label="Rensei")
    curve.set(xlabel="time, ms", ylabel="tip_x, mm")
    curve.legend(loc="lower left")


def surface(mesh: Any, values: str) -> tuple[list[Array], Array]:
    """The corners, in mm, and a value of each shell and each solid's face that is not deleted."""
    points, data = np.array(mesh.GetPoints().GetData()) * 1e3, mesh.GetCellData()
    polygons, owners = [], []
    for index in np.flatnonzero(np.array(data.GetArray("vtkGhostType")) == 0):
        cell = mesh.GetCell(index)
        for side in range(max(cell.GetNumberOfFaces(), 1)):
            face = cell.GetFace(side) if cell.GetNumberOfFaces() else cell
            polygons.append(points[[face.GetPointId(k) for k in range(face.GetNumberOfPoints())]])
            owners.append(index)
    return polygons, np.array(data.GetArray(values))[owners]


def taylor_bar(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.3])
    time, mesh = frame(out / "bar/fields.pvd", -1)
    faces, strains = surface(mesh, "plastic_strain")
    cut = [index for index, face in enumerate(faces) if abs(face[:, 1]).max() < 1e-9]
    halves = [faces[index][:, ::2] * [sign, 1] for sign in (1, -1) for index in cut]
    section = PolyCollection(halves, array=np.tile(strains[cut], 2), ec="k", lw=0.15)
    figure.colorbar(left.add_collection(section), label="plastic strain")
    left.plot([-3.2, -3.2, 3.2, 3.2], [0, 32.4, 32.4, 0], "k:", lw=1)
    left.set(title=f"{time * 1e6:.0f} µs", xlabel="x, mm", ylabel="z, mm", aspect=1)
    probes = table(out / "bar/probes.csv")
    for name, expected, within in (("length", 21.5, 0.25), ("foot_radius", 7.05, 0.2)):
        right.plot(probes["time"] * 1e6, probes[name] * 1e3, label=name)
        right.errorbar(80, expected, within, fmt="k_", capsize=4)
    right.set(xlabel="time, µs", ylabel="mm")
    right.legend()


def blast_plate(figure: Figure, out: Path) -> None:
    figure.set_size_inches(8, 6.2)
    cuts, plans = figure.subplots(2, 3, height_ratios=[1.5, 1], sharex=True)
    for cut, plan, number in zip(cuts, plans, (8, 12, 17), strict=True):
        time, image = frame(out / "gas/fields.pvd", number)
        values, bounds = pressure(image), 1e3 * np.array(image.GetBounds())
        middle, extent = values[:, values.shape[1] // 2], tuple(bounds[[0, 1, 4, 5]])
        gas = cut.imshow(middle, origin="lower", extent=extent, norm=LogNorm(0.5, 30))
        faces, strains = surface(frame(out / "plate/fields.pvd", number)[1], "plastic_strain")
        near = [face[:, ::2] for face in faces if face[:, 1].min() <= 4 <= face[:, 1].max()]
        cut.add_collection(PolyCollection(near, ec="w", fc="w", lw=1.5))
        cut.set(title=f"{time * 1e3:.2f} ms")
        sheet = PolyCollection([face[:, :2] for face in faces], array=strains, cmap="plasma")
        sheet.set_clim(0, 0.25)
        plan.add_collection(sheet)
        plan.set(xlim=(-120, 120), ylim=(-120, 120), aspect=1, xlabel="x, mm")
    cuts[0].set(ylabel="z, mm")
    plans[0].set(ylabel="y, mm")
    figure.colorbar(gas, ax=cuts, label="pressure, bar")
    figure.colorbar(sheet, ax=plans, label="plastic strain")


def conjugate_couette(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2, sharey=True)
    slab, gas = table(out / "slab/lines/across.csv"), table(out / "gas/lines/across.csv")
    wall, share = 257600 / 760, np.linspace(0, 1)
    friction = 1.8e-5 * 200**2 / (2 * 0.026)
    left.plot([-1, 0], [300, wall], "k", lw=1, label="exact")
    left.plot(slab["y"][::5] * 1e3, slab["temperature"][::5], ".", label="Rensei")
    right.plot(0.1 * share, wall + share * (400 - wall + friction * (1 - share)), "k", lw=1)
    right.plot(gas["y"] * 1e3, gas["temperature"], ".")
    left.set(title="Slab", xlabel="y, mm", ylabel="temperature, K", xlim=(-1, 0))
    right.set(title="Gas", xlabel="y, mm", xlim=(0, 0.1))
    left.legend()


def heated_plate(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1.7, 1])
    image = frame(out / "gas/fields.pvd", -1)[1]
    gas = np.array(image.GetCellData().GetArray("temperature")).reshape(pressure(image)[0].shape)
    shown = left.imshow((gas - 300) / 3, origin="lower", extent=(-2, 3, 0, 3), vmin=0, vmax=1)
    mesh = frame(out / "plate/fields.pvd", -1)[1]
    x, y, _ = np.array(mesh.GetPoints().GetData()).T
    solid = (np.array(mesh.GetPointData().GetArray("temperature")) - 300) / 3
    left.tripcolor(x, y, solid, shading="gouraud", vmin=0, vmax=1)
    left.plot([0, 1], [0, 0], "w", lw=0.5)
    left.set(xlim=(-0.7, 2.3), ylim=(-0.25, 1.5), xlabel="x, m", ylabel="y, m")
    figure.colorbar(shown, label="temperature, scaled", location="top", shrink=0.8)
    line = table(out / "plate/lines/surface.csv")
    right.plot(line["x"], (line["temperature"] - 300) / 3, label="Rensei")
    expected = [0.488, 0.572, 0.648, 0.678, 0.668]
    right.errorbar([0.1, 0.25, 0.5, 0.75, 0.9], expected, 0.02, fmt="k_", label="reference")
    right.set(xlabel="x, m", ylabel="at the surface")
    right.legend(loc="lower right")


def histories(figure: Figure, out: Path, *plots: tuple[str, str, float, str]) -> Any:
    """Side by side. Each is a participant, some of its probes, a factor and a label."""
    all_axes = figure.subplots(1, len(plots), squeeze=False)[0]
    for axes, (participant, names, factor, label) in zip(all_axes, plots, strict=True):
        probes = table(out / participant / "probes.csv")
        for name in names.split():
            axes.plot(probes["time"], probes[name] * factor, lw=1.2, label=name)
        axes.set(xlabel="time, s", ylabel=label)
        if " " in names:
            axes.legend(fontsize="small")
    return all_axes


def water_hammer(figure: Figure, out: Path) -> None:
    histories(figure, out, ("line", "valve_pressure", 1e-6, "at the valve, MPa"))


def two_phase_hammer(figure: Figure, out: Path) -> None:
    histories(figure, out, ("line", "valve_pressure middle_pressure", 1e-3, "kPa"))


def edwards_pipe(figure: Figure, out: Path) -> None:
    plots = [("pipe", "gs1 gs5 gs7", 1e-6, "MPa"), ("pipe", "gs5_void", 1.0, "void at gs5")]
    left, right = histories(figure, out, *plots)
    checks = tomllib.loads((ROOT / "cases/edwards-pipe/case.toml").read_text())["checks"]
    for number, check in enumerate(checks):
        times, values = np.array(check["points"]).T
        axes, factor = (left, 1e-6) if number < 3 else (right, 1.0)
        axes.plot(times, values * factor, ".", color=f"C{number % 3}")
    left.set(ylim=(0, 3.5))


def pipe_fsi(figure: Figure, out: Path) -> None:
    plots = [("line", "valve_pressure", 1e-6, "MPa"), ("line", "valve_velocity", 1.0, "m/s")]
    histories(figure, out, *plots)


def pipe_fsi_coupled(figure: Figure, out: Path) -> None:
    axes = histories(figure, out, ("line", "valve_pressure", 1e-6, "at the valve, MPa"))[0]
    whole = table(out.parent / "pipe-fsi/line/probes.csv")
    axes.plot(whole["time"], whole["valve_pressure"] / 1e6, "k", lw=0.7)
    axes.legend(["with the structure solver", "with the wall as a beam"])


def refrigeration_cycle(figure: Figure, out: Path) -> None:
    plots = [("loop", "condensing evaporating", 1.0, "K"), ("loop", "cooling work", 1e-3, "kW")]
    histories(figure, out, *plots, ("loop", "superheat subcooling", 1.0, "K"))


def vessel_filling(figure: Figure, out: Path) -> None:
    plots = [("line", "bottle_pressure", 1e-5, "bar"), ("line", "mass_flow", 1e3, "g/s")]
    left = histories(figure, out, *plots)[0]
    vessel = table(out / "vessel/probes.csv")
    left.plot(vessel["time"], vessel["vessel_pressure"] / 1e5, lw=1.2)
    left.legend(["bottle", "vessel"])


def cooled_panel(figure: Figure, out: Path) -> None:
    plots = [("panel", "hottest", 1.0, "hottest, K"), ("coolant", "heat_to_coolant", 1.0, "W")]
    middle = histories(figure, out, *plots, ("frame", "bow", 1e3, "tip, mm"))[1]
    gas = table(out / "gas/probes.csv")
    middle.plot(gas["time"], gas["heat_from_gas"], lw=1.2)
    middle.legend(["to the coolant", "from the gas"])


def paint(figure: Figure, plots: Any, out: Path, numbers: list[int], name: str, label: str) -> None:
    """One field of a 2D gas, in a frame for each plot and on one scale."""
    frames = [frame(out / "gas/fields.pvd", number) for number in numbers]
    limits = frames[-1][1].GetCellData().GetArray(name).GetRange()
    for plot, (time, image) in zip(plots, frames, strict=True):
        shape = [count - 1 for count in reversed(image.GetDimensions()[:2])]
        values = np.array(image.GetCellData().GetArray(name)).reshape(shape)
        if solid := image.GetCellData().GetArray("solid"):
            values = np.where(np.array(solid).reshape(shape), np.nan, values)
        bounds = image.GetBounds()[:4]
        shown = plot.imshow(values, origin="lower", extent=bounds, vmin=0, vmax=limits[1])
        plot.set(title=f"t = {time:.3g} s")
    figure.colorbar(shown, ax=plots, label=label)


def flame_tube(figure: Figure, out: Path) -> None:
    axis, plot = table(out / "gas/lines/axis.csv"), figure.subplots()
    exact = [1.3109, 1.3109, 1.3813, 1.3813, 1, 1]
    plot.plot([0, 0.4798, 0.4798, 1.3629, 1.3629, 3], exact, "k", lw=2.5, label="exact pressure")
    for name in ("pressure", "density", "volume_fraction_burnt"):
        plot.plot(axis["x"], axis[name], lw=1.2, label=name)
    plot.set(xlabel="x", xlim=(0, 2))
    plot.legend()


def corner_ignition(figure: Figure, out: Path) -> None:
    grid = figure.subplot_mosaic("ac;bc")
    paint(figure, [grid["a"], grid["b"]], out, [2, 8], "temperature", "temperature")
    probes = table(out / "gas/probes.csv")
    for side in ("left", "right", "floor", "roof"):
        grid["c"].plot(probes["time"], probes[f"pressure_{side}"], lw=1, label=side)
    grid["c"].set(xlabel="time", ylabel="pressure")
    grid["c"].legend()


def vented_explosion(figure: Figure, out: Path) -> None:
    figure.set_size_inches(5.5, 7.5)
    *fields, curve = figure.subplots(4, 1, height_ratios=[1, 1, 1, 1.4])
    paint(figure, fields, out, [8, 12, 15], "temperature", "K")
    for plot, number in zip(fields, (8, 12, 15), strict=True):
        walls = frame(out / "gas/walls.pvd", number)[1]
        points = np.array(walls.GetPoints().GetData())[:, :2]
        corners = np.array(walls.GetCells().GetConnectivityArray()).reshape(-1, 3)
        plot.add_collection(PolyCollection(list(points[corners]), fc="none", ec="w"), autolim=False)
    probes = table(out / "gas/probes.csv")
    for name in ("pressure_inside", "pressure_outside"):
        curve.plot(probes["time"] * 1e3, probes[name] / 1e5, lw=1.2, label=name)
    curve.set(xlabel="time, ms", ylabel="bar")
    curve.legend()


def ignition(figure: Figure, out: Path) -> None:
    plot = histories(figure, out, ("gas", "temperature_K", 1.0, "K"))[0]
    plot.plot([216.52e-6, 1e-3], [1400, 2904.74], "k.")
    plot.legend(["Rensei", "Cantera"])


def laminar_flame(figure: Figure, out: Path) -> None:
    axis = table(out / "gas/lines/axis.csv")
    left, right = figure.subplots(1, 2)
    left.plot(axis["x"] * 1e3, axis["temperature"])
    left.set(xlabel="x, mm", ylabel="K")
    for name in ("H2", "OH", "H"):
        right.plot(axis["x"] * 1e3, axis[f"mass_fraction_{name}"], label=name)
    right.set(xlabel="x, mm", ylabel="mass fraction")
    right.legend()


def underwater_plate(figure: Figure, out: Path) -> None:
    plots = [("plate", "plate_velocity", 1.0, "m/s"), ("water", "water_pressure", 1e-6, "MPa")]
    left, right = histories(figure, out, *plots)
    for plot in (left, right):
        plot.ticklabel_format(axis="x", scilimits=(-6, -6))
    times, ratio = np.linspace(0, 1.5e-4, 200), 1000 * 1482.25 * 49.9e-6 / 223.25
    decays = np.exp(-ratio * times / 49.9e-6) - np.exp(-times / 49.9e-6)
    left.plot(times, 2 * 34e6 * 49.9e-6 / 223.25 * decays / (1 - ratio), "k:")
    left.legend(["Rensei", "Taylor, without cavitation"])


def cylinder_drag(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1.6, 1])
    cubes = frame(out / "gas/cubes.pvd", -1)[1]
    corners = np.array(cubes.GetCells().GetConnectivityArray()).reshape(-1, 4)[:, [0, 1, 3, 2]]
    boxes = list(np.array(cubes.GetPoints().GetData())[:, :2][corners])
    speed = np.array(cubes.GetCellData().GetArray("velocity"))[:, 0]
    speed = np.where(np.array(cubes.GetCellData().GetArray("solid")), np.nan, speed)
    cells = left.add_collection(PolyCollection(boxes, array=speed, ec="k", lw=0.05))
    figure.colorbar(cells, label="velocity_x", location="bottom")
    left.set(xlim=(-2.5, 5), ylim=(0, 3), aspect=1)
    probes = table(out / "gas/probes.csv")
    right.axhspan(1.425, 1.575, color="0.88")
    right.plot(probes["time"], 4 * probes["drag"])
    right.set(xlabel="time", ylabel="drag coefficient", ylim=(1.3, 2))


def cascade(plot: Axes, out: Path, pitch: float) -> None:
    """The gas's Mach number and the metal's temperature, in the first layer of their cells."""
    for folder in out.glob("*/fields.pvd"):
        mesh, is_gas = frame(folder, -1)[1], folder.parent.name == "gas"
        points = np.array(mesh.GetPoints().GetData()) * 1e3
        nodes = np.array(mesh.GetCells().GetConnectivityArray())
        corners = nodes.reshape(mesh.GetNumberOfCells(), -1)[:, : 4 if is_gas else 3]
        if is_gas:
            values = np.array(mesh.GetCellData().GetArray("mach"))
        else:
            values = np.array(mesh.GetPointData().GetArray("temperature"))[corners].mean(axis=1)
        for shift in (0, pitch):
            shapes = list(points[corners][:, :, :2] + [0, shift])
            colours = "Blues" if is_gas else "inferno"
            cells = PolyCollection(shapes, array=values, cmap=colours, antialiased=False)
            plot.add_collection(cells)
        plot.figure.colorbar(cells, label="Mach number" if is_gas else "K", shrink=0.8)
    plot.autoscale()
    plot.set(aspect=1, xlabel="x, mm", yticks=[])


def along_blade(plot: Axes, out: Path, field: str, label: str, scale: float = 1) -> None:
    for side, sign in (("pressure", -1), ("suction", 1)):
        line = table(out / f"gas/lines/{side}_side.csv")
        plot.plot(sign * line["x"] * 1e3, line[field] * scale, "C0")
    plot.set(xlabel="pressure ← x, mm → suction", ylabel=label)


def cooled_blade(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1.1, 1])
    cascade(left, out, 55)
    along_blade(right, out, "wall_temperature", "wall temperature, K")


def cooled_blade_coolant(figure: Figure, out: Path) -> None:
    left, right = figure.subplots(1, 2)
    metal = frame(out / "blade/fields.pvd", -1)[1]
    points = np.array(metal.GetPoints().GetData()) * 1e3
    heat = np.array(metal.GetPointData().GetArray("temperature"))
    levels = np.unique(points[:, 2])
    holes = {"front": (7, 0.7, 3), "middle": (21, -3.5, 3.5), "rear": (35, -20, 2)}
    for name, (x, y, radius) in holes.items():
        on_hole = np.hypot(points[:, 0] - x, points[:, 1] - y) < 1.001 * radius
        left.plot(levels, [heat[on_hole & (points[:, 2] == z)].mean() for z in levels], label=name)
    left.set(xlabel="z, mm", ylabel="the holes' walls, K")
    left.legend()
    along_blade(right, out, "wall_temperature", "the surface at mid-span, K")


def c3x(figure: Figure, out: Path) -> None:
    references = json.loads((out / "run.json").read_text())["references"]
    fields = [("pressure", "bar", 1e-5), ("wall_temperature", "K", 1.0)]
    fields.append(("heat_transfer_coefficient", "W/m²/K", 1.0))
    for plot, (field, unit, scale) in zip(figure.subplots(1, 3), fields, strict=True):
        along_blade(plot, out, field, unit, scale)
        for reference in (it for it in references if it["column"] == field):
            x, values = np.array(reference["expected"]["points"]).T
            sign = 1 if reference["line"] == "suction_side" else -1
            plot.plot(sign * x * 1e3, values * scale, "k.", ms=3)
        plot.set(title=field.replace("_", " "))
    plot.set(ylim=(0, 1600))


def main() -> None:
    drawings: list[Callable[[Figure, Path], None]]
    drawings = [shock_tube, blast_box, free_plate, light_plate, elastic_tube, shock_panel]
    drawings += [taylor_bar, blast_plate, conjugate_couette, heated_plate, water_hammer]
    drawings += [two_phase_hammer, edwards_pipe, pipe_fsi, pipe_fsi_coupled, refrigeration_cycle]
    drawings += [vessel_filling, cooled_panel, flame_tube, corner_ignition, vented_explosion]
    drawings += [ignition, laminar_flame, underwater_plate, cylinder_drag]
    drawings += [cooled_blade, cooled_blade_coolant, c3x]
    drawings += draw_floods.DRAWINGS
    for draw in drawings:
        name = draw.__name__.replace("_", "-")
        if not (ROOT / "out" / name).exists():
            continue
        figure = Figure(figsize=(8, 3.4), layout="constrained")
        draw(figure, ROOT / "out" / name)
        figure.savefig(ROOT / "cases" / name / "picture.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main()
