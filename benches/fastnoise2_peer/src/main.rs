//! A warped voxel world in FastNoise2. For each line of its input it fills 256 chunks of 33³ samples, and answers with an
//! empty line.

use fastnoise2::generator::prelude::*;

fn main() {
    let rock = perlin().fbm(0.5, 0.0, 5, 2.0).domain_warp_gradient(0.2, 2.0);
    let world = (rock + position_output([0.0, -1.0, 0.0, 0.0], [0.0; 4])).build();
    let mut samples = vec![0.0; 33 * 33 * 33];
    for _ in std::io::stdin().lines() {
        for index in 0..256 {
            let [x, y, z] = [index % 8, index / 8 % 4 - 2, index / 32].map(|at| 32 * at);
            world.gen_uniform_grid_3d(&mut samples, x, y, z, 33, 33, 33, 1.0 / 128.0, 0);
            std::hint::black_box(&samples);
        }
        println!();
    }
}
