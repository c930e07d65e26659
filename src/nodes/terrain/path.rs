//! The distance to a line that the user draws.

use noiseloom_ir::{Bundle, repeat};

use super::spline::{QUADRATURE, Spline};
use crate::Diagnostic;
use crate::nodes::support::frame::survey_centered;
use crate::nodes::support::lattice::placement::{POSITION, can_fit};
use crate::nodes::support::prelude::*;

kinds!(Path);

/// The nearest point of a curved span is first sought on this many chords, and then refined by Newton's method.
const CHORDS: u8 = 4;
const NEWTON_STEPS: usize = 4;

kind! {
    Path in Terrain:
        "A line through points, for a road, a river or a ridge. Select it to drag its points in the preview. `distance` \
         is in position units. `along` runs from 0 at its start to 1 at its end. `nearest` is the nearest position on \
         it, where a SampleAt can read a road's height. It needs no raster.";
    aliases ["spline", "road", "polyline", "bezier", "draw", "ridge line", "trail"];
    outputs { distance: Float, along: Float, nearest: Vector }
    position: Vector = POSITION;
    points: Points = of_form(Form::Waypoints, 0.0, "The positions that it runs through, in order.");
    smooth: bool = flag(true, "Whether it curves through the points, or has a corner at each.");
    closed: bool = flag(false, "Whether it returns to its first point.");
}

/// A span, as the coefficients of 1, t, t² and t³. Its start is measured from the sample.
#[derive(Clone, Copy)]
struct Cubic([Pair; 4]);

impl Bundle for Cubic {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let names =
            ["start_x", "start_y", "linear_x", "linear_y", "square_x", "square_y", "cube_x", "cube_y"];
        names.into_iter().zip(self.0.as_flattened_mut()).collect()
    }
}

/// The nearest point that has been found.
#[derive(Clone, Copy, Default)]
struct Nearest {
    /// The vector to it from the sample.
    offset: Pair,
    /// The length of the line before it.
    along: Scalar,
}

impl Bundle for Nearest {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let [x, y] = &mut self.offset;
        vec![("offset_x", x), ("offset_y", y), ("along", &mut self.along)]
    }
}

impl Nearest {
    /// Of two points that are equally near, this keeps `self`.
    fn or(self, other: Self) -> Self {
        // This is the difference of the squared distances. As a product it keeps its sign far from the line, where those round
        // to the same number.
        let [gap, sum] = [
            [0, 1].map(|axis| other.offset[axis] - self.offset[axis]),
            [0, 1].map(|axis| other.offset[axis] + self.offset[axis]),
        ];
        let farther = Scalar::dot(&gap, &sum);
        self.with_values(
            self.values().into_iter().zip(other.values()).map(|(kept, new)| farther.if_less(0.0, new, kept)),
        )
    }

    /// The nearest point of a straight line, with `along` as a share of it.
    fn on_chord(start: Pair, step: Pair) -> Self {
        let along = (-Scalar::dot(&start, &step) / Scalar::dot(&step, &step)).saturate();
        Self { offset: [0, 1].map(|axis| start[axis] + step[axis] * along), along }
    }
}

impl Cubic {
    fn at(self, t: Scalar) -> Pair {
        let [a, b, c, d] = self.0;
        [0, 1].map(|axis| a[axis] + t * (b[axis] + t * (c[axis] + t * d[axis])))
    }

    fn velocity(self, t: Scalar) -> Pair {
        let [_, b, c, d] = self.0;
        [0, 1].map(|axis| b[axis] + t * (c[axis] * 2.0 + t * (d[axis] * 3.0)))
    }

    fn nearest(self) -> Nearest {
        let (share, [.., c, d]) = (1.0 / f32::from(CHORDS), self.0);
        let chord = |index: u8| {
            let [start, end] = [index, index + 1].map(|end| self.at((f32::from(end) * share).into()));
            let found = Nearest::on_chord(start, [end[0] - start[0], end[1] - start[1]]);
            Nearest { along: (found.along + f32::from(index)) * share, ..found }
        };
        let mut t = (1..CHORDS).map(chord).fold(chord(0), Nearest::or).along;
        for _ in 0..NEWTON_STEPS {
            let (offset, velocity) = (self.at(t), self.velocity(t));
            let (squared, bend) =
                (Scalar::dot(&velocity, &velocity), [0, 1].map(|axis| c[axis] * 2.0 + t * (d[axis] * 6.0)));
            // Near the centre of a bend, all of it is about equally far, and a full step would overshoot.
            let slope = (squared + Scalar::dot(&offset, &bend)).max(squared * 0.1);
            t = (t - (Scalar::dot(&offset, &velocity) / slope).clamp(-0.5 * share, 0.5 * share)).saturate();
        }
        let speeds = QUADRATURE.map(|[at, _]| Scalar::length(&self.velocity(t * at as f32)));
        Nearest {
            offset: self.at(t),
            along: t * Scalar::dot(&speeds, &QUADRATURE.map(|[_, weight]| (weight as f32).into())),
        }
    }
}

/// Returns the nearest point of the whole line. `copy` picks one of the four copies of each span that lie around the
/// sample, in a graph that tiles.
fn search(context: &mut dyn Context, spline: &Spline, sample: Pair, copy: Option<Pair>) -> Nearest {
    let (mut best, mut before) = (None::<Nearest>, 0.0);
    for span in &spline.spans {
        let mut terms = span.0.map(|term| term.map(|part| context.number(part)));
        let shift = copy.map_or([0.0.into(); 2], |copy| {
            let (period, middle) = (context.sample().period, span.at(0.5).map(|part| context.number(part)));
            let counts = period.count([sample[0] - middle[0], sample[1] - middle[1]]);
            period.step([0, 1].map(|edge| counts[edge].floor() + copy[edge]))
        });
        terms[0] = [0, 1].map(|axis| terms[0][axis] - (sample[axis] - shift[axis]));
        let mut found = match spline.is_straight {
            true => Nearest::on_chord(terms[0], terms[1]),
            false => context.shared("nearest_on_curve", Cubic(terms), Cubic::nearest),
        };
        let scale = if spline.is_straight { context.number(span.length()) } else { 1.0.into() };
        found.along = found.along * scale + context.number(before);
        (best, before) = (Some(best.map_or(found, |best| best.or(found))), before + span.length());
    }
    let best = best.unwrap_or_default();
    Nearest { along: (best.along / context.number(before)).saturate(), ..best }
}

impl Formula for Path {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let spline = Spline::new(
            &context.option(self.points),
            context.option(self.smooth),
            context.option(self.closed),
        );
        if spline.spans.is_empty() {
            context.diagnose(Diagnostic::error("a path needs at least one point").on_field(self.points.name));
        }
        let [x, y, _] = context.get(self.position);
        let Nearest { offset, along } = if can_fit(context, self.position, &[]) {
            let far = Nearest { offset: [1e9.into(); 2], along: 0.0.into() };
            repeat("copy", 4.0.into(), 4, far, |copy, best| {
                let row = (copy * 0.5).floor();
                best.or(search(context, &spline, [x, y], Some([copy - row * 2.0, row])))
            })
        } else {
            search(context, &spline, [x, y], None)
        };
        vec![Scalar::length(&offset).into(), along.into(), [x + offset[0], y + offset[1], 0.0.into()].into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        match survey_centered(probe, self.position, XY) {
            traits if probe.output == Self::NEAREST && probe.follows_sample(self.position) => {
                Traits { repeats: Repeats::AsPosition(probe.node), open_axes: XY, ..traits }
            }
            traits => traits,
        }
    }
}
