"""The installed package. EXPECTED names a folder of the command line's bakes."""

import copy
import importlib.metadata
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import noiseloom
from noiseloom import Graph

CHECKOUT = Path(__file__).parents[3]
EXPECTED = Path(os.environ["EXPECTED"])


@pytest.fixture
def plane():
    graph = Graph()
    graph.add("rise", "Param", value=2)
    graph.set_output("height", graph.add("h", "Expression", a="rise", code="a * p.x + 3.0 * p.y + 5.0 * p.z + time"))
    return graph


@pytest.mark.parametrize("name", [path.stem for path in sorted((CHECKOUT / "graphs").glob("*.ron"))])
def test_each_example_gives_the_command_lines_values(name):
    graph = Graph.load(CHECKOUT / "graphs" / f"{name}.ron")
    graph.seed, graph.resolution = 7, 64
    found, expected = (
        graph.sampler().with_time(1.25).grid((32, 32), (1 / 64, 1 / 64)),
        np.load(EXPECTED / f"{name}.npy"),
    )
    assert name in Graph.examples() and found.dtype == np.float32 and found.shape == expected.shape
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-4)


def test_grids_follow_the_formula_with_their_axes_in_reverse(plane):
    z, y, x = np.mgrid[:2, :3, :4]
    found = plane.sampler("height").grid((4, 3, 2), origin=np.ones(3), step=[1, 2, 3])
    np.testing.assert_array_equal(found, 2 * (1 + x) + 3 * (1 + 2 * y) + 5 * (1 + 3 * z))
    out = np.empty((3, 4), np.float32)
    assert plane.sampler().grid([4, 3], out=out) is out
    np.testing.assert_array_equal(out, (2 * x[0] + 3 * y[0]) / 4)
    assert plane.sampler().grid((0, 5)).shape == (5, 0)


def test_points_come_in_any_kind_of_array(plane):
    sampler, places = plane.sampler(), np.arange(24.0).reshape(2, 4, 3)
    unaligned = np.frombuffer(b"x" + places.astype("f4").tobytes(), "f4", offset=1).reshape(places.shape)
    kinds = [places.astype(kind) for kind in ["f2", "f4", ">f8", "i8", "u1"]]
    for given in [*kinds, np.asfortranarray(places), places[::-1, ::2], places.tolist(), unaligned]:
        np.testing.assert_array_equal(sampler.points(given), np.asarray(given, float) @ [2, 3, 5])
    np.testing.assert_array_equal(sampler.points(places[..., :2]), places[..., :2] @ [2, 3])
    assert sampler.points((1, 1)) == 5 and sampler.points(np.empty((0, 3))).shape == (0,)


def test_params_time_origins_gradients_and_ranges(plane):
    plane.set_param("rise", np.float32(4))
    sampler = plane.sampler()
    plane.set("rise", max=8)
    assert plane.param_info == [{"name": "rise", "value": 4, "min": 0, "max": 8, "note": ""}]
    assert plane.params == {"rise": 4} and plane.outputs == ["height"]
    assert sampler.with_param("rise", 6).with_time(0.5).with_origin((1, 0)).points((1, 1)) == 15.5
    assert plane.gradient_sampler().points((1, 1, 1)).tolist() == [12, 4, 3, 5]
    np.testing.assert_allclose(sampler.range((0, 0, 0), (1, 1, 1)), [0, 12], atol=0.01)
    np.testing.assert_allclose(plane.gradient_sampler().range((0, 0), (1, 1)), [[0, 4, 3, 5], [7, 4, 3, 5]], atol=0.01)
    far = Graph.example("clouds").sampler("density").with_origin((1e9, 0)).grid((256, 1))
    assert len(np.unique(far)) > 250


def test_a_graph_is_built_with_every_form_of_field():
    graph = Graph()
    graph.add("a", "Perlin", scale=(2, 3), dims=3)
    graph.add("b", "OctaveSum", source="a.vector", mode="Ridged", reseed=False)
    graph.add("c", "Curve", value="b", points=[(0, 1), (1, 0)])
    graph.add("d", "ColorRamp", value="c", stops=[(0, "#ff0000"), (1, "#0000ff")])
    graph.add("e", "Mix", a="#00ff00", b="d")
    graph.add("f", "Expression", code="a")
    text = graph.to_ron()
    for part in ["scale: (2, 3), dims: 3", 'source: "a.vector", mode: Ridged, reseed: false', "[(0, 1), (1, 0)]"]:
        assert part in text
    assert '[(0, "#ff0000"), (1, "#0000ff")]' in text and 'a: "#00ff00", b: "d"' in text and 'code: "a"' in text
    with pytest.raises(noiseloom.Error, match="scale"):
        graph.add("g", "Perlin", dims=3, skale=2)
    assert graph.to_ron() == text == pickle.loads(pickle.dumps(graph)).to_ron() == Graph.parse(text.encode()).to_ron()


@pytest.mark.parametrize("pixels", [np.array([[0, 51]], "u1"), np.array([[0, 13107]], "u2"), [[0, 0.2]]])
def test_an_array_is_an_image(pixels):
    graph = Graph()
    graph.set_output("out", graph.add("mask", "Image", path="given") + ".value")
    graph.set_image("given", pixels)
    assert graph.sampler().points((0.75, 0.5)) == pytest.approx(0.2)


def test_it_bakes_exports_and_shows_itself(plane, tmp_path):
    assert plane.bake(tmp_path / "a.npy", (4, 2), region=(0, 0, 3, 1), edges=True, time=1) == [tmp_path / "a.npy"]
    assert np.load(tmp_path / "a.npy").tolist() == [[1, 3, 5, 7], [4, 6, 8, 10]]
    maps = Graph.example("pebbles").bake(str(tmp_path / "p.png"), 8, material="unity-hdrp")
    assert [path.name for path in maps] == ["p_BaseMap.png", "p_Normal.png", "p_Height.png", "p_MaskMap.png", "p.mtlx"]
    assert Graph.example("island").export("glsl", prefix="island") == (EXPECTED / "island.glsl").read_text()
    added = plane.export(combined=True, live_seed=True, origin=True)
    assert all(part in added and part not in plane.export() for part in ["noise_all(", "seed: u32,", "origin_low"])
    (tmp_path / "shown.png").write_bytes(Graph.example("island")._repr_png_())
    assert Image.open(tmp_path / "shown.png").size == (256, 256) and Graph()._repr_png_() is None
    plane.tile = True
    with pytest.warns(UserWarning, match="til"):
        plane.bake(tmp_path / "a.npy", 2)
    assert plane.check()


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda graph: Graph.parse('Graph(version: 1, nodes: { "a": Prelin })'), Exception, "Perlin"),
        (lambda graph: Graph.parse("\ud800"), ValueError, "surrogate"),
        (lambda graph: Graph.parse(None), TypeError, "text"),
        (lambda graph: Graph.load("no such file.ron"), OSError, "no such file.ron"),
        (lambda graph: graph.set_param("rize", 1), ValueError, "rise"),
        (lambda graph: graph.set_param("rise", float("nan")), Exception, "rise"),
        (lambda graph: graph.set_param("rise", {}), TypeError, "rise"),
        (lambda graph: setattr(graph, "seed", 1.5), TypeError, "seed"),
        (lambda graph: graph.sampler().with_seed(2**40), ValueError, "32 bits"),
        (lambda graph: graph.sampler().grid(33), TypeError, "width, height"),
        (lambda graph: graph.sampler().grid((1, 1), attributes={"dug": [1]}), ValueError, '"dug"'),
        (lambda graph: graph.sampler("hight"), ValueError, "height"),
        (lambda graph: graph.export("glsk"), ValueError, "glsl"),
        (lambda graph: graph.bake("a.png", mip=True), TypeError, "mip"),
        (lambda graph: graph.sampler().points([[1, 2, 3, 4]]), ValueError, r"\[1, 4\]"),
        (lambda graph: graph.sampler().points([[1, 2], [3]]), ValueError, "positions"),
        (lambda graph: graph.sampler().points([["a", "b"]]), TypeError, "numbers"),
        (lambda graph: graph.sampler().points(np.ones(2, complex)), TypeError, "complex"),
        (lambda graph: graph.sampler().grid((4,)), ValueError, "2 or 3"),
        (lambda graph: graph.sampler().grid((4, -1)), ValueError, "size"),
        (lambda graph: graph.sampler().grid((4, 4), step=(1, 2, 3, 4)), ValueError, "step"),
        (lambda graph: graph.sampler().grid((4, 2), out=np.empty((4, 2), "f4").T), ValueError, "contiguous"),
        (lambda graph: graph.sampler().grid((10**8, 10**8)), MemoryError, "too large"),
        (lambda graph: graph.sampler().grid((2**40, 2**40, 2**40)), MemoryError, "too large"),
    ],
)
def test_bad_input_raises_an_error_that_names_the_cause(plane, call, kind, cause):
    with pytest.raises(noiseloom.Error, match=cause) as caught:
        call(plane)
    assert isinstance(caught.value, kind)


@pytest.mark.parametrize("is_alone", [False, True])
def test_other_threads_run_while_it_samples(is_alone):
    sampler = Graph.example("mountains").sampler("height")
    sampler, out = sampler.single_threaded() if is_alone else sampler, np.full((3000, 3000), np.nan, "f4")
    worker = threading.Thread(target=lambda: sampler.grid((3000, 3000), out=out))
    worker.start()
    seen_half_done = False
    while worker.is_alive():
        seen_half_done |= len(set(np.isnan(out[::100, 0]).tolist())) == 2
    assert seen_half_done and not np.isnan(out).any()


def long_chain(length):
    graph = Graph()
    graph.add("n0", "Perlin")
    for at in range(length):
        graph.add(f"n{at + 1}", "Easing", value=f"n{at}", power=1.01)
    graph.set_output("out", f"n{length}")
    return graph


def interrupt(call):
    # A shell's background job inherits an ignored Ctrl-C, and Python then sets no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        timer.cancel()


@pytest.mark.parametrize("settings", [{}, {"material": "unreal"}])
def test_ctrl_c_stops_a_bake_and_leaves_the_earlier_files(tmp_path, settings):
    graph = Graph.example("mountains")
    before = {path: path.read_bytes() for path in graph.bake(tmp_path / "a.png", 4, **settings)}
    interrupt(lambda: graph.bake(tmp_path / "a.png", 65536, **settings))
    assert {path: path.read_bytes() for path in before} == before
    assert graph.sampler("height").grid((2, 2)).shape == (2, 2)


@pytest.mark.parametrize("is_alone", [False, True])
def test_ctrl_c_stops_sampling_part_way(is_alone):
    sampler = Graph.example("mountains").sampler("color")
    sampler, out = sampler.single_threaded() if is_alone else sampler, np.full((5000, 5000, 4), np.nan, "f4")
    interrupt(lambda: sampler.grid((5000, 5000), out=out))
    assert np.isnan(out).mean() > 0.5
    places = np.random.default_rng(1).random((10_000_000, 3), "f4")
    interrupt(lambda: sampler.points(places))
    assert np.isfinite(sampler.grid((300, 300))).all()


def test_ctrl_c_stops_an_export():
    graph = long_chain(9000)
    interrupt(lambda: graph.export("hlsl"))
    assert graph.outputs == ["out"]


def test_a_graph_may_be_changed_while_another_thread_bakes_it(tmp_path):
    graph = Graph.example("mountains")
    graph.bake(tmp_path / "alone.npy", 1024, output="height")
    (tmp_path / "busy").mkdir()
    worker = threading.Thread(target=lambda: graph.bake(tmp_path / "busy/a.npy", 1024, output="height"))
    worker.start()
    while worker.is_alive() and not list((tmp_path / "busy").iterdir()):
        pass
    changes = 0
    while worker.is_alive():
        changes += 1
        graph.seed = changes
    assert changes > 0 and graph.seed == changes
    assert (tmp_path / "busy/a.npy").read_bytes() == (tmp_path / "alone.npy").read_bytes()


def test_a_pickle_and_a_copy_keep_the_images(tmp_path):
    Image.fromarray(np.array([[0, 13107]], "u2")).save(tmp_path / "file.png")
    (tmp_path / "a.ron").write_text(
        """Graph(version: 1, nodes: { "a": Image(path: "file.png"), "b": Image(path: "given"),
        "out": Math(a: "a.value", b: "b.value") }, outputs: { "out": "out" })"""
    )
    graph = Graph.load(tmp_path / "a.ron")
    graph.set_image("given", [[0, 0.5]])
    stored = pickle.dumps(graph)
    for other in [pickle.loads(stored), copy.copy(graph), copy.deepcopy(graph)]:
        other.seed = 5
        assert other.sampler().points((0.75, 0.5)) == pytest.approx(0.7) and graph.seed == 0
    (tmp_path / "file.png").unlink()
    assert pickle.loads(stored).sampler().points((0.75, 0.5)) == pytest.approx(0.7)


def test_a_pickle_keeps_the_folder_for_an_image_that_comes_later(tmp_path):
    (tmp_path / "a.ron").write_text(
        'Graph(version: 1, nodes: { "a": Image(path: "later.png") }, outputs: { "out": "a.value" })'
    )
    stored = pickle.dumps(Graph.load(tmp_path / "a.ron"))
    Image.fromarray(np.array([[51]], "u1")).save(tmp_path / "later.png")
    assert pickle.loads(stored).sampler().points((0.5, 0.5)) == pytest.approx(0.2)


def test_an_import_takes_inputs_and_travels_in_a_pickle_and_a_pack(tmp_path):
    Image.fromarray(np.array([[51]], "u1")).save(tmp_path / "file.png")
    (tmp_path / "part.ron").write_text(
        """Graph(version: 1, nodes: { "gain": Param, "a": Image(path: "file.png"),
        "out": Math(op: Multiply, a: "a.value", b: "gain") }, outputs: { "out": "out" })"""
    )
    graph = Graph()
    graph.add("level", "Param", value=3)
    graph.add("part", "Import", inputs={"gain": "level"}, path=str(tmp_path / "part.ron"))
    graph.set_output("out", graph.add("sum", "Expression", code="part + lift", inputs={"part": "part", "lift": 10}))
    graph.save_param_set("loud")
    graph.set_param("level", 1)
    with pytest.raises(noiseloom.Error, match="gain"):
        graph.set("part", inputs={"gian": 1})
    stored, pack = pickle.dumps(graph), graph.to_pack()
    for name in ["file.png", "part.ron"]:
        (tmp_path / name).unlink()
    for other in [pickle.loads(stored), Graph.parse(pack)]:
        assert other.sampler().points((0.5, 0.5)) == pytest.approx(10.2) and other.param_sets == ["loud"]
        other.apply_param_set("loud")
        assert other.sampler().points((0.5, 0.5)) == pytest.approx(10.6)


def test_a_material_bakes_as_a_whole(tmp_path):
    graph = Graph()
    wall, moss = (graph.add(name, "Import", path=f"std:{name}") for name in ["bricks", "moss"])
    graph.set_output("material", graph.add("mossy", "Layer", bottom=wall, top=moss))
    assert len(graph.bake(tmp_path / "wall.png", 16, material="gltf")) >= 3
    assert graph.sampler("normal").grid((4, 4)).shape == (4, 4, 3)


def test_a_list_of_outputs_gives_a_dict_of_what_each_gives_alone():
    graph = Graph.example("mountains")
    both = graph.sampler(["height", "color"]).with_seed(-3)
    graph.seed = -3
    for call in [lambda it: it.grid((17, 9)), lambda it: it.points([[0.1, 0.2]]), lambda it: it.range((0, 0), (1, 1))]:
        found = call(both)
        assert list(found) == ["height", "color"]
        for name, samples in found.items():
            np.testing.assert_allclose(samples, call(graph.sampler(name)), atol=1e-6, strict=True)


def test_points_take_attributes_a_detail_and_64_bits():
    graph = Graph()
    graph.add("wet", "Attribute", value=7)
    graph.add("sum", "OctaveSum", source=graph.add("noise", "Perlin", scale=1))
    graph.set_output("out", graph.add("both", "Math", a="sum", b="wet"))
    sampler, far = graph.sampler(), np.array([[1e9 + 0.25, 0.5], [0.25, 0.5]])
    plain = sampler.points(far)
    assert plain[0] == pytest.approx(sampler.with_origin((1e9, 0)).points((0.25, 0.5)), abs=1e-5)
    assert sampler.points(far, attributes={"wet": [1, 2]}) == pytest.approx(plain - [6, 5], abs=1e-5)
    varied = sampler.grid((2, 1), origin=(0.3, 0.3), detail=[[0, 0.3]])
    assert list(varied[0]) == [
        sampler.with_detail(size).grid((2, 1), origin=(0.3, 0.3))[0, at] for at, size in enumerate([0, 0.3])
    ]
    for call, cause in [
        (lambda: graph.sampler(["out", "in"]), '"in"'),
        (lambda: sampler.points(far, attributes={"dry": [1, 2]}), "wet"),
        (lambda: sampler.points(far, attributes={"wet": [1, 2, 3]}), "3 numbers"),
        (lambda: sampler.grid((3, 2), detail=np.zeros((3, 2))), "shaped"),
        (lambda: sampler.with_detail(-1), "-1"),
    ]:
        with pytest.raises(noiseloom.ArgumentError, match=cause):
            call()
    with pytest.raises(noiseloom.TooLargeError, match="limit"):
        sampler.scatter((0, 0), (1e6, 1e6), 1)


def test_scattered_points_follow_a_swapped_image():
    graph = Graph()
    graph.set_output("chance", graph.add("mask", "Image", path="builtin:island", filter="Nearest") + ".value")
    positions, ids = (
        graph.sampler().with_image("builtin:island", [[0, 1]]).deterministic().scatter((0, 0), (1, 1), 0.05)
    )
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1) + np.eye(len(ids))
    assert ids.dtype == np.uint64 and len(set(ids)) > 80 and distances.min() >= 0.05 and positions[:, 0].min() >= 0.5


def test_the_wheel_carries_its_licences():
    files = {file.name: file for file in importlib.metadata.files("noiseloom")}
    for name in ["LICENSE-MIT", "LICENSE-APACHE"]:
        assert files[name].read_text() == (CHECKOUT / name).read_text()
    assert re.search(r"^petgraph \d", files["THIRD-PARTY-NOTICES.txt"].read_text(), re.MULTILINE)


def total(graph):
    return graph.sampler("density").grid((512, 512)).sum()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_samples_after_its_parent_has():
    graph = Graph.example("clouds")
    expected = total(graph)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(total, [graph]).get(timeout=120) == expected


def test_the_manual_and_the_example_run(tmp_path):
    manual = (CHECKOUT / "docs/python.md").read_text() + (CHECKOUT / "docs/games.md").read_text()
    code = "".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    subprocess.run([sys.executable, "-W", "error", "-c", code], cwd=tmp_path, check=True)
    assert Graph.load(tmp_path / "hills.ron").outputs == ["height", "color"]
    subprocess.run(
        [sys.executable, CHECKOUT / "bindings/python/examples/plot_terrain.py", "a.png"], cwd=tmp_path, check=True
    )
    assert np.asarray(Image.open(tmp_path / "a.png").convert("L"))[200:500, 200:500].std() > 15


def test_rasters_follow_the_extent_the_time_and_the_params(tmp_path):
    graph = Graph()
    graph.resolution, graph.extent = 32, (2, 0, 4, 2)
    graph.add("edge", "Param", value=3)
    graph.add("mask", "Expression", a="edge", code="0.5 + p.x - a - time")
    graph.set_output("far", graph.add("far", "Distance", mask="mask"))
    sampler = graph.sampler().with_time(1).with_param("edge", 4)
    assert sampler.points([(3.5, 1), (5.5, 1)]) == pytest.approx([1.5, -0.5], abs=1e-4)
    assert (graph.resolution, graph.extent) == (32, (2, 0, 4, 2))
    shader, raster = graph.export_to(tmp_path / "edge.glsl", "glsl", time=1.5)
    assert raster.name == "edge_far.exr" and raster.exists() and "time = 1.5" in shader.read_text()
    with pytest.raises(noiseloom.Error, match="from 16 to 8192"):
        graph.resolution = 3


def test_a_world_sizes_a_height_bake(tmp_path, capsys):
    graph = Graph()
    graph.set_output("height", graph.add("land", "Expression", code="2.0 * p.x"))
    assert graph.world is None
    graph.world = (4000, 600)
    graph.bake(tmp_path / "a.r16", 33, edges=True, fit_range=True)
    assert graph.world == (4000, 600) and "from 0 to 1200 m" in capsys.readouterr().out
    assert np.fromfile(tmp_path / "a.r16", "<u2")[[0, 32]].tolist() == [0, 65535]
    with pytest.raises(noiseloom.Error, match="metres across"):
        graph.world = (0, 1)
