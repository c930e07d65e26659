//! Maps a position to the cell coordinates of a lattice. If the sample has a period, the map is adjusted so that the
//! period spans whole cells.

use noiseloom_ir::{Kernel, Noise, Op, Scalar, Seed, Wrap, emit, named};

use super::whole_cells::{Unfitted, fit_line, fit_plane};
use crate::nodes::support::context::Context;
use crate::nodes::support::declare::field::Form;
use crate::nodes::support::declare::keys::{Declared, Float, Key, Vector, float, of_form, vector, whole};
use crate::nodes::support::tiling::fit::Fit;
use crate::nodes::support::tiling::period::{Pair, Period, dual};
use crate::nodes::support::tiling::probe::Probe;
use crate::nodes::support::tiling::traits::{CoarsestCell, Repeats, Traits};

pub const POSITION: Declared<Vector> = of_form(
    Form::Position,
    0.0,
    "The coordinates to sample at, like a UV input. By default, the current position.",
);
pub const SCALE: Declared<Vector> =
    vector([4.0; 3], "Cells per unit along each axis. The image is 1 unit wide.").slider(0.0, 32.0);
pub const W: Declared<Float> = float(0.0, "The fourth coordinate, in cells.").slider(-4.0, 4.0);
pub const DIMS: Declared<u8> =
    whole(2, "The number of dimensions. The pattern varies along this many of x, y, z and w.")
        .range(1.0, 4.0);

/// The fields that place a lattice.
#[derive(Clone, Copy)]
pub struct LatticeFields {
    pub position: Key<Vector>,
    pub scale: Key<Vector>,
    pub dims: Key<u8>,
    pub w: Option<Key<Float>>,
}

/// Builds the [`LatticeFields`] of a node whose fields have the same names. Pass `w` if the node has that field.
macro_rules! lattice_fields {
    ($node:expr $(, $w:ident)?) => {
        $crate::nodes::support::lattice::placement::LatticeFields { position: $node.position, scale: $node.scale, dims: $node.dims, w: None$(.or(Some($node.$w)))? }
    };
}
pub(crate) use lattice_fields;

/// The shape of a lattice's cells, after the node's scale is applied, and how to report problems with tiling it.
#[derive(Clone, Copy)]
pub struct LatticeLayout {
    /// The rows of the map from xy to cells.
    pub plane: [[f32; 2]; 2],
    /// Cells per scaled unit along z.
    pub depth: f32,
    /// The fewest cells that a period along z may have. With fewer, the noise would be constant along z.
    pub fewest: f32,
    /// What to report when the period holds only one cell: first along x or y, and then along z.
    pub when_single: [Option<Fit>; 2],
    /// The advice to give when tiling changes the scale by a lot, for patterns that need more than an integer scale.
    pub remedy: Option<&'static str>,
}

impl LatticeLayout {
    /// For patterns that are the same in every cell.
    pub const REGULAR: Self = Self {
        plane: [[1.0, 0.0], [0.0, 1.0]],
        depth: 1.0,
        fewest: 1.0,
        when_single: [None; 2],
        remedy: None,
    };
    /// For noises on a square lattice.
    pub const SQUARE: Self = Self { when_single: [Some(Fit::OneCell), None], ..Self::REGULAR };
    /// For noises that hold one value per lattice point.
    pub const VALUES: Self = Self { fewest: 2.0, when_single: [Some(Fit::Flat), None], ..Self::REGULAR };
}

/// A lattice, and where one sample lies in it.
pub struct Lattice {
    pub position: [Scalar; 3],
    /// The position in cells: one number for each dimension.
    pub coordinates: Vec<Scalar>,
    /// How cells wrap around, if the lattice was fitted to a period.
    pub wrap: Option<Wrap<Scalar>>,
    /// The columns of the matrix that maps xy to cells.
    columns: [Pair; 2],
    /// Cells per unit along z.
    depth_scale: Scalar,
    /// How many cells of the node's `scale` make up one lattice cell, along x and y. It is above 1 for a pattern such
    /// as Bricks, which repeats only after a group of cells.
    groups: Pair,
    /// See [`SamplePoint::cell_shift`](crate::nodes::support::sample::SamplePoint::cell_shift).
    shift: Scalar,
}

/// Whether a node can be fitted to a period. Its `position` must follow the sample, and its `settings`, such as scale
/// and rotation, must be the same everywhere in the image.
pub fn can_fit(context: &dyn Context, position: Key<Vector>, settings: &[Traits]) -> bool {
    context.may_repeat()
        && matches!(context.traits(position).repeats, Repeats::AsPosition(_))
        && settings.iter().all(Traits::is_uniform)
}

impl Lattice {
    pub fn new(context: &mut dyn Context, lattice_fields: LatticeFields, layout: LatticeLayout) -> Self {
        let dims = usize::from(context.option(lattice_fields.dims));
        let (position, scale) = (context.get(lattice_fields.position), context.get(lattice_fields.scale));
        let fitted = can_fit(context, lattice_fields.position, &[context.traits(lattice_fields.scale)])
            .then_some(lattice_fields.scale);
        let mut lattice = Self::at(context, position, &scale[..dims.min(3)], [1.0.into(); 2], layout, fitted);
        lattice.coordinates.extend(lattice_fields.w.filter(|_| dims == 4).map(|w| context.get(w)));
        lattice
    }

    /// A lattice in the xy plane at the sample's own position, for a node that has no `position`.
    pub fn planar<T>(context: &mut dyn Context, scale: Key<T>, layout: LatticeLayout) -> Self {
        let sample = context.sample();
        let cells = context.signal_of(scale.index, &sample).xyz();
        let fitted = (context.may_repeat() && context.traits(scale).is_uniform()).then_some(scale);
        Self::at(context, sample.position, &cells[..2], [1.0.into(); 2], layout, fitted)
    }

    /// A lattice at any `position`. `scale` has one number for each dimension. To fit the lattice to the period, set
    /// `fitted` to the field that the scale came from, which is then named in reports.
    pub fn at<T>(
        context: &mut dyn Context,
        position: [Scalar; 3],
        scale: &[Scalar],
        groups: Pair,
        layout: LatticeLayout,
        fitted: Option<Key<T>>,
    ) -> Self {
        let (dims, asked) = (scale.len(), scale);
        let scale = [0, 1, 2].map(|axis| asked.get(axis).copied().unwrap_or_default());
        let columns = [0, 1].map(|axis| layout.plane.map(|row| scale[axis] / groups[axis] * row[axis]));
        let mut lattice = Self {
            position,
            coordinates: Vec::new(),
            wrap: None,
            columns,
            groups,
            shift: if layout.when_single[0].is_some() && dims > 1 {
                context.sample().cell_shift
            } else {
                0.0.into()
            },
            depth_scale: scale[2] * layout.depth,
        };
        if let Some(field) = fitted {
            let wrap = lattice.fit(context, dims, layout);
            lattice.report(context, field, asked, wrap, layout);
        }
        let [x, y] = lattice.in_cells([position[0], position[1]]);
        lattice.coordinates =
            named("cells", [x, y + lattice.shift, position[2] * lattice.depth_scale][..dims].to_vec());
        lattice
    }

    /// Converts a vector in the xy plane from position units to cells.
    pub fn in_cells(&self, [x, y]: Pair) -> Pair {
        [0, 1].map(|axis| x * self.columns[0][axis] + y * self.columns[1][axis])
    }

    /// How far apart the opposite sides of a cell are, in position units.
    pub fn sides(&self) -> Pair {
        [0, 1].map(|axis| 1.0 / Scalar::length(&self.columns.map(|column| column[axis])))
    }

    /// Adjusts the lattice so that the period spans whole cells. The xy plane is fitted by [`super::whole_cells`], and
    /// z by rounding.
    fn fit(&mut self, context: &mut dyn Context, dims: usize, layout: LatticeLayout) -> Wrap<Scalar> {
        let Period { edges, depth } = context.sample().period;
        let given = Unfitted { columns: self.columns, edges };
        let fitted = if dims == 1 {
            context.shared("fit_line", given, fit_line)
        } else {
            context.shared("fit_plane", given, fit_plane)
        };
        self.columns = fitted.columns;
        let layers = (self.depth_scale * depth).abs();
        let layers = layers.if_zero(0.0, layers.round().max(layout.fewest));
        self.depth_scale = layers.if_zero(self.depth_scale, self.depth_scale.sign() * layers / depth);
        *self.wrap.insert(Wrap { layers: if dims > 2 { layers } else { 0.0.into() }, ..fitted.wrap })
    }

    /// Reports the scale that is used instead of the one `asked` for, and whether the period holds only one cell.
    fn report<T>(
        &self,
        context: &mut dyn Context,
        scale: Key<T>,
        asked: &[Scalar],
        wrap: Wrap<Scalar>,
        layout: LatticeLayout,
    ) {
        let unit = |axis: usize| Scalar::from(layout.plane[0][axis].hypot(layout.plane[1][axis]));
        let [x, y] = [0, 1].map(|axis| Scalar::length(&self.columns[axis]) * self.groups[axis] / unit(axis));
        let sizes = [
            if asked.len() == 1 { Scalar::length(&[x, y]) } else { x },
            y,
            self.depth_scale.abs() / layout.depth,
        ];
        let used: Vec<Scalar> = asked.iter().zip(sizes).map(|(asked, size)| size * asked.sign()).collect();
        let moved = Fit::Moved { field: scale.name, is_speed: false, remedy: layout.remedy };
        context.report(moved, &[asked, &used].concat());
        let is_one = |cells: Scalar| (cells - 1.0).if_zero(1.0, 0.0);
        let [across, down] = wrap.periods.map(|period| is_one(Scalar::length(&period).round()));
        for (fit, holds) in layout.when_single.into_iter().zip([across.max(down), is_one(wrap.layers)]) {
            fit.into_iter().for_each(|fit| context.report(fit, &[holds]));
        }
    }

    /// Runs a kernel at these coordinates, with this lattice's wrapping.
    pub fn kernel_at(
        &self,
        noise: Noise,
        coordinates: &[Scalar],
        settings: &[Scalar],
        seed: Seed,
    ) -> Vec<Scalar> {
        run_kernel(noise, coordinates, settings, seed, self.wrap)
    }

    pub fn kernel(&self, noise: Noise, seed: Seed) -> Scalar {
        self.kernel_at(noise, &self.coordinates, &[], seed)[0]
    }

    /// The coordinates of the sample's cell, wrapped to the period in the same way as the kernels wrap them.
    pub fn wrapped_cell(&self) -> Vec<Scalar> {
        let mut cell: Vec<Scalar> = self.coordinates.iter().map(|coordinate| coordinate.floor()).collect();
        if let Some(Wrap { periods, duals, offsets, layers }) = self.wrap {
            let counts = [0, 1].map(|edge| (Scalar::dot(&duals[edge], &cell) + offsets[edge]).floor());
            let steps = Period { edges: periods, depth: layers }.step(counts);
            cell.iter_mut().zip(steps).for_each(|(axis, step)| *axis = *axis - step);
            if let Some(z) = cell.get_mut(2) {
                *z = *z - layers * ((*z + 0.5) / layers).floor();
            }
        }
        cell
    }

    /// A random value for a whole row (`axis` 1) or column (`axis` 0) of cells. `line` is its index, and `part` tells
    /// apart the lines of a pattern that has several in one cell.
    pub fn random_of_line(&self, axis: usize, line: Scalar, part: Scalar, seed: Seed) -> Scalar {
        /// The steps of Euclid's algorithm. Each at least halves the remainder, and on average divides it by 5.
        const STEPS: usize = 10;
        // A turned tile carries a line onto others. They must all share its value, so the values repeat after the
        // greatest common divisor of the lines that the tile's two edges cross.
        let line = self.wrap.map_or(line, |wrap| {
            let [mut period, mut rest] = wrap.periods.map(|edge| edge[axis].round().abs());
            for _ in 0..STEPS {
                (period, rest) = (
                    rest.if_zero(period, rest).named("divisor"),
                    rest.if_zero(0.0, (period - rest * (period / rest).round()).abs()).named("remainder"),
                );
            }
            period.if_zero(line, remainder(line, period))
        });
        run_kernel(Noise::Hash, &[line, part, (axis as f32).into()], &[], seed, None)[0]
    }

    /// Converts a point from cells back to a position. Axes that the lattice ignores keep the sample's coordinate.
    pub fn position_of(&self, point: &[Scalar]) -> [Scalar; 3] {
        let mut unshifted = point.to_vec();
        unshifted.iter_mut().skip(1).take(1).for_each(|y| *y = *y - self.shift);
        let along = |axis: usize, scale: Scalar| match unshifted.get(axis) {
            Some(cells) => scale.if_zero(self.position[axis], *cells / scale),
            None => self.position[axis],
        };
        let z = along(2, self.depth_scale);
        if self.wrap.is_none() {
            return [along(0, self.columns[0][0]), along(1, self.columns[1][1]), z];
        }
        let [[xx, xy], [yx, yy]] = self.columns;
        let gap: Vec<Scalar> = point.iter().zip(&self.coordinates).map(|(to, from)| *to - *from).collect();
        let size = Scalar::dot(&[xx, xy, yx, yy], &[xx, xy, yx, yy]);
        let inverse = dual(self.columns);
        let [x, y] = [0, 1].map(|axis| {
            let on_line = self.position[axis] + Scalar::dot(&self.columns[axis], &gap) / size;
            (xx * yy - xy * yx).if_zero(on_line, Scalar::dot(&inverse[axis], &unshifted))
        });
        [x, y, z]
    }
}

/// The floored remainder of two integers. Adding 0.5 keeps a rounding error in the division from changing the result.
pub fn remainder(whole: Scalar, divisor: Scalar) -> Scalar {
    whole - divisor * ((whole + 0.5) / divisor).floor()
}

/// Emits a call of a noise kernel, and returns its results.
pub fn run_kernel(
    noise: Noise,
    coordinates: &[Scalar],
    settings: &[Scalar],
    seed: Seed,
    wrap: Option<Wrap<Scalar>>,
) -> Vec<Scalar> {
    let kernel = Kernel::new(noise, coordinates.len(), wrap.is_some());
    let given = coordinates.iter().chain(settings).map(|number| number.0).chain([seed.0]);
    let operands: Vec<_> =
        given.chain(wrap.into_iter().flat_map(Wrap::operands).map(|number| number.0)).collect();
    Scalar::results(emit(Op::Kernel(kernel), &operands), kernel.results())
}

/// Surveys a noise on a lattice. `fewest` is the fewest cells that its period may have.
pub fn survey(probe: &mut Probe, lattice_fields: LatticeFields, fewest: f32) -> Traits {
    let dims = usize::from(probe.option(lattice_fields.dims)).min(3);
    let traits = probe.fitted(lattice_fields.position, (1 << dims) - 1);
    if !probe.follows_sample(lattice_fields.position) {
        return traits;
    }
    survey_scale(probe, traits, lattice_fields.scale, dims, fewest)
}

/// Adds the feature size and the cell size that follow from a lattice's `scale` to `traits`. A scale that varies across
/// the image breaks tiling.
pub fn survey_scale(
    probe: &mut Probe,
    mut traits: Traits,
    scale: Key<Vector>,
    dims: usize,
    fewest: f32,
) -> Traits {
    (traits.detail, traits.is_broad) = (probe.detail_at_scale(scale), probe.saved(scale).is_none());
    traits.detail[dims.min(2)..].fill(Default::default());
    if let Some((_, scale)) = probe.constant(scale).map(crate::Value::channels) {
        let CoarsestCell { cell, fewest: before } = &mut traits.grain;
        for axis in (0..dims).filter(|axis| scale[*axis] != 0.0) {
            cell[axis] = cell[axis].max(1.0 / scale[axis].abs());
        }
        *before = before.max(fewest.into());
    }
    probe.need_uniform(traits, &[probe.traits(scale)])
}

/// The seed for one of a node's independent random channels. Channel 0 uses the node's own seed.
pub fn channel_seed(seed: Seed, channel: usize) -> Seed {
    if channel == 0 { seed } else { seed.mix(Seed::constant(channel as u32)) }
}
