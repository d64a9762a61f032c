"""The engine's speed and memory, beside plain NumPy, MetroloPy and suncal.

    python3 -m venv /tmp/peers && /tmp/peers/bin/pip install -r benchmarks/requirements.txt
    /tmp/peers/bin/python -m benchmarks.engine

Times are wall-clock, after one run to warm up, with the contenders taking turns. Labsite's run from the
document to the result. Memory is the peak resident size of a fresh process. The million trials are run
again without AVX-512, which most laptops lack.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import machine
from benchmarks.engine_peers import ANEMOMETER, END_GAUGE, PEERS, Figures, fin_with_scipy, suncal_model
from uncertainty import evaluate
from uncertainty.results.budget import MonteCarlo

ROOT = Path(__file__).parent.parent
CASES = {"anemometer": ANEMOMETER, "end gauge": END_GAUGE}
FILES = {
    "anemometer": "anemometer-six-speeds",
    "end gauge": "gum-end-gauge",
    "heat exchanger": "heat-exchanger",
}


def document(model: str, **monte_carlo: Any) -> dict[str, Any]:
    data = tomllib.loads((ROOT / "tests" / "cases" / f"{FILES[model]}.toml").read_text(encoding="utf-8"))
    if model == "anemometer":
        data["readings"] = [{"point": "0.915", "F": ANEMOMETER.variables["F"][0]}]
    return data | {"monte_carlo": {"seed": 1, **monte_carlo} if monte_carlo else None}


def simulated(data: Mapping[str, Any], threads: int | None = None) -> MonteCarlo:
    result = next(iter(evaluate(data, threads=threads).points[0].outputs.values())).monte_carlo
    assert result is not None
    return result


def timed(works: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The median time of each, in ms."""
    times: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(rounds + 1):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            times[name].append(1000 * (time.perf_counter() - start))
    return {name: statistics.median(own[1:]) for name, own in times.items()}


def row(what: str, measured: str) -> None:
    print(f"| {what} | {measured} |", flush=True)


def check_agreement(peer: str, figures: Figures, ours: MonteCarlo) -> None:
    wanted = (ours.mean, ours.standard_uncertainty, *ours.symmetric_interval)
    if any(abs(a - b) > 0.05 * ours.standard_uncertainty for a, b in zip(figures, wanted, strict=True)):
        sys.exit(f"{peer} gives {figures} and Labsite {wanted}, so they did not simulate the same thing.")


def million_trials(rounds: int) -> None:
    for model, case in CASES.items():
        data = document(model, trials=10**6)
        peers = {name: prepare(case, 10**6) for name, prepare in PEERS.items()}
        for name, work in peers.items():
            check_agreement(name, work(), simulated(data))
        times = timed(
            {"Labsite": partial(evaluate, data), "one": partial(simulated, data, 1), **peers}, rounds
        )
        row(
            f"10⁶ trials, {model}: Labsite", f"{times['Labsite']:.1f} ms; {times['one']:.1f} ms on one thread"
        )
        for name in peers:
            ratio = times[name] / times["Labsite"]
            row(f"10⁶ trials, {model}: {name}", f"{times[name]:.0f} ms, {ratio:.1f}×")


def adaptive(rounds: int) -> None:
    """Each round has its own seed, since where a simulation stops is itself random."""
    trials: dict[str, list[int]] = {"random": [], "sobol": []}

    def work(sampler: str) -> None:
        result = simulated(
            document("anemometer", trials="adaptive", sampler=sampler, seed=len(trials[sampler]))
        )
        if not result.converged:
            sys.exit(f"The {sampler} sampler did not reach the tolerance.")
        trials[sampler].append(result.trials)

    times = timed({name: partial(work, name) for name in trials}, rounds)
    ratio = times["random"] / times["sobol"]
    each = "; ".join(
        f"{name} {times[name]:.0f} ms, {statistics.median_low(trials[name])} trials" for name in trials
    )
    row("Time to the adaptive tolerance, anemometer", f"{each}: {ratio:.1f}×")


def first_order(rounds: int) -> None:
    works = {
        "Labsite": partial(evaluate, document("end gauge")),
        "suncal": suncal_model(END_GAUGE).calculate_gum,
    }
    times = timed(works, 3 * rounds)
    measured = f"{times['Labsite']:.1f} ms; suncal {times['suncal']:.0f} ms"
    row("First-order budget, end gauge, warm", measured)


def heat_exchanger(rounds: int) -> None:
    from scipy import special

    data = document("heat exchanger", trials=10**6)
    peer = fin_with_scipy(data["inputs"], 10**6)
    ours = evaluate(data).points[0].outputs["h_o"].monte_carlo
    assert ours is not None
    check_agreement("SciPy", peer(), ours)
    values = np.random.default_rng(1).uniform(0.3, 0.8, 10**6)
    works = {
        "Labsite": partial(evaluate, data),
        "Labsite on one thread": partial(evaluate, data, threads=1),
        "scipy.optimize.newton, h_o alone": peer,
        "Four Bessel functions": lambda: [
            each(values) for each in (special.i0, special.i1, special.k0, special.k1)
        ],
    }
    times = timed(works, min(rounds, 3))
    for name, time_taken in times.items():
        ratio = time_taken / times["Four Bessel functions"]
        row(
            f"Heat exchanger, 10⁶ trials: {name}",
            f"{time_taken / 1000:.2f} s, {ratio:.1f}× the Bessel functions",
        )


def memory(rounds: int) -> None:
    def peak(who: str, model: str, trials: int) -> int:
        command = [sys.executable, "-m", "benchmarks.engine", "--peak", who, model, str(trials)]
        return int(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)

    for model in CASES:
        for trials in (10**7, 10**8):
            ours = peak("Labsite", model, trials)
            peers = "".join(f"; {name} {peak(name, model, trials)} MiB" for name in PEERS if trials == 10**7)
            row(f"Peak memory, {trials:.0e} trials, {model}", f"{ours} MiB{peers}")


def print_peak(who: str, model: str, trials: int) -> None:
    if who == "Labsite":
        evaluate(document(model, trials=trials))
    else:
        PEERS[who](CASES[model], trials)()
    if sys.platform == "darwin":
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 2**20)
    else:  # Linux's ru_maxrss starts from the parent's size.
        print(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 2**10)


def main() -> None:
    parts = {part.__name__: part for part in (million_trials, adaptive, first_order, heat_exchanger, memory)}
    parser = argparse.ArgumentParser(description="Measure the engine beside its peers.")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--peak", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.peak:
        who, model, trials = options.peak
        print_peak(who, model, int(trials))
        return
    print(machine.description())
    print("| What | Measured |\n|---|---|")
    for name in options.only:
        parts[name](options.rounds)
    if "million_trials" in options.only and not machine.WITHOUT_AVX512.keys() & os.environ.keys():
        print("\nAgain, without AVX-512:", flush=True)
        command = [sys.executable, "-m", "benchmarks.engine", "--only", "million_trials"]
        environment = os.environ | machine.WITHOUT_AVX512
        subprocess.run([*command, f"--rounds={options.rounds}"], cwd=ROOT, env=environment, check=True)


if __name__ == "__main__":
    main()
