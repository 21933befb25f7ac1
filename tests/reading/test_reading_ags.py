"""AGS 3 and AGS 4 files, with the faults that real ones have."""

import pytest

from swelllib import InputError, read
from swelllib.assessment._screening import screen_file
from swelllib.reports import _screening as screening

AGS4 = """"GROUP","CONG"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SPEC_REF","CONG_MCI","CONG_DDEN","CONG_PDEN","CONG_SPRS"
"UNIT","","m","","","%","Mg/m3","Mg/m3","kPa"
"TYPE","ID","2DP","X","X","0DP","2DP","XN","2SF"
"DATA","BH1","1.50","1","a","20","1.50","#2.70","120"
"DATA","BH2","1.50","1","a","","1.35","2.70","80"

"GROUP","LLPL"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SPEC_REF","LLPL_LL","LLPL_PL"
"UNIT","","m","","","%","%"
"DATA","BH2","1.5","1","b","70","NP"
"DATA","BH1","1.50","1","b","60","25"
"DATA","BH1","3.00","2","b","99","33"

"GROUP","LNMC"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SPEC_REF","LNMC_MC"
"UNIT","","m","","","%"
"DATA","BH1","1.50","1","c","22"
"DATA","BH2","1.50","1","c","27"

"GROUP","SUCT"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SPEC_REF","SUCT_VAL"
"UNIT","","m","","","kPa"
"DATA","BH1","1.50","1","d","400"
"DATA","BH2","1.50","1","d","300"
"DATA","BH2","1.50","1","e","900"
"""
AGS3 = """"**CONG"
"*HOLE_ID","*SAMP_TOP","*SPEC_REF","*CONG_REM",
"*CONG_SPRS","*?CONG_IVR"
"<UNITS>","m","","",
"kN/m2",""
"WS1","2.000","CONS","Stiff cl","18","0.60"
"<CONT>","","","ay","0",""

"**CLSS"
"*HOLE_ID","*SAMP_TOP","*SPEC_REF","*CLSS_NMC","*CLSS_LL","*CLSS_PL"
"<UNITS>","m","","%","%","%"
"WS1","2.000","ATT","","41","19"
"WS1","2.000","NMC","18","",""
"""


def test_ags4_joins_by_sample(tmp_path):
    (tmp_path / "a.ags").write_text(AGS4, encoding="utf-8")
    reading = read(tmp_path / "a.ags")
    table = reading.table
    assert table.index.tolist() == [5, 6]
    assert table["liquid_limit"].tolist() == [60, 70]
    assert table["water_content"].tolist() == [20, 27]
    assert table["void_ratio"].tolist() == pytest.approx([0.8, 1.0])
    assert table["suction"].dropna().to_dict() == {5: 400}
    assert any("several different results: lines 25, 26" in remark.text for remark in reading.remarks)
    assert any("assumed" in remark.text for remark in reading.remarks)


def test_ags3_wraps_headings_units_and_rows(tmp_path):
    (tmp_path / "a.ags").write_text(AGS3, encoding="utf-8")
    names = ["CONG_REM", "swelling_pressure", "void_ratio", "water_content", "plasticity_index", "depth"]
    assert read(tmp_path / "a.ags").table.loc[6, names].tolist() == ["Stiff clay", 180, 0.6, 18, 22, 2]


def test_ags3_keeps_a_unit_that_is_on_a_wrapped_line(tmp_path):
    (tmp_path / "a.ags").write_text(AGS3.replace("kN/m2", "bar"), encoding="utf-8")
    assert read(tmp_path / "a.ags").table["swelling_pressure"].item() == 18_000


def group(name, headings, *rows):
    """An AGS 4 group: 4 lines, then rows that start with the sample's depth. A unit follows a colon."""
    names, units = zip(
        *(heading.partition(":")[::2] for heading in ["LOCA_ID", "SAMP_TOP:m", *headings.split()]),
        strict=True,
    )
    lines = [("GROUP", name), ("HEADING", *names), ("UNIT", *units), ("TYPE", *"X" * len(names))]
    lines += [("DATA", "BH1", *row) for row in rows]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\r\n" for line in lines)


@pytest.fixture
def reads(tmp_path):
    def reads(*groups, **options):
        (tmp_path / "a.ags").write_bytes("".join(groups).encode())
        reading = read(tmp_path / "a.ags", **options)
        table = reading.table.astype(object).fillna(-1)
        return table.to_dict("list"), " ".join(remark.text for remark in reading.remarks)

    return reads


TESTS = group("CONG", "CONG_SPRS:kPa", (1, 120), (2, 90))


def test_each_sample_is_a_row_and_so_is_each_set_of_limits(reads):
    limits = group(
        "LLPL", "SPEC_DPTH:m LLPL_LL:% LLPL_PL:%", (1, 1.1, 60, 25), (1, 1.9, 40, 20), (2, 0, 30, "NP")
    )
    water = group("LNMC", "SPEC_DPTH:m LNMC_MC:%", (1, 1.9, 17), (1, 1.1, 28), (3, "", 12))
    table, _ = reads(limits, water)
    assert table["depth"] == [1.1, 1.9, 2, 3]
    assert table["plasticity_index"] == [35, 20, -1, -1]
    assert table["water_content"] == [28, 17, -1, 12]


def test_the_samples_can_be_had_instead_of_the_tests(reads):
    limits = group("LLPL", "LLPL_LL:%", (1, 60), (5, 40), (6, 45))
    table, said = reads(TESTS, limits)
    assert table["liquid_limit"] == [60, -1]
    assert "(3), add --sheet SAMP" in said
    assert reads(TESTS, limits, sheet="SAMP")[0]["liquid_limit"] == [60, 40, 45]


def test_the_screening_covers_samples_that_had_no_oedometer_test(tmp_path, shown):
    limits = group("LLPL", "LLPL_LL:% LLPL_PL:%", (4, 70, 25), (5, 40, 25), (6, 45, 0))
    (tmp_path / "a.ags").write_bytes((group("CONG", "CONG_MCI:%", (1, 20)) + limits).encode())
    reading = read(tmp_path / "a.ags")
    assert reading.table.index.tolist() == [5]
    found = screen_file(reading)
    assert found.samples["potential"].to_dict() == {10: "high", 11: "low", 12: ""}
    screening.show(found)
    assert "--sheet SAMP" in shown.text and "is 0 in line 12" in shown.text


def test_units_that_lost_a_superscript_or_cannot_be_meant(reads):
    table, _ = reads(group("CONG", "CONG_DDEN:Mg/mÂ³ CONG_SPRS:kN/m\ufffd CONG_IVR:%", (1, 2, 50, 0.35)))
    assert [table[name] for name in ("dry_unit_weight", "swelling_pressure", "void_ratio")] == [
        [19.62],
        [50],
        [0.35],
    ]


@pytest.mark.parametrize(("old", "new"), [('"', ""), ('","', '", "')])
def test_other_ways_of_quoting(reads, old, new):
    assert reads(TESTS.replace(old, new))[0]["swelling_pressure"] == [120, 90]


def test_ags3_with_cells_that_are_commas_and_no_empty_line_between_groups(reads):
    table, _ = reads(
        '"**CLSS"\n"*HOLE_ID","*SAMP_TOP","*CLSS_LL","*CLSS_PREP",\n"*CLSS_VNPK","*CLSS_VNRM"\n',
        '"B1","2","39","",",",","\n"B1","3","","9.2# & 9.4",",",","\n"B1","4","37","",",",","\n',
        '"**?BKFL"\n"*?HOLE_ID","*?BKFL_TOP"\n"B1","0"\n',
    )
    assert (table["depth"], table["liquid_limit"]) == ([2, 4], [39, 37])


def test_a_remark_marks_a_treated_soil_only_if_something_was_added(reads):
    remarks = ["With fragments of cement", "No lime or cement", "3% lime, no curing"]
    table, _ = reads(group("LLPL", "LLPL_LL:% LLPL_REM", *((z, 50, text) for z, text in enumerate(remarks))))
    assert table["liquid_limit"] == [50, 50, -1]


def test_a_hydrometer_s_wide_last_step_still_gives_the_clay(reads):
    curve = [(1, 0.0014, 15), (1, 0.0067, 24), (1, 0.063, 100), (1, 2, 100)]
    table, _ = reads(group("GRAT", "GRAT_SIZE:mm GRAT_PERP:%", *curve))
    assert (table["clay_fraction"], table["passing_425"]) == ([17.1], [100])  # 15 + 9 * 0.357 / 1.566


def test_gaps_are_filled_across_units(reads):
    tests = group("CONG", "CONG_DDEN:Mg/m3 CONG_PDEN", (1, 1.5, "2.65 assumed"), (2, 0, ""))
    others = group("LDEN", "LDEN_DDEN:kg/m3", (2, 2000)) + group("LPDN", "LPDN_PDEN:Mg/m3", (2, 2.7))
    table, said = reads(tests, others)
    assert (table["dry_unit_weight"], table["specific_gravity"]) == ([14.715, 19.62], [2.65, 2.7])
    assert "CONG_DDEN is 0 in line 6" in said
    assert "no unit" not in said


@pytest.mark.parametrize("unit", ["", "-", "N/A", "%"])
def test_a_missing_unit_is_the_dictionarys(reads, unit):
    table, _ = reads(
        group("CONG", "CONG_BDEN CONG_SPRS", (1, "2.000", 80)), group("LLPL", f"LLPL_PI:{unit}", (1, 1))
    )
    assert [table[name] for name in ("bulk_unit_weight", "swelling_pressure", "plasticity_index")] == [
        [19.62],
        [80],
        [1],
    ]


def test_grading_curves(reads):
    # 0.002 mm lies midway between 0.001 and 0.004 on a logarithmic axis.
    curve = [
        (1, 0.001, 30),
        (1, 0.004, 50),
        (1, 0.063, 80),
        (1, 0.425, 92),
        (1, 2, 97),
        (2, 0.063, 40),
        (2, 2, 100),
    ]
    table, _ = reads(TESTS, group("GRAT", "GRAT_SIZE:mm GRAT_PERP:%", *curve))
    found = [table[name] for name in ("clay_fraction", "fines", "passing_425", "gravel")]
    assert found == [[40, -1], [80, 40], [92, -1], [3, 0]]


def test_a_swell_is_a_rise_on_flooding_and_not_a_rebound(reads):
    kinds = ["Swelling test", "OEDOMETER", "SWELLPRESS", "SWELL"]
    steps = {1: [(0.62, 25, 0.6), (0.6, 25, 0.68), (0.68, 100, 0.65)], 4: [(0.6, 100, 0.58), (0.58, 25, 0.6)]}
    rows = [(top, n, *step) for top in (1, 2, 3, 4) for n, step in enumerate(steps.get(top, steps[1]), 1)]
    table, _ = reads(
        group("CONG", "CONG_TYPE", *enumerate(kinds, 1)),
        group("CONS", "CONS_INCN CONS_IVR CONS_INCF:kPa CONS_INCE", *rows),
    )
    assert (table["swelling_strain"], table["vertical_stress"]) == ([5, -1, -1, -1], [25, -1, -1, -1])


@pytest.mark.parametrize(
    ("other", "name"),
    [
        (group("LNMC", "LNMC_MC:% LNMC_STAB:%", (1, 15, 3), (2, 20, 0)), "water_content"),
        (group("LNMC", "LNMC_MC:% LNMC_ISNT", (1, 15, "N"), (2, 20, "Y")), "water_content"),
        (group("LLPL", "LLPL_LL:% LLPL_STYP", (1, 45, "Cement"), (2, 20, "None")), "liquid_limit"),
        (group("LLPL", "LLPL_LL:% LLPL_PREP", (1, 45, "3% lime"), (2, 20, "No lime added")), "liquid_limit"),
        (group("SUCT", "SUCT_VAL:kPa SUCT_COND", (1, 900, "REMOULDED"), (2, 20, "UNDISTURBED")), "suction"),
    ],
)
def test_results_on_treated_or_remoulded_soil_are_not_joined(reads, other, name):
    table, said = reads(TESTS, other)
    assert table[name] == [-1, 20]
    assert "Not used in line 11" in said


def test_a_remoulded_test_takes_its_samples_limits_but_not_its_state(reads):
    tests = group("CONG", "CONG_COND", (1, "REMOULDED"), (2, "UNDISTURBED"))
    others = group("LNMC", "LNMC_MC:%", (1, 21), (2, 22)) + group("LLPL", "LLPL_LL:%", (1, 60), (2, 50))
    table, said = reads(tests, others)
    assert (table["water_content"], table["liquid_limit"]) == ([-1, 22], [60, 50])
    assert "remoulded in line 5" in said


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        (("too dry", 20, ""), "'LLPL_LL [%]', line 12: left empty"),
        ((-5, 20, ""), "'LLPL_LL [%]', line 12: left empty"),
        ((18, 20, ""), "Both are left empty in line 12"),
        ((0, 0, 0), "plasticity_index is left empty in line 12"),
        ((34, 0, 34), "plasticity_index is left empty in line 12"),
        ((50, 20), "Left out line 12"),
    ],
)
def test_one_bad_record_stops_nothing_and_is_named_by_its_own_line(reads, cells, warning):
    table, said = reads(TESTS, group("LLPL", "LLPL_LL:% LLPL_PL:% LLPL_PI", (1, 60, 25, 35), (2, *cells)))
    assert table["plasticity_index"] == [35, -1]
    assert warning in said


@pytest.mark.parametrize("remark", ['6" core', 'so-called "blue", stiff', "two\r\n\r\nlines", "ends\r\n"])
def test_quotation_marks_and_line_breaks_in_a_remark(reads, remark):
    table, _ = reads(group("CONG", "CONG_REM CONG_SPRS:kPa", (1, remark, 120), (2, remark, 90)))
    assert table["swelling_pressure"] == [120, 90]


def test_a_wrong_unit_stops_the_reading_but_peat_does_not(reads):
    with pytest.raises(InputError, match="lines 5, 6: 1580 Mg/m3 is impossible.*kg/m3"):
        reads(group("CONG", "CONG_DDEN:Mg/m3", (1, 1580), (2, 1600)))
    table, _ = reads(
        group("CONG", "CONG_MCI:% CONG_DDEN:Mg/m3 CONG_IVR", (1, 700, 0.12, 21), (2, 800, 0.1, 24))
    )
    assert table["water_content"] == [700, 800]


def test_other_laboratory_groups_are_named(reads):
    others = (
        group("TRIG", "TRIG_TYPE", (1, "UU")) + group("SAMP", "SAMP_REF", (1, 1)) + group("LVAN", "LVAN_VNPK")
    )
    assert "not read: TRIG." in reads(TESTS, others)[1]
    with pytest.raises(InputError, match="no consolidation, swelling or index tests.*not read: TRIG"):
        reads(others)


def test_an_ags3_dictionary_does_not_start_a_group(reads):
    dictionary = (
        '"**DICT"\n"*DICT_TYPE","*DICT_GRP","*DICT_HDNG"\n"GROUP","SUCT",""\n"HEADING","SUCT","SUCT_X"\n\n'
    )
    assert reads(dictionary, AGS3)[0]["swelling_pressure"] == [180]


@pytest.mark.parametrize(
    ("remark", "is_natural"),
    [
        ("Natural clay with lime nodules", True),
        ("5% lime concretions", True),
        ("Water content stabilised for 24 h", True),
        ("Tested on soil binder fraction, 85% passing", True),
        ("Sampled before lime treatment", True),
        ("Lime stabilised", False),
        ("Treated with cement", False),
        ("2.5 % hydrated lime", False),
    ],
)
def test_only_a_dose_or_a_treatment_makes_a_soil_treated(reads, remark, is_natural):
    table, _ = reads(
        group("LLPL", "LLPL_LL:% LLPL_REM LLPL_STYP", (1, 60, "", "Untreated"), (2, 70, remark, ""))
    )
    assert table["liquid_limit"] == [60, 70 if is_natural else -1]


def test_a_collapse_is_read_as_a_swell_is(reads):
    steps = {
        1: [(0.62, 10, 0.6, ""), (0.6, 10, 0.68, "")],
        2: [(0.62, 200, 0.6, ""), (0.6, 200, 0.6, "")],
        3: [(0.7, 100, 0.65, ""), (0.65, 400, 0.6, ""), (0.6, 400, 0.568, ""), (0.568, 25, 0.6, "")],
        4: [(0.6, 200, 0.584, "Flooded"), (0.584, 400, 0.55, "")],
        5: [(0.6, 200, 0.58, ""), (0.58, 400, 0.55, "")],
    }
    rows = [(top, n, *step) for top in steps for n, step in enumerate(steps[top], 1)]
    table, said = reads(
        group("CONG", "CONG_TYPE", *enumerate(["SWELL", "SWELL", "SETTLESAT", "SWELL", "SWELL"], 1)),
        group("CONS", "CONS_INCN CONS_IVR CONS_INCF:kPa CONS_INCE CONS_REM", *rows),
    )
    assert (table["swelling_strain"][:4], table["vertical_stress"]) == (
        [5, 0, -2, -1],
        [10, 200, 400, 200, -1],
    )
    assert "No swell is read in row 9" in said


def test_increments_are_taken_in_their_order_and_start_where_the_last_ended(reads):
    steps = group("CONS", "CONS_INCN CONS_INCF:kPa CONS_INCE", (1, 2, 25, 0.68), (1, 1, 25, 0.6))
    assert reads(group("CONG", "CONG_TYPE CONG_IVR", (1, "SWELL", 0.62)), steps)[0]["swelling_strain"] == [5]


def test_two_sets_of_limits_with_no_specimen_named_are_two_rows(reads):
    assert reads(group("LLPL", "LLPL_LL:%", (1, 60), (1, 40)))[0]["liquid_limit"] == [60, 40]


@pytest.mark.parametrize(
    ("groups", "remark"),
    [
        (group("CONG", "CONG_MCI:% CONG_SPRS:kN", (1, 20, 5)), "Not used: column 'CONG_SPRS [kN]'"),
        (group("CONG", "CONG_SPRS:kPa CONG_REM", (1, 50, "Lime")), "The test is used in line 5, though"),
        (TESTS + group("LLPL", "LLPL_LL:% LLPL_REM", (1, 50, "Lime")), "LLPL is used in line 11, though"),
        (TESTS + group("CONS", "CONS_INCE", (1, 0.6)), "not read: CONS"),
        (group("CONG", "CONG_MCI:% CONG_SATH:%", (1, 20, 2)), "CONG_SATH is kept but not used"),
    ],
)
def test_what_is_doubted_or_not_used_is_named(reads, groups, remark):
    assert remark in reads(groups)[1]


def test_gravel_ends_where_cobbles_begin(reads):
    curve = [(1, 125, 100), (1, 63, 70), (1, 2, 50)]
    assert reads(group("GRAT", "GRAT_SIZE:mm GRAT_PERP:%", *curve))[0]["gravel"] == [20]


def test_the_state_of_a_suction_or_a_limits_specimen(reads):
    suction = group("SUCT", "SUCT_BDEN:Mg/m3 SUCT_MC:% SUCT_VAL:kPa", (1, 2, 25, 800))
    table, _ = reads(suction, group("LLPL", "LLPL_LL:% LLPL_WC:%", (2, 60, 22)))
    assert (table["water_content"], table["bulk_unit_weight"]) == ([25, 22], [19.62, -1])


def test_non_plastic_samples_are_marked(reads):
    assert reads(group("LLPL", "LLPL_LL:% LLPL_PL:%", (1, "", "NP")))[0]["non_plastic"] == ["yes"]


def test_the_tests_and_the_other_samples_together(tmp_path):
    limits = group("LLPL", "LLPL_LL:%", (1, 60), (5, 40))
    (tmp_path / "a.ags").write_bytes((TESTS + limits).encode())
    table = (
        read(tmp_path / "a.ags", constants=["Gs=2.7"]).with_samples().table.fillna({"swelling_pressure": -1})
    )
    assert table[["depth", "swelling_pressure"]].to_numpy().tolist() == [[1, 120], [2, 90], [5, -1]]
    assert (table["liquid_limit"].dropna().tolist(), set(table["specific_gravity"])) == ([60, 40], {2.7})
