import csv
import io
from pathlib import Path

import pytest

from misfault.formats.csv_out import csv_bytes
from misfault.formats.text import write_files


def test_text_stays_text_and_numbers_stay_numbers():
    content = csv_bytes(["=name", "é"], [["@SUM(1)", -1.5], ["-a", 2]])
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert rows == [["'=name", "é"], ["'@SUM(1)", "-1.5"], ["'-a", "2"]]


def test_a_failed_write_leaves_the_earlier_files_whole(tmp_path, monkeypatch):
    write_files(tmp_path, {"first": b"old", "second": b"old"})
    write = Path.write_bytes

    def fill_the_disk(path, content):
        if "second" in path.name:
            raise OSError(28, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        write_files(tmp_path, {"first": b"new", "second": b"new"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"first": b"old", "second": b"old"}
