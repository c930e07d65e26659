//! What the survey knows about a value without sampling it: what it varies with, and whether it tiles.

// Axis masks. Bits 0, 1 and 2 stand for x, y and z.
pub const XY: u8 = 0b011;
pub const XYZ: u8 = 0b111;

/// The axes along which a value can vary after it is rotated about z.
pub fn turned(axes: u8) -> u8 {
    if axes & XY == 0 { axes } else { axes | XY }
}

/// How a value changes when the sample moves by one period.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Repeats {
    /// The value is unchanged, so it tiles.
    #[default]
    Exactly,
    /// The value moves by the period, as a position does. Holds the node that the position comes from.
    AsPosition(usize),
    /// The value may change in any way. Holds a node that causes this.
    Never(usize),
}

/// The cell of the coarsest lattice upstream. A looping TimeScroll moves by whole cells of this size.
#[derive(Clone, Copy, Debug, Default)]
pub struct CoarsestCell {
    /// A cell's sides, or 0 where they are not known.
    pub cell: [f64; 3],
    /// The fewest cells that a period may have. With fewer, the noise would be constant.
    pub fewest: f64,
}

/// The size of a value's main features along one axis.
#[derive(Clone, Copy, Debug, Default)]
pub struct FeatureSize {
    /// The size when every `Param` has its saved value, or 0 if it is unknown.
    pub size: f64,
    /// The node of a `Param` that the size is inversely proportional to.
    pub param: Option<usize>,
}

/// How much farther from the origin the upstream nodes sample than the position at which a value is requested. It is
/// used to estimate rounding errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct SampleDistance {
    pub distance: f64,
    pub per_second: f64,
}

/// The state of a value that is the equirectangular map that Project makes of a sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SphereMap {
    /// y is still the angle from the north pole, in turns.
    Whole,
    /// This node has moved the map, so its latitudes are no longer known.
    MovedBy(usize),
}

/// The Image node whose `color` output a value comes from.
#[derive(Clone, Copy, Debug)]
pub struct ImageColor {
    pub node: usize,
    /// Whether the file stores floats. Floats are linear light, so converting the colour to data changes the numbers.
    pub is_linear: bool,
}

/// What the survey knows about the value of one input or output.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// A bit for each axis that the value varies along.
    pub axes: u8,
    /// Whether the value varies with time.
    pub timed: bool,
    pub repeats: Repeats,
    /// A bit for each axis along which the value may fail to repeat.
    pub open_axes: u8,
    pub grain: CoarsestCell,
    /// A node upstream that has a scale of 0 on one of x and y. The result tiles only if it is not rotated afterwards.
    pub flattened_by: Option<usize>,
    pub is_color: bool,
    /// The feature size along x and along y.
    pub detail: [FeatureSize; 2],
    /// Whether the value may also have features far larger than `detail`, as a shape or a raw position has.
    pub is_broad: bool,
    pub reach: SampleDistance,
    /// The channels of the value if it is a constant or a `Param`, and the node of that `Param`.
    pub saved: Option<([f64; 4], Option<usize>)>,
    /// The node that produced the value, if it holds directions such as normals or a flow. Rotating the image does not
    /// rotate those vectors.
    pub directions: Option<usize>,
    /// Whether the value is an encoded normal: 0.5 + 0.5 × a unit vector.
    pub is_normal: bool,
    /// Whether the value holds normals whose green points down the image, which is the DirectX convention.
    pub is_green_down: bool,
    /// Whether the value comes from a Splat, so that its four channels may sum to 1.
    pub has_weights: bool,
    /// Whether the value holds slopes or lines, which are wrong in a stretched image.
    pub needs_square_pixels: bool,
    /// Whether the value depends on the size of a pixel.
    pub reads_pixel: bool,
    pub sphere_map: Option<SphereMap>,
    pub image_color: Option<ImageColor>,
    /// An Expression node that turned a colour into this data.
    pub made_data_by: Option<usize>,
    /// An Image node upstream whose filter makes the slope jump at every texel.
    pub faceted_by: Option<usize>,
    /// A raster node upstream whose texels come from a seed. Nothing downstream can change that seed.
    pub frozen_by: Option<usize>,
    /// A raster node upstream that does not wrap, and so shows only its border texels outside its extent.
    pub bounded_by: Option<usize>,
    /// The highest order of derivative that is taken upstream.
    pub order: u8,
}

impl Traits {
    /// The traits of the sample's own position, as read by `node`.
    pub fn of_position(node: usize) -> Self {
        Self { axes: XYZ, open_axes: XYZ, repeats: Repeats::AsPosition(node), ..Self::default() }
    }

    /// Divides the feature size by `factor`, for a pattern whose features are smaller than its cells. The reference is
    /// Perlin noise, in which a cell is half a wavelength.
    pub fn finer_by(mut self, factor: f64) -> Self {
        self.detail.iter_mut().for_each(|detail| detail.size /= factor);
        self
    }

    /// Whether the value is the same at every position. It may still vary with time.
    pub fn is_uniform(&self) -> bool {
        self.axes == 0
    }

    /// The traits of a value that is computed from both `self` and `other`.
    pub(super) fn join(self, other: Self) -> Self {
        let cell = [0, 1, 2].map(|axis| self.grain.cell[axis].max(other.grain.cell[axis]));
        Self {
            axes: self.axes | other.axes,
            timed: self.timed || other.timed,
            open_axes: self.open_axes | other.open_axes,
            reads_pixel: self.reads_pixel || other.reads_pixel,
            repeats: if self.repeats == Repeats::Exactly { other.repeats } else { self.repeats },
            grain: CoarsestCell { cell, fewest: self.grain.fewest.max(other.grain.fewest) },
            flattened_by: self.flattened_by.or(other.flattened_by),
            is_color: self.is_color || other.is_color,
            detail: [0, 1].map(|axis| {
                if self.detail[axis].size < other.detail[axis].size { other } else { self }.detail[axis]
            }),
            reach: SampleDistance {
                distance: self.reach.distance.max(other.reach.distance),
                per_second: self.reach.per_second.max(other.reach.per_second),
            },
            is_broad: self.is_broad || other.is_broad,
            saved: None,
            directions: self.directions.or(other.directions),
            is_normal: false,
            is_green_down: self.is_green_down || other.is_green_down,
            has_weights: self.has_weights || other.has_weights,
            needs_square_pixels: self.needs_square_pixels || other.needs_square_pixels,
            sphere_map: self.sphere_map.or(other.sphere_map),
            image_color: self.image_color.or(other.image_color),
            made_data_by: self.made_data_by.or(other.made_data_by),
            faceted_by: self.faceted_by.or(other.faceted_by),
            frozen_by: self.frozen_by.or(other.frozen_by),
            bounded_by: self.bounded_by.or(other.bounded_by),
            order: self.order.max(other.order),
        }
    }
}

/// A problem that `check` warns about. A pair of strings is the cause and the remedy, and a `usize` is a node.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    /// Reported only if the graph tiles.
    Tiling(&'static str, &'static str),
    /// Reported only if the graph loops.
    Looping(&'static str, &'static str),
    /// The TimeScroll cannot loop, because this node upstream does not repeat.
    ScrollsOver(usize),
    /// The node needs its source to repeat along x, and this node upstream does not.
    TurnsOver(usize),
    /// The node outputs a position, and a node that cannot fit itself to the period uses it as a plain value.
    RawPosition,
    /// The node rotates or mirrors the normals or the flow that come from this other node.
    TurnsDirections(usize),
    /// Reported only if the node's samples may lie on a sphere or a cylinder.
    OnCurve(&'static str, &'static str),
    /// The node takes slopes of a sphere's map that this other node has moved.
    SlopesMovedMap(usize),
    /// The node converts the colour of this Image, which stores floats, to data.
    EncodesImage(usize),
    /// The node needs a continuous slope, which this Image's filter does not provide. The string is the visible effect.
    ReadsFacets(usize, &'static str),
    /// The node gives its source other seeds, which this raster node upstream ignores.
    ReseedsRaster(usize),
    /// The node reads its source far and wide, and this raster node upstream ends at its extent.
    LeavesExtent(usize),
    /// Reported in every graph.
    Always(&'static str, &'static str),
}
