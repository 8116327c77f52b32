"""What the tests of sheets' tables share."""

from tests.support.table_files import flow_line

TARES_G, DRY_G = [20] * 4, [120] * 4
WET_G = [round(120 + each, 2) for each in flow_line(40)]


def scaled(values, factor):
    return [round(each * factor, 6) for each in values]


def said(found):
    return " ".join([*found["notes"], *found["warnings"]])


def each_sample(found, key="liquid_limit_pct"):
    assert found[key] is None
    return {each["sample"]: each[key] for each in found["samples"]}


def grading(found):
    return found["gravel_pct"], found["sand_pct"], found["fines_pct"]
