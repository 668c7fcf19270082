"""The tools here stand in for a site with an accounting database, whose limits follow SLURM's hierarchy."""

from pathlib import Path

import pytest

from runner.slurm.site import site_for


@pytest.fixture
def site(write, monkeypatch):
    def with_limits(services, association, partition_qos="N/A"):
        tools = {
            "scontrol": "case $2 in config) echo 'AccountingStorageEnforce = limits';; "
            f"*) echo 'PartitionName=main Default=YES QoS={partition_qos}';; esac",
            "sacctmgr": f"case $3 in user) echo lab;; assoc) echo 'lab||own|{association}|';; "
            f"qos) printf '{services}';; esac",
            "squeue": 'case "$*" in *qos=own*) seq 3;; *qos=*) ;; *partition=main*) seq 5;; *) seq 40;; esac',
        }
        for name, line in tools.items():
            write(f"bin/{name}", f"#!/bin/sh\n{line}").chmod(0o755)
        monkeypatch.setenv("PATH", str(Path("bin").resolve()), prepend=":")
        return site_for(None, None, None)

    return with_limits


@pytest.mark.parametrize(
    ("services", "association", "partition_qos", "room"),
    [
        ("own||||", 50, "N/A", 10),
        ("own|100|||", 2, "N/A", 97),
        ("own|4|||\\nwide|100|||", 2, "wide", 95),
        ("own|8|||OverPartQOS\\nwide|100|||", 2, "wide", 5),
        ("own|100||20|", "", "N/A", 17),
    ],
)
def test_the_first_limit_that_is_defined_holds_for_its_own_jobs(site, services, association, partition_qos, room):
    assert site(services, association, partition_qos).free_places == room


def test_a_full_queue_gets_a_warning_and_the_scripts(site, cli, write):
    site("own|3|||", "")
    write("a.csv", "id,x,y,score\nh,0,0,0\na,1,1,1")
    done = cli("slurm", write("a.yaml", "instances: [{file: a.csv, budget: 9}]\nalgorithms: {a: {}}"))
    assert "seems to be reached" in done.err and list(Path("results/a/slurm").glob("*/tasks.json"))


@pytest.mark.parametrize(
    ("services", "partition_qos", "seconds"),
    [("own|||||02:00:00", "N/A", 7200), ("own|||||02:00:00\\nwide|||||1-00:00:00", "wide", 86400)],
)
def test_the_longest_time_of_a_qos_holds_like_a_partitions(site, services, partition_qos, seconds):
    found = site(services, "", partition_qos)
    assert found.most_seconds == found.default_seconds == seconds
