//! The resource that a graph file is imported as.

use std::ops::ControlFlow;
use std::path::Path;

use godot::classes::{IResource, Image, ProjectSettings};
use godot::prelude::*;
use godot::register::info::{PropertyHint, PropertyHintInfo, PropertyInfo, PropertyUsageFlags};
use noiseloom::{BakeSettings, Error, Graph, Material, Value};

use crate::convert::{to_value, to_variant};
use crate::logged;
use crate::sampler::{NoiseloomMesher, NoiseloomSampler};

/// The folder in the inspector that holds the Params.
const PARAMS: &str = "params/";

/// A graph, with a seed and with values for its Params.
#[derive(GodotClass)]
#[class(tool, init, base = Resource)]
pub struct NoiseloomGraph {
    /// The graph as a pack, which holds its imports and images.
    #[var(set = set_source, usage_flags = [STORAGE])]
    source: GString,
    /// The graph that this one is a variation of. It then follows that graph's file, and keeps its own seed and Params.
    #[export]
    #[var(set = set_original)]
    original: Option<Gd<Resource>>,
    /// The seed and the Params that have been given other values, by their properties' names.
    #[var(usage_flags = [STORAGE])]
    changes: VarDictionary,
    parsed: Option<Graph>,
    base: Base<Resource>,
}

impl NoiseloomGraph {
    /// The graph without this resource's own changes.
    fn saved(&self) -> Option<Graph> {
        match self.original.clone().and_then(|original| original.try_cast::<Self>().ok()) {
            Some(original) => original.bind().changed(|_, _| ()),
            None => self.parsed.clone(),
        }
    }

    /// The graph with those changes. One that no longer fits the file goes to `on_stale`, and is kept in case its Param
    /// comes back.
    fn changed(&self, on_stale: fn(&Variant, Error)) -> Option<Graph> {
        let mut graph = self.saved()?;
        for (property, value) in self.changes.iter_shared() {
            apply(&mut graph, &property.to_string(), &value)
                .unwrap_or_else(|error| on_stale(&property, error));
        }
        Some(graph)
    }

    fn using<T>(&self, work: impl FnOnce(&Graph) -> Result<T, Error>) -> Option<T> {
        let graph = self.changed(|property, error| {
            godot_warn!("Noiseloom: the value of {property} no longer applies: {error}")
        });
        logged(graph.ok_or_else(empty).and_then(|graph| work(&graph)))
    }

    /// Bakes in memory, and returns each picture under the end of its file's name.
    fn pictures(&self, size: Vector2i, choose: impl FnOnce(&mut BakeSettings)) -> VarDictionary {
        let (mut settings, mut pictures) = (BakeSettings::default(), VarDictionary::new());
        (settings.size, settings.depth) = (size.to_array().map(|side| side.max(0) as u32), Some(8));
        choose(&mut settings);
        let baked = self.using(|graph| {
            graph.bake_in_memory(Path::new("a.png"), &settings, |_| ControlFlow::Continue(()))
        });
        let (baked, contents) = baked.unwrap_or_default();
        baked.warnings.iter().for_each(|warning| godot_warn!("Noiseloom: {warning}"));
        for (file, content) in baked.files.iter().zip(contents) {
            if let Some(name) = file.to_string_lossy().strip_suffix(".png") {
                let mut image = Image::new_gd();
                image.load_png_from_buffer(&content.into());
                pictures.set(name.trim_start_matches("a_"), &image);
            }
        }
        pictures
    }

    fn announce(&mut self) {
        // Listeners call back into this resource, so they run once it is free again.
        for method in ["emit_changed", "notify_property_list_changed"] {
            self.base_mut().call_deferred(method, &[]);
        }
    }
}

fn empty() -> Error {
    Error::Argument("this NoiseloomGraph is empty; first set its `original` to an imported graph".to_owned())
}

/// Sets the seed or a Param, by its property's name.
fn apply(graph: &mut Graph, property: &str, given: &Variant) -> Result<(), Error> {
    let refusal = |takes: &str| Error::Argument(format!("{property} takes {takes}, and not {given}"));
    let Some(name) = property.strip_prefix(PARAMS) else {
        let is_seed =
            |seed: f64| seed.fract() == 0.0 && (f64::from(i32::MIN)..=f64::from(u32::MAX)).contains(&seed);
        return match to_value(given) {
            Some(Value::Number(seed)) if is_seed(seed) => {
                graph.set_seed(seed as i64 as u32);
                Ok(())
            }
            _ => Err(refusal("a whole number of 32 bits")),
        };
    };
    let value = match (graph.params().find(|(own, _)| *own == name).map(|(_, saved)| saved), to_value(given))
    {
        (Some(Value::Number(_)), Some(value @ Value::Number(_)))
        | (Some(Value::Color(_)), Some(value @ Value::Color(_)))
        | (Some(Value::Tuple(_)), Some(value @ Value::Tuple(_))) => value,
        (Some(Value::Number(_)), _) => return Err(refusal("a number")),
        (Some(Value::Color(_)), _) => return Err(refusal("a Color")),
        (Some(_), _) => return Err(refusal("a Vector3")),
        // The graph refuses an unknown name, and suggests another.
        (None, _) => Value::Number(0.0),
    };
    graph.set_param(name, value).map(drop)
}

fn property_of(graph: &Graph, property: &str) -> Option<Variant> {
    match property.strip_prefix(PARAMS) {
        Some(name) => graph.params().find(|(own, _)| *own == name).map(|(_, value)| to_variant(&value)),
        None => (property == "seed").then(|| graph.seed().to_variant()),
    }
}

#[godot_api]
impl IResource for NoiseloomGraph {
    fn on_get_property_list(&mut self) -> Vec<PropertyInfo> {
        let shown = |info| PropertyInfo { usage: PropertyUsageFlags::EDITOR, ..info };
        let params =
            self.saved().into_iter().flat_map(|graph| graph.param_info().collect::<Vec<_>>()).map(|param| {
                let (variant_type, name) =
                    (to_variant(&param.value).get_type(), format!("{PARAMS}{}", param.name));
                let hint_info = match variant_type {
                    VariantType::FLOAT if param.min < param.max => {
                        let (step, ends) = (
                            10_f64.powf((param.max - param.min).log10().floor() - 3.0),
                            "or_less,or_greater",
                        );
                        let hint_string = (&format!("{},{},{step},{ends}", param.min, param.max)).into();
                        PropertyHintInfo { hint: PropertyHint::RANGE, hint_string }
                    }
                    _ => PropertyHintInfo::none(),
                };
                PropertyInfo { variant_type, hint_info, ..PropertyInfo::new_var::<f64>(&name) }
            });
        std::iter::once(PropertyInfo::new_var::<i64>("seed")).chain(params).map(shown).collect()
    }

    fn on_get(&self, property: StringName) -> Option<Variant> {
        let property = property.to_string();
        (property == "seed" || property.starts_with(PARAMS))
            .then(|| property_of(&self.changed(|_, _| ())?, &property))?
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        let property = property.to_string();
        if property != "seed" && !property.starts_with(PARAMS) {
            return false;
        }
        let Some(mut graph) = logged(self.saved().ok_or_else(empty)) else { return true };
        let saved = property_of(&graph, &property);
        if logged(apply(&mut graph, &property, &value)).is_some() {
            // A value that is set back follows the file again.
            match property_of(&graph, &property).filter(|new| Some(new) != saved.as_ref()) {
                Some(new) => self.changes.set(&property.to_variant(), &new),
                None => _ = self.changes.remove(&property.to_variant()),
            }
            self.base_mut().call_deferred("emit_changed", &[]);
        }
        true
    }

    fn on_property_get_revert(&self, property: StringName) -> Option<Variant> {
        property_of(&self.saved()?, &property.to_string())
    }
}

#[godot_api]
impl NoiseloomGraph {
    #[func]
    fn set_source(&mut self, source: GString) {
        if !source.is_empty()
            && let Some(graph) = logged(source.to_string().parse())
        {
            (self.source, self.parsed) = (source, Some(graph));
            self.announce();
        }
    }

    #[func]
    fn set_original(&mut self, original: Option<Gd<Resource>>) {
        let (own, mut ancestor) = (self.base().instance_id(), original.clone());
        while let Some(resource) = ancestor {
            let graph = resource.try_cast::<Self>().ok().filter(|graph| graph.instance_id() != own);
            let Some(graph) = graph else {
                return godot_error!(
                    "Noiseloom: `original` must be another NoiseloomGraph, which is no variation of this one"
                );
            };
            ancestor = graph.bind().original.clone();
        }
        let follow = self.base().callable("follow_original");
        self.original.iter_mut().for_each(|old| old.disconnect("changed", &follow));
        self.original = original;
        self.original.iter_mut().for_each(|new| _ = new.connect("changed", &follow));
        self.announce();
    }

    #[func]
    fn follow_original(&mut self) {
        self.announce();
    }

    /// Reads a graph file with its imports and images. If it is broken, this logs why, changes nothing, and returns false.
    #[func]
    fn load_file(&mut self, path: GString) -> bool {
        let read = |graph: Graph| {
            graph.check()?.warnings.iter().for_each(|warning| godot_warn!("Noiseloom: {warning}"));
            graph.to_pack()
        };
        let pack = logged(
            Graph::load(ProjectSettings::singleton().globalize_path(&path).to_string()).and_then(read),
        );
        pack.map(|pack| self.set_source((&pack).into())).is_some()
    }

    #[func]
    fn get_outputs(&self) -> PackedStringArray {
        self.using(|graph| Ok(graph.outputs().map(GString::from).collect())).unwrap_or_default()
    }

    /// The metres in one position unit, and in one unit of height.
    #[func]
    fn get_world(&self) -> Vector2 {
        Vector2::from_array(
            self.saved().and_then(|graph| graph.world()).unwrap_or([1.0; 2]).map(|metres| metres as f32),
        )
    }

    /// Compiles an output, with the current seed and Params.
    #[func]
    fn create_sampler(&self, output: String) -> Option<Gd<NoiseloomSampler>> {
        self.using(|graph| graph.sampler(&output)).map(|inner| Gd::from_object(NoiseloomSampler { inner }))
    }

    /// Compiles a Float output for meshing. The vertices get their colours from the output `color`, unless that is empty.
    #[func]
    fn create_mesher(&self, output: String, color: String) -> Option<Gd<NoiseloomMesher>> {
        let color = Some(&*color).filter(|name| !name.is_empty());
        self.using(|graph| graph.mesher(&output, color))
            .map(|inner| Gd::from_object(NoiseloomMesher { inner }))
    }

    /// Bakes an output to a picture with 8 bits for each channel. An empty name means the first output.
    #[func]
    fn bake_image(&self, output: String, size: Vector2i) -> Option<Gd<Image>> {
        let pictures =
            self.pictures(size, |settings| settings.output = Some(output).filter(|name| !name.is_empty()));
        pictures.get("a")?.try_to().ok()
    }

    /// Bakes the maps of the graph's material, as images named `albedo`, `normal`, `orm`, `height` and `emission`.
    #[func]
    fn bake_maps(&self, size: Vector2i) -> VarDictionary {
        self.pictures(size, |settings| settings.material = Some(Material::Godot))
    }
}
