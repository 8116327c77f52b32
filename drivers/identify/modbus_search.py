"""Finding a Modbus device, and the registers that it answers for. It can only read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, product
from typing import Any, Literal, NamedTuple

from drivers.modbus_frames import Framing, Read, Reply

# Sends a request, and returns all that comes until the test is true or the seconds have passed.
Exchange = Callable[[bytes, Callable[[bytes], bool], float], bytes]
Function = Literal[3, 4]
# Each register's word, by function and register.
Snapshot = dict[tuple[int, int], int]

USUAL_ADDRESSES = (1, 2, 128, 3, 4, 10, 16, 247)
OTHER_ADDRESSES = tuple(address for address in range(1, 248) if address not in USUAL_ADDRESSES)
# A device on the network often answers only to one of these. On a bus, 0 is for broadcasts.
_NETWORK_ADDRESSES = (255, 0)

_FUNCTIONS: tuple[Function, ...] = (3, 4)
# With their functions. `find_addresses` asks for holding register 0.
_OTHER_FIRST_REGISTERS: tuple[tuple[int, Function], ...] = ((0, 4), (1, 3), (1, 4))
_NO_SUCH_FUNCTION = 1
_GATEWAY_FOUND_NOBODY = (10, 11)
# Every register below this is tried. Above it, only runs that begin at a round number.
_LOW_REGISTERS = 64
_ROUND_STARTS = [80, 100, 128, 200, 256, 300, 400, 500, 512, 768, 1000, 1024, 2000, 3000, 4000]
_ROUND_STARTS += [0x1000, 0x2000, 30000, 40000]
# If those hold nothing, a table may still begin at a number that is less round.
_OTHER_STARTS = sorted({*range(_LOW_REGISTERS, 0x1000, 16), *range(150, 2000, 50)})
_LONGEST_RUN = 32
# A reading at rest is zero, so this many empty registers do not show that a table has ended.
_LONGEST_GAP = 12
_BLOCK_SIZES = (16, 8, 2, 1)
_UNUSED_REGISTER = 0xDEC0
_READ_WAIT_S = 1.0
_READ_TRIES = 3


class Block(NamedTuple):
    """Registers that one request reads."""

    function: Function
    register: int
    size: int


class Bus:
    def __init__(self, exchange: Exchange, framing: Framing) -> None:
        self._exchange = exchange
        self.framing = framing
        self._numbers = count()

    def keys(self, address: int) -> dict[str, Any]:
        """The lab-file keys that reach this device, apart from the port and its line."""
        return {"address": address} | ({"framing": "ascii"} if self.framing == "ascii" else {})

    def request(self, address: int, block: Block) -> Read:
        return Read(self.framing, address, *block, next(self._numbers))

    def send(self, read: Read, wait_s: float) -> Reply | None:
        received = self._exchange(read.frame(), lambda so_far: bool(read.reply_in(so_far)), wait_s)
        return read.reply_in(received)


def find_addresses(
    bus: Bus,
    addresses: Iterable[int],
    wait_s: float = 0.1,
    is_harmless: Callable[[bytes], bool] = lambda frame: True,
    first_only: bool = False,
) -> list[int]:
    """Those at which a device answers, if only to refuse.

    `is_harmless` may forbid a frame, such as one that holds another instrument's command letter.
    """
    found = []
    for address in _with_network_addresses(bus, list(addresses)):
        blocks = (Block(3, register, size) for register in range(8) for size in (2, 1))
        reads = (bus.request(address, block) for block in blocks)
        read = next((read for read in reads if is_harmless(read.frame())), None)
        reply = read and bus.send(read, wait_s)
        # Some devices keep silent about a function that they lack.
        if read and not reply and address in USUAL_ADDRESSES[:2]:
            read = bus.request(address, Block(4, read.register, read.count))
            reply = bus.send(read, wait_s) if is_harmless(read.frame()) else None
        if reply and reply.exception not in _GATEWAY_FOUND_NOBODY:
            found.append(address)
            if first_only:
                break
    return found


def find_quiet_address(
    bus: Bus,
    wait_s: float = 0.1,
    is_harmless: Callable[[bytes], bool] = lambda frame: True,
    at_any_address: bool = True,
) -> list[int]:
    """The last resort, for a device that keeps silent about the registers that it lacks.

    Asking for many takes time, so only the addresses that devices are sold with are asked for
    them all. The others are asked for the first registers, counted from 0 and from 1.
    """
    starts = [*range(0, 16), *range(16, _LOW_REGISTERS, 8)]
    starts += [start + step for start in _ROUND_STARTS for step in (0, 1)]
    places: list[tuple[int, int, Function]] = list(product(USUAL_ADDRESSES[:2], starts, _FUNCTIONS))
    if at_any_address:
        others = USUAL_ADDRESSES[2:] + OTHER_ADDRESSES
        places += [(each, *first) for first in _OTHER_FIRST_REGISTERS for each in others]
    for address, register, function in places:
        read = bus.request(address, Block(function, register, 2))
        reply = bus.send(read, wait_s) if is_harmless(read.frame()) else None
        if reply and reply.exception is None:
            return [address]
    return []


def _with_network_addresses(bus: Bus, addresses: list[int]) -> list[int]:
    if bus.framing == "tcp" and USUAL_ADDRESSES[-1] in addresses:
        return [*addresses, *_NETWORK_ADDRESSES]
    return addresses


def survey(bus: Bus, address: int, wait_s: float = 0.25) -> list[Block]:
    """The registers that answer, among those where makers put a reading.

    A device that keeps silent about the others costs `wait_s` some 500 times, and
    1,200 times more if it has none of the usual ones.
    """

    def read(block: Block) -> bytes | None:
        reply = bus.send(bus.request(address, block), wait_s)
        return reply.data if reply and reply.exception is None else None

    gives_zeros: dict[Function, bool] = {}
    for function in _FUNCTIONS:
        reply = bus.send(bus.request(address, Block(function, _UNUSED_REGISTER, 2)), _READ_WAIT_S)
        if not reply or reply.exception != _NO_SUCH_FUNCTION:
            gives_zeros[function] = reply is not None and reply.exception is None

    blocks: list[Block] = []
    has_table = False
    for function, zeros in gives_zeros.items():
        reached = 0
        for start in (0, *_ROUND_STARTS):
            # A manual's "register 1000" may be 999, 1000 or 1001 on the wire.
            is_decimal = start > 0 and start % 100 == 0
            first, last = (start - is_decimal, start + 1) if start else (0, _LOW_REGISTERS - 1)
            tried = range(max(first, reached), last + 1 + _LONGEST_GAP * zeros)
            for block, exists in _run(read, function, tried, zeros):
                blocks.append(block)
                reached, has_table = block.register + block.size, has_table or exists
    if has_table:
        return blocks
    for start, (function, zeros) in product(_OTHER_STARTS, gives_zeros.items()):
        tried = range(start, start + (_LONGEST_GAP if zeros else 1))
        run = list(_run(read, function, tried, zeros, longest=_BLOCK_SIZES[0] if zeros else 2))
        if any(exists for _, exists in run):
            return [*blocks, *(block for block, _ in run)]
    return blocks


def _run(
    read: Callable[[Block], bytes | None],
    function: Function,
    tried: range,
    gives_zeros: bool,
    longest: int = _BLOCK_SIZES[0],
) -> Iterator[tuple[Block, bool]]:
    """The blocks among those registers, and beyond them for as long as more keep coming.

    `gives_zeros` is for a device that answers so for the registers that it lacks. With each block
    comes whether it surely exists.
    """
    register, stop = tried.start, tried.stop
    while register < min(stop, tried.stop + _LONGEST_RUN):
        # A device may refuse half of a 32-bit number, so two registers are tried before one.
        for size in [size for size in _BLOCK_SIZES if size <= longest]:
            block = Block(function, register, size)
            if data := read(block):
                exists = any(data) or not gives_zeros
                yield block, exists
                register, longest = register + size, max(size, 2)
                if exists:
                    stop = max(stop, register + (_LONGEST_GAP if gives_zeros else 1))
                break
        else:
            register, longest = register + 1, 2


def read_blocks(bus: Bus, address: int, blocks: Sequence[Block]) -> Snapshot:
    """The registers as they are now, or none if the device has stopped answering."""
    for _ in range(_READ_TRIES):
        snapshot: Snapshot = {}
        for block in blocks:
            reply = bus.send(bus.request(address, block), _READ_WAIT_S)
            if reply is None:
                # A reply does not name its registers, so a late one would pass for the next block.
                break
            for at in range(0, len(reply.data), 2):
                word = int.from_bytes(reply.data[at : at + 2])
                snapshot[block.function, block.register + at // 2] = word
        else:
            return snapshot
    return {}
