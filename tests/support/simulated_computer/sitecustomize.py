"""With this folder on PYTHONPATH, a process sees simulated USB adapters and no real ones.

Each link to a pty in the folder $SIMULATED_USB is an adapter, and its name is its serial number.
The network address that is shown for phones is made up too. Nothing connects to it.
"""

import os
from pathlib import Path

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from daq.web.settings import phones


def comports():
    adapters = []
    for link in Path(os.environ["SIMULATED_USB"]).glob("*"):
        adapter = ListPortInfo(str(link.resolve()))
        adapter.description, adapter.serial_number = "USB serial adapter", link.name
        adapters.append(adapter)
    return adapters


list_ports.comports = comports
phones.network_addresses = lambda: ["192.168.1.20"]
