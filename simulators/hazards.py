"""The commands that change each make of instrument, whoever they were meant for.

Each table gives, for a regular expression over the bytes received, what a real instrument does.
"""

from collections.abc import Mapping

Hazards = Mapping[bytes, str]

TARED = "tared"
ZEROED = "zeroed"
STANDBY = "put in standby"
UNIT = "unit changed"
OUTPUT = "output changed"
ADJUSTED = "adjustment started"
RESET = "reset"
SETTING = "setting changed"


def _lines(commands: Hazards) -> Hazards:
    """For commands that count only as a whole line."""
    return {rb"(?:^|[\r\n])(?:" + command + rb")\r": what for command, what in commands.items()}


MT_SICS = _lines(
    {
        rb"T|TI|TAC|TA .+": TARED,
        rb"Z|ZI": ZEROED,
        rb"@": RESET,
        rb"PWR 0": STANDBY,
        rb"M21 .+|U .+": UNIT,
        rb"SIR|SR|SR .+|ST 1": OUTPUT,
        rb"C[123]": ADJUSTED,
    }
)
_SBI_LETTERS = {
    rb"[TU]": TARED,
    rb"V": ZEROED,
    rb"S": RESET,
    rb"[WZ]": ADJUSTED,
    rb"[K-O]": SETTING,
}
SBI = {b"\x1b" + letters: what for letters, what in _SBI_LETTERS.items()}
# The escape is optional here, so the letter alone is obeyed: also the S of another make's SI.
SBI_ENTRIS_II = _SBI_LETTERS
A_AND_D = _lines(
    {
        rb"Z|R|\x1bT": ZEROED,
        rb"T|TR|PT:.+": TARED,
        rb"P|OFF": STANDBY,
        rb"U": UNIT,
        rb"SIR": OUTPUT,
        rb"CAL|TST": ADJUSTED,
        rb"SMP|RNG": SETTING,
    }
)
OHAUS = _lines(
    {
        rb"[\d.]*T": TARED,
        rb"Z": ZEROED,
        rb"OFF": STANDBY,
        rb"\d*[UM]": UNIT,
        rb"CP|CA|SA|\d+[PSA]": OUTPUT,
        rb"I?C|L": ADJUSTED,
        rb"\x1bR": RESET,
    }
)
KERN_SWT = {rb"t": TARED}
SHIMADZU = _lines(
    {
        rb"TS?": TARED,
        rb"Q": STANDBY,
        rb"mg|CT|MOM|PCS|PERCENT|%": UNIT,
        rb"D0[169]": OUTPUT,
        rb"C18": ADJUSTED,
        rb"R": RESET,
        rb"M|\+": SETTING,
    }
)
RADWAG = _lines(
    {
        rb"TI?|UT .+": TARED,
        rb"ZI?": ZEROED,
        rb"US .+": UNIT,
        rb"CU?1": OUTPUT,
        rb"IC": ADJUSTED,
        rb"K1|OMS .+": SETTING,
    }
)
SHINKO = _lines({rb"T ?": TARED, rb"O[0-7]": OUTPUT, rb"M\d": SETTING, rb"C[1-4]": ADJUSTED})
DINI_ARGEO = _lines({rb"T|TARE|TMAN.+|W[\d.]+|C|CLEAR": TARED, rb"Z|ZERO": ZEROED})
OPTO_RS = _lines(
    {
        rb"PRE(?:[-+ ].+)?": ZEROED,
        rb"OFF": STANDBY,
        rb"MM|IN": UNIT,
        rb"OUT[01]": OUTPUT,
        rb"RST": RESET,
        rb"ABS|REL|MIN|MAX|RES\d|CHA[-+]|STO[01]": SETTING,
    }
)
STARRETT = _lines({rb"C": ZEROED})
MUX_MW = {rb"[xX]=": SETTING}
METRO = {rb"[@\x1b]\*N\d": OUTPUT}
