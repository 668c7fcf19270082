import json
import sys
from pathlib import Path

import pytest

from tests.runner.helpers import SERIAL, tiny_study
from tests.runner.solvers.helpers import ONE, build, column, sample
from tests.support import RUNNER, run, stored_lines


@pytest.mark.parametrize("flags", [["--backend", "serial"], []])
@pytest.mark.slow
def test_a_compiled_program_as_a_command(write, flags):
    build(folder := sample("binary"), 20)
    write("binary/go.sh", '#!/bin/sh\nsed "s/^[a-z]* //" "$1" | ./greedy $3 > "$2"').chmod(0o755)
    entry = "  cpp: {solver: command, instance_format: chao, command: './go.sh {instance} {solution} {seed}'}"
    path = write("binary/a.yaml", ONE + entry)
    assert "go.sh, greedy" in run(*RUNNER, path, "--out", "out", *flags).stderr and float(column("score")[0]) > 100
    build(folder, 21)
    assert "1 to do" in run(*RUNNER, path, *SERIAL).stderr


PROGRAM = """
import json, os, sys, time
seed, instance = int(sys.argv[1]), json.load(open(sys.argv[2]))
print("chatter", sys.argv[3:], file=sys.stderr)
if seed == 1: os.abort()
if seed == 2: time.sleep(600)
if seed == 4: print("Best tour: 28")
if seed == 5: print('{"routes": [[28]')
if seed == 6: hoard = b"x" * 400_000_000; time.sleep(600)
if seed == 7: print(*range(1, 60))
if seed == 8: print(json.dumps({"routes": [[instance["points"][28]["id"]]]}))
if seed == 9: sys.stderr.write("x" * 5_000_000 + "the end"); print("28 29\\n\\n")
"""


@pytest.mark.slow
def test_a_bad_command_fails_only_its_own_runs(cli, write):
    write("program.py", PROGRAM)
    command = f"{sys.executable} program.py {{seed}} {{instance}} {{a}} {{b}}"
    entry = f"  p: {{solver: command, command: '{command}', a: '$(touch x); {{b}}', b: 0123}}\n"
    cli(write("a.yaml", ONE + entry + "seeds: 9\ntimeout: 3\nmemory_limit: 0.25"), *SERIAL, status=1)
    causes = ["signal 6", "timeout", "no answer", "garbled", "garbled", "out of memory", "over the budget"]
    assert all(cause in error for cause, error in zip(causes, column("error")[:7], strict=True))
    assert column("routes")[7:] == ["[[28]]", "[[28, 29], [], []]"]
    assert "chatter ['$(touch x); {b}', '0123']" in Path("out/logs/p-p5.2.h-seed2.log").read_text()
    flood = json.loads(stored_lines("out")[-1])["output"]
    assert len(flood) < 16_100 and flood.startswith("chatter") and "the end" in flood and "left out" in flood


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("command: './absent {instance}'", "neither in"),
        ("command: 'cat {instance} | sort'", "no shell"),
        ("command: 'cat {instanc}'", "Did you mean 'instance'"),
        ("command: 'cat {instance}', alpha: 1", "alpha would not reach the program"),
        ("command: 'cat {instance}', files: [absent]", "matches no file"),
        ("command: 'cat {instance}', instance_format: chao", "cannot hold service times"),
    ],
)
def test_a_command_that_cannot_work_is_refused(cli, write, entry, message):
    write("a.csv", "x,y,score,service_time\n0,0,0,0\n1,1,1,1")
    text = f"instances: [{{file: a.csv, budget: 9}}]\nalgorithms: {{p: {{solver: command, {entry}}}}}"
    assert message in cli(write("a.yaml", text), status=2).err


@pytest.mark.parametrize("answer", ["1 2", '{"routes": [[1, 2]]}'])
def test_colours_are_not_read_as_text(cli, write, answer):
    lines = f"\\033]0;title\\007best \\033[1m30\\033(B\\033[m\\n\\033[32m{answer}\\033[0m\\n"
    write("p.sh", f"#!/bin/sh\n[ -t 1 ] && printf '{lines}'").chmod(0o755)
    cli(tiny_study(write, "solver: command, command: './p.sh {instance}', metrics: {best: 'best (\\S+)'}"), *SERIAL)
    assert (column("score"), column("metric_best")) == (["30"], ["30"])
