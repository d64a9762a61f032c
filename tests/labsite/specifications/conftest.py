from tests.certificates.conftest import blank_pages

__all__ = ["blank_pages"]
