import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coupled.errors import InputError
from coupled.formats.tables import LARGEST_TABLE, read_table
from tests.support import shared

NAN = float("nan")
LVM = (
    "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nDate\t2025/01/18\n"
    "***End_of_Header***\t\n\t\nChannels\t1\t\nSamples\t3\t\nY_Unit_Label\tDeg C\t\n"
    "X_Dimension\tTime\t\nX0\t0,0\t\nDelta_X\t0,5\t\n***End_of_Header***\t\t\n"
    "X_Value\tWall\tComment\n{}\t20,5\n{}\t21\tignition\n{}\t1250,25\n"
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "log.csv"

    def written(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_table(path)

    return written


@pytest.mark.parametrize(
    "text",
    [
        "Time [s],Wall [°C]\n0,20.5\n0.5,21\n1,1250.25\n",
        "Test 4, January\nRate,2\n\nTime (s),Wall(C)\n0,20.5\n\n0.5,21\n,\n1,1250.25\nEnd\n",
        "sep=;\nTime;Wall\ns;degC\n0;20,5\n0,5;21\n1;1.250,25\nMean;430,58\n",
        '"Time, s","Wall, °C"\n"0","20.5"\n"0.5","21"\n"1","1,250.25"\n',
        "# Time [s]  Wall [deg C]\n 0   20,5\n# valve\n 0,5 21\n 1,0 1250,25\n",
        "time_ms,,wall_degC,\n0,,20.5,\n500,,21,\ntime_ms,,wall_degC,\n1000,,1250.25,\n",
        "Time\tWall\n[s]\t[°C]\n0\t20,5\n0,5\t21\n1\t1 250,25\n",
        "Time,Wall\n2025-01-31 23:59:59.5,20.5 °C\n2025-02-01T00:00:00,21 °C\n"
        "2025-02-01 01:00:00.5+01:00,1250.25 °C\n",
        "Date;Time;Wall / °C\n01.02.2025;23:59:59,5;20,5\n02.02.2025;00:00:00;21\n"
        "02.02.2025;00:00:00,5;1250,25\n",
        "Time,Wall in °C\n1/2/25 12:59:59.5 PM,20.5\n1/2/25 1:00:00 PM,21\n"
        "1/2/25 1:00:00.5 PM,1250.25\n",
        "Time,Wall °C\n59:59.5,20.5\n00:00.0,21\n00:00.5,1250.25\n",
        LVM.format("0,0", "0,5", "1,0"),
        LVM.format("", "", ""),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_one_log_as_people_save_it(read, text, encoding):
    table = read(text.replace("\n", "\r\n"), encoding)
    time, wall = table.columns[:2]
    assert (time.name.lower(), wall.name.lower()) == ("time", "wall")
    assert table.in_si(time, "s") == pytest.approx([0, 0.5, 1])
    assert table.in_si(wall, "K") == pytest.approx([293.65, 294.15, 1523.4])


@pytest.mark.parametrize(
    ("text", "headings"),
    [
        ("Test,Baldrick 3\nms,Pc [bar]\n0,1\n100,2\n", [("ms", ""), ("Pc", "bar")]),
        ("Test,Baldrick 3\ns,Pc_bar\n0,1\n100,2\n", [("s", ""), ("Pc", "bar")]),
        ("Time,Pc\nms,bar (g)\n0,1\n100,2\n", [("Time", "ms"), ("Pc", "bar (g)")]),
        ("Test,3\nNo.,Time,F [N]\n1,0,1\n2,1,2\n", [("No.", ""), ("Time", ""), ("F", "N")]),
    ],
)
def test_a_header_under_a_title_is_not_a_row_of_units(read, text, headings):
    assert [(each.name, each.unit) for each in read(text).columns] == headings


@pytest.mark.parametrize("step", [1, -1])
def test_milliseconds_join_the_stamps_on_either_side(read, step):
    rows = [["Number", "Date&Time", "ms", "CH1"], ["NO.", "Time", "ms", "degC"]]
    rows += [[n, f"2025/03/14 10:20:0{n // 4}", n % 4 * 250, 20 + n] for n in range(8)]
    table = read("\n".join(",".join(map(str, row[::step])) for row in rows))
    _, stamps, parts, wall = table.columns[::step]
    assert stamps.values.tolist() == parts.values.tolist() == [n / 4 for n in range(8)]
    assert (wall.name, wall.unit) == ("CH1", "degC")


def test_a_double_header_over_ragged_pairs(read):
    table = read("front,,back,\nX,Y,X,Y\n0,1,2,3\n4,5,6,7\n\n8,9\n")
    assert [column.name for column in table.columns] == ["front X", "front Y", "back X", "back Y"]
    assert table.columns[3].values == pytest.approx([3, 7, NAN], nan_ok=True)
    assert table.lines.tolist() == [3, 4, 6]


def test_numbers_in_names_do_not_choose_the_separator(read):
    table = read("Stamp\t5600 p (bar)\n2025-01-18 19:33:06\t1.290\n2025-01-18 19:33:07\t2\n\0\0")
    assert [(c.name, c.values[0]) for c in table.columns] == [("Stamp", 0), ("5600 p", 1.29)]


def test_names_that_only_look_as_if_they_had_units(read):
    table = read("t,T_in,P_C,TC_B,TC_C,state\n0,1,2,3,4,idle\n1,1,2,3,4,fire\n")
    assert [(c.name, c.unit) for c in table.columns] == [
        (name, "") for name in ("t", "T_in", "P_C", "TC_B", "TC_C", "state")
    ]


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "no rows"),
        ("t,q\n", "no rows"),
        ("t,q\n0,1\n1,2O\n2,3\n", 'line 3: "2O" is not a number'),
        ("t,q\n0,OPEN\n1,2\n2,3\n3,4\n", 'line 2: "OPEN"'),
        ("t,q\n#DIV/0!,1\n1,2\n2,3\n3,4\n", 'line 2: "#DIV/0!"'),
        ("t,q\n0,1\n1,inf\n2,3\n", "line 3"),
        ("t\tq\n0\t1,250\n1\t2,500\n", "line 2.*ambiguous"),
        ("t;q\n0,5;1.250\n1,5;2.500\n", "line 2.*ambiguous"),
        ("t,q\n0,5,1,5\n1,5,2,5\n", "line 2.*semicolons"),
        ("t a b\n0 1 2\n1 2\n2 3 4\n", "line 3.*which is missing"),
        ("t,q\n01/02/2025 10:00:00,1\n05/03/2025 10:00:00,2\n", "line 3.*day or the month"),
        ("t,q\n10:30,1\n10:31,2\n", "minutes and seconds"),
        ("\n".join([",".join(map(str, range(900)))] * 2), "transpose"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(read, text, words):
    with pytest.raises(InputError, match=f"log.csv.*{words}"):
        table = read(text)
        for column in table.columns:
            table.require_readable(column)


def test_a_workbook(tmp_path):
    book, start = openpyxl.Workbook(), datetime(2025, 1, 18, 23, 59, 59)
    book.active.append(["Notes only"])
    sheet = book.create_sheet("data")
    for row in (["Test 4"], [], ["Stamp", None, "T_Wall(C)"]):
        sheet.append(row)
    for step in range(3):
        sheet.append([start + timedelta(seconds=0.75 * step), None, 1.125 + step])
    book.save(tmp_path / "log.xlsx")
    table = read_table(tmp_path / "log.xlsx")
    assert table.in_si(table.columns[0], "s") == pytest.approx([0, 0.75, 1.5])
    assert table.in_si(table.columns[1], "K") == pytest.approx([274.275, 275.275, 276.275])
    assert table.lines.tolist() == [4, 5, 6]
    book.copy_worksheet(sheet)
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(InputError, match="several sheets: data, data Copy"):
        read_table(tmp_path / "log.xlsx")


def test_files_too_large_or_damaged(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(LARGEST_TABLE + 1)
    with pytest.raises(InputError, match=r"limit .* is 200 MB"):
        read_table(tmp_path / "huge.csv")
    with zipfile.ZipFile(tmp_path / "log.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "0" * 2000)
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_table(tmp_path / "log.xlsx")
    monkeypatch.setattr("coupled.formats.tables.workbook.LARGEST_WORKBOOK", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(tmp_path / "log.xlsx")


@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 3), min_size=1, max_size=8),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", "|."]),
    st.sampled_from(["{:.2f}", "{:.6e}", "{:.4f}"]),
    st.booleans(),
)
def test_what_is_written_is_read_back(read, rows, marks, form, headed):
    cells = [[form.format(number) for number in row] for row in rows]
    lines = [
        marks[0].join(row).replace(".", marks[1]) for row in [["a", "b", "c"]] * headed + cells
    ]
    found = [column.values for column in read("\n".join(lines)).columns]
    assert np.array_equal(np.transpose(found), np.array(cells, float))


@given(
    st.lists(st.sampled_from([*'019,;.\t\n\n -:/e"#[]s', "2025-01-31 ", "10:00:01"]), max_size=40)
)
def test_any_text_is_a_table_or_a_refusal(read, pieces):
    try:
        table = read("".join(pieces))
    except InputError as error:
        assert "log.csv" in str(error)
    else:
        assert {len(column.values) for column in table.columns} == {len(table.lines)}


@pytest.mark.parametrize(
    "name, shape, place, heading, last",
    [
        ("daq/hanaro_pressure_semicolon_datetime.csv", (2062, 4), 0, ("Datetime", "s"), 206.3),
        ("daq/hanaro_thrust_processed.csv", (436, 2), 0, ("time", ""), 4.35),
        ("daq/uhoubolt_flight_chamber_pressure.csv", (3000, 6), 0, ("idx", ""), 59.98),
        ("flight/hifire5_skin_300mm_front_back.csv", (50, 4), 1, ("front_face Y", ""), 384.58685),
        ("flight/hifire5_trajectory.csv", (2165, 4), 3, ("Altitude", "ft"), 549.91268),
        ("flight/hifire5b_skin_400mm.csv", (46, 2), 1, ("Temp", ""), 209.299039),
        ("flight/hifire5b_trajectory.csv", (102, 5), 2, ("Velocity", ""), -1),
        ("contour/pyskyfire_no_header_m.csv", (29, 2), 1, ("", ""), 0.037567116),
        ("thrust/berkeley_liquid_no_header.csv", (1921, 2), 0, ("", ""), 20),
        ("atmosphere/us76_table_to_1000km.txt", (94, 9), 4, ("ρ", "kg/m³"), 3.56e-15),
    ],
)
def test_other_teams_tables(name, shape, place, heading, last):
    table = read_table(shared(f"inputs/{name}"))
    column = table.columns[place]
    assert (len(table.lines), len(table.columns)) == shape
    assert (column.name, column.unit) == heading
    assert column.values[-1] == pytest.approx(last, abs=0, rel=1e-6)


@pytest.mark.parametrize("cell", ["#DIV/0!", "about -170", "~3"])
def test_a_spoilt_first_row_is_not_taken_for_a_header(tmp_path, cell):
    (tmp_path / "log.csv").write_text(f"{cell},40\n1,2\n2,3\n3,4\n")
    with pytest.raises(InputError, match="line 1"):
        read_table(tmp_path / "log.csv")


@pytest.mark.parametrize(
    "page, name", [("cp1251", "Датчик"), ("cp932", "熱電対表"), ("cp1250", "Čidlo")]
)
def test_a_file_in_this_windows_own_code_page_keeps_its_names(tmp_path, monkeypatch, page, name):
    monkeypatch.setattr("locale.getencoding", lambda: page)
    (tmp_path / "log.csv").write_bytes(f"t [s];{name} [K]\n0;290,5\n1;300,5\n".encode(page))
    column = read_table(tmp_path / "log.csv").columns[1]
    assert (column.name, column.values.tolist()) == (name, [290.5, 300.5])
