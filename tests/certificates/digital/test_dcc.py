from datetime import date
from functools import cache

import pytest
from dsi_unit import DsiUnit
from lxml import etree

from certificates.content import Conditions, CustomerContent, Replacement
from certificates.digital.dcc import dcc_xml
from certificates.digital.markup import NAMESPACES
from tests.certificates.contents import KINDS, LAB, calculate, content_of, example_document
from tests.paths import CASES, OUTSIDE
from tests.uncertainty.calibration.wrench import ALL_KINDS, wrench_run
from uncertainty import DocumentError, load_document
from uncertainty.calibration.types import ScopeLineData
from uncertainty.messages import verbatim

SCHEMA = OUTSIDE / "dcc/schema/dcc/v3.3.0.xsd"
HOSTILE = '<b>&amp;"]]>\x00\x1b\uffff {x} %s'

# dsiunits warns of its own notation when it parses any unit.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:dsi_unit")


def thermometer(unit, **more):
    """Its error is 0.9 and 1.8 degrees. At the first point a rectangle dominates."""
    document = {
        "equations": ["E = t - t_s"],
        "inputs": {"t": {"unit": unit, "components": [{"half_width": 0.9}]}, "t_s": {"unit": unit}},
        "outputs": {"E": {"unit": unit, "limits": {"upper": 1.8}}},
        "readings": [
            {"point": "ice point", "t_s": 32, "t": 32.9, "u(t)": 0},
            {"point": "2", "t_s": 212, "t": 213.8, "u(t)": 9},
            {"point": "3", "t_s": 122, "t": 122.9, "u(t)": 9},
        ],
        "decision_rule": {"kind": "non_binary"},
        "fit": {"x": "t_s", "y": "E"},
        "monte_carlo": {"trials": 2**15, "seed": 1, "digits": 1},
        "calibration": {"certified": "E", "level": "t_s", "read": ["t", "t_s"]},
        **more,
    }
    return content_of("weight", stages=[calculate(document)])


def hostile():
    content = content_of("weight")
    item = dict.fromkeys(["name", "maker", "model", "serial_number", "asset_number"], HOSTILE)
    return content.model_copy(
        update={
            "instrument": content.instrument.model_copy(update={**item, "interval_months": 12}),
            "lab": content.lab.model_copy(update={"wording": {"en": HOSTILE}}),
            "customer": CustomerContent(name=HOSTILE, city="\x00", country="Türkiye"),
            "deviations": [verbatim(HOSTILE)],
            "remarks": HOSTILE,
        }
    )


def worded(**wording):
    lab = LAB.model_copy(update={"wording": wording})
    return content_of("iso7500", language="both", lab=lab, software="Labsite 1.1.0.dev0")


def bare():
    content = content_of("iso7500", conditions=Conditions(), references=[], place="")
    item = content.instrument.model_copy(update={"maker": "", "model": " ", "serial_number": ""})
    return content.model_copy(update={"instrument": item, "customer": CustomerContent(name="Customer")})


VARIANTS = {
    "decreasing": lambda: content_of(
        "iso7500", stages=[calculate(load_document(CASES / "force-decreasing.toml"))]
    ),
    "adjusted": lambda: content_of(
        "iso7500", stages=[calculate(example_document("iso7500"), stage=s) for s in ("as_found", "as_left")]
    ),
    "replacement": lambda: content_of(
        "weight",
        language="both",
        replaces=Replacement(
            number="2026-1", issued_on=date(2026, 1, 2), reason="Typo", changes=[verbatim("x")]
        ),
    ),
    "kept": lambda: content_of(
        "weight",
        stages=[calculate(example_document("weight"), keep_gum=True)],
        keep_gum_reason="Agreed",
        self_approved=True,
        language="tr",
    ),
    "celsius": lambda: thermometer("°C"),
    "fahrenheit": lambda: thermometer("°F"),
    "small k": lambda: thermometer("K", coverage={"probability": 0.5}),
    "hardness": lambda: thermometer("HBW 10/3000").model_copy(update={"language": "both"}),
    "labels": lambda: thermometer("pts", check_units=False),
    "one wording": lambda: worded(tr="Yalnız Türkçe."),
    "two wordings": lambda: worded(en="Ours.", tr="Bizim."),
    "criteria": lambda: content_of("weight", stages=[calculate(wrench_run(ALL_KINDS))], language="both"),
    "hostile": hostile,
    "bare": bare,
}


@cache
def xml_of(name):
    return etree.fromstring(dcc_xml(VARIANTS[name]() if name in VARIANTS else content_of(name)))


@cache
def schema():
    return etree.XMLSchema(etree.parse(SCHEMA))


def texts(node, path):
    return [found.text for found in node.xpath(path, namespaces=NAMESPACES)]


def items(node, path):
    return " ".join(texts(node, path)).split()


@pytest.mark.skipif(not SCHEMA.exists(), reason="The PTB's schema is not part of this repository")
@pytest.mark.parametrize("name", [*KINDS, *VARIANTS])
def test_the_xml_is_valid(name):
    schema().assertValid(xml_of(name))


@pytest.mark.parametrize("name", [*KINDS, *VARIANTS])
def test_units_are_dsi_and_the_lists_of_a_table_are_equally_long(name):
    xml = xml_of(name)
    units = texts(xml, "//si:unit | //si:unitXMLList")
    declared = texts(xml, "//dcc:nonSIUnit")
    assert units and all(unit in declared if unit[0] == "|" else DsiUnit(unit).valid for unit in units)
    assert not xml.xpath(
        "//dcc:list//dcc:quantity[not(si:*) or */dcc:content[not(@lang)]]", namespaces=NAMESPACES
    )
    for table in xml.xpath("//dcc:list", namespaces=NAMESPACES):
        lists = texts(
            table, ".//*[contains(local-name(), 'XMLList') and not(*) and not(self::si:unitXMLList)]"
        )
        words = table.xpath(".//dcc:data[dcc:text]", namespaces=NAMESPACES)
        assert len({len(text.split()) for text in lists} | set(map(len, words))) == 1
        assert table.get("refType") == "basic_1IndexTable"
        assert ["basic_tableIndex0" in each for each in table.xpath("*/@refType")].count(True) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_every_stated_figure_is_there_with_its_digits(kind):
    stated = set()
    for found in xml_of(kind).xpath("//si:realListXMLList[*/*]", namespaces=NAMESPACES):
        paths = ["si:valueXMLList", ".//si:valueExpandedMUXMLList", ".//si:intervalMinXMLList"]
        columns = [items(found, path) for path in [*paths, ".//si:intervalMaxXMLList"]]
        stated |= set(zip(*filter(None, columns), strict=True))
    certified = content_of(kind).stages[0].certified
    assert stated == {
        (
            line.rounded.value,
            *(line.rounded_interval if line.is_interval else [line.rounded.expanded_uncertainty]),
        )
        for line in certified.all_lines
    }


def test_the_declared_range_is_stated_as_raised_and_outside_the_scope():
    scope = [ScopeLineData(quantity="force", unit="kN", range_low=1, range_high=5, percent=0.16)]
    stage = calculate(example_document("iso7500"), capabilities=scope)
    xml = etree.fromstring(dcc_xml(content_of("iso7500", stages=[stage])))
    declared = xml.findall(".//dcc:result", NAMESPACES)[-1]
    assert texts(declared, ".//si:valueXMLList")[:2] == ["2", "10"]
    assert texts(declared, ".//si:expandedMUXMLList/*") == ["0.16", "2.00", "0.9545"]
    assert texts(declared, ".//dcc:validXMLList | .//dcc:text/*") == ["false", "true", "0.5"]


def test_in_fahrenheit_a_level_is_a_point_and_an_error_is_a_difference():
    interval, validated = xml_of("fahrenheit").xpath("//dcc:result[1]//dcc:list", namespaces=NAMESPACES)
    assert texts(interval, "dcc:quantity/si:realListXMLList/si:valueXMLList") == ["273.15", "273.65", "0.5"]
    assert texts(interval, ".//dcc:conformityXMLList | .//si:value") == ["pass", "1"]
    assert texts(validated, "dcc:measurementMetaData//dcc:text/*") == ["2", "3"]
    assert texts(validated, ".//dcc:conformityXMLList") == ["conditionalPass conditionalPass"]


def test_stages_replacement_and_languages_are_marked():
    assert texts(xml_of("adjusted"), "//dcc:status") == ["beforeAdjustment", "afterAdjustment"]
    replacement = xml_of("replacement")
    assert texts(replacement, "//dcc:replacedUniqueIdentifier") == ["2026-1"]
    assert set(replacement.xpath("//@lang")) == {"en", "tr"}
    assert set(xml_of("kept").xpath("//@lang")) == {"tr"}


def test_each_stage_names_its_method_and_conditions():
    for name, count in [("adjusted", 2), ("bare", 1)]:
        whole = "//dcc:measurementResult[dcc:usedMethods/*][dcc:influenceConditions/*]"
        assert len(texts(xml_of(name), whole)) == count
    assert texts(xml_of("one wording"), "//dcc:dccSoftware//dcc:release") == ["v1.1.0"]


def test_the_summary_gives_its_verdict_or_class():
    path = "//dcc:measurementResult/dcc:measurementMetaData/*/*[not(self::dcc:name)]"
    leaves = f"{path}/descendant-or-self::*[not(*)]"
    assert texts(xml_of("iso7500"), leaves) == ["Class 0.5"]
    assert texts(xml_of("celsius"), leaves) == ["Conditional pass", "conditionalPass"]


def test_a_label_is_never_converted():
    assert texts(xml_of("labels"), "//dcc:result[1]//si:valueXMLList")[0] == "32.0"
    assert "|pts" in texts(xml_of("labels"), "//dcc:nonSIUnit")


def test_users_text_stays_text():
    assert texts(xml_of("hostile"), "//dcc:item/dcc:model") == ['<b>&amp;"]]>   {x} %s']


def test_a_lab_without_a_country_is_told_so():
    content = content_of("iso7500")
    with pytest.raises(DocumentError, match="country"):
        dcc_xml(content.model_copy(update={"lab": content.lab.model_copy(update={"country": ""})}))
