"""`verify` and `archive`."""

from argparse import Namespace

from runner.keeping.archive import write_archive
from runner.keeping.verification import Findings, verify
from runner.storage.merging import stores_in
from runner.storage.store import Store
from solver.text import counted, printable

MOST_SHOWN = 30


def verify_command(options: Namespace) -> bool:
    parts = list(map(verify, stores_in([options.folder])))
    findings = Findings(sum(each.checked for each in parts), [line for each in parts for line in each.differences])
    for difference in findings.differences[:MOST_SHOWN]:
        print(printable(difference))
    verdict = (
        f"{counted(len(findings.differences), 'difference')}" if findings.differences else "all match their records"
    )
    print(f"Checked {counted(findings.checked, 'stored solution')}: {verdict}.")
    return not findings.differences


def archive_command(options: Namespace) -> bool:
    from runner.cli.results import write_report  # pandas is slow to import

    Store(options.folder).refuse_race()
    stores = stores_in([options.folder])
    lines = write_archive(stores, options.target, write_report)
    where = "there" if len(stores) == 1 else "in the folder of any of its experiments"
    print(f"Wrote {options.target}. Unpack it anywhere, and {where} run: top-scatter experiment.yaml")
    print("\n".join(map(printable, lines)))
    print("It leaves out the names of hosts, the paths of your folders, logins in URLs and the columns of `show`.")
    return True
