from labsite.equipment.models.base import Direction, Equipment
from labsite.equipment.models.conditions import RoomLimits
from labsite.equipment.models.customers import Contact, Customer
from labsite.equipment.models.documents import ProcedureDocument
from labsite.equipment.models.instruments import EarlierCalibration, Instrument
from labsite.equipment.models.references import (
    Reference,
    ReferenceCertificate,
    ReferenceEvent,
    validate_coefficients,
)
from labsite.equipment.models.scope import ScopeLine

__all__ = [
    "Contact",
    "Customer",
    "Direction",
    "EarlierCalibration",
    "Equipment",
    "Instrument",
    "ProcedureDocument",
    "Reference",
    "ReferenceCertificate",
    "ReferenceEvent",
    "RoomLimits",
    "ScopeLine",
    "validate_coefficients",  # The first migration names it here.
]
