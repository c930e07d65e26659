// Simplex noise. q is skewed, so that lattice points are whole. Each bump has a squared radius of 0.5, the
// most that stays continuous. Each gain is 0.5 over the largest sum that unit gradients can give.

fn simplex_key_nd(cell: Cell) -> Cell {
    return cell;
}

// Renames a point by its place within its layer and by that layer, which are the axes that repeat.
fn simplex_key_3d(cell: vec3i) -> vec3i {
    let layer = cell.x + cell.y + cell.z;
    let stack = i32(floor((f32(layer) + 0.5) * (1.0 / 3.0)));
    return vec3i(cell.x - stack, stack - cell.z, layer);
}

fn simplex_corner_nd(home: Point, corner: Point, local: Point, unskew: f32, lattice: Lattice) -> f32 {
    let skewed = local - corner;
    let away = skewed - unskew * dot(skewed, Point(1.0));
    let bump = max(0.5 - dot(away, away), 0.0);
    let bits = lattice_bits_nd(simplex_key_nd(Cell(home) + Cell(corner)), lattice);
    return (bump * bump) * (bump * bump) * dot(gradient_nd(bits), away);
}

// For each axis, how many others the sample is not as far along.
fn simplex_rank_3d(local: vec3f) -> vec3f {
    let leads = step(local.yzz, local.xxy);
    return vec3f(leads.x + leads.y, 1.0 - leads.x + leads.z, 2.0 - leads.y - leads.z);
}

// For each axis, how many others the sample is not as far along.
fn simplex_rank_4d(local: vec4f) -> vec4f {
    let x_leads = step(local.yzw, local.xxx);
    let leads = step(local.zww, local.yyz);
    let rest = vec3f(leads.x + leads.y, 1.0 - leads.x + leads.z, 2.0 - leads.y - leads.z);
    return vec4f(dot(x_leads, vec3f(1.0)), rest + 1.0 - x_leads);
}

// Simplex noise in 0..1, from 3 hashes.
fn simplex_2d(q: vec2f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let local = confine_nd(q) - home;
    let x_leads = step(local.y, local.x);
    var sum = simplex_corner_nd(home, vec2f(0.0), local, 0.21132487, lattice);
    sum += simplex_corner_nd(home, vec2f(x_leads, 1.0 - x_leads), local, 0.21132487, lattice);
    sum += simplex_corner_nd(home, vec2f(1.0), local, 0.21132487, lattice);
    return 0.5 + 49.6 * sum;
}

// Simplex noise in 0..1, from 4 hashes. The path to the far corner takes the largest axis first.
fn simplex_3d(q: vec3f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let local = confine_nd(q) - home;
    let rank = simplex_rank_nd(local);
    var sum = simplex_corner_nd(home, vec3f(0.0), local, 1.0 / 6.0, lattice);
    sum += simplex_corner_nd(home, step(vec3f(2.0), rank), local, 1.0 / 6.0, lattice);
    sum += simplex_corner_nd(home, step(vec3f(1.0), rank), local, 1.0 / 6.0, lattice);
    sum += simplex_corner_nd(home, vec3f(1.0), local, 1.0 / 6.0, lattice);
    return 0.5 + 53.8 * sum;
}

// Simplex noise in 0..1, from 5 hashes. The path to the far corner takes the largest axis first.
fn simplex_4d(q: vec4f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let local = confine_nd(q) - home;
    let rank = simplex_rank_nd(local);
    var sum = simplex_corner_nd(home, vec4f(0.0), local, 0.1381966, lattice);
    sum += simplex_corner_nd(home, step(vec4f(3.0), rank), local, 0.1381966, lattice);
    sum += simplex_corner_nd(home, step(vec4f(2.0), rank), local, 0.1381966, lattice);
    sum += simplex_corner_nd(home, step(vec4f(1.0), rank), local, 0.1381966, lattice);
    sum += simplex_corner_nd(home, vec4f(1.0), local, 0.1381966, lattice);
    return 0.5 + 54.2 * sum;
}
