"""Several sheets, read as one table."""

import re
import shlex

import openpyxl
import pytest

from swelllib import InputError, read

GAP = -1
INDEX = "Borehole,Sample,Depth (m),LL,PL|BH1,U1,0.5,68,25|BH1,D2,1.5,71,26|BH2,U1,0.5,55,22"
HOLE = "Sample,Depth (m),LL,PL,Swell (%)|A,0.5,68,25,6.8|B,1,71,26,4.6"


@pytest.fixture
def book(tmp_path):
    """Writes sheets whose rows are parted by bars, and returns the workbook's path."""

    def book(sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for name, text in sheets.items():
            sheet = made.create_sheet(name)
            for row in text.split("|"):
                sheet.append([float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row.split(",")])
        made.save(tmp_path / "site.xlsx")
        return tmp_path / "site.xlsx"

    return book


@pytest.fixture
def reads(book):
    def reads(sheets, **options):
        reading = read(book(sheets), sheet=list(sheets), **options)
        assert reading.table.index.is_unique
        warnings = " ".join(remark.text for remark in reading.remarks if remark.level == "warning")
        return reading.table.astype(object).fillna(GAP).to_dict("list"), warnings

    return reads


@pytest.mark.parametrize(
    "swells",
    [
        "Borehole,Depth (m),Swell (%)|BH2,0.5,2|BH1,0.5,6",
        "BH No.,Sample ref,Swell (%)|bh-02,u1,2|BH 1,U 1,6",
        "Hole,Sample,Depth (m),Swell (%)|BH2,U1,0.65,2|BH1,U1,0.7,6",
        "Hole,Test,Depth (mm),Swell (%)|BH2,1,500,2|BH1,2,500,6",
        "Hole,Depth (m),Swell (%)|BH2,0.5-0.95,2|BH1,0.50 - 0.95,6",
        "Hole,From (m),To (m),Swell (%)|BH2,0.5,0.95,2|BH1,0.5,0.95,6",
        "Hole,From (m),To (m),Swell (%)|BH2,0.25,0.75,2|BH1,0.25,0.75,6",
        "Hole,Sample,Depth (ft),Swell (%)|BH2,U1,2-3,2|BH1,U1,2-3,6",
        "Hole,depth (m),Swell (%)|BH2,0.5-0.95,2|BH1,0.5-0.95,6",
        "Hole,Depth,Swell (%)|BH2,0.5-0.95,2|BH1,0.5-0.95,6",
    ],
)
@pytest.mark.parametrize("order", [("Index", "Swell"), ("Swell", "Index")])
def test_sheets_are_joined_by_hole_and_sample_or_depth(reads, swells, order):
    table, warnings = reads({name: INDEX if name == "Index" else swells for name in order})
    assert (table["swelling_strain"], table["plasticity_index"]) == ([6, GAP, 2], [43, 45, 33])
    assert not warnings


def test_several_tests_share_their_sample_but_a_pressure_counts_once(reads):
    swells = "Hole,Sample,Surcharge (kPa),Swell (%)|BH1,U1,10,6|BH1,U1,50,3"
    table, _ = reads({"Index": INDEX, "Swell": swells, "Ps": "Hole,Sample,Ps (MPa)|BH1,U1,0.2"})
    assert table["liquid_limit"] == [68, 68, 71, 55]
    assert table["swelling_pressure"] == [200, GAP, GAP, GAP]


@pytest.mark.parametrize(
    "swells",
    [
        "Sample,Swell (%)|U1,6",  # of which hole?
        "Hole,Depth (m),Swell (%)|BH1,2.5,6",
        "Hole,Sample,Depth (m),Swell (%)|BH1,U1,4,6",
        "Hole,Depth (m),Swell (%)|BH7,0.5,6",
    ],
)
def test_a_test_with_no_sure_sample_keeps_a_row_of_its_own(reads, swells):
    table, warnings = reads({"Index": INDEX, "Swell": swells})
    assert (table["swelling_strain"], table["liquid_limit"]) == ([GAP, GAP, GAP, 6], [68, 71, 55, GAP])
    assert "row 2002" in warnings


@pytest.mark.parametrize(
    ("index", "swells"),
    [
        ("Hole,Depth (m),LL|BH11,1,68", "Hole,Depth (m),Swell (%)|BH1-1,1,6"),
        ("Sample,LL|U1,68", "Hole,Sample,Swell (%)|BH1,U1,6|BH2,U1,3"),
    ],
)
def test_limits_are_not_given_to_a_test_of_another_hole(reads, index, swells):
    table, _ = reads({"Index": index, "Swell": swells})
    assert table["swelling_strain"][table["liquid_limit"].index(68)] == GAP


def test_the_tests_own_value_comes_first_and_a_difference_is_named(reads):
    index = "Hole,Depth (m),LL,w (%)|BH1,1,68,20|BH1,2,70,24"
    table, warnings = reads({"Index": index, "Swell": "Hole,Depth (m),w (%),Swell (%)|BH1,1,23,6|BH1,2,,3"})
    assert table["water_content"] == [23, 24]
    assert "another water_content for row 2002" in warnings


def test_a_second_test_of_a_sample_is_not_lost(reads):
    first = "Hole,Sample,Surcharge (kPa),Swell (%)|BH1,U1,10,6"
    table, _ = reads({"First": first, "Second": "Hole,Sample,w,Surcharge (kPa),Swell (%)|BH1,U1,20,50,3"})
    assert table["swelling_strain"] == [6, 3]


def test_sheets_that_are_named_for_their_tests_are_not_holes(reads):
    sheets = {
        "Index tests": "Sample,LL,PL,w|A,60,25,20|B,50,22,18",
        "Swell": "Sample,LL,PL,Swell (%),w|B,50,22,3,18",
    }
    table, _ = reads(sheets)
    assert (table["plasticity_index"], table["swelling_strain"]) == ([35, 28], [GAP, 3])


def test_a_value_is_derived_across_sheets(reads):
    sheets = {"Water": "Sample,w (%)|A,20", "Density": "Sample,Bulk density (Mg/m3)|A,1.2"}
    assert reads(sheets)[0]["dry_unit_weight"] == [9.81]


@pytest.mark.parametrize(
    ("names", "second"),
    [
        (("BH1", "BH2"), HOLE),
        (("North", "South"), HOLE),
        (("North", "South"), "Sample,Depth (m),LL,PL|A,0.5,68,25|B,1,71,26"),
        (("TP 1", "TP 2"), "Sample,Depth (m),LL|1,0.5,68|2,1,71"),
    ],
)
def test_a_sheet_for_each_hole_is_stacked(reads, names, second):
    table, warnings = reads(dict(zip(names, (HOLE, second), strict=True)))
    assert table["hole"] == [name for name in names for _ in "AB"]
    assert (table["liquid_limit"], warnings) == ([68, 71, 68, 71], "")


def test_sheets_of_holes_are_joined_to_a_sheet_of_tests(reads):
    index = "Depth (m),LL,PL|1,{},25"
    swells = "Borehole,Depth (m),Swell (%)|BH2,1,3|BH1,1,6"
    table, _ = reads({"BH1": index.format(70), "BH2": index.format(50), "Swell": swells})
    assert list(zip(table["hole"], table["liquid_limit"], table["swelling_strain"], strict=True)) == [
        ("BH2", 50, 3),
        ("BH1", 70, 6),
    ]


def test_stacked_sheets_keep_their_own_holes_and_units(reads):
    sheets = {"May": "Hole,Ps (kPa)|BH1,120", "June": "Borehole,Pr (bar)|BH1,0.2"}
    assert reads(sheets, columns=["Pr=[MPa]"])[0] == {"Hole": ["BH1", "BH1"], "swelling_pressure": [120, 200]}


def test_stacked_sheets_share_neither_a_row_nor_an_unused_column_in_another_unit(reads):
    sheet = "Mass ({}),Swell at 7 kPa (%),Swell at 25 kPa (%)|{},6,3"
    table, _ = reads({"BH1": sheet.format("g", 120), "BH2": sheet.format("kg", 0.1)})
    assert table["source_row"] == [1002, 1002, 2002, 2002]
    assert (table["Mass"], table["Mass BH2"]) == ([120, 120, GAP, GAP], [GAP, GAP, 0.1, 0.1])


def test_a_list_of_contents_is_no_table_that_runs_across(book):
    path = book({"Contents": "1,Liquid limit|2,Plastic limit", "BH1": HOLE})
    assert read(path).table["liquid_limit"].tolist() == [68, 71]


def test_a_sheet_of_results_that_is_not_read_brings_a_warning(book):
    reading = read(book({"Index": INDEX, "Swell": "Sample,Swell (%)|U1,6"}))
    assert [r.level for r in reading.remarks if "and not 'Swell'" in r.text] == ["warning"]


def test_raw_sheets_are_stacked_only_in_the_same_units(reads):
    assert reads({"a": "t (s),x (m)|1,2", "b": "t (s),x (m)|3,4"}, raw=True)[0]["x"] == [2, 4]
    with pytest.raises(InputError, match="'x' has another unit in sheet 'b'"):
        reads({"a": "t (s),x (m)|1,2", "b": "t (s),x (mm)|3,4"}, raw=True)


def test_a_fault_names_its_sheet(reads):
    with pytest.raises(InputError, match="sheet 'Swell': column 'Ps' has no unit"):
        reads({"Index": INDEX, "Swell": "Hole,Sample,Ps|BH1,U1,120"})
    with pytest.raises(InputError, match="shares no borehole, sample or depth"):
        reads({"Index": "LL,PL|60,25", "Swell": "w (%),Swell (%)|20,4"})
    assert "Sheet 'BH2': Column 'LL', row 3" in reads({"BH1": HOLE, "BH2": HOLE.replace("71", ">70")})[1]


def test_the_refusal_of_several_sheets_offers_them_together(book):
    path = book({"BH 1": HOLE, "Notes": "Tested in May", "BH 2": HOLE})
    with pytest.raises(InputError) as refusal:
        read(path)
    offered = shlex.split(str(refusal.value).partition("together with ")[2].removesuffix("."))[1::2]
    assert read(path, sheet=offered).table.index.tolist() == [1002, 1003, 2002, 2003]
    assert read(path, sheet=["BH 2", "bh 2"]).table.index.tolist() == [2, 3]


def test_a_doubt_about_a_footnote_follows_its_value_into_each_test(book):
    swells = "Hole,Sample,Swell at 7 kPa (%),Swell at 25 kPa (%)|BH1,U1,6,4|BH1,D2,5, 3.1|BH2,U1,3,1"
    path = book({"Index": INDEX.replace("68", " 68"), "Swell": swells})
    doubts = read(path, sheet=["Index", "Swell"]).doubts
    assert doubts == {"liquid_limit": [2002.1, 2002.2], "swelling_strain": [2003.2]}


def test_a_doubt_has_the_row_of_its_sheet(book):
    path = book({"BH1": HOLE, "BH2": HOLE.replace("71", "711")})
    assert read(path, sheet=["BH1", "BH2"]).doubts == {"liquid_limit": [2003]}
