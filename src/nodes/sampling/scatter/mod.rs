//! The Scatter node, which places a copy of its source on each of Worley's feature points.
//!
//! A sample visits every cell whose copy could reach it, so copies are never cut off at the borders of cells. Visiting
//! more cells than that does not change the result.

mod pile;

use noiseloom_ir::{Noise, repeat_rolled};

use self::pile::{MOST_CELLS, MOST_COPIES, Pile, ScatteredCopy, Stacking};
use super::transforms::warn_of_turned_directions;
use crate::Diagnostic;
use crate::nodes::support::lattice::placement::{self, Lattice, LatticeLayout, SCALE, channel_seed};
use crate::nodes::support::prelude::*;

kinds!(Scatter; choices Overlap);

/// The largest `size` of a copy, in cells.
const LARGEST: f32 = 3.0;

choices! {
    /// How a `Scatter` combines copies that overlap.
    Overlap { Max, Add, Over }
}

kind! {
    Scatter in Sampling:
        "Scatters copies of the source, one per cell, each with its own seed. A copy is the source's unit \
         square, centred on one of Worley's points. Copies can overlap, and are not cut off by their cells. \
         `random` is Voronoi's value for the topmost copy, or 0 where there is no copy.";
    aliases ["splatter", "tile sampler", "shape splatter", "tiler", "texture bombing", "instances", "stamp", "sprinkle"];
    outputs { value: Any, random: Float }
    source: Any = any("What to copy. It is read at z = 0, and need not tile.").read(Reads::Elsewhere);
    scale: Vector = SCALE;
    jitter: Float = float(
        1.0,
        "How far copies move from the centres of their cells. 0 gives a regular grid.",
    ).range(0.0, 1.0);
    density: Float = float(
        1.0,
        "The probability that a cell has a copy. A wire is sampled at the copy's centre.",
    ).read(Reads::Many);
    size: Float = float(
        1.0,
        "The width of a copy, in cells. A wire is sampled at the copy's centre.",
    ).range(0.0, LARGEST as f64).read(Reads::Many);
    size_jitter: Float = float(0.0, "Shrinks each copy by a random fraction, up to this much.").range(0.0, 1.0);
    rotation: Float = angle(
        0.0,
        "The rotation in degrees, clockwise in the image (from x toward y). A wire is sampled at the copy's \
         centre.",
    ).read(Reads::Many);
    rotation_jitter: Float = float(
        0.0,
        "Adds a random rotation to each copy, up to this many degrees either way.",
    ).slider(0.0, 180.0);
    seed: Seed = SEED;
    blend: Overlap = choice(
        "How overlapping copies combine. `Over` stacks them in a random order. A colour then covers by its \
         alpha, and any other type is opaque wherever it is not 0.",
    );
    rigid: bool = flag(
        false,
        "In oblong cells, a copy keeps its shape as it turns, as a plank would. When off, it turns within the \
         stretched cell, and so is sheared.",
    );
}

impl Scatter {
    /// How many times as wide as it is tall a copy counts as when it turns.
    fn aspect(self, context: &dyn Context, lattice: &Lattice) -> Scalar {
        let [width, height] = lattice.sides();
        if context.option(self.rigid) { (width * height).if_zero(1.0, width / height) } else { 1.0.into() }
    }

    /// The width and the height of the search window around a sample, in cells. A copy can reach the sample only if the
    /// centre of its cell is inside this window.
    fn window(self, context: &mut dyn Context, aspect: Scalar, jitter: Scalar) -> Pair {
        let size =
            if context.traits(self.size).is_uniform() { context.get(self.size) } else { LARGEST.into() };
        [1.0 / aspect, aspect].map(|other_side| {
            let diagonal = Scalar::length(&[1.0.into(), other_side]);
            if !context.traits(self.rotation).is_uniform() {
                return size * diagonal + jitter;
            }
            let [cos, sin] = Rotation::degrees(context.get(self.rotation)).0;
            size * context.get(self.rotation_jitter).if_zero(cos.abs() + sin.abs() * other_side, diagonal)
                + jitter
        })
    }

    /// The columns and the rows of cells to visit for a window. There are at most [`MOST_COPIES`] in all.
    fn cells_to_visit(self, context: &mut dyn Context, window: Pair) -> Pair {
        let wanted = window.map(|side| side.ceil().max(1.0));
        if !context.option(self.rigid) {
            return [wanted[0].min(MOST_CELLS as f32); 2];
        }
        let fewer = wanted[0].min(wanted[1]).min(MOST_CELLS as f32);
        let most = ((MOST_COPIES as f32 + 0.5) / fewer).floor();
        if (wanted[0] * wanted[1]).known().is_some_and(|count| count > MOST_COPIES as f32) {
            let cause = format!(
                "a turned copy reaches over more than {MOST_COPIES} cells, so its ends may be cut off"
            );
            context.diagnose(
                Diagnostic::warning(cause)
                    .with_help("use a smaller `size` or `jitter`, or cells that are less oblong"),
            );
        }
        [
            wanted[0].if_less(wanted[1], fewer, wanted[0].min(most)),
            wanted[0].if_less(wanted[1], wanted[1].min(most), fewer),
        ]
    }

    /// Chooses how to combine up to `count` overlapping copies.
    fn stacking(self, context: &mut dyn Context, count: Scalar) -> Stacking {
        match context.option(self.blend) {
            Overlap::Max => Stacking::Max,
            Overlap::Add => Stacking::Add,
            Overlap::Over if !context.traits(self.source).is_color => Stacking::TopTwo,
            Overlap::Over if context.is_thrifty() => {
                let cause = "to stay within the limit on cost, it keeps only its top two copies in order, so soft ones may show edges";
                context.diagnose(
                    Diagnostic::warning(cause)
                        .with_help("use a smaller `size`, or fewer nodes that read it several times"),
                );
                Stacking::TopTwo
            }
            Overlap::Over => Stacking::InOrder(count.known().map_or(MOST_COPIES, |count| count as usize)),
        }
    }

    /// Evaluates the copy in the cell at offset `step` from the sample's cell. Also returns the source's type.
    fn copy(
        self,
        context: &mut dyn Context,
        lattice: &Lattice,
        step: Pair,
        jitter: Scalar,
        seed: Seed,
    ) -> (ScatteredCopy, Type) {
        let (sample, home) = (context.sample(), [0, 1].map(|axis| lattice.coordinates[axis].floor()));
        let cell = [0, 1].map(|axis| home[axis] + step[axis]);
        let draw =
            |noise: Noise, channel: usize| lattice.kernel_at(noise, &cell, &[], channel_seed(seed, channel));
        // Voronoi uses seed channels 0 to 3 for its point, value and colour. Sharing them makes the two nodes line up.
        let (place, random, chances, variety) =
            (draw(Noise::Point, 0), draw(Noise::Hash, 1)[0], draw(Noise::Point, 4), draw(Noise::Point, 5));
        let place = [0, 1].map(|axis| (place[axis] - 0.5) * jitter + 0.5);
        let at_point = SamplePoint {
            position: lattice.position_of(&[0, 1].map(|axis| cell[axis] + place[axis])),
            ..sample
        };
        let size = context.at(self.size, &at_point) * (1.0 - context.get(self.size_jitter) * variety[0]);
        let degrees = context.at(self.rotation, &at_point)
            + context.get(self.rotation_jitter) * (variety[1] * 2.0 - 1.0);
        let ([cos, sin], aspect) =
            (Rotation::degrees(degrees).0.map(|part| part / size), self.aspect(context, lattice));
        let turn = |[x, y]: Pair| [x * cos + y * (sin / aspect), y * cos - x * (sin * aspect)];

        let away = [0, 1].map(|axis| (lattice.coordinates[axis] - home[axis]) - (step[axis] + place[axis]));
        let [u, v] = turn(away).map(|part| part + 0.5);
        let within = |along: Scalar| along.if_less(0.0, 0.0, along.if_less(1.0, 1.0, 0.0));
        let is_there = chances[0].if_less(context.at(self.density, &at_point), size.if_zero(0.0, 1.0), 0.0);
        // The test comes before the source, so that an engine can skip the source where the copy does not show.
        let shows = (is_there * within(u) * within(v)).named("shows");
        let shown = |value: Scalar| Scalar::from(0.0).if_less(shows, value, 0.0);
        let inside = sample.sent([u, v, 0.0.into()], |[x, y, _]| {
            let [u, v] = turn(lattice.in_cells([x, y]));
            [u, v, 0.0.into()]
        });
        let source = context
            .at(self.source, &inside.flattened().reseeded(seed.for_octave(random * 16_777_216.0 + 1.0)));
        let strength = match source.carries {
            Type::Color => source.channels[3].saturate(),
            _ => source.parts().iter().fold(Scalar::from(0.0), |most, part| most.max(part.abs())),
        };
        let strength = shown(strength);
        let cover = if source.carries == Type::Color { strength } else { strength.if_zero(0.0, 1.0) };
        let rank = if context.option(self.blend) == Overlap::Over {
            strength.if_zero(0.0, chances[1])
        } else {
            strength
        };
        (
            ScatteredCopy { channels: source.premultiplied().channels.map(shown), cover, rank, random },
            source.carries,
        )
    }
}

impl Formula for Scatter {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let lattice = Lattice::planar(context, self.scale, LatticeLayout::SQUARE);
        let (jitter, seed) = (context.get(self.jitter), context.seed(self.seed));
        let aspect = self.aspect(context, &lattice);
        let window = self.window(context, aspect, jitter);
        let [columns, rows] = self.cells_to_visit(context, window);
        let first = [(0, columns), (1, rows)].map(|(axis, count)| {
            let within = lattice.coordinates[axis] - lattice.coordinates[axis].floor();
            (within - (window[axis].min(count) - 1.0) * 0.5).floor()
        });
        let (stacking, mut carries) = (self.stacking(context, columns * rows), Type::Float);
        let pile = repeat_rolled("copy", columns * rows, MOST_COPIES as u32, Pile::empty(), |index, pile| {
            let row = ((index + 0.5) / columns).floor();
            let copy;
            (copy, carries) = self.copy(
                context,
                &lattice,
                [first[0] + (index - row * columns), first[1] + row],
                jitter,
                seed,
            );
            pile.with(copy, stacking)
        });
        let all = pile.flattened(stacking);
        let mut value = Signal::from_fn(carries, |at| all.channels[at]);
        if carries == Type::Color {
            value.channels[3] = value.channels[3].min(1.0);
        }
        vec![value.straightened(), all.random.into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.free(self.source);
        probe.lay(self.source, false);
        probe.found.is_reseeded = true;
        probe.reseed(self.source);
        let mut traits = Traits { is_normal: false, ..probe.inputs() };
        traits.axes |= XY;
        if [self.rotation, self.rotation_jitter]
            .iter()
            .any(|turn| probe.saved(*turn).is_none_or(|degrees| degrees[0] != 0.0))
            && probe.output != Self::RANDOM
        {
            warn_of_turned_directions(probe, self.source);
        }
        placement::survey_scale(probe, traits, self.scale, 2, 2.0)
    }
}
