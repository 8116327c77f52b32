"""AGS4 files, checked by python-ags4."""

import csv
import io

import pytest
from python_ags4 import AGS4

from daq.common.errors import UserError
from daq.output.export.ags.dictionary import SAMP, TRAN
from daq.output.export.ags.export import export_ags
from daq.output.export.ags.writer import AgsFile
from daq.queries.scope import Scope
from daq.store.connect import reading
from daq.view.ags import Heading, group_of_results
from tests.support.client_samples import CLIENT, SENT, keys_of, register, take

CODES = ["BH1-SH007", "BH1-SH+D-3.5", "BH 2-a"]


@pytest.fixture
def lab(make_bench):
    return make_bench(frames=0)


def groups_of(text):
    groups = {}
    for kind, *cells in filter(None, csv.reader(text.splitlines())):
        if kind == "GROUP":
            rows = groups[cells[0]] = []
        elif kind == "HEADING":
            headings = cells
        elif kind == "DATA":
            rows.append(dict(zip(headings, cells, strict=True)))
    return groups


def exported(lab, *scope):
    """The groups and the warnings, once the checker has passed the file."""
    with reading(lab.settings.database) as store:
        export = export_ags(lab.settings, store, Scope(*scope))
    path = lab.path.with_name("out.ags")
    path.write_bytes(export.content)
    found = AGS4.check_file(path, standard_AGS4_dictionary="4.1.1")
    assert {
        rule: said for rule, said in found.items() if not rule.startswith(("Meta", "Summ", "FYI"))
    } == {}
    return groups_of(export.content.decode("ascii")), " ".join(export.warnings)


def sheet(lab, kind, rows=(), sample="S1", **head):
    test = lab.sheet(kind, sample)
    lab.fill(test, head=head, new_rows=list(rows))
    return test


def tin(water_pct, **more):
    return {"tin_g": 20, "tin_dry_g": 120, "tin_wet_g": 120 + water_pct, **more}


def test_an_empty_lab(lab):
    groups, _ = exported(lab)
    assert groups["PROJ"] == [{"PROJ_ID": "UNSTATED"}]
    assert "SAMP" not in groups


def test_sheets_give_the_reported_figures(lab):
    first = sheet(lab, "water-content", [tin(12.25)])
    repeat = sheet(lab, "water-content", [tin(12.35)], remarks="Smells of peat")
    dropped = sheet(lab, "water-content", [tin(99)])
    lab.do("abandon", dropped, why="Spilt")
    blank = lab.sheet("shrinkage")
    trials = [tin(w, blows=n) for n, w in ((16, 61.94), (20, 60.97), (25, 60), (32, 58.93))]
    sheet(lab, "liquid-limit", trials)
    sheet(lab, "liquid-limit", [tin(40, blows=25)], method="cup-one-point", oven_dried_retest=True)
    sheet(lab, "plastic-limit", [tin(25)] * 3)
    sheet(lab, "plastic-limit", sample="S2", non_plastic=True)
    sheet(lab, "free-swell", [{"water_ml": 13, "kerosene_ml": 10}])
    bottle = {
        "bottle_g": 30,
        "bottle_soil_g": 57,
        "bottle_liquid_g": 80,
        "bottle_soil_liquid_g": 97,
    }
    sheet(lab, "specific-gravity", [bottle] * 2, temperature_c=27)
    sieve = lab.sheet("sieve")
    for row, passing_pct in ((3, 100), (5, 95), (6, 90), (12, 70)):  # 20, 4.75, 2 and 0.075 mm
        lab.fill(sieve, rows={row: {"passing_pct": passing_pct}})
    points = [
        {"water_pct": w, "dry_density_g_cm3": 1.8 - (w - 14) ** 2 / 200}
        for w in (10, 12, 14, 16, 18)
    ]
    sheet(lab, "compaction", points, effort="light", stabilizer="fluid", stabilizer_pct=3)
    pat = {"dish_g": 20, "dish_wet_g": 50, "dish_dry_g": 40, "wet_ml": 17, "dry_ml": 10}
    sheet(lab, "shrinkage", [pat] * 3)

    groups, warnings = exported(lab)

    def cells(group, headings):
        return [tuple(row[each] for each in headings.split()) for row in groups[group]]

    assert cells("LNMC", "SPEC_REF LNMC_MC TEST_STAT") == [
        (first, "12.2", "Superseded"),
        (repeat, "12.4", "Complete"),
    ]
    assert "Smells of peat" in groups["LNMC"][1]["LNMC_REM"]
    assert cells("LLPL", "LLPL_LL LLPL_PL LLPL_PI") == [
        ("60", "25", "35"),
        ("", "", ""),
        ("", "NP", ""),
    ]
    assert float(groups["LLPL"][1]["LLPL_LLOD"]) == pytest.approx(40, abs=0.2)
    assert cells("LFSI", "LFSI_FSI") == [("30",)]
    assert cells("LPDN", "LPDN_GS LPDN_PDEN") == [("2.70", "2.69")]
    assert cells("GRAG", "GRAG_GRAV GRAG_ISGR GRAG_ISSA GRAG_ISFI") == [
        ("10.0", "5.0", "25.0", "70.0")
    ]
    assert "GRAG_FINE" not in groups["GRAG"][0]
    assert cells("GRAT", "GRAT_SIZE GRAT_PERP")[-1] == ("0.0750", "70.0")
    assert cells("CMPG", "CMPG_MAXD CMPG_MCOP") == [("1.80", "14.0")]
    assert cells("CMPT", "CMPT_MC CMPT_DDEN")[0] == ("10.0", "1.720")
    assert cells("LSLT", "LSLT_SLIM LSLT_SHRA") == [("15.0", "2.00")]
    assert cells("LCLS", "LCLS_SYMB") == [("OH",)]  # oven drying took a third off its limit
    for said in (f"{dropped} is left out", f"{blank} is left out", "UNSTATED", "No depth"):
        assert said in warnings


def test_consolidation_agrees_with_its_json(bench):
    bench.reach(3)
    bench.do("specimen", specific_gravity=2.7, ring_g=50, ring_wet_g=150, ring_dry_g=122)
    shown = bench.shown("T1")
    groups, _ = exported(bench, "test", "F1")
    (general,) = groups["CONG"]
    assert general["TEST_STAT"] == "Incomplete"
    assert general["CONG_IVR"] == "1.121"  # 2.7 × 56.549 cm³ / 72 g − 1
    row, increment = groups["CONS"][1], shown["increments"][1]
    assert (row["CONS_INCF"], row["CONS_IVR"]) == ("100", groups["CONS"][0]["CONS_INCE"])
    assert row["CONS_INCE"] == f"{increment['void_ratio']:.3f}"
    assert float(row["CONS_INMV"]) == float(f"{increment['mv_per_kpa'] * 1000:.3g}")
    assert float(row["CONS_CV"]) == float(f"{increment['cv_m2_per_year']:.3g}")
    assert "Unfinished" in groups["CONS"][2]["CONS_REM"]


def test_awkward_text_and_several_projects(lab):
    texts = [
        'a","b',
        '"',
        'x",',
        ',"',
        "मिट्टी",
        "é",
        "e",
        "U+",
        "|",
        "\u200d",
        '6" core',
        "DATA",
        "=1",
    ]
    for number, text in enumerate(texts):
        details = {"location": text, "sample_type": text, "description": f"{text}\n{text}"}
        lab.client.post("samples", code=text, project=f"P{number % 2}", depth_m=1.125, **details)
    for project in ("P0", "P1"):
        lab.client.post("samples", code=project, project=project, location="BH1")
    groups, warnings = exported(lab)
    assert len({row["SAMP_ID"] for row in groups["SAMP"]}) == len(texts) + 2
    assert {"P0/BH1", "P1/BH1", '6" core'} < {row["LOCA_ID"] for row in groups["LOCA"]}
    assert "respelled" in warnings
    assert "SEVERAL" in warnings


def test_keys_come_back_as_they_were_sent(lab):
    assert take(lab, CLIENT, project="P1")["added"] == CODES
    lab.client.post("samples", code="BH 2-a", depth_m=2, why="Measured again")
    sheet(lab, "water-content", [tin(20)], sample=CODES[0])
    groups, warnings = exported(lab, "project", "P1")
    assert groups["PROJ"] == [{"PROJ_ID": "J/7", "PROJ_NAME": "Cafe bridge"}]
    assert keys_of(groups["SAMP"]) == SENT
    assert keys_of(groups["LNMC"]) == {("BH1", "1.50", "007", "SH", "")}
    assert {"ABBR_HDNG": "SAMP_TYPE", "ABBR_CODE": "SH", "ABBR_DESC": "Shelby tube"} in groups[
        "ABBR"
    ]
    assert "go back as they came: BH 2-a." in warnings


def test_importing_again_and_for_another_project(lab):
    lab.client.post("samples", code="BH 2-a", project="J/7", description="Ours")
    assert take(lab, CLIENT)["added"] == CODES[:2]
    before = register(lab)
    assert (before["BH 2-a"]["description"], before["BH 2-a"]["location"]) == ("Ours", "BH 2")
    for again in (take(lab, CLIENT, project="P2"), take(lab, CLIENT.replace("\n", "\r\n"))):
        assert (again["added"], again["samples"]) == ([], CODES)
    revised = CLIENT.replace("0.00", "0.50") + '"DATA","BH3","1.00","1","B","",""\n'
    with pytest.raises(UserError, match="BH 2-a came before"):
        take(lab, revised)
    assert register(lab) == before
    assert take(lab, revised, why="Their second issue")["added"] == ["BH3-B1"]
    assert register(lab)["BH 2-a"]["depth_m"] == 0.5
    assert take(lab, CLIENT.replace("J/7", "K"))["added"] == [f"K-{code}" for code in CODES]
    assert len(exported(lab)[0]["SAMP"]) == 7


def test_a_real_clients_file(lab, reference):
    content = (reference / "data/ags/client_file.ags").read_bytes()
    sent = groups_of(content.decode(errors="replace"))
    codes = take(lab, content)["added"]
    assert len(set(codes)) == len(sent["SAMP"])
    sheet(lab, "water-content", [tin(20)], sample=codes[0])
    sheet(lab, "plastic-limit", [tin(25)] * 3, sample=codes[-1])
    groups, _ = exported(lab)
    assert groups["PROJ"][0]["PROJ_ID"] == sent["PROJ"][0]["PROJ_ID"]
    assert keys_of(groups["SAMP"]) == keys_of(sent["SAMP"])
    assert keys_of(groups["LNMC"]) == keys_of(sent["SAMP"][:1])


def test_a_number_from_another_hole_is_another_sample(lab):
    take(lab, "Sample,Borehole,Depth (m)\nU1,BH1,2\n", "a.csv", "P")
    second = take(lab, "Sample,Borehole,Depth (m)\nU1,BH2,4\n", "b.csv", "P", why="More")
    assert second["added"] == ["P-U1"]
    assert register(lab)["U1"]["location"] == "BH1"
    assert "had to be changed" in exported(lab)[1]


def test_user_defined_groups_that_want_one_name_stay_apart():
    file = AgsFile()
    file.add(TRAN, {"TRAN_ISNO": "1"})
    file.add(SAMP, {"SAMP_ID": "S1"})
    for kind, value in (("pocket-vane", "1"), ("pocket-penetrometer", "2"), ("pocket-vane", "3")):
        results = [Heading(key, "DP", "kN/m²", key) for key in ("strength_kpa", "stress_kpa")]
        group, keys = group_of_results(kind, kind, results)
        file.add(group, dict.fromkeys(keys, value))
    groups, _ = AGS4.AGS4_to_dataframe(io.StringIO(file.finish().decode()))
    assert list(groups["XPOC"]["XPOC_STRE"]) == ["kN/m2", "0DP", "1", "3"]
    assert list(groups["XPO2"]["XPO2_STR2"]) == ["kN/m2", "0DP", "2"]
    assert "kN/m2" in list(groups["UNIT"]["UNIT_UNIT"])
