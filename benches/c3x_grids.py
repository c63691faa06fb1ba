"""The grid study of `c3x`, as the rows of a table: c3x_grids.py [MODEL [FINENESS]...].

A pressure's error is the mean of its share of each measured value.
"""

import csv
import json
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from timing import ROOT, build_and_pin, measure

CASE = ROOT / "cases/c3x"
DATA = CASE / tomllib.loads((CASE / "case.toml").read_text())["parameters"]["data"]
AXIAL_CHORD = 0.07816
TOTAL_PRESSURE = 403.8e3


def errors(out: Path, side: str) -> tuple[float, float]:
    """Of the pressure in per cent, and of the wall's temperature in kelvin."""
    line = np.genfromtxt(out / f"gas/lines/{side}_side.csv", delimiter=",", names=True)

    def pairs(file: str, column: str, field: str) -> list[tuple[float, float]]:
        with (DATA / f"run145_4512_{file}.csv").open(encoding="utf-8") as table:
            rows = [row for row in csv.DictReader(table) if row["surface"] == side]
        places = [AXIAL_CHORD * float(row["x_over_axial_chord"]) for row in rows]
        found = np.interp(places, line["x"], line[field])
        return [(value, float(row[column])) for value, row in zip(found, rows, strict=True)]

    pressures = pairs("pressure", "PS_over_PT", "pressure")
    temperatures = pairs("heat_transfer_temperature", "T_wall_K", "wall_temperature")
    return (
        100 * float(np.mean([abs(own / TOTAL_PRESSURE / given - 1) for own, given in pressures])),
        float(np.mean([abs(own - given) for own, given in temperatures])),
    )


def main() -> None:
    model, *finenesses = sys.argv[1:] or ["launder_sharma"]
    command = [str(build_and_pin()), "run", str(CASE), "--out=out", f"--set=model={model}"]
    for fineness in finenesses or ["0.5", "0.7", "1", "1.4", "2"]:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            usage = measure([*command, f"--set=fineness={fineness}"], folder, folder / "log")
            out = folder / "out"
            gas = json.loads((out / "summary.json").read_text())["participants"]["gas"]["metrics"]
            heat = np.genfromtxt(out / "gas/probes.csv", delimiter=",", names=True)["heat_from_gas"]
            lower, upper = errors(out, "pressure"), errors(out, "suction")
        print(
            f"| {fineness} | {gas['cells']:,.0f} | {gas['largest_y_plus']:.2f} "
            f"| {lower[0]:.2f}, {upper[0]:.2f} | {lower[1]:.1f}, {upper[1]:.1f} "
            f"| {heat[-1] / 1e3:.2f} | {gas['steps']:.0f} | {usage.seconds:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
