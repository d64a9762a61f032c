"""A client that was written for any release's OpenAPI schema still finds all that it was promised.

Each file in schemas/ is a release's answer to GET /api/v1/schema/. Shapes are compared, never components' names.
"""

import itertools
import json
import re
from pathlib import Path

import pytest

RELEASED = sorted((Path(__file__).parent / "schemas").glob("*.json"))

TYPES = ("object", "array", "string", "number", "boolean", "null")
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
ANYTHING = {}


def resolved(node, root):
    while "$ref" in node:
        target = root
        for key in node["$ref"].split("/")[1:]:
            target = target[key]
        node = target | {key: value for key, value in node.items() if key != "$ref"}
    return node


def shapes(node, root):
    """The alternatives that a schema allows: each has one type, and at most one value of an enumeration."""
    if isinstance(node, bool):
        return shapes(ANYTHING, root) if node else []
    node = resolved(node, root)
    factors = [own_shapes(node), *(shapes(part, root) for part in node.get("allOf", []))]
    for key in ("oneOf", "anyOf"):
        if key in node:
            factors.append([shape for part in node[key] for shape in shapes(part, root)])
    found = factors[0]
    for factor in factors[1:]:
        found = [both for pair in itertools.product(found, factor) if (both := merged(*pair))]
    return found


def own_shapes(node):
    own = {key: value for key, value in node.items() if key not in ("allOf", "oneOf", "anyOf", "enum")}
    if "const" in node or "enum" in node:
        values = node["enum"] if "enum" in node else [node["const"]]
        return [own | {"type": type_of(value), "const": value} for value in values]
    types = node.get("type", TYPES)
    return [own | {"type": name} for name in ([types] if isinstance(types, str) else types)]


def type_of(value):
    return {str: "string", bool: "boolean", int: "integer", float: "number", type(None): "null"}[type(value)]


def merged(first, second):
    """What satisfies both shapes, or None."""
    types = {first["type"], second["type"]}
    if len(types) > 1 and types != {"integer", "number"}:
        return None
    if "const" in first and "const" in second and first["const"] != second["const"]:
        return None
    ours, theirs = first.get("properties", {}), second.get("properties", {})
    shared = {key: {"allOf": [ours[key], theirs[key]]} for key in ours.keys() & theirs.keys()}
    return {
        **first,
        **second,
        "type": "integer" if "integer" in types else first["type"],
        "properties": ours | theirs | shared,
        "required": [*first.get("required", []), *second.get("required", [])],
    }


class Comparison:
    """What the schemas of the old API allow or promise, and those of the new one do not."""

    def __init__(self, old_root, new_root, *, is_request):
        self.old_root, self.new_root, self.is_request = old_root, new_root, is_request
        self.known = {}

    def losses(self, old, new):
        key = id(old), id(new)
        if key not in self.known:
            # Entered first, because a schema may contain itself. The nodes are held so that no id is reused.
            self.known[key] = [], old, new
            self.known[key] = list(dict.fromkeys(self.of_alternatives(old, new))), old, new
        return self.known[key][0]

    def of_alternatives(self, old, new):
        offered, before = shapes(new, self.new_root), shapes(old, self.old_root)
        # An answer may be described more narrowly than as anything at all, or cease to be null.
        if not self.is_request and {shape["type"] for shape in before} >= set(TYPES):
            return
        for shape in before:
            if shape["type"] == "null" and not self.is_request:
                continue
            attempts = [list(self.of_shape(shape, other)) for other in offered if self.fits(shape, other)]
            what = repr(shape["const"]) if "const" in shape else shape["type"]
            yield from min(attempts, key=len, default=[f": {what} is gone"])

    def fits(self, old, new):
        if old["type"] != new["type"] and (old["type"], new["type"]) != ("integer", "number"):
            return False
        if "const" not in new:
            return True
        return old["const"] == new["const"] if "const" in old else not self.is_request

    def of_shape(self, old, new):
        if self.is_request and "const" not in old:
            yield from tightened(old, new)
        if old["type"] == "object":
            yield from self.of_object(old, new)
        if old["type"] == "array":
            for was, now in itertools.zip_longest(old.get("prefixItems", []), new.get("prefixItems", [])):
                yield from self.within("[]", was or old.get("items"), now or new.get("items"))
            yield from self.within("[]", old.get("items"), new.get("items"))

    def of_object(self, old, new):
        properties = new.get("properties", {})
        for key, schema in old.get("properties", {}).items():
            if key in properties:
                yield from self.within(f".{key}", schema, properties[key])
            else:
                yield f".{key}: the key is gone"
        # An object that lists no keys is a mapping, whose keys are the client's own.
        if old.get("additionalProperties", not old.get("properties")):
            yield from self.within(".*", old.get("additionalProperties"), new.get("additionalProperties"))
        if self.is_request:
            for key in sorted(set(new.get("required", [])) - set(old.get("required", []))):
                yield f".{key}: now required"

    def within(self, place, old, new):
        pair = (ANYTHING if schema is None else schema for schema in (old, new))
        return [place + loss for loss in self.losses(*pair)]


def tightened(old, new):
    for key in (*LOWER_BOUNDS, *UPPER_BOUNDS, "pattern"):
        if key not in new or new[key] == old.get(key):
            continue
        if key not in old or key == "pattern" or (new[key] > old[key]) == (key in LOWER_BOUNDS):
            yield f": {key} is now {new[key]}"


def operations(root):
    return {
        f"{method.upper()} {re.sub(r'{[^}]+}', '{}', path)}": operation
        for path, methods in root["paths"].items()
        for method, operation in methods.items()
    }


def breaks(old_root, new_root):
    requests = Comparison(old_root, new_root, is_request=True)
    responses = Comparison(old_root, new_root, is_request=False)
    found, offered = [], operations(new_root)
    for name, old in operations(old_root).items():
        if name not in offered:
            found.append(f"{name}: the operation is gone")
            continue
        new = offered[name]
        losses = itertools.chain(
            parameter_losses(old, new, requests),
            body_losses(old, new, requests),
            response_losses(old, new, responses),
        )
        found += [f"{name} {loss}" for loss in losses]
    return found


def parameter_losses(old, new, comparison):
    def as_object(operation, root):
        given = [resolved(each, root) for each in operation.get("parameters", [])]
        named = {f"{each['in']}.{each['name']}": each for each in given if each["in"] != "path"}
        return {
            "type": "object",
            "properties": {name: each["schema"] for name, each in named.items()},
            "required": [name for name, each in named.items() if each.get("required")],
            "additionalProperties": False,
        }

    before, now = as_object(old, comparison.old_root), as_object(new, comparison.new_root)
    return comparison.within("parameters", before, now)


def body_losses(old, new, comparison):
    before = resolved(old.get("requestBody", {}), comparison.old_root)
    now = resolved(new.get("requestBody", {}), comparison.new_root)
    if now.get("required") and not before.get("required"):
        yield "body: now required"
    yield from content_losses("body", before, now, comparison)


def response_losses(old, new, comparison):
    for status, response in old["responses"].items():
        if status in new["responses"]:
            before = resolved(response, comparison.old_root)
            now = resolved(new["responses"][status], comparison.new_root)
            yield from content_losses(status, before, now, comparison)
        elif int(status) < 400:
            yield f"{status}: the answer is gone"


def content_losses(place, old, new, comparison):
    for media_type, content in old.get("content", {}).items():
        if media_type in new.get("content", {}):
            yield from comparison.within(
                place, content.get("schema"), new["content"][media_type].get("schema")
            )
        else:
            yield f"{place}: {media_type} is gone"


@pytest.mark.parametrize("released", RELEASED, ids=lambda path: path.stem)
def test_nothing_goes_missing_and_no_request_needs_more(released, api):
    assert breaks(json.loads(released.read_bytes()), api.get("schema/")) == []


def first_schema():
    return json.loads((Path(__file__).parent / "schemas" / "1.0.0.json").read_bytes())


def altered(place, change):
    """The first release's schema, after `change` to the node at `place`."""
    node = root = first_schema()
    for key in place.split():
        node = node[int(key) if isinstance(node, list) else key]
    change(node)
    return root


def drop(key):
    return lambda node: node.pop(key)


def put(**keys):
    return lambda node: node.update(keys)


RUNS, SCHEMAS = "paths /api/v1/runs/", "components schemas"
NEW_RUN = f"{SCHEMAS} NewRunRequest"


@pytest.mark.parametrize(
    ("place", "change", "said"),
    [
        ("paths", drop("/api/v1/jobs/"), "GET /api/v1/jobs/: the operation is gone"),
        (RUNS, drop("post"), "POST /api/v1/runs/: the operation is gone"),
        (f"{RUNS} get parameters", drop(0), "parameters.query.calibrated_from: the key is gone"),
        (f"{RUNS} get parameters 0", put(required=True), "parameters.query.calibrated_from: now required"),
        (f"{RUNS} post responses", drop("201"), "201: the answer is gone"),
        (f"{RUNS} post requestBody content", drop("application/json"), "body: application/json is gone"),
        (f"{SCHEMAS} Run properties", drop("state"), "200.results[].state: the key is gone"),
        (f"{SCHEMAS} Run properties id", put(type="string"), "201.id: integer is gone"),
        (f"{SCHEMAS} ForceResult properties", drop("zero_error"), "result/ 200.zero_error: the key is gone"),
        (f"{SCHEMAS} RunResult allOf 1 properties", drop("obstacles"), "200.obstacles: the key is gone"),
        (f"{NEW_RUN} properties", drop("reference"), "body.reference: the key is gone"),
        (f"{NEW_RUN} properties procedure enum", drop(1), "body.procedure: 'frequency' is gone"),
        (f"{NEW_RUN} properties budget_version", put(type="integer"), "body.budget_version: null is gone"),
        (f"{NEW_RUN} properties place", put(maxLength=80), "body.place: maxLength is now 80"),
        (f"{NEW_RUN} properties place", put(enum=["Lab"]), "body.place: string is gone"),
        (
            f"{NEW_RUN} properties references",
            put(additionalProperties=False),
            "references.*: integer is gone",
        ),
        (NEW_RUN, put(required=["instrument", "place"]), "body.place: now required"),
        (f"{SCHEMAS} ForceSettings", put(required=["direction"]), "body.settings.direction: now required"),
        (f"{SCHEMAS} RunSettings anyOf", drop(2), "body.settings.inputs: the key is gone"),
    ],
    ids=lambda value: value if isinstance(value, str) and ":" in value else "",
)
def test_a_break_is_found_and_named(place, change, said):
    found = breaks(first_schema(), altered(place, change))
    assert any(line.endswith(said) for line in found), found


def split_in_two(node):
    properties = node.pop("properties")
    node["allOf"] = [{"properties": {"instrument": properties.pop("instrument")}}, {"properties": properties}]


@pytest.mark.parametrize(
    ("place", "change"),
    [
        (f"{NEW_RUN} properties", put(order_number={"type": "string"})),
        (f"{NEW_RUN} properties procedure enum", lambda values: values.append("balance")),
        (f"{NEW_RUN} properties place", put(maxLength=8000)),
        (NEW_RUN, drop("required")),
        (NEW_RUN, split_in_two),
        (f"{SCHEMAS} RunSettings anyOf", lambda forms: forms.insert(0, {"required": ["intervals"]})),
    ],
)
def test_an_addition_or_another_way_to_write_the_same_is_no_break(place, change):
    assert breaks(first_schema(), altered(place, change)) == []


def test_a_component_may_be_renamed():
    renamed = json.loads(json.dumps(first_schema()).replace('ForceSettings"', 'MachineSettings"'))
    assert "ForceSettings" not in renamed["components"]["schemas"]
    assert breaks(first_schema(), renamed) == []
