"""Times `cases/dam-break` beside OpenFOAM's interFoam, both on the same single core.

    python3 benches/dam_break.py [--cells 128 32 64] [--end 1] [--peer pcg]

Needs Debian's `openfoam` package. Exits with 1 if Rensei misses its targets.

Both solve the same problem on the same cells to the same time, each with the steps that it chooses.
The peer has the schemes, the solvers and the Courant number of 1 of its own dam-break tutorial, or
else its multigrid for the pressure. Each time is the whole process's, with its set-up and its 20
frames. Memory is that process's peak resident size. The front is the nearest cell to the far wall
that is half water.
"""

import argparse
import array
import bisect
import csv
import itertools
import json
import os
import re
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from timing import ROOT, Usage, build_and_pin, measure, write_foam_files

LEAST_RATIO = 6
MOST_BYTES_PER_CELL = 400
# The fronts may be this share of the tank apart.
FRONT_GAP = 0.03
FRONT_TIMES = (0.1, 0.2, 0.3, 0.4, 0.5)

TANK = (3.22, 1.0, 1.0)
BOX = ((0.6635, 0.8245), (0.2985, 0.7015), (0.0, 0.161))
WATER_FROM, WATER_DEPTH = 3.22 - 1.228, 0.55
PRESSURE_SOLVERS = {
    "pcg": "solver PCG; preconditioner DIC;",
    "gamg": "solver GAMG; smoother DIC;",
}

Cell = tuple[int, ...]


@dataclass
class Run:
    usage: Usage
    steps: int
    fronts: list[float]


def run_rensei(binary: Path, folder: Path, cells: list[int], end: float) -> tuple[Run, float]:
    """Also returns the mean iterations of the pressure."""
    command = [str(binary), "run", str(ROOT / "cases/dam-break"), "--threads=1", "--out=rensei"]
    command += [f"--set=cells_{axis}={count}" for axis, count in zip("xyz", cells, strict=True)]
    usage = measure([*command, f"--set=end_time={end}"], folder, folder / "rensei.log")
    summary = json.loads((folder / "rensei/summary.json").read_text())
    metrics = summary["participants"]["tank"]["metrics"]
    with (folder / "rensei/tank/probes.csv").open() as file:
        rows = [(float(row["time"]), float(row["front"])) for row in csv.DictReader(file)]
    fronts = []
    for time in (time for time in FRONT_TIMES if time <= end):
        at = bisect.bisect_left(rows, (time,))
        (early, before), (late, after) = rows[at - 1 : at + 1]
        fronts.append(before + (after - before) * (time - early) / (late - early))
    return Run(usage, int(metrics["steps"]), fronts), metrics["pressure_iterations"]


def blocks(cells: list[int]) -> list[list[range]]:
    """The tank's cells as blocks around those whose centres are in the box."""
    spans = []
    for count, length, box in zip(cells, TANK, BOX, strict=True):
        cuts = sorted({0, count, *(round(side / length * count) for side in box)})
        spans.append([range(*pair) for pair in itertools.pairwise(cuts)])
    inside = (spans[0][1], spans[1][1], spans[2][0])
    return [list(block) for block in itertools.product(*spans) if block != inside]


def each_cell(cells: list[int]) -> list[Cell]:
    """In the peer's order."""
    return [cell[::-1] for block in blocks(cells) for cell in itertools.product(*block[::-1])]


def mesh(cells: list[int]) -> str:
    numbers: dict[Cell, int] = {}
    hexes, tops = [], []
    for x, y, z in blocks(cells):
        ring = [(x.start, y.start), (x.stop, y.start), (x.stop, y.stop), (x.start, y.stop)]
        nodes = [(*corner, level) for level in (z.start, z.stop) for corner in ring]
        names = [str(numbers.setdefault(node, len(numbers))) for node in nodes]
        hexes.append(f"hex ({' '.join(names)}) ({len(x)} {len(y)} {len(z)}) simpleGrading (1 1 1)")
        if z.stop == cells[2]:
            tops.append(f"({' '.join(names[4:])})")
    points = (
        " ".join(repr(at / n * length) for at, n, length in zip(node, cells, TANK, strict=True))
        for node in numbers
    )
    return f"""vertices (({") (".join(points)})); blocks ({" ".join(hexes)});
        defaultPatch {{ name walls; type wall; }}
        boundary (top {{ type patch; faces ({" ".join(tops)}); }});"""


def write_peer_case(folder: Path, cells: list[int], end: float, solver: str) -> None:
    def field(units: str, inside: str, walls: str, top: str) -> str:
        sides = f"boundaryField {{ walls {{ type {walls}; }} top {{ type {top}; }} }}"
        return f"dimensions [{units} 0 0 0 0]; internalField {inside}; {sides}"

    def water(cell: Cell) -> float:
        along = cell[0] + 1 - WATER_FROM / TANK[0] * cells[0]
        up = WATER_DEPTH / TANK[2] * cells[2] - cell[2]
        return min(max(along, 0), 1) * min(max(up, 0), 1)

    shares = [repr(water(cell)) for cell in each_cell(cells)]
    dictionaries = {
        "system/blockMeshDict": mesh(cells),
        "system/controlDict": f"""startFrom startTime; startTime 0; stopAt endTime; endTime {end};
            deltaT 0.001; adjustTimeStep yes; maxCo 1; maxAlphaCo 1; maxDeltaT 1;
            writeControl adjustableRunTime; writeInterval 0.05; writeFormat binary;""",
        "system/fvSchemes": """ddtSchemes { default Euler; } gradSchemes { default Gauss linear; }
            divSchemes { default Gauss linear; div(rhoPhi,U) Gauss linearUpwind grad(U);
                div(phi,alpha) Gauss vanLeer; }
            laplacianSchemes { default Gauss linear corrected; }
            interpolationSchemes { default linear; } snGradSchemes { default corrected; }""",
        "system/fvSolution": f"""solvers {{
                "alpha.water.*" {{ nAlphaCorr 2; nAlphaSubCycles 1; cAlpha 1; MULESCorr yes;
                    nLimiterIter 5; solver smoothSolver; smoother symGaussSeidel; tolerance 1e-8; }}
                "pcorr.*" {{ {solver} tolerance 1e-5; }}
                p_rgh {{ {solver} tolerance 1e-7; relTol 0.05; }}
                p_rghFinal {{ {solver} tolerance 1e-7; }} }}
            PIMPLE {{ momentumPredictor no; nOuterCorrectors 1; nCorrectors 3; }}""",
        "constant/turbulenceProperties": "simulationType laminar;",
        "constant/transportProperties": """phases (water air); sigma 0;
            water { transportModel Newtonian; nu 1e-6; rho 1000; }
            air { transportModel Newtonian; nu 1.5e-5; rho 1.2; }""",
    }
    files = {name: ("dictionary", body) for name, body in dictionaries.items()}
    files["constant/g"] = (
        "uniformDimensionedVectorField",
        "dimensions [0 1 -2 0 0 0 0]; value (0 0 -9.81);",
    )
    alpha = f"nonuniform List<scalar> {len(shares)} ({' '.join(shares)})"
    air = "inletOutlet; inletValue uniform 0; value uniform 0"
    files["0/alpha.water"] = ("volScalarField", field("0 0 0", alpha, "zeroGradient", air))
    wall, top = "fixedFluxPressure; value uniform 0", "totalPressure; p0 uniform 0"
    files["0/p_rgh"] = ("volScalarField", field("1 -1 -2", "uniform 0", wall, top))
    top = "pressureInletOutletVelocity; value uniform (0 0 0)"
    files["0/U"] = ("volVectorField", field("0 1 -1", "uniform (0 0 0)", "noSlip", top))
    write_foam_files(folder, files)
    measure(["blockMesh"], folder, folder / "set-up.log")


def run_peer(folder: Path, cells: list[int], end: float) -> Run:
    usage = measure(["interFoam"], folder, folder / "peer.log")
    fronts, order = [], each_cell(cells)
    for time in (time for time in FRONT_TIMES if time <= end):
        text = (folder / f"{time}/alpha.water").read_bytes()
        first = text.index(b"(", text.index(b"internalField")) + 1
        shares = zip(order, array.array("d", text[first : first + 8 * len(order)]), strict=True)
        nearest = min(cell[0] + 1 - share for cell, share in shares if share >= 0.5)
        fronts.append(nearest * TANK[0] / cells[0])
    steps = len(re.findall("ExecutionTime", (folder / "peer.log").read_text()))
    return Run(usage, steps, fronts)


def main() -> int:
    parser = argparse.ArgumentParser(description="Times dam-break beside interFoam.")
    parser.add_argument("--cells", type=int, nargs=3, default=[128, 32, 64])
    parser.add_argument("--end", type=float, default=1.0, help="the end time, in seconds")
    parser.add_argument("--peer", choices=PRESSURE_SOLVERS, default="pcg", help="its solver")
    arguments = parser.parse_args()
    cells, end = arguments.cells, arguments.end
    if min(cells) < 8 or cells[0] < 32 or end < FRONT_TIMES[0]:
        parser.error("this needs at least 32 by 8 by 8 cells, and 0.1 s")
    if shutil.which("interFoam") is None:
        sys.exit("interFoam is missing; on Debian, `apt-get install openfoam`")
    os.environ.setdefault("WM_PROJECT_DIR", "/usr/share/openfoam")
    binary = build_and_pin()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ours, iterations = run_rensei(binary, folder, cells, end)
        write_peer_case(folder / "peer", cells, end, PRESSURE_SOLVERS[arguments.peer])
        peer = run_peer(folder / "peer", cells, end)

    count = cells[0] * cells[1] * cells[2]
    print(f"{'':10}  seconds  steps  ns per cell and step  bytes per cell  front every 0.1 s, m")
    for name, run in (("Rensei", ours), ("interFoam", peer)):
        seconds, size = run.usage.seconds, run.usage.peak_bytes / count
        cost = 1e9 * seconds / (run.steps * count)
        fronts = " ".join(f"{front:.3f}" for front in run.fronts)
        print(f"{name:10}{seconds:9.1f}{run.steps:7}{cost:22.0f}{size:16.0f}  {fronts}")
    ratio = peer.usage.seconds / ours.usage.seconds
    print(f"Rensei is {ratio:.1f} times faster; the target is {LEAST_RATIO}")
    print(f"Its pressure takes {iterations:.1f} iterations in a step")
    gap = max(abs(own - other) for own, other in zip(ours.fronts, peer.fronts, strict=True))
    is_small = ours.usage.peak_bytes < MOST_BYTES_PER_CELL * count
    return 0 if ratio >= LEAST_RATIO and is_small and gap <= FRONT_GAP * TANK[0] else 1


if __name__ == "__main__":
    sys.exit(main())
