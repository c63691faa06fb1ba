"""The time of the coupled `cooled-blade`, beside that of its gas alone with a fixed wall.

Both are whole runs to the same tolerance, in turn on one core.
"""

import json
import statistics
import tempfile
from pathlib import Path

from timing import ROOT, build_and_pin, measure

ROUNDS = 3


def main() -> None:
    command = [str(build_and_pin()), "run", str(ROOT / "cases/cooled-blade"), "--out=out"]
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for _ in range(ROUNDS):
            seconds = []
            for name, flags in (("fixed wall", ["--only=gas"]), ("coupled", [])):
                seconds.append(measure(command + flags, folder, folder / "log").seconds)
                summary = json.loads((folder / "out/summary.json").read_text())
                steps = summary["participants"]["gas"]["metrics"]["steps"]
                print(f"{name}: {seconds[-1]:.1f} s for {steps:.0f} steps")
            ratios.append(seconds[1] / seconds[0])
    print(f"median ratio: {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
