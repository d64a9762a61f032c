"""Sound inputs, spoilt at random. Each reader refuses one or reads it to something sound. All else is a fault."""

import copy
import io
import json
import math
import re
import zipfile
from functools import cache

import uncertainty
from labsite.api.results import result_json
from labsite.equipment.dcc.meanings import MEANINGS
from labsite.equipment.dcc.preview import preview_of
from labsite.equipment.models import Reference
from tests.labsite.equipment.dcc_files import GAUGE, released
from tests.paths import CASES, ROOT
from uncertainty import units
from uncertainty.documents.parsing import parse_document
from uncertainty.procedures.registry import procedure_of
from uncertainty.tables import Column, read_table, survey
from uncertainty.work_limit import bounded_document

_FILES = ROOT / "tests/uncertainty/tables/files"
_NUMBERS = [0, -1, 1, 2, 0.5, -0.0, 1e-320, 1e-160, 1e160, 1.7e308, -1.7e308, 10**9, 10**30]
_UNITS = "m s K °C degF % ppm kg Pa bar psig Hz rpm rad ° dB V mV/V N·m µ k W/m²K ⁻¹ ² ^ ** * / ( ) - . 0 2 1e9 999"
_WORDS = [
    *_UNITS.split(),
    *"\t\n\r ,;:#\"'[]{}<>&=+\0\u202e\ufffe\u0663",
    "NaN",
    "inf",
    "1e999",
    "9" * 400,
    "",
]
_WORDS += ["2026-02-30", "25:61", "0001-01-01 00:00", "9999-12-31", "1,5", "Mean", "sqrt(-1)", "x^x^x"]


def spoilt_bytes(data, random):
    parts = re.findall(rb"[\w.]+|.", data, re.DOTALL)
    for _ in range(random.choice([1, 1, 2, 5])):
        at, length = random.randrange(len(parts) + 1), random.choice([0, 1, 1, 1, 3, 30])
        word = str(random.choice(_WORDS + _NUMBERS)).encode()
        choices = [
            [],
            [word],
            [word],
            [word] * 300,
            random.choices(parts or [b""]),
            parts[at : at + length] * 20,
        ]
        parts[at : at + length] = random.choice([*choices, [random.randbytes(2)]])
    return b"".join(parts)


def _places(node):
    for key in list(node) if isinstance(node, dict) else range(min(len(node), 3)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


def _spoilt_value(value, others, random):
    if isinstance(value, int | float) and random.random() < 0.8:
        return random.choice([*_NUMBERS, -value])
    if isinstance(value, str) and random.random() < 0.7:
        return spoilt_bytes(value.encode(), random).decode(errors="replace")
    if isinstance(value, list) and random.random() < 0.7:
        return copy.deepcopy(
            random.choice([value[:1], value[:2], value[::-1], value * 2, value[:1] * len(value)])
        )
    node, key = random.choice(others)
    return copy.deepcopy(random.choice([None, [], {}, True, node[key], [value], *random.sample(_WORDS, 2)]))


@cache
def _cases():
    return [
        uncertainty.load_document(path) for path in sorted(CASES.glob("*.toml")) if "refuse" not in path.name
    ]


def _evaluate(document):
    with bounded_document(document, seconds=3):
        result = uncertainty.evaluate(document, simulate=False)
    _check_figures(json.loads(json.dumps(result_json(result), allow_nan=False)))


def _check_figures(node):
    """Wherever a result has an expanded uncertainty, it is k times a standard uncertainty of at least 0."""
    if isinstance(node, dict):
        u, k, U = map(node.get, ("standard_uncertainty", "coverage_factor", "expanded_uncertainty"))
        if all(isinstance(figure, float) for figure in (u, k, U)):
            assert u >= 0 and math.isclose(U, k * u, rel_tol=1e-9, abs_tol=1e-300), (u, k, U)
        node = list(node.values())
    if isinstance(node, list):
        for part in node:
            _check_figures(part)


def document(random):
    given = json.loads(json.dumps(random.choice(_cases())))
    for _ in range(random.choice([1, 1, 2, 3])):
        node, key = random.choice(places := list(_places(given)) or [({"": 0}, "")])
        if random.random() < 0.1:
            del node[key]
        else:
            node[key] = _spoilt_value(node[key], places, random)
    _evaluate(parse_document(json.dumps(given).encode()))


def toml(random):
    _evaluate(parse_document(spoilt_bytes(random.choice(sorted(CASES.glob("*.toml"))).read_bytes(), random)))


def unit(random):
    first, second = (
        "".join(random.choices(_UNITS.split() * 3 + _WORDS, k=random.randint(1, 5))) for _ in "12"
    )
    units.understood(first).render("en")
    other = random.choice([first, second, units.difference_unit(first)])
    there = units.convert(1.0, first, other, difference=True)
    assert math.isclose(units.convert(there, other, first, difference=True), 1.0), (first, other)


@cache
def _tables():
    found = []
    for path in [*sorted(_FILES.glob("*.toml")), *sorted(CASES.glob("*.toml"))[::4]]:
        given = parse_document(path.read_bytes())
        if isinstance(name := given.get("readings"), str):
            found.append(((path.parent / name).read_bytes(), procedure_of(given).columns(given)))
    return found + [(path.read_bytes(), found[0][1]) for path in sorted(_FILES.glob("made-up.*"))]


def _spoilt_archive(data, random):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        chosen = random.choice(
            [name for name in old.namelist() if re.search("sheet|styles|content|book|String", name)]
        )
        for name in old.namelist():
            new.writestr(name, spoilt_bytes(old.read(name), random) if name == chosen else old.read(name))
    return packed.getvalue()


def table(random):
    data, columns = random.choice(_tables())
    data = (_spoilt_archive if data.startswith(b"PK") else spoilt_bytes)(data, random)
    seen = survey(data, columns)
    read = read_table(data, columns)
    for notice in read.notices:
        notice.render("en")
    assert seen.row_count == len(read.rows), "The preview promised other rows than were read."


def known_table(random):
    """One line of a table is spoilt. Every other line is read with its own numbers, or the file is refused."""
    separator, mark = random.choice([(";", ","), (",", "."), ("\t", "."), ("\t", ",")])
    rows = [[f"{10 * n + random.random():.4f}", f"{random.uniform(-5, 5):.2f}"] for n in range(1, 9)]
    lines = [separator.join(row).replace(".", mark).encode() for row in [["F", "X"], *rows]]
    at = random.randrange(1, len(lines))
    lines[at] = spoilt_bytes(lines[at], random)
    del rows[at - 1]
    read = read_table(b"\n".join(lines), [Column("F"), Column("X")])
    lost = [row for row in rows if row not in read.rows]
    assert not lost or read.notices, f"{lost} changed or went without a word."


@cache
def _certificates():
    return [(GAUGE, "bar"), *((released(number), unit) for number, unit in ((1, "kN"), (2, "g"), (3, "mm")))]


def dcc(random):
    data, unit = random.choice(_certificates())
    # Most changes to the tags would only try the XML parser.
    text = random.choice(list(re.finditer(rb"<si:\w+>([^<\s][^<]*)<|Date>([^<\s]+)<", data)))
    start, end = (0, len(data)) if random.random() < 0.2 else text.span(text.lastindex)
    data = data[:start] + spoilt_bytes(data[start:end], random) + data[end:]
    choices = {"result": "0", "column": "0", "meaning": random.choice(["", *MEANINGS])}
    preview_of(data, Reference(unit=unit, serial_number="1"), choices)


READERS = (document, toml, unit, table, known_table, dcc)
