"""Results of the worked cases, and their pages."""

from functools import cache

from django.template import Context, Template
from lxml import html

from tests.paths import CASES
from uncertainty import evaluate, load_document


@cache
def case(name):
    document = load_document(CASES / f"{name}.toml")
    if "monte_carlo" in document:
        document["monte_carlo"] = {"trials": 2**15, "seed": 1, "digits": 1 if "normals" in name else 2}
    return evaluate(document, threads=1)


def page(result, *, certified=None, document=None, charts_url="/charts/?stage=as_left"):
    tag = "{% load results %}{% result_view result document=document certified=certified charts_url=url %}"
    values = {"result": result, "document": document, "certified": certified, "url": charts_url}
    return html.fromstring(Template(tag).render(Context(values)))


def text_of(element):
    return " ".join(element.text_content().split())


def table_rows(root, caption):
    table = next(table for table in root.iter("table") if caption in text_of(table.find("caption")))
    return [[text_of(cell) for cell in row] for row in table.iter("tr")]
