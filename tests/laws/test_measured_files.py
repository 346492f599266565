"""Files of measured times, as people save them."""

import io

import pytest

from symqueue import Empirical, SymqueueError

TIMES = [0.5, 1234.25, 2]
TABLE = "name,Durée\nJosé,0.5\nb,1234.25\nc,2\n"


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        path = tmp_path / "times.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Empirical(path, *arguments, **options)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"],
)
def test_encodings(read, encoding, newline):
    data = TABLE.replace("\n", newline).encode(encoding)
    assert read(data) == read(data, "DURÉE") == read(data, 1) == Empirical(TIMES)


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("0.5\n1234.25\n2", None),
        ("# time\n5e-01\n\n1.23425e+03\n  2  \n\n", "time"),
        ("Zeit\n0,5\n1.234,25\n2\n", None),
        ("0,5\n1234,25\n2\n", None),
        ('time\n"0,5"\n"1234,25"\n"2"\n', None),
        ("Zeit, s\n0,5\n1234,25\n2\n", "zeit, s"),
        ("Measured at the desk\ntime\n0.5\n1234.25\n2\n", None),
        ("Service times\nDate: 2 March\ntime (s)\n0.5\n1234.25\n2\n", None),
        ("# logger 1.2\n# desk\n0.5\n1234.25\n2\n", None),
        ("Nr;Zeit\n1;0,5\n;\n2;1\u00a0234,25\n3;2\n", "ZEIT"),
        ("sep=;\nNr;Zeit\n1;0,5\n2;1234,25\n3;2\n", 1),
        ('Desk 4, March\n\nname,time\n"a, b",0.5\n"c\nd","1,234.25"\ne,2\n', None),
        ("Report;;\nRun;7;\n;;\nname;time;note\na;0.5\nb;1234.25;slow\nc;2;\n", None),
        ("Samples:,3\nid,service_time\n1,0.5\n2,1234.25\n3,2\n", "Service Time"),
        ("at\ttime\n2024-01-02 10:00\t0.5\n2024-01-02 10:01\t1234.25\n2024-01-02 10:02\t２\n", None),
        ("id,agent,time\n1,a; b,0.5\n2,a; b,1234.25\n3,a; b,2\n", "time"),
        ("№;Время\n1;0,5\n2;1234,25\n3;2\n".encode("cp1251"), "время"),
    ],
)
def test_layouts(read, content, column):
    assert read(content, column) == Empirical(TIMES)


@pytest.mark.parametrize(
    ("content", "column", "decimal", "expected"),
    [
        ("time\n1.234\n2.500\n", None, None, [1.234, 2.5]),
        ("id;time\n1;1,234\n2;2,500\n", "time", None, [1.234, 2.5]),
        ("id;time\n1;1.234\n2;2.500\n", "time", ",", [1234, 2500]),
        ("time\n1,234\n900\n", None, ".", [1234, 900]),
        ("time\n1,234\n900\n", None, ",", [1.234, 900]),
        ("id,time\n1,5\n2,25\n", "time", None, [5, 25]),
        ("1,5\n2,25\n", None, ",", [1.5, 2.25]),
        ("1,5\n2,25\n", 0, ".", [1, 2]),
        ("1,5\n2,25\n", 1, None, [5, 25]),
        ("Desk four\n1,5\n2,25\n", 1, None, [5, 25]),
    ],
)
def test_decimal_marks(read, content, column, decimal, expected):
    assert read(content, column, decimal=decimal) == Empirical(expected)


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("time\n1,234\n900\n", None, "row 2 has '1,234', which is ambiguous"),
        ("id;time\n1;1.234\n2;900\n", "time", "row 2 has '1.234', which is ambiguous"),
        ("load\ttime\n0,5\t1.234\n", "time", "row 2 has '1.234', which is ambiguous"),
        ("1,5\n2,25\n", None, "one number or two columns"),
        ("Zeit, s\n1,5\n2,25\n", "Zeit", "one number or two columns"),
        ("100 200\n300 400\n", None, "one number or two columns"),
        ("id;time\n1;0,5\n2;0.7\n", "time", "row 2 .* row 3 .* mixes"),
        ("id,time\n1,0.5\n2,0.7\n", None, "several columns hold numbers: 'id', 'time'"),
        ("id,time\n7,5 ms\n9,7 ms\n", None, "several columns"),
        ("id,time\n1,00:05\n2,00:07\n", None, "no column is clearly"),
        ("time,Time\n1,2\n", "TIME", "may be column 0 or 1"),
        (b"t\xe9;t\x82\n1;2\n", "té", "code page"),
        ("id,time\n1,0.5\n", "wait", "no column 'wait'; its header has 'id', 'time'"),
        ("0.5\n0.7\n", "time", "no header"),
        ("id,time\n1,0.5\n", 2, "no column 2"),
        ("time\n\n0.5\n−0.7\n", None, "row 4 has '−0.7', which is negative"),
        ("time\n0.5\nslow\n0.7\n", None, "row 3 has 'slow', which is not a number"),
        ("time\nslow\n0.7\n", "time", "row 2 has 'slow', which is not a number"),
        ("time\nslow\n0.7\n", None, "row 2 has 'slow', which is ambiguous"),
        ("time\nerror: no reply\n0.7\n", None, "row 2 .* ambiguous"),
        ("service time\nno value\n0.7\n", None, "row 2 .* ambiguous"),
        ("service time\n\nslow\n0.7\n", None, "row 3 .* ambiguous"),
        ("# time\nslow\n0.7\n", None, "row 2 .* ambiguous"),
        ("name,time\nsample,slow\nb,0.7\n", None, "row 2 .* ambiguous"),
        ("name,time\n\na,slow\nb,0.7\n", None, "row 3 .* ambiguous"),
        (",time\na,slow\nb,0.7\n", None, "row 2 .* ambiguous"),
        ("name,time\na,0.5\n\nname,time\nb,0.7\n", None, "row 4 has 'time'"),
        ("time\n#N/A\n0.7\n", None, "row 2 has '#N/A'"),
        ("nan\n0.7\n", None, "row 1 has 'nan'"),
        ("1.2.3\n0.7\n", None, "row 1 has '1.2.3'"),
        ("time\n0.7\n1e999\n", None, "row 3 .* too large"),
        ("time\n0.7\n10²\n", None, "row 3 .* not a number"),
        ("time\n0.7\n1_0\n", None, "row 3 .* not a number"),
        ('time\n0.5\n""\n0.7\n', None, "row 3 has no value"),
        ("name,time\na,\nb,0.5\nc,0.7\n", None, "row 2 has no value"),
        ("name,time\na,0.5\nb,1,5\nc,0.7\n", "time", "row 3 has more cells"),
        ("name,time\na,0.5\nb,0.7\nTotal,1.2\n", None, "row 4 is marked 'Total'"),
        ('time,note\n0.5,"a\n0.7,b\n0.9,c\n', "time", "row 2 opens a quote"),
        ("time\n" + "0.5\n" * 2000 + "x\n", None, "row 2002 has 'x'"),
        ("time\n", None, "no samples"),
        ("\n\n", None, "empty"),
        (b"PK\x03\x04", None, "workbook"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_what_is_unclear_or_wrong_is_named(read, content, column, message):
    with pytest.raises(SymqueueError, match=message):
        read(content, column)


def test_open_files_missing_files_and_repr(read, tmp_path):
    assert Empirical(io.StringIO(TABLE)) == Empirical(io.BytesIO(TABLE.encode())) == Empirical(TIMES)
    assert repr(read(TABLE, 1)) == f"Empirical({str(tmp_path / 'times.csv')!r}, column=1)"
    with pytest.raises(SymqueueError, match=r"cannot read .*absent"):
        Empirical(tmp_path / "absent.csv")
