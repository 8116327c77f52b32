"""A person who does what is asked, and types what the display shows."""

from random import Random


class Technician:
    """Some have only round weights or gauge blocks, and some leave out the last zeros."""

    def __init__(self, display, seed):
        self.display = display
        self.chance = Random(f"technician {seed}")
        self._uses_round_amounts = self.chance.random() < 0.2
        self._drops_zeros = self.chance.random() < 0.3

    def obey(self, question):
        """Do what a question of the conversation asks."""
        {
            "first": self.show_small,
            "larger": self.show_top_of_range if self.display.net < 0 else self.show_large,
            "smaller": self.show_nearer_zero,
            "near_zero": self.show_nearly_zero,
            "negative": self.show_negative,
            "tared": self.tare_then_load,
            "last_digit": self.show_last_digit,
            "another": self.show_another,
            "last": self.show_another,
            "again": lambda: None,
        }[question]()

    def _put(self, low, high):
        counts = self.chance.uniform(low, high)
        if self._uses_round_amounts:
            counts = float(f"{counts:.2g}")
        self.display.put(min(round(counts), self.display.top))

    def show_small(self):
        self._put(0.02 * self.display.top, 0.2 * self.display.top)

    def show_large(self):
        self._put(0.6 * self.display.top, 0.98 * self.display.top)

    def show_another(self):
        self._put(0.02 * self.display.top, 0.98 * self.display.top)

    def show_positive(self):
        if self.display.tared > 0.8 * self.display.top:
            self.clear_tare()
        self._put(self.display.tared + 0.05 * self.display.top, self.display.top)

    def show_top_of_range(self):
        self.clear_tare()
        self.show_large()

    def show_nearer_zero(self):
        tared, net = self.display.tared, self.display.net
        self._put(tared + 0.2 * net, tared + 0.7 * net)

    def show_nearly_zero(self):
        self.display.put(self.display.tared + self.chance.choice([0, self.chance.randrange(90)]))

    def show_last_digit(self):
        """A pebble will do, even for one who has only round weights."""
        self.show_another()
        if self.display.net % 10 == 0:
            self.display.put(self.display.gross - self.display.step)

    def show_negative(self):
        if self.display.gross < 0.2 * self.display.top:
            self.show_large()
        self.display.tare()
        self._put(0.1 * self.display.gross, 0.8 * self.display.gross)

    def tare_then_load(self):
        self.show_small()
        self.display.tare()
        self.show_positive()

    def clear_tare(self):
        self.display.put(0)
        self.display.tare()

    def read_display(self):
        number, unit = self.display.shown()
        if self._drops_zeros and "." in number:
            number = number.rstrip("0").rstrip(".")
        return number, unit
