"""One split step of chemistry in one cell, beside Cantera at the same tolerance.

.venv/bin/python benches/chemistry_step.py

Both take 16 closed cells through an ignition in equal steps, and start their integration anew in
each, as a split flow solver must. The cells begin at different temperatures, so they are out of
step with each other. Rensei's time is that of its solver, which includes the flow's own step.
Cantera's is that of `reinitialize` and `advance` alone.
"""

import json
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import cantera
from timing import build_and_pin, measure

CELLS = 16
SPREAD = 10  # kelvins, from cell to cell
RELATIVE, ABSOLUTE = 1e-6, 1e-12
ROUNDS = 3


@dataclass
class Problem:
    mechanism: str
    fuel: str
    temperature: float
    step: float
    steps: int


PROBLEMS = [
    Problem("h2o2.yaml", "H2", 1200, 1e-7, 1000),
    Problem("h2o2.yaml", "H2", 1200, 1e-6, 100),
    Problem("gri30.yaml", "CH4", 1900, 1e-7, 1000),
    Problem("gri30.yaml", "CH4", 1900, 1e-6, 100),
]


def run_cantera(problem: Problem, cell: int) -> tuple[float, float]:
    """The seconds of a step, and the last temperature."""
    gas = cantera.Solution(problem.mechanism)
    gas.set_equivalence_ratio(1, problem.fuel, "O2:1, N2:3.76")
    gas.TP = problem.temperature + SPREAD * cell, cantera.one_atm
    reactor = cantera.IdealGasReactor(gas, clone=False)
    network = cantera.ReactorNet([reactor])
    network.rtol, network.atol = RELATIVE, ABSOLUTE
    network.initialize()
    began = time.perf_counter()
    for step in range(problem.steps):
        network.reinitialize()
        network.advance((step + 1) * problem.step)
    return (time.perf_counter() - began) / problem.steps, reactor.T


def run_rensei(program: Path, problem: Problem, folder: Path) -> tuple[float, float]:
    mechanism = Path(cantera.__file__).parent / "data" / problem.mechanism
    (folder / "mechanism.yaml").write_bytes(mechanism.read_bytes())
    end = problem.step * problem.steps
    (folder / "case.toml").write_text(
        f"""time = {{ end = {end}, window = {end} }}
        participants.gas = {{ solver = "fluid", settings = "gas.toml" }}"""
    )
    (folder / "gas.toml").write_text(
        f"""# The cells are so wide that next to nothing flows between them.
        domain = {{ min = [0], max = [{CELLS}e6], cells = [{CELLS}] }}
        initial.temperature = "{problem.temperature} + {SPREAD} * floor(x / 1e6)"
        initial.pressure = "1 atm"
        initial.fuel = "{problem.fuel}"
        chemistry.mechanism = "mechanism.yaml"
        chemistry.tolerance = {RELATIVE}
        chemistry.absolute_tolerance = {ABSOLUTE}
        numerics.max_step = {problem.step * (1 + 1e-9)}
        probes.temperature = {{ field = "temperature", at = [0] }}
        output.fields = false"""
    )
    measure([str(program), "run", ".", "--out", "out", "--threads", "1"], folder, folder / "log")
    gas = json.loads((folder / "out/summary.json").read_text())["participants"]["gas"]
    assert gas["updates"] == CELLS * problem.steps
    last = (folder / "out/gas/probes.csv").read_text().split(",")[-1]
    return gas["solve_seconds"] / gas["updates"], float(last)


def main() -> None:
    program = build_and_pin()
    print("| Mechanism | Step | Rensei | Cantera | Ratio | Last temperatures apart |")
    print("|---|---|---|---|---|---|")
    for problem in PROBLEMS:
        rounds = []
        for _ in range(ROUNDS):
            with tempfile.TemporaryDirectory() as folder:
                ours = run_rensei(program, problem, Path(folder))
            cells = [run_cantera(problem, cell) for cell in range(CELLS)]
            rounds.append((*ours, statistics.mean(cell[0] for cell in cells), cells[0][1]))
        own, hot, peer, theirs = map(statistics.median, zip(*rounds, strict=True))
        print(
            f"| `{problem.mechanism}` | {problem.step * 1e6:g} µs | {own * 1e6:.1f} µs "
            f"| {peer * 1e6:.0f} µs | {peer / own:.1f} | {abs(hot - theirs):.3f} K |"
        )


if __name__ == "__main__":
    main()
