"""How `buran converge` refines, judges, pauses and refuses."""

import math
import signal
import time

import numpy as np
import pytest

ROD = """
    grid: {x: {to: 1, cells: 8}}
    materials: {rod: {conductivity: 1}}
    heat: {source: pi^2*sin(pi*x)}
    boundaries: {x_min: {T: 0}, x_max: {T: 0}}
    time: steady
    monitors: {average: {mean: T}}
"""
COOLING = {"heat": "{initial: sin(pi*x)}", "time": "{end: 0.1}"}

CAVITY = """
    grid: {x: {to: 1, cells: 8, stretch: 2}, y: {to: 1, cells: 8}}
    materials: {fluid: {viscosity: 0.02}}
    regions: {rod: {material: none, sphere: {center: [0.3, 0.4], radius: 0.13}}}
    flow: {}
    scalars: {C: {diffusivity: 0.1}}
    boundaries: {y_max: {velocity: [1, 0], C: 1}, rod: {C: 0}}
    time: steady
    monitors:
      u_min: {min: u, over: {x: 0.7}}
      fastest: {max: v}
      point: {value: C, at: [0.7, 0.6]}
      drag: {force: x, over: rod}
    output: none
"""


def average(result):
    return result.convergence["monitors"]["average"]


def test_each_level_is_an_ordinary_run(buran):
    result = buran.converge(ROD)
    found = result.convergence
    assert (found["status"], found["levels"], found["cells"]) == ("finished", 3, [8, 16, 32])
    values = average(result)["values"]
    assert values == [result.level(n).monitors["average"] for n in (1, 2, 3)]
    assert values[0] == buran.run(ROD).monitors["average"]
    alone = buran.run(result.level(3).out / "case.yaml")
    assert alone.monitors["average"] == pytest.approx(values[2], rel=1e-7)

    order = math.log2((values[0] - values[1]) / (values[1] - values[2]))
    assert average(result)["order"] == pytest.approx(order)
    assert average(result)["extrapolated"] == pytest.approx(2 / math.pi, rel=1e-4)
    assert average(result)["uncertainty"] == pytest.approx(
        1.25 * abs(values[2] - values[1]) / 3, rel=0.02)
    assert "converging" in result.stdout and not result.stderr


def test_two_levels_assume_an_order(buran):
    result = buran.converge(ROD, "--levels", 2, "--quiet")
    found = average(result)
    assert (found["verdict"], found["order"], result.stdout) == ("order_assumed", None, "")
    assert found["uncertainty"] == pytest.approx(abs(np.diff(found["values"])[0]), rel=1e-4)


def test_two_levels_cover_a_point_whose_place_in_its_cell_changes(buran):
    result = buran.converge(ROD, "--levels", 2, set={
        **COOLING, "grid.x.cells": 11, "time": "{end: 0.1, step: 0.002, scheme: explicit}",
        "monitors.average": "{value: T, at: [0.5]}"})
    error = abs(average(result)["values"][-1] - math.exp(-0.1 * math.pi ** 2))
    assert error < average(result)["uncertainty"] < 5 * error


def test_a_first_order_step_is_not_hidden_by_the_error_of_the_grid(buran):
    found = average(buran.converge(ROD, set={
        **COOLING, "grid.x.cells": 11, "time": "{end: 0.1, scheme: weighted, weight: 1}"}))
    error = abs(found["values"][-1] - 2 / math.pi * math.exp(-0.1 * math.pi ** 2))
    assert found["order"] > 1.8 and error < found["uncertainty"] < 5 * error


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_crossing_converges_wherever_it_lies_in_its_cell(buran, ranks):
    found = average(buran.converge(ROD, ranks=ranks, set={
        "grid.x.cells": 7, "heat.source": "-9*T", "boundaries": "{x_min: {T: 1}}",
        "monitors.average": "{crossing: T - 0.5}"}))
    errors = np.array(found["values"]) - (1 - math.acosh(math.cosh(3) / 2) / 3)
    assert errors[1] > errors[2] > errors[0] and found["verdict"] == "converging"
    assert abs(errors[2]) < found["uncertainty"] < 5 * abs(errors[2])


def test_the_levels_do_not_repeat_a_warning(buran):
    result = buran.converge(ROD, set={"heat.source": "cos(pi*x)", "boundaries": "{}"})
    assert result.stderr.count("nothing fixes the level") == 1


@pytest.mark.parametrize("axis", [
    "{to: 1, cells: 6, stretch: 5}",
    "[{to: 1, cells: 5, stretch: 9, cluster: min}]",
    "[{to: 0.3, cells: 3}, {to: 1, Cells: 4, Stretch: 3, cluster: max}]",
])
def test_the_faces_of_a_level_are_faces_of_the_next(buran, axis):
    result = buran.converge(ROD, set={"grid.x": axis})
    faces = [result.level(n).fields().faces["x"] for n in (1, 2, 3)]
    assert faces[1][::2] == pytest.approx(faces[0], abs=1e-14)
    assert faces[2][::2] == pytest.approx(faces[1], abs=1e-14)


@pytest.mark.parametrize("change, steps", [
    ({"time": "{end: 0.1, step: 0.03}"}, [4, 8, 16]),
    ({"time": "{end: 0.1, step: 0.005, scheme: explicit}"}, [20, 80, 320]),
    ({"time": "{end: 0.1, step: 0.1}", "output": "{every: 0.025}"}, [4, 8, 16]),
])
def test_a_fixed_step_is_divided_as_it_is_taken(buran, change, steps):
    assert buran.converge(ROD, set={**COOLING, **change}).convergence["steps"] == steps


@pytest.mark.parametrize("scheme", ["implicit", "explicit"])
@pytest.mark.parametrize("source, answer", [
    ("-2*C", math.exp(-2)), ("3*cos(3*t)", 1 + math.sin(3))])
def test_the_automatic_step_is_refined_where_the_grid_does_not_limit_it(
        buran, scheme, source, answer):
    result = buran.converge(f"""
        grid: {{x: {{to: 1, cells: 1, periodic: true}}}}
        scalars: {{C: {{initial: 1, source: {source}}}}}
        time: {{end: 1, scheme: {scheme}}}
        monitors: {{average: {{mean: C}}}}
    """)
    assert result.convergence["cells"] == [1, 1, 1]
    errors = np.abs(np.array(average(result)["values"]) - answer)
    assert errors[2] < errors[0] / 3
    assert errors[2] <= average(result)["uncertainty"]


def test_odd_sequences_are_named(buran):
    """On a uniform grid of the unit length, the least x is half a cell's width."""
    result = buran.converge(ROD, set={"heat": "{}", "boundaries.x_max.T": 1, "monitors": """{
        exact: {value: T, at: [0.3]}, zero: {mean: T - x}, none: {crossing: T + 1},
        half: {min: x}, growing: {formula: 1/half},
        swinging: {formula: 1 + half*cos(pi*log(half)/log(2))}}"""})
    found = result.convergence["monitors"]
    assert {name: monitor["verdict"] for name, monitor in found.items()} == {
        "exact": "settled", "zero": "settled", "none": "undefined", "half": "converging",
        "growing": "not_converging", "swinging": "oscillating"}
    for name, answer in (("exact", 0.3), ("zero", 0)):
        assert found[name]["order"] is None
        assert found[name]["uncertainty"] < 1e-7
        assert abs(found[name]["values"][-1] - answer) <= found[name]["uncertainty"]
    assert found["none"]["values"] == [None] * 3 and found["none"]["uncertainty"] is None
    assert found["growing"]["extrapolated"] is None and found["growing"]["uncertainty"] > 64
    assert found["swinging"]["uncertainty"] >= np.ptp(found["swinging"]["values"])
    assert found["swinging"]["extrapolated"] == found["swinging"]["values"][-1]
    for words in ("none is not defined", "growing is not yet converging", "swinging oscillates"):
        assert words in result.stderr


@pytest.mark.slow
def test_a_loose_tolerance_widens_the_bar(buran):
    tight, loose = (buran.converge(CAVITY, set={"solver.tolerance": tolerance}).convergence
                    for tolerance in (1e-9, 1e-2))
    for name, found in loose["monitors"].items():
        assert abs(found["values"][-1] - tight["monitors"][name]["values"][-1]) < (
            found["uncertainty"])


def test_a_target_is_met_or_the_limit_is_named(buran):
    missed = buran.converge(ROD, "--target", "0.01%", "--max-cells", 100, status=1, out="study")
    assert missed.convergence["status"] == "target_missed"
    assert missed.convergence["cells"] == [8, 16, 32, 64]
    assert "not met by average, and the cell limit" in missed.stderr

    met = buran.converge(ROD, "--target", "0.01%", "--resume", out="study")
    assert met.convergence["status"] == "target_met" and met.stdout.count("finished earlier") == 4
    assert 1e-4 / 4 < average(met)["uncertainty"] / (2 / math.pi) <= 1e-4
    assert met.convergence == buran.converge(ROD, "--target", "0.01%").convergence

    absolute = buran.converge(ROD, "--target", "5e-4", "--overwrite", out="study")
    assert 5e-4 / 4 < average(absolute)["uncertainty"] <= 5e-4
    assert len(list(absolute.out.glob("level_*"))) == absolute.convergence["levels"] == 4


def test_a_target_below_the_tolerance_is_given_up(buran):
    result = buran.converge(ROD, "--target", "1e-12", status=1,
                            set={"heat": "{}", "boundaries.x_max.T": 1})
    assert result.convergence["levels"] == 3 and "solver.tolerance" in result.stderr


def test_a_point_on_a_kink_is_not_smoothed(buran):
    """In the middle T is that of a uniform rod, 1/pi, over the mean of the conductivities."""
    result = buran.converge(ROD, set={
        "heat": "{source: pi*sin(pi*x)}", "materials.metal": "{conductivity: 5}",
        "regions.right": "{material: metal, box: {x: [0.5, 1]}}",
        "monitors.average": "{value: T, at: [0.5]}"})
    error = abs(average(result)["values"][-1] - 1 / (3 * math.pi))
    assert error <= average(result)["uncertainty"] < 1.5 * error


def test_a_monitor_is_judged_in_its_own_units(buran):
    monitors = """{half: {min: x}, huge: {formula: 1e20}, swinging: {formula: "half*(0.1 +
        cos(pi*log(half)/log(2)))"}, skew: {mean: T*(x - 0.5)}, left: {flux: T, over: x_min},
        right: {flux: T, over: x_max}, middle: {flux: T, over: {x: 0.5}},
        gap: {formula: left - right}}"""
    found = buran.converge(ROD, set={"monitors": monitors}).convergence["monitors"]
    assert found["swinging"]["verdict"] == "oscillating"
    for name in ("skew", "middle", "gap"):
        assert found[name]["verdict"] == "settled"
        assert abs(found[name]["values"][-1]) <= found[name]["uncertainty"] < 1e-6


def test_every_level_of_a_transient_case_starts_from_its_initial_file(buran):
    start = buran.run(ROD, set={"grid.x.cells": 512}).field_files[-1]
    result = buran.converge(ROD, set={**COOLING, "heat": f"{{initial: {{file: {start}}}}}"})
    assert average(result)["extrapolated"] == pytest.approx(
        2 / math.pi * math.exp(-0.1 * math.pi**2), rel=2e-4)


def test_a_steady_level_starts_from_the_last_whatever_the_output(buran):
    result = buran.converge(CAVITY)
    for name in ("u_min", "point"):
        start = result.level(3).history[name][0]
        assert start == pytest.approx(result.level(2).monitors[name], rel=0.1)
    assert not result.level(3).field_files


def test_k_and_epsilon_are_handed_over(buran, inputs):
    result = buran.converge(inputs / "turbulent_channel.yaml", "--levels", 2,
                            set={"output": "none", "monitors.average": "{mean: k}"})
    assert result.level(2).history["average"][0] == pytest.approx(
        average(result)["values"][0], rel=0.1)


@pytest.mark.parametrize("change", [
    {}, pytest.param({"time": "{end: 0.5}", "checkpoint": "none"}, marks=pytest.mark.slow)])
def test_ranks_and_pauses_change_no_bit(buran, change):
    whole = buran.converge(CAVITY, set=change)
    steps = whole.convergence["steps"]
    paused = buran.converge(CAVITY, "--max-steps", 3, set=change, status=75, out="paused")
    assert paused.convergence["status"] == "paused" and paused.convergence["levels"] == 0
    buran.converge(CAVITY, "--resume", "--levels", 2, set=change, out="paused")
    buran.converge(CAVITY, "--resume", "--max-steps", steps[2] - 1, set=change, status=75,
                   out="paused")
    written = (paused.level(2).out / "summary.json").stat().st_mtime_ns
    buran.converge(CAVITY, "--resume", set=change, out="paused")
    assert (paused.level(2).out / "summary.json").stat().st_mtime_ns == written
    assert paused.convergence == whole.convergence
    shared = buran.converge(CAVITY, "--ranks", "1x2", ranks=2, threads=2, set=change)
    assert shared.convergence == whole.convergence


def test_a_stop_file_and_a_wall_limit_pause_the_study(buran):
    (buran.folder / "study").mkdir()
    (buran.folder / "study" / "STOP").touch()
    assert "STOP" in buran.converge(ROD, status=75, out="study").stdout
    late = buran.converge(ROD, "--resume", env={"SLURM_JOB_END_TIME": 1}, status=75, out="study")
    assert late.convergence["levels"] == 1
    assert buran.converge(ROD, "--resume", out="study").convergence["levels"] == 3


def test_a_signal_pauses_the_study(buran):
    out = buran.folder / "study"
    process = buran.start("converge", buran.case(ROD), "--out", out,
                          "--set", "time={end: 1e6, step: 1e-3}")
    while process.poll() is None and not (out / "convergence.json").exists():
        time.sleep(0.01)
    process.send_signal(signal.SIGUSR1)
    assert buran.finish(process, 75, out).convergence["status"] == "paused"


def test_a_level_that_fails_leaves_the_others_judged(buran):
    result = buran.converge(ROD, set={"heat.source": "1 + 9*exp(T)*(x < 0.02)*1e4"}, status=3)
    assert "on level 3" in result.stderr
    assert (result.convergence["status"], result.convergence["levels"]) == ("failed", 2)


@pytest.mark.parametrize("options, words", [
    (("--set", "monitors=null"), "none to give an error bar"),
    (("--set", "grid={x: {to: 1, cells: 64}, y: {to: 1, cells: 64}, z: {to: 1, cells: 64}}",
      "--levels", 10), "memory"),
    (("--levels", 4, "--max-cells", 50), "level 4 has 64 cells"),
    (("--set", "heat.initial=log(-x)"), "heat.initial"),
])
def test_a_refusal_writes_nothing(buran, options, words):
    result = buran.converge(ROD, *options, status=2)
    assert words in result.stderr and not result.out.exists()


def test_earlier_results_are_kept_unless_overwritten(buran):
    first = buran.converge(ROD, out="study").convergence
    assert "holds results; continue" in buran.converge(ROD, status=2, out="study").stderr
    for options in [], ["--resume"]:
        assert "holds results of another" in buran.run(ROD, *options, status=2, out="study").stderr
    assert "of another" in buran.converge(ROD, "--resume", status=2, out=buran.run(ROD).out).stderr
    refused = buran.converge(ROD, "--overwrite", set={"heat.initial": "log(-x)"}, status=2,
                             out="study")
    assert refused.convergence == first

    notes = refused.level(3).out / "notes.txt"
    notes.touch()
    buran.converge(ROD, "--overwrite", "--levels", 2, out="study")
    assert list(notes.parent.iterdir()) == [notes]
