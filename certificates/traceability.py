"""The chain of references: up from a certificate, and down from a reference standard."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Prefetch, Q

from certificates.content import CertificateContent, EquipmentContent, ReferenceContent
from certificates.models import Adoption, Certificate, Link
from certificates.selectors import particulars_of
from labsite.audit import trail
from labsite.calibrations.models import Run, RunReference, Section
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.runs.equipment import used_equipment
from labsite.runs.outages import cases_doubting, uncleared_outage
from labsite.runs.procedures import reference_links, reference_roles
from labsite.runs.selectors import LISTED_RUNS

Stated = ReferenceContent | EquipmentContent


@dataclass(frozen=True)
class ChainStep:
    depth: int
    """0 for a reference that the calibration itself used."""
    stated: Stated
    used_on: date
    link: Link
    source: Certificate | None
    """The reference's own certificate, where it was issued here."""
    is_out_of_service: bool
    """The reference was taken out of service, and no manager has found the calibration unaffected."""
    cases: list[int]
    """The numbers of those that cast doubt on the reference, and have not found the calibration unaffected."""

    @property
    def is_in_doubt(self) -> bool:
        """It was in calibration by the records of the day, or nothing would have been issued."""
        cited = self.link.reference_certificate
        has_lapsed = bool(cited and cited.is_void) or bool(self.source and not self.source.is_valid)
        return has_lapsed or self.is_out_of_service or bool(self.cases)


@dataclass(frozen=True)
class Affected:
    certificate: Certificate
    depth: int
    """0 where the calibration used the reference itself."""
    through: Certificate | None
    """Otherwise the affected certificate of the reference that it used."""


def source_of(reference_certificate: ReferenceCertificate) -> Certificate | None:
    """Return the lab's own certificate from which a reference's was adopted, if it was."""
    return Certificate.objects.filter(adoptions__reference_certificate=reference_certificate).first()


def chain_of(certificate: Certificate) -> list[ChainStep]:
    """Each reference as its user's certificate states it, followed by those that it rests on in turn."""
    return list(_steps(certificate, 0, set()))


def _steps(certificate: Certificate, depth: int, seen: set[int]) -> Iterator[ChainStep]:
    seen.add(certificate.pk)
    content = particulars_of(certificate)
    links = _stated_links(certificate, content).items()
    # Sections may share a reference's certificate.
    distinct = {(link.reference_id, link.reference_certificate_id): (link, stated) for link, stated in links}
    for link, stated in distinct.values():
        source = source_of(link.reference_certificate) if link.reference_certificate else None
        is_out = _was_out_of_service(link.reference, certificate)
        cases = cases_doubting(link.reference, certificate.run)
        yield ChainStep(depth, stated, content.calibrated_on, link, source, is_out, cases)
        if source and source.pk not in seen:
            yield from _steps(source, depth + 1, seen)


def _was_out_of_service(reference: Reference, certificate: Certificate) -> bool:
    """A reference that is back in service still counts where it had been taken out before the issue."""
    outage = uncleared_outage(reference, certificate.run)
    return outage is not None and (not reference.in_service or outage.at <= certificate.issued_at)


def _stated_links(certificate: Certificate, content: CertificateContent) -> dict[Link, Stated]:
    """A link was made for each reference, and then for the other equipment, in the same order."""
    return dict(
        zip(
            certificate.links.select_related("reference", "reference_certificate"),
            [*content.references, *content.other_equipment],
            strict=True,
        )
    )


def lapsed_sources(certificate: Certificate) -> list[Certificate]:
    """The certificates of this lab, anywhere up its chain, that are no longer valid."""
    sources = dict.fromkeys(step.source for step in chain_of(certificate))
    return [source for source in sources if source and not source.is_valid]


def affected_by(reference: Reference, start: date, end: date, direction: str = "") -> list[Affected]:
    """Calibrations made with it between two days, and all that rest on those, whatever their own dates."""
    links = Link.objects.filter(reference=reference, certificate__calibrated_on__range=(start, end))
    links = links.select_related("certificate__customer")
    direct = _loaded_in(direction, reference, links) if direction else links
    return _down_the_chain({link.certificate.pk: Affected(link.certificate, 0, None) for link in direct})


def open_runs_affected(
    affected: list[Affected], reference: Reference, start: date, end: date, direction: str = ""
) -> list[Run]:
    """The runs without a certificate yet that used it between two days, or rest on an affected certificate."""
    sources = {found.certificate.pk for found in affected}
    adoptions = Adoption.objects.values_list(
        "certificate", "reference_certificate", "reference_certificate__reference"
    )
    resting = {entry: owner for source, entry, owner in adoptions if source in sources}

    def is_affected(section: Section) -> bool:
        links, day = reference_links(section), section.run.calibrated_on
        for role in reference_roles(section):
            used = links[role.key].reference if role.key in links else None
            if (
                used == reference
                and start <= day <= end
                and (not direction or role.direction in ("", direction))
            ):
                return True
            if used and any(entry.pk in resting for entry in used.certificates_by(day, role.direction)[:1]):
                return True
        return False

    def is_affected_by_equipment(run: Run) -> bool:
        if reference.pk in run.other_equipment and start <= run.calibrated_on <= end:
            return True
        if set(run.other_equipment).isdisjoint(resting.values()):
            return False
        return any(used.certificate and used.certificate.pk in resting for used in used_equipment(run))

    in_period = Q(reference=reference, section__run__calibrated_on__range=(start, end))
    uses = RunReference.objects.filter(in_period | Q(reference__in=set(resting.values())))
    may_be_affected = Q(pk__in=uses.values("section__run")) | ~Q(other_equipment=[])
    runs = LISTED_RUNS.filter(may_be_affected, state__in=Run.OPEN_STATES).prefetch_related(
        Prefetch("all_sections", Section.objects.select_related("budget_version")),
        Prefetch("all_sections__references", RunReference.objects.select_related("reference")),
        "all_sections__references__reference__certificates",
    )
    return [run for run in runs if is_affected_by_equipment(run) or any(map(is_affected, run.sections()))]


def _loaded_in(direction: str, reference: Reference, links: Iterable[Link]) -> Iterator[Link]:
    """By the direction that the reference's certificate had at issue. Without one, it may have served both."""
    entries = trail.history(reference).filter(
        record_type=ReferenceCertificate._meta.label_lower, is_snapshot=True
    )
    directions: dict[int | None, list[tuple[datetime, str]]] = defaultdict(list)
    for key, at, values in entries.order_by("-sequence").values_list("record_id", "at", "after"):
        directions[key].append((at, values.get("direction", "")))
    for link in links:
        earlier = (
            then for at, then in directions[link.reference_certificate_id] if at <= link.certificate.issued_at
        )
        if next(earlier, "") in ("", direction):
            yield link


def resting_on(certificate: Certificate) -> list[Affected]:
    """The certificates that were made with its instrument as a reference, directly or down the chain."""
    return _down_the_chain({certificate.pk: Affected(certificate, 0, None)})[1:]


def _down_the_chain(found: dict[int, Affected]) -> list[Affected]:
    level = list(found)
    while level:
        below = []
        for link in _links_to(level):
            if link.reference_certificate and link.certificate.pk not in found:
                above = found[link.reference_certificate.adoption.certificate_id]
                found[link.certificate.pk] = Affected(link.certificate, above.depth + 1, above.certificate)
                below.append(link.certificate.pk)
        level = below
    return list(found.values())


def _links_to(sources: list[int]) -> Iterable[Link]:
    """Few certificates are ever adopted, so those are found first, however many sources there are."""
    adopted = set(Adoption.objects.values_list("certificate", flat=True)).intersection(sources)
    links = Link.objects.select_related("certificate__customer", "reference_certificate__adoption")
    return links.filter(reference_certificate__adoption__certificate__in=adopted)
