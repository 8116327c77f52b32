"""Rows of bench sheets whose results are known."""

import math


def cup(limit_pct, blows=(16, 21, 28, 34), flow_index=None):
    """Trials on the flow curve w = wL - If log (N / 25)."""
    slope = flow_index or limit_pct / 4
    return [{"blows": n, "water_pct": limit_pct - slope * math.log10(n / 25)} for n in blows]


def threads(limit_pct, count=3):
    return [{"water_pct": limit_pct}] * count


def hump(mdd_g_cm3, omc_pct, steps=(-4, -2, 0, 2, 4)):
    return [
        {"water_pct": omc_pct + step, "dry_density_g_cm3": mdd_g_cm3 - 0.006 * step**2}
        for step in steps
    ]


def dry_pats(limit_pct, count=3):
    """20 g of grains with a specific gravity of 2.5 fill 8 ml; the rest is pores."""
    return [{"dry_g": 20, "dry_ml": 8 + limit_pct / 5}] * count


def bottles(gravity, count=2):
    """Each holds 4 ml of grains."""
    soil_g = 4 * gravity
    masses = {"bottle_g": 30, "bottle_soil_g": 30 + soil_g, "bottle_liquid_g": 80}
    return [masses | {"bottle_soil_liquid_g": 76 + soil_g, "trial_temperature_c": 27}] * count


def passing(by_size):
    return [{"sieve_mm": size, "passing_pct": pct} for size, pct in by_size.items()]


FINE_SOIL = passing({4.75: 100, 0.075: 85})
LIGHT, HEAVY = {"effort": "light"}, {"effort": "heavy"}


def treated(name, dose_pct):
    return {"stabilizer": "solid", "stabilizer_name": name, "stabilizer_pct": dose_pct}
