from labsite.calibrations.models import Stage
from labsite.runs.evaluation import calculations
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from tests import factories
from uncertainty.library.examples import example_run
from uncertainty.tables.types import Table


def test_readings_before_an_adjustment_do_not_count_as_adjusted(technician):
    example = example_run("balance")
    settings = {key: value for key, value in example.settings.items() if key != "temperature_range"}
    run = factories.example_run("balance", settings={**settings, "buoyancy": "adjusted"})
    assert [stage.document["buoyancy"] for stage in calculations(run)] == ["adjusted"]
    for key, cells in example.all_cells.items():
        table = Table(grid_columns(run.first_section, key=key), cells)
        add_readings(actor=technician, section=run.first_section, stage=Stage.AS_LEFT, table=table, key=key)
    assert [stage.document["buoyancy"] for stage in calculations(run)] == ["unknown", "adjusted"]
