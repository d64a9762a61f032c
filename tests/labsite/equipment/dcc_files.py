"""Digital certificates: made-up ones, with no more than a reader looks at, and those of release 1.0.0."""

import base64
import json
import zipfile

from tests.paths import ROOT


def released(number):
    with zipfile.ZipFile(ROOT / "tests/labsite/operations/labs/1.0.0-full.zip") as backup:
        files = map(json.loads, backup.read("tables/audit.storedfile.jsonl").splitlines())
        return next(base64.b64decode(row[5]) for row in files if row[1] == f"2026-{number:04}.xml")


def quantity(name, values, unit=r"\bar", kind="", expanded="", k="2"):
    uncertainty = expanded and (
        f"<si:expandedUncXMLList><si:uncertaintyXMLList>{expanded}</si:uncertaintyXMLList>"
        f"<si:coverageFactorXMLList>{k}</si:coverageFactorXMLList></si:expandedUncXMLList>"
    )
    return (
        f'<quantity refType="{kind}"><name><content>{name}</content></name><si:realListXMLList>'
        f"<si:valueXMLList>{values}</si:valueXMLList><si:unitXMLList>{unit}</si:unitXMLList>"
        f"{uncertainty}</si:realListXMLList></quantity>"
    )


def listed(*parts, name="", cites=""):
    title = name and f"<name><content>{name}</content></name>"
    return f'<list refId="{cites}">{title}{"".join(parts)}</list>'


def dcc(*quantities):
    return dcc_of_lists(listed(*quantities))


def dcc_of_lists(*lists):
    return f"""<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si">
    <administrativeData>
      <coreData>
        <uniqueIdentifier>D-1</uniqueIdentifier><endPerformanceDate>2025-03-04</endPerformanceDate>
      </coreData>
      <items><item><identifications>
        <identification><value>1</value></identification>
      </identifications></item></items>
      <calibrationLaboratory><contact><name><content>Institute</content></name></contact></calibrationLaboratory>
    </administrativeData>
    <measurementResults><measurementResult><results><result>
      <name><content>Pressure</content></name><data>{"".join(lists)}</data>
    </result></results></measurementResult></measurementResults>
    </digitalCalibrationCertificate>""".encode()


GAUGE = dcc(
    quantity("Reference", "5 10", kind="basic_referenceValue"),
    quantity("Indication", "5.01 10.03", kind="basic_indicationValue"),
    quantity("Error", "0.01 0.03", kind="basic_measurementError", expanded="0.1"),
)
