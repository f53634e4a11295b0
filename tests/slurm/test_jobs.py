"""Every batch script, under a real SLURM, with each launcher."""

import os
import re
import shutil
import signal
from pathlib import Path

import pytest
from conftest import SCRIPTS, output

# An automatic step, a running statistic and a series of fields: all must last through a pause.
CASE = """
parameters: {n: 24, nu: 0.01}
grid:
  x: {from: 0, to: 1, cells: n, stretch: 2}
  y: {from: 0, to: 1, cells: n}
materials: {fluid: {viscosity: nu, conductivity: 0.01}}
flow: {initial: [0, 0]}
heat: {initial: x}
boundaries:
  y_max: {velocity: [cos(t), 0], T: sin(t)}
time: {end: 0.5}
monitors:
  probe: {value: u, at: [0.4, 0.8]}
  average: {formula: probe, statistic: mean}
output: {every: 20, monitors_every: 10}
"""

PAIR = "--ntasks-per-node=2"
ENDLESS = ("--set", "time.end=1e9", "--set", "output=none")


@pytest.fixture(autouse=True)
def case(cluster):
    (cluster.folder / "a case.yaml").write_text(CASE)
    return "a case.yaml"


def assert_as_unbroken(cluster, out, *arguments):
    cluster.run_directly(*arguments, "--out", "unbroken", "--overwrite")
    for key in ("status", "steps", "checksum", "monitors"):
        assert cluster.summary(out)[key] == cluster.summary("unbroken")[key]
    for path in (cluster.folder / "unbroken").iterdir():
        if path.suffix in (".csv", ".xdmf"):
            assert (cluster.folder / out / path.name).read_bytes() == path.read_bytes()


def rank_ids(job):
    rows = output("scontrol", "listpids", job.number).splitlines()[1:]
    ids = {int(row.split()[0]) for row in rows}
    return [n for n in ids if os.path.realpath(f"/proc/{n}/exe") == os.environ["BURAN"]]


def core_of(cpu):
    return Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list").read_text()


@pytest.mark.parametrize("script, ranks, threads", [("mpi", 2, 1), ("hybrid", 1, 2)])
def test_a_run_finishes(cluster, case, script, ranks, threads):
    layout = f"--ntasks-per-node={ranks} --cpus-per-task={threads}"
    job = cluster.submit(layout, f"{script}.sbatch", case, "--set", "n=20").finish()
    summary = cluster.summary("a case.out")
    assert (summary["status"], summary["ranks"], summary["threads"]) == ("finished", ranks, threads)
    assert "warning" not in job.log
    assert_as_unbroken(cluster, "a case.out", case, "--set", "n=20")


@pytest.mark.parametrize("script, ranks, threads", [("mpi", 2, 1), ("hybrid", 1, 2)])
def test_threads_have_their_own_cores_and_a_signal_pauses(cluster, case, script, ranks, threads):
    layout = f"--ntasks-per-node={ranks} --cpus-per-task={threads}"
    job = cluster.submit(layout, f"{script}.sbatch", case, *ENDLESS, "--set", "n=64", "--out=out")
    job.until_stepping()
    masks = {frozenset(map(core_of, os.sched_getaffinity(int(thread))))
             for rank in rank_ids(job) for thread in os.listdir(f"/proc/{rank}/task")}
    assert len([cores for cores in masks if len(cores) == 1]) == 2
    assert re.findall(r"^\d+: (\w+)", output("ip", "link"), re.M) == ["lo"]
    job.cancel("--batch", "--signal=USR1")
    job.finish(75)
    assert cluster.summary("out")["status"] == "paused"
    assert not (cluster.folder / "out" / "STOP").exists()


def test_a_job_requeued_twice_ends_with_the_same_bits(cluster, case):
    """The stop is set only after the second pause, so that no machine can outrun the signals."""
    def stop_after(time):
        text = CASE.replace("end: 0.5", "end: 1e6")
        (cluster.folder / case).write_text(f"{text}stop: {{when: t > {time}}}\n")

    stop_after(1e6)
    job = cluster.submit(PAIR, "long.sbatch", case, "--out", "out")
    job.until_stepping(part=1)
    job.cancel("--batch", "--signal=USR1")
    job.until_stepping(part=2)
    output("scontrol", "hold", job.number)
    # Without --batch the signal goes to job steps, and mpirun on one node makes none.
    if cluster.launcher == "srun":
        job.cancel("--signal=USR1")
    else:
        os.kill(max(rank_ids(job)), signal.SIGUSR1)
    job.until(lambda: job["Restarts"] == "2")
    stop_after(cluster.summary("out")["time"] + 21)
    output("scontrol", "release", job.number)
    job.finish()
    first, second = map(int, re.findall(r"Paused after (\d+)", job.log))
    assert 0 < first < second < cluster.summary("out")["steps"]
    assert (job["Restarts"], cluster.summary("out")["status"]) == ("2", "finished")
    assert_as_unbroken(cluster, "out", case)


@pytest.mark.parametrize("options, cause", [
    ("--time=1 --signal=B:CONT", "SLURM_JOB_END_TIME"), ("--time=5", "the STOP file")],
    ids=["end time", "warning signal"])
def test_a_job_pauses_before_its_time_limit_and_requeues(cluster, case, options, cause):
    job = cluster.submit(f"--ntasks-per-node=1 {options}", "long.sbatch", case, *ENDLESS)
    job.until(lambda: job["Restarts"] == "1")
    assert f"by {cause}" in job.log and "TIME LIMIT" not in job.log
    summary = cluster.summary("a case.out")
    assert cause != "SLURM_JOB_END_TIME" or 40 < summary["wall_seconds"] < 60


def test_only_a_lack_of_time_requeues(cluster, case):
    jobs = [cluster.submit(PAIR, "long.sbatch", case, "--max-steps", 3).finish(75),
            cluster.submit(PAIR, "long.sbatch", case, "--set", "n=0").finish(2),
            cluster.submit(PAIR, "long.sbatch", case, *ENDLESS, "--wall-limit", "0:01",
                           BURAN_REQUEUES=0).finish(75),
            cluster.submit(PAIR, "long.sbatch", case, *ENDLESS)]
    assert "BURAN_REQUEUES" in jobs[2].log
    jobs[-1].until_stepping()
    (cluster.folder / "a case.out" / "STOP").touch()
    jobs[-1].finish(75)
    assert [job["Restarts"] for job in jobs] == ["0"] * 4


def test_a_cancelled_job_leaves_a_checkpoint(cluster, case):
    job = cluster.submit(PAIR, "long.sbatch", case, *ENDLESS, "--out", "out")
    job.until_stepping()
    job.cancel()
    job.finish(None)
    assert (job["JobState"], job["Restarts"]) == ("CANCELLED", "0")
    assert (cluster.folder / "out" / "checkpoint.h5").exists(), job.log
    assert_as_unbroken(cluster, "out", case, *ENDLESS, "--max-steps",
                       cluster.summary("out")["steps"])


def test_a_killed_rank_ends_the_job(cluster, case):
    job = cluster.submit(PAIR, "long.sbatch", case, *ENDLESS)
    job.until_stepping()
    os.kill(max(rank_ids(job)), signal.SIGKILL)
    job.until(lambda: job["JobState"] == "FAILED", seconds=90)
    assert job["Restarts"] == "0"


def test_a_sweep_runs_each_line(cluster, case):
    (cluster.folder / "list").write_text("# nu\nnu=0.02\n\nnu=2*0.02 'time={end: 0.25}'\r\nn=12")
    array = cluster.submit("--array=1-4", "sweep.sbatch", case, "list", "--set", "n=16")
    for task, settings in enumerate([["n=16", "nu=0.02"], ["n=16", "nu=0.04", "time.end=0.25"],
                                     ["n=12"]], start=1):
        array.task(task).finish()
        assert_as_unbroken(cluster, f"a case.sweep/{task}", case, *(f"--set={s}" for s in settings))
    assert "--array=1-3" in array.task(4).finish(2).log


def test_installed_scripts_read_their_site_file_and_keep_an_early_signal(cluster, case):
    prefix = cluster.folder / "a prefix"
    cluster.scripts = shutil.copytree(cluster.scripts, prefix / "share" / "buran" / "slurm")
    (prefix / "bin").mkdir()
    (prefix / "bin" / "buran").symlink_to(os.environ["BURAN"])
    with open(cluster.scripts / "site.sh", "a") as site:
        site.write("echo loading modules; until [ -e loaded ]; do sleep 0.1; done\n")
    job = cluster.submit(PAIR, "mpi.sbatch", case, BURAN=None)
    job.until(lambda: "loading modules" in job.log)
    job.cancel("--batch", "--signal=USR1")
    (cluster.folder / "loaded").touch()
    assert "Paused after 0 steps" in job.finish(75).log
    assert "Finished" in cluster.submit(PAIR, "mpi.sbatch", case, BURAN=None).finish().log


def test_bad_settings_are_named(cluster, case):
    for name in ("BURAN", "BURAN_LAUNCHER", "BURAN_REQUEUES"):
        log = cluster.submit(PAIR, "mpi.sbatch", case, **{name: "wrong"}).finish(2).log
        assert name in log and "wrong" in log
    assert "case is missing" in cluster.submit(PAIR, "mpi.sbatch").finish(2).log


def test_the_job_of_the_tutorial(cluster):
    page = (SCRIPTS.parent / "docs" / "tutorial.md").read_text("utf-8")
    (cluster.folder / "rod.yaml").write_text(re.search(r"# rod\.yaml[^`]*", page)[0], "utf-8")
    options, script, arguments = re.search(r"^sbatch (.*) slurm/(\S+) (.*)", page, re.M).groups()
    cluster.submit(options, script, *arguments.split()).finish()
    # The bar that the page gives for the power must cover this finer grid's.
    value, bar = map(float, re.search(r"the power is (\S+) ± (\S+)", page).groups())
    assert cluster.summary("fine.out")["monitors"]["power"] == pytest.approx(value, abs=bar)
