"""Problem files. Each reader returns keyword arguments for `Problem`. The names here are those that `runner` uses."""

from solver.formats.numbers import looks_numeric
from solver.formats.reading import read_with_account
from solver.formats.solution import read_solution
from solver.formats.table import Table, column_name, read_table
from solver.formats.text import read_text
from solver.formats.writing import chao_rows, problem_text

__all__ = [
    "Table",
    "chao_rows",
    "column_name",
    "looks_numeric",
    "problem_text",
    "read_solution",
    "read_table",
    "read_text",
    "read_with_account",
]
