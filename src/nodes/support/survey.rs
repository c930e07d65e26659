//! What is known of a field without sampling it: what it varies with, and whether it tiles.

use crate::nodes::{Form, Kind, Reads};
use crate::{Type, Value};

pub const XY: u8 = 0b011;
pub const XYZ: u8 = 0b111;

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
pub struct Grain {
    /// A cell's sides, or 0 where they are not known.
    pub cell: [f64; 3],
    /// A period of fewer cells would be flat.
    pub fewest: f64,
}

/// The size of a field's main features along one axis.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    /// With every `Param` as it is saved. It is 0 where nothing is known.
    pub size: f64,
    /// A `Param` that it shrinks with.
    pub param: Option<usize>,
}

/// How much farther from the origin a field's nodes sample than the field is itself asked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    pub distance: f64,
    pub per_second: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// A bit for each axis that the field varies along.
    pub axes: u8,
    pub timed: bool,
    pub repeats: Repeats,
    pub grain: Grain,
    /// A node that squashes the plane to a line, which then tiles only if it is not turned.
    pub flattened_by: Option<usize>,
    pub is_color: bool,
    /// Along x and y.
    pub detail: [Detail; 2],
    /// Whether it may also have features far larger than its detail, as a shape or a raw position has.
    pub is_broad: bool,
    pub reach: Reach,
    /// The channels of a constant or a `Param`, with the node of the `Param`.
    pub saved: Option<([f64; 4], Option<usize>)>,
    /// A node whose normals or flow it holds. They do not turn when the picture is turned.
    pub directions: Option<usize>,
    /// Whether it is 0.5 + 0.5 × a vector of length 1.
    pub is_normal: bool,
    /// Whether it holds slopes or lines, which are wrong in a stretched image.
    pub needs_square_pixels: bool,
}

impl Traits {
    /// The sample's own position, as given by this node.
    pub fn of_position(node: usize) -> Self {
        Self { axes: XYZ, repeats: Repeats::AsPosition(node), ..Self::default() }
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

    fn join(self, other: Self) -> Self {
        let cell = [0, 1, 2].map(|axis| self.grain.cell[axis].max(other.grain.cell[axis]));
        Self {
            axes: self.axes | other.axes,
            timed: self.timed || other.timed,
            repeats: if self.repeats == Repeats::Exactly { other.repeats } else { self.repeats },
            grain: Grain { cell, fewest: self.grain.fewest.max(other.grain.fewest) },
            flattened_by: self.flattened_by.or(other.flattened_by),
            is_color: self.is_color || other.is_color,
            detail: [0, 1].map(|axis| {
                if self.detail[axis].size < other.detail[axis].size { other } else { self }.detail[axis]
            }),
            reach: Reach {
                distance: self.reach.distance.max(other.reach.distance),
                per_second: self.reach.per_second.max(other.reach.per_second),
            },
            is_broad: self.is_broad || other.is_broad,
            saved: None,
            directions: self.directions.or(other.directions),
            is_normal: false,
            needs_square_pixels: self.needs_square_pixels || other.needs_square_pixels,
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
    /// The node gives a position, and something other than a noise reads it.
    RawPosition,
    /// The node turns or mirrors the normals or the flow that come from this one.
    TurnsDirections(usize),
    Always(&'static str, &'static str),
}

/// One output of one node, under survey.
pub struct Probe<'a> {
    pub node: usize,
    pub kind: &'static Kind,
    pub output: &'static str,
    /// For each field, its traits, and its value unless it is wired or is the sample's position.
    pub fields: &'a [(Traits, Option<&'a Value>)],
    pub faults: &'a mut Vec<(usize, Fault)>,
    /// The node and field of each input whose spread of values a formula will ask for.
    pub measured: &'a mut Vec<(usize, usize)>,
}

impl Probe<'_> {
    pub fn traits(&self, field: &str) -> Traits {
        self.fields[self.kind.position(field)].0
    }

    pub fn constant(&self, field: &str) -> Option<&Value> {
        self.fields[self.kind.position(field)].1
    }

    pub fn is(&self, field: &str, word: &str) -> bool {
        self.constant(field).is_some_and(|value| value.to_string() == word)
    }

    /// The traits of a field that depends on all its inputs in some unknown way.
    pub fn inputs(&mut self) -> Traits {
        self.inputs_but("")
    }

    /// As [`Probe::inputs`], but `carried` may be a position, and then the result is one too.
    pub fn inputs_but(&mut self, carried: &str) -> Traits {
        let mut all = Traits::default();
        let (mut position, mut moved) = (None, None);
        for (field, (traits, _)) in self.kind.fields.iter().zip(self.fields) {
            let mut traits = *traits;
            if field.form != Form::Input(None) {
                (traits.is_color, traits.directions) = (false, None);
            }
            if matches!(field.reads, Reads::Elsewhere | Reads::Moving) {
                moved = Some(traits);
            }
            if let Repeats::AsPosition(origin) = traits.repeats {
                traits.repeats = if field.name == carried {
                    position = Some(origin);
                    Repeats::Exactly
                } else {
                    self.faults.push((origin, Fault::RawPosition));
                    traits.is_broad = true;
                    Repeats::Never(origin)
                };
            }
            all = all.join(traits);
        }
        if let (Some(origin), Repeats::Exactly) = (position, all.repeats) {
            all.repeats = Repeats::AsPosition(origin);
        }
        if let Some(source) = moved {
            (all.detail, all.is_broad, all.is_normal) = (source.detail, source.is_broad, source.is_normal);
        }
        let declared = self.kind.outputs.iter().find(|output| output.name == self.output);
        let declared = declared.and_then(|output| output.carries);
        all.is_color = declared.map_or(all.is_color, |it| it == Type::Color);
        all.directions.take_if(|_| declared.is_some() || all.is_color);
        all
    }

    /// The channels of an input that is a constant or a `Param`.
    pub fn saved(&self, field: &str) -> Option<[f64; 4]> {
        self.traits(field).saved.map(|(channels, _)| channels)
    }

    /// The detail of a pattern that has `field` features to a unit. A wire other than a `Param` counts as 4.
    pub fn detail_at_scale(&self, field: &str) -> [Detail; 2] {
        let (scale, param) = self.traits(field).saved.unwrap_or(([4.0; 4], None));
        [0, 1].map(|axis| Detail {
            size: if scale[axis] == 0.0 { 0.0 } else { 1.0 / scale[axis].abs() },
            param,
        })
    }

    /// Lets the formula ask for [`super::Context::spread`] of this input.
    pub fn measure(&mut self, field: &str) {
        self.measured.push((self.node, self.kind.position(field)));
    }

    /// The traits of a pattern that fits itself to the period, over the given axes of its `position`.
    pub fn fitted(&mut self, axes: u8) -> Traits {
        let mut all = self.inputs_but("position");
        if let Repeats::AsPosition(_) = all.repeats {
            all.repeats = Repeats::Exactly;
        }
        if self.traits("position").repeats == Repeats::AsPosition(self.node) {
            let others =
                self.kind.fields.iter().zip(self.fields).filter(|(field, _)| field.form != Form::Position);
            all.axes = others.fold(axes, |axes, (_, (traits, _))| axes | traits.axes);
        }
        all
    }

    /// Whether `position` moves with the sample, so that a period applies to it.
    pub fn follows_sample(&self) -> bool {
        matches!(self.traits("position").repeats, Repeats::AsPosition(_))
    }

    pub fn warn(&mut self, fault: Fault) {
        self.faults.push((self.node, fault));
    }

    pub fn break_tiling(&mut self, traits: Traits, cause: &'static str, instead: &'static str) -> Traits {
        self.warn(Fault::Tiling(cause, instead));
        Traits { repeats: Repeats::Never(self.node), ..traits }
    }

    /// Breaks tiling if one of these inputs varies over the image.
    pub fn need_steady(&mut self, traits: Traits, fields: &[&str]) -> Traits {
        if fields.iter().all(|field| self.traits(field).is_steady()) {
            return traits;
        }
        let instead = "use a constant or a Param there, and bend the result with a Warp";
        self.break_tiling(traits, "its scale or rotation varies across the image", instead)
    }
}
