import json
import subprocess
import sys

import pytest
import yaml
from django.urls import get_resolver
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from jsonschema import Draft202012Validator

from labsite.api.openapi import openapi_schema
from tests import factories
from tests.labsite.api.client import operations, token_of
from tests.paths import CASES


def test_the_schema_is_valid_and_generates_without_a_warning():
    GENERATOR_STATS.reset()
    validate_schema(SchemaGenerator().get_schema(public=True))
    assert not GENERATOR_STATS


def test_it_describes_every_route():
    routes = {pattern.name for pattern in get_resolver("labsite.api.urls").url_patterns}
    described = {path for _method, path, _operation in operations()}
    assert len(described) == len(routes - {"index", "schema", "docs", "nowhere"})
    assert all(operation["summary"] for _method, _path, operation in operations())


def test_it_is_served_as_json_and_as_yaml(api):
    as_yaml = api.send("get", "schema/?format=yaml", status=200).content
    assert api.get(api.get("")["schema"]) == yaml.load(as_yaml, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def test_its_examples_fit_it():
    components, count = openapi_schema("en")["components"], 0
    for _method, _path, operation in operations():
        for content in operation.get("requestBody", {}).get("content", {}).values():
            for example in content.get("examples", {}).values():
                Draft202012Validator({**content["schema"], "components": components}).validate(
                    example["value"]
                )
                count += 1
    assert count > 10


# A body that fits the schema may still break a rule of metrology or name no record, so a 400 for it is right.
_SETTINGS = """
[checks]
positive_data_acceptance.enabled = false

[[operations]]
include-path-regex = "^/api/v1/runs/."
parameters = {{ "path.id" = {run}, "path.file_id" = {file} }}

[[operations]]
include-path-regex = "^/api/v1/certificates/."
parameters = {{ "path.id" = {certificate} }}
"""


@pytest.mark.services
def test_schemathesis_finds_no_fault(live_server, api, manager, run, readings, tmp_path, monkeypatch):
    api.post(readings, (CASES / "force-10kN.csv").read_bytes(), media_type="text/csv")
    certificate = factories.issued_certificate("cup-anemometer")
    settings = _SETTINGS.format(
        run=run.pk, file=run.first_section.batches.get().pk, certificate=certificate.pk
    )
    (tmp_path / "schemathesis.toml").write_text(settings)
    (tmp_path / "schema.json").write_text(json.dumps(api.get("schema/")))
    monkeypatch.setenv("no_proxy", "*")
    finished = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run", "schema.json", "--url", live_server.url),
            *("--header", f"Authorization: Bearer {token_of(manager)}", "--no-color"),
            *("--seed", "1", "--max-examples", "10", "--phases", "examples,fuzzing"),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    assert f"Tested: {len(operations())}" in finished.stdout
