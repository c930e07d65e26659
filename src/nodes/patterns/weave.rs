//! The Weave node, for cloth and basketwork.
//!
//! One thread runs along each row of cells and one along each column, so each cell is a crossing. The pattern repeats
//! after a square group of `over` + `under` cells, so whole groups are what is fitted to a tile.

use crate::nodes::support::lattice::placement::{self, Lattice, LatticeLayout, POSITION, can_fit, remainder};
use crate::nodes::support::prelude::*;

kinds!(Weave);

/// The height of a thread's crown where it passes under another. Where it passes over, it is 1.
const LOWEST: f32 = 0.4;

kind! {
    Weave in Pattern:
        "Woven threads, for cloth or wicker. `value` is their height, which is 0 in the gaps. The other outputs \
         describe the thread on top. `random` is one value for the whole thread, and `direction` is 0 if it runs \
         along x and 1 if along y. `local` is a UV whose x runs from 0 to 1 along each stretch over or under the \
         other threads, and whose y runs across the thread.";
    aliases ["cloth", "fabric", "wicker", "basket", "twill", "satin", "textile", "weave generator", "carbon fibre"];
    outputs { value: Float, random: Float, local: Vector, direction: Float }
    position: Vector = POSITION;
    scale: Vector = vector([8.0, 8.0, 1.0], "Threads per unit: the upright ones, and then the level ones.").slider(0.0, 64.0);
    over: Float = float(1.0, "How many threads a level one passes over. It is rounded. A twill has 2.")
        .range(1.0, 64.0).slider(1.0, 8.0);
    under: Float = float(1.0, "How many it then passes under. It is rounded.").range(1.0, 64.0).slider(1.0, 8.0);
    shift: Float = float(
        1.0,
        "How many threads the pattern moves on by from one row to the next. It is rounded. A satin has `over` 4, `under` 1 and 2 here.",
    ).range(-64.0, 64.0).slider(-4.0, 4.0);
    width: Vector = vector(
        [0.8; 3],
        "The width of a thread, as a share of the room that it has. Two numbers set the upright and the level ones apart.",
    ).range(0.0, 1.0);
    seed: Seed = SEED;
}

/// The thread of one direction at a sample.
struct Thread {
    height: Scalar,
    local: Pair,
}

/// The rule that says which thread is on top at each crossing.
#[derive(Clone, Copy)]
struct Draft {
    over: Scalar,
    repeat: Scalar,
    shift: Scalar,
}

impl Draft {
    /// A crossing's place in the repeat of its row. The level thread is on top in the first `over` places.
    fn place(self, [column, row]: Pair) -> Scalar {
        remainder(column - row * self.shift, self.repeat)
    }

    /// 1 if the thread that runs along `axis` is on top at this crossing, and otherwise 0.
    fn is_on_top(self, axis: usize, cell: Pair) -> Scalar {
        let is_level_under = self.place(cell).step(self.over);
        if axis == 0 { 1.0 - is_level_under } else { is_level_under }
    }

    /// The thread that runs along `axis` through the sample at `at`, which is in cells.
    fn thread(self, axis: usize, at: Pair, width: Scalar) -> Thread {
        let (cell, within) = (at.map(Scalar::floor), at.map(Scalar::fract));
        let ahead =
            |cells: Scalar| [0, 1].map(|other| if other == axis { cell[other] + cells } else { cell[other] });
        // The thread rises or falls between the centres of two crossings.
        let before = (within[axis] - 0.5).floor();
        let [from, to] = [before, before + 1.0].map(|cells| self.is_on_top(axis, ahead(cells)));
        let lift = from.mix(to, (within[axis] - 0.5 - before).saturate().smoothstep());
        // This curve is close to half a circle, but has a finite slope at its ends.
        let across = width.if_zero(1.0, (within[1 - axis] - 0.5) * 2.0 / width).clamp(-1.0, 1.0);
        let profile = (1.0 - across * across) * (1.0 + across * across * 0.5);

        // Each step along the thread moves its place in the repeat by `step`. Its stretch ends where that place crosses
        // `over`, or wraps around.
        let step = if axis == 0 { 1.0.into() } else { -self.shift };
        let step = step - self.repeat * (step / self.repeat).round();
        let (place, stride) = (self.place(cell), step.abs().max(1.0));
        let below = place.if_less(self.over, place, place - self.over);
        let above = place.if_less(self.over, self.over, self.repeat) - 1.0 - place;
        let [passed, left] = [(above, below), (below, above)]
            .map(|(backward, forward)| ((step.if_less(0.0, backward, forward) + 0.5) / stride).floor());
        let along = step.if_zero(within[axis], (passed + within[axis]) / (passed + left + 1.0));
        Thread {
            height: (profile * (LOWEST + lift * (1.0 - LOWEST))).known_within(0.0, 1.0),
            local: [along.known_within(0.0, 1.0), across * 0.5 + 0.5],
        }
    }
}

impl Formula for Weave {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [over, under, shift] =
            [self.over, self.under, self.shift].map(|count| context.get(count).round());
        let draft = Draft { over, repeat: over + under, shift };
        let (position, [columns, rows, _]) = (context.get(self.position), context.get(self.scale));
        let settings = [context.traits(self.scale), context.traits(self.over), context.traits(self.under)];
        let fitted = can_fit(context, self.position, &settings).then_some(self.scale);
        let remedy = Some("it repeats after `over` + `under` threads, so use a multiple of that");
        let layout = LatticeLayout { remedy, ..LatticeLayout::REGULAR };
        let lattice = Lattice::at(context, position, &[columns, rows], [draft.repeat; 2], layout, fitted);
        let at = [0, 1].map(|axis| lattice.coordinates[axis].fract() * draft.repeat);

        let (widths, seed) = (context.get(self.width), context.seed(self.seed));
        let [level, upright] = [0, 1].map(|axis| draft.thread(axis, at, widths[1 - axis]));
        let on_top =
            |of_level: Scalar, of_upright: Scalar| level.height.if_less(upright.height, of_upright, of_level);
        let [of_column, of_row] = [0, 1].map(|axis| {
            lattice.random_of_line(axis, lattice.coordinates[axis].floor(), at[axis].floor(), seed)
        });
        let [u, v] = [0, 1].map(|part| on_top(level.local[part], upright.local[part]));
        vec![
            level.height.max(upright.height).into(),
            on_top(of_row, of_column).into(),
            [u, v, 0.0.into()].into(),
            on_top(0.0.into(), 1.0.into()).into(),
        ]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = probe.fitted(self.position, XY);
        if !probe.follows_sample(self.position) {
            return traits;
        }
        let mut traits = placement::survey_scale(probe, traits, self.scale, 2, 1.0);
        // A looping TimeScroll must move the pattern by whole groups.
        let repeat: f64 = [self.over, self.under]
            .iter()
            .map(|count| probe.saved(*count).map_or(1.0, |it| it[0].round()))
            .sum();
        traits.grain.cell[..2].iter_mut().for_each(|side| *side *= repeat);
        probe.need_uniform(traits, &[probe.traits(self.over), probe.traits(self.under)])
    }
}
