// The first part of a search among cells: those next to the sample's own, a layer of 3 × 3 at a time.
// Of two points that tie, the one in the lower layer wins.

// A step in x and y.
fn planar_2d(x: i32, y: i32) -> vec2i {
    return vec2i(x, y);
}

fn planar_3d(x: i32, y: i32) -> vec3i {
    return vec3i(x, y, 0);
}

fn planar_4d(x: i32, y: i32) -> vec4i {
    return vec4i(x, y, 0, 0);
}

// The keys of 3 × 3 cells in x and y, which all layers share.
struct Square {
    top: vec3u,
    middle: vec3u,
    bottom: vec3u,
}

fn row_keys(middle: vec2i, lattice: Lattice) -> vec3u {
    let left = lattice_plane_key(middle - vec2i(1, 0), lattice);
    return vec3u(left, lattice_plane_key(middle, lattice), lattice_plane_key(middle + vec2i(1, 0), lattice));
}

fn square_around(q: vec2f, lattice: Lattice) -> Square {
    let home = vec2i(floor(q));
    return Square(row_keys(home - vec2i(0, 1), lattice), row_keys(home, lattice), row_keys(home + vec2i(0, 1), lattice));
}

fn visit_row_nd(found: Found_nd, q: Point, middle: Cell, keys: vec3u, points: Points) -> Found_nd {
    let one = visit_nd(found, q, middle - planar_nd(1, 0), mix_bits(keys.x), points);
    let two = visit_nd(one, q, middle, mix_bits(keys.y), points);
    return visit_nd(two, q, middle + planar_nd(1, 0), mix_bits(keys.z), points);
}

fn nothing_found_nd() -> Found_nd {
    return Found_nd(1e9, 1e9, Point(0.0), Point(0.0));
}

fn search_layer_nd(q: Point, middle: Cell, square: Square, key: u32, points: Points) -> Found_nd {
    let one = visit_row_nd(nothing_found_nd(), q, middle - planar_nd(0, 1), square.top ^ vec3u(key), points);
    let two = visit_row_nd(one, q, middle, square.middle ^ vec3u(key), points);
    return visit_row_nd(two, q, middle + planar_nd(0, 1), square.bottom ^ vec3u(key), points);
}

// The offsets of three layers along an axis, nearest first.
fn layer_offset(q: f32, turn: i32) -> i32 {
    return select(select(2 * turn - 3, 3 - 2 * turn, q - floor(q) > 0.5), 0, turn == 0);
}

// Whether a layer could hold a point within the squared distance `limit`. The margin covers rounding.
fn is_in_reach(q: f32, offset: i32, limit: f32, points: Points) -> bool {
    let gap = max(abs(f32(offset) + 0.5 - (q - floor(q))) - 0.5 * points.jitter - 0.001, 0.0);
    return gap * gap <= limit;
}

fn search_near_1d(q: f32, wants_second: bool, points: Points, lattice: Lattice) -> Found_nd {
    var found = nothing_found_nd();
    for (var turn = 0; turn < 3; turn++) {
        let cell = i32(floor(q)) + turn - 1;
        found = visit_nd(found, q, cell, lattice_bits_nd(cell, lattice), points);
    }
    return found;
}

fn search_near_2d(q: vec2f, wants_second: bool, points: Points, lattice: Lattice) -> Found_nd {
    return search_layer_nd(q, vec2i(floor(q)), square_around(q, lattice), 0u, points);
}

fn search_near_3d(q: vec3f, wants_second: bool, points: Points, lattice: Lattice) -> Found_nd {
    let square = square_around(q.xy, lattice);
    var found = nothing_found_nd();
    for (var turn = 0; turn < 3; turn++) {
        let z = layer_offset(q.z, turn);
        if !is_in_reach(q.z, z, select(found.first, found.second, wants_second), points) {
            break;
        }
        let middle = vec3i(floor(q)) + vec3i(0, 0, z);
        let layer = search_layer_nd(q, middle, square, lattice_layer_key_nd(middle, lattice), points);
        found = merge_nd(found, layer, layer.cell.z < found.cell.z);
    }
    return found;
}

fn search_near_4d(q: vec4f, wants_second: bool, points: Points, lattice: Lattice) -> Found_nd {
    let square = square_around(q.xy, lattice);
    var found = nothing_found_nd();
    for (var outer_turn = 0; outer_turn < 3; outer_turn++) {
        let w = layer_offset(q.w, outer_turn);
        for (var turn = 0; turn < 3; turn++) {
            let z = layer_offset(q.z, turn);
            let limit = select(found.first, found.second, wants_second);
            if !(is_in_reach(q.z, z, limit, points) && is_in_reach(q.w, w, limit, points)) {
                break;
            }
            let middle = vec4i(floor(q)) + vec4i(0, 0, z, w);
            let layer = search_layer_nd(q, middle, square, lattice_layer_key_nd(middle, lattice), points);
            found = merge_nd(found, layer, dot(layer.cell.zw - found.cell.zw, vec2f(1.0, 4.0)) < 0.0);
        }
    }
    return found;
}
