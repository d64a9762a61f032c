"""Time and peak memory of reading a table at 1× and 10×, beside a reader that checks nothing.

    .venv/bin/python benchmarks/tables.py

Each measurement is a process of its own. Times are CPU seconds without start-up and imports.
"""

import csv
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openpyxl

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import machine
from uncertainty import evaluate, load_document

FREQUENCY = {"procedure": "frequency", "kind": "frequency", "nominal": 1e7, "interval": 1}
NAMES = ["a", "b", "c", "d", "e"]
RUN = {
    "equations": ["y = a * b / c + d - e"],
    "inputs": {name: {"components": [{"resolution": 0.001}]} for name in NAMES},
    "outputs": {"y": {}},
}


def counter_log(path: Path, count: int) -> None:
    readings = 1e7 + np.random.default_rng(1).normal(0.12, 0.001, count)
    np.savetxt(path, readings, fmt="%.9f", header="frequency [Hz]", comments="")


def run_rows(count: int) -> list[list[float]]:
    readings = np.random.default_rng(1).normal(20, 0.1, (count, len(NAMES))).round(4)
    return [[1 + 10 * at // count, *row] for at, row in enumerate(readings.tolist())]


def run_csv(path: Path, count: int) -> None:
    lines = (";".join(map(str, row)).replace(".", ",") for row in [["point", *NAMES], *run_rows(count)])
    path.write_text("\r\n".join(lines))


def run_workbook(path: Path, count: int) -> None:
    book = openpyxl.Workbook()
    for row in [["point", *NAMES], *run_rows(count)]:
        book.worksheets[0].append(row)
    book.save(path)


def with_loadtxt(path: Path) -> object:
    return np.loadtxt(path, skiprows=1)


def with_csv(path: Path) -> object:
    with path.open(newline="") as file:
        rows = csv.DictReader(file, delimiter=";")
        return [{key: float(cell.replace(",", ".")) for key, cell in row.items()} for row in rows]


def with_openpyxl(path: Path) -> object:
    return list(openpyxl.load_workbook(path, read_only=True).worksheets[0].values)


TABLES: dict[str, tuple[dict, Callable[[Path, int], None], int, str, Callable[[Path], object]]] = {
    "log.csv": (FREQUENCY, counter_log, 100_000, "numpy.loadtxt", with_loadtxt),
    "run.csv": (RUN, run_csv, 10_000, "csv", with_csv),
    "run.xlsx": (RUN, run_workbook, 10_000, "openpyxl", with_openpyxl),
}


def peak_mebibytes() -> float:
    # On Linux a child's ru_maxrss starts from its parent's, so the tables are written by children too.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def step(name: str, path: Path, count: int) -> list[float]:
    document, write, _, _, peer = TABLES[path.name]
    if name == "write":
        write(path, count)
        path.with_suffix(".json").write_text(json.dumps(document))
        return []
    start = time.process_time()
    if name == "peer":
        peer(path)
        return [time.process_time() - start, peak_mebibytes()]
    loaded = load_document(path.with_suffix(".json"), readings=path)
    read = time.process_time()
    evaluate(loaded)
    return [read - start, time.process_time() - read, peak_mebibytes()]


def in_a_process(name: str, path: Path, count: int) -> list[float]:
    return json.loads(subprocess.check_output([sys.executable, __file__, name, str(path), str(count)]))


def main() -> None:
    print(machine.description())
    print("| Table | Rows | Read, s | Evaluate, s | Peak, MiB | Peer | Read, s | Peak, MiB |")
    print("|---|--:|--:|--:|--:|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for filename, (_, _, rows, peer, _) in TABLES.items():
            for count in (rows, 10 * rows):
                path = Path(folder, filename)
                in_a_process("write", path, count)
                read, evaluated, peak = in_a_process("labsite", path, count)
                peer_read, peer_peak = in_a_process("peer", path, count)
                print(
                    f"| {filename} | {count} | {read:.2f} | {evaluated:.2f} | {peak:.0f} "
                    f"| {peer} | {peer_read:.2f} | {peer_peak:.0f} |"
                )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(step(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]))))
    else:
        main()
