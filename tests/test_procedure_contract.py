"""What every registered procedure must do. A new one is tested here by being in the registry."""

import io
import re

import openpyxl
import pytest
from lxml import etree, html

from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.calibrations.models import Run
from labsite.example.records import submit
from labsite.presentation import figures
from labsite.runs.forms import procedure_key
from tests import factories
from tests.certificates.reading import text_of_pdf, ungrouped
from tests.certificates.steps import approve, edit, reference_of, replace
from tests.engine import typed_rows
from tests.labsite.api.client import Api
from tests.labsite.presentation.shown import text_of
from tests.paths import ROOT
from uncertainty.library import keys_in
from uncertainty.library.examples import example_run
from uncertainty.messages import verbatim
from uncertainty.procedures.base import Calibration
from uncertainty.procedures.registry import calibrations, procedures
from uncertainty.stated import digits

DEVIATION = "A made-up departure from the method."


def start_in_the_pages(client, like):
    """Another run of the same instrument, from the form as the browser would send it."""
    address = f"/runs/new/?instrument={like.instrument_id}&procedure={procedure_key(like.first_section)}"
    (form,) = html.fromstring(client.get(address).content).xpath("//main//form")
    values = dict(form.form_values()) | {"temperature_start": like.temperature_start}
    values |= {"temperature_end": like.temperature_end}
    for setting in like.first_section.calibration.settings():
        if setting.is_reading and (value := setting.value_in(like.first_section.settings)) is not None:
            values[f"settings.{setting.path}"] = " ".join(
                map(str, value if isinstance(value, list) else [value])
            )
        elif setting.choices and setting.is_required and not values.get(f"settings.{setting.path}"):
            values[f"settings.{setting.path}"] = setting.value_in(like.first_section.settings) or next(
                iter(setting.choices)
            )
    response = client.post(address, values)
    assert response.status_code == 302, response.context["form"].errors
    return Run.objects.latest("pk")


def type_into_the_grid(client, run, example):
    for key in run.first_section.calibration.table_keys(run.first_section.settings):
        run.refresh_from_db()
        address = f"/runs/{run.pk}/readings/?table={key}"
        page = html.fromstring(client.get(address).content)
        columns, base = (page.xpath(f"//input[@name='{name}']/@value") for name in ("column", "base"))
        cells = [cell for row in example.all_cells[key] for cell in row]
        saved = client.post(address, {"column": columns, "cell": cells, "base": base, "finish": ""})
    assert saved.url == run.get_absolute_url()


def examples():
    """The shortest example of each procedure, and every one that the library has as a file."""
    filed = keys_in("runs")
    for procedure in calibrations().values():
        runs = {name: run for name, run in procedure.examples().items() if name not in filed}
        yield min(runs, key=lambda name: len(runs[name].cells))
    for name in filed:
        yield pytest.param(name, marks=pytest.mark.long)


@pytest.mark.parametrize("name", list(examples()))
def test_a_procedure_goes_from_its_readings_to_a_verified_replacement(
    name, technician, manager, signed_in, monkeypatch
):
    example = example_run(name)
    key, procedure = example.procedure, calibrations()[example.procedure]
    evaluate, deviation = procedure.evaluate, verbatim(DEVIATION).coded("made_up")

    def deviating(self, document, **options):
        return evaluate(self, document, **options).model_copy(update={"deviations": [deviation]})

    monkeypatch.setattr(procedure, "evaluate", deviating)
    monkeypatch.setattr("labsite.runs.evaluation.simulated_result", simulated(deviating, procedure))

    api, posted = Api(technician), factories.example_run(name, with_readings=False)
    assert key in {listed["procedure"] for listed in api.get("procedures/")["results"]}
    for table in example.all_cells:
        api.post(f"runs/{posted.pk}/readings/" + (table and f"?table={table}"), typed_rows(example, table))
    client = signed_in(technician)
    run = start_in_the_pages(client, posted)
    type_into_the_grid(client, run, example)
    by_rig, by_hand = (api.get(f"runs/{each.pk}/result/")["certified"] for each in (posted, run))
    assert [line["value"] for line in by_rig["lines"]] == [line["value"] for line in by_hand["lines"]]

    submit(run, manager=manager)
    review = text_of(html.fromstring(signed_in(manager).get(f"/review/{run.pk}/").content))
    certificate = approve(run)
    (stage,) = content_of(certificate).stages
    printed, xml = text_of_pdf(certificate.pdf.read()), etree.fromstring(certificate.dcc.read())
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"/runs/{run.pk}/export/as_found.xlsx").content))
    exported = {cell for sheet in workbook for row in sheet.values for cell in row}
    in_xml = " ".join(xml.xpath("//*[local-name() = 'valueExpandedMUXMLList']/text()")).split()
    for line in stage.certified.all_lines:
        U = line.rounded.expanded_uncertainty
        shown = {figures.written(digits.compact(U)), *re.findall(r"± (\S+)\)", line.statement)}
        assert all(any(text in medium for text in shown) for medium in (review, ungrouped(printed)))
        assert float(U) in exported and U in in_xml
    assert DEVIATION in printed and DEVIATION in "".join(xml.itertext())
    for chart in stage.statement().charts:
        assert client.get(f"/runs/{run.pk}/charts/as_found/{chart.name}.svg").content.startswith(b"<svg")

    known = reference_of(run).certificates.first()
    edit(known, k=known.k / 4)
    changes = [str(change) for change in content_of(replace(certificate)).replaces.changes]
    assert any(re.search(r"was \(.* ± .*, is now \(.* ± ", change) for change in changes), changes
    assert list(lab_faults()) == []


def simulated(deviating, procedure):
    """A job's result does not pass through `evaluate`, so it is worked out here in its place."""
    return lambda document: deviating(procedure(document), document, simulate=True, threads=1)


def test_a_procedure_that_leaves_something_out_fails_at_import():
    whole = dict.fromkeys(Calibration.__abstractmethods__)
    whole |= dict.fromkeys(["key", "title", "document_type", "settings_type"])
    assert type("Whole", (Calibration,), whole)
    for missing in ("state", "settings_type"):
        with pytest.raises(TypeError, match="lacks a method or an attribute"):
            type("Half", (Calibration,), {name: None for name in whole if name != missing})


# A budget and a study also have pages of their own, and a budget its mathematics and its simulations.
FURTHER_HOMES = {
    "budget": (
        *(
            "uncertainty/budget/",
            "uncertainty/montecarlo/",
            "uncertainty/results/budget.py",
        ),
        *(
            "labsite/procedures/",
            "labsite/presentation/budget/",
            "labsite/simulations/",
            "labsite/api/resources/budgets.py",
            "labsite/api/resources/jobs.py",
        ),
    ),
    "repeatability": (
        "labsite/procedures/studies/",
        "templates/repeatability/",
        "labsite/calibrations/models/studies.py",
        "labsite/api/resources/studies.py",
    ),
}


@pytest.mark.parametrize("procedure", procedures(), ids=lambda procedure: procedure.key)
def test_five_files_at_most_name_a_procedure_outside_its_own(procedure):
    key, result = procedure.key, procedure.__orig_bases__[0].__args__[0].__name__
    names = [rf"procedures\.{key}\b", rf"\b{result}\b", rf"procedure[ =:(\"']{{1,6}}{key}\b"]
    if key.startswith("iso"):
        # The class on a reference's certificate is a stored field, whoever issued that.
        names += [rf"{key}(?!_class)", rf"ISO {key[3:]}-"]
    own = (f"uncertainty/procedures/{key}/", "uncertainty/upgrades/", *FURTHER_HOMES.get(key, ()))
    sources = [
        path.relative_to(ROOT).as_posix()
        for folder in ("uncertainty", "labsite", "certificates", "templates")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".html", ".js") and "migrations" not in path.parts
    ]
    assert any(name.startswith(own) for name in sources)
    naming = [
        name
        for name in sources
        if not name.startswith(own) and re.search("|".join(names), (ROOT / name).read_text(encoding="utf-8"))
    ]
    assert len({*naming, "uncertainty/procedures/keys.py"}) <= 5, naming
