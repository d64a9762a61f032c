"""A test client with a token, which holds every JSON answer against the OpenAPI schema."""

import json
import re
from functools import cache

from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from jsonschema import Draft202012Validator

from labsite.accounts.services import create_token
from labsite.api.openapi import openapi_schema

ROOT = "/api/v1/"


def token_of(user, **details):
    return create_token(actor=user, user=user, name="Tests", **details)


def operations():
    paths = openapi_schema("en")["paths"]
    return [(method, path, operation) for path in paths for method, operation in paths[path].items()]


@cache
def _validator(method, address, status):
    """An unknown address or method has no operation, but its answer is still an error."""
    shape = {"$ref": "#/components/schemas/Error"}
    for its_method, path, operation in operations():
        if its_method == method and re.sub(r"\{\w+\}", "0", path) == address:
            response = operation["responses"][str(status)]
            if status < 400:
                shape = response["content"]["application/json"]["schema"]
            break
    else:
        shape = shape if status >= 400 else {}
    return Draft202012Validator({**shape, "components": openapi_schema("en")["components"]})


class Api:
    def __init__(self, user, token=None):
        self.token = token or token_of(user)
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.token}"})

    def send(self, method, path, body=None, *, status, media_type="application/json", headers=None):
        """A body that is not text or bytes is sent as JSON. Returns the response."""
        data = body if isinstance(body, str | bytes) else "" if body is None else json.dumps(body)
        address = path if path.startswith(("/", "http")) else ROOT + path
        response = self.client.generic(method.upper(), address, data, media_type, headers=headers)
        assert response.status_code == status, response.content[:2000]
        if status >= 400 or response["Content-Type"] == "application/json":
            route = re.sub(r"/\d+(?=/)", "/0", response.wsgi_request.path)
            _validator(method, route, status).validate(response.json())
        return response

    def get(self, path, status=200, **options):
        return self.send("get", path, status=status, **options).json()

    def post(self, path, body=None, status=201, **options):
        return self.send("post", path, body, status=status, **options).json()

    def patch(self, path, body, status=200, **options):
        return self.send("patch", path, body, status=status, **options).json()

    def put(self, path, body, status=200, **options):
        return self.send("put", path, body, status=status, **options).json()

    def upload(self, path, form, status=201, *, method="post", boundary=BOUNDARY, **options):
        media_type = MULTIPART_CONTENT.replace(BOUNDARY, boundary)
        body = encode_multipart(boundary, form)
        return self.send(method, path, body, status=status, media_type=media_type, **options).json()


def place_of(error):
    return error["code"], error["field"], error["row"], error["column"]
