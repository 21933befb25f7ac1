"""No true row is dropped on a guess, a doubtful value is named, and a sound table brings no warning."""
# ruff: noqa: E501

import re

import openpyxl
import pytest

from swelllib import InputError, read
from swelllib._vocabulary import DATA

GAP = -1


@pytest.fixture
def reads(tmp_path):
    def reads(text, **options):
        (tmp_path / "tests.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read(tmp_path / "tests.csv", **options)

    return reads


def warnings_of(reading):
    return " ".join(remark.text for remark in reading.remarks if remark.level == "warning")


def values(reading, name):
    return reading.table[name].astype(object).fillna(GAP).tolist()


def column(header, cells):
    return f"id,{header}|" + "|".join(f"S{n},{cell}" for n, cell in enumerate(cells.split()))


@pytest.mark.parametrize(
    ("header", "cells", "rows"),
    [
        ("LL (%)", "681 71 69 72", [2]),
        ("LL (%)", "68 999 999 64", [3, 4]),
        ("LL (%)", "68 999", [3]),
        ("w (%)", "19.5 210 22.5 26", [3]),
        ("w (%)", "19.5 2.1 22.5 26", [3]),
        ("w (%)", "19.5 99 22.5 26", [3]),
        ("Swell (%)", "6.8 46 2.7 0.3", [3]),
        ("Ps (kPa)", "410 999 560 350", [3]),
        ("Ps (MPa)", "0.21 18 0.16", [3]),
        ("Suction (kPa)", "800 9999 4500", [3]),
        ("Surcharge (kPa)", "10 25 502 100", [4]),
        ("Depth (m)", "0.5 1 15 2.5", [4]),
        ("Passing 425 (%)", "98 9.5 100", [3]),
        ("Surcharge (kPa)", "1 10 100 1000", []),
        ("Surcharge (kPa)", "7 12.5 25 800", []),
        ("Surcharge (kPa)", "1.2 9.8 49 392.4", []),
        ("Surcharge (psf)", "100 500 8000", []),
        ("Swell (%)", "0.1 0.2 -0.3 8.5", []),
        ("Ps (kPa)", "8 20 25 240", []),
        ("Suction (kPa)", "30 100 1500 20000", []),
        ("PI (%)", "4 38 45", []),
        ("w (%)", "7 24 28", []),
        ("LL (%)", "310 420 520", []),
    ],
)
def test_a_value_far_from_its_column_is_named_and_kept(reads, header, cells, rows):
    reading = reads(column(header, cells))
    assert list(reading.doubts.values()) == [rows] * bool(rows)
    assert (f"{', '.join(map(str, rows))}: " in warnings_of(reading)) == bool(rows)
    assert reading.table.notna().all(axis=None)


def test_a_footnote_digit_shows_as_text_among_a_workbooks_numbers(tmp_path):
    book = openpyxl.Workbook()
    for row in (["LL", "Swell (%)"], ["68", 6.8], ["71", "4.61"], ["69", 2.7]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    reading = read(tmp_path / "a.xlsx")
    assert re.match(r"Column 'Swell .%.', row 3: '4.61' is text[^:]*$", warnings_of(reading))
    assert reading.doubts == {"swelling_strain": [3]}


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("w,Dry density (Mg/m3)|28,1.93|29,1.92", "dry_unit_weight water_content"),
        ("w,Dry density (Mg/m3)|20,1.92|18,1.98", "dry_unit_weight water_content"),
        ("w,Dry density (Mg/m3)|28,1.93|29,1.5|25,1.6", "dry_unit_weight water_content"),
        ("w,Dry density (Mg/m3)|30,1.5|25,1.65", ""),  # saturated, with grains of 2.73 and 2.81
        ("LL,PL,Passing 425,Fines|78,30,100,30", "fines"),
        ("LL,PL,Passing 425,Fines|45,20,60,30", ""),  # a clayey sand
        ("LL,PL,Fines|450,40,98", ""),  # a bentonite
        ("Clay,Fines|55,40", "clay_fraction fines"),
        ("Fines,Passing 425|90,40", "fines passing_425"),
        ("Fines,Gravel|90,40", "fines gravel"),
        ("LL,PL,PI|70,25,15", "plasticity_index"),
        ("w,Dry density (Mg/m3),Sr|28,1.93,95", "dry_unit_weight water_content"),
        ("w,e|45,0.7", "void_ratio water_content"),
        ("Dry density (Mg/m3),e|1.5,0.3", "dry_unit_weight void_ratio"),
        ("LL,Shrinkage limit|40,45", "shrinkage_limit"),
        ("Clay,Passing 425|60,40", "clay_fraction passing_425"),
        ("Gravel,Passing 425|40,90", "gravel passing_425"),
        ("Passing 425,Retained 425|80,40", "passing_425"),
        ("PI,Clay|40,0|45,50", "clay_fraction"),
        ("w,Dry density (Mg/m3),Bulk density (Mg/m3)|20,1.5,2", "dry_unit_weight"),
        ("Gs,Dry density (Mg/m3),e|2.7,1.5,0.6", "void_ratio"),
        ("Matric suction (kPa),Total suction (kPa)|900,400", "matric_suction total_suction"),
        ("LL,PL|66,66", "plasticity_index"),
        ("LL,PL|70,NP", "non_plastic"),
        ("LL,PL|24,NP", ""),
    ],
)
def test_values_that_cannot_go_together(reads, text, doubted):
    reading = reads(text)
    assert sorted(reading.doubts) == doubted.split()
    assert ("row" in warnings_of(reading)) == bool(doubted)


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("LL,PL,Fines|70,25,0|66,24,90", "fines", [GAP, 90]),
        ("PI,Fines|45,0|40,90", "fines", [GAP, 90]),
        ("LL,PL,Fines|,NP,0|66,24,90", "fines", [0, 90]),
        ("LL,PL,PI|70,,0|66,24,42", "plasticity_index", [GAP, 42]),
        ("LL,PL,PI|NV,NP,0|66,24,42", "plasticity_index", [0, 42]),
    ],
)
def test_a_zero_that_would_lower_the_risk_is_not_measured(reads, text, name, expected):
    reading = reads(text)
    assert values(reading, name) == expected
    assert ("row 2" in warnings_of(reading)) == (GAP in expected)


@pytest.mark.parametrize(
    "path", [*DATA.glob("*_*.csv"), *DATA.glob("examples/*.[cx]*")], ids=lambda p: p.name
)
def test_the_printed_tables_raise_no_doubt_but_their_own_saturations(path):
    assert set(read(path).doubts) <= {"saturation"}


FULL = "Hole,Depth (m),w,LL,PL,Swell (%),Ps (kPa)|BH1,0.5,20,58,25,4.8,150|BH1,1.5,23,61,26,3.1,120"


@pytest.mark.parametrize(
    ("text", "limits", "warning"),
    [
        (FULL + "||TP1,0.5,,82,25,,", [58, 61, 82], ""),
        (FULL + "||Pit,,,82*,25*,,", [58, 61, 82], "Apart from the table"),
        (FULL + "||Source 1,,,82,25,,", [58, 61, 82], "Apart from the table"),
        ("id,LL,PL|A,60,25|B,64,29|Mittel,62,27|C,50,22", [60, 64, 62, 50], "Row 4 equals the mean"),
        (FULL + "||Garden,,,82,,,", [58, 61, 82], "Apart from the table"),
        (FULL + "||Job number,1234,,,,,|Tested by,JS,,,,,", [58, 61], "Left out"),
        (FULL + "|Note: BH1 was dry,,,,,,|WS2,1,,82,,,", [58, 61, 82], ""),
        ("Muestra,LL,LP,Plasticidad|M-1,45,22,Media|M-2,45,22,Media|M-3,62,25,Alta", [45, 45, 62], ""),
        ("id,LL,PL,Class|A,60,24,High|B,30,20,Low|C,45,22,Average", [60, 30, 45], "Row 4 equals the mean"),
        ("Class,id,LL,PL|High,S1,60,24|Average,S2,44,22|Low,S3,30,20", [60, 44, 30], ""),
        ("Plasticité,LL,PL|Forte,70,24|Faible,30,20|Moyenne,44,21", [70, 30, 44], "despite a label"),
        ("Yer,LL,PL|Ankara,70,24|Soma,52,20", [70, 52], "despite a label"),
        ("Soil,Value,LL,PL|London,Mean,70,24|Gault,Mean,78,28", [70, 78], ""),
        ("id,LL,PL|A,60,24|B,50,22|Moyenne,55,23|C,44,20|Moyenne,44,20", [60, 50, 44], "note: rows 4, 6"),
        ("Site,id,LL,PL|N,1a,60,24|S,2a,50,22|All,Mean,55,23", [60, 50], "summary or note: row 4"),
        ("Muestra,LL,LP|M-1,60,24|M-2,50,22|Media,55,23", [60, 50], "summary or note: row 4"),
        ("id,LL,PL|A1,68,25|A2,72,27|,70,26|B1,60,24|B2,64,22|,62,23", [68, 72, 70, 60, 64, 62], "Rows 4, 7 equal the mean"),
        ("id,LL,PL|A1,68,25|A2,72,27|,70,26|B1,50,20|B2,54,22|B3,52,21|,52,21|,59.2,23", [68, 72, 70, 50, 54, 52, 52, 59.2], "Rows 4, 8, 9 equal"),
        ("id,LL,PL|A1,68,25|A2,72,27|Pit,90,40|B1,50,20|B2,54,22|,52,21", [68, 72, 90, 50, 54, 52], "Row 7 equals"),
        ("LL,PL,Note|60,24,Total loss of core|50,22,|44,20,", [60, 50, 44], ""),
        ("id,LL,PL,State|A,60,24,No lime|B,50,22,Before lime", [60, 50], ""),
        ("Hole,Depth (m),LL,PL|H1,1,68,25|H1,2,73,28|H1,,70.5,26.5|H2,1,60,24", [68, 73, 70.5, 60], "Row 4 equals the mean"),
    ],
)  # fmt: skip
def test_a_row_is_left_out_only_by_its_words_or_its_arithmetic(reads, text, limits, warning):
    reading = reads(text)
    assert values(reading, "liquid_limit") == limits
    assert warning in warnings_of(reading) if warning else not warnings_of(reading)


@pytest.mark.parametrize(
    "text",
    [
        "hole,Depth (m),LL|BH1,1,60|,2,62|BH2,1,50|,2,55",
        "hole,Depth (m),LL|BH1,1,60|〃,2,62|BH2,1,50|〃,2,55",
        "Sample,Depth (m),LL|Borehole BH1,,|U1,1,60|U2,2,62||Borehole BH2,,|U1,1,50|U2,2,55",
        "BH1|Depth (m),LL|1,60|2,62||BH2|Depth (m),LL|1,50|2,55",
        "Borehole:,BH1|Depth (m),LL|1,60|2,62|Borehole:,BH2|1,50|2,55",
    ],
)
def test_a_hole_that_is_named_once_holds_for_its_rows(reads, text):
    reading = reads(text)
    assert values(reading, "hole") == ["BH1", "BH1", "BH2", "BH2"]
    assert (values(reading, "liquid_limit"), warnings_of(reading)) == ([60, 62, 50, 55], "")


def test_a_hole_that_is_missing_is_not_made_up(reads):
    assert values(reads("hole,LL|BH1,60|BH1,62|,50|BH3,55"), "hole") == ["BH1", "BH1", GAP, "BH3"]


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    [
        ("Retained 425um (%)", 40, "passing_425", 60),
        ("% retained on No. 40 sieve", 40, "passing_425", 60),
        (">0.425 mm (%)", 0, "passing_425", 100),
        ("Bulk Mg/m3", 2, "bulk_unit_weight", 19.62),
        ("Dry (kN/m³)", 15, "dry_unit_weight", 15),
        ("Particle Mg/m3", 2.7, "specific_gravity", 2.7),
        ("Water content (mm/mm)", 0.33, "volumetric_water_content", 33),
        ("Water content (mm/m)", 330, "volumetric_water_content", 33),
        ("θ [v/v]", 0.33, "volumetric_water_content", 33),
        ("Swell (mm/mm)", 0.03, "swelling_strain", 3),
        ("Sample top (m)", 1.5, "top_depth", 1.5),
        ("Base of sample (m)", 2, "bottom_depth", 2),
        ("Applied load (kPa)", 25, "vertical_stress", 25),
        ("-200 (%)", 88, "fines", 88),
        ("LL", "68¹", "liquid_limit", 68),
    ],
)
def test_headers_that_the_unit_or_a_word_settles(reads, header, cell, name, expected):
    assert values(reads(f"PL,{header}|20,{cell}"), name) == [pytest.approx(expected)]


@pytest.mark.parametrize("header", ["ps", "Ps (g/cm3)"])
def test_a_particle_density_is_not_offered_as_a_swelling_pressure(reads, header):
    said = warnings_of(reads(f"LL,{header}|55,2.72|58,2.7"))
    assert "=specific_gravity" in said and "swelling_pressure" not in said


@pytest.mark.parametrize(
    ("head", "soils"),
    [
        ("Swell (%),,|Vertical stress (kPa),Soil A,Soil B", ["Soil A", "Soil B"]),
        ("Oedometer tests - Swell (%)|Vertical stress (kPa),London Clay,Gault", ["London Clay", "Gault"]),
        (",Swell (%),|Vertical stress (kPa),BH1,BH2", ["BH1", "BH2"]),
        ("Vertical stress (kPa),Swell (%),|,Sample 1,Sample 2", ["Sample 1", "Sample 2"]),
        ("Vertical stress (kPa),Clay A swell (%),Clay B swell (%)", ["Clay A", "Clay B"]),
    ],
)
def test_a_swell_column_for_each_soil(reads, head, soils):
    table = reads(head + "|10,6.8,5.4|25,4.6,3.9").table
    assert table[["soil", "vertical_stress", "swelling_strain"]].to_numpy().tolist() == [
        [soils[0], 10, 6.8],
        [soils[1], 10, 5.4],
        [soils[0], 25, 4.6],
        [soils[1], 25, 3.9],
    ]


@pytest.mark.parametrize(
    ("head", "soil"),
    [
        ("Swelling pressure (MPa),,|Dry density (Mg/m3),Soil A,Soil B", "Soil B"),
        ("Swelling pressure (MPa)|Dry density (Mg/m3),London Clay,Gault", "Gault"),
        ("Dry density (Mg/m3),Ps (MPa),|,Soil A,Soil B", "Soil B"),
        ("Dry density (Mg/m3),Clay A swelling pressure (MPa),Clay B swelling pressure (MPa)", "Clay B"),
    ],
)
def test_a_swelling_pressure_column_for_each_soil(reads, head, soil):
    reading = reads(head + "|1.4,0.12,0.09|1.6,0.31,0.24")
    assert values(reading, "swelling_pressure") == [120, 90, 310, 240]
    assert values(reading, "dry_unit_weight") == [13.734, 13.734, 15.696, 15.696]
    assert (values(reading, "soil")[1::2], warnings_of(reading)) == ([soil, soil], "")


@pytest.mark.parametrize("title", ["Swelling pressure", "Swelling pressure (kPa)"])
def test_a_title_does_not_make_soils_of_other_columns(reads, title):
    table = reads(f"{title}|Test No,Ring,Cell,Dry density (Mg/m3),Ps (kPa)|1,7,3,1.5,120").table
    assert list(table) == ["Test No", "Ring", "Cell", "dry_unit_weight", "swelling_pressure"]


def test_a_depth_in_words_is_read_or_named(reads):
    reading = reads(column("Depth (m)", "1-2 2.50m GL n/a 4"))
    assert values(reading, "depth") == [1.5, 2.5, GAP, GAP, 4]
    assert "row 4: a cell such as 'GL'" in warnings_of(reading)


def test_every_column_of_numbers_that_is_not_used_is_named(reads):
    reading = reads("Sample,LL,Bulk,Retained 2mm (%)|1,60,1.9,5")
    assert not warnings_of(reading)
    assert "not used: 'Bulk', 'Retained 2mm (%)'." in reading.remarks[-1].text


def test_a_title_names_what_stands_under_the_loads(reads):
    reading = reads("Swell (%),,,|Soil,10 kPa,25 kPa,50 kPa|A,6.8,4.6,2")
    assert (values(reading, "vertical_stress"), values(reading, "swelling_strain")) == (
        [10, 25, 50],
        [6.8, 4.6, 2],
    )


@pytest.mark.parametrize("gap", [",", " "])
def test_too_many_columns_are_refused(reads, gap):
    with pytest.raises(InputError, match="more than 5,000 columns"):
        reads(gap.join(f"c{n}" for n in range(6000)) + "|" + gap.join(["1"] * 6000))
    with pytest.raises(InputError, match="more than 5,000 columns"):  # and a gap is not looked for first
        reads((2 * gap).join(f"c{n}" for n in range(6000)) + "|" + (2 * gap).join(["1"] * 5999))
    assert len(reads("LL,PL" + "," * 16_000 + "|60,25" + "," * 16_000).table) == 1
