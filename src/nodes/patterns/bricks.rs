//! The Bricks node, for walls, paving and planks.
//!
//! A bond (a laying pattern) repeats after a *group* of cells, so whole groups are what is fitted to a tile. A sample
//! finds its brick within its group, and all the outputs are computed from that brick.

use noiseloom_ir::Noise;

use super::shapes::box_distance;
use crate::nodes::support::lattice::placement::{
    self, Lattice, LatticeLayout, POSITION, can_fit, channel_seed, remainder, run_kernel,
};
use crate::nodes::support::prelude::*;

kinds!(Bricks; choices Bond);

choices! {
    /// The pattern in which `Bricks` are laid.
    Bond { Running, Herringbone, Basket, Hexagon }
}

kind! {
    Bricks in Pattern:
        "A brick pattern: 1 on a brick and 0 in the mortar. `random` is one value per brick, `center` is the \
         brick's position, and `edge` is the distance inward from its outline. `local` is a UV from 0 to 1 \
         across each brick. In `Herringbone` and `Basket` its x runs along the brick's length. In the other \
         bonds it runs along the row, even if a brick is taller than it is wide. `size` is the brick's \
         length along those two directions, in position units. `edge`, `mortar` and `bevel` are in units of a \
         brick's short side.";
    aliases ["brick texture", "brick generator", "tile generator", "tiles", "wall", "herringbone", "parquet", "hexagons", "beehive", "planks", "floorboards"];
    outputs { value: Float, random: Float, local: Vector, center: Vector, edge: Float, size: Vector }
    position: Vector = POSITION;
    scale: Vector = vector(
        [4.0, 8.0, 1.0],
        "Columns and rows per unit. A `Herringbone` or `Basket` brick is rows ÷ columns times as long as it is wide, \
        rounded, and at least twice. Hexagons are regular with 15 rows to 13 columns.",
    ).slider(0.0, 32.0);
    offset: Float = float(0.5, "How far every other row is shifted, in bricks.") => bond in [Bond::Running];
    offset_jitter: Float = float(0.0, "Shifts each row at random, by up to this many bricks.")
        .range(0.0, 1.0) => bond in [Bond::Running];
    length_jitter: Float = float(
        0.0,
        "Moves each joint in a row at random, as between planks. At 1, lengths run from a fifth of the usual to nearly twice it.",
    ).range(0.0, 1.0) => bond in [Bond::Running];
    mortar: Float = float(0.1, "The width of the joints.").at_least(0.0).slider(0.0, 0.5);
    bevel: Float = float(
        0.0,
        "The width of the sloped edge of each brick. The edge is never sharper than a pixel.",
    ).at_least(0.0).slider(0.0, 0.5);
    roundness: Float = float(0.0, "Rounds the corners. 1 is fully round.").range(0.0, 1.0);
    seed: Seed = SEED;
    bond: Bond = choice("How the bricks are laid.").in_menu();
}

/// The brick that a sample lies on. Coordinates are in cells, from the corner of the sample's group.
struct LaidBrick {
    /// The cell that identifies this brick. No two bricks have the same one.
    cell: Pair,
    center: Pair,
    size: Pair,
    /// 1 if the brick's length runs along y, and otherwise 0.
    is_upright: Scalar,
}

impl LaidBrick {
    /// `shift` is how far the sample's row is shifted. `joint` returns how far the joint at the start of a column has
    /// moved, which must be less than half a cell. Without it, the joints are even.
    fn running([x, y]: Pair, shift: Scalar, joint: Option<&dyn Fn(Scalar) -> Scalar>) -> Self {
        let (along, row, one) = ((x - shift).named("along_row"), y.floor().named("row"), Scalar::from(1.0));
        let (column, middle, length) =
            joint.map_or((along.floor().named("column"), 0.5.into(), one), |joint| {
                let nearest = (along + 0.5).floor();
                let near = joint(nearest);
                let side = |before: Scalar, after: Scalar| along.if_less(nearest + near, before, after);
                let far = joint(side(nearest - 1.0, nearest + 1.0));
                (side(nearest - 1.0, nearest), (near + far) * 0.5 + 0.5, one + side(near - far, far - near))
            });
        Self {
            cell: [column, row],
            center: [column + shift + middle, row + 0.5],
            size: [length, one],
            is_upright: 0.0.into(),
        }
    }

    /// A brick that is `length` cells long. `place` is the index of the sample's cell within the brick: `place[0]` if
    /// the brick is horizontal, and `place[1]` if it is upright.
    fn long([column, row]: Pair, length: Scalar, is_upright: Scalar, place: Pair) -> Self {
        let cell = [is_upright.if_zero(column - place[0], column), is_upright.if_zero(row, row - place[1])];
        let size = [is_upright.if_zero(length, 1.0), is_upright.if_zero(1.0, length)];
        Self { cell, center: [0, 1].map(|axis| cell[axis] + size[axis] * 0.5), size, is_upright }
    }

    fn herringbone(at: Pair, length: Scalar) -> Self {
        let cell = at.map(Scalar::floor);
        let diagonal = remainder(cell[0] - cell[1], length * 2.0);
        Self::long(cell, length, diagonal.step(length), [diagonal, length * 2.0 - 1.0 - diagonal])
    }

    fn basket(at: Pair, length: Scalar) -> Self {
        let cell = at.map(Scalar::floor);
        let is_upright = (cell[0].step(length) - cell[1].step(length)).abs();
        Self::long(cell, length, is_upright, cell.map(|axis| remainder(axis, length)))
    }

    /// Picks the nearer of two hexagon centres: one in the sample's own row, and one in the closer adjacent row.
    fn hexagon([x, y]: Pair) -> Self {
        let [own, other] = [y.floor(), y.floor() + y.fract().if_less(0.5, -1.0, 1.0)].map(|row| {
            let shift = remainder(row, 2.0.into()) * 0.5;
            let column = (x - shift).floor();
            let away = [x - (column + shift + 0.5), y - (row + 0.5)];
            [column, row, shift, away[0] * away[0] + away[1] * away[1] * 0.75]
        });
        let [column, row, shift] = [0, 1, 2].map(|part| other[3].if_less(own[3], other[part], own[part]));
        let size = [1.0, 4.0 / 3.0].map(Scalar::from);
        Self { cell: [column, row], center: [column + shift + 0.5, row + 0.5], size, is_upright: 0.0.into() }
    }
}

/// The distance inward from the outline of a hexagon of this width and height, with corners rounded over `rounding`.
fn inside_hexagon(at: Pair, [width, height]: Pair, rounding: Scalar) -> Scalar {
    let ([x, y], normal) = (at.map(Scalar::abs), [height * 0.25, width * 0.5]);
    let [near, far] =
        [x, -x].map(|x| Scalar::dot(&[-x, height * 0.5 - y], &normal) / Scalar::length(&normal));
    near.smooth_min(far, rounding).smooth_min(width * 0.5 - x, rounding)
}

impl Bricks {
    /// Finds the brick of a running bond. `group` is the sample's group, and `at` its place in that.
    fn in_row(self, context: &mut dyn Context, lattice: &Lattice, group: Pair, at: Pair) -> LaidBrick {
        /// The farthest that a joint moves, in cells. It keeps the shortest brick from vanishing.
        const FARTHEST: f32 = 0.4;
        let (row, seed) = (at[1].floor().named("row"), context.seed(self.seed));
        let of_row = lattice.random_of_line(1, group[1], row, channel_seed(seed, 1));
        let shift = (row * context.get(self.offset).fract() + of_row * context.get(self.offset_jitter))
            .named("shift");
        let jitter = context.get(self.length_jitter);
        let joint = |column: Scalar| {
            let key = [group[0] + column, group[1], row];
            let random = run_kernel(Noise::Hash, &key, &[], channel_seed(seed, 2), lattice.wrap)[0];
            (random - 0.5) * (jitter * (2.0 * FARTHEST))
        };
        LaidBrick::running(at, shift, (jitter.known() != Some(0.0)).then_some(&joint))
    }
}

impl Formula for Bricks {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (position, [columns, rows, _], bond) =
            (context.get(self.position), context.get(self.scale), context.option(self.bond));
        // The upper limit keeps the index of a cell within its group exact in an `f32`.
        let length = (rows / columns).abs().round().clamp(2.0, 1024.0);
        let (scale, groups, cells) = match bond {
            Bond::Running | Bond::Hexagon => {
                ([columns, rows], [1.0, 2.0].map(Scalar::from), [1.0, 2.0].map(Scalar::from))
            }
            Bond::Herringbone | Bond::Basket => {
                ([rows / length, rows], [2.0.into(), length * 2.0], [length * 2.0; 2])
            }
        };
        let fitted = can_fit(context, self.position, &[context.traits(self.scale)]).then_some(self.scale);
        let remedy = Some(match bond {
            Bond::Running | Bond::Hexagon => {
                "its rows repeat in pairs, so use whole columns and an even number of rows"
            }
            Bond::Herringbone | Bond::Basket => {
                "it repeats after two bricks' length, so use an even number of columns, and a multiple of that for the \
                rows, such as (4, 8) or (2, 6)"
            }
        });
        let lattice = Lattice::at(
            context,
            position,
            &scale,
            groups,
            LatticeLayout { remedy, ..LatticeLayout::REGULAR },
            fitted,
        );
        let group = named("group", [0, 1].map(|axis| lattice.coordinates[axis].floor()));
        let at = named("in_group", [0, 1].map(|axis| lattice.coordinates[axis].fract() * cells[axis]));
        let brick = match bond {
            Bond::Running => self.in_row(context, &lattice, group, at),
            Bond::Herringbone => LaidBrick::herringbone(at, length),
            Bond::Basket => LaidBrick::basket(at, length),
            Bond::Hexagon => LaidBrick::hexagon(at),
        };

        // A brick may start in a neighbouring group. Hash it by that group, so that all of it gets one random value.
        let carry = named("carry", [0, 1].map(|axis| ((brick.cell[axis] + 0.5) / cells[axis]).floor()));
        let [column, row] = [0, 1].map(|axis| brick.cell[axis] - carry[axis] * cells[axis]);
        let key = [group[0] + carry[0], group[1] + carry[1], column + row * cells[0]];
        let random = run_kernel(Noise::Hash, &key, &[], context.seed(self.seed), lattice.wrap)[0];
        let center = lattice.position_of(&[0, 1].map(|axis| group[axis] + brick.center[axis] / cells[axis]));
        let away = named("from_center", [0, 1].map(|axis| at[axis] - brick.center[axis]));
        let [u, v] = [0, 1].map(|axis| (away[axis] / brick.size[axis] + 0.5).known_within(0.0, 1.0));
        let local = [brick.is_upright.if_zero(u, v), brick.is_upright.if_zero(v, 1.0 - u), 0.0.into()];

        // From here on, lengths are in units of a brick's short side. A scale of 0 makes bricks endlessly long.
        let sides = [0, 1]
            .map(|axis| lattice.sides()[axis] / cells[axis])
            .map(|side| side.named("cell_side").if_zero(1e6, side).named("side"));
        let [wide, tall] = [0, 1].map(|axis| sides[axis] * brick.size[axis]);
        let extent = [brick.is_upright.if_zero(wide, tall), brick.is_upright.if_zero(tall, wide), 0.0.into()];
        // Planks of any length have joints of one width.
        let short = tall.min(if bond == Bond::Running { sides[0] } else { wide }).named("short_side");
        let [away, size] = [away, brick.size]
            .map(|cells| [0, 1].map(|axis| cells[axis] * (sides[axis] / short).named("aspect")));
        let [mortar, bevel, roundness] =
            [self.mortar, self.bevel, self.roundness].map(|key| context.get(key));
        let inside = match bond {
            Bond::Hexagon => inside_hexagon(away, size, roundness * 0.25) - mortar * 0.5,
            _ => -box_distance(away, size.map(|side| (side - mortar) * 0.5), roundness),
        }
        .named("inside");
        // The brick across the joint covers part of the pixel too, so a thin joint fades and does not flicker.
        let half_pixel = (context.sample().pixel() / short * 0.5).named("half_pixel");
        let [own, other] = [inside, -mortar - inside.max(mortar * -0.5)].map(|depth| {
            depth.named("depth").ramp((-half_pixel).named("foot"), bevel + half_pixel).named("cover")
        });
        vec![
            (own + other).min(1.0).into(),
            random.into(),
            local.into(),
            center.into(),
            inside.max(0.0).into(),
            extent.into(),
        ]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = probe.fitted(self.position, XY);
        traits.reads_pixel |= probe.output == Self::VALUE;
        if !probe.follows_sample(self.position) {
            return traits;
        }
        traits = placement::survey_scale(probe, traits, self.scale, 2, 1.0);
        // A looping TimeScroll must move the pattern by whole groups.
        if let Some([columns, rows, ..]) =
            probe.constant(self.scale).map(|scale| scale.channels().1).filter(|scale| scale[1] != 0.0)
        {
            let length = if columns == 0.0 { 2.0 } else { (rows / columns).abs().round().clamp(2.0, 1024.0) };
            match probe.option(self.bond) {
                Bond::Running | Bond::Hexagon => traits.grain.cell[1] = 2.0 / rows.abs(),
                Bond::Herringbone | Bond::Basket => traits.grain.cell[..2].fill(2.0 * length / rows.abs()),
            }
        }
        if probe.output == Self::CENTER {
            traits.axes |= probe.traits(self.position).axes;
            if traits.repeats == Repeats::Exactly {
                (traits.repeats, traits.open_axes) = (Repeats::AsPosition(probe.node), XYZ);
            }
        }
        traits
    }
}
