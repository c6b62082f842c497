import pytest


@pytest.fixture
def table_file(case_file):
    """Writes a span table, with its settings beside it."""

    def write(table, settings=""):
        case_file(settings, name="spans.settings.toml")
        return case_file(table, name="spans.csv")

    return write
