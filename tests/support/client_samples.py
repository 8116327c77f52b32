"""A client's samples, as an AGS4 file and as a table, and importing them."""

from daq.queries.table_files import preview_samples
from daq.store.connect import reading
from daq.tables.options import TableOptions

KEYS = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
CLIENT = """"GROUP","PROJ"
"HEADING","PROJ_ID","PROJ_NAME"
"UNIT","",""
"TYPE","ID","X"
"DATA","J/7","Café bridge"

"GROUP","ABBR"
"HEADING","ABBR_HDNG","ABBR_CODE","ABBR_DESC"
"DATA","SAMP_TYPE","SH","Shelby tube"

"GROUP","SAMP"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SAMP_TYPE","SAMP_ID","SAMP_DESC"
"UNIT","","m","","","",""
"TYPE","ID","2DP","X","PA","ID","X"
"DATA","BH1","1.50","007","SH","","Clay, with 2"" stones"
"DATA","BH1","3.5","","SH+D","",""
"DATA","BH 2","0.00","a ","B","X-9",""
"""
SENT = {
    ("BH1", "1.50", "007", "SH", ""),
    ("BH1", "3.5", "", "SH+D", ""),
    ("BH 2", "0.00", "a ", "B", "X-9"),
}
TABLE = """Samples sent on Monday
BH No.,Sample No.,Depth (m),Type of sample,Soil description,Date sampled
BH1,1,1.50-1.95,UDS,Grey clay,25/01/2026
BH1,2,,DS,,
BH2,1,3,UDS,Silt,02/02/2026
"""


def keys_of(rows):
    return {tuple(row[key] for key in KEYS) for row in rows}


def take(lab, text, name="client.ags", project=None, why=None):
    content = text if isinstance(text, bytes) else text.encode()
    request = preview_samples(lab.settings, content, name, project, TableOptions())["request"]
    return lab.client.post("imports", "samples", **request, why=why)


def register(lab, kind="sample"):
    with reading(lab.settings.database) as store:
        return {each.code: each.data for each in store.register(kind)}
