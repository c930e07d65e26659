// Curves from (0, 0) to (1, 1) that blend across a cell.

fn fade_linear_nd(t: Point) -> Point {
    return t;
}

fn fade_cubic_nd(t: Point) -> Point {
    return t * t * (3.0 - 2.0 * t);
}

fn fade_quintic_nd(t: Point) -> Point {
    return t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
}

fn fade_steep_nd(t: Point) -> Point {
    let rest = 1.0 - t;
    return mix(t * t * t * t * t, 1.0 - rest * rest * rest * rest * rest, t);
}

fn fade_slope_linear_nd(t: Point) -> Point {
    return Point(1.0);
}

fn fade_slope_cubic_nd(t: Point) -> Point {
    return 6.0 * (t - t * t);
}

fn fade_slope_quintic_nd(t: Point) -> Point {
    return 30.0 * (t - t * t) * (t - t * t);
}

fn fade_slope_steep_nd(t: Point) -> Point {
    let rest = 1.0 - t;
    return 1.0 + (t * t) * (t * t) * (5.0 * rest - t) + (rest * rest) * (rest * rest) * (5.0 * t - rest);
}
