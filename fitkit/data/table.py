"""What a reader hands over: columns of cells, and what the file says about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from fitkit.data.cells import Cells, Rows
from fitkit.data.headers import Reading, read_header
from fitkit.errors import InputError
from fitkit.schema.notice import Notice


@dataclass(frozen=True)
class Field:
    """A column as the file has it."""

    header: str
    reading: Reading
    cells: Cells
    number: int | None = None
    """Its place in the file, counted from 1. A column that fitkit adds has none."""
    banner: str = ""
    """A second header, over or under the first."""
    single: bool = False
    """Unless a model takes it as a variable, the rows of one fit must agree in it."""
    sources: tuple[int | None, ...] = ()
    """For a column that fitkit adds, the numbers of those that it was worked out from."""
    reduced: bool = False
    """Each of its values stands for many rows, such as a spectrum, and is in one of them. The rest are empty."""

    @classmethod
    def headed(cls, header: str, cells: Cells, number: int | None = None, banner: str = "") -> Self:
        return cls(header, read_header(header), cells, number, banner)


@dataclass(frozen=True)
class Table:
    name: str
    """The name of the file."""
    fields: tuple[Field, ...]
    places: Sequence[int]
    """Each row's line in the file, or its number there."""
    place_word: str = "line"
    title: str = ""
    label: Field | None = None
    """A column of one cell, such as a salt, that sets this table apart from those beside it."""
    conditions: Mapping[str, Any] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    kind: str | None = None
    citation: str | None = None
    area: float | None = None
    """The electrode's area in cm², if the file states one."""
    overloaded: frozenset[int] = frozenset()
    """The places of the rows at which the instrument reports an overload."""
    unread_temperature: str | None = None
    """The place and text of a title that mentions a temperature other than 25 °C, which was not used."""
    maker: str | None = None
    """Of the analyser whose export it was taken from. Its columns are then not numbered as the file's are."""
    branch: str | None = None
    """If the branches of an isotherm have been told apart: `adsorption`, `desorption`, or `both` once pooled."""
    excess: bool = False
    """The file states that its loadings are excess amounts."""
    aside: bool = False
    """It is fitted only if it is asked for by number."""
    complete: bool = False
    """The file's other tables are parts of it, or hold nothing to fit, so passing over them needs no remark."""
    hidden: bool = False
    """It is on a sheet that a spreadsheet does not show."""
    fault: InputError | None = field(default=None, compare=False)
    """Why its rows cannot be read. A copy is raised if the table is chosen, so that this one holds no traceback."""
    excerpt_of: tuple[Rows, int] | None = None
    """If it holds only some rows of the file's table: which those are, and how many there are in all."""

    def __len__(self) -> int:
        return len(self.places)

    @property
    def rows_in_file(self) -> int:
        return len(self) if self.excerpt_of is None else self.excerpt_of[1]

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(each.header for each in self.fields)

    @property
    def quantities(self) -> list[str]:
        """The quantities that the headers name."""
        readings = (each.reading for each in self.fields)
        return [reading.quantities[0] for reading in readings if reading.quantities and not reading.uncertainty]

    def place(self, row: int, column: int) -> str:
        across = "row" if self.place_word == "column" else "column"
        return f"{self.name}, {self.place_word} {self.places[row]}, {across} '{self.fields[column].header}'"

    def take(self, rows: Rows) -> Self:
        fields = tuple(replace(each, cells=each.cells.take(rows)) for each in self.fields)
        return replace(self, fields=fields, places=[self.places[row] for row in rows])
