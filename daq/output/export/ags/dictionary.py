"""The groups that every AGS 4.1.1 file has, whatever its tests, and what its terms mean."""

from daq.view.ags import SAMPLE_KEYS, Group, Heading, standard_headings

EDITION = "4.1.1"

PROJ = Group("PROJ", standard_headings("PROJ_ID:ID PROJ_NAME PROJ_LOC PROJ_CLNT PROJ_MEMO"))
TRAN = Group(
    "TRAN",
    standard_headings(
        "TRAN_ISNO TRAN_DATE:DT:yyyy-mm-dd TRAN_PROD TRAN_STAT TRAN_DESC TRAN_AGS TRAN_RECV "
        "TRAN_DLIM TRAN_RCON TRAN_REM"
    ),
)
ABBR = Group("ABBR", standard_headings("ABBR_HDNG ABBR_CODE ABBR_DESC"))
DICT = Group(
    "DICT",
    standard_headings(
        "DICT_TYPE:PA DICT_GRP DICT_HDNG DICT_STAT:PA DICT_DTYP:PT DICT_DESC DICT_UNIT:PU DICT_PGRP"
    ),
    codes={
        "DICT_STAT": {"KEY": "Key field", "OTHER": "Other field"},
        "DICT_TYPE": {
            "GROUP": "Flag to indicate definition is a GROUP",
            "HEADING": "Flag to indicate definition is a HEADING",
        },
    },
)
TYPE = Group("TYPE", standard_headings("TYPE_TYPE TYPE_DESC"))
UNIT = Group("UNIT", standard_headings("UNIT_UNIT UNIT_DESC"))
LOCA = Group(
    "LOCA",
    standard_headings("LOCA_ID:ID LOCA_TYPE:PA LOCA_REM"),
    codes={"LOCA_TYPE": {"BH": "Borehole", "TP": "Trial pit/trench"}},
)
SAMP = Group(
    "SAMP",
    (
        *SAMPLE_KEYS,
        *standard_headings("SAMP_BASE:2DP:m SAMP_DTIM:DT:yyyy-mm-dd SAMP_DESC"),
        Heading("SAMP_LCOD", meaning="The laboratory's code for the sample"),
    ),
    codes={
        "SAMP_TYPE": {
            "B": "Bulk disturbed sample",
            "D": "Small disturbed sample",
            "DS": "Disturbed sample",
            "U": "Undisturbed sample - open drive",
            "UDS": "Undisturbed sample",
        }
    },
)
# In the order in which they are written. The groups of tests follow, by name.
GENERAL_GROUPS = (PROJ, TRAN, ABBR, DICT, TYPE, UNIT, LOCA, SAMP)

# A unit that is not listed is described by its own symbol.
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
