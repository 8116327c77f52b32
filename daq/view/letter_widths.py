"""About how wide words are when they are printed."""

_EMS = {  # the widths of letters, as a share of the type size
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZ&#", 0.72),
    **dict.fromkeys("MWmw@%—", 0.95),
    **dict.fromkeys(" .,:;'|!()-/ijlftrI′₀₁₂₃₄₅₆₇₈₉", 0.36),
}


def ems(text: str) -> float:
    """The width as a multiple of the type size. It errs on the wide side."""
    return sum(_EMS.get(letter, 0.59 if letter.isascii() else 0.7) for letter in text)
