//! The curve through a Path's points.

/// Where, from 0 to 1, six-point Gaussian quadrature samples a span, and the weight of each sample. With fewer points,
/// the slope of `along` is off by a per cent in a sharp bend.
pub const QUADRATURE: [[f64; 2]; 6] = [
    [0.033_765_242_898_424, 0.085_662_246_189_585],
    [0.169_395_306_766_868, 0.180_380_786_524_069],
    [0.380_690_406_958_402, 0.233_956_967_286_346],
    [0.619_309_593_041_598, 0.233_956_967_286_346],
    [0.830_604_693_233_132, 0.180_380_786_524_069],
    [0.966_234_757_101_576, 0.085_662_246_189_585],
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
