"""The pictures of the cases of `multiphase`, which draw_cases.py saves."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from results import frame, table


def material(plot: Axes, out: Path, number: int, name: str, field: str = "density") -> None:
    """A frame of a multiphase flow, in its plane of symmetry."""
    time, image = frame(out / name / "fields.pvd", number)
    shape, bounds = [count - 1 for count in reversed(image.GetDimensions())], image.GetBounds()
    values = np.array(image.GetCellData().GetArray(field)).reshape(shape)
    if (solid := image.GetCellData().GetArray("solid")) is not None:
        values[np.array(solid).reshape(shape) == 1] = np.nan
    is_flat, row = shape[0] == 1, shape[1] // 2 if out.name == "dam-break" else 0
    cut, extent = (values[0], bounds[:4]) if is_flat else (values[:, row], bounds[:2] + bounds[4:])
    plot.imshow(cut, origin="lower", extent=extent, cmap="Blues", vmin=0, interpolation="none")
    plot.set(title=f"t = {time:.2f} s", facecolor="k")


def flood(figure: Figure, out: Path, name: str, frames: list[int], curves: list[str]) -> None:
    figure.set_size_inches(8, 5)
    rows = figure.add_gridspec(2, 1)
    upper, lower = (figure.add_subfigure(rows[row]) for row in range(2))
    for place, number in enumerate(frames, 1):
        material(upper.add_subplot(1, len(frames), place), out, number, name)
    for place, curve in enumerate(curves, 1):
        owner, probe, unit = curve.split()
        probes, plot = table(out / owner / "probes.csv"), lower.add_subplot(1, len(curves), place)
        plot.plot(probes["time"], probes[probe], lw=1)
        plot.set(xlabel="time, s", ylabel=f"{probe}, {unit}")


def sloshing(figure: Figure, out: Path) -> None:
    probes, plot = table(out / "tank/probes.csv"), figure.subplots()
    theory = 5 * np.cos(np.sqrt(9.81 * np.pi * np.tanh(np.pi / 2)) * probes["time"])
    plot.plot(probes["time"], theory, "k", lw=1, label="linear theory")
    plot.plot(probes["time"], (probes["wall_height"] - 0.5) * 1e3, ".", label="Rensei")
    plot.set(xlabel="time, s", ylabel="rise at the wall, mm")
    plot.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def rising_bubble(figure: Figure, out: Path) -> None:
    flood(
        figure, out, "column", [0, 7, 14, 20], ["column centroid_y m", "column rise_velocity m/s"]
    )


def dam_break(figure: Figure, out: Path) -> None:
    flood(figure, out, "tank", [10, 15], ["tank box_pressure Pa", "tank box_force N"])
    figure.axes[2].plot([0.405, 0.95], [10.9e3, 3.2e3], "ko", label="measured")
    figure.axes[2].legend()


def soft_disc(figure: Figure, out: Path) -> None:
    left, middle, right = figure.subplots(1, 3)
    material(left, out, 4, "cavity", "volume_fraction_disc")
    material(middle, out, 8, "cavity", "volume_fraction_disc")
    probes = table(out / "cavity/probes.csv")
    right.plot(probes["centroid_x"], probes["centroid_y"], label="centroid")
    published = [0.412, 0.289, 0.455, 0.702, 0.557], [0.529, 0.721, 0.868, 0.766, 0.575]
    right.plot(*published, "k.", label="published")
    right.set(xlim=(0, 1), ylim=(0, 1), aspect=1)
    right.legend(loc="lower left")


def flood_wall(figure: Figure, out: Path) -> None:
    flood(figure, out, "tank", [8, 12, 16], ["wall tip_x m"])


def flood_wall_markers(figure: Figure, out: Path) -> None:
    flood(figure, out, "tank", [8, 12, 16], ["tank tip_x m"])


def floating_box(figure: Figure, out: Path) -> None:
    flood(figure, out, "tank", [0, 20], ["box box_bottom m", "tank liquid_height m"])


def flood_building(figure: Figure, out: Path) -> None:
    flood(figure, out, "street", [8, 16], ["street wall_force N", "wall deflection m"])


DRAWINGS = [sloshing, rising_bubble, dam_break, soft_disc]
DRAWINGS += [flood_wall, flood_wall_markers, floating_box, flood_building]
