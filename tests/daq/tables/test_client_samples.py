"""Reading a client's list of samples."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.common.errors import UserError
from daq.tables.options import TableOptions
from daq.tables.samples.sample_list import read_sample_import
from tests.support.client_samples import CLIENT, SENT, TABLE, keys_of


def read(text, name="client.ags", encoding="utf-8"):
    return read_sample_import(text.encode(encoding), name, None, TableOptions())[0].samples


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", ",,\r\n"])
def test_encodings_and_line_endings(encoding, ending):
    text = CLIENT.replace("Clay", "Argile\nà silex").replace('"\n', f'"{ending}')
    samples = read(text, "client.txt" if ending != "\r" else "a.ags", encoding)
    assert keys_of(each.keys for each in samples) == SENT
    assert samples[0].description == 'Argile à silex, with 2" stones'


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (CLIENT, '"**PROJ"\n"*PROJ_ID"\n"1"\n', "is AGS 3"),
        (CLIENT, "", "not an AGS4 file"),
        ('"3.5"', '"deep"', "line 16: SAMP_TOP 'deep'"),
        ('"3.5"', '"-1"', "line 16: depth_m"),
        ('"3.5",', "", "line 16: this has 5 values for 6"),
        ('2"" stones', '2" stones', "line 15: this has a quote"),
        ('"3.5","","SH+D"', '"1.5","007","SH"', "line 16: sample BH1-SH007 is at line 15"),
        ('"m"', '"ft"', "SAMP_TOP is in 'ft'"),
        ('"BH 2"', '"BH\x1b2"', "line 17: LOCA_ID must not hold control"),
        ('"GROUP","SAMP"', '"GROUP","GEOL"', "lists no samples"),
    ],
)
def test_faults_are_named(old, new, said):
    with pytest.raises(UserError, match=said):
        read(CLIENT.replace(old, new))


EDITS = st.tuples(st.integers(0, 500), st.integers(0, 9), st.text('",\n\r\0-.9e é\x85', max_size=4))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from([(CLIENT, "a.ags"), (TABLE, "a.csv")]), st.lists(EDITS, max_size=4))
def test_a_damaged_file_is_read_or_refused(file, edits):
    text, name = file
    for at, cut, put in edits:
        at %= len(text)
        text = text[:at] + put + text[at + cut :]
    with suppress(UserError):
        assert all(each.name for each in read(text, name))


def test_a_table_of_identifiers_in_feet():
    (sample,) = read("Sample ID;Trial pit;Depth (ft)\n007;TP1;2,5\n", "a.csv")
    assert sample.keys == {"SAMP_ID": "007", "LOCA_ID": "TP1", "SAMP_TOP": "0.762"}
