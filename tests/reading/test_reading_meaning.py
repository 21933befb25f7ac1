"""What the columns of real laboratory tables are taken to mean, and that the reader's advice works."""
# ruff: noqa: E501

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from swelllib import InputError, read
from swelllib._vocabulary import DOCS, QUANTITIES, _spellings
from swelllib._vocabulary._spellings import label_columns
from swelllib.reading import _headers

CASES = Path(__file__).with_name("cases")
GAP = -1
PRESSURES = {"swelling_pressure": [120, 185, 90]}
# Each file's right columns (None for one that must be absent), and a warning that it must give.
RIGHT = {
    "shear_heading.xlsx": ({"vertical_stress": None, "swelling_strain": [4.1, 6.3, 2.9]}, "Normal stress"),
    "free_swell_heading.xlsx": ({"swelling_strain": None}, "Free swell test.*not used"),
    "volumetric_water.csv": ({"water_content": [19.14, 22.15, 16.87]}, ""),
    "stabilised.ags": ({"liquid_limit": [GAP, 58]}, "line 18.*stabiliser"),
    "expansion_index_low.csv": ({"void_ratio": None, "EI": [12, 18, 7]}, ""),
    "expansion_index.csv": ({"void_ratio": None, "EI": [85, 110, 70]}, ""),
    "wi_for_wl.csv": ({"water_content": None, "liquid_limit": [48, 55, 63]}, r"equals PL \+ PI in every row"),
    "plastic_limit_zero.csv": ({"plasticity_index": [37, GAP, 33]}, "row 3"),
    "pressures_all_zero.ags": ({"swelling_pressure": None}, "not measured"),
    "subtotals_french.csv": ({"liquid_limit": [60, 50, 44, 40]}, "rows 4, 7"),
    "bounds.csv": ({"swelling_pressure_as_written": [GAP, ">400", "<5", GAP, "≥ 400"]}, "biased low"),
    "peat.ags": ({"water_content": [24, 700, 22]}, "line 6"),
    "liquid_limit_zero.ags": ({"liquid_limit": [64, GAP, 52]}, "line 14"),
    "hash_after.ags": ({"specific_gravity": [2.7, 2.7]}, ""),
    "line_break.ags": ({"swelling_pressure": [120, 150]}, ""),
    "index_only.ags": ({"liquid_limit": [72, 52, 33], "water_content": [28, 21, 16]}, ""),
    "other_groups.ags": (
        {"specific_gravity": [2.72, 2.7], "clay_fraction": [45, 41], "linear_shrinkage": [14, 13]},
        "",
    ),
    "swell_in_cons.ags": ({"vertical_stress": [25], "swelling_strain": [4]}, ""),
    "lswl.ags": ({"swelling_pressure": [150], "dry_unit_weight": [18.34]}, "swelling rock"),
    "transposed.csv": (PRESSURES | {"specimen": ["TP1", "TP2", "TP3"]}, ""),
    "unit_in_cell.csv": (PRESSURES, ""),
    "swell_by_load.xlsx": (
        {"vertical_stress": [7, 25, 50] * 3, "swelling_strain": [6.1, 3.2, 1.5, 8.4, 4.9, 2.6, 4, 2.1, 0.8]},
        "",
    ),
    "swell_consol.csv": (
        {"swelling_strain": [3.1, -0.4, 2.2], "vertical_stress": None},
        "Load.*=vertical_stress",
    ),
    "spanish.csv": ({"liquid_limit": [61, 72, 55], "swelling_pressure": [117.68, 186.33, 88.26]}, ""),
    "french.csv": ({"water_content": [18.2, 20.1, 17], "swelling_pressure": [120, 190, 90]}, ""),
    "turkish_cp1254.csv": (PRESSURES | {"swelling_strain": [4.1, 6.3, 2.9]}, ""),
    "chinese_gb18030.csv": (PRESSURES | {"swelling_strain": None}, ""),
    "gr_cm3.csv": ({"dry_unit_weight": [15.89, 15.50]}, ""),
    "ton_m-2.csv": ({"swelling_pressure": [98.07, 117.68]}, ""),
    "atterberg_only.csv": ({"passing_425": [100, 80, 90]}, ""),
    "heave_from_to.csv": ({"thickness": [1, 2]}, ""),
}
# The same for tables written here. Their rows are parted by bars.
TABLES = [
    # A heading or a unit that changes the meaning
    ("id,Triaxial,,Oedometer,|,w (%),σ3 (kPa),w (%),Swell (%)|A,30,100,18,4", {"water_content": [18], "confining_pressure": None}, ""),
    ("id,Natural soil,,With 4% lime,|,LL,PL,LL,PL|A,60,25,45,33", {"plasticity_index": [35]}, ""),
    (",Lime treated,,,|,Atterberg limits,,Swell,|id,LL,PL,Ps (kPa),w|A,45,33,9,20", {"liquid_limit": None}, ""),
    ("id,Proctor,,,|,OMC (%),MDD (g/cm3),w (%),LL|A,20,1.6,18,50", {"optimum_water_content": [20], "water_content": None}, ""),
    ("id,LL,Remoulded,|,,w (%),Swell (%)|A,60,18,9", {"swelling_strain": None}, "--column 'Remoulded Swell"),
    ("id,LL,Pinhole,|,,w (%),e|A,60,18,0.7", {"water_content": None}, "--column 'Pinhole w"),
    ("id;Ensayo de corte;;Ensayo edométrico|;Humedad (%);Tensión vertical (kPa);Hinchamiento (%)|A;18;100;4", {"vertical_stress": None, "swelling_strain": [4]}, ""),
    ("Client,Roads,Site,North|id,LL,w (%),Swell (%)|A,60,18,4", {"swelling_strain": [4]}, ""),
    (",Acme Geotechnics,,|id,LL,w (%),Swell (%)|A,60,18,4", {"swelling_strain": [4]}, ""),
    ("Lime-stabilised clay|id,LL|A,60", {"liquid_limit": [60]}, "Row 1 speaks of treated"),
    ("id,Lime (%),LL|A,0,60|B,4,48", {}, "row 3: these specimens seem to be treated"),
    ("id,LL,CBR swell (%)|A,60,2", {"swelling_strain": None}, "CBR swell.*something other"),
    ("id,Moisture (% v/v)|A,31", {"water_content": None, "volumetric_water_content": [31]}, "by volume"),
    ("id,w (cm³ cm⁻³),ρd (g/cm3)|A,0.3,1.5", {"water_content": [20]}, ""),
    ("id,Swell (m3/m3)|A,0.04", {"swelling_strain": None, "volumetric_strain": [4]}, ""),
    ("id,θ (m3/m3),Bulk density (g/cm3)|A,0.3,1.8", {"water_content": [20]}, ""),
    ("id,LL (oven dried),PL|A,50,20", {"liquid_limit": None}, "something other"),
    ("id,State,LL|A,Natural,60|B,4% lime,45", {}, "row 3: these specimens seem to be treated"),
    ("id,LL,Normal stress (kPa),Shear stress (kPa)|A,60,100,52", {"vertical_stress": None}, "belong to the shear test"),
    ("id,LL,Oven dried,|,,PL,PI|A,60,30,20", {"plastic_limit": None}, ""),
    ("Free swell test|id,LL,Swell (%)|A,60,55", {}, "Row 1 names another test"),
    ("id,Test,Swell (%)|A,Oedometer,5|A,CBR,2", {}, "row 3: these seem not to be oedometer tests"),
    ("id,LL,CBR (%),Swell (%)|A,60,3,1.4", {}, "not that of the CBR test"),
    # Headings and qualifiers that change nothing
    *((f"id,LL,{heading},|,,w (%),e|A,60,18,0.7", {"water_content": [18]}, "") for heading in ("Index properties", "Initial state", "Pre-test", "ASTM D4546", "Ensaios de caracterização")),
    ("LL,Teneur en eau initiale Wi (%)|60,18", {"water_content": [18]}, ""),
    ("LL,% finer than 425 µm,Pasa tamiz N°200 (%)|60,90,70", {"passing_425": [90], "fines": [70]}, ""),
    ("LL,Retained 425 µm (%),Passing 40 mm (%),Passing 75 mm (%)|60,10,98,100", {"passing_425": [90], "fines": None}, ""),
    # A title within the header, and a table that runs across with columns that are no tests
    ("id,LL,Shear test,,Oedometer|Draft,,,,|,,Normal stress (kPa),c (kPa),Swell (%)|A,61,100,20,4", {"swelling_strain": [4], "vertical_stress": None}, ""),
    ("id,LL,Swell (%)|,,7 kPa|A,61,4", {"swelling_strain": [4], "vertical_stress": [7]}, ""),
    ("Ensayo;Norma;A;B;Unidad|Límite líquido;UNE 103103;61;72;%|Presión de hinchamiento;UNE 103602;0,12;0,19;MPa", {"swelling_pressure": [120, 190]}, ""),
    # Look-alikes and codes
    ("LL,Activity|50,normal|60,active", {"Activity": ["normal", "active"]}, ""),
    ("LL,w [-]|50,18", {"water_content": [18]}, "is read as percentages"),
    ("Wi,PL,PI|48,20,28|55,22,33", {"water_content": None, "Wi_as_written": [48, 55]}, "add --column 'Wi=water_content"),
    ("LL,Overburden (kPa)|50,40", {"vertical_stress": [40]}, ""),
    ("LL,Gs,Surcharge (kPa)|50,2.7,40", {"overburden_pressure": [40]}, ""),
    ("LL,PL,I'p|60,20,32", {"plasticity_index": [40]}, ""),
    ("LL,SR|60,1.8|50,1.9", {"saturation": None}, "'SR' is kept"),
    ("LL,w (%),Swell (%)|60,18,-99|50,0,2", {"water_content": [18, GAP], "swelling_strain": [GAP, 2]}, "not measured"),
    ("LL,Clay (%),Surcharge (kPa)|60,0,0|50,0,0", {"clay_fraction": None, "vertical_stress": [0, 0]}, "only zeros"),
    ("Site,id,LL,PL|N,1a,60,24|N,2a,50,22|N,Min,50,22|N,Mean,55,23|N,SD,7.1,1.4|S,3a,44,20", {"liquid_limit": [60, 50, 44]}, "rows 4, 5, 6"),
    ("土样编号,液限,塑限|A,60,24|B,50,22|最大值,60,24|变异系数,0.13,0.06|C,44,20", {"liquid_limit": [60, 50, 44]}, "rows 4, 5"),
    ("id,Effort,LL,PL|A,Min,60,24|B,Max,50,22|C,Min,44,20|D,Max,70,25|E,Mid,30,15", {"liquid_limit": [60, 50, 44, 70, 30]}, ""),
    ("LL,Sr (ppm),Clay (g/kg)|50,120,450", {"saturation": None, "clay_fraction": [45]}, ""),
    ("Sl.,LL,Expansion,CEC|1,50,85,30|2,60,110,40", {"shrinkage_limit": None, "swelling_strain": None}, ""),
    ("wL,wP,Pl|50,22,1.1|60,25,0.9", {"plastic_limit": [22, 25]}, "'Pl' is kept but not used: its values"),
    ("LL,Swell (kPa)|50,120", {"swelling_strain": None}, "=swelling_pressure"),
    ("LL,EL|50,31.5|60,29.8", {"liquid_limit_void_ratio": None}, "'EL' is kept"),
    ("LL,EI|30,1|31,0|32,3|33,2", {"void_ratio": None}, "'EI' is kept"),
    ("LL,E0|50,0.7|60,0.8", {"void_ratio": [0.7, 0.8]}, ""),
    ("LL,Top (m),Base (m)|50,102.5,101|60,101,99", {"thickness": None}, ""),
    ("LL,PL,PI|61,24,37|34,0,34", {"plasticity_index": [37, GAP]}, "row 3"),
    ("LL,Gs|61,0|34,0", {"specific_gravity": None}, "not measured"),
    ("LL,Ps (kPa)|61,0|34,0", {"swelling_pressure": None}, "only zeros"),
    ("LL,Ps (kPa)|61,0|34,80", {"swelling_pressure": [0, 80]}, "is 0 in row 2"),
    ("Yer,Numune,LL,PL|A,1a,60,24|A,2a,50,22|A,Ortalama,55,23|B,3a,44,20", {"liquid_limit": [60, 50, 44]}, "row 4"),
    ("土样编号,液限,塑限|A,60,24|B,50,22|平均值,55,23|标准差,7.1,1.4", {"liquid_limit": [60, 50]}, "rows 4, 5"),
    ("id,LL,PL|A,60,24|B,50,22|Promedio zona 1,55,23|C,44,20", {"liquid_limit": [60, 50, 44]}, "row 4"),
    ("id,Plasticité,LL,PL|A,Forte,70,24|B,Moyenne,45,22|C,Faible,30,20", {"liquid_limit": [70, 45, 30]}, ""),
    # A few bad cells
    ("LL,PL|50,20|5O,21|60,22", {"liquid_limit": [50, GAP, 60]}, "row 3.*'5O'"),
    ("LL,γd (kN/m3)|50,15|55,155|60,16", {"dry_unit_weight": [15, GAP, 16]}, "row 3.*155"),
    ("LL,Ps (kPa)|50,-999|55,-999|60,80", {"swelling_pressure": [GAP, GAP, 80]}, "rows 2, 3"),
    ("LL,PL|50,20|30,45|60,22", {"plasticity_index": [30, GAP, 38]}, "row 3: plastic_limit cannot be above"),
    ("Gs,γd (kN/m3)|2.5,27|2.7,9.81|2.7,9.81", {"void_ratio": [GAP, 1.7, 1.7]}, "row 2"),
    ("LL,Swell (%)|50,3.1|55,(0.4)|60,0.2-", {"swelling_strain": [3.1, -0.4, -0.2]}, "rows 3, 4.*read as -0.4"),
    # Layouts
    ("id,Ps|A,120 kPa|B,0.185 MPa|C,90kPa", PRESSURES, ""),
    ("id,Ps (kPa)|A,120|B,0.185 MPa|C,90", PRESSURES, ""),
    ("id,Ps|A,120 kPa|B,185|C,90 kPa", PRESSURES, "row 3: with no unit, taken as kPa"),
    ("id,Depth (m),LL|A,1.0-1.5,60|B,2,50", {"depth": [1.25, 2]}, ""),
    ("Site report|Job,12||,A,B,C,Mean|LL (%),61,72,55,62.7|Ps (kPa),120,185,90,131.7", PRESSURES, ""),
    ("Property,Symbol,Unit,A,B,C|Liquid limit,LL,%,61,72,55|Suction,ψ,kPa,,,|Swelling pressure,Ps,kPa,120,185,90", PRESSURES, ""),
    ("No,Test,A,B,C|1,LL (%),61,-72,55|2,Ps (kPa),120,185,90", PRESSURES, "cell D2"),
    (",A,B|LL (%),61,72|w (%),18,20|Direct shear test,,|w (%),30,31|Normal stress (kPa),50,50", {"water_content": [18, 20], "vertical_stress": None}, ""),
    ("Specimen,1,2|LL (%),61,72|Swell at 7 kPa (%),5,6|Swell at 50 kPa (%),2,3", {"swelling_strain": [5, 2, 6, 3]}, ""),
    ("Hole,BH1,BH2|Description,Clay,Silt|LL (%),61,32|PL (%),24,NP", {"plasticity_index": [37, GAP]}, ""),
    ("id,Swell (%),|,σv = 7 kPa,σv = 25 kPa|A,6,3", {"vertical_stress": [7, 25]}, ""),
    ("编号,取土深度,液限|,m,%|A,1.0~1.2,50", {"depth": [1.1]}, ""),
    ("Soil,LL|Clay,60|Gravel,20", {"liquid_limit": [60, 20]}, ""),
    ("id,Swell at 500 psf (%),Swell (%) @ 1 ksf,Ps (kPa)|A,4,2,90|B,,3,80|C,,,70", {"vertical_stress": [23.94, 47.88, 47.88, GAP], "swelling_pressure": [90, GAP, 80, 70]}, ""),
    ("id,LL,Swell (%) under load (kPa),|,,7,25|A,60,6,3", {"vertical_stress": [7, 25], "swelling_strain": [6, 3]}, ""),
    (",,Swell (%),|id,LL,7 kPa,25 kPa|A,60,6,3", {"vertical_stress": [7, 25], "swelling_strain": [6, 3]}, ""),
    ("编号,50kPa下膨胀率(%),100kPa下膨胀率(%)|A,2,1", {"vertical_stress": [50, 100]}, ""),
    ("id;Gonflement sous 12,5 kPa (%)|A;3,5", {"vertical_stress": [12.5], "swelling_strain": [3.5]}, ""),
    ("Thickness (m),Swell at 7 kPa (%),Swell at 25 kPa (%)|1,6,3", {"thickness": [1], "swelling_strain": None}, "not used"),
    (",,Swell (%) under load (kPa),,|Hole,LL,7,25,50|A,60,6,3,1", {"Hole": ["A"] * 3, "liquid_limit": [60] * 3, "vertical_stress": [7, 25, 50]}, ""),
    (",,,Swell (%) under load (kPa),,,|LL,PL,w,7,25,50,100|60,25,20,6,3,2,1", {"vertical_stress": [7, 25, 50, 100]}, ""),
    ('id,Swell (%),|,"7|kPa","25|kPa"|A,6,3', {"vertical_stress": [7, 25]}, ""),
    ("id,LL,Swell (%)|A,60,25 kPa|B,50,3|C,55,2", {"swelling_strain": [GAP, 3, 2]}, "row 2: left empty.*cannot be in kPa"),
    ("id,Swell [-] at 7 kPa|A,0.04", {"swelling_strain": [4]}, ""),
    (",Ps (MPa),|Dry density (Mg/m3),Soil A,Soil B|1.5,0.1,0.2", {"swelling_pressure": [100, 200]}, ""),
    ("id,Liquid limit,Ps|Probe,Fliessgrenze,Quelldruck|,%,kPa|A,50,120", {"liquid_limit": [50]}, ""),
    ("id,Ps,Swell|,kilopascal,%|A,100,2", {"swelling_pressure": [100]}, ""),
    ("Specimen,E,G,H|LL (%),61,72,55|PL (%),20,21,22", {"liquid_limit": [61, 72, 55]}, ""),
    ("Soil,LL,PL|Smectite,150,20|Clay,60,25|Swelling,70,30", {"liquid_limit": [150, 60, 70]}, ""),
    ("Specimen,A,B|LL (%),61,72|Final,,|w (%),30,31||Ps (kPa),120,185", {"water_content": None, "swelling_pressure": [120, 185]}, ""),
    ("LL,Note,Note|60,stiff,grey", {"Note": ["stiff"], "Note_3": ["grey"]}, "Two columns are named 'Note'"),
    # Languages
    ("Amostra;Teor de umidade (%);LL;LP;Pressão de expansão (kgf/cm²)|A;18,5;60;25;1", {"plasticity_index": [35], "swelling_pressure": [98.07]}, ""),
    ("LIMITE LIQUIDO;INDICE PLASTICIDAD;% de finos|60;35;80", {"plastic_limit": [25], "fines": [80]}, ""),
    ("编号,天然含水率 w/%,干密度/(g·cm-3),液限wL|A,18,1.5,60", {"water_content": [18], "dry_unit_weight": [14.715], "liquid_limit": [60]}, ""),
]  # fmt: skip
REFUSED = [
    "id,Ps (kPa)|A,120000|B,250000|C,90000",
    "id,γd (kN/m3)|A,1.5|B,1.6|C,0",
    "id,σ'v,Ps $|A,25,3",
    "id,Density,Density|A,1.5,1.9",
    "id,Swell at 7 kPa,Swell at 25 kPa|A,0.06,0.03",
    "id,Passing 425um (%)|A,0.9",
    "id,LL,PL|A,20,50|B,25,60",
    "id,w (%),Humedad (%)|A,20,25",
    "id,Ps (kPa)|A,soft|B,20",
]


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "tests.csv").write_text(text.replace("|", "\n"), encoding=encoding)
    return tmp_path / "tests.csv"


def assert_right(reading, columns, warning):
    for name, values in columns.items():
        if values is None:
            assert name not in reading.table
        else:
            assert reading.table[name].astype(object).fillna(GAP).tolist() == pytest.approx(values, abs=0.006)
    assert re.search(warning, "\n".join(r.text for r in reading.remarks if r.level == "warning"))


@pytest.mark.parametrize("name", RIGHT)
def test_files(name):
    assert_right(read(CASES / name), *RIGHT[name])


@pytest.mark.parametrize(("text", "columns", "warning"), TABLES)
def test_tables(tmp_path, text, columns, warning):
    assert_right(read(written(tmp_path, text)), columns, warning)


@pytest.fixture(params=[*RIGHT, *(text for text, *_ in TABLES)])
def any_file(request, tmp_path):
    return CASES / request.param if request.param in RIGHT else written(tmp_path, request.param)


def options_in(message):
    """Each option that `message` suggests, as a shell would pass it."""
    found = re.findall(r"""--(column|set|sheet) ((?:'[^']*'|"[^"]*")+|[A-Z]{4})""", message)
    return [(flag, shlex.split(text)[0]) for flag, text in found]


def read_with(path, options):
    given = {flag: [text for own, text in options if own == flag] for flag in ("column", "set", "sheet")}
    return read(path, columns=given["column"], constants=given["set"], sheet="".join(given["sheet"]))


def test_every_option_in_a_remark_works(any_file):
    for flag, text in options_in(" ".join(remark.text for remark in read(any_file).remarks)):
        reading = read_with(any_file, [(flag, text)])
        assert (flag, text) not in options_in(" ".join(remark.text for remark in reading.remarks))
        if flag == "column":
            header, _, meaning = text.rpartition("=")
            origin = reading.columns.set_index("name").loc[meaning.split()[0]]
            assert origin["origin"] == "read" and origin["header"].startswith(header)


@pytest.mark.parametrize("text", REFUSED)
def test_every_option_in_a_refusal_settles_its_fault(tmp_path, text):
    path = written(tmp_path, text)
    with pytest.raises(InputError) as refusal:
        read(path)
    for fault in str(refusal.value).split("\nAlso, "):
        assert (options := options_in(fault))
        for choice in [options] if "swapped" in fault else [[option] for option in options]:
            try:
                read_with(path, choice)
            except InputError as error:  # only for the other columns
                assert "\nAlso, " in str(refusal.value)
                assert not set(options) & set(options_in(str(error)))


@pytest.mark.parametrize("name", ["expansion_index.csv", "french.csv", "free_swell_heading.xlsx"])
def test_no_option_would_make_a_look_alike_the_quantity(name):
    assert not options_in(" ".join(remark.text for remark in read(CASES / name).remarks))


@pytest.mark.parametrize("name", QUANTITIES)
def test_an_option_can_name_every_quantity(tmp_path, name):
    quantity = QUANTITIES[name]
    value = max(quantity.low, 0) + 2 if name != "specific_gravity" else 2.7
    path = written(
        tmp_path, f"id,x [{quantity.unit or '-'}]|A,{value * 5 if quantity.unit == '%' else value}"
    )
    assert read(path, columns=[f"x={name}"]).table[name].item() == (
        value * 5 if quantity.unit == "%" else value
    )


def test_the_clean_table_reads_back_with_the_same_quantities(any_file, tmp_path):
    first = read(any_file)
    (tmp_path / "clean.csv").write_text(first.to_csv(), encoding="utf-8")
    before, after = (
        r.table.filter(items=QUANTITIES).dropna(how="all") for r in (first, read(tmp_path / "clean.csv"))
    )
    pd.testing.assert_frame_equal(before.reset_index(drop=True), after.reset_index(drop=True))


def test_naming_the_water_content_allows_oven_dry_soil(tmp_path):
    table = read(written(tmp_path, "LL,w (%)|60,18|50,0"), columns=["w=water_content"]).table
    assert table["water_content"].tolist() == [18, 0]


def test_two_header_rows_that_contradict_each_other_are_not_read(tmp_path):
    text = "id,w (%),LL (%)|,Normal stress (kPa),|A,100,60"
    assert not {"water_content", "vertical_stress"} & {*read(written(tmp_path, text)).table}
    with pytest.raises(InputError, match="row 2 holds other headers"):
        read(written(tmp_path, "id,LL (%),w (%)|,25 kPa,7 kPa|A,3.2,6.1|B,4.9,8.4"))


def test_the_loads_of_one_row_are_numbered_and_labelled_as_one_soil():
    table = read(CASES / "swell_by_load.xlsx").table
    assert table.index[:4].tolist() == [3.1, 3.2, 3.3, 4.1]
    assert label_columns(table) == {"soil": ["source_row"], "site": [], "sample": ["Sample"]}


def test_a_swell_at_a_load_can_still_be_given_by_options(tmp_path):
    path = written(tmp_path, "id,Swell at 7 kPa (%),Swell at 25 kPa (%)|A,6,3")
    table = read(path, columns=["#2=swelling_strain"], constants=["vertical_stress=6.9 kPa"]).table
    assert table[["swelling_strain", "vertical_stress"]].to_numpy().tolist() == [[6, 6.9]]


@pytest.mark.parametrize(
    ("header", "encodings"),
    [
        ("Límite líquido", ["cp1252", "cp850", "mac_roman"]),
        ("Limite de liquidité", ["cp1252", "cp850", "mac_roman"]),
        ("Şişme yüzdesi", ["cp1254", "cp857"]),
        ("液限", ["gb18030", "cp950"]),
    ],
)
def test_the_headers_show_the_code_page(tmp_path, header, encodings):
    for encoding in encodings:
        assert read(written(tmp_path, f"id;{header}|A;60", encoding)).columns["header"][1] == header


def test_a_user_can_add_a_language(tmp_path, monkeypatch):
    def forget():
        for module in (_spellings, _headers):
            for function in vars(module).values():
                getattr(function, "cache_clear", lambda: None)()

    own, path = tmp_path / "words.toml", written(tmp_path, "Probe,Fließgrenze|A,60|Mittelwert,60|B,50")
    monkeypatch.setenv("SWELLLIB_SPELLINGS", str(own))
    try:
        own.write_text('[quantities.liquid_limt]\nde = "x"', encoding="utf-8")
        forget()
        with pytest.raises(InputError, match=r"no \[quantities.liquid_limt\]"):
            read(path)
        own.write_text(
            '[quantities.liquid_limit]\nde = "Fließgrenze"\n[words.total]\nde = "Mittelwert"',
            encoding="utf-8",
        )
        assert read(path).table["liquid_limit"].tolist() == [60, 50]
    finally:
        forget()


def test_only_english_spellings_and_symbols_are_shared_between_quantities():
    for name in QUANTITIES:
        for language, spelling in _spellings._tables().get(("quantities", name), []):
            if language not in ("en", _spellings.UNSURE):
                assert _headers.meanings(spelling) == {name}, spelling
    assert {name for section, name in _spellings._tables() if section == "quantities"} <= set(QUANTITIES)


def test_the_manual_lists_the_quantities():
    manual = (DOCS / "reading.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `\w+` \|.*", manual.partition("## Quantities")[2], re.MULTILINE)
    for line, quantity in zip(listed, QUANTITIES.values(), strict=True):
        limits = f"{quantity.low:,.10g} to {quantity.high:,.10g}".replace("to inf", "or more")
        assert line == f"| `{quantity.name}` | {quantity.symbol} | {quantity.unit or '-'} | {limits} |"
