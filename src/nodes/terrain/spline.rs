//! The curve through a Path's points.

/// Where, from 0 to 1, four-point Gaussian quadrature samples a span, and the weight of each sample.
pub const QUADRATURE: [[f64; 2]; 4] = [
    [0.069_431_844_202_974, 0.173_927_422_568_727],
    [0.330_009_478_207_572, 0.326_072_577_431_273],
    [0.669_990_521_792_428, 0.326_072_577_431_273],
    [0.930_568_155_797_026, 0.173_927_422_568_727],
];

type Point = [f64; 2];

/// One piece of the curve, as the coefficients of 1, t, t² and t³, with t from 0 to 1.
pub struct Span(pub [Point; 4]);

impl Span {
    pub fn at(&self, t: f64) -> Point {
        [0, 1].map(|axis| self.0.iter().rev().fold(0.0, |sum, term| sum * t + term[axis]))
    }

    pub fn length(&self) -> f64 {
        let [_, b, c, d] = self.0;
        let speed = |t: f64| length([0, 1].map(|axis| b[axis] + t * (2.0 * c[axis] + 3.0 * t * d[axis])));
        QUADRATURE.iter().map(|[t, weight]| speed(*t) * weight).sum()
    }
}

fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

fn step(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1]]
}

pub struct Spline {
    pub spans: Vec<Span>,
    /// Whether no span bends.
    pub is_straight: bool,
}

impl Spline {
    /// A smooth curve is a centripetal Catmull-Rom spline, which has no loop or cusp between unevenly spaced points.
    /// Repeated points count once, and a single point gives one span of no length.
    pub fn new(points: &[Point], is_smooth: bool, is_closed: bool) -> Self {
        let mut points = points.to_vec();
        points.dedup();
        if is_closed && points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        let (count, is_straight) = (points.len(), !is_smooth || points.len() < 3);
        let span = |index: usize| {
            let (start, own) = (points[index], step(points[index], points[(index + 1) % count]));
            if is_straight {
                return Span([start, own, [0.0; 2], [0.0; 2]]);
            }
            let tangent = |other: Point| {
                let [near, far] = [own, other].map(|step| length(step).sqrt().max(1e-30));
                [0, 1].map(|axis| (own[axis] * far + other[axis] * near * near / far) / (near + far))
            };
            let before = step(points[(index + count - 1) % count], start);
            let after = step(points[(index + 1) % count], points[(index + 2) % count]);
            // An open end goes on as it came.
            let [first, last] = [(before, index > 0), (after, index + 2 < count)]
                .map(|(other, exists)| if exists || is_closed { tangent(other) } else { own });
            let term =
                |[a, b, c]: [f64; 3]| [0, 1].map(|axis| a * own[axis] + b * first[axis] + c * last[axis]);
            Span([start, first, term([3.0, -2.0, -1.0]), term([-2.0, 1.0, 1.0])])
        };
        let spans = if is_closed || count < 2 { count } else { count - 1 };
        Self { spans: (0..spans).map(span).collect(), is_straight }
    }
}
