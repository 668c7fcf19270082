"""Readers and writers of users' files.

Begin with `reading.py`, which chains the stages of `stages/`. The names here are those that `runner` uses.
"""

from solver.formats.benchmarks.arrays import ProblemArrays
from solver.formats.cells.numbers import looks_numeric
from solver.formats.fields import Field, Form
from solver.formats.files.text import read_text
from solver.formats.files.yaml_file import Document, Location, parse_yaml, read_yaml
from solver.formats.job import SETTINGS, JobFile, is_job, job_text, read_job
from solver.formats.keys import located
from solver.formats.options import FIELDS, Options
from solver.formats.overriding import overridden
from solver.formats.reading import Reading, read_with_summary
from solver.formats.solution import as_when_written, read_solution
from solver.formats.tables.table import Table, column_name, read_table
from solver.formats.writing import chao_rows, problem_text

__all__ = [
    "FIELDS",
    "SETTINGS",
    "Document",
    "Field",
    "Form",
    "JobFile",
    "Location",
    "Options",
    "ProblemArrays",
    "Reading",
    "Table",
    "as_when_written",
    "chao_rows",
    "column_name",
    "is_job",
    "job_text",
    "located",
    "looks_numeric",
    "overridden",
    "parse_yaml",
    "problem_text",
    "read_job",
    "read_solution",
    "read_table",
    "read_text",
    "read_with_summary",
    "read_yaml",
]
