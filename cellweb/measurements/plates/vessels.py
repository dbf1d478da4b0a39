"""Common plates, dishes and flasks. Growth areas are nominal: makers differ by a tenth or so, and more for dishes."""

from dataclasses import dataclass

_SQUARE_MICROMETRES = 1e8  # in a square centimetre


@dataclass(frozen=True)
class Vessel:
    """`area_cm2` is the growth area of one well."""

    area_cm2: float
    rows: int = 1
    columns: int = 1

    def full_count(self, cell_diameter: float) -> int:
        """The cells that fill one well when each takes a square of this side, in µm, as on the square lattice."""
        return round(self.area_cm2 * _SQUARE_MICROMETRES / cell_diameter**2)


VESSELS = {
    "384-well plate": Vessel(0.056, 16, 24),
    "96-well plate": Vessel(0.32, 8, 12),
    "48-well plate": Vessel(0.95, 6, 8),
    "24-well plate": Vessel(1.9, 4, 6),
    "12-well plate": Vessel(3.8, 3, 4),
    "6-well plate": Vessel(9.5, 2, 3),
    "35 mm dish": Vessel(9),
    "60 mm dish": Vessel(21),
    "100 mm dish": Vessel(55),
    "150 mm dish": Vessel(152),
    "T25 flask": Vessel(25),
    "T75 flask": Vessel(75),
    "T175 flask": Vessel(175),
}
