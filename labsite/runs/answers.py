"""The answers to the yes-or-no checks of a run's specification."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import Run, Stage
from labsite.common.errors import Conflict, Refusal, authored
from labsite.runs.guards import EDITABLE, advance_revision, stored_run
from labsite.runs.places import Place
from labsite.runs.readings import has_readings

_ANSWERS = {"yes": True, "no": False}


@dataclass(frozen=True)
class AskedCheck:
    """A check as the grid's page asks it."""

    field: str
    label: str
    answer: str
    """`yes`, `no` or nothing."""


def answers_at(run: Run, stage: str) -> dict[str, bool | None]:
    """Return each check with its answer, or None. As left, an answer stays as found until it is given anew."""
    checks = run.specification_version.content.checks if run.specification_version else []
    given = run.check_answers.get(Stage.AS_FOUND.value, {}) | run.check_answers.get(str(stage), {})
    return {label: given.get(label) for label in checks}


def unanswered_checks(run: Run) -> Conflict | None:
    """Return what keeps a run from being submitted while a check has no answer, or one that nothing would state."""
    labels = [authored(label) for label, answer in answers_at(run, Stage.AS_FOUND).items() if answer is None]
    if not labels:
        return _unstated_answers(run)
    message = _("These checks are not answered: {checks}. Answer each with yes or no.")
    return Conflict(message.format(checks="; ".join(labels)), code="check_unanswered", field="checks")


def _unstated_answers(run: Run) -> Conflict | None:
    """A certificate states the answers as left beside the first section's readings as left."""
    as_found, as_left = answers_at(run, Stage.AS_FOUND), answers_at(run, Stage.AS_LEFT)
    changed = [authored(label) for label in as_found if as_left[label] != as_found[label]]
    if not changed or has_readings(run.first_section, Stage.AS_LEFT):
        return None
    message = _(
        "These checks have another answer as left, but there are no readings as left: {checks}. "
        "Enter those readings, or correct the answer."
    )
    return Conflict(message.format(checks="; ".join(changed)), code="check_unanswered", field="checks")


@trail.service
def answer_checks(
    *,
    actor: User,
    run: Run,
    stage: str,
    answers: Mapping[str, bool],
    reason: str = "",
    revision: int | None = None,
) -> Run:
    """Store answers by their checks' words. To change a saved one takes a reason, as for a reading."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=revision)
    present, own = answers_at(stored, stage), stored.check_answers.get(str(stage), {})
    for label in answers.keys() - present.keys():
        message = _("This run has no check “{label}”. Its checks are: {checks}.")
        words = message.format(label=label[:40], checks="; ".join(present) or "–")
        raise Refusal(words, code="no_such_check", field="checks")
    changed = {label: answer for label, answer in answers.items() if answer != present[label]}
    if not changed:
        return stored
    corrected = [label for label in changed if label in own]
    if corrected and not reason.strip():
        message = _("This changes the saved answer to “{label}”. Say why.")
        raise Refusal(message.format(label=authored(corrected[0])), code="reason_required", field="reason")
    stored.check_answers = stored.check_answers | {str(stage): own | changed}
    if corrected:
        trail.save(actor, stored, Action.CORRECTED, reason=reason.strip())
    else:
        trail.save(actor, stored)
    advance_revision(stored)
    return stored


def asked_checks(place: Place, posted: Mapping[str, Any]) -> list[AskedCheck]:
    """Return the checks of a grid's page, with the answers as posted or else as saved.

    They are asked with the first table of the run's first section.
    """
    if not place.section.is_first or place != Place.tables_of(place.section, place.stage)[0]:
        return []
    asked = []
    for number, (label, saved) in enumerate(answers_at(place.section.run, place.stage).items(), 1):
        field = f"check-{number}"
        answer = posted.get(field, "")
        if answer not in _ANSWERS:
            answer = {True: "yes", False: "no", None: ""}[saved]
        asked.append(AskedCheck(field, label, answer))
    return asked


def posted_answers(place: Place, posted: Mapping[str, Any]) -> dict[str, bool]:
    """Return the answers that a grid's page holds, by their checks' words."""
    return {check.label: _ANSWERS[check.answer] for check in asked_checks(place, posted) if check.answer}


def save_posted_answers(actor: User, place: Place, posted: Mapping[str, Any], reason: str) -> None:
    """Store the answers that were sent with a grid."""
    if answers := posted_answers(place, posted):
        run = place.section.run
        answer_checks(actor=actor, run=run, stage=place.stage, answers=answers, reason=reason)
        run.refresh_from_db(fields=["check_answers", "revision"])


def suppose_posted_answers(place: Place, posted: Mapping[str, Any]) -> None:
    """Give the run the answers of a grid that is being typed, for its live results. Nothing is stored."""
    if answers := posted_answers(place, posted):
        run = place.section.run
        run.check_answers = run.check_answers | {place.stage.value: answers}
