//! What a node's survey may ask, and the rules that most nodes share.

use rustc_hash::FxHashSet;

use super::declare::{Constant, Key, Output, Vector};
use super::field::Form;
use super::kind::Kind;
use super::traits::{Detail, Fault, Repeats, Traits};
use crate::arrays::Each;
use crate::{Type, Value};

/// What surveys have found, apart from traits.
#[derive(Default)]
pub struct Findings {
    pub faults: Vec<(usize, Fault)>,
    /// The node and field of each input whose spread of values a formula will ask for.
    pub measured: Vec<(usize, usize)>,
    /// The node and field of each input that need not repeat for the node to.
    pub freed: FxHashSet<(usize, usize)>,
    /// Whether any node gives a pixel a step along z.
    pub is_tilted: bool,
    /// Whether any node [reseeds](super::sample::Sample::reseeded) a sample.
    pub is_reseeded: bool,
}

/// One output of one node, under survey.
pub struct Probe<'a> {
    pub node: usize,
    pub kind: &'static Kind,
    pub output: Output,
    /// For each field, its traits, and its value unless it is wired or is the sample's position.
    pub fields: &'a [(Traits, Option<&'a Value>)],
    pub found: &'a mut Findings,
}

impl Probe<'_> {
    pub fn traits<T>(&self, field: Key<T>) -> Traits {
        self.fields[field.index].0
    }

    pub fn constant<T>(&self, field: Key<T>) -> Option<&Value> {
        self.fields[field.index].1
    }

    pub fn option<T: Constant>(&self, field: Key<T>) -> T {
        T::from_value(self.constant(field).unwrap_or(&Value::Flag(false)))
    }

    /// The traits of a field that depends on all its inputs in some unknown way.
    pub fn inputs(&mut self) -> Traits {
        self.joined(None)
    }

    /// As [`Probe::inputs`], but `carried` may be a position, and then the result is one too.
    pub fn inputs_but<T>(&mut self, carried: Key<T>) -> Traits {
        self.joined(Some(carried.name))
    }

    /// As [`Probe::inputs`], for a node that differentiates `field` this many times.
    pub fn differentiating<T>(&mut self, field: Key<T>, times: u8) -> Traits {
        let all = self.inputs();
        Traits { order: all.order.max(self.traits(field).order.saturating_add(times)), ..all }
    }

    fn joined(&mut self, carried: Option<&str>) -> Traits {
        let mut all = Traits::default();
        let (mut position, mut moved) = (None, None);
        for (index, (field, (traits, _))) in self.kind.inputs().zip(self.fields).enumerate() {
            let mut traits = *traits;
            if self.found.freed.contains(&(self.node, index)) {
                let Traits {
                    timed,
                    is_color,
                    directions,
                    needs_square_pixels,
                    reads_pixel,
                    order,
                    is_normal,
                    ..
                } = traits;
                traits = Traits {
                    timed,
                    is_color,
                    directions,
                    needs_square_pixels,
                    reads_pixel,
                    order,
                    is_normal,
                    is_broad: true,
                    ..Traits::default()
                };
            }
            if field.form != Form::Input(None) {
                (traits.is_color, traits.directions) = (false, None);
            }
            if field.reads.is_moved() {
                moved = Some(traits);
            }
            if let Repeats::AsPosition(origin) = traits.repeats {
                traits.repeats = if Some(field.name) == carried {
                    position = Some(origin);
                    Repeats::Exactly
                } else {
                    self.found.faults.push((origin, Fault::RawPosition));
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
        let declared = self.output.carries;
        all.is_color = declared.map_or(all.is_color, |it| it == Type::Color);
        all.directions.take_if(|_| declared.is_some() || all.is_color);
        all
    }

    /// The channels of an input that is a constant or a `Param`.
    pub fn saved<T>(&self, field: Key<T>) -> Option<[f64; 4]> {
        self.traits(field).saved.map(|(channels, _)| channels)
    }

    /// The detail of a pattern that has `field` features to a unit. A wire other than a `Param` counts as 4.
    pub fn detail_at_scale<T>(&self, field: Key<T>) -> [Detail; 2] {
        let (scale, param) = self.traits(field).saved.unwrap_or(([4.0; 4], None));
        [0, 1].each(|axis| Detail {
            size: if scale[axis] == 0.0 { 0.0 } else { 1.0 / scale[axis].abs() },
            param,
        })
    }

    /// Lets the formula ask for [`Context::spread`](super::context::Context::spread) of this input.
    pub fn measure<T>(&mut self, field: Key<T>) {
        self.found.measured.push((self.node, field.index));
    }

    /// Says that an input is read with no period, in a space of its own. How it varies and repeats then does not count.
    pub fn free<T>(&mut self, field: Key<T>) {
        self.found.freed.insert((self.node, field.index));
    }

    /// The traits of a pattern that fits itself to the period, over the given axes of its `position`.
    pub fn fitted(&mut self, position: Key<Vector>, axes: u8) -> Traits {
        let mut all = self.inputs_but(position);
        if let Repeats::AsPosition(_) = all.repeats {
            (all.repeats, all.open_axes) = (Repeats::Exactly, 0);
        }
        if self.traits(position).repeats == Repeats::AsPosition(self.node) {
            let others =
                self.kind.inputs().zip(self.fields).filter(|(field, _)| field.form != Form::Position);
            all.axes = others.fold(axes, |axes, (_, (traits, _))| axes | traits.axes);
        }
        all
    }

    /// Whether `position` moves with the sample, so that a period applies to it.
    pub fn follows_sample(&self, position: Key<Vector>) -> bool {
        matches!(self.traits(position).repeats, Repeats::AsPosition(_))
    }

    pub fn warn(&mut self, fault: Fault) {
        self.found.faults.push((self.node, fault));
    }

    pub fn break_tiling(&mut self, traits: Traits, cause: &'static str, instead: &'static str) -> Traits {
        self.warn(Fault::Tiling(cause, instead));
        Traits { repeats: Repeats::Never(self.node), open_axes: traits.axes, ..traits }
    }

    /// Breaks tiling unless the node's scale and rotation are the same all over the image.
    pub fn need_steady(&mut self, traits: Traits, settings: &[Traits]) -> Traits {
        if settings.iter().all(Traits::is_steady) {
            return traits;
        }
        let instead = "use a constant or a Param there, and bend the result with a Warp";
        self.break_tiling(traits, "its scale or rotation varies across the image", instead)
    }
}
