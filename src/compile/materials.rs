//! Splits the wires and the nodes that hold a whole material into one for each map. So no later pass knows of materials,
//! and an output pays only for the maps that it reads.
//!
//! A material that has no normal map of its own keeps none on its way. Its normals are taken from its height last, and
//! so are right after any blend, warp or turn.

use super::expand::Given;
use super::flatten::{FlatGraph, Site, Source};
use crate::Value;
use crate::graph::Map;
use crate::nodes::{self, Form, Kind, roles};

/// A source for some of the maps, in the order of [`Map::ALL`].
type SomeMaps = [Option<Source>; Map::ALL.len()];

#[derive(Clone)]
pub struct Maps {
    /// Whether each map was given, and is not a default. For normals, whether they are other than those of the height.
    is_given: [bool; Map::ALL.len()],
    sources: [Source; Map::ALL.len()],
    /// How tall a height of 1 is, in position units.
    strength: Source,
}

impl Maps {
    /// A map, or its default.
    pub fn source(&self, map: Map) -> &Source {
        &self.sources[map as usize]
    }

    fn given(&self, map: Map) -> Option<Source> {
        self.is_given[map as usize].then(|| self.source(map).clone())
    }

    /// The maps that are worth a texture or a function. There is at least one.
    pub fn present(&self) -> impl Iterator<Item = Map> {
        Map::ALL.into_iter().filter(|map| match map {
            _ if self.is_given[*map as usize] => true,
            Map::Normal => self.is_given[Map::Height as usize],
            Map::Color => !self.is_given.contains(&true),
            _ => false,
        })
    }
}

/// An output of a graph, or one map of an output that is a material.
pub(super) struct Unpacked {
    pub name: String,
    pub source: Source,
    /// For a map, the index of the material among the outputs, and which map it is.
    pub origin: Option<(usize, Map)>,
}

impl FlatGraph<'_> {
    /// The maps behind a wire, if it holds a material.
    pub fn material(&self, source: &Source) -> Option<&Maps> {
        if let (Source::Wire(node, 0), true) = (source, crate::IS_WHOLE) {
            self.materials.get(node)
        } else {
            None
        }
    }

    /// Replaces each material among some outputs with its maps. Those of the first have the maps' own names, and yield
    /// to other outputs that name the same maps. Those of later ones are named `OUTPUT_MAP`.
    pub(super) fn unpacked(&self, outputs: &[(String, Source)]) -> Vec<Unpacked> {
        let plain = || outputs.iter().filter(|(_, source)| self.material(source).is_none());
        let (mut all, mut is_first) = (Vec::new(), true);
        let replaced: Vec<Map> = plain().filter_map(|(name, _)| Map::named(name)).collect();
        let taken: rustc_hash::FxHashSet<&str> = plain().map(|(name, _)| name.as_str()).collect();
        for (index, (name, source)) in outputs.iter().enumerate() {
            let Some(maps) = self.material(source) else {
                all.push(Unpacked { name: name.clone(), source: source.clone(), origin: None });
                continue;
            };
            for map in maps.present().filter(|map| !is_first || !replaced.contains(map)) {
                let name = if is_first { map.name().to_owned() } else { format!("{name}_{}", map.name()) };
                let (source, origin) = (maps.source(map).clone(), Some((index, map)));
                all.extend((!taken.contains(name.as_str())).then_some(Unpacked { name, source, origin }));
            }
            is_first = false;
        }
        all
    }

    /// The source of a map among some outputs, by its name.
    fn map_among<'a>(
        &self,
        outputs: impl Iterator<Item = (&'a str, &'a Source)> + Clone,
        map: Map,
    ) -> Option<Source> {
        let named = |wanted: &&str| outputs.clone().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        map.names().iter().find_map(named).map(|(_, source)| self.as_data(source, map))
    }

    /// The source of one of the graph's maps.
    #[cfg(feature = "cli")]
    pub fn map(&self, map: Map) -> Option<Source> {
        self.map_among(self.outputs.iter().map(|(name, source)| (name.as_str(), source)), map)
    }

    /// If a map that holds data is wired to an image's `color`, returns the image's raw numbers instead, so that they
    /// are not decoded as a colour.
    fn as_data(&self, source: &Source, map: Map) -> Source {
        let raw = if map == Map::Normal { "packed" } else { "value" };
        match *source {
            Source::Wire(node, 0) if self.nodes[node].kind == roles::READS_IMAGES && !map.is_color() => {
                Source::Wire(node, output_index(roles::READS_IMAGES, raw))
            }
            _ => source.clone(),
        }
    }

    /// Makes a material of those outputs of an imported graph that are maps. Returns `None` if there are none.
    pub(super) fn material_of_outputs(&mut self, at: Site, outputs: &[(String, Source)]) -> Option<Source> {
        let plain = outputs.iter().filter(|(_, source)| self.material(source).is_none());
        let named = |map: Map| {
            Some((
                map.name(),
                self.map_among(plain.clone().map(|(name, source)| (name.as_str(), source)), map)?,
            ))
        };
        let mut given: Given = Map::ALL.into_iter().filter_map(named).collect();
        given.extend(
            outputs
                .iter()
                .find(|(_, source)| self.material(source).is_some())
                .map(|(_, base)| ("base", base.clone())),
        );
        (!given.is_empty()).then(|| self.material_node(at, &given).remove(0))
    }

    /// Appends the nodes of a material, and returns the outputs of a Material node.
    fn bundle(&mut self, at: Site, given: SomeMaps, strength: Option<Source>) -> Vec<Source> {
        let has_world = self.settings[at.settings].world.is_some();
        let usual = || {
            nodes::MATERIAL.field("strength").filter(|_| !has_world).map_or(1.into(), |field| field.default())
        };
        let strength = strength.unwrap_or_else(|| Source::Constant(usual()));
        let is_given = given.each_ref().map(Option::is_some);
        let mut converted = Map::ALL.map(|map| {
            let plain = (map == Map::Height).then(|| Source::Constant(map.plain().into()));
            let source = given[map as usize].clone().or(plain);
            let fields = Vec::from_iter(source.map(|source| (map.name(), source)));
            self.push(at, &nodes::MATERIAL, &fields, Vec::new())
                .remove(output_index(&nodes::MATERIAL, map.name()))
        });
        if is_given[Map::Height as usize] && !is_given[Map::Normal as usize] {
            let fields =
                [("height", converted[Map::Height as usize].clone()), ("strength", strength.clone())];
            converted[Map::Normal as usize] =
                self.push(at, roles::GIVES_NORMALS, &fields, Vec::new()).remove(0);
        }
        let Source::Wire(node, _) = converted[Map::Color as usize] else {
            unreachable!("a node's output is a wire")
        };
        let output = |output: &nodes::Output| {
            Map::named(output.name).map_or(Source::Wire(node, 0), |map| converted[map as usize].clone())
        };
        let outputs = nodes::MATERIAL.outputs.iter().map(output).collect();
        self.materials.insert(node, Maps { is_given, sources: converted, strength });
        outputs
    }

    /// The material behind a wire. Any other value is a material that has only that colour, and no value has nothing.
    fn as_material(&mut self, at: Site, source: Option<&Source>) -> Maps {
        let mut source = source.cloned();
        if source.as_ref().is_none_or(|source| self.material(source).is_none()) {
            source = Some(
                self.bundle(at, Map::ALL.map(|map| source.clone().filter(|_| map == Map::Color)), None)
                    .remove(0),
            );
        }
        source.and_then(|source| self.material(&source).cloned()).expect("it is a material by now")
    }

    /// If a wire comes from a NormalMap, returns that node's strength, and whether it is just the normals of `height`.
    fn normal_map_behind(&self, normal: &Source, height: Option<&Source>) -> Option<(Source, bool)> {
        let Source::Wire(index, _) = *normal else { return None };
        let node = Some(&self.nodes[index]).filter(|node| node.kind == roles::GIVES_NORMALS)?;
        let fields = || node.kind.fields.iter().zip(&node.fields);
        let named = |name: &str| fields().find(|(field, _)| field.name == name).map(|(_, source)| source);
        let has_usual_options =
            fields().all(|(field, source)| field.is_input() || source.constant() == Some(&field.default()));
        Some((named("strength")?.clone(), has_usual_options && named("height") == height))
    }

    /// Appends what a Material node stands for, and returns its outputs.
    pub(super) fn material_node(&mut self, at: Site, given: &Given) -> Vec<Source> {
        let base = given.get("base").map(|base| self.as_material(at, Some(base)));
        let mut maps = Map::ALL.map(|map| {
            let field = nodes::MATERIAL.field(map.name())?;
            let is_unset = |source: &&Source| match source.constant() {
                Some(Value::Number(number)) => field.is_off(*number),
                Some(value) => map == Map::Normal && *value == field.default(),
                None => false,
            };
            given.get(map.name()).filter(|source| !is_unset(source)).map(|source| self.as_data(source, map))
        });
        let mut strength = given.get("strength").cloned();
        let is_reshaped = maps[Map::Height as usize].is_some() || maps[Map::Normal as usize].is_some();
        for map in Map::ALL.into_iter().filter(|map| *map != Map::Normal || !is_reshaped) {
            maps[map as usize] = maps[map as usize].take().or_else(|| base.as_ref()?.given(map));
        }
        let behind = maps[Map::Normal as usize]
            .as_ref()
            .and_then(|normal| self.normal_map_behind(normal, maps[Map::Height as usize].as_ref()));
        if let Some((own, is_of_height)) = behind {
            maps[Map::Normal as usize].take_if(|_| is_of_height && strength.is_none());
            strength.get_or_insert(own);
        }
        self.bundle(at, maps, strength.or(base.map(|base| base.strength)))
    }

    /// Appends what a Layer node stands for, and returns its outputs.
    pub(super) fn layer_node(&mut self, at: Site, given: &Given) -> Vec<Source> {
        let [bottom, mut top] = ["bottom", "top"].map(|side| self.as_material(at, given.get(side)));
        let is_coat = !top.is_given[Map::Height as usize];
        if is_coat {
            top.strength.clone_from(&bottom.strength);
            for map in [Map::Height, Map::Normal, Map::Occlusion].map(|map| map as usize) {
                if !top.is_given[map] {
                    top.sources[map].clone_from(&bottom.sources[map]);
                }
            }
        }
        let settings = ["mask", "offset", "contrast"]
            .into_iter()
            .filter_map(|name| Some((name, given.get(name)?.clone())));
        let mut fields = vec![
            ("bottom", bottom.source(Map::Height).clone()),
            ("top", top.source(Map::Height).clone()),
            ("coat", Source::Constant(is_coat.into())),
        ];
        fields.extend(settings);
        let [height, shown] =
            <[Source; 2]>::try_from(self.push(at, &nodes::HEIGHT_BLEND, &fields, Vec::new()))
                .expect("it has two outputs");
        let mix = |flat: &mut Self, a: &Source, b: &Source| match a == b {
            true => a.clone(),
            false => flat
                .push(
                    at,
                    roles::MIXES,
                    &[("a", a.clone()), ("b", b.clone()), ("amount", shown.clone())],
                    Vec::new(),
                )
                .remove(0),
        };
        let maps = Map::ALL.map(|map| match map {
            Map::Height if given.contains_key("offset") => Some(height.clone()),
            _ if !bottom.is_given[map as usize] && !top.is_given[map as usize] => None,
            Map::Height => Some(height.clone()),
            Map::Normal => {
                let fields = [
                    ("height", &height),
                    ("shown", &shown),
                    ("bottom_height", bottom.source(Map::Height)),
                    ("bottom_normal", bottom.source(map)),
                    ("bottom_strength", &bottom.strength),
                    ("top_height", top.source(Map::Height)),
                    ("top_normal", top.source(map)),
                    ("top_strength", &top.strength),
                ];
                Some(
                    self.push(
                        at,
                        &nodes::BLENDED_NORMALS,
                        &fields.map(|(name, source)| (name, source.clone())),
                        Vec::new(),
                    )
                    .remove(0),
                )
            }
            _ => Some(mix(self, bottom.source(map), top.source(map))),
        });
        let strength = mix(self, &bottom.strength, &top.strength);
        let mut outputs = self.bundle(at, maps, Some(strength));
        outputs.push(shown);
        outputs
    }

    /// Like [`FlatGraph::push`]. But if the kind [carries materials](nodes::carries_materials) and is given one, this
    /// appends the node once for each map, and returns a material.
    pub(super) fn push_for_each_map(
        &mut self,
        at: Site,
        kind: &'static Kind,
        given: &[(&str, Source)],
        extra: Vec<Source>,
    ) -> Vec<Source> {
        let is_carried = |name: &str| kind.field(name).is_some_and(|field| field.form == Form::Input(None));
        let carried =
            || given.iter().filter(|(name, _)| is_carried(name)).map(|(_, source)| source).chain(&extra);
        if self.materials.is_empty()
            || !nodes::carries_materials(kind)
            || carried().all(|source| self.material(source).is_none())
        {
            return self.push(at, kind, given, extra);
        }
        let materials: Vec<Maps> = carried().map(|source| self.as_material(at, Some(source))).collect();
        let mut apply = |part: &dyn Fn(&Maps) -> &Source| {
            let mut parts = materials.iter().map(|maps| part(maps).clone());
            let mut fields = given.to_vec();
            let carried = fields.iter_mut().filter(|(name, _)| is_carried(name));
            carried.zip(&mut parts).for_each(|((_, source), part)| *source = part);
            self.push(at, kind, &fields, parts.collect()).remove(0)
        };
        let maps = Map::ALL.map(|map| {
            materials.iter().any(|it| it.is_given[map as usize]).then(|| apply(&|it| it.source(map)))
        });
        let strength = apply(&|it| &it.strength);
        vec![self.bundle(at, maps, Some(strength)).remove(0)]
    }

    /// Keeps a material's normals as they are from here on, because they were measured in another graph's `world`.
    pub(super) fn freeze_normals(&mut self, source: &Source) {
        if let Source::Wire(node, 0) = source
            && let Some(maps) = self.materials.get_mut(node)
        {
            maps.is_given[Map::Normal as usize] |= maps.is_given[Map::Height as usize];
        }
    }
}

fn output_index(kind: &Kind, name: &str) -> usize {
    kind.outputs.iter().position(|output| output.name == name).unwrap_or(0)
}
