// Gabor noise: two short plane waves in each cell, each under a window of one cell's radius.

// `direction` and `spread` are in turns.
struct Waves {
    frequency: f32,
    direction: f32,
    spread: f32,
}

fn gabor_wave_nd(to_cell: Point, bits: u32, waves: Waves) -> f32 {
    let away = to_cell + unit_point_nd(bits);
    let window = max(1.0 - dot(away, away), 0.0);
    let random = unit_pair(mix_bits(~bits));
    let angle = waves.direction + (random.x - 0.5) * waves.spread;
    let along = away.x * sin_turns(angle + 0.25) + away.y * sin_turns(angle);
    return window * window * window * sin_turns(along * waves.frequency + random.y);
}

// In 0..1. The gain puts the clamp more than three standard deviations out.
fn gabor_nd(unconfined: Point, waves: Waves, lattice: Lattice) -> f32 {
    let q = confine_nd(unconfined);
    var sum = 0.0;
    // The loops are nested and have no counter, so that they stay nested. With one loop, each further call doubles the time
    // that Mesa's software driver takes to compile.
    for (var row = Cell(-1); largest_nd(Point(row)) < 2.0; row = next_offset_nd(row + 2 * axis_nd(0), 1)) {
        for (var offset = row; largest_nd(Point(offset)) < 2.0; offset += axis_nd(0)) {
            let cell = Cell(floor(q)) + offset;
            let bits = lattice_bits_nd(cell, lattice);
            sum += gabor_wave_nd(Point(cell) - q, bits, waves);
            sum += gabor_wave_nd(Point(cell) - q, mix_bits(bits + 1u), waves);
        }
    }
    return saturate(0.5 + 0.22 * sum);
}
