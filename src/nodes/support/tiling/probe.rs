//! The interface through which a node's survey inspects its fields, and the survey rules that most nodes share.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::traits::{Fault, FeatureSize, Repeats, SphereMap, Traits};
use crate::nodes::support::declare::field::{Field, Form, with_branches};
use crate::nodes::support::declare::keys::{Constant, Key, Output, Vector};
use crate::{Pixels, Type, Value};

/// How smooth a node needs an input to be, because it takes the input's slope. The compiler samples the input to check
/// this, and warns if it is not met.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Smoothness {
    /// The largest allowed jump in the slope at a crease, relative to the slope's root mean square.
    pub sharpest: f32,
    /// What a sharper crease does to the picture.
    pub effect: &'static str,
    pub remedy: &'static str,
    /// The root-mean-square slope above which the node's effect is too small to see, and the remedy for that.
    pub steepest: Option<(f32, &'static str)>,
}

/// What the surveys of all nodes have found, apart from the traits that they return.
#[derive(Default)]
pub struct SurveyFindings {
    /// Each fault, with the node that it is reported on.
    pub faults: Vec<(usize, Fault)>,
    /// The node and field of each input whose distribution a formula will ask for. See [`Probe::measure`].
    /// The flag is false for one that is needed only with a level of detail.
    pub measured: Vec<(usize, usize, bool)>,
    /// The node and field of each input that does not have to tile for its node to tile. See [`Probe::free`].
    pub freed: FxHashSet<(usize, usize)>,
    /// The node and field of each input that is sampled on its own surface, and whether that surface is curved.
    pub surfaces: FxHashMap<(usize, usize), bool>,
    /// The node and field of each input that should have no creases.
    pub smooth: Vec<(usize, usize, Smoothness)>,
    /// Whether any node can give a sample's footprint a z component.
    pub is_tilted: bool,
    /// Whether any node [reseeds](crate::nodes::support::sample::SamplePoint::reseeded) a sample.
    pub is_reseeded: bool,
}

/// The context for surveying one output of one node.
pub struct Probe<'a> {
    pub node: usize,
    /// The fields that the node's kind declares.
    pub declared: &'static [Field],
    pub output: Output,
    /// The index of `output` among the kind's outputs.
    pub output_index: usize,
    /// For each field, its traits, and its value unless it is wired or is the sample's position.
    pub fields: &'a [(Traits, Option<&'a Value>)],
    /// The names of the node's named inputs, which are the last of `fields`.
    pub input_names: &'a [String],
    pub found: &'a mut SurveyFindings,
    /// Returns the pixels of the image at a path, if it can be loaded.
    pub image: &'a dyn Fn(&str) -> Option<Arc<Pixels>>,
    /// If the output has a raster, the traits of that raster as it is read. Its inputs are then not among `fields`.
    pub raster: Option<Traits>,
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

    /// The combined traits of all inputs, for an output that may depend on them in any way.
    pub fn inputs(&mut self) -> Traits {
        self.joined(None)
    }

    /// Like [`Probe::inputs`], except that the input `carried` may be a position without breaking tiling. The result is
    /// then a position too.
    pub fn inputs_but<T>(&mut self, carried: Key<T>) -> Traits {
        self.joined(Some(carried.name))
    }

    /// Like [`Probe::inputs`], for a node that uses its position inputs only by subtracting one from another. The
    /// difference of two positions repeats.
    pub fn inputs_as_offsets(&mut self) -> Traits {
        let offset = |(traits, value): &(Traits, _)| match traits.repeats {
            Repeats::AsPosition(_) => (Traits { repeats: Repeats::Exactly, open_axes: 0, ..*traits }, *value),
            _ => (*traits, *value),
        };
        let fields: Vec<_> = self.fields.iter().map(offset).collect();
        Probe { fields: &fields, found: self.found, ..*self }.inputs()
    }

    /// Like [`Probe::inputs`], for a node that differentiates `field` this many times.
    pub fn differentiating<T>(&mut self, field: Key<T>, times: u8) -> Traits {
        let all = self.inputs();
        Traits { order: all.order.max(self.traits(field).order.saturating_add(times)), ..all }
    }

    /// Combines the traits of all fields, and records a fault for each position that is used as a plain value.
    /// `carried` names the one field that is exempt.
    fn joined(&mut self, carried: Option<&str>) -> Traits {
        let mut all = Traits::default();
        let (mut position, mut moved) = (None, None);
        for (index, (field, (traits, _))) in with_branches(self.declared).zip(self.fields).enumerate() {
            let mut traits = *traits;
            if self.found.freed.contains(&(self.node, index)) {
                let fresh = Traits::default();
                traits = Traits {
                    axes: 0,
                    repeats: Repeats::Exactly,
                    open_axes: 0,
                    grain: fresh.grain,
                    flattened_by: None,
                    detail: fresh.detail,
                    is_broad: true,
                    reach: fresh.reach,
                    sphere_map: None,
                    ..traits
                };
            }
            if field.form != Form::Input(None) {
                if let Some(image) = traits.image_color.filter(|image| image.is_linear)
                    && field.takes() != Some(Type::Color)
                {
                    self.warn(Fault::EncodesImage(image.node));
                }
                (traits.is_color, traits.directions) = (false, None);
                (traits.image_color, traits.made_data_by) = (None, None);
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
            all.sphere_map = source.sphere_map;
        }
        let declared = self.output.carries;
        all.is_color = declared.map_or(all.is_color, |it| it == Type::Color);
        if declared.is_some() || all.is_color {
            (all.directions, all.made_data_by) = (None, None);
        }
        all.image_color.take_if(|_| !all.is_color);
        all
    }

    /// The channels of an input that is a constant or a `Param`.
    pub fn saved<T>(&self, field: Key<T>) -> Option<[f64; 4]> {
        self.traits(field).saved.map(|(channels, _)| channels)
    }

    /// The feature size of a pattern that has `field` features per unit. The scale can be read from a constant or a
    /// `Param`. For any other wire it is assumed to be 4.
    pub fn detail_at_scale<T>(&self, field: Key<T>) -> [FeatureSize; 2] {
        let (scale, param) = self.traits(field).saved.unwrap_or(([4.0; 4], None));
        [0, 1].map(|axis| FeatureSize {
            size: if scale[axis] == 0.0 { 0.0 } else { 1.0 / scale[axis].abs() },
            param,
        })
    }

    /// Has the compiler measure this input's distribution, so that the formula can call
    /// [`Context::spread`](crate::nodes::support::context::Context::spread) on it.
    /// Unless `is_always`, that is done only for a program with a level of detail.
    pub fn measure<T>(&mut self, field: Key<T>, is_always: bool) {
        self.found.measured.push((self.node, field.index, is_always));
    }

    /// Declares that an input is sampled in its own coordinate space, without the node's period. How the input varies
    /// and repeats then has no effect on the node's traits.
    pub fn free<T>(&mut self, field: Key<T>) {
        self.found.freed.insert((self.node, field.index));
    }

    /// Declares that an input is sampled on its own surface, flat or curved, whatever surface this node is sampled on.
    pub fn lay<T>(&mut self, field: Key<T>, is_curved: bool) {
        self.found.surfaces.insert((self.node, field.index), is_curved);
    }

    /// Warns if an input is a map of a sphere that has been moved, so that its slopes can no longer follow the sphere.
    pub fn need_latitudes<T>(&mut self, field: Key<T>) {
        if let Some(SphereMap::MovedBy(node)) = self.traits(field).sphere_map {
            self.warn(Fault::SlopesMovedMap(node));
        }
    }

    /// Returns the traits of an output that reads a raster, or `None` if it has no raster. With `is_filter`, the raster
    /// is a version of its source, and still holds that source's colours or directions.
    pub fn of_raster(&mut self, is_filter: bool) -> Option<Traits> {
        let (raster, others) = (self.raster?, self.inputs());
        self.warn(Fault::OnCurve(
            "it lies on a curved surface, but a raster is a flat picture of the plane z = 0",
            "put it after any Project, where it works on the map; for a cube, bake the nodes before it",
        ));
        let all = raster.join(others);
        Some(match is_filter {
            true => Traits { is_normal: raster.is_normal, ..all },
            false => {
                Traits { is_color: false, directions: None, image_color: None, made_data_by: None, ..all }
            }
        })
    }

    /// Declares that an input is sampled with other seeds, and warns if a raster upstream cannot follow them.
    pub fn reseed<T>(&mut self, field: Key<T>) {
        self.traits(field).frozen_by.into_iter().for_each(|raster| self.warn(Fault::ReseedsRaster(raster)));
    }

    /// Declares that an input is sampled far beyond the picture, and warns if a raster upstream does not reach there.
    pub fn roam<T>(&mut self, field: Key<T>) {
        self.traits(field).bounded_by.into_iter().for_each(|raster| self.warn(Fault::LeavesExtent(raster)));
    }

    /// Has the compiler warn if an input has creases.
    pub fn need_smooth<T>(&mut self, field: Key<T>, smoothness: Smoothness) {
        let need = (self.node, field.index, smoothness);
        match self.traits(field).faceted_by {
            Some(image) => self.warn(Fault::ReadsFacets(image, smoothness.effect)),
            None if self.found.smooth.last() == Some(&need) => {}
            None => self.found.smooth.push(need),
        }
    }

    /// Returns `traits` for an output that is data, from a node whose inputs accept any type. Warns about each input
    /// that is the colour of a float image, because converting that to data changes its numbers.
    pub fn take_as_data(&mut self, traits: Traits) -> Traits {
        let images = self.fields.iter().filter_map(|(traits, _)| traits.image_color);
        images.filter(|image| image.is_linear).for_each(|image| self.warn(Fault::EncodesImage(image.node)));
        Traits { is_color: false, directions: None, image_color: None, ..traits }
    }

    /// Warns about a constant or `Param` that is converted to a colour here, but looks like 0..255 bytes or a hex code.
    pub fn warn_of_numbers_as_colors(&mut self) {
        const BRIGHTEST: f64 = 16.0;
        let has_color = self.fields.iter().any(|(traits, _)| traits.is_color);
        for (field, (traits, _)) in with_branches(self.declared).zip(self.fields) {
            let becomes_color =
                field.takes() == Some(Type::Color) || (field.form == Form::Input(None) && has_color);
            let channels = traits.saved.map_or([0.0; 4], |(channels, _)| channels);
            let is_doubtful = channels.iter().any(|part| *part > BRIGHTEST)
                && channels[..3].iter().all(|part| *part == *part as i64 as f64);
            if becomes_color && !traits.is_color && is_doubtful {
                self.warn(Fault::Always(
                    "an input or its Param holds a number far above 1 where a colour belongs, so that is a blinding light",
                    "write a colour in quotes, as \"#ff8800\", or with parts in 0..1, as (1, 0.5, 0)",
                ));
            }
        }
    }

    /// Adjusts `traits` for a node that moves its source along y, after which a sphere's map has unknown latitudes.
    pub fn moving_rows(&self, traits: Traits) -> Traits {
        let moved = |map| if map == SphereMap::Whole { SphereMap::MovedBy(self.node) } else { map };
        Traits { sphere_map: traits.sphere_map.map(moved), ..traits }
    }

    /// The traits of a pattern that fits itself to the period. `axes` is the mask of the axes of `position` that it
    /// uses.
    pub fn fitted(&mut self, position: Key<Vector>, axes: u8) -> Traits {
        let mut all = self.inputs_but(position);
        if let Repeats::AsPosition(_) = all.repeats {
            (all.repeats, all.open_axes) = (Repeats::Exactly, 0);
        }
        if self.traits(position).repeats == Repeats::AsPosition(self.node) {
            let others = with_branches(self.declared)
                .zip(self.fields)
                .filter(|(field, _)| field.form != Form::Position);
            all.axes = others.fold(axes, |axes, (_, (traits, _))| axes | traits.axes);
        }
        all
    }

    /// Whether `position` moves with the sample, so that a period applies to it.
    pub fn follows_sample<T>(&self, position: Key<T>) -> bool {
        matches!(self.traits(position).repeats, Repeats::AsPosition(_))
    }

    pub fn warn(&mut self, fault: Fault) {
        self.found.faults.push((self.node, fault));
    }

    /// Warns that this node breaks tiling, with the cause and the remedy, and returns `traits` marked as never
    /// repeating.
    pub fn break_tiling(&mut self, traits: Traits, cause: &'static str, instead: &'static str) -> Traits {
        self.warn(Fault::Tiling(cause, instead));
        Traits { repeats: Repeats::Never(self.node), open_axes: traits.axes, ..traits }
    }

    /// Breaks tiling unless all of `settings`, such as the node's scale and rotation, are the same everywhere in the
    /// image.
    pub fn need_uniform(&mut self, traits: Traits, settings: &[Traits]) -> Traits {
        if settings.iter().all(Traits::is_uniform) {
            return traits;
        }
        let instead = "use a constant or a Param there, and bend the result with a Warp";
        self.break_tiling(traits, "its scale or rotation varies across the image", instead)
    }
}
