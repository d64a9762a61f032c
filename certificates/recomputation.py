"""A certificate computed again: from the stored readings to its document, and from that to its figures."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

import uncertainty
from certificates.changes import result_changes
from certificates.content import CertificateContent
from certificates.earlier_drift import with_whole_history
from certificates.outcomes import with_headings
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Section
from labsite.common.errors import in_words
from labsite.procedures.scope.selectors import scope_of
from labsite.runs.evaluation import compose_document, seed_of
from labsite.runs.places import anchor_of
from labsite.runs.readings import all_stages
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import InstrumentData
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.upgrades.correction import Correction, StageData
from uncertainty.upgrades.corrections import corrections_since
from uncertainty.upgrades.frozen import upgraded_stage
from uncertainty.upgrades.general import DRIFT_FROM_HISTORY, UNNAMED_IN_SCOPE

# Processors and maths libraries differ in a float's last digits. Stated figures are text, and must be equal.
_RESULT_TOLERANCE = 1e-8
_DOCUMENT_TOLERANCE = 1e-14
_NOISE_ABOUT_ZERO = 1e-12
# Wording may improve between releases. A last digit can move a trial to the next bin, and d_low and
# d_high are small differences of figures that are compared themselves.
_NOT_COMPARED = frozenset(
    {"template", "label", "description", "notices", "warnings", "histogram", "d_low", "d_high"}
)
_MOST_NAMED = 3

Difference = tuple[str, str, str]
"""A path, with what was issued there and what comes out now."""


@dataclass(frozen=True)
class Corrected:
    """What would be stated differently today, because a fault of an earlier release has been corrected."""

    corrections: list[Correction]
    changes: list[str]


@dataclass
class Recomputation:
    """A certificate worked out again. Its checks yield the faults, and gather in `corrected` what is no fault."""

    content: CertificateContent
    frozen_stages: bytes
    _found: dict[Correction, None] = field(default_factory=dict)
    _obstacles: list[tuple[int, Message]] = field(default_factory=list)
    _today: dict[int, StageCalculation] = field(default_factory=dict)

    def reading_faults(self, run: Run) -> Iterator[str]:
        """Whether the run's readings and settings, with the frozen references, give the frozen documents."""
        stored = [(section.number, str(stage)) for section, stage in all_stages(run)]
        if stored != [(stage.section, stage.stage) for stage in self.content.stages]:
            yield _("Sections of the run, or its readings as left, were added or removed.")
        for index, stage in enumerate(self.content.stages):
            if self._is_refused_today(stage):
                continue
            section = run.section(stage.section)
            records = self._records(section, stage)
            document = compose_document(section, stage.stage, records)
            issued, now = {"document": stage.document}, {"document": document}
            found = list(differences(issued, now, relative=_DOCUMENT_TOLERANCE))
            faults = self._unexplained(stage, found, issued, now)
            for path, frozen, value in islice(faults, _MOST_NAMED):
                message = _(
                    "The stored readings give {now} at {place}, where the frozen document has {frozen}."
                )
                yield message.format(
                    place=f"{anchor_of(stage.section, stage.stage)}.{path}", now=value, frozen=frozen
                )
            if found and not faults:
                self._today[index] = self._calculated(stage, document)
            self._note_obstacles(section, stage, records)
            self._note_scope(section, stage)
            self._note_drift(index, section, records, document)

    def result_faults(self) -> Iterator[str]:
        """Whether the frozen documents give the frozen results. Simulations are repeated from their seeds."""
        pairs = zip(self.content.stages, map(upgraded_stage, json.loads(self.frozen_stages)), strict=True)
        for index, (stage, stored) in enumerate(pairs):
            if self._is_refused_today(stage):
                continue
            again = self._calculated(stage, stage.document)
            now = again.model_dump(mode="json", include={"certified", "result"})
            smallest = min(line.expanded_uncertainty for line in stage.certified.lines)
            found = differences(
                {name: stored[name] for name in ("certified", "result")},
                now,
                relative=_RESULT_TOLERANCE,
                absolute=min(_NOISE_ABOUT_ZERO, 1e-6 * smallest),
                ignored=_NOT_COMPARED,
            )
            for path, frozen, value in islice(
                self._unexplained(stage, list(found), stored, now), _MOST_NAMED
            ):
                message = _("Computed again, {place} is {now}, and not {frozen} as issued.")
                yield message.format(
                    place=f"{anchor_of(stage.section, stage.stage)}.{path}", now=value, frozen=frozen
                )
            self._today.setdefault(index, again)

    @property
    def corrected(self) -> Corrected | None:
        if not self._found:
            return None
        moved = [
            (now.section, change)
            for index, now in self._today.items()
            for change in _changes(self.content.stages[index], now)
        ]
        changes = with_headings(self.content.sections, [*self._obstacles, *moved])
        return Corrected(list(self._found), [in_words(change) for change in changes])

    def _records(self, section: Section, stage: StageCalculation) -> Records:
        content = self.content.by_section()[stage.section]
        return Records(
            section.settings,
            {reference.role: reference.data for reference in content.references},
            instrument=InstrumentData.model_validate(content.instrument, from_attributes=True),
            temperatures=section.run.temperatures,
            seed=seed_of(section),
            statement=section.budget_version.default_statement if section.budget_version else "",
            minimum_r=(stage.document.get("fit") or {}).get("minimum_r", 0.0),
        )

    def _calculated(self, stage: StageCalculation, document: dict[str, Any]) -> StageCalculation:
        result = uncertainty.evaluate(document, stored=True)
        terms = CertificateTerms(self.content.scope_of(stage), keep_gum=bool(self.content.keep_gum_reason))
        certified = stage.calibration.certify(document, result, terms)
        return stage.model_copy(update={"document": document, "result": result, "certified": certified})

    @property
    def _release(self) -> str:
        return self.content.software.rpartition(" ")[2]

    def _corrections(self, stage: StageCalculation) -> list[Correction]:
        """Those made since the release that issued the certificate."""
        return corrections_since(self._release, stage.calibration.key)

    def _unexplained(
        self, stage: StageCalculation, found: list[Difference], issued: StageData, now: StageData
    ) -> list[Difference]:
        explained = set()
        for correction in self._corrections(stage):
            paths = {path for path, _old, _new in found if correction.explains(path, issued, now)}
            is_unseen = "result" in issued and not (correction.moves or correction.obstacle)
            if (paths or is_unseen) and correction.applies(issued, now):
                self._found[correction] = None
                explained |= paths
        return [difference for difference in found if difference[0] not in explained]

    def _is_refused_today(self, stage: StageCalculation) -> bool:
        """Whether a correction refuses its document, which then cannot be computed again."""
        issued = {"document": stage.document}
        possible = [each for each in self._corrections(stage) if each.refusals and each.applies(issued, {})]
        try:
            if possible and stage.calibration.is_written_by_the_lab:
                uncertainty.evaluate(stage.document, simulate=False, stored=True)
        except DocumentError as error:
            for correction in (each for each in possible if error.code in each.refusals):
                self._found[correction] = None
                if (stage.section, error.message) not in self._obstacles:
                    self._obstacles.append((stage.section, error.message))
                return True
        return False

    def _note_scope(self, section: Section, stage: StageCalculation) -> None:
        """Only the lab's scope, as its manager has since named and dated it, shows an unfounded accreditation."""
        is_accredited = any(line.accredited for line in stage.certified.all_lines)
        if is_accredited and UNNAMED_IN_SCOPE.reaches(self._release) and not scope_of(section):
            self._found[UNNAMED_IN_SCOPE] = None
            message = say("No line of the scope names its procedure on the day of calibration.")
            if (stage.section, message) not in self._obstacles:
                self._obstacles.append((stage.section, message))

    def _note_drift(self, index: int, section: Section, records: Records, document: dict[str, Any]) -> None:
        """Earlier releases froze only a reference's last two certificates. The lab's records have the others."""
        if not DRIFT_FROM_HISTORY.reaches(self._release):
            return
        stage = self.content.stages[index]
        references = with_whole_history(section.run.certificate, self.content, section.number)
        if references == records.references:
            return
        drifting = compose_document(section, stage.stage, replace(records, references=references))
        if drifting == document:
            return
        without, now = self._calculated(stage, document), self._calculated(stage, drifting)
        pairs = zip(without.certified.all_lines, now.certified.all_lines, strict=False)
        is_larger = any(new.expanded_uncertainty > old.expanded_uncertainty for old, new in pairs)
        if is_larger and result_changes(without, now):
            self._found[DRIFT_FROM_HISTORY] = None
            self._today[index] = now

    def _note_obstacles(self, section: Section, stage: StageCalculation, records: Records) -> None:
        by_code = {each.obstacle: each for each in self._corrections(stage) if each.obstacle}
        if not by_code:
            return
        # An obstacle may rest on what only today's result says.
        result = uncertainty.evaluate(stage.document, simulate=False, stored=True)
        for obstacle in section.calibration.obstacles(records, result):
            if obstacle.code in by_code:
                self._found[by_code[obstacle.code]] = None
                if (stage.section, obstacle) not in self._obstacles:
                    self._obstacles.append((stage.section, obstacle))


def _changes(issued: StageCalculation, now: StageCalculation) -> Iterator[Message]:
    yield from result_changes(issued, now)
    # Release 1.0.0 gave its deviations no codes, and a sentence may be reworded.
    stated = {each.code for each in issued.deviations} | {str(each) for each in issued.deviations}
    for deviation in now.deviations:
        if stated.isdisjoint([deviation.code, str(deviation)]):
            yield say("A deviation from the method is now stated: {text}", text=deviation)


def differences(
    frozen: Any,
    now: Any,
    *,
    relative: float,
    absolute: float = 0.0,
    ignored: frozenset[str] = frozenset(),
) -> Iterator[Difference]:
    """Each place at which two JSON values differ. Keys that only `now` has are a later release's."""

    def walk(old: Any, new: Any, path: str) -> Iterator[Difference]:
        if old == new:
            return
        if isinstance(old, dict) and isinstance(new, dict):
            for key in old:
                if key not in ignored:
                    yield from walk(old[key], new.get(key), f"{path}.{key}".lstrip("."))
        elif isinstance(old, list) and isinstance(new, list):
            if len(old) != len(new):
                yield f"{path}.length", str(len(old)), str(len(new))
            for index, pair in enumerate(zip(old, new, strict=False)):
                yield from walk(*pair, f"{path}.{index}")
        elif not (
            isinstance(old, float)
            and isinstance(new, float)
            and math.isclose(old, new, rel_tol=relative, abs_tol=absolute)
        ):
            yield path, _brief(old), _brief(new)

    return walk(frozen, now, "")


def _brief(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)[:80]
