"""QCoDeS committing each reading. Run by a Python that has it: with_qcodes.py DATABASE COUNT."""

import sys
import time

from qcodes.dataset import (
    Measurement,
    initialise_or_create_database_at,
    load_or_create_experiment,
)

if __name__ == "__main__":
    count = int(sys.argv[2])
    initialise_or_create_database_at(sys.argv[1])
    measurement = Measurement(load_or_create_experiment("consolidation", "S1"))
    measurement.register_custom_parameter("at_s")
    measurement.register_custom_parameter("dial_mm", setpoints=["at_s"])
    with measurement.run() as saver:
        began = time.perf_counter()
        for number in range(count):
            saver.add_result(("at_s", time.time()), ("dial_mm", number / 1000))
            saver.flush_data_to_database(block=True)
        print(count / (time.perf_counter() - began))
