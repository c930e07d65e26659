"""Meshes, lists of points, MaterialX files and Dask arrays."""

import json
import re
import subprocess
import sys
from pathlib import Path

import MaterialX
import numpy as np
import pytest
from dask.distributed import Client

import noiseloom
from noiseloom import Graph


def arrays_in(glb):
    content = glb.read_bytes()
    length = int.from_bytes(content[12:16], "little")
    root, data = json.loads(content[20 : 20 + length]), content[28 + length :]
    primitive = root["meshes"][0]["primitives"][0]

    def read(accessor, dtype):
        view = root["bufferViews"][root["accessors"][accessor]["bufferView"]]
        return np.frombuffer(data, dtype, view["byteLength"] // 4, view["byteOffset"]).reshape(-1, 3)

    return read(primitive["attributes"]["POSITION"], "<f4"), read(primitive["indices"], "<u4")


def test_a_chunk_has_the_vertices_and_indices_of_the_bake(tmp_path):
    island, caves = Graph.example("island"), Graph.example("voxel_world")
    island.bake(tmp_path / "a.glb", 65, mesh_error=0.01)
    caves.bake(tmp_path / "b.glb", (33, 33, 33), region=(0, 64, 64, 64), region_z=(0, 64))
    land = island.mesher("height", "color").heights((65, 65), step=1 / 64, error=0.01)
    rock = caves.mesher("density").surface((33, 33, 33), (0, 64, 0), 2)
    for mesh, name in [(land, "a.glb"), (rock, "b.glb")]:
        positions, indices = arrays_in(tmp_path / name)
        assert len(indices) > 500
        assert np.array_equal(mesh["positions"], positions) and np.array_equal(mesh["indices"], indices)
    assert land["colors"].shape == (len(land["positions"]), 4) and rock["colors"].shape == (0, 4)
    with pytest.raises(ValueError, match="2 or more"):
        island.mesher("height").heights((1, 9))


def test_numpy_reads_a_list_of_points(tmp_path):
    island = Graph.example("island")
    island.set_output("=höhe'\"", "height")
    island.bake(tmp_path / "a.npy", output="height", spacing=0.05, with_=["=höhe'\""])
    table, (positions, ids) = np.load(tmp_path / "a.npy"), island.sampler("height").scatter((0, 0), (1, 1), 0.05)
    assert len(ids) > 30 and np.array_equal(table["id"], ids) and np.array_equal(table["y"], positions[:, 1])
    assert np.allclose(table["=höhe'\""], island.sampler("height").points(positions), atol=1e-6)


@pytest.mark.parametrize("engine", ["blender", "unreal", "unity", "unity-hdrp"])
def test_materialx_validates_a_material_and_finds_its_maps(engine, tmp_path):
    files = Graph.example("rusted_metal").bake(tmp_path / "R&D <1>.png", 8, material=engine)
    document, library = MaterialX.createDocument(), MaterialX.createDocument()
    MaterialX.loadLibraries(MaterialX.getDefaultDataLibraryFolders(), MaterialX.getDefaultDataSearchPath(), library)
    MaterialX.readFromXmlFile(document, str(files[-1]))
    document.setDataLibrary(library)
    assert document.validate() == (True, "")
    nodes = document.getNodeGraph("maps").getNodes()
    assert all(node.getNodeDef() for node in nodes)
    images = {tmp_path / node.getInput("file").getValueString() for node in nodes if node.getCategory() == "image"}
    assert len(images) >= 3 and images <= set(files)
    wired = {it.getName() for it in document.getNode("surface").getInputs() if it.getConnectedOutput()}
    assert wired >= {"base_color", "normal", "specular_roughness", "metalness"}


def test_a_dask_array_equals_the_whole_grid_on_two_worker_processes():
    river = Graph.example("river_island")
    river.resolution = 64
    cases = [
        (river, "height", (96, 80), (0.1, 0.05), 1 / 128),
        (river, "color", (70, 33), None, None),
        (Graph.example("voxel_world"), "density", (40, 33, 35), (0, 64, 5), (1, 2, 3)),
    ]
    with Client(n_workers=2, threads_per_worker=1, processes=True, dashboard_address=None):
        for graph, output, size, origin, step in cases:
            lazy = noiseloom.dask_array(graph, output, size, origin, step, chunks=32)
            assert lazy.npartitions > 2
            assert np.allclose(lazy.compute(), graph.sampler(output).grid(size, origin, step), rtol=0, atol=1e-6)
    with pytest.raises(ValueError, match="heigth"):
        noiseloom.dask_array(river, "heigth", (8, 8))


def test_the_manuals_bake_on_a_cluster_runs(tmp_path):
    page = (Path(__file__).parents[3] / "docs/worlds.md").read_text()
    (tmp_path / "bake.py").write_text(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0])
    subprocess.run([sys.executable, "bake.py"], cwd=tmp_path, check=True, timeout=300)
    last = np.load(max((tmp_path / "world").glob("*.npy")))
    expected = Graph.example("mountains").sampler("height").grid((4096, 1), (0, 4095 / 1024), 1 / 1024)
    assert np.allclose(last[-1], expected[0], rtol=0, atol=1e-6)
