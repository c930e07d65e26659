// Exact searches among one point per cell. q and all distances are in cells. A search takes the cells
// of `neighbours.wgsl` first, then ring after ring for as long as a point there could still matter.

struct Points {
    jitter: f32,
    exponent: f32,
    smoothness: f32,
}

// The squared distance.
fn metric_euclidean_nd(away: Point, points: Points) -> f32 {
    return dot(away, away);
}

// The squared distance.
fn metric_manhattan_nd(away: Point, points: Points) -> f32 {
    let sum = dot(abs(away), Point(1.0));
    return sum * sum;
}

// The squared distance.
fn metric_chebyshev_nd(away: Point, points: Points) -> f32 {
    return largest_nd(away * away);
}

// The squared distance. Dividing by the longest side keeps high powers in range.
fn metric_minkowski_nd(away: Point, points: Points) -> f32 {
    let sides = max(abs(away), Point(1e-9));
    let longest = largest_nd(sides);
    let sum = dot(exp2(max(log2(sides / longest) * points.exponent, Point(-100.0))), Point(1.0));
    return longest * longest * exp2(log2(sum) * 2.0 / points.exponent);
}

// Where a cell's point lies within it.
fn place_nd(bits: u32, points: Points) -> Point {
    return 0.5 + (unit_point_nd(bits) - 0.5) * points.jitter;
}

// No point of this ring is nearer, by any metric.
fn ring_distance_nd(q: Point, ring: i32, points: Points) -> f32 {
    return f32(ring) - largest_nd(abs(q - floor(q) - 0.5)) - 0.5 * points.jitter;
}

// Whether a cell is new in this ring, and could hold a point within the squared distance `limit`.
fn is_candidate_nd(q: Point, offset: Cell, ring: i32, limit: f32, points: Points) -> bool {
    let gap = max(abs(Point(offset) + 0.5 - (q - floor(q))) - 0.5 * points.jitter, Point(0.0));
    return (ring == 1) | ((largest_nd(abs(Point(offset))) == f32(ring)) & (metric_nd(gap, points) < limit));
}

// The squared distances to the nearest two points, and the nearest one's cell and place in it.
struct Found_nd {
    first: f32,
    second: f32,
    cell: Point,
    place: Point,
}

fn merge_nd(found: Found_nd, other: Found_nd, wins_ties: bool) -> Found_nd {
    let wins = (other.first < found.first) | ((other.first == found.first) & wins_ties);
    let second = min(min(found.second, other.second), max(found.first, other.first));
    return Found_nd(min(found.first, other.first), second, choose_nd(found.cell, other.cell, wins), choose_nd(found.place, other.place, wins));
}

fn visit_nd(found: Found_nd, q: Point, cell: Cell, bits: u32, points: Points) -> Found_nd {
    let place = place_nd(bits, points);
    let squared = metric_nd((Point(cell) - q) + place, points);
    return merge_nd(found, Found_nd(squared, 1e9, Point(cell), place), false);
}

// `second` is exact only if it is wanted.
fn search_nd(q: Point, wants_second: bool, points: Points, lattice: Lattice) -> Found_nd {
    let home = Cell(floor(q));
    var found = search_near_nd(q, wants_second, points, lattice);
    for (var ring = 2; ring < 8; ring++) {
        let limit = choose(found.first, found.second, wants_second);
        let nearest_possible = ring_distance_nd(q, ring, points);
        if nearest_possible * nearest_possible >= limit {
            break;
        }
        var offset = Cell(-ring);
        for (var index = 0; index < cube_size_nd(ring); index++) {
            if is_candidate_nd(q, offset, ring, limit, points) {
                found = visit_nd(found, q, home + offset, lattice_bits_nd(home + offset, lattice), points);
            }
            offset = next_offset_nd(offset, ring);
        }
    }
    return found;
}

// The distance to the nearest point.
fn nearest_nd(q: Point, points: Points, lattice: Lattice) -> f32 {
    return sqrt(search_nd(confine_nd(q), false, points, lattice).first);
}

// The distances to the nearest two points.
fn nearest_two_nd(q: Point, points: Points, lattice: Lattice) -> vec2f {
    let found = search_nd(confine_nd(q), true, points, lattice);
    return sqrt(vec2f(found.first, found.second));
}

// The nearest point.
fn site_nd(q: Point, points: Points, lattice: Lattice) -> Found_nd {
    return search_nd(confine_nd(q), false, points, lattice);
}

// The distance to the nearest plane halfway between the nearest point and another.
fn border_nd(q: Point, points: Points, lattice: Lattice) -> f32 {
    return sloped_border_nd(q, points, lattice).value;
}

// A log-sum-exp minimum of the distances. Its weights reach 0 at `smoothness` past the nearest point.
fn smooth_nearest_nd(unconfined: Point, points: Points, lattice: Lattice) -> f32 {
    let q = confine_nd(unconfined);
    let nearest = nearest_nd(q, points, lattice);
    let width = max(points.smoothness, 1e-6) / 8.0;
    let reach = nearest + points.smoothness;
    var sum = 0.0;
    for (var ring = 1; ring < 8 && points.smoothness > 0.0; ring++) {
        if ring > 1 && ring_distance_nd(q, ring, points) >= reach {
            break;
        }
        var offset = Cell(-ring);
        for (var index = 0; index < cube_size_nd(ring); index++) {
            let cell = Cell(floor(q)) + offset;
            if is_candidate_nd(q, offset, ring, reach * reach, points) {
                let away = sqrt(metric_nd((Point(cell) - q) + place_nd(lattice_bits_nd(cell, lattice), points), points));
                sum += max(exp2(clamp((nearest - away) / width, -9.0, 0.0)) * 256.0 - 1.0, 0.0) / 255.0;
            }
            offset = next_offset_nd(offset, ring);
        }
    }
    return max(nearest - width * log2(max(sum, 1.0)), 0.0);
}
