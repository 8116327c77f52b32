"""Whether phones can reach the pages, and at which addresses."""

import ipaddress
import socket
import sys
from contextlib import suppress
from urllib.parse import urlsplit

from typing_extensions import TypedDict

from daq.settings.tables import LabTable, split_address

_EVERY_NETWORK = ("0.0.0.0", "::")
_GET_INTERFACE_ADDRESS = 0x8915  # Linux's SIOCGIFADDR
_VIRTUAL_INTERFACES = ("docker", "br-", "veth", "virbr")


class PhoneAddress(TypedDict):
    url: str
    qr: str  # an image, as a data URL


class PhoneAccess(TypedDict):
    is_on: bool
    addresses: list[PhoneAddress]  # the likeliest first; none if there is no network


def is_open_to_phones(listen: str) -> bool:
    host, _ = split_address(listen)
    with suppress(ValueError):
        return not ipaddress.ip_address(host).is_loopback
    return host != "localhost"


def listen_for(lab: LabTable, *, is_on: bool) -> str:
    """The address to listen on. The port stays, and so does an address that already suits."""
    if is_on == is_open_to_phones(lab.listen):
        return lab.listen
    return f"{'0.0.0.0' if is_on else '127.0.0.1'}:{split_address(lab.listen)[1]}"


def phone_access(lab: LabTable, own_url: str) -> PhoneAccess:
    """own_url is where this computer reaches the pages."""
    import segno

    if not is_open_to_phones(lab.listen):
        return {"is_on": False, "addresses": []}
    own, (host, _) = urlsplit(own_url), split_address(lab.listen)
    hosts = network_addresses() if host in _EVERY_NETWORK else [host]
    if lab.tls_certificate:  # it is valid for a name, and seldom for a number
        hosts = [*lab.hosts, *hosts]
    urls = [f"{own.scheme}://{f'[{each}]' if ':' in each else each}:{own.port}" for each in hosts]
    return {
        "is_on": True,
        "addresses": [
            {"url": url, "qr": segno.make_qr(url, error="m").svg_data_uri(scale=8, light="#fff")}
            for url in urls
        ],
    }


def network_addresses() -> list[str]:
    """This computer's IPv4 addresses, with those usual on Wi-Fi first."""
    found = map(ipaddress.IPv4Address, dict.fromkeys(_interface_addresses()))
    usable = [str(each) for each in found if not (each.is_loopback or each.is_link_local)]
    return sorted(usable, key=lambda address: not address.startswith("192.168."))


def _interface_addresses() -> list[str]:
    found: list[str] = []
    if sys.platform == "linux":  # where the computer's own name often gives only 127.0.1.1
        import fcntl

        with socket.socket(type=socket.SOCK_DGRAM) as handle:
            for _, name in socket.if_nameindex():
                if not name.startswith(_VIRTUAL_INTERFACES):
                    with suppress(OSError):  # it has no address
                        request = name.encode().ljust(256, b"\0")
                        reply = fcntl.ioctl(handle, _GET_INTERFACE_ADDRESS, request)
                        found.append(socket.inet_ntoa(reply[20:24]))
    else:
        with suppress(OSError):
            found = socket.gethostbyname_ex(socket.gethostname())[2]
    return found
