"""Wherever a file is cut for the threads, its rows are those of a single pass."""

import pytest

from famar.reading.files import large_delimited


def parsed(data, threads, monkeypatch):
    monkeypatch.setattr(large_delimited, "THREADS", threads)
    columns, odd = large_delimited.parse_columns(data, ",", 3)
    return [column.to_pylist() for column in columns], odd


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "middle",
    [
        '"a\n1,2,3\n4,5,6\nb",1,2',
        'a,1,"\n1,2,3\n4,5,6\n"',
        'a,1,2,"b""\n1,2,3\n"""',
        'a,"\n\n\n",2',
        "\ufeffa,1,2",
        "short\n\nrows,too",
    ],
)
def test_a_cut_at_any_line(middle, end, monkeypatch):
    data = f"x,y,z\nb,3,4\n{middle}\nc,5,6\nnote\nd,7,8\n".replace("\n", end).encode()
    whole = parsed(data, 1, monkeypatch)
    for threads in range(2, 12):
        assert parsed(data, threads, monkeypatch) == whole
