from tests.certificates.conftest import blank_pages  # noqa: F401
