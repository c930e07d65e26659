//! What is known of a field without sampling it: what it varies with, and whether it tiles.

use crate::nodes::{Form, Kind};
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
}

impl Traits {
    /// The sample's own position, as given by this node.
    pub fn of_position(node: usize) -> Self {
        Self { axes: XYZ, repeats: Repeats::AsPosition(node), ..Self::default() }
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
        let mut position = None;
        for (field, (traits, _)) in self.kind.fields.iter().zip(self.fields) {
            let mut traits =
                Traits { is_color: traits.is_color && field.form == Form::Input(None), ..*traits };
            if let Repeats::AsPosition(origin) = traits.repeats {
                traits.repeats = if field.name == carried {
                    position = Some(origin);
                    Repeats::Exactly
                } else {
                    self.faults.push((origin, Fault::RawPosition));
                    Repeats::Never(origin)
                };
            }
            all = all.join(traits);
        }
        if let (Some(origin), Repeats::Exactly) = (position, all.repeats) {
            all.repeats = Repeats::AsPosition(origin);
        }
        let declared = self.kind.outputs.iter().find(|output| output.name == self.output);
        all.is_color =
            declared.and_then(|output| output.carries).map_or(all.is_color, |it| it == Type::Color);
        all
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
