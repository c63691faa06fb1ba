"""What the benchmarks share: the program, one core, and the cost of a whole process."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Usage:
    seconds: float
    peak_bytes: int


def build_and_pin() -> Path:
    """Builds Rensei, and keeps this process and its children on one core from then on.

    The variable RENSEI names a program to time in its place.
    """
    if "RENSEI" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    built = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/rensei"
    return Path(os.environ.get("RENSEI", built)).resolve()


def measure(command: list[str], folder: Path, log: Path) -> Usage:
    """Runs a command to its end. Its peak resident size is at least this process's."""
    environment = {**os.environ, "PWD": str(folder)}
    with log.open("w") as out:
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=out, stderr=out)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    if status != 0:
        sys.exit(f"{command[0]} failed:\n{log.read_text()[-2000:]}")
    return Usage(seconds, usage.ru_maxrss * 1024)


def write_foam_files(folder: Path, files: dict[str, tuple[str, str]]) -> None:
    """Writes an OpenFOAM case from each file's name, class and content."""
    for name, (kind, body) in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}"
        path.write_text(f"{header}\n{body}\n")
