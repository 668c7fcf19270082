"""Problem files. Each reader returns keyword arguments for `Problem`. The names here are those that `runner` uses."""

from solver.formats.numbers import looks_numeric
from solver.formats.solution import read_solution
from solver.formats.table import Table, column_name, read_table
from solver.formats.text import read_text

__all__ = ["Table", "column_name", "looks_numeric", "read_solution", "read_table", "read_text"]
