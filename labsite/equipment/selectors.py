"""The records' figures, in the form that the calculations take."""

from labsite.equipment.models import ReferenceCertificate, ScopeLine
from uncertainty.calibration.types import ReferenceData, ScopeLineData


def reference_data(certificate: ReferenceCertificate, previous: ReferenceCertificate | None) -> ReferenceData:
    figures = {
        name: value
        for name in ReferenceData.model_fields
        if (value := getattr(certificate, name, None)) is not None
    }
    reference = certificate.reference
    return ReferenceData(
        **figures,
        name=reference.name,
        unit=reference.unit,
        previous_value=previous.value if previous else None,
    )


def scope_in_force() -> list[ScopeLineData]:
    return [line.data() for line in ScopeLine.objects.filter(in_force=True)]
