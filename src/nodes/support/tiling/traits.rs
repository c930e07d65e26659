//! What is known of a field without sampling it: what it varies with, and whether it tiles.

pub const XY: u8 = 0b011;
pub const XYZ: u8 = 0b111;

/// The axes that a field can vary along once it is turned about z.
pub fn turned(axes: u8) -> u8 {
    if axes & XY == 0 { axes } else { axes | XY }
}

/// What a field does one period further on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Repeats {
    #[default]
    Exactly,
    /// It has moved by that period, as a position does. Holds the node that it comes from.
    AsPosition(usize),
    /// Anything. Holds a node that is to blame.
    Never(usize),
}

/// The coarsest lattice upstream.
#[derive(Clone, Copy, Debug, Default)]
pub struct CoarsestCell {
    /// A cell's sides, or 0 where they are not known.
    pub cell: [f64; 3],
    /// A period of fewer cells would be flat.
    pub fewest: f64,
}

/// The size of a field's main features along one axis.
#[derive(Clone, Copy, Debug, Default)]
pub struct FeatureSize {
    /// With every `Param` as it is saved. It is 0 where nothing is known.
    pub size: f64,
    /// A `Param` that it shrinks with.
    pub param: Option<usize>,
}

/// How much farther from the origin a field's nodes sample than the field is itself asked.
#[derive(Clone, Copy, Debug, Default)]
pub struct SampleDistance {
    pub distance: f64,
    pub per_second: f64,
}

/// How a field holds the map that Project makes of a sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SphereMap {
    /// y is still the angle from the north pole, in turns.
    Whole,
    /// This node has moved it, so that its latitudes are no longer known.
    MovedBy(usize),
}

/// The Image whose `color` a field holds.
#[derive(Clone, Copy, Debug)]
pub struct ImageColor {
    pub node: usize,
    /// Whether it stores floats. Those are linear light, so turning the colour into data changes them.
    pub is_linear: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// A bit for each axis that the field varies along.
    pub axes: u8,
    pub timed: bool,
    pub repeats: Repeats,
    /// A bit for each axis along which it may not repeat.
    pub open_axes: u8,
    pub grain: CoarsestCell,
    /// A node that squashes the plane to a line, which then tiles only if it is not turned.
    pub flattened_by: Option<usize>,
    pub is_color: bool,
    /// Along x and y.
    pub detail: [FeatureSize; 2],
    /// Whether it may also have features far larger than its detail, as a shape or a raw position has.
    pub is_broad: bool,
    pub reach: SampleDistance,
    /// The channels of a constant or a `Param`, with the node of the `Param`.
    pub saved: Option<([f64; 4], Option<usize>)>,
    /// A node whose normals or flow it holds. They do not turn when the picture is turned.
    pub directions: Option<usize>,
    /// Whether it is 0.5 + 0.5 × a vector of length 1.
    pub is_normal: bool,
    /// Whether it holds normals whose green points down the image, as DirectX has it.
    pub is_green_down: bool,
    /// Whether it holds slopes or lines, which are wrong in a stretched image.
    pub needs_square_pixels: bool,
    /// Whether it depends on the size of a pixel.
    pub reads_pixel: bool,
    pub sphere_map: Option<SphereMap>,
    pub image_color: Option<ImageColor>,
    /// An Expression that made this data out of a colour.
    pub made_data_by: Option<usize>,
    /// An Image upstream whose filter has a step in its slope at every texel.
    pub faceted_by: Option<usize>,
    /// How deep its derivatives nest.
    pub order: u8,
}

impl Traits {
    /// The sample's own position, as given by this node.
    pub fn of_position(node: usize) -> Self {
        Self { axes: XYZ, open_axes: XYZ, repeats: Repeats::AsPosition(node), ..Self::default() }
    }

    /// With features that are this many times smaller than its cells. A cell of Perlin noise is half a wave.
    pub fn finer_by(mut self, factor: f64) -> Self {
        self.detail.iter_mut().for_each(|detail| detail.size /= factor);
        self
    }

    /// Whether it is the same all over the image.
    pub fn is_steady(&self) -> bool {
        self.axes == 0
    }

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
            needs_square_pixels: self.needs_square_pixels || other.needs_square_pixels,
            sphere_map: self.sphere_map.or(other.sphere_map),
            image_color: self.image_color.or(other.image_color),
            made_data_by: self.made_data_by.or(other.made_data_by),
            faceted_by: self.faceted_by.or(other.faceted_by),
            order: self.order.max(other.order),
        }
    }
}

/// Something that `check` warns of. Each holds its cause, and then what to do instead.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Tiling(&'static str, &'static str),
    Looping(&'static str, &'static str),
    /// The Time Scroll cannot loop, because this node upstream does not repeat.
    ScrollsOver(usize),
    /// The node needs its source to repeat along x, and this node upstream does not.
    TurnsOver(usize),
    /// The node gives a position, and something other than a noise reads it.
    RawPosition,
    /// The node turns or mirrors the normals or the flow that come from this one.
    TurnsDirections(usize),
    /// It holds only where the node's samples lie on a sphere or a cylinder.
    OnCurve(&'static str, &'static str),
    /// The node takes slopes of a sphere's map that this one has moved.
    SlopesMovedMap(usize),
    /// The node takes as data the colour of this Image, which stores floats.
    EncodesImage(usize),
    /// The node needs a smooth slope, which this Image does not give. Holds what comes of that.
    ReadsFacets(usize, &'static str),
    Always(&'static str, &'static str),
}
