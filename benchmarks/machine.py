"""What a benchmark ran on."""

import os
import platform
from pathlib import Path

import numpy as np

WITHOUT_AVX512 = {"NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"}


def vector_instructions() -> list[str]:
    """Those that NumPy uses beyond its baseline."""
    return np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])


def description() -> str:
    return (
        f"{_processor()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}. "
        f"Python {platform.python_version()}, NumPy {np.__version__} "
        f"with {' '.join(vector_instructions()) or 'its baseline instructions'}.\n"
    )


def _processor() -> str:
    """A virtual machine hides the model's name, so its numbers are given too."""
    source = Path("/proc/cpuinfo")
    lines = source.read_text().splitlines() if source.exists() else []
    facts = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    if "cpu family" not in facts:
        return platform.processor() or platform.machine()
    return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
