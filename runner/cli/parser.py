"""Commands and flags. Each command names the function that runs it, to be imported only then."""

import argparse
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from runner.output.messages import tell

DESCRIPTION = """Scatter search for the Team Orienteering Problem, and experiments with it.

  top-scatter EXPERIMENT.yaml     run an experiment (short for: run EXPERIMENT.yaml)
  top-scatter solve stops.csv --routes 3 --budget 480"""
COMMANDS = (
    "run",
    "tune",
    "slurm",
    "task",
    "status",
    "report",
    "verify",
    "archive",
    "solve",
    "show",
    "check",
    "convert",
    "data",
    "examples",
    "prepare",
)


def _count(text: str) -> int:
    if not re.fullmatch("[0-9]+", text) or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of at least 1")
    return int(text)


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number above 0")


def _amount(text: str) -> float | str:
    """One with a unit stays text, for the reader to convert."""
    try:
        return float(text)
    except ValueError:
        return text


def seconds_in(text: str) -> float:
    match = re.fullmatch(r"(.*?) ?(ms|s|min|h)?", text)
    assert match is not None
    return _positive(match[1]) * {"ms": 0.001, "min": 60, "h": 3600}.get(match[2], 1)


def _gaps(text: str) -> list[float]:
    if not re.fullmatch(r"-?[0-9]*\.?[0-9]+%?(, *-?[0-9]*\.?[0-9]+%?)*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of gaps in percent, as in 5,1,0")
    return [float(part.rstrip("%")) for part in text.split(",")]


def _shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]+)/([0-9]+)", text)
    if not match or int(match[1]) >= int(match[2]):
        raise argparse.ArgumentTypeError(f"'{text}' is not I/N with I from 0 to N-1, as in 0/4")
    return int(match[1]), int(match[2])


def _column(text: str) -> tuple[str, str]:
    role, equals, heading = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not ROLE=HEADING, as in score=Value")
    return role.strip().lower().replace("-", "_"), heading.strip()


class _Once(argparse.Action):
    """For an option that takes one value. Where it is given twice, the first is not dropped in silence."""

    def __call__(
        self, parser: argparse.ArgumentParser, options: argparse.Namespace, value: object, flag: str | None = None
    ) -> None:
        given = vars(options).setdefault("given_once", {})
        if given.get(self.dest, value) != value:
            several = " For several places, write A;B." if self.dest in ("start", "overnight", "reload") else ""
            tell(f"Warning: {flag} is given twice, and only the last counts.{several}")
        given[self.dest] = value
        setattr(options, self.dest, value)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "top-scatter", description=DESCRIPTION, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--version",
        action="store_const",
        dest="handler",
        const=("runner.cli.version", "version_command"),
        help="name this version and what it runs on",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, module: str, purpose: str) -> argparse.ArgumentParser:
        # No abbreviations: a script that relied on one would break when a flag is added.
        subparser = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        subparser.register("action", None, _Once)
        subparser.set_defaults(handler=(f"runner.cli.{module}", f"{name}_command"))
        return subparser

    _run_flags(command("run", "experiments", "make the runs that an experiment still lacks, and write its report"))
    tune = command("tune", "tuning", "tune one algorithm's parameters by racing, and write the winner as an experiment")
    _experiment_flags(tune)
    _backend_flags(tune)
    _slurm_flags(command("slurm", "experiments", "write an experiment's SLURM jobs, and submit them"))
    command("status", "results", "count done, failed and missing runs").add_argument("folder", type=Path, metavar="DIR")
    _report_flags(command("report", "results", "rebuild tables and report.html from stored runs"))
    command("verify", "stores", "check every stored solution again").add_argument("folder", type=Path, metavar="DIR")
    archive = command("archive", "stores", "pack an experiment with all that it needs, and its results")
    archive.add_argument("folder", type=Path, metavar="DIR")
    archive.add_argument("target", type=Path, metavar="OUT.zip")
    _solve_flags(command("solve", "problems", "solve one problem, without Ray"))
    show = command("show", "problems", "write a stored plan in any form, without a search")
    _problem_flags(show)
    show.add_argument("solution", type=Path, metavar="PLAN", help="JSON as solve writes it")
    _output_flags(show)
    check = command("check", "problems", "verify a solution")
    _problem_flags(check)
    check.add_argument("solution", type=Path, metavar="SOLUTION", help="JSON as solve prints it, or an OPLib .sol")
    convert = command("convert", "problems", "write a problem in another format")
    _problem_flags(convert)
    convert.add_argument("target", type=Path, metavar="OUT", help=".json, Chao's .txt, or the model as .lp or .mps")
    data = command("data", "shipped", "list the benchmark sets, or fetch one")
    data.add_argument("action", nargs="?", choices=["fetch"])
    data.add_argument("sets", nargs="*", metavar="SET", help="such as chao, chao/paper, dang or oplib")
    data.add_argument("--to", type=Path, metavar="DIR", help="also copy the files here, as for an offline machine")
    examples = command("examples", "shipped", "copy the shipped experiment, Ray and SLURM files")
    examples.add_argument("folder", type=Path, metavar="DIR")
    command("prepare", "kernels", "compile every kind of search, for an image or a cluster")

    task = commands.add_parser("task")  # without help, so unlisted: only the scripts of `slurm` call it
    task.set_defaults(handler=("runner.cli.experiments", "task_command"))
    task.add_argument("submission", type=Path)
    task.add_argument("index", type=int)
    return parser


def _experiment_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("experiment", type=Path, metavar="EXPERIMENT.yaml")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the result folder (default: results/NAME)")
    parser.add_argument("--timeout", type=seconds_in, metavar="S", help="fail any run that takes longer")


def _backend_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=_count, metavar="N", help="runs at once (default: the usable CPUs)")
    parser.add_argument("--backend", choices=["ray", "serial"], help="default: ray, or serial for a shard")
    parser.add_argument("--address", help="a running Ray cluster, such as auto")


def _redo_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--redo-low-cpu", action="store_true", help="make runs again that got little CPU time")
    parser.add_argument(
        "--rescore", action="store_true", help="after an edit to evaluate, score stored solutions again"
    )


def _run_flags(parser: argparse.ArgumentParser) -> None:
    _experiment_flags(parser)
    _redo_flags(parser)
    _backend_flags(parser)
    parser.add_argument("--shard", type=_shard, metavar="I/N", help="run the I-th of N parts, from 0")
    parser.add_argument("--full", action="store_true", help="print every table, not only the summary")
    parser.add_argument("--dry-run", action="store_true", help="check the file, and say which runs it would make")
    parser.add_argument("--json", action="store_true", help="with --dry-run, print that as JSON")
    parser.add_argument(
        "--in-process",
        action="store_true",
        help="make the missing runs in this process, for a debugger, and store nothing",
    )


def _slurm_flags(parser: argparse.ArgumentParser) -> None:
    _experiment_flags(parser)
    _redo_flags(parser)
    parser.add_argument("--submit", action="store_true", help="submit the scripts with sbatch")
    parser.add_argument("--partition")
    parser.add_argument("--account")
    parser.add_argument("--time", help="for each task, as sbatch reads it")
    parser.add_argument("--memory", "--mem", help="for each task, such as 4G")
    parser.add_argument("--cpus", "--cpus-per-task", type=_count, metavar="N", help="for each task (default: 1)")
    parser.add_argument("--tasks", type=_count, metavar="N", help="the array's size (default: by the amount of work)")
    parser.add_argument("--throttle", type=_count, metavar="N", help="the most tasks to run at once")
    parser.add_argument("--setup", action="append", metavar="LINE", help="a shell line to run first; may be repeated")


def _report_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where to write (default: the first DIR)")
    parser.add_argument("--best-known", type=Path, metavar="CSV", help="your own best-known scores")
    parser.add_argument("--compare", type=Path, metavar="CSV", help="another paper's scores by instance")
    parser.add_argument("--baseline", metavar="ALGORITHM", help="compare the others with this one")
    parser.add_argument("--full", action="store_true", help="print every table, not only the summary")
    parser.add_argument("--paper-tables", action="store_true", help="set the results beside the published paper's")
    parser.add_argument("--map", metavar="INSTANCE", help="the instance whose best routes are drawn")
    parser.add_argument("--group-by", action="append", metavar="NAME", help="set, or an attribute; may be repeated")
    parser.add_argument("--targets", type=_gaps, metavar="GAPS", help="for the plot of time to target, such as 5,1,0")
    parser.add_argument("--scatter", nargs=2, metavar="ALGORITHM", help="the two to plot against each other")


def _problem_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a table, a job, JSON, GeoJSON, GPX, KML or a benchmark file"
    )
    from solver.formats import FIELDS, Form

    types: dict[Form, Callable[[str], object]] = {
        Form.COUNT: _count,
        Form.WHOLE: int,
        Form.NUMBER: float,
        Form.FACTOR: _positive,
    }
    types |= {Form.AMOUNT: _amount, Form.DURATION: _amount, Form.ROLES: _column}
    groups = {name: parser.add_argument_group(name) for name in dict.fromkeys(each.group for each in FIELDS.values())}
    ends = groups[FIELDS["end"].group].add_mutually_exclusive_group()
    for name, each in FIELDS.items():
        settings: dict[str, Any] = {"action": "store_const", "const": True}
        if each.form is not Form.SWITCH:
            settings = {"type": types.get(each.form), "choices": each.choices or None, "metavar": each.shown}
            settings["action"] = "append" if each.repeats else None
        text = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", each.help) + (" It may be repeated." if each.repeats else "")
        text += "" if each.default in ("none", "off") else f" Default: {each.default}."
        group = ends if name in ("end", "open_end") else groups[each.group]
        group.add_argument(each.flag, dest=name, help=text.replace("`", "").replace("%", "%%"), **settings)


def _solve_flags(parser: argparse.ArgumentParser) -> None:
    _problem_flags(parser)
    parser.add_argument("--time-limit", type=seconds_in, metavar="S", help="search for this many seconds")
    parser.add_argument("--seed", type=int, metavar="N", help="of the random numbers (default: 1)")
    parser.add_argument("--solver", choices=["hybrid", "paper", "mip"], help="default: hybrid")
    parser.add_argument("--threads", type=_count, metavar="N", help="default: the usable CPUs, for a large problem")
    parser.add_argument(
        "--balance", action="store_const", const=True, help="at equal score, prefer the shortest longest route"
    )
    parser.add_argument(
        "--prove", action="store_const", const=True, help="also find an upper bound, and end when the two meet"
    )
    parser.add_argument("--save-job", type=Path, metavar="JOB.yaml", help="write the table's name and these options")
    _output_flags(parser)


def _output_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_const", const=True, help="print the solution as JSON")
    parser.add_argument(
        "--out",
        type=Path,
        action="append",
        metavar="FILE",
        help=".html, .xlsx, .csv, .json, .geojson, .gpx or .ics; with {vehicle} or {date}, one file for each",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help=".png, .svg or .pdf")
