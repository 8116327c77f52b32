"""A bench whose frame has a loader."""

from simulators import Line, LoadCell, Loader


def fit_loader(bench, feedback=False, efficiency=1.0, echo=False):
    bench.loader = Loader(bench.frame, efficiency=efficiency)
    bench.cell = LoadCell(bench.loader)
    bench.bus = bench.attach(Line([bench.loader, bench.cell], echo=echo))
    quick = {"timeout_s": 0.25}
    bench.tables["instruments.loader-1"] = bench.bus.lab_table(bench.loader) | quick
    bench.tables["instruments.dial-1"]["travel_mm"] = [0, 12]
    bench.tables["frames.F1"] |= {"loader": "loader-1", "max_load_kn": 1.5}
    if feedback:
        bench.tables["instruments.cell-1"] = bench.bus.lab_table(bench.cell) | quick
        bench.tables["frames.F1"]["feedback"] = "cell-1"
