"""buran-plot: what its pictures show, what it reads, what it leaves, and its page in a browser."""

import base64
import fcntl
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import matplotlib
import numpy as np
import pytest
from PIL import Image

from browser import Browser
from conftest import BINARY, MPI_ENVIRONMENT, ROOT, TIMEOUT, Runner

sys.path.insert(0, str(ROOT / "python"))
from buran.plot import command, snapshots, style  # noqa: E402
from buran.plot.colours import choose_scale  # noqa: E402
from buran.plot.layout import lay_out  # noqa: E402
from buran.plot.streamlines import flow_in  # noqa: E402
from buran.plot.tables import read_saved_table  # noqa: E402
from buran.startup import Failure  # noqa: E402

HOSTILE = r"""</title><script>window.hit=1</script><img src=x onerror=hit=1> & "$\bad$" --> Жар 熱"""
PLATE = f"""
    title: {json.dumps(HOSTILE, ensure_ascii=False)}
    parameters: {{a: 2}}
    grid:
      x: {{from: 0, to: 2, cells: 24, stretch: 5}}
      y: {{from: 0, to: 1, cells: 16}}
    regions:
      pin: {{material: none, sphere: {{center: [0.5, 0.7], radius: 0.2}}}}
    scalars:
      C: {{initial: x, source: 1}}
    time: {{end: 1, step: 0.25}}
    monitors:
      far: {{value: C, at: [1, 0.2]}}
    profiles:
      along: {{from: [0, 0.2], to: [2, 0.2], points: 9}}
    output: {{every: 0.25}}
    expect:
      far: {{value: a, within: 1%, source: <b>exact</b>}}
"""
ROD = """
    grid: {x: {from: 0, to: 1, cells: 8}}
    scalars: {C: {initial: x, source: 1}}
    time: {end: 1, step: 0.25}
"""


@pytest.fixture(scope="module")
def plate_results(tmp_path_factory):
    return Runner(tmp_path_factory.mktemp("plate")).run(PLATE).out


@pytest.fixture
def plate(plate_results, tmp_path):
    return shutil.copytree(plate_results, tmp_path / "a <b> & $c.out")


@pytest.fixture
def plot(monkeypatch):
    """Runs the command in this process, and gives the figures that it drew by their headings."""
    sheets, original = [], style.Sheet.png
    monkeypatch.setattr(style.Sheet, "png", lambda sheet: sheets.append(sheet) or original(sheet))

    def run(*arguments):
        sheets.clear()
        monkeypatch.setattr(sys, "argv", ["buran-plot", *map(str, arguments)])
        assert command.main() == 0
        return {sheet.heading.get_text(): sheet.figure for sheet in sheets}

    return run


def pictures(folder):
    return {path.name for path in folder.glob("pictures/*")}


def text_of(folder):
    return re.sub(r'base64,[^"]*', "", (folder / "report.html").read_text("utf-8"))


def colour_at(figure, x, y):
    column, row = figure.axes[0].transData.transform((x, y)).astype(int)
    return np.asarray(figure.canvas.buffer_rgba())[-1 - row, column, :3] / 255


def write_fields(path, faces, time=0, **fields):
    with h5py.File(path, "w") as file:
        file.attrs.update(time=time, step=1)
        for axis, positions in zip("xyz", (*faces, [-0.5, 0.5], [-0.5, 0.5])):
            file[f"grid/{axis}"] = np.asarray(positions, dtype=float)
        for name, values in fields.items():
            file[f"fields/{name}"] = values


def test_a_map_has_the_right_colours_in_the_right_places(plate, plot):
    figures = plot(plate, "--time", "0.3", "--frames", "0", "--range", "C=0:3")
    figure = figures["C, t = 0.25"]
    for x, y in ((0.13, 0.1), (1.12, 0.8), (1.9, 0.5)):
        exact = matplotlib.colormaps["viridis"]((x + 0.25) / 3)[:3]
        assert colour_at(figure, x, y) == pytest.approx(exact, abs=0.02)
    assert colour_at(figure, 0.5, 0.85) == pytest.approx(matplotlib.colors.to_rgb(style.BODY))
    axes = figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x", "y")
    assert axes.bbox.width / axes.bbox.height == pytest.approx(2)

    history, expected = figures["Monitors"].axes[0].lines
    assert history.get_ydata() == pytest.approx(1 + history.get_xdata())
    assert list(expected.get_ydata()) == [2, 2]
    assert ">met<" in text_of(plate) and "Play" not in text_of(plate).split("<script>")[0]
    assert pictures(plate) >= {"field_C.png", "monitors.png", "profile_along.png"}


@pytest.mark.parametrize("aspect", [1e-4, 0.05, 0.4, 1, 1.7, 3, 16, 500])
def test_any_domain_keeps_its_shape_and_fits_its_sheet(aspect):
    layout = lay_out(aspect)
    width, height = layout.views[0][2:]
    assert width / height == pytest.approx(aspect) or min(width, height) < 0.02
    assert min(layout.views[-1][2:]) > 0.5 and max(layout.width, layout.height) < 12
    for left, top, width, height in (*layout.views, layout.bar):
        assert left + width < layout.width and top + height < layout.height


@pytest.mark.parametrize("low, high, diverges", [(-1, 3, True), (-1e-3, 1, False), (-5, -1, False)])
def test_colours_diverge_only_about_a_true_zero(low, high, diverges):
    scale = choose_scale("C", (low, high), np.linspace(low, high, 50), None)
    assert (min(scale.colours.to_rgba(0.0)) > 0.95) == diverges


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_streamlines_are_those_of_an_exact_flow_on_a_stretched_grid(axisymmetric):
    faces = np.linspace(0, 1, 41) ** 1.5
    centres = (faces[1:] + faces[:-1]) / 2
    x, y = np.meshgrid(centres, centres)
    psi = np.sin(3 * x) * y ** 2 * (1 - y)
    velocity = np.stack([np.sin(3 * x) * (2 * y - 3 * y ** 2),
                         -3 * np.cos(3 * x) * y ** 2 * (1 - y), 0 * x], axis=-1)
    velocity /= y[..., None] if axisymmetric else 1
    axes = [snapshots.Axis(name, centres, faces) for name in "xy"]
    sample = snapshots.Sample(axes, {"velocity": velocity}, {}, "", 0, 0, False)
    found = flow_in(sample, axisymmetric).stream_function
    assert found / found.max() == pytest.approx(psi / psi.max(), abs=0.01)
    assert flow_in(sample, not axisymmetric).stream_function is None


def test_swirl_is_drawn_beside_the_flow_in_the_plane(buran, plot):
    out = buran.run("""
        grid: {coordinates: Axisymmetric, X: {from: 0, to: 2, cells: 12},
               y: {from: 0, to: 1, cells: 8}}
        materials: {oil: {viscosity: 0.1}}
        flow: {}
        boundaries: {x_min: {velocity: [0, 0, y]}}
        time: steady
    """).out
    figures = plot(out)
    assert pictures(out) == {"field_velocity.png", "field_w.png", "field_p.png", "residuals.png"}
    speed = next(figure for heading, figure in figures.items() if heading.startswith("speed, it"))
    assert speed.axes[0].get_ylabel() == "y (radius)" and "Lines are streamlines" in text_of(out)


def test_planes_slices_and_statistics_of_a_3d_run(buran, plot):
    out = buran.run("""
        grid:
          x: {from: 0, to: 1, cells: 6}
          y: {from: 0, to: 2, cells: 6}
          z: {from: 0, to: 3, cells: 6, stretch: 3}
        scalars: {C: {initial: x + y + 10*z}}
        statistics: {along: x, means: {M: C}}
        time: {end: 1, step: 1}
        output: {slices: {top: {plane: {z: 2}, fields: [C]}, line: {plane: {x: 0.5, y: 1}}}}
    """).out
    figures = plot(out, "--slice", "z=1.1", "--window", "y=0:0.9", "--fields", "C,M")
    assert pictures(out) - {"residuals.png"} == {"field_C_z1.1.png", "field_M_z1.1.png",
                                                 "slice_top_C.png", "slice_line.png"}
    plane, bar = figures["C on z = 1.1, t = 1"].axes
    assert plane.get_ylim() == pytest.approx((0, 1))
    assert bar.get_ylim() == pytest.approx((11 + 1 / 12 + 1 / 6, 11 + 11 / 12 + 5 / 6))
    line = figures["Fields on x = 0.5, y = 1, t = 1"].axes[1].lines[0]
    assert line.get_ydata() == pytest.approx(1.5 + 10 * line.get_xdata())


def test_only_the_planes_that_are_drawn_are_read(tmp_path, plot, monkeypatch):
    n, counts = 96, []

    class Counted(io.FileIO):
        def readinto(self, buffer):
            counts.append(len(buffer))
            return super().readinto(buffer)

    for number in (0, 1):
        write_fields(tmp_path / f"fields_00000{number}.h5", [np.linspace(0, 1, n + 1)] * 3,
                     T=np.ones((n, n, n)), other=np.ones((n, n, n)))
    monkeypatch.setattr(snapshots, "open", lambda path, *_, **__: Counted(path), raising=False)
    plot(tmp_path, "--fields", "T", "--frames", "0")
    assert pictures(tmp_path) == {f"field_T_{axis}.png" for axis in "xyz"}
    assert sum(counts) == pytest.approx(3 * 2 * n * n * 8, rel=0.1)
    assert "1 everywhere" in text_of(tmp_path)


def test_a_default_plane_passes_where_the_cells_crowd(tmp_path, plot):
    faces = [np.linspace(0, 1, 5)] * 2 + [np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 3, 9])]
    write_fields(tmp_path / "fields_000000.h5", faces, T=np.ones((8, 4, 4)))
    assert {heading.split(",")[0] for heading in plot(tmp_path)} == {
        "T on x = 0.5", "T on y = 0.5", "T on z = 0.3"}


def test_a_fine_grid_is_thinned_and_its_crowded_corner_enlarged(tmp_path, plot, monkeypatch):
    monkeypatch.setattr(snapshots, "MOST_POINTS_ACROSS", 40)
    faces = np.geomspace(1, 1001, 101) - 1
    x, y = np.meshgrid(*[(faces[1:] + faces[:-1]) / 2] * 2)
    write_fields(tmp_path / "fields_000000.h5", [faces] * 2, C=(x + 2 * y)[None])
    with snapshots.open_snapshot(tmp_path / "fields_000000.h5") as snapshot:
        sample = snapshot.read(snapshots.Cut(), ["C"], [], {})
    assert sample.thinned and np.array_equal(sample.fields["C"], (x + 2 * y)[::3, ::3])
    close = plot(tmp_path)["C, t = 0"].axes[0]
    assert pictures(tmp_path) == {"field_C.png", "field_C_close.png"}
    assert close.get_xlim()[0] == 0 and close.get_xlim()[1] < 200


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_values_that_ran_away_and_names_that_are_markup(tmp_path, plot):
    folder = tmp_path / "deep" / "run"
    folder.mkdir(parents=True)
    wild = np.array([np.nan, np.inf, -1e308, 1e308, 1e120, -1, 0, 5] * 2).reshape(1, 4, 4)
    write_fields(folder / "fields_000000.h5", [np.arange(5)] * 2,
                 velocity=np.stack([wild] * 3, axis=-1)[..., ::-1, :], **{"..$^$<": wild * np.nan})
    (folder / "summary.json").write_text(json.dumps({
        "status": "diverged", "monitors": {"<i>": None}, "balances": {"<i>": {
            "kind": "rate", "in": 8, "out": 5, "sources": None, "stored": 0, "imbalance": -2}}}))
    (folder / "monitors.csv").write_text("step,time,../$^$,_\n0,0,1,nan\n1,1,-1e308,inf\n")
    (folder / "residuals.csv").write_text("step,_$^$_residual,_$^$_iterations\n1,0,0\n2,nan,0\n")
    plot(folder)
    assert {path.parent for path in tmp_path.rglob("*.png")} == {folder / "pictures"}
    assert all(re.fullmatch(r"[\w.]+", name) for name in pictures(folder))
    page = text_of(folder)
    assert "The run diverged" in page and "No finite values" in page and "<i>" not in page
    assert "&lt;i&gt; rate 8 5 – 0 −2 (−25%)" in re.sub("(<.*?>)+", " ", page)


def test_a_run_in_progress_is_drawn_and_left_alone(plate, plot, capfd):
    (plate / "summary.json").unlink()
    with open(plate / "monitors.csv", "a") as rows:
        rows.write("5,1.25,2.2")
    (plate / "residuals.csv").write_text("step,C_res")
    (plate / "fields_000005.h5.part").write_bytes(b"\x89HDF")
    os.truncate(plate / "fields_000004.h5", 900)
    with open(plate / ".buran.lock", "w") as lock, open(plate / "fields_000003.h5") as busy:
        for held in (lock, busy):
            fcntl.flock(held, fcntl.LOCK_EX)
        before = {path: path.read_bytes() for path in plate.rglob("*") if path.is_file()}
        figures = plot(plate, "--frames", "2")
    assert all(path.read_bytes() == content for path, content in before.items())
    assert "C, t = 0.75" in figures and figures["Monitors"].axes[0].lines[0].get_xdata()[-1] == 1
    assert ">in progress<" in text_of(plate) and text_of(plate).count("image/jpeg") == 2
    assert "warning: fields_000004.h5 could not be read" in capfd.readouterr().err


@pytest.mark.parametrize("text, encoding", [
    ("Measured\nx,C\n\n0.5,-1.5\n# doubtful\n1,2e-1\n", "utf-8-sig"),
    ("x;C\r\n0,5;\u22121,5\r\n1;0,2\r\n;\r\n", "utf-16"),
    ("# at 20 °C\n# x C\n 0.5  -1.5\n 1  2d-1", "cp1252"),
    ('"x"\t"C"\n0,5\t-1,5\n1\t0,2\n', "utf-8")])
def test_reference_tables_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "data").write_bytes(text.encode(encoding))
    columns = read_saved_table(tmp_path / "data")
    assert {name: list(values) for name, values in columns.items()} == {"x": [0.5, 1],
                                                                        "C": [-1.5, 0.2]}


def test_reference_data_finds_its_curves(plate, plot, tmp_path):
    (tmp_path / "_$^$.csv").write_text("x,y,C\n0.5,0.2,1.5\n1,0.2,2\n")
    (tmp_path / "log.csv").write_text("time,far\n0.5,1.4\n")
    figures = plot(plate, "--frames", "0", "--reference", f"along={tmp_path}/_$^$.csv",
                   "--reference", tmp_path / "log.csv")
    profile = figures["Profile along, from (0, 0.2) to (2, 0.2)"].axes[0]
    assert profile.lines[1].get_xydata().tolist() == [[0.5, 1.5], [1, 2]]
    assert len(profile.get_legend().get_texts()) == 2
    assert figures["Monitors"].axes[0].lines[1].get_xydata().tolist() == [[0.5, 1.4]]


@pytest.mark.parametrize("options, message", [
    ("--fields T", "no field file has T; there are: C"),
    ("--range T=0:1", "--range: no field file has T"),
    ("--slice z=0", "cuts no 3D field"),
    ("--window x=3:4", "holds no cells; the results have x from 0 to 2"),
    ("--reference absent.csv", "absent.csv: No such file"),
    ("--reference bare.csv", "line 1: no line above it names the columns"),
    ("--reference torn.csv", "line 3: expected 2 numbers"),
    ("--reference other.csv --frames 0", r"match no curve.*C against x \(profile along\)"),
    ("--out other.csv/below", "other.csv: this is not a folder")])
def test_a_bad_request_is_refused_and_nothing_is_written(plate, plot, monkeypatch, options,
                                                         message):
    monkeypatch.chdir(plate.parent)
    for name, text in dict(bare="1,2\n", torn="x,C\n1,2\n2,?\n", other="y,C\n1,2\n").items():
        Path(f"{name}.csv").write_text(text)
    with pytest.raises(Failure, match=message) as failure:
        plot(plate, *options.split())
    assert failure.value.status == 2 and not list(plate.glob("[rp][ei][pc]*"))


def test_the_program_names_a_bad_folder_and_a_missing_module(tmp_path):
    def complaint(*words):
        done = subprocess.run([sys.executable, *words], capture_output=True, text=True,
                              timeout=TIMEOUT, env={**os.environ, "PYTHONPATH": ROOT / "python"})
        assert done.returncode == 2 and "Traceback" not in done.stderr
        return done.stderr

    assert "holds no results" in complaint(BINARY.with_name("buran-plot"), tmp_path)
    (tmp_path / "tool").write_text("import sys; sys.modules['h5py'] = None\n"
                                   "from buran.startup import start; start('', ['h5py'])")
    assert "install python3-h5py" in complaint(tmp_path / "tool")


@pytest.mark.quick
def test_a_later_run_removes_the_report_and_nothing_of_the_users(buran, plot):
    out = buran.run(ROD, "--max-steps", 1, set={"output.every": 0.25}, status=75).out
    plot(out, "--frames", "2")
    assert "fields.png" in pictures(out) and text_of(out).count("image/jpeg") == 2
    (out / "pictures" / "mine.png").write_bytes(b"")
    buran.run(ROD, "--resume", set={"output.every": 0.25}, out=out)
    assert pictures(out) == {"mine.png"} and not (out / "report.html").exists()

    (out / "report.html").write_text("mine")
    buran.run(ROD, "--overwrite", set={"output": "none"}, out=out)
    with pytest.raises(Failure, match="buran-plot did not write this file"):
        plot(out)
    assert (out / "report.html").read_text() == "mine"
    plot(out, "--out", out / "elsewhere")
    assert "There are no field files" in text_of(out / "elsewhere")


def test_the_page_in_a_browser(plate, plot, tmp_path):
    plot(plate)
    alone = Path(shutil.copy(plate / "report.html", tmp_path))
    shown = "[...document.querySelectorAll('.film img')].filter(i => i.offsetWidth).map(i => i.alt)"
    with Browser(tmp_path / "profile") as browser:
        browser.open(alone)
        widths = browser.evaluate(
            "Promise.all([...document.images].map(i => i.decode().then(() => i.naturalWidth)))")
        assert len(widths) == len(pictures(plate)) + 5 and min(widths) > 500
        assert browser.evaluate("[document.title, document.querySelector('h1').innerText, "
                                "window.hit, document.querySelectorAll('script, b').length]"
                                ) == [HOSTILE, HOSTILE, None, 1]
        assert browser.evaluate(shown) == ["C, frame 1"]
        browser.evaluate("slider = document.querySelector('input'); slider.value = 3;"
                         "slider.dispatchEvent(new Event('input'))")
        assert browser.evaluate(shown) == ["C, frame 4"]
        assert browser.evaluate(f"""new Promise(done => {{
            const seen = [], button = document.querySelector('button');
            new MutationObserver(() => seen.push(...{shown}) == 2 && done(seen, button.click()))
                .observe(document.querySelector('.film'), {{attributes: true, subtree: true}});
            button.click();
        }})""") == ["C, frame 5", "C, frame 1"]
        frames = browser.evaluate("[...document.querySelectorAll('.film img')].map(i => i.src)")
        assert not browser.reported("Log.entryAdded", "Runtime.exceptionThrown",
                                    "Runtime.consoleAPICalled")
        urls = [event["request"]["url"] for event in browser.reported("Network.requestWillBeSent")]
        assert [url for url in urls if not url.startswith("data:")] == [alone.as_uri()]

    # C rises evenly, so only a fixed scale makes each frame brighter than the last.
    greys = [np.mean(Image.open(io.BytesIO(base64.b64decode(frame.split(",")[1]))).convert("L"))
             for frame in frames]
    assert np.all(np.diff(greys) > 1)


@pytest.fixture
def run_script(tmp_path):
    """scripts/run.sh on the binary under test, with a CMake that has nothing to do."""
    (tmp_path / "cmake").symlink_to(shutil.which("true"))
    (tmp_path / "buran").symlink_to(BINARY)
    (tmp_path / "my rod.yaml").write_text(ROD)
    variables = {**os.environ, **MPI_ENVIRONMENT, "BURAN_BUILD": tmp_path, "RANKS": "1",
                 "PYTHON": sys.executable, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    return lambda *options: subprocess.Popen(
        [ROOT / "scripts/run.sh", "my rod.yaml", *options], cwd=tmp_path, env=variables, text=True,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def test_the_script_ends_with_the_report_and_keeps_the_status(run_script, tmp_path):
    script, report = run_script(), tmp_path / "my rod.out" / "report.html"
    assert "The report is my rod.out/report.html" in script.communicate(timeout=TIMEOUT)[0]
    assert script.returncode == 0 and ">finished<" in text_of(report.parent)

    report.write_text("mine")
    script = run_script("--out=my rod.out", "--overwrite", "--max-steps", "1")
    assert "could not be drawn" in script.communicate(timeout=TIMEOUT)[0]
    assert script.returncode == 75


def test_the_script_passes_on_a_request_to_pause(run_script):
    script = run_script("--set", "time.end=1e9", "--wall-limit", "5")
    assert script.stdout.readline().startswith("Building") and script.stdout.readline()
    script.send_signal(signal.SIGUSR1)
    assert "by SIGUSR1" in script.communicate(timeout=TIMEOUT)[0] and script.returncode == 75


def test_a_study_is_drawn_with_its_error_bars(buran, plot):
    out = buran.folder / "study"
    case = buran.case(ROD.replace("x, source", "x^2, source") + "    monitors: {mean: {mean: C}}")
    buran.command("converge", case, "--out", out)
    found = json.loads((out / "convergence.json").read_text())["monitors"]["mean"]
    figures = plot(out)
    axes = figures["Convergence, and the error bar of the finest level"].axes[0]
    assert list(axes.lines[0].get_ydata()) == found["values"]
    low, high = axes.collections[0].get_segments()[-1][:, 1]
    assert low < 4 / 3 < high and high - low == pytest.approx(2 * found["uncertainty"])
    assert len(figures["Fields, t = 1"].axes[0].lines[0].get_xdata()) == 32
    buran.command("converge", case, "--out", out, "--overwrite", "--levels", 2)
    assert not list(out.rglob("*.html")) and not pictures(out)


@pytest.mark.parametrize("name, change", [
    ("material", {"scalars.material": "{initial: x}"}),
    ("open_fraction", {"output.derived": "{open_fraction: x/2}"})])
def test_a_field_named_like_the_geometry_is_drawn_as_a_field(buran, plot, name, change):
    out = buran.run(PLATE, set=change).out
    plot(out, "--frames", 0)
    assert (out / "pictures" / f"field_{name}.png").exists()
    plot(out, "--frames", 0, "--fields", name)
    assert "From 0.0" in (out / "report.html").read_text()
