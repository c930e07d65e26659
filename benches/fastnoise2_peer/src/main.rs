//! Warped voxel worlds in FastNoise2. Each line of its input is the number of one. It fills 256 chunks of 33³ samples of that,
//! and answers with an empty line.

use fastnoise2::generator::Dimension;
use fastnoise2::generator::prelude::*;

fn main() {
    let sum = |octaves| perlin().fbm(0.5, 0.0, octaves, 2.0);
    let depth = || position_output([0.0, -1.0, 0.0, 0.0], [0.0; 4]);
    let caves = || sum(2).domain_scale(4.0) + 0.5;
    let map = || sum(6).domain_warp_gradient(0.2, 2.0).remove_dimension(Dimension::Y);
    let worlds = [
        (map() + sum(3).domain_scale(2.0) * 0.3 + depth()).min(caves()).build(),
        (sum(6).remove_dimension(Dimension::Y).domain_warp_gradient(0.2, 2.0) + depth()).min(caves()).build(),
        (sum(5).domain_warp_gradient(0.2, 2.0) + depth()).build(),
    ];
    let mut samples = vec![0.0; 33 * 33 * 33];
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let world = &worlds[line.parse::<usize>().unwrap()];
        for index in 0..256 {
            let [x, y, z] = [index % 8, index / 8 % 4 - 2, index / 32].map(|at| 32 * at);
            world.gen_uniform_grid_3d(&mut samples, x, y, z, 33, 33, 33, 1.0 / 128.0, 0);
            std::hint::black_box(&samples);
        }
        println!();
    }
}
