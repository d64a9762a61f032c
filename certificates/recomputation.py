"""A certificate computed again: from the stored readings to its document, and from that to its figures."""

import json
import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

import uncertainty
from certificates.content import CertificateContent
from labsite.calibrations.models import Run
from labsite.calibrations.runs.evaluation import compose_document
from labsite.calibrations.runs.readings import stages_of
from uncertainty.calibration.certify import certify

# Processors and maths libraries differ in a float's last digits. Stated figures are text, and must be equal.
_RESULT_TOLERANCE = 1e-8
_DOCUMENT_TOLERANCE = 1e-14
_NOISE_ABOUT_ZERO = 1e-12
# Wording may improve between releases. A last digit can move a trial to the next bin, and d_low and
# d_high are small differences of figures that are compared themselves.
_NOT_COMPARED = frozenset({"label", "description", "notices", "warnings", "histogram", "d_low", "d_high"})
_MOST_NAMED = 3


def reading_faults(run: Run, content: CertificateContent) -> Iterator[str]:
    """Whether the run's readings and settings, with the frozen references, still give the frozen documents."""
    if [str(stage) for stage in stages_of(run)] != [stage.stage for stage in content.stages]:
        yield _("The run's readings as left were added or removed.")
    references = {reference.role: reference.data for reference in content.references}
    for stage in content.stages:
        minimum_r = (stage.document.get("fit") or {}).get("minimum_r", 0.0)
        document = compose_document(run, stage.stage, references, minimum_r)
        found = differences(stage.document, document, stage.stage, relative=_DOCUMENT_TOLERANCE)
        for place, frozen, now in islice(found, _MOST_NAMED):
            message = _("The stored readings give {now} at {place}, where the frozen document has {frozen}.")
            yield message.format(place=place, now=now, frozen=frozen)


def result_faults(content: CertificateContent, frozen_stages: bytes) -> Iterator[str]:
    """Simulations are repeated too, from their seeds. Keys that a later release adds are not compared."""
    for stage, stored in zip(content.stages, json.loads(frozen_stages), strict=True):
        result = uncertainty.evaluate(stage.document)
        certified = certify(
            stage.document, result, capabilities=content.capabilities, keep_gum=bool(content.keep_gum_reason)
        )
        smallest = min(line.expanded_uncertainty for line in stage.certified.lines)
        again = {"certified": certified.to_dict(), "result": result.to_dict()}
        found = differences(
            {name: stored[name] for name in again},
            again,
            stage.stage,
            relative=_RESULT_TOLERANCE,
            absolute=min(_NOISE_ABOUT_ZERO, 1e-6 * smallest),
            ignored=_NOT_COMPARED,
        )
        for place, frozen, now in islice(found, _MOST_NAMED):
            message = _("Computed again, {place} is {now}, and not {frozen} as issued.")
            yield message.format(place=place, now=now, frozen=frozen)


def differences(
    frozen: Any,
    now: Any,
    place: str,
    *,
    relative: float,
    absolute: float = 0.0,
    ignored: frozenset[str] = frozenset(),
) -> Iterator[tuple[str, str, str]]:
    """Each place at which two JSON values differ, with what both have there."""

    def walk(old: Any, new: Any, path: str) -> Iterator[tuple[str, str, str]]:
        if old == new:
            return
        if isinstance(old, dict) and isinstance(new, dict):
            for key in old:
                if key not in ignored:
                    yield from walk(old[key], new.get(key), f"{path}.{key}")
        elif isinstance(old, list) and isinstance(new, list):
            if len(old) != len(new):
                yield f"len({path})", str(len(old)), str(len(new))
            for index, pair in enumerate(zip(old, new, strict=False)):
                yield from walk(*pair, f"{path}[{index}]")
        elif not (
            isinstance(old, float)
            and isinstance(new, float)
            and math.isclose(old, new, rel_tol=relative, abs_tol=absolute)
        ):
            yield path, _brief(old), _brief(new)

    return walk(frozen, now, place)


def _brief(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)[:80]
