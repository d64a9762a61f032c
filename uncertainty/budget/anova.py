"""The analysis of variance of several series of readings (JCGM 100, H.5)."""

import math

import numpy as np

from uncertainty.messages import Message, say
from uncertainty.model.functions import Numbers
from uncertainty.results.base import Anova


def anova_of(counts: Numbers, means: Numbers, s: float) -> Anova | None:
    """Return the one-way analysis of variance of series with these lengths and means (JCGM 100, H.5).

    `s` is pooled within the series. None for one series, and for numbers too large to square.
    """
    from scipy.special import fdtrc  # SciPy is slow to import.

    m, total = len(counts), int(counts.sum())
    if m < 2:
        return None
    with np.errstate(all="ignore"):
        # Counted from the first mean, equal means scatter by exactly zero.
        shifted = means - means[0]
        between = float(counts @ np.square(shifted - counts @ shifted / total)) / (m - 1)
    within = s * s
    if not math.isfinite(between + within):
        return None
    if within:
        ratio = between / within
    elif between:
        ratio = math.inf
    else:
        ratio = 0.0
    typical_count = (total - float(np.square(counts / total).sum()) * total) / (m - 1)
    return Anova(
        ms_between=between,
        ms_within=within,
        dof_between=m - 1,
        F=ratio if within and math.isfinite(ratio) else None,
        p=float(fdtrc(m - 1, total - m, ratio)),
        s_between=math.sqrt(max(between - within, 0.0) / typical_count),
        standard_uncertainty=math.sqrt(max(between, within) / total),
        dof=m - 1 if between > within else total - m,
    )


def disagreement(anova: Anova) -> Message:
    """Return the sentence that the series differ significantly."""
    return say(
        "The series differ by more than their own scatter explains (p = {p}).", p=float(f"{anova.p:.2g}")
    )
