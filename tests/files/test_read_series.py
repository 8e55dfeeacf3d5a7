import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlepath import DataError, read_series

QUARTERS = pd.period_range("1989Q3", periods=6, freq="Q", name="date")
VALUES = [998.5, 1001.25, np.nan, -3.0, 12345.5, 7.0]
CLEAN = pd.DataFrame({"GDP": VALUES}, QUARTERS)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("series") / "data.csv"

    def run(content, encoding="utf-8", **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return read_series(path, **options)

    return run


def text(date=str, number=str, gap="", separator=",", heading="DATE", order=1):
    rows = [(date(q), gap if np.isnan(x) else number(x)) for q, x in CLEAN["GDP"].items()]
    return "".join(f"{a}{separator}{b}\n" for a, b in [(heading, "GDP"), *rows[::order]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "form",
    [
        *("%YQ%q", "%Y-Q%q", "%Y q%q", "%Y:%q", "Q%q %Y", "%qQ%Y", "%q. Quartal %Y", "%Y-%m"),
        *("%Y-%m-%d", "%Y-%m-01 00:00:00", "%d.%m.%Y", "%m/%d/%Y", "01/%m/%Y", "%m/1/%Y"),
        *("%Y%m%d", "%b %Y", "%d-%b-%Y", '"%B %d, %Y"'),
    ],
)
def test_dates(read, form, order):
    pd.testing.assert_frame_equal(read(text(lambda q: q.strftime(form), order=order)), CLEAN)


def european(x):
    return f"{x:,}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    "content",
    [
        text(heading="observation_date", gap="."),
        text(gap="#N/A", separator="\t"),
        text(number=european, separator=";", gap=":"),
        text(number=lambda x: f'"{x:,}"'),
        text(number=lambda x: f'"{european(x)}"'),
        text(number=lambda x: f"{x:,} p".replace(",", "\xa0").replace("-", "−"), separator="|"),
        text(number=lambda x: f"({-x})" if x < 0 else f"${x:.5e}"),
        "Real GDP, 1989 to 1990; billions\n\n" + text() + "\nSource: an office, 2020\n",
        "sep=;\n" + text(separator=";").replace("\n", ";;\r\n"),
        text().replace("1990Q1,\n", ""),
        text(date=lambda q: f"France,{q.year},{q.quarter}", heading="country,year,quarter"),
        text(date=lambda q: f"{q.year},Q{q.quarter}", heading="Jahr,Quartal"),
        text(
            date=lambda q: (
                f"{q.year if q.quarter == 1 or q == QUARTERS[0] else ''};{q.quarter}. Quartal"
            ),
            separator=";",
            heading=";",
        ),
        text(number=lambda x: f"{x} u", gap=": c"),
        "Libellé;GDP\nidBank;011794860\nMise à jour;31/05/2024 08:45\nPériode;\n"
        + text(separator=";")[9:],
        CLEAN.T.to_csv(),
        '"Title","GDP"\n"Unit","£m"\n"Release date","30-09-2020"\n"Notes",""\n' + text()[9:],
    ],
)
def test_layouts_and_numbers(read, content):
    pd.testing.assert_frame_equal(read(content), CLEAN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(read, encoding):
    found = read(text().replace("GDP", "PIB réel €"), encoding)
    pd.testing.assert_frame_equal(found, CLEAN.set_axis(["PIB réel €"], axis=1))


def test_a_workbook_with_a_sheet_of_notes(read):
    rows = [
        [None, q.start_time.to_pydatetime(), None if x != x else x] for q, x in CLEAN["GDP"].items()
    ]
    data = [["A title"], [], [None, "date", "GDP"], *rows]
    notes = [["Downloaded", datetime.date(2020, 1, 1)]]
    pd.testing.assert_frame_equal(read(workbook(notes=notes, data=data)), CLEAN)
    with pytest.raises(DataError, match="Several sheets have data: a and b"):
        read(workbook(a=data, b=data))
    pd.testing.assert_frame_equal(read(workbook(a=data[:-1], b=data), sheet="b"), CLEAN)


@pytest.mark.parametrize(
    ("content", "options", "first", "values"),
    [
        ("year,x\n1990,2001\n1991,1999\n1992,2050\n", {}, "1990", [2001, 1999, 2050]),
        ("x,year\n2001,1990\n1950,1991\n2050,1992\n", {}, "1990", [2001, 1950, 2050]),
        ("Name,Code,2018 [YR2018],2019 [YR2019]\nx,GDP,1,2\ny,GDP,3,4\n", {}, "2018", [1, 2]),
        ("d,x\n1990-12-31,1\n1991-12-31,2\n", {}, "1990", [1, 2]),
        ("d,x\n1990M11,1\n1990M12,2\n1991M01,3\n", {}, "1990-11", [1, 2, 3]),
        ("d,x\n1990:11,1\n1990:12,2\n1991:1,3\n", {}, "1990-11", [1, 2, 3]),
        ("d,x\n01/02/1990,1\n01/03/1990,2\n", {"dayfirst": True}, "1990-02", [1, 2]),
        ("d;x\n1990;1.234\n1991;2.000\n", {"decimal": ","}, "1990", [1234, 2000]),
        ("d,x\n1990,9\n1990 Q1,1\n1990 Q2,2\n", {"frequency": "Q"}, "1990Q1", [1, 2]),
    ],
)
def test_frequencies_and_options(read, content, options, first, values):
    found = read(content, **options)
    assert (found.index[0], found["x"].to_list()) == (pd.Period(first), values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("d,x\n01/02/1990,1\n01/03/1990,2\n", "day and the month cannot be told apart"),
        ("d,x\n01/02/1990,1\n03/04/1990,2\n05/06/1991,3\n", "day and the month"),
        (text() + "1990Q2,1\n", "1990Q2 is repeated, in rows 5 and 8"),
        ("d;x\n1990;1.234\n1991;2.000\n", "thousands or decimals"),
        ("d;x\n1990;1.5\n1991;2,5\n", "decimal point, but 2,5"),
        ("d,x\n1990,1,5\n1991,2,5\n", "more cells than the headings"),
        ("d,x\n1990,9\n1990 Q1,1\n1990 Q2,2\n", "both annual .* and quarterly"),
        ("d,x\n1990-01-01,1\n1990-01-02,2\n", "not daily"),
        ("d,x\n1990-01,1\n1990-07,2\n1991-01,3\n", "not spaced"),
        ("d,x\n1990:1,1\n1990:2,2\n", "a month or a quarter"),
        ("d,x\n1990-01-31,1\n1990-02-30,2\n", "no such date as 1990-02-30"),
        (text().replace("1990Q2", "1990Q5"), "row 5, '1990Q5' is not a date"),
        (text().replace("1990Q4", "199OQ4"), "row 7, '199OQ4' is not a date"),
        (text().replace("1989Q3", "19893Q"), "row 2, '19893Q' is not a date"),
        (text().replace("7.0", "seven"), "row 7, 'seven' is not a number"),
        ("d,x,x\n1990,1,2\n1991,3,4\n", "More than one series is called 'x'"),
        ("d,x\nJan-90,1\nFeb-90,2\n", "four digits"),
        ("d,x\n17168,1570\n17258,1568\n", "serial numbers"),
        (text() + "Prel. 1991Q1,3.5\n", "row 8, 'Prel. 1991Q1' is not a date"),
        ("Year,Quarter,x\n,4,2.5\n2021,1,5.5\n2021,2,6.5\n", "row 2, '' is not a date"),
        ("d,x,y\n1990,1,1.5 bn\n1991,2,2.5 bn\n", "'1.5 bn' is not a number"),
        ("", "No dates"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (b"," * 3_000_000, "limit"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_doubt_is_named(read, content, message):
    with pytest.raises(DataError, match=f"data.csv: .*{message}"):
        read(content)


@settings(max_examples=400)
@given(st.integers(0, 90), st.integers(0, 9), st.text('019Q-/.,;:"\n\0e', max_size=5))
def test_a_mangled_file_gives_a_frame_or_a_data_error(read, start, length, inserted):
    content = text()
    try:
        found = read(content[:start] + inserted + content[start + length :])
    except DataError:
        return
    assert found.index.is_monotonic_increasing
    assert (found.dtypes == "float64").all()


def test_an_sdmx_file_has_one_series(read):
    rows = [f"FRA,2015,{year},{value},6\n" for year, value in [(2012, 3), (2010, 1), (2011, 2)]]
    found = read("REF_AREA,BASE_PER,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n" + "".join(rows))
    assert (found.to_dict("list"), str(found.index[0])) == ({"OBS_VALUE": [1, 2, 3]}, "2010")
