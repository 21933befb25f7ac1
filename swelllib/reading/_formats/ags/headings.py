"""What the headings of an AGS file mean, as its standard dictionary defines them."""

from swelllib._vocabulary import PURE_NUMBER, QUANTITIES
from swelllib.reading._numbers import is_missing

SAMPLE = ("LOCA_ID", "HOLE_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE")
SPECIMEN = (*SAMPLE, "SAMP_ID", "SPEC_REF", "SPEC_DPTH")
TESTS = ("CONG", "LSWL")  # the groups whose records become rows
JOINED = ("LLPL", "CLSS", "LNMC", "LDEN", "LPDN", "LLIN", "LSLT", "GRAG", "GRAT", "GRAD", "SUCT", "CMPG")
# The headings that give each quantity. A later one fills the gaps of an earlier one. CLSS and GRAD are of
# AGS 3. CONS_SWELL and those of GRAT and GRAD are not in the standard: series.py works them out.
HEADINGS = {
    "depth": "SPEC_DPTH SAMP_TOP",
    "specimen_height": "CONG_HIGT LSWL_THCK",
    "water_content": "CONG_MCI LSWL_MCI LNMC_MC CLSS_NMC LDEN_MC SUCT_MC LLPL_WC",
    "bulk_unit_weight": "CONG_BDEN LSWL_BDEN LDEN_BDEN CLSS_BDEN SUCT_BDEN",
    "dry_unit_weight": "CONG_DDEN LSWL_DDEN LDEN_DDEN CLSS_DDEN SUCT_DDEN",
    "specific_gravity": "CONG_PDEN LPDN_PDEN CLSS_PD",
    "saturation": "CONG_SATR",
    "void_ratio": "CONG_IVR",
    "swelling_pressure": "CONG_SPRS LSWL_SWPR",
    "swelling_strain": "CONS_SWELL LSWL_SWSI",
    "vertical_stress": "CONS_INCF",
    "suction": "SUCT_VAL",
    "liquid_limit": "LLPL_LL CLSS_LL",
    "plastic_limit": "LLPL_PL CLSS_PL",
    "plasticity_index": "LLPL_PI CLSS_PI",
    "passing_425": "LLPL_425 CLSS_425 LLIN_425 GRAT_425 GRAD_425",
    "linear_shrinkage": "LLIN_LS CLSS_LS",
    "shrinkage_limit": "LSLT_SLIM CLSS_SLIM",
    "clay_fraction": "GRAG_CLAY GRAT_CLAY GRAD_CLAY",
    "fines": "GRAG_FINE GRAT_FINE GRAD_FINE",
    "gravel": "GRAG_GRAV GRAT_GRAV GRAD_GRAV",
    "max_dry_unit_weight": "CMPG_MAXD",
    "optimum_water_content": "CMPG_MCOP",
}
QUANTITY = {heading: QUANTITIES[name] for name, headings in HEADINGS.items() for heading in headings.split()}


def unit_of(heading: str, written: str) -> str:
    """The unit that the file gives, or else the dictionary's."""
    standard = QUANTITY[heading].unit
    if written == "%" and not standard:  # as some programs head a void ratio
        return "-"
    # A ² or ³ is often lost to a change of encoding.
    written = written.replace("Â", "").replace("\ufffd", "2" if standard == "kPa" else "3")
    if not is_missing(written) and written.lower() not in PURE_NUMBER:
        return written
    if heading.endswith(("DEN", "_PD", "_MAXD")):
        return "kg/m3" if heading.startswith("LSWL") else "Mg/m3"
    return standard
