"""The groups and headings that are written, in the order that AGS 4.1.1 gives them."""

from dataclasses import dataclass

EDITION = "4.1.1"


@dataclass(frozen=True)
class Heading:
    name: str
    type: str = "X"  # "DP" takes its number of places from the figures under it
    unit: str = ""
    meaning: str = ""  # given only for what the standard lacks, which DICT then defines


def _standard(listed: str) -> tuple[Heading, ...]:
    return tuple(Heading(*each.split(":")) for each in listed.split())


SAMPLE_KEYS = _standard("LOCA_ID:ID SAMP_TOP:DP:m SAMP_REF SAMP_TYPE:PA SAMP_ID:ID")
SPECIMEN_KEYS = (*SAMPLE_KEYS, *_standard("SPEC_REF SPEC_DPTH:DP:m"))


def _test(listed: str, *own: Heading) -> tuple[Heading, ...]:
    return (*SPECIMEN_KEYS, *_standard(listed), *own)


GROUPS: dict[str, tuple[Heading, ...]] = {
    "PROJ": _standard("PROJ_ID:ID PROJ_NAME PROJ_LOC PROJ_CLNT PROJ_MEMO"),
    "TRAN": _standard(
        "TRAN_ISNO TRAN_DATE:DT:yyyy-mm-dd TRAN_PROD TRAN_STAT TRAN_DESC TRAN_AGS TRAN_RECV "
        "TRAN_DLIM TRAN_RCON TRAN_REM"
    ),
    "ABBR": _standard("ABBR_HDNG ABBR_CODE ABBR_DESC"),
    "DICT": _standard(
        "DICT_TYPE:PA DICT_GRP DICT_HDNG DICT_STAT:PA DICT_DTYP:PT DICT_DESC DICT_UNIT:PU DICT_PGRP"
    ),
    "TYPE": _standard("TYPE_TYPE TYPE_DESC"),
    "UNIT": _standard("UNIT_UNIT UNIT_DESC"),
    "LOCA": _standard("LOCA_ID:ID LOCA_TYPE:PA LOCA_REM"),
    "SAMP": (
        *SAMPLE_KEYS,
        *_standard("SAMP_DTIM:DT:yyyy-mm-dd SAMP_DESC"),
        Heading("SAMP_LCOD", meaning="The laboratory's code for the sample"),
    ),
    "CMPG": _test(
        "CMPG_TESN CMPG_TYPE:PA CMPG_MOLD:PA CMPG_200:DP:% CMPG_PDEN:XN:Mg/m3 CMPG_MAXD:DP:Mg/m3 "
        "CMPG_MCOP:DP:% CMPG_STAB:DP:% CMPG_STYP CMPG_REM CMPG_METH CMPG_LAB TEST_STAT"
    ),
    "CMPT": _test("CMPG_TESN CMPT_TESN CMPT_MC:X:% CMPT_DDEN:DP:Mg/m3 CMPT_REM"),
    "CONG": _test(
        "SPEC_DESC SPEC_PREP CONG_TYPE:PA CONG_SDIA:DP:mm CONG_HIGT:DP:mm CONG_MCI:X:% "
        "CONG_MCF:X:% CONG_BDEN:DP:Mg/m3 CONG_DDEN:DP:Mg/m3 CONG_PDEN:XN:Mg/m3 CONG_SATR:DP:% "
        "CONG_SPRS:2SF:kPa "
        "CONG_IVR:DP CONG_REM CONG_METH CONG_LAB TEST_STAT CONG_DEV CONG_CORR:YN",
        Heading("CONG_CC", "DP", "", "Compression index"),
        Heading("CONG_CR", "DP", "", "Recompression index"),
        Heading("CONG_CS", "DP", "", "Swelling index"),
        Heading("CONG_PC", "3SF", "kPa", "Preconsolidation pressure by Casagrande's construction"),
        Heading("CONG_OCR", "2SF", "", "Overconsolidation ratio"),
    ),
    "CONS": _test(
        "CONS_INCN CONS_IVR:DP CONS_INCF:DP:kPa CONS_INCE:DP CONS_INMV:3SF:m2/MN CONS_INSC:DP "
        "CONS_CVRT:3SF:m2/yr CONS_CVLG:3SF:m2/yr CONS_REM",
        Heading("CONS_CV", "3SF", "m2/yr", "The coefficient of consolidation that is reported"),
        Heading("CONS_CVM", meaning="The method that gave CONS_CV"),
        Heading("CONS_CA", "DP", "", "Secondary compression, as void ratio per log cycle of time"),
        Heading("CONS_PLAN", "DP", "kPa", "The stress that was planned, where CONS_INCF differs"),
    ),
    "GRAG": _test(
        "GRAG_UC:DP GRAG_VCRE:DP:% GRAG_GRAV:DP:% GRAG_SAND:DP:% GRAG_FINE:DP:% GRAG_REM "
        "GRAG_METH GRAG_LAB TEST_STAT GRAG_CC:DP",
        Heading("GRAG_ISOV", "DP", "%", "Coarser than 75 mm, left out of the IS 1498 fractions"),
        Heading("GRAG_ISGR", "DP", "%", "Gravel by IS 1498: 75 mm to 4.75 mm"),
        Heading("GRAG_ISSA", "DP", "%", "Sand by IS 1498: 4.75 mm to 75 um"),
        Heading("GRAG_ISFI", "DP", "%", "Fines by IS 1498: under 75 um"),
        *(Heading(f"GRAG_D{n}", "3SF", "mm", f"The size that {n} % passes") for n in (10, 30, 60)),
    ),
    "GRAT": _test("GRAT_SIZE:3SF:mm GRAT_PERP:DP:% GRAT_TYPE:PA"),
    "LCLS": _test(
        "",
        Heading("LCLS_SYMB", meaning="Group symbol"),
        Heading("LCLS_NAME", meaning="Group name"),
        Heading("LCLS_SUFX", meaning="Suffix for roads and airfields"),
        Heading("LCLS_BASE", meaning="How the class was found"),
        Heading("LCLS_EXPN", meaning="Degree of expansion"),
        Heading("LCLS_SEVR", meaning="Degree of severity"),
    ),
    "LFSI": _test("", Heading("LFSI_FSI", "DP", "%", "Free swell index, water against kerosene")),
    "LLPL": _test(
        "SPEC_PREP LLPL_LL:DP:% LLPL_PL:XN:% LLPL_PI:DP LLPL_STYP LLPL_REM LLPL_METH LLPL_LAB "
        "TEST_STAT LLPL_TYPE:PA LLPL_POIN:PA",
        Heading("LLPL_LLOD", "DP", "%", "Liquid limit of the retest after oven drying"),
        Heading("LLPL_FI", "DP", "", "Flow index"),
        Heading("LLPL_TI", "DP", "", "Toughness index"),
        Heading("LLPL_LI", "DP", "", "Liquidity index"),
        Heading("LLPL_CI", "DP", "", "Consistency index"),
    ),
    "LNMC": _test("LNMC_MC:X:% LNMC_REM LNMC_METH LNMC_LAB TEST_STAT"),
    "LPDN": _test(
        "LPDN_PDEN:XN:Mg/m3 LPDN_TYPE:PA LPDN_REM LPDN_METH LPDN_LAB TEST_STAT",
        Heading("LPDN_GS", "DP", "", "Specific gravity at 27 DegC"),
    ),
    "LSLT": _test(
        "SPEC_PREP LSLT_SLIM:DP:% LSLT_SHRA:DP LSLT_REM LSLT_METH LSLT_LAB TEST_STAT",
        Heading("LSLT_SI", "DP", "", "Shrinkage index, by IS 2720 Part 6 clause 2.1.1"),
        Heading("LSLT_VS", "DP", "%", "Volumetric shrinkage"),
        Heading("LSLT_VSMC", "DP", "%", "The water content from which LSLT_VS is reckoned"),
    ),
}

OWN_GROUPS = {"LCLS": "Classification by IS 1498", "LFSI": "Free swell index"}
for _group in OWN_GROUPS:
    GROUPS[_group] += (
        Heading(f"{_group}_REM", meaning="Remarks"),
        Heading(f"{_group}_METH", meaning="Method"),
        Heading(f"{_group}_LAB", meaning="Laboratory"),
        Heading("TEST_STAT", meaning="Whether the test is complete"),
    )

# The standard's laboratory groups have no place for these.
for _group, _headings in GROUPS.items():
    if any(heading.name == "TEST_STAT" for heading in _headings):
        GROUPS[_group] += (
            Heading(f"{_group}_DATE", "DT", "yyyy-mm-dd", "Date of the test, as stated"),
            Heading(f"{_group}_OPER", meaning="Who did the test, as stated"),
        )

# These are written even if they are empty.
KEYS = {"DICT_HDNG", *(heading.name for heading in SPECIMEN_KEYS)}

UNITS = {
    "%": "per cent",
    "kPa": "kilopascal",
    "m": "metre",
    "m2/MN": "square metre per meganewton",
    "m2/yr": "square metre per year",
    "Mg/m3": "megagram per cubic metre",
    "mm": "millimetre",
    "yyyy-mm-dd": "date",
}
TYPES = {
    "DT": "Date",
    "ID": "Identifier",
    "PA": "A code that ABBR defines",
    "PT": "A type that TYPE defines",
    "PU": "A unit that UNIT defines",
    "U": "A number whose precision varies",
    "X": "Text",
    "XN": "Text or a number",
    "YN": "Y or N",
}
# A code on the AGS's own list must keep the meaning that it has there.
ABBREVIATIONS = {
    ("CMPG_MOLD", "1 LITRE"): "1 Litre mould type",
    ("CMPG_TYPE", "IS LIGHT"): "Light compaction, with the 2.6 kg rammer falling 310 mm",
    ("CMPG_TYPE", "IS HEAVY"): "Heavy compaction, with the 4.89 kg rammer falling 450 mm",
    ("CONG_TYPE", "OEDOMETER"): "Oedometer",
    ("DICT_STAT", "KEY"): "Key field",
    ("DICT_STAT", "OTHER"): "Other field",
    ("DICT_TYPE", "GROUP"): "Flag to indicate definition is a GROUP",
    ("DICT_TYPE", "HEADING"): "Flag to indicate definition is a HEADING",
    ("GRAT_TYPE", "DS"): "Dry sieve",
    ("GRAT_TYPE", "HY"): "Hydrometer",
    ("GRAT_TYPE", "WS"): "Wet sieve",
    ("LLPL_POIN", "ONE"): "One point",
    ("LLPL_TYPE", "CASAGRANDE"): "Casagrande",
    ("LLPL_TYPE", "FALL CONE"): "Fall cone",
    ("LOCA_TYPE", "BH"): "Borehole",
    ("LOCA_TYPE", "TP"): "Trial pit/trench",
    ("LPDN_TYPE", "LARGE PYK"): "Large pyknometer",
    ("LPDN_TYPE", "SMALL PYK"): "Small pyknometer",
    ("SAMP_TYPE", "B"): "Bulk disturbed sample",
    ("SAMP_TYPE", "D"): "Small disturbed sample",
    ("SAMP_TYPE", "DS"): "Disturbed sample",
    ("SAMP_TYPE", "U"): "Undisturbed sample - open drive",
    ("SAMP_TYPE", "UDS"): "Undisturbed sample",
}
