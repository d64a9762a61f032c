"""The REST API under /api/v1/. It reads through selectors and writes through the services, as the pages do."""
