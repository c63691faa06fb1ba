"""Times `cases/blast-box` beside OpenFOAM's rhoCentralFoam, both on the same single core.

    python3 benches/blast_box.py [--cells 64] [--steps 100] [--repeats 3]

Needs Debian's `openfoam` package. Exits with 1 if Rensei misses its targets.

Both solve the same problem on the same grid for the same number of steps, and write no fields
while timed. Rensei's time is its `solve_seconds`; the peer's is its own clock from the end of
its first step to the end of its last. Memory is the whole process's peak resident size.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from timing import ROOT, build_and_pin, measure, write_foam_files

LEAST_RATIO = 2.5
MOST_BYTES_PER_CELL = 400


@dataclass
class Cost:
    seconds_per_update: float
    bytes_per_cell: float


def run_rensei(binary: Path, folder: Path, cells: int, steps: int) -> tuple[Cost, float]:
    """Returns the cost, and the mean step."""
    command = [str(binary), "run", str(ROOT / "cases/blast-box"), "--threads=1", "--out=rensei"]
    command += [f"--set=cells={cells}", f"--set=steps={steps}"]
    peak = measure(command, folder, folder / "rensei.log").peak_bytes
    summary = json.loads((folder / "rensei/summary.json").read_text())
    gas = summary["participants"]["gas"]
    cost = Cost(gas["solve_seconds"] / gas["updates"], peak / cells**3)
    return cost, summary["end_time"] / steps


def write_peer_case(folder: Path, cells: int, steps: int, step: float) -> None:
    def field(units: str, value: str, wall: str) -> str:
        walls = f"boundaryField {{ walls {{ type {wall}; }} }}"
        return f"dimensions [{units} 0 0 0]; internalField uniform {value}; {walls}"

    corners = " ".join(
        f"({x} {y} {z})" for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    dictionaries = {
        "system/blockMeshDict": f"""vertices ({corners});
            blocks (hex (0 1 2 3 4 5 6 7) ({cells} {cells} {cells}) simpleGrading (1 1 1));
            defaultPatch {{ name walls; type wall; }} boundary ();""",
        "system/controlDict": f"""startFrom startTime; startTime 0; stopAt endTime;
            endTime {step * steps!r}; deltaT {step!r}; adjustTimeStep no;
            writeControl timeStep; writeInterval {10 * steps}; writeFormat binary;""",
        "system/fvSchemes": """fluxScheme Kurganov; ddtSchemes { default Euler; }
            gradSchemes { default Gauss linear; } divSchemes { default Gauss linear; }
            laplacianSchemes { default Gauss linear corrected; }
            snGradSchemes { default corrected; }
            interpolationSchemes { default linear; reconstruct(rho) vanLeer;
                reconstruct(U) vanLeerV; reconstruct(T) vanLeer; }""",
        "system/fvSolution": 'solvers { "rho.*" { solver diagonal; } }',
        "system/setFieldsDict": """regions (sphereToCell { origin (0.5 0.5 0.5); radius 0.1;
            fieldValues (volScalarFieldValue p 1e6 volScalarFieldValue T 600); });""",
        "constant/turbulenceProperties": "simulationType laminar;",
        "constant/thermophysicalProperties": """thermoType { type hePsiThermo; mixture pureMixture;
                transport const; thermo hConst; equationOfState perfectGas; specie specie;
                energy sensibleInternalEnergy; }
            mixture { specie { molWeight 28.97; } thermodynamics { Cp 1004.5; Hf 0; }
                transport { mu 0; Pr 1; } }""",
    }
    files = {name: ("dictionary", body) for name, body in dictionaries.items()}
    files["0/p"] = ("volScalarField", field("1 -1 -2 0", "1e5", "zeroGradient"))
    files["0/T"] = ("volScalarField", field("0 0 0 1", "300", "zeroGradient"))
    files["0/U"] = ("volVectorField", field("0 1 -1 0", "(0 0 0)", "slip"))
    write_foam_files(folder, files)
    for tool in ("blockMesh", "setFields"):
        measure([tool], folder, folder / "set-up.log")


def run_peer(folder: Path, cells: int) -> Cost:
    log = folder / "peer.log"
    peak = measure(["rhoCentralFoam"], folder, log).peak_bytes
    clock = [float(time) for time in re.findall(r"ExecutionTime = (\S+) s", log.read_text())]
    return Cost((clock[-1] - clock[0]) / ((len(clock) - 1) * cells**3), peak / cells**3)


def main() -> int:
    parser = argparse.ArgumentParser(description="Times blast-box beside rhoCentralFoam.")
    parser.add_argument("--cells", type=int, default=64, help="cells along an edge")
    parser.add_argument("--steps", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3, help="the median of these counts")
    arguments = parser.parse_args()
    if arguments.steps < 2 or arguments.repeats < 1:
        parser.error("this needs at least two steps and one repeat")
    if shutil.which("rhoCentralFoam") is None:
        sys.exit("rhoCentralFoam is missing; on Debian, `apt-get install openfoam`")
    os.environ.setdefault("WM_PROJECT_DIR", "/usr/share/openfoam")
    binary = build_and_pin()

    pairs: list[tuple[Cost, Cost]] = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for _ in range(arguments.repeats):
            ours, step = run_rensei(binary, folder, arguments.cells, arguments.steps)
            if not pairs:
                # Its single Euler stage is stable only with a shorter step, at the same cost.
                write_peer_case(folder / "peer", arguments.cells, arguments.steps, step / 2)
            pairs.append((ours, run_peer(folder / "peer", arguments.cells)))

    print(f"{'':16}{'ns per cell and step, each run':34}bytes per cell")
    for name, costs in zip(("Rensei", "rhoCentralFoam"), zip(*pairs, strict=True), strict=True):
        times = " ".join(f"{cost.seconds_per_update * 1e9:6.0f}" for cost in costs)
        print(f"{name:16}{times:34}{max(cost.bytes_per_cell for cost in costs):6.0f}")
    ratio = statistics.median(
        peer.seconds_per_update / own.seconds_per_update for own, peer in pairs
    )
    print(f"Rensei is {ratio:.1f} times faster; the target is {LEAST_RATIO}")
    is_small = all(own.bytes_per_cell < MOST_BYTES_PER_CELL for own, _ in pairs)
    return 0 if ratio >= LEAST_RATIO and is_small else 1


if __name__ == "__main__":
    sys.exit(main())
