//! Simplified height fields beside pydelatin, and the surface of a volume beside sampling all of it.

use noiseloom::{Graph, Grid};
use test_support::on_grid;

use crate::peer::Peer;
use crate::{race, table};

const SIDE: usize = 1025;

pub fn run() {
    let (folder, grid) = (tempfile::tempdir().unwrap(), Grid::plane(SIDE, SIDE).step(1.0 / 1024.0));
    let mesher = |graph: &Graph, output| {
        graph.mesher(output, None).unwrap().with(|sampler| Ok(sampler.single_threaded())).unwrap()
    };
    table(&[
        "Graph",
        "Error",
        "Triangles",
        "÷ pydelatin",
        "ms, with sampling and normals",
        "÷ sampling and pydelatin",
    ]);
    for name in ["mountains", "island", "dunes"] {
        let (graph, file) = (Graph::example(name).unwrap(), folder.path().join(name));
        let sampler = graph.sampler("height").unwrap().single_threaded();
        std::fs::write(&file, bytemuck::cast_slice(&on_grid(&sampler, grid))).unwrap();
        let (mesher, mut peer) =
            (mesher(&graph, "height"), Peer::start("pydelatin", include_str!("delatin.py"), &file, SIDE));
        for error in [0.01, 0.002] {
            let (mut ours, mut theirs) = (0.0, 0.0);
            let [time, peer] = race(
                5,
                [
                    &mut || ours = mesher.heights(&grid, Some(error)).unwrap().indices.len() as f64 / 3.0,
                    &mut || {
                        (_, theirs) = (on_grid(&sampler, grid), peer.run(&error.to_string()).parse().unwrap())
                    },
                ],
            );
            println!("| {name} | {error} | {ours} | {:.3} | {time:.0} | {:.2} |", ours / theirs, time / peer);
        }
    }
    let (world, grid) = (Graph::example("voxel_world").unwrap(), Grid::volume(129, 513, 129).step(1.0));
    let (mesher, sampler) = (mesher(&world, "density"), world.sampler("density").unwrap().single_threaded());
    let [meshing, sampling] =
        race(5, [&mut || _ = mesher.surface(&grid, 0.0).unwrap(), &mut || _ = on_grid(&sampler, grid)]);
    println!(
        "\nThe surface of voxel_world in 129×513×129 takes {meshing:.0} ms, or {:.2}× the time to sample it all.",
        meshing / sampling
    );
}
