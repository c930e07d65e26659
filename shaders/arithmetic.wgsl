// The IR's primitives that WGSL lacks, or leaves undefined somewhere.

// 0 where the divisor is too near 0.
fn divide(a: f32, b: f32) -> f32 {
    let is_tiny = abs(b) < 1e-18;
    return choose(a / choose(b, 1.0, is_tiny), 0.0, is_tiny);
}

// Whole where b goes into a. A device that multiplies by 1 / b makes 41 / 41 less than 1.
fn divide_exactly(a: f32, b: f32) -> f32 {
    let quotient = divide(a, b);
    let whole = round(quotient);
    return choose(quotient, whole, whole * b == a);
}

// For GLSL, where it becomes `mix`. SwiftShader takes minutes over a function with many a `?:`.
fn choose(otherwise: f32, then: f32, condition: bool) -> f32 {
    return select(vec2f(otherwise), vec2f(then), vec2<bool>(condition)).x;
}

fn choose_1d(otherwise: f32, then: f32, condition: bool) -> f32 {
    return choose(otherwise, then, condition);
}

fn choose_nd(otherwise: Point, then: Point, condition: bool) -> Point {
    return select(otherwise, then, Point(f32(condition)) > Point(0.0));
}

fn if_less(a: f32, b: f32, then: f32, otherwise: f32) -> f32 {
    return choose(otherwise, then, a < b);
}

// Keeps a value so small that the product of two is still finite.
fn guard(value: f32) -> f32 {
    return clamp(value, -1e18, 1e18);
}

fn in_tile(position: f32, side: f32) -> f32 {
    return position - side * floor(position / side);
}

// As `length`, for a vector whose square may need a guard.
fn safe_length_nd(v: Point) -> f32 {
    return sqrt(min(dot(v, v), 1e18));
}

// As `mix`, and exact where the ends are equal.
fn lerp(a: f32, b: f32, amount: f32) -> f32 {
    return a + (b - a) * amount;
}

// As `mix`, and exact at both ends.
fn mix_exactly(a: f32, b: f32, amount: f32) -> f32 {
    return choose(a + (b - a) * amount, b, amount == 1.0);
}

// The sine of an angle in turns, within 2e-7. A device's own may be off by 5e-4.
fn sin_turns(turns: f32) -> f32 {
    let half_turn = turns - round(turns);
    let t = max(min(half_turn, 0.5 - half_turn), -0.5 - half_turn);
    let s = t * t;
    return t * (6.2831855 + s * (-41.341656 + s * (81.601006 + s * (-76.54978 + s * 39.536705))));
}

fn srgb_to_linear(encoded: f32) -> f32 {
    let curved = pow((clamp(encoded, 0.04, 3e7) + 0.055) / 1.055, 2.4);
    return choose(curved, encoded / 12.92, encoded <= 0.04045);
}

fn linear_to_srgb(light: f32) -> f32 {
    let curved = 1.055 * pow(max(light, 0.003), 1.0 / 2.4) - 0.055;
    return choose(curved, light * 12.92, light <= 0.0031308);
}

fn dot_1d(a: f32, b: f32) -> f32 {
    return a * b;
}

fn largest_1d(v: f32) -> f32 {
    return v;
}

fn largest_2d(v: vec2f) -> f32 {
    return max(v.x, v.y);
}

fn largest_3d(v: vec3f) -> f32 {
    return max(max(v.x, v.y), v.z);
}

fn largest_4d(v: vec4f) -> f32 {
    return max(max(v.x, v.y), max(v.z, v.w));
}
