"""Pauses, checkpoints and --resume."""

import h5py
import numpy as np
import pytest
from resuming import assert_same_results, checkpoint_step
from run_cases import CAVITY, ENDLESS, STIRRED, WARMING, contents


def flip_a_bit(path):
    with h5py.File(path, "r") as file:
        offset = file["state/T"].id.get_offset()
    data = bytearray(path.read_bytes())
    data[offset + 80] ^= 1
    path.write_bytes(data)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-100])


def start_endless(buran, ranks):
    """Returns once the run has taken a step."""
    process = buran.start("run", buran.case(WARMING), *ENDLESS, "--out", "out", "--wall-limit", 2,
                          ranks=ranks)
    assert any(line.startswith("step") for line in iter(process.stdout.readline, ""))
    return process


@pytest.mark.quick
@pytest.mark.parametrize("case", [STIRRED, CAVITY], ids=["transient", "steady"])
def test_pauses_leave_no_trace(buran, case):
    unbroken = buran.run(case)
    steps = unbroken.summary["steps"]
    on_an_output = unbroken.fields(1).step if case is STIRRED else 2
    for n, step in enumerate(sorted({0, 1, on_an_output, steps // 2 + 1, steps - 1})):
        paused = buran.run(case, "--resume", "--max-steps", step, out="out", status=75,
                           ranks=(1, 1, 3, 1, 1)[n])
        assert (paused.summary["status"], paused.summary["steps"]) == ("paused", step)
    resumed = buran.run(case, "--resume", "--max-steps", steps, out="out", ranks=2)
    assert_same_results(resumed, unbroken)


@pytest.mark.quick
@pytest.mark.parametrize("damage, ranks", [(flip_a_bit, 1), (cut_short, 2)])
def test_a_damaged_checkpoint_gives_way_to_the_previous(buran, damage, ranks):
    unbroken = buran.run(STIRRED)
    late = unbroken.summary["steps"] - 1
    for step in (2, late):
        out = buran.run(STIRRED, "--resume", "--max-steps", step, out="out", status=75).out
    damage(out / "checkpoint.h5")
    with open(out / "monitors.csv", "a") as file:
        file.write("99")

    resumed = buran.run(STIRRED, "--resume", out="out", ranks=ranks)
    assert resumed.stderr.count("damaged checkpoint") == 1
    assert_same_results(resumed, unbroken)
    assert checkpoint_step(out / "checkpoint.previous.h5") == 2


def test_with_no_sound_checkpoint_nothing_is_touched(buran):
    out = buran.run(WARMING, "--max-steps", 7, out="out", set={"checkpoint.steps": 3},
                    status=75).out
    assert [checkpoint_step(path) for path in sorted(out.glob("checkpoint*"))] == [7, 6]
    flip_a_bit(out / "checkpoint.h5")
    (out / "checkpoint.previous.h5").write_bytes(b"")
    before = contents(out)
    assert "no checkpoint is sound" in buran.run(WARMING, "--resume", out="out", status=2).stderr
    assert contents(out) == before


def test_a_later_format_is_refused(buran):
    out = buran.run(WARMING, "--max-steps", 1, out="out", status=75).out
    with h5py.File(out / "checkpoint.h5", "r+") as file:
        assert file.attrs["format_version"] == 1
        file.attrs["format_version"] = 2
    assert "format_version is 2" in buran.run(WARMING, "--resume", out="out", status=2).stderr


@pytest.mark.quick
def test_another_grid_or_set_of_fields_is_refused(buran):
    out = buran.run(WARMING, "--max-steps", 3, out="out", status=75).out
    before = contents(out)
    for setting, words in [("n=10", "grid.x"), ("grid.y.stretch=2", "grid.y"),
                           ("grid.x.periodic=true", "grid.x.periodic"),
                           ("scalars.dye.initial=1", "dye")]:
        refusal = buran.run(WARMING, "--resume", "--set", setting, out="out", status=2)
        assert words in refusal.stderr
        assert contents(out) == before


@pytest.mark.parametrize("case, settings", [
    (WARMING, {}), (WARMING, {"checkpoint": "none"}), (WARMING, {"stop.when": "mean > 0.45"}),
    (CAVITY, {})], ids=["finished", "no checkpoint", "stopped", "converged"])
def test_resuming_a_finished_run_does_nothing(buran, case, settings):
    out = buran.run(case, "--resume", out="out", set=settings).out
    before = contents(out)
    assert "nothing to do" in buran.run(case, "--resume", out="out", set=settings).stdout
    assert contents(out) == before


@pytest.mark.quick
def test_a_later_end_and_a_new_monitor_are_taken(buran):
    buran.run(WARMING, out="out", set={"output.every": 0.5})
    longer = buran.run(WARMING, "--resume", out="out",
                       set={"output.every": 0.5, "time.end": 2, "monitors.top": "{max: T}"})
    assert "time.end: 1 -> 2" in longer.stderr
    assert [longer.fields(n).time for n in range(5)] == [0, 0.5, 1, 1.5, 2]
    assert (longer.out / "fields.xdmf").read_text().count("<Time ") == 5
    history = longer.history
    assert list(history["step"]) == list(range(21))
    assert history["mean"] == pytest.approx(history["time"], abs=1e-6)
    assert np.isnan(history["top"][:11]).all()
    assert history["top"][11:] == pytest.approx(history["time"][11:], abs=1e-6)


def test_a_finished_run_writes_its_last_fields_anew_for_a_changed_output(buran):
    series = {"output.every": 0.5}
    changed = {**series, "output.derived.shear": "du_dy + p*T"}
    first = buran.run(STIRRED, out="out", set=series)
    earlier = [path.read_bytes() for path in first.field_files[:-1]]
    again = buran.run(STIRRED, "--resume", out="out", set=changed, ranks=2)
    assert "nothing is solved again" in again.stderr and "--overwrite" in again.stderr
    assert [path.read_bytes() for path in again.field_files[:-1]] == earlier
    np.testing.assert_equal(dict(again.fields()), dict(buran.run(STIRRED, set=changed).fields()))
    listed = (again.out / "fields.xdmf").read_text()
    assert (listed.count("<Time "), listed.count('Name="shear"')) == (3, 1)
    assert "nothing to do" in buran.run(STIRRED, "--resume", out="out", set=changed).stdout


def test_a_finished_run_says_that_other_changes_come_too_late(buran):
    before = buran.run(WARMING, out="out").field_files[-1].read_bytes()
    again = buran.run(WARMING, "--resume", out="out", set={"heat.source": 2})
    assert "nothing is solved again" in again.stderr
    assert [path.read_bytes() for path in again.field_files] == [before]
    longer = buran.run(WARMING, "--resume", out="out", set={"time.end": 2})
    assert "nothing is solved again" not in longer.stderr


def test_a_converged_run_goes_on_if_its_case_changes(buran):
    first = buran.run(CAVITY, out="out").summary
    thicker = {"materials.fluid.viscosity": 0.1}
    second = buran.run(CAVITY, "--resume", out="out", set=thicker).summary
    assert second["status"] == "converged" and second["steps"] > first["steps"]
    assert second["monitors"] == pytest.approx(buran.run(CAVITY, set=thicker).monitors, rel=1e-5)


def test_a_transient_run_can_be_finished_as_a_steady_one(buran):
    buran.run(CAVITY, out="out", set={"time": "{end: 0.5}"})
    steady = buran.run(CAVITY, "--resume", out="out").summary
    assert (steady["status"], steady["time"]) == ("converged", 0)
    assert steady["monitors"] == pytest.approx(buran.run(CAVITY).monitors, rel=1e-5)


def test_a_folder_is_not_shared_and_a_stop_file_pauses(buran):
    process = start_endless(buran, ranks=2)
    try:
        for option in ("--resume", "--overwrite"):
            assert "in use" in buran.run(WARMING, option, out="out", status=2).stderr
    finally:
        (buran.folder / "out" / "STOP").touch()
    assert "by the STOP file" in buran.finish(process, status=75).stdout
    assert not (buran.folder / "out" / "STOP").exists()
