// Kernels that give a vector with their value: a smooth noise's slope per cell, or the step that a search found.

struct Sloped_nd {
    value: f32,
    along: Point,
}

// A sample's cell and its place in that, with the fade and the fade's slope along each axis.
struct Within_nd {
    cell: Cell,
    local: Point,
    blend: Point,
    rate: Point,
}

fn within_nd(q: Point) -> Within_nd {
    let home = floor(confine_nd(q));
    let local = confine_nd(q) - home;
    return Within_nd(Cell(home), local, fade_nd(local), fade_slope_nd(local));
}

// A step of one cell along an axis, or none if there is no such axis.
fn axis_1d(axis: i32) -> i32 {
    return i32(axis == 0);
}

fn axis_2d(axis: i32) -> vec2i {
    return vec2i(i32(axis == 0), i32(axis == 1));
}

fn axis_3d(axis: i32) -> vec3i {
    return vec3i(i32(axis == 0), i32(axis == 1), i32(axis == 2));
}

fn axis_4d(axis: i32) -> vec4i {
    return vec4i(i32(axis == 0), i32(axis == 1), i32(axis == 2), i32(axis == 3));
}

fn blend_along_nd(near: Sloped_nd, far: Sloped_nd, axis: i32, within: Within_nd) -> Sloped_nd {
    let unit = Point(axis_nd(axis));
    let amount = dot(within.blend, unit);
    let along = mix(near.along, far.along, Point(amount)) + (far.value - near.value) * within.rate * unit;
    return Sloped_nd(mix(near.value, far.value, amount), along);
}

// A corner of Perlin noise, or of value noise. Callers pass a constant, so only one is computed.
fn sloped_corner_nd(corner: Cell, is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    let bits = lattice_bits_nd(within.cell + corner, lattice);
    let gradient = gradient_nd(bits);
    let value = choose(unit_value(bits), dot(gradient, within.local - Point(corner)), is_perlin);
    return Sloped_nd(value, choose_nd(Point(0.0), gradient, is_perlin));
}

fn sloped_edge_nd(corner: Cell, is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    let near = sloped_corner_nd(corner, is_perlin, within, lattice);
    return blend_along_nd(near, sloped_corner_nd(corner + axis_nd(0), is_perlin, within, lattice), 0, within);
}

fn sloped_face_nd(corner: Cell, is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    let near = sloped_edge_nd(corner, is_perlin, within, lattice);
    return blend_along_nd(near, sloped_edge_nd(corner + axis_nd(1), is_perlin, within, lattice), 1, within);
}

fn sloped_cube_nd(corner: Cell, is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    let near = sloped_face_nd(corner, is_perlin, within, lattice);
    return blend_along_nd(near, sloped_face_nd(corner + axis_nd(2), is_perlin, within, lattice), 2, within);
}

fn sloped_cell_1d(is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    return sloped_edge_nd(0, is_perlin, within, lattice);
}

fn sloped_cell_2d(is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    return sloped_face_nd(vec2i(0), is_perlin, within, lattice);
}

fn sloped_cell_3d(is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    return sloped_cube_nd(vec3i(0), is_perlin, within, lattice);
}

fn sloped_cell_4d(is_perlin: bool, within: Within_nd, lattice: Lattice) -> Sloped_nd {
    let near = sloped_cube_nd(vec4i(0), is_perlin, within, lattice);
    return blend_along_nd(near, sloped_cube_nd(axis_nd(3), is_perlin, within, lattice), 3, within);
}

fn sloped_value_nd(q: Point, lattice: Lattice) -> Sloped_nd {
    return sloped_cell_nd(false, within_nd(q), lattice);
}

fn sloped_perlin_nd(q: Point, lattice: Lattice) -> Sloped_nd {
    let sum = sloped_cell_nd(true, within_nd(q), lattice);
    let gain = 1.0 / sqrt(f32(DIMS));
    return Sloped_nd(0.5 + gain * sum.value, gain * sum.along);
}

// Adds one corner's bump. Its slope is per unskewed unit.
fn add_bump_nd(sum: Sloped_nd, home: Point, corner: Point, local: Point, unskew: f32, lattice: Lattice) -> Sloped_nd {
    let skewed = local - corner;
    let away = skewed - unskew * dot(skewed, Point(1.0));
    let bump = max(0.5 - dot(away, away), 0.0);
    let gradient = gradient_nd(lattice_bits_nd(simplex_key_nd(Cell(home) + Cell(corner)), lattice));
    let rise = dot(gradient, away);
    let along = bump * bump * bump * (bump * gradient - 8.0 * rise * away);
    return Sloped_nd(sum.value + (bump * bump) * (bump * bump) * rise, sum.along + along);
}

fn finish_simplex_nd(sum: Sloped_nd, unskew: f32, gain: f32) -> Sloped_nd {
    return Sloped_nd(0.5 + gain * sum.value, gain * (sum.along - unskew * dot(sum.along, Point(1.0))));
}

fn sloped_simplex_2d(q: vec2f, lattice: Lattice) -> Sloped_nd {
    let home = floor(confine_nd(q));
    let local = confine_nd(q) - home;
    let x_leads = step(local.y, local.x);
    var sum = add_bump_nd(Sloped_nd(0.0, vec2f(0.0)), home, vec2f(0.0), local, 0.21132487, lattice);
    sum = add_bump_nd(sum, home, vec2f(x_leads, 1.0 - x_leads), local, 0.21132487, lattice);
    return finish_simplex_nd(add_bump_nd(sum, home, vec2f(1.0), local, 0.21132487, lattice), 0.21132487, 49.6);
}

fn sloped_simplex_3d(q: vec3f, lattice: Lattice) -> Sloped_nd {
    let home = floor(confine_nd(q));
    let local = confine_nd(q) - home;
    let rank = simplex_rank_nd(local);
    var sum = add_bump_nd(Sloped_nd(0.0, vec3f(0.0)), home, vec3f(0.0), local, 1.0 / 6.0, lattice);
    sum = add_bump_nd(sum, home, step(vec3f(2.0), rank), local, 1.0 / 6.0, lattice);
    sum = add_bump_nd(sum, home, step(vec3f(1.0), rank), local, 1.0 / 6.0, lattice);
    return finish_simplex_nd(add_bump_nd(sum, home, vec3f(1.0), local, 1.0 / 6.0, lattice), 1.0 / 6.0, 53.8);
}

fn sloped_simplex_4d(q: vec4f, lattice: Lattice) -> Sloped_nd {
    let home = floor(confine_nd(q));
    let local = confine_nd(q) - home;
    let rank = simplex_rank_nd(local);
    var sum = add_bump_nd(Sloped_nd(0.0, vec4f(0.0)), home, vec4f(0.0), local, 0.1381966, lattice);
    sum = add_bump_nd(sum, home, step(vec4f(3.0), rank), local, 0.1381966, lattice);
    sum = add_bump_nd(sum, home, step(vec4f(2.0), rank), local, 0.1381966, lattice);
    sum = add_bump_nd(sum, home, step(vec4f(1.0), rank), local, 0.1381966, lattice);
    return finish_simplex_nd(add_bump_nd(sum, home, vec4f(1.0), local, 0.1381966, lattice), 0.1381966, 54.2);
}

fn add_wave_nd(sum: Sloped_nd, to_cell: Point, bits: u32, waves: Waves) -> Sloped_nd {
    let away = to_cell + unit_point_nd(bits);
    let window = max(1.0 - dot(away, away), 0.0);
    let random = unit_pair(mix_bits(~bits));
    let angle = waves.direction + (random.x - 0.5) * waves.spread;
    let heading = Point(axis_nd(0)) * sin_turns(angle + 0.25) + Point(axis_nd(1)) * sin_turns(angle);
    let phase = dot(away, heading) * waves.frequency + random.y;
    let swing = window * 6.2831855 * waves.frequency * sin_turns(phase - round(phase) + 0.25);
    let along = window * window * (6.0 * sin_turns(phase) * away - swing * heading);
    return Sloped_nd(sum.value + window * window * window * sin_turns(phase), sum.along + along);
}

fn add_waves_nd(sum: Sloped_nd, q: Point, offset: Cell, waves: Waves, lattice: Lattice) -> Sloped_nd {
    let cell = Cell(floor(q)) + offset;
    let bits = lattice_bits_nd(cell, lattice);
    return add_wave_nd(add_wave_nd(sum, Point(cell) - q, bits, waves), Point(cell) - q, mix_bits(bits + 1u), waves);
}

fn sloped_waves_2d(q: vec2f, waves: Waves, lattice: Lattice) -> Sloped_nd {
    var sum = Sloped_nd(0.0, vec2f(0.0));
    var offset = vec2i(-1);
    for (var index = 0; index < 9; index++) {
        sum = add_waves_nd(sum, q, offset, waves, lattice);
        offset = next_offset_nd(offset, 1);
    }
    return sum;
}

// Nested loops with no counter keep a software driver's compile time short.
fn sloped_waves_nd(q: Point, waves: Waves, lattice: Lattice) -> Sloped_nd {
    var sum = Sloped_nd(0.0, Point(0.0));
    for (var row = Cell(-1); largest_nd(Point(row)) < 2.0; row = next_offset_nd(row + 2 * axis_nd(0), 1)) {
        for (var offset = row; largest_nd(Point(offset)) < 2.0; offset += axis_nd(0)) {
            sum = add_waves_nd(sum, q, offset, waves, lattice);
        }
    }
    return sum;
}

fn sloped_gabor_nd(q: Point, waves: Waves, lattice: Lattice) -> Sloped_nd {
    let sum = sloped_waves_nd(confine_nd(q), waves, lattice);
    return Sloped_nd(saturate(0.5 + 0.22 * sum.value), sum.along * choose(0.0, 0.22, abs(0.22 * sum.value) < 0.5));
}

// The distance to the nearest point, and the step to it.
fn sloped_nearest_nd(q: Point, points: Points, lattice: Lattice) -> Sloped_nd {
    let found = site_nd(q, points, lattice);
    return Sloped_nd(sqrt(found.first), (found.cell - confine_nd(q)) + found.place);
}

// The distance to the second nearest point, and the step to it.
fn sloped_nearest_two_nd(unconfined: Point, points: Points, lattice: Lattice) -> Sloped_nd {
    let q = confine_nd(unconfined);
    let nearest = search_nd(q, false, points, lattice).cell;
    // Past this a float cannot tell a cell from its neighbours, so leaving out the nearest would leave them out too.
    let is_blurred = largest_nd(abs(nearest)) >= 16777216.0;
    var found = nothing_found_nd();
    for (var ring = 1; ring < 8; ring++) {
        if ring > 1 && ring_distance_nd(q, ring, points) >= sqrt(found.first) {
            break;
        }
        var offset = Cell(-ring);
        for (var index = 0; index < cube_size_nd(ring); index++) {
            let cell = Cell(floor(q)) + offset;
            if is_candidate_nd(q, offset, ring, found.first, points) & (is_blurred | (largest_nd(abs(Point(cell) - nearest)) > 0.0)) {
                found = visit_nd(found, q, cell, lattice_bits_nd(cell, lattice), points);
            }
            offset = next_offset_nd(offset, ring);
        }
    }
    return Sloped_nd(sqrt(found.first), (found.cell - q) + found.place);
}

// The distance to the nearest plane halfway between the nearest point and another, and the step between the two.
fn sloped_border_nd(unconfined: Point, points: Points, lattice: Lattice) -> Sloped_nd {
    let q = confine_nd(unconfined);
    let found = search_nd(q, false, points, lattice);
    let nearest = (found.cell - q) + found.place;
    var border = 8.0;
    var across = Point(0.0);
    for (var ring = 1; ring < 8; ring++) {
        // A plane within `border` belongs to a point within this.
        let reach = sqrt(found.first) + 2.0 * border;
        if ring > 1 && ring_distance_nd(q, ring, points) >= reach {
            break;
        }
        var offset = Cell(-ring);
        for (var index = 0; index < cube_size_nd(ring); index++) {
            let cell = Cell(floor(q)) + offset;
            if is_candidate_nd(q, offset, ring, reach * reach, points) {
                let place = place_nd(lattice_bits_nd(cell, lattice), points);
                let between = (Point(cell) - found.cell) + (place - found.place);
                let apart = dot(between, between);
                let plane = choose(dot(nearest + 0.5 * between, between) / sqrt(max(apart, 1e-12)), 8.0, apart < 1e-12);
                across = choose_nd(across, between, plane < border);
                border = min(border, plane);
            }
            offset = next_offset_nd(offset, ring);
        }
    }
    return Sloped_nd(max(border, 0.0), across);
}
