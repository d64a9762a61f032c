"""Tables that no example has."""

from certificates.digital.markup import NAMESPACES, Writer
from certificates.digital.tables import table_result
from tests.certificates.contents import content_of
from tests.certificates.digital.test_dcc import texts
from uncertainty.messages import say, verbatim
from uncertainty.results.base import Rounded
from uncertainty.results.budget import Conformity
from uncertainty.stated.tables import Label, Number, StatedColumn, StatedTable, Verdict


def result_of(*columns, notes=(), language="en"):
    return table_result(Writer([language]), StatedTable(verbatim("Table"), columns, notes))


def line(lower=None, upper=None, verdict="pass", **changes):
    limits = {"lower": lower, "upper": upper, "rule": "simple", "guard_band": 0, "probability": 0.99999}
    judged = None if lower is upper else Conformity.model_construct(verdict=verdict, **limits)
    stated = content_of("iso7500").stages[0].certified.lines[0]
    return stated.model_copy(update={"conformity": judged, **changes})


def test_limits_may_differ_from_row_to_row():
    lines = [line(-1, 1), line(upper=3), line(-2, 2, "undecided"), line()]
    both, upper, none = result_of(StatedColumn(None, lines, "E", "mm")).iterfind(".//dcc:list", NAMESPACES)
    stated = ".//dcc:conformityXMLList | .//dcc:metaData//si:valueXMLList | .//dcc:text/*"
    assert texts(both, stated) == ["pass noPass", "-1 -2", "1 2", "> 99.9", "> 99.9"]
    assert texts(upper, stated) == ["pass", "3", "> 99.9"]
    assert texts(none, stated) == []


def test_a_line_without_a_coverage_factor_is_the_interval_of_its_uncertainty():
    rounded = Rounded(value="1.00", expanded_uncertainty="0.25")
    bare = line(coverage_factor=None, standard_uncertainty=0.0, rounded=rounded)
    result = result_of(StatedColumn(None, [bare], "E", "mm"))
    assert list(map(float, texts(result, ".//si:coverageIntervalMUXMLList/*")))[:3] == [0, 0.75, 1.25]


def test_words_keep_their_spaces_and_language_beside_the_numbers():
    points = StatedColumn(None, [Label("ice point"), Label("<2>")], "Point")
    forces = StatedColumn(None, [Number(1, "1"), Number(2, "2")], "F", "kN", "nominal")
    mixed = StatedColumn(None, [Number(0.5, "0.50"), Verdict(say("Fail"), "bad")], "b", "%")
    first, second = result_of(points, forces, mixed, language="tr").iterfind(".//dcc:list", NAMESPACES)
    assert first[0].get("refType") == "basic_nominalValue basic_tableIndex0"
    assert texts(first, ".//si:valueXMLList | .//dcc:text/*") == ["1", "0.50", "ice point"]
    assert texts(second, ".//si:valueXMLList | .//dcc:text/*") == ["2", "<2>", "Uygun değil"]


def test_a_table_of_words_alone_and_its_notes_are_kept():
    result = result_of(
        StatedColumn(None, [Label("a b"), Label("c")], "x"), notes=[say("Pass"), verbatim("2")]
    )
    assert texts(result, ".//dcc:noQuantity/*") == ["a b", "c"]
    assert texts(result, "dcc:description/*") == ["Pass\n2"]


def test_a_column_keeps_its_standard_uncertainties():
    column = StatedColumn(None, [Number(32, "32")], "t", "°F", standard_uncertainties=[Number(0.9, "0.9")])
    assert texts(result_of(column), ".//si:valueXMLList | .//si:valueStandardMUXMLList") == ["273.15", "0.5"]
