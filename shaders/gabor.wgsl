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

fn add_gabor_cell_nd(sum: f32, q: Point, offset: Cell, waves: Waves, lattice: Lattice) -> f32 {
    let cell = Cell(floor(q)) + offset;
    let bits = lattice_bits_nd(cell, lattice);
    return sum + gabor_wave_nd(Point(cell) - q, bits, waves) + gabor_wave_nd(Point(cell) - q, mix_bits(bits + 1u), waves);
}

fn gabor_sum_2d(q: vec2f, waves: Waves, lattice: Lattice) -> f32 {
    var sum = 0.0;
    var offset = vec2i(-1);
    for (var index = 0; index < 9; index++) {
        sum = add_gabor_cell_nd(sum, q, offset, waves, lattice);
        offset = next_offset_nd(offset, 1);
    }
    return sum;
}

// This is too long for a driver to unroll. As one flat loop, each further call of it would double the time that Mesa's
// software driver takes to compile. So the loops are nested, and have no counter, which keeps them so.
fn gabor_sum_nd(q: Point, waves: Waves, lattice: Lattice) -> f32 {
    var sum = 0.0;
    for (var row = Cell(-1); largest_nd(Point(row)) < 2.0; row = next_offset_nd(row + 2 * axis_nd(0), 1)) {
        for (var offset = row; largest_nd(Point(offset)) < 2.0; offset += axis_nd(0)) {
            sum = add_gabor_cell_nd(sum, q, offset, waves, lattice);
        }
    }
    return sum;
}

// In 0..1. The gain puts the clamp more than three standard deviations out.
fn gabor_nd(q: Point, waves: Waves, lattice: Lattice) -> f32 {
    return saturate(0.5 + 0.22 * gabor_sum_nd(confine_nd(q), waves, lattice));
}
