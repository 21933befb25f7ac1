"""Text files as people save them, and what the columns are taken to mean."""

import re
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swelllib import InputError, load, read
from swelllib._vocabulary import DATA
from swelllib._vocabulary._writing import csv_text, write_csv

CLEAN = "Sample,LL (%),Ps (kPa),Swell (%)\n007,62.5,1250.5,4.2\n008,55,180,-0.6\n009,71,95,7.25\n"
EXPECTED = {
    "Sample": ["007", "008", "009"],
    "liquid_limit": [62.5, 55, 71],
    "swelling_pressure": [1250.5, 180, 95],
    "swelling_strain": [4.2, -0.6, 7.25],
}
ALIGNED = """Laboratory results, March

Sample  Liquid limit (%)  Ps (kPa)  Swell (%)
------  ----------------  --------  ---------
007                 62.5    1250.5        4.2
008                   55       180       -0.6
009                   71        95       7.25
"""
BODY = CLEAN.partition("\n")[2]


@pytest.fixture
def reads(tmp_path):
    def reads(content, **options):
        path = tmp_path / "tests.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return reads


def warnings_of(reading):
    return " ".join(remark.text for remark in reading.remarks if remark.level == "warning")


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "thousands with points": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "thousands with spaces": CLEAN.replace("1250", "1\u202f250"),
    "typographic minus": CLEAN.replace("-", "−"),
    "titles": "Acme Laboratory\nJob,1234\nClient,Roads,Site,North\n\n" + CLEAN,
    "units row": "Sample,LL,Ps,Swell\n-,%,(kPa),[%]\n" + BODY,
    "symbols and units rows": "Sample,Liquid limit,Swelling pressure,Swell\n,LL,Ps,\n,%,kPa,%\n" + BODY,
    "two header rows": "Sample,Atterberg limits,Swelling,\n,LL (%),pressure (kPa),Swell (%)\n" + BODY,
    "units above": ",%,kPa,%\nSample,LL,Ps,Swell\n" + BODY,
    "symbols under units": "Sample,Limite (%),Pression (kPa),Gonflement (%)\n,wL,Ps,εsw\n" + BODY,
    "numbered columns": CLEAN.replace("007", "1,2,3,4\n007"),
    "numbered columns in brackets": CLEAN.replace("007", "(1),(2),(3),(4)\n007"),
    "methods row": "Sample,LL,Ps,Swell\nMethod,BS 1377-2,BS 1377-5,D4546\nUnits,%,kPa,%\n" + BODY,
    "footnote marks": CLEAN.replace("180", "180*").replace("55", "#55"),
    "summary in words": CLEAN
    + "Standard deviation,8,644,3.9\nCoefficient of variation,13,127,109\nNo. of tests,3,3,3\n",
    "empty rows and columns": "\n".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "notes": CLEAN + "Note: sample 008 was disturbed\n\nTested by,J Smith\nJob number,1234\n",
    "summary": CLEAN + "Mean,62.8,508.5,3.6\nSD,8,644,3.9\nn,3,3,3\n",
    "repeated header": CLEAN.replace("009", CLEAN.splitlines()[0] + "\n009"),
    "section heading": CLEAN.replace("009", "Second borehole\n009"),
    "percent signs": CLEAN.replace("62.5", "62.5%").replace("-0.6", "-0.6 %"),
    "letter case": "Sample,ll (%),PS (KPA),SWELL (%)\n" + BODY,
    "names with symbols": 'Sample,"Liquid limit, wL (%)",Swelling pressure (Ps) [kPa],% swell\n' + BODY,
    "units without brackets": "Sample,LL %,Ps_kPa,swell_pct\n" + BODY,
    "aligned": ALIGNED,
    "aligned with decimal commas": ALIGNED.replace(".", ","),
    "aligned with no-break spaces": ALIGNED.replace(" ", "\xa0"),
    "single spaces": CLEAN.replace(",", " "),
    "markdown": "| Sample | LL (%) | Ps (kPa) | Swell (%) |\n|---|---|---|---|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in BODY.splitlines()),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_table(reads, form):
    assert reads(SAVED[form]).table.to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "header", "site"),
    [
        ("cp1252", "Dry density (Mg/m³)", "Mühle"),
        ("cp1253", "ρd (Mg/m³)", "North"),
        ("cp1251", "Dry density (g/cm3)", "Скважина на северной площадке"),
    ],
)
def test_windows_code_pages(reads, encoding, header, site):
    table = reads(f"site,{header}\n{site},1.5\n".encode(encoding)).table
    assert table.to_dict("list") == {"site": [site], "dry_unit_weight": [14.715]}


def test_a_stray_byte_does_not_spoil_utf8(reads):
    assert reads("site,γd (kN/m³)\n".encode() + b"A\xff,15\n").table["dry_unit_weight"].tolist() == [15]


def test_a_gap_in_aligned_text_stays_in_its_column(reads):
    table = reads(ALIGNED.replace("180", "   ")).table
    assert table.index.tolist() == [5, 6, 7]
    assert np.isnan(table.loc[6, "swelling_pressure"])
    assert table.loc[6, "swelling_strain"] == -0.6


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from(["BH 1", "TP2", "BH 12 A"]), *[st.sampled_from(["", "22.5", "61"])] * 3),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from("<>^"),
    st.sampled_from(["", "Client:  Roads  Site:  North  Lab:  Acme\n\n"]),
)
def test_aligned_cells_stay_under_their_headers(tmp_path_factory, rows, side, title):
    rows = [("BH 3", "35", "48.25", "35"), *(row for row in rows if any(row[1:]))]
    lines = [
        f"{a:7}  {b:{side}20}  {c:{side}5}  {d:{side}8}"
        for a, b, c, d in [("Hole", "Moisture content (%)", "LL", "Ps (kPa)"), *rows]
    ]
    path = tmp_path_factory.getbasetemp() / "aligned.txt"
    path.write_text(title + "\n".join(lines), encoding="utf-8")
    expected = [[label, *(float(cell or 0) for cell in cells)] for label, *cells in rows]
    assert read(path).table.fillna(0).to_numpy().tolist() == expected


def test_a_label_with_a_space_does_not_make_up_for_a_gap(reads):
    text = "Hole  Depth (m)  w (%)  LL (%)\nBH 1       1.50   22.5      65\nBH 2       2.50             70\n"
    assert reads(text).table.loc[3].dropna().to_dict() == {"Hole": "BH 2", "depth": 2.5, "liquid_limit": 70}


def test_aligned_text_in_which_most_rows_have_a_gap(reads):
    text = "id  w    LL   Ps\n    (%)  (%)  (kPa)\nA   22   65   120\nB   21        150\nC   20   61\n"
    assert reads(text).table["swelling_pressure"].dropna().to_dict() == {3: 120, 4: 150}


# Factors from the definitions: 1 lbf = 4.4482216 N, 1 ft = 0.3048 m, 1 kgf = 9.80665 N.
@pytest.mark.parametrize(
    ("header", "value", "name", "expected"),
    [
        ("Ps (MPa)", 0.07, "swelling_pressure", 70),
        ("Ps (tsf)", 1, "swelling_pressure", 95.7605),
        ("Ps (t/ft2)", 1, "swelling_pressure", 95.7605),
        ("Ps (tons/sq. ft)", 1, "swelling_pressure", 95.7605),
        ("Ps (tons/m2)", 1, "swelling_pressure", 9.80665),
        ("Swelling Pressure (Kg/sq.cm)", 1, "swelling_pressure", 98.0665),
        ("Surcharge (kN/sq.m)", 10, "vertical_stress", 10),
        ("Dry density (tons/m3)", 1.5, "dry_unit_weight", 14.715),
        ("Field dry density (gms/cc)", 1.5, "dry_unit_weight", 14.715),
        ("Dry Unit Wt. (lbs/cu ft)", 100, "dry_unit_weight", 15.70875),
        ("Swell/Consolidation (%)", -0.3, "swelling_strain", -0.3),
        ("Sp. Gr.", 2.7, "specific_gravity", 2.7),
        ("G [-]", 2.7, "specific_gravity", 2.7),
        ("G (%)", 2.7, "gravel", 2.7),
        ("Ps (PSF)", 1000, "swelling_pressure", 47.8803),
        ("Ps (lb/in2)", 1, "swelling_pressure", 6.89476),
        ("σ'v (kg/cm²)", 2, "vertical_stress", 196.133),
        ("Σv (bar)", 2, "vertical_stress", 200),
        ("Suction (pF)", 4, "suction", 980.665),
        ("Suction (cm H2O)", 100, "suction", 9.80665),
        ("s (kPa)", 40, "suction", 40),
        ("γd (pcf)", 100, "dry_unit_weight", 15.70875),
        ("gamma_d [kN m-3]", 15, "dry_unit_weight", 15),
        ("Dry density, g/cm3", 1.5, "dry_unit_weight", 14.715),
        ("DRY DENSITY (KG/M3)", 1500, "dry_unit_weight", 14.715),
        ("Particle density (Mg/m3)", 2.7, "specific_gravity", 2.7),
        ("Initial void ratio (e)", 0.8, "void_ratio", 0.8),
        ("w [-]", 0.25, "water_content", 25),
        ("LL [-]", 45, "liquid_limit", 45),
        ("Mc", 18, "water_content", 18),
        ("Ip（%）", 18, "plasticity_index", 18),
        ("h0 (in)", 1, "specimen_height", 25.4),
        ("Depth (ft)", 10, "depth", 3.048),
    ],
)
def test_headers_and_units(reads, header, value, name, expected):
    assert reads(f"id\t{header}\nA\t{value}\n").table[name].item() == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize(
    ("text", "cause", "name", "expected"),
    [
        ("id,Ps\nA,120\n", "'Ps' has no unit", "swelling_pressure", 120),
        ("id,Density (g/cm3)\nA,2\n", "ambiguous", "bulk_unit_weight", 19.62),
        ("id,Density\nA,2\n", "ambiguous", "bulk_unit_weight", 19.62),
        ("id,w (%)\nA,0.25\nB,0.3\n", "rows 2, 3.*fractions", "water_content", 25),
        ("id,γd (g/m3)\nA,1.5\n", "row 2: 1.5 g/m3 is impossible", "dry_unit_weight", 14.715),
        ("id,γd (kN/m2)\nA,15\n", "not a unit of dry_unit_weight", "dry_unit_weight", 15),
        ("id,Ps (kPa)\n,MPa\nA,15\n", "kPa or MPa", "swelling_pressure", 15),
        ("id,w (%),Mc (%)\nA,20,25\n", "both hold water_content", "water_content", 20),
        ("id,w (%),w (%)\nA,20,25\n", "both hold water_content", "water_content", 20),
        ('id,Ps (kPa)\nA,"1,234"\n', "1234 or 1.234", "swelling_pressure", 1234),
        ("id;Ps (kPa)\nA;1.234\n", "1.234 or 1234", "swelling_pressure", 1.234),
        ("id\tPs (kPa)\nA\t1.234\nB\t987\n", "1.234 or 1234", "swelling_pressure", 1.234),
    ],
)
def test_the_first_option_in_a_refusal_settles_it(reads, text, cause, name, expected):
    with pytest.raises(InputError, match=cause) as refusal:
        reads(text)
    flag, option = re.search(r"--(column|set) '(.*?)'", str(refusal.value)).groups()
    table = reads(text, **{"columns" if flag == "column" else "constants": [option]}).table
    assert table[name].iloc[0] == expected


def test_one_refusal_names_every_column_at_fault(reads):
    text = "w,LL,Surcharge\n0.2,0.65,25\n"
    with pytest.raises(InputError) as refusal:
        reads(text)
    options = [re.search("--column '(.*?)'", line)[1] for line in str(refusal.value).splitlines()]
    assert reads(text, columns=options).table.iloc[0].tolist() == [20, 65, 25]


def test_the_options_for_swapped_columns_swap_both(reads):
    text = "LL,PL\n20,50\n25,60\n"
    with pytest.raises(InputError, match="swapped") as refusal:
        reads(text)
    table = reads(text, columns=re.findall("--column '(.*?)'", str(refusal.value))).table
    assert table["plasticity_index"].tolist() == [30, 35]


@pytest.mark.parametrize(
    ("header", "offered"),
    [
        ("Suction (kPa x 1000)", []),
        ("Swell (mm)", []),
        ("Sweling pressure (tsf)", ["swelling_pressure [tsf]"]),
        ("G", ["gravel [%]", "specific_gravity [-]"]),
    ],
)
def test_an_offered_option_never_overrides_the_written_unit(reads, header, offered):
    said = " ".join(remark.text for remark in reads(f"LL,{header}\n50,2.7\n").remarks)
    assert re.findall("--column '.*?=(.*?)'", said) == offered


def test_every_unused_measurement_is_named(reads):
    assert (
        "Kept, but not used: 'Quelldruck (psf)'." in reads("LL,Quelldruck (psf)\n50,900\n").remarks[-1].text
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('e0,Ps (kPa)\n0.8,"1,234"\n', 1234),
        ("e0;Ps (kPa)\n0,8;1.234\n", 1234),
        ("e0;Ps (kPa)\n0,8;1,234\n", 1.234),
        ("id,Ps (kPa)\nA,1.234\nB,987\n", 1.234),
    ],
)
def test_the_rest_of_the_file_settles_the_decimal_mark(reads, text, expected):
    assert reads(text).table["swelling_pressure"].iloc[0] == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("LL,PL\n50,20\n30,45\n31,46\n", "rows 3, 4: plastic_limit cannot be above liquid_limit"),
        ("Gs,γd (kN/m3)\n2.6,27\n", "row 2: void_ratio.*Check 'Gs' and 'γd"),
        ("id,LL,Ps (kPa)\nA,50,9\n\nid,LL,Ps (MPa)\nB,60,0.2\n", "row 4 holds other headers"),
        ("LL,PL\n50,20\nsoft,21\nfirm,22\n60,20\n", "rows 3, 4: 'soft' is not a number"),
        ("id,Ps (kPa)\nA,-999\n", "row 2: -999 kPa is impossible"),
        ("LL,PL\n50,20\n2024-03-01,20\n", "row 3: '2024-03-01' is not a number"),
        ("LL,PL\n50,20\n1_000,20\n", "row 3: '1_000' is not a number"),
        ("LL,PL\n50,20\n1e999,20\n", "row 3: '1e999' is not a number"),
        ("LL,PL\n50,20\n5O,2O\n", "row 3: '5O' is not a number"),
        ("LL,PL\n50,20\n51,5,20\n", "row 3 has 3 cells"),
        ('id,LL,PL\n"A,50,20\nB,51,20\nC,52,20\n', "row 2 opens a quotation mark|no table"),
        ('LL,PL,id\n49,20,A\n50,20,"B\n51,20,C\n', "row 3 opens a quotation mark"),
        ("Specimen,A,B\nLL (%),61,72\nPs (kPa),120,5,185\n", "row 3 has 4 cells, but row 1 has 3"),
        ("id  LL  PL\nA   50  20\nB   60  22\nC 61 5 22 7\nD   55  21\n", "row 4 does not line up"),
        ("LL,PL\n", "no table"),
        ("", "no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
    ],
)
def test_refusals_name_the_cause(reads, text, cause):
    with pytest.raises(InputError, match=cause):
        reads(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("LL,Ps (kPa)\n50,<5\n55,80\n", "row 2: left empty.*'<5'"),
        ("LL,Ps (kPa)\n50,#DIV/0!\n55,80\n", "row 2: left empty"),
        ("LL,PL,w\n50,20,18\n51,22\n", "Fewer cells than headers in row 3"),
        ("LL,PL,\n50,20,\n51,5,20\n", "beyond the last header in row 3"),
        ("LL,w\n50,18\n55,0.2\n", "row 3: 0.2 % is far from the rest.*a fraction"),
        ("LL,PL,PI\n50,20,35\n", "disagrees with LL - PL in row 2"),
        ("w,Gs,e0\n30,2.7,0.6\n", "above 100 % in row 2, reaching 135 %"),
        ("LL,PL\n50,20\n60,21\n73,25\n61,22\n", "Row 5 equals the mean"),
        ("id,LL,PL\nA,50,20\nAverage,50,20\nB,60,21\n", "summary or note: row 3"),
        ("id,LL,PL\nA,50,20\nMax,50,20\nB,60,21\n", "label such as 'Max': row 3"),
        ("site,id,LL\nP,A,50\nP,Average,50\nQ,B,60\n", "summary or note: row 3"),
        ("LL,Gs\n50,2.70*\n", r"row 2: '2.70\*' is read as 2.70"),
        ("LL,Ps (kPa)\n50,Nil\nNV,80\n", "row 2: left empty.*'Nil'"),
        ("LL,Swell (%)\n50,0.04\n55,0.03\n", "If it holds fractions"),
        ("LL,Swell (%)\n50,4.2%\n55,0.031\n", "row 3: 0.031 .* looks like a fraction"),
        ("Swell (%),Swell at 7 kPa (%)\n5,2\n", "'Swell at 7 kPa .%.' is kept but not used"),
        ("LL,w (deg)\n50,20\n", "'w .deg.' is kept but not used"),
        ("LL,Liqid limit\n50,20\n", "'Liqid limit' is kept but not used"),
        ("LL,Swell (mm)\n50,2\n", "'Swell .mm.' is kept but not used"),
    ],
)
def test_doubts_are_warnings(reads, text, doubt):
    assert re.search(doubt, warnings_of(reads(text)))


def test_final_values_do_not_pass_for_initial_ones(reads):
    table = reads("id,Initial,,Final,\n,w (%),e,w (%),e\nA,18,0.7,27,0.8\n").table
    assert table[["water_content", "void_ratio", "Final w"]].to_numpy().tolist() == [[18, 0.7, 27]]


@pytest.mark.parametrize("heading", ["Final", "After test", "Proctor compaction"])
def test_a_heading_covers_every_column_under_it(reads, heading):
    table = reads(f"id,LL (%),{heading},,Swell (%)\n,,w (%),e,\nA,50,27,0.8,3\n").table
    assert list(table) == ["id", "liquid_limit", f"{heading} w", f"{heading} e", "swelling_strain"]


def test_headings_that_are_finished_in_the_row_below(reads):
    text = (
        "id,Moisture content (%),,Density (Mg/m3),,Swell (%)\n,Final,Initial,Bulk,Dry,\nA,30,20,1.8,1.5,6\n"
    )
    names = ["water_content", "bulk_unit_weight", "dry_unit_weight"]
    assert reads(text).table.loc[3, names].tolist() == [20, 17.658, 14.715]


def test_tests_that_resemble_notes_are_kept(reads):
    assert reads("site,LL,PL\nE,50,20\nW,51,24\nN,62,21\n").table["site"].tolist() == ["E", "W", "N"]
    assert reads("id,LL,PL\nBH1,50,20\nBH2,,\n").table["id"].tolist() == ["BH1", "BH2"]


def test_first_rows_without_results_are_not_taken_for_the_header(reads):
    table = reads("id,LL,PL\n" + "".join(f"S{n},NP,NP\n" for n in range(6)) + "S6,50,20\n").table
    assert (len(table), table.loc[8, "plasticity_index"]) == (7, 30)


def test_missing_values_and_labels(reads):
    table = reads("Specimen,code,LL,PL,Depth (m)\n1.1,NA,30,NP,1-2\n1.10,-,n/a,20,2-3\n").table
    assert table["Specimen"].tolist() == ["1.1", "1.10"]
    assert table["code"].tolist() == ["NA", "-"]
    assert table["Depth"].tolist() == ["1-2", "2-3"]
    assert table[["liquid_limit", "plastic_limit"]].isna().to_numpy().tolist() == [
        [False, True],
        [True, False],
    ]


def test_derived_values_agree_with_a_weighed_specimen(reads):
    # 100 cm3 of soil: 150 g of solids at 2.5 g/cm3 fill 60 cm3, and 30 g of water fill 30 of the other 40.
    reading = reads(
        "Bulk density (g/cm3),w,Gs,LL,PI,Clay (%),ψm (kPa),ψo (MPa)\n1.8,20,2.5,60,36,48,300,0.2\n"
    )
    expected = {
        "plastic_limit": 24,
        "activity": 0.75,
        "dry_unit_weight": 1.5 * 9.81,
        "void_ratio": 40 / 60,
        "saturation": 75,
        "liquid_limit_void_ratio": 90 / 60,
        "suction": 500,
    }
    derived = reading.columns.query("origin == 'derived'")
    assert reading.table[derived["name"]].iloc[0].to_dict() == pytest.approx(expected)
    assert derived["formula"].all()


def test_only_gaps_are_filled_and_no_specific_gravity_is_assumed(reads):
    table = reads("LL,PL,PI,γd (kN/m3)\n50,20,31,15\n60,20,,15\n").table
    assert table["plasticity_index"].tolist() == [31, 40]
    assert "void_ratio" not in table


def test_constants(reads):
    reading = reads("γd (kN/m3),w\n9.81,20\n9.81,\n", constants=["Gs=2.7", "σv=0.025 MPa", "w=15 %"])
    assert reading.table["void_ratio"].tolist() == [1.7, 1.7]
    assert reading.table["vertical_stress"].tolist() == [25, 25]
    assert reading.table["water_content"].tolist() == [20, 15]
    assert reading.columns.set_index("name").loc["specific_gravity", "origin"] == "set"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"constants": ["vertical_stress=25"]}, "needs a unit"),
        ({"constants": ["Gs=27"]}, "from 1.2 to 5.5"),
        ({"constants": ["Gs=2,7"]}, "no comma"),
        ({"constants": ["LL=50 %"]}, "already holds"),
        ({"columns": ["Pz=swelling_pressure"]}, "the headers are 'Sample'"),
        ({"columns": ["Ps=swelling_presure"]}, "Choose from: swelling_pressure"),
        ({"columns": ["Ps"]}, "should read"),
        ({"columns": ["Ps=[MPa]", "Ps=swelling_pressure"]}, "given twice"),
        ({"columns": ["LL=water_content [m3/m3]"]}, "not a unit of water_content"),
        ({"constants": ["decimal_mark=dot"]}, "choose from point, comma"),
    ],
)
def test_bad_options(reads, options, cause):
    with pytest.raises(InputError, match=cause):
        reads(CLEAN, **options)


def test_options_find_a_header_that_the_reader_does_not_know(reads):
    text = "Client,Roads,Site,North,Lab,Acme\nProbe,Quelldruck\nA,0.12\n"
    table = reads(text, columns=["Quelldruck=swelling_pressure (MPa)"]).table
    assert table.to_dict("list") == {"Probe": ["A"], "swelling_pressure": [120]}


def test_percent_signs_and_stray_words_in_a_raw_table(reads):
    reading = reads("a,b,c\n" + "45%,45%,1\n" * 4 + "50%,0.5,leaked\n", raw=True)
    assert reading.columns["unit"].tolist() == ["%", "", ""]
    assert reading.table.iloc[0].tolist() == [45, 0.45, "1"]
    assert "'c' is kept as text because of row 6" in warnings_of(reading)


def test_numbered_holes_keep_their_names(reads):
    assert reads("Hole,LL\n1,50\n2,60\n").table["Hole"].astype(str).tolist() == ["1", "2"]


def test_a_paragraph_in_place_of_a_header_is_not_searched_for_a_unit(reads):
    start = time.process_time()
    assert reads("LL," + "ab " * 8000 + "\n50,1\n").table["liquid_limit"].item() == 50
    assert time.process_time() - start < 3


def test_raw_tables_keep_their_names_and_values(reads):
    text = "e*,Vs,cp [J/(kg K)],Tl-T0 (K),T,t,w\n0.5,0.4,830,1630,-3,2,0.1\n"
    for option, name in (("Vs=[m/s]", "Vs"), ("Vs=Vs [m/s]", "Vs"), ("Vs=speed [m/s]", "speed")):
        reading = reads(text, raw=True, columns=[option, "t=[s]"])
        assert reading.table.columns.tolist() == ["e*", name, "cp", "Tl-T0", "T", "t", "w"]
        assert reading.columns["unit"].tolist() == ["", "m/s", "J/(kg K)", "K", "", "s", ""]
        assert reading.table.iloc[0].tolist() == [0.5, 0.4, 830, 1630, -3, 2, 0.1]


@pytest.mark.parametrize(
    ("header", "names", "units"),
    [
        ("t / ms,R / m", ["t", "R"], ["ms", "m"]),
        ("t/ms,R/m", ["t", "R"], ["ms", "m"]),
        ("rho / kg m-3,v / (m/s)", ["rho", "v"], ["kg m-3", "m/s"]),
        ("x / L,t / s", ["x / L", "t"], ["", "s"]),
        ("h/m,L/D", ["h/m", "L/D"], ["", ""]),
    ],
)
def test_a_unit_after_a_slash_in_a_raw_table(reads, header, names, units):
    columns = reads(f"{header}\n1,2\n", raw=True).columns
    assert (columns["name"].tolist(), columns["unit"].tolist()) == (names, units)


def test_text_cannot_become_a_formula(reads):
    reading = reads("=cmd,Swell (%)\n@SUM(A1),-1.5\n-2+3,2\n")
    lines = reading.to_csv(extra={"+note": ["=1", "fine"], "shift": [-1.0, 2.5]}).splitlines()
    assert lines == ["'=cmd,swelling_strain [%],'+note,shift", "'@SUM(A1),-1.5,'=1,-1", "'-2+3,2,fine,2.5"]


def assert_reads_back(reads, first):
    again = reads(first.to_csv()).table
    pd.testing.assert_frame_equal(
        again.reset_index(drop=True), first.table.reset_index(drop=True), check_exact=True
    )


def test_a_column_left_aside_stays_aside(reads):
    first = reads("e,LL,Mass (g),n\n0.00003,50,1.5,3\n", columns=["e=keep"])
    assert first.table.columns.tolist() == ["e_as_written", "liquid_limit", "Mass", "n"]
    assert_reads_back(reads, first)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.floats(0, 100), st.text("=+-@'\",; a1é", max_size=5)), min_size=1, max_size=5))
def test_the_clean_table_reads_back_unchanged(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "round.csv"
    written = pd.DataFrame([(ps, f"{text}x".strip()) for ps, text in rows], columns=["Ps [MPa]", "remark"])
    path.write_text(csv_text(written), encoding="utf-8")
    first = read(path)
    assert first.table["remark"].tolist() == written["remark"].tolist()
    path.write_text(first.to_csv(), encoding="utf-8")
    assert read(path).table.equals(first.table)


@pytest.mark.parametrize("name", sorted({path.stem for path in DATA.glob("*.csv")} - {"template", "errata"}))
def test_shipped_tables_load_silently_and_whole(name, reads, capsys):
    plain = pd.read_csv(DATA / f"{name}.csv")
    assert len(load(name)) == len(plain)
    assert capsys.readouterr().out == ""
    assert_reads_back(reads, read(name))


def test_the_template_reads_once_it_is_filled_in(reads):
    header = (DATA / "template.csv").read_text(encoding="utf-8")
    table = reads(header + "A1,North,2,60,25" + "," * (header.count(",") - 4)).table
    assert table.iloc[0].tolist() == ["A1", "North", 2, 60, 25, 35]


def test_load_says_what_it_leaves_out(tmp_path, capsys):
    path = tmp_path / "site.csv"
    path.write_text("LL,Ps (kPa)\n50,<5\n55,80\n", encoding="utf-8")
    table = load(path, needs=["swelling_pressure"])
    assert table[["liquid_limit", "swelling_pressure"]].to_numpy().tolist() == [[55, 80]]
    printed = capsys.readouterr().out
    assert "site.csv: left out row 2, with no swelling_pressure." in printed
    assert "'<5'" in printed
    assert str(tmp_path) not in printed
    with pytest.raises(InputError, match="no column for suction"):
        load(path, needs=["suction"])
    path.write_text("LL,Ps (kPa),Swell (%)\n50,80,\n55,,0\n", encoding="utf-8")
    with pytest.raises(InputError, match="every row lacks"):
        load(path, needs=["swelling_pressure", "swelling_strain"])
    with pytest.raises(InputError, match="No test is left"):
        load(path, positive=["swelling_strain"])


def test_files_that_are_too_large_or_absent(reads, tmp_path):
    with pytest.raises(InputError, match="more than 1,000,000 rows"):
        reads("LL\n" + "50\n" * 1_000_001)
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(200_000_001)
    for path, cause in (
        ("large.csv", "csv: it has more than 200 MB, which is the limit. Split the file.$"),
        ("absent.csv", "no such file"),
        ("", "cannot be opened"),
    ):
        with pytest.raises(InputError, match=cause):
            read(tmp_path / path)


def test_too_many_cells_are_refused_before_they_are_parsed(reads, monkeypatch):
    monkeypatch.setattr("swelllib.reading._grid.MOST_CELLS", 100)
    monkeypatch.setattr("swelllib.reading._formats.text._delimited", None)
    with pytest.raises(InputError, match="more than 100 cells"):
        reads("LL,PL,w\n" + "50,20,18\n" * 60)


def test_short_rows_count_as_wide_as_their_header(reads, monkeypatch):
    monkeypatch.setattr("swelllib.reading._grid.MOST_CELLS", 100)
    with pytest.raises(InputError, match="more than 100 cells"):
        reads("LL,PL,w,e,Gs\n" + "50,20\n" * 30)


def test_running_out_of_memory_is_a_refusal(reads, monkeypatch):
    monkeypatch.setattr("swelllib.reading.interpret", lambda *_: bytearray(2**60))
    with pytest.raises(InputError, match="does not fit in this computer's memory"):
        reads(CLEAN)


def test_a_clean_table_loads_no_heavy_package():
    code = "import sys, swelllib; swelllib.load('buzzi2010_appendix_a'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pint", "python_calamine", "charset_normalizer", "xlrd"} & set(loaded.split())


def test_the_command_writes_the_table_and_its_remarks_apart(tmp_path):
    path = tmp_path / "tests.csv"
    path.write_text("site,Ps\nMühle,0.2\n", encoding="utf-8")
    command = [sys.executable, "-c", "from swelllib._cli import main; main()", "read", str(path)]
    refused = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (refused.returncode, refused.stdout) == (2, "")
    done = subprocess.run([*command, "--column", "Ps=[MPa]"], capture_output=True, encoding="utf-8")
    assert done.stdout == "site,swelling_pressure [kPa]\nMühle,200\n"
    assert done.stderr == "note: Read 'Ps' as swelling_pressure.\n"


def test_excel_gets_a_marked_csv_and_programs_the_same_as_ever(tmp_path):
    path, out = tmp_path / "tests.csv", tmp_path / "clean.csv"
    path.write_text("site,LL\nMühle,50\n", encoding="utf-8")
    command = [sys.executable, "-m", "swelllib", "read", str(path)]
    with out.open("wb") as file:
        assert b"add --excel" in subprocess.run(command, stdout=file, stderr=subprocess.PIPE).stderr
    plain = out.read_bytes()
    assert plain.startswith(b"site,")
    assert subprocess.run([*command, "--excel"], capture_output=True).stdout == b"\xef\xbb\xbf" + plain
    write_csv(tmp_path / "a.csv", pd.read_csv(out))
    assert (tmp_path / "a.csv").read_bytes() == plain
    assert (tmp_path / "a-excel.csv").read_bytes() == b"\xef\xbb\xbf" + plain


def test_a_declared_delimiter_is_used_though_it_is_never_guessed(tmp_path):
    (tmp_path / "a.csv").write_text("sep=:\nHole:LL (%)\nA:60\nB:62\n", encoding="utf-8")
    assert read(tmp_path / "a.csv").table.liquid_limit.tolist() == [60, 62]


def test_levels_under_top_and_base_are_not_depths(tmp_path):
    (tmp_path / "a.csv").write_text("Top (m),Base (m),LL (%)\n-2.5,-3,60\n-3.5,-4,62\n", encoding="utf-8")
    table = read(tmp_path / "a.csv").table
    assert table.liquid_limit.tolist() == [60, 62]
    assert "top_depth" not in table


def test_fractions_under_a_symbol_of_saturation_are_asked_about(tmp_path):
    (tmp_path / "a.csv").write_text("SR,LL (%)\n0.85,60\n0.9,62\n0.7,66\n", encoding="utf-8")
    with pytest.raises(InputError, match="look like fractions"):
        read(tmp_path / "a.csv")


def test_two_values_for_one_constant_are_refused():
    with pytest.raises(InputError, match="twice for specimen_height"):
        read("buzzi2010_appendix_a", constants=["specimen_height=10 mm", "specimen_height=20 mm"])
