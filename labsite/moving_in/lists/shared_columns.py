"""The columns that several kinds of list have, with their headers in English, Turkish and German."""

from django.utils.translation import gettext_lazy as _

from labsite.equipment.models import EarlierCalibration
from labsite.moving_in.columns import Column, Holds

YES = "yes, y, true, 1, x, ✓, evet, e, doğru, ja, j, wahr"
NO = "no, n, false, 0, hayır, h, yanlış, nein, falsch"
IN_USE = (
    "active, in service, current, ok, calibrated, in calibration, valid, expired, due soon, due, overdue, past due, "
    "aktif, faal, kullanılıyor, aktiv, in betrieb, im einsatz"
)
RETIRED = (
    "inactive, not active, out of service, out of use, not in use, obsolete, archived, lost, missing, sold, "
    "pasif, kayıp, satıldı, hizmet dışı, kullanılmıyor, inaktiv, stillgelegt, ausgemustert, außer betrieb, verloren"
)
SCRAPPED = "scrap, disposed, discarded, destroyed, hurdaya ayrıldı, imha, verschrottet, entsorgt"

NOTES = Column(
    "notes",
    _("notes"),
    Holds.LINES,
    "note, remarks, remark, comments, comment, not, notlar, açıklama, açıklamalar, bemerkung, bemerkungen",
)
CUSTOMER_HEADERS = (
    "customer name, company name, company, customer, organisation, organization, account name, "
    "müşteri adı, müşteri, firma adı, firma ünvanı, firma, ünvan, cari adı, kunde, kundenname, firmenname"
)
CUSTOMER = Column("customer", _("customer"), Holds.TEXT, CUSTOMER_HEADERS, "owner")
CUSTOMER_NUMBER = Column(
    "customer_number",
    _("customer number"),
    Holds.IDENTIFIER,
    "customer id, customer code, account no, müşteri no, müşteri kodu, cari kod, cari kodu, kundennummer, kunden-nr",
)
NAME = Column(
    "name",
    _("name"),
    Holds.TEXT,
    "instrument name, instrument, instrument description, asset name, asset description, nomenclature, "
    "cihaz adı, cihaz, cihazın adı, ekipman adı, ekipman, adı, gerät, prüfmittel, bezeichnung",
    "description, desc, designation, instrument type, tanım, cihaz tanımı, cihaz türü, beschreibung",
)
MAKER = Column(
    "maker",
    _("maker"),
    Holds.TEXT,
    "manufacturer, manufacturer name, make, mfr, mfg, manuf, brand, üretici, marka, markası, imalatçı, hersteller",
    "üretici firma, fabrikat",
)
MODEL = Column(
    "model",
    _("model"),
    Holds.CODE,
    "model, model no, model name, modeli, modell",
    "model/type, type, tip, tipi, typ",
)
SERIAL_NUMBER = Column(
    "serial_number",
    _("serial number"),
    Holds.IDENTIFIER,
    "serial, s/n, ser no, instrument serial no, mfr serial no, seri no, seri, seriennummer, serien-nr, fabrik-nr",
)
ASSET_NUMBER = Column(
    "asset_number",
    _("customer's asset number"),
    Holds.IDENTIFIER,
    "asset no, asset, asset id, asset tag, inventory no, instrument id, instrument no, control no, tag no, "
    "demirbaş no, envanter no, cihaz kodu, cihaz no, inventarnummer, inventar-nr, prüfmittelnummer, prüfmittel-nr",
    "id, id no, tag, ident, ident-nr, kod",
)
LOCATION = Column(
    "location",
    _("location"),
    Holds.TEXT,
    "current location, yer, yeri, bulunduğu yer, kullanım yeri, lokasyon, standort, einsatzort",
    "room location, department, dept, area, room, site, bölüm, abteilung",
)
UNIT = Column("unit", _("unit"), Holds.UNIT, "units, unit of measure, uom, birim, birimi, einheit")
RANGE = Column(
    "range",
    _("range, such as 0-150 mm"),
    Holds.RANGE,
    "range, measuring range, measurement range, ölçüm aralığı, ölçme aralığı, messbereich",
    "range/size, size/range, aralık, bereich",
)
RANGE_LOW = Column(
    "range_low", _("range from"), Holds.AMOUNT, "range min, min range, range low, alt sınır", "from, min, von"
)
RANGE_HIGH = Column(
    "range_high", _("range to"), Holds.AMOUNT, "range max, max range, range high, üst sınır", "to, max, bis"
)
INTERVAL = Column(
    "interval_months",
    _("interval"),
    Holds.INTERVAL,
    "cal interval, cal frequency, cal freq, cal cycle, cal period, "
    "kalibrasyon periyodu, kalibrasyon aralığı, periyot, "
    "intervall, kalibrierintervall, prüfintervall",
    "frequency, freq, cycle",
    exported_as=_("Agreed interval in months"),
)
PERIOD = Column(
    "period",
    _("unit of the interval"),
    Holds.TEXT,
    "interval unit, interval units, interval type, cal interval unit, frequency unit, frequency units, freq units, "
    "cal frequency uom, periyot birimi",
)
DUE_HEADERS = (
    "due date, cal due date, cal due, next cal, next cal date, next due, next due date, due, date due, "
    "sonraki kalibrasyon, sonraki kalibrasyon tarihi, gelecek kalibrasyon, gelecek kalibrasyon tarihi, "
    "fällig, fällig am, nächste kalibrierung, nächste prüfung"
)
DUE_ON = Column(
    "due_on",
    _("next calibration due"),
    Holds.DATE,
    DUE_HEADERS,
    "valid until, expiry date, geçerlilik tarihi",
)
CALIBRATED_HEADERS = (
    "date of calibration, cal date, date calibrated, calibrated, last cal, last cal date, last calibrated, "
    "kalibrasyon tarihi, son kalibrasyon, son kalibrasyon tarihi, kalibrierdatum, letzte kalibrierung, kalibriert am"
)
CALIBRATED_ON = Column(
    "calibrated_on", _("date of calibration"), Holds.DATE, CALIBRATED_HEADERS, "date, tarih, datum"
)
NUMBER_HEADERS = (
    "cert no, cert, cal cert, cal cert no, last cert no, report no, "
    "rapor no, kalibrierschein, kalibrierschein-nr"
)
NUMBER = Column("number", _("certificate number"), Holds.IDENTIFIER, NUMBER_HEADERS, "number")
ISSUER = Column(
    "issuer",
    _("issued by"),
    Holds.TEXT,
    "issuing agency, cal lab, laboratory, lab, cal provider, cal vendor, laboratuvar, "
    "kalibrasyon laboratuvarı, labor, kalibrierlabor",
)
_VERDICT = EarlierCalibration.Verdict
VERDICT = Column(
    "verdict",
    _("verdict"),
    Holds.CHOICE,
    "result, cal result, pass/fail, outcome, sonuç, uygunluk, ergebnis, bewertung",
    choices={
        "pass": (
            _VERDICT.PASS.label,
            "passed, p, ok, in tolerance, in tol, conforms, accepted, geçti, kabul, i.O., bestanden",
        ),
        "adjusted": (_VERDICT.ADJUSTED.label, "adjusted and passed, ayarlandı, justiert"),
        "conditional": (_VERDICT.CONDITIONAL.label, "limited, limited use, şartlı kabul, bedingt"),
        "fail": (
            _VERDICT.FAIL.label,
            "failed, f, nok, not ok, out of tolerance, out of tol, oot, rejected, kaldı, ret, red, uygunsuz, "
            "n.i.O., nicht bestanden",
        ),
        "": (_("No verdict"), "data only, not assessed"),
    },
)
