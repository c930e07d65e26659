//! From a position to a lattice's cells, fitted to the period if there is one.
//!
//! A lattice repeats when each edge of the period spans a whole number of cells. So the map from
//! position to cells moves to the nearest one that does that, and the lattice wraps at those edges.

use super::{Context, Fit, Grain, Pair, Period, Probe, Repeats, Traits, dual, round_away_from_origin};
use crate::ir::{Kernel, Noise, Op, Scalar, Seed, emit};
use crate::nodes::{Field, Form};

pub const POSITION: Field =
    Field::new("position", Form::Position, 0.0, "Where to sample. By default, the sample's own position.");
pub const SCALE: Field =
    Field::vector("scale", [4.0; 3], "Cells per unit, along each axis.").slider(0.0, 32.0);
pub const W: Field =
    Field::float("w", 0.0, "The fourth coordinate, in cells.").slider(-4.0, 4.0).only_for("dims", &["4"]);
pub const DIMS: Field =
    Field::new("dims", Form::Whole, 2.0, "How many of x, y, z and w it varies along.").range(1.0, 4.0);
pub const SEED: Field =
    Field::new("seed", Form::Seed, 0.0, "Picks another pattern. It is hashed with the graph's seed.")
        .range(i32::MIN as f64, u32::MAX as f64);

/// How cells lie in scaled space.
#[derive(Clone, Copy)]
pub struct Layout {
    /// The rows of the map from xy to cells.
    pub plane: [[f32; 2]; 2],
    pub depth: f32,
    /// The shortest period along z that is not flat, in cells.
    pub fewest: f32,
    /// What becomes of the noise if its period holds one cell along x or y, and if it does along z.
    pub when_single: [Option<Fit>; 2],
}

impl Layout {
    /// For patterns that are alike in every cell.
    pub const REGULAR: Self =
        Self { plane: [[1.0, 0.0], [0.0, 1.0]], depth: 1.0, fewest: 1.0, when_single: [None; 2] };
    pub const SQUARE: Self = Self { when_single: [Some(Fit::OneCell), None], ..Self::REGULAR };
    /// For noises that hold one value per lattice point.
    pub const VALUES: Self = Self { fewest: 2.0, when_single: [Some(Fit::Flat), None], ..Self::REGULAR };
}

pub struct Lattice {
    pub position: [Scalar; 3],
    /// The position in cells: one number for each dimension.
    pub coordinates: Vec<Scalar>,
    /// The kernel's last operands. Empty if it does not wrap.
    pub wrap: Vec<Scalar>,
    columns: [Pair; 2],
    depth_scale: Scalar,
}

/// Whether the node's `position` has a period that its scale can be fitted to.
pub fn can_fit(context: &dyn Context, fields: &[&str]) -> bool {
    context.may_repeat()
        && matches!(context.traits("position").repeats, Repeats::AsPosition(_))
        && fields.iter().all(|field| context.traits(field).is_steady())
}

impl Lattice {
    /// The lattice of a node with the fields `position`, `scale` and `dims`, and `w` if it has four.
    pub fn new(context: &mut dyn Context, layout: Layout) -> Self {
        let dims = context.option("dims").number() as usize;
        let (position, scale) = (context.vector("position"), context.vector("scale"));
        let mut columns = [0, 1].map(|axis| layout.plane.map(|row| scale[axis] * row[axis]));
        let mut depth_scale = scale[2] * layout.depth;
        let mut wrap = Vec::new();
        if dims == 1 {
            columns[1] = [0.0.into(); 2];
        }
        if can_fit(context, &["scale"]) {
            let Period { edges, depth } = context.sample().period;
            let names = ["xx", "xy", "yx", "yy", "across_x", "across_y", "down_x", "down_y"];
            let arguments: Vec<_> = names.into_iter().zip([columns, edges].concat().concat()).collect();
            let fitted = match dims {
                1 => context.shared("fit_line", &arguments, |numbers| fit(numbers, whole_line)),
                _ => context.shared("fit_plane", &arguments, |numbers| fit(numbers, whole_plane)),
            };
            columns = [[fitted[0], fitted[1]], [fitted[2], fitted[3]]];
            let layers = (depth_scale * depth).abs();
            let layers = layers.if_zero(0.0, layers.round().max(layout.fewest));
            depth_scale = layers.if_zero(depth_scale, depth_scale.sign() * layers / depth);
            wrap = [&fitted[4..], &[if dims > 2 { layers } else { 0.0.into() }]].concat();
            let unit = |axis: usize| Scalar::from(layout.plane[0][axis].hypot(layout.plane[1][axis]));
            let [x, y] = [0, 1].map(|axis| Scalar::length(&columns[axis]) / unit(axis));
            let x = if dims == 1 { Scalar::length(&[x, y]) } else { x };
            let used = [x * scale[0].sign(), y * scale[1].sign(), depth_scale / layout.depth];
            context.report_moved("scale", false, &scale[..dims.min(3)], &used[..dims.min(3)]);
            let is_one = |cells: Scalar| (cells - 1.0).if_zero(1.0, 0.0);
            let [across, down] = [2, 4].map(|end| is_one(Scalar::length(&wrap[end - 2..end]).round()));
            for (fit, holds) in layout.when_single.into_iter().zip([across.max(down), is_one(wrap[10])]) {
                fit.into_iter().for_each(|fit| context.report(fit, &[holds]));
            }
        }
        let [x, y] = [0, 1].map(|axis| position[0] * columns[0][axis] + position[1] * columns[1][axis]);
        let mut coordinates = [x, y, position[2] * depth_scale][..dims.min(3)].to_vec();
        coordinates.extend((dims == 4).then(|| context.float("w")));
        Self { position, coordinates, wrap, columns, depth_scale }
    }

    /// Runs a kernel at these coordinates, with this lattice's wrapping.
    pub fn kernel_at(
        &self,
        noise: Noise,
        coordinates: &[Scalar],
        settings: &[Scalar],
        seed: Seed,
    ) -> Vec<Scalar> {
        let kernel = Kernel { noise, dims: coordinates.len() as u8, wraps: !self.wrap.is_empty() };
        let ids = |scalars: &[Scalar]| -> Vec<_> { scalars.iter().map(|scalar| scalar.0).collect() };
        let operands = [ids(coordinates), ids(settings), vec![seed.0], ids(&self.wrap)].concat();
        Scalar::results(emit(Op::Kernel(kernel), &operands), kernel.results())
    }

    pub fn kernel(&self, noise: Noise, seed: Seed) -> Scalar {
        self.kernel_at(noise, &self.coordinates, &[], seed)[0]
    }

    /// The sample's cell, moved by whole periods as the kernels move it.
    pub fn wrapped_cell(&self) -> Vec<Scalar> {
        let mut cell: Vec<Scalar> = self.coordinates.iter().map(|coordinate| coordinate.floor()).collect();
        if let [ax, ay, bx, by, ref duals @ .., first, second, layers] = self.wrap[..] {
            let counts = [(&duals[..2], first), (&duals[2..], second)]
                .map(|(row, lead)| (Scalar::dot(row, &cell) + lead).floor());
            let steps = [ax * counts[0] + bx * counts[1], ay * counts[0] + by * counts[1]];
            cell.iter_mut().zip(steps).for_each(|(axis, step)| *axis = *axis - step);
            if let Some(z) = cell.get_mut(2) {
                *z = *z - layers * ((*z + 0.5) / layers).floor();
            }
        }
        cell
    }

    /// The position of a point given in cells. Along axes that the lattice ignores, it is the sample's.
    pub fn position_of(&self, point: &[Scalar]) -> [Scalar; 3] {
        let along = |axis: usize, scale: Scalar| match point.get(axis) {
            Some(cells) => scale.if_zero(self.position[axis], *cells / scale),
            None => self.position[axis],
        };
        let z = along(2, self.depth_scale);
        if self.wrap.is_empty() {
            return [along(0, self.columns[0][0]), along(1, self.columns[1][1]), z];
        }
        let [[xx, xy], [yx, yy]] = self.columns;
        let gap: Vec<Scalar> = point.iter().zip(&self.coordinates).map(|(to, from)| *to - *from).collect();
        let size = Scalar::dot(&[xx, xy, yx, yy], &[xx, xy, yx, yy]);
        let inverse = dual(self.columns);
        let [x, y] = [0, 1].map(|axis| {
            let on_line = self.position[axis] + Scalar::dot(&self.columns[axis], &gap) / size;
            (xx * yy - xy * yx).if_zero(on_line, Scalar::dot(&inverse[axis], point))
        });
        [x, y, z]
    }
}

/// Whole edges that span a plane, unless one of them is zero. They are also the lattice's periods.
fn whole_plane(exact: [Pair; 2]) -> [[Pair; 2]; 2] {
    let [first, second] = exact.map(round_away_from_origin);
    let area = |[a, b]: [Pair; 2]| a[0] * b[1] - a[1] * b[0];
    let side = area(exact).if_less(0.0, -1.0, 1.0) * area([first, second]).if_zero(1.0, 0.0);
    let side = side * Scalar::dot(&second, &second).if_zero(0.0, 1.0);
    let (wide, tall) = (first[0].abs(), first[1].abs());
    let nudge = [wide.if_less(tall, -first[1].sign(), 0.0), wide.if_less(tall, 0.0, first[0].sign())];
    [[first, [0, 1].map(|axis| second[axis] + side * nudge[axis])]; 2]
}

/// A line has one period, so the two edges span it or nothing: the noise runs along an edge or a diagonal.
fn whole_line(exact: [Pair; 2]) -> [[Pair; 2]; 2] {
    let spans = exact.map(|edge| edge[0]);
    let longer = spans[0].abs().max(spans[1].abs());
    let [across, down] = spans.map(|span| (span / longer).round());
    let cells = (spans[0] * across + spans[1] * down) / (across.abs() + down.abs());
    let (cells, zero) = (cells.if_zero(0.0, cells.round().max(1.0)), Scalar::from(0.0));
    [[[cells * across, zero], [cells * down, zero]], [[cells, zero], [zero, zero]]]
}

/// From a map's columns and a period's edges to the fitted columns and a kernel's xy wrap operands.
fn fit(numbers: &[Scalar], whole: fn([Pair; 2]) -> [[Pair; 2]; 2]) -> Vec<Scalar> {
    let pairs = |at: usize| [[numbers[at], numbers[at + 1]], [numbers[at + 2], numbers[at + 3]]];
    let (columns, edges) = (pairs(0), pairs(4));
    let exact = edges.map(|edge| [0, 1].map(|axis| columns[0][axis] * edge[0] + columns[1][axis] * edge[1]));
    let [spans, periods] = whole(exact);
    let counts = dual(edges);
    let fitted = [0, 1].map(|column| {
        [0, 1].map(|axis| {
            let [first, second] =
                [0, 1].map(|edge| (spans[edge][axis] - exact[edge][axis]) * counts[edge][column]);
            columns[column][axis] + (first + second)
        })
    });
    // A lattice point's count of periods is a multiple of 1 / area. Each lead puts the border between two
    // such values, and away from the rows of points that lie along an edge, where rounding could split them.
    let duals = dual(periods);
    let area = (periods[0][0] * periods[1][1] - periods[0][1] * periods[1][0]).abs();
    let leads = [0, 1].map(|edge| {
        let other = periods[1 - edge];
        let lead = (other[0].abs().max(other[1].abs()) * 0.37).floor() + 0.5;
        lead / area.if_zero(Scalar::dot(&periods[edge], &periods[edge]), area)
    });
    [fitted.concat(), periods.concat(), duals.concat(), leads.to_vec()].concat()
}

/// The traits of a noise whose shortest period is `fewest` cells.
pub fn survey(probe: &mut Probe, fewest: f32) -> Traits {
    let dims = probe.constant("dims").map_or(2, |dims| dims.number() as usize).min(3);
    let mut traits = probe.fitted((1 << dims) - 1);
    if !probe.follows_sample() {
        return traits;
    }
    (traits.detail, traits.is_broad) = (probe.detail_at_scale("scale"), probe.saved("scale").is_none());
    traits.detail[dims.min(2)..].fill(Default::default());
    if let Some((_, scale)) = probe.constant("scale").map(crate::Value::channels) {
        let Grain { cell, fewest: before } = &mut traits.grain;
        for axis in (0..dims).filter(|axis| scale[*axis] != 0.0) {
            cell[axis] = cell[axis].max(1.0 / scale[axis].abs());
        }
        *before = before.max(fewest.into());
    }
    probe.need_steady(traits, &["scale"])
}

/// The seed of a further, independent channel. Channel 0 has the node's own.
pub fn channel_seed(seed: Seed, channel: usize) -> Seed {
    if channel == 0 { seed } else { seed.mix(Seed::constant(channel as u32)) }
}
