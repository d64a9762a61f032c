import codecs
import json
import tomllib

import pytest

from tests.paths import CASES
from tests.uncertainty.cases import case
from uncertainty import DocumentError, evaluate, load_document
from uncertainty.documents.parsing import parse_document, to_toml
from uncertainty.tables.decoding import decode

TEXT = 'title = "Çekme makinesi, ışık"\nseries = [[1, 2]]\n'


@pytest.mark.parametrize(
    ("encoding", "mark"),
    [
        ("utf-8", b""),
        ("utf-8", codecs.BOM_UTF8),
        ("utf-16-le", codecs.BOM_UTF16_LE),
        ("utf-16-be", codecs.BOM_UTF16_BE),
        ("utf-16-le", b""),
        ("cp1254", b""),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_notepad_encodings(encoding, mark, line_end):
    expected = tomllib.loads(TEXT)
    for text in (TEXT, json.dumps(expected, ensure_ascii=False, indent=1)):
        assert parse_document(mark + text.replace("\n", line_end).encode(encoding)) == expected


@pytest.mark.parametrize("header", ["°C", "±", "±;N·m", "µm;–;Ölçüm"])
def test_a_short_text_in_utf_8_is_not_taken_for_another_encoding(header):
    text = f"{header};F\n1.5;2.25\n"
    assert decode(text.encode()) == (text, "utf-8")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "no calculation document"),
        (b"a = 1\nresolution = 0,001\n", "line 2.*decimal point"),
        (b"a = 1\na = 2\n", "given twice"),
        (b'readings = "C:\\Users\\x.csv"', "backslash"),
        ("title = “x”".encode(), "straight quotation marks"),
        ("ρ = 1".encode(), "in quotation marks"),
        ("a\u00a0= 1".encode(), "no-break spaces"),
        (b'{"a": 1,}', "line 1, column"),
        (b'{"a": 1, "a": 2}', "a is given twice"),
        (b'{"title": "\\ud800"}', "broken character"),
        (b'{"a": ' + b"9" * 5000 + b"}", "too many digits"),
        (b'{"a": ' + b"[" * 40 + b"]" * 40 + b"}", "more than 32 deep"),
        (b'{"a": ' + b"[" * 100_000, "more than 32 deep"),
        (b"a = " + b"[" * 100_000, "more than 32 deep"),
        (b"a." * 100_000 + b"a = 1", "more than 32 deep"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_faults_name_their_mend(data, words):
    with pytest.raises(DocumentError, match=words):
        parse_document(data)


def test_a_document_with_empty_cells_survives_toml():
    document = case("force-decreasing")
    assert evaluate(parse_document(to_toml(document).encode())) == evaluate(document)


def test_evaluate_opens_no_path():
    with pytest.raises(DocumentError, match="only the command line opens"):
        evaluate(case("force-10kN", readings=str(CASES / "force-10kN.csv")))


def test_a_missing_table_is_named(tmp_path):
    with pytest.raises(DocumentError, match=r"no file .*gone\.csv") as refusal:
        load_document(CASES / "force-10kN.toml", readings=tmp_path / "gone.csv")
    assert refusal.value.field == "readings"


@pytest.mark.parametrize("document", [{"procedure": "iso9999"}, {"procedure": ["budget"]}, ["budget"]])
def test_unknown_procedure(document):
    with pytest.raises(DocumentError, match=r"iso7500|keys and values"):
        evaluate(document)
