//! Every change that the editor can make to a graph.

use std::sync::Arc;

use super::images::Dropped;
use super::imports::Part;
use super::place::{NetworkEditor, free_name};
use super::shape::WIDTH;
use super::wiring::LooseEnd;
use super::{arrange, clipboard, frames, grouping};
use crate::graph::{Endpoint, Node};
use crate::nodes::{self, Form, Kind};
use crate::{Diagnostic, Error, Graph, Value};

/// Describes a node that the search menu can add.
#[derive(Clone, Debug)]
pub struct Template {
    pub kind: &'static Kind,
    pub group: Option<String>,
    /// The name of an option and the choice to set it to, such as `Multiply` for a `Math` node.
    pub preset: Option<(&'static str, &'static str)>,
}

#[derive(Clone, Debug)]
pub enum Edit {
    Add {
        template: Template,
        place: [f32; 2],
        wire: Option<LooseEnd>,
    },
    /// Several edits, applied atomically.
    All(Vec<Edit>),
    Remove(Vec<String>),
    /// Moves the nodes by an offset.
    Move(Vec<String>, [f32; 2]),
    /// Sets a field. A value of `None` restores the default.
    Set {
        node: String,
        field: String,
        value: Option<Value>,
    },
    /// Removes a stop from a node whose stops are inputs. The other stops keep their wires.
    RemoveStop {
        node: String,
        field: String,
        index: usize,
    },
    /// Assigns a dropped image to the nodes that are missing it, and to `node` if that node reads an image. If neither
    /// applies, a new node is added at `place`.
    Image {
        image: Dropped,
        node: Option<String>,
        place: [f32; 2],
    },
    /// Gives a graph to the nodes that are missing it, and to `node` if that is an `Import`. If neither applies, a new node
    /// is added at `place`.
    Import {
        part: Part,
        node: Option<String>,
        place: [f32; 2],
        wire: Option<LooseEnd>,
    },
    /// Turns an `Import` node into a `Group` node.
    Embed(String),
    /// Adds a named input to an Expression.
    AddInput(String),
    RenameInput {
        node: String,
        old: String,
        new: String,
    },
    RemoveInput {
        node: String,
        input: String,
    },
    /// Gives the `Param`s the values of a set.
    ApplySet(String),
    /// Saves the values of the `Param`s as a set.
    SaveSet(String),
    RenameSet {
        old: String,
        new: String,
    },
    RemoveSet(String),
    Connect {
        from: Endpoint,
        node: String,
        input: String,
    },
    Disconnect {
        node: String,
        input: String,
    },
    /// Puts `inserted` into the wire that ends at an input.
    Insert {
        inserted: String,
        node: String,
        input: String,
    },
    Rename {
        old: String,
        new: String,
    },
    Note {
        node: String,
        note: String,
    },
    /// Toggles whether each node is bypassed.
    Bypass(Vec<String>),
    /// Moves an input's constant into a `Param`, or inside a group into an `Input`.
    MakeParam {
        node: String,
        input: String,
    },
    Group(Vec<String>),
    Ungroup(String),
    /// Puts a reroute into the wire that ends at an input.
    Reroute {
        node: String,
        input: String,
        place: [f32; 2],
    },
    /// Adds a frame around the nodes. If there are none, adds an empty frame at the position.
    AddFrame(Vec<String>, [f32; 2]),
    /// Sets a frame's `[x, y, width, height]`. `None` removes the frame.
    Frame(String, Option<[f32; 4]>),
    RenameFrame {
        old: String,
        new: String,
    },
    /// Sets the text of a bake preset. `None` removes the preset.
    Preset(String, Option<String>),
    /// Sets a top-level `Param`, even while a group is open.
    Param(String, Value),
    /// Pastes the nodes of `part`, and connects `wire` to the last of them.
    Paste {
        part: Arc<Graph>,
        place: [f32; 2],
        wire: Option<LooseEnd>,
    },
    Duplicate(Vec<String>),
    Arrange,
    AddOutput(Endpoint),
    /// Adds a named output, replacing any output of that name.
    SetOutput(String, Endpoint),
    RenameOutput {
        old: String,
        new: String,
    },
    RemoveOutput(String),
    MakeDefaultOutput(String),
    Seed(u32),
    Tile(bool),
    TileHeight(f64),
    Loop(Option<f64>),
    World(Option<[f64; 2]>),
    Extent([f64; 4]),
    Resolution(u32),
    /// Sets the description of the open network.
    Describe(String),
}

/// How much an edit can change, which decides how much must be recomputed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EditEffect {
    /// Changes no picture.
    Layout,
    /// Can change pictures, but not which nodes, rows and wires exist.
    Values,
    /// Can change anything.
    Wiring,
}

impl NetworkEditor<'_> {
    fn each(&mut self, names: &[String], change: impl Fn(&mut Node)) {
        names.iter().for_each(|name| self.network_mut().get_mut(name).into_iter().for_each(&change));
    }

    fn add_template(
        &mut self,
        template: Template,
        place: [f32; 2],
        wire: Option<LooseEnd>,
    ) -> Result<String, Diagnostic> {
        let title = template
            .group
            .as_deref()
            .or(template.preset.map(|(_, choice)| choice))
            .unwrap_or(template.kind.name);
        let words: String = title
            .chars()
            .flat_map(|letter| letter.is_uppercase().then_some(' ').into_iter().chain(letter.to_lowercase()))
            .collect();
        let mut node = Node {
            group: template.group.clone(),
            place: Some(place.map(f32::round)),
            ..Node::new(words.trim(), template.kind)
        };
        node.values.extend(nodes::roles::better_values(template.kind, self.graph));
        node.values.extend(
            template.preset.map(|(option, choice)| (option.to_owned(), Value::Choice(choice.to_owned()))),
        );
        let name = self.add(node)?;
        self.attach(wire, &name).map(|()| name)
    }

    fn make_param(&mut self, node: &str, input: &str) -> Result<String, Diagnostic> {
        let owner = self.network().node(node)?;
        let port = owner.port(&self.graph.groups, input)?;
        if port.field.form == Form::Position {
            return Err(Diagnostic::error("a fixed position would make the node flat").on_node(node));
        }
        let value = owner.values.get(&port.name).unwrap_or(&port.default).completed(&port.default);
        let mut param = Node::new(port.entry.as_ref().unwrap_or(&port.name), &nodes::PARAM);
        param.place = owner.place.map(|[x, y]| self.clear_place(&param, [x - WIDTH - 50.0, y]));
        param.note = port
            .entry
            .as_ref()
            .and_then(|name| Some(owner.imported_param(name)?.note.clone()))
            .unwrap_or_default();
        let (low, high) = value
            .numbers()
            .iter()
            .fold(owner.slider(&port), |(low, high), number| (low.min(*number), high.max(*number)));
        param.values.extend(
            [("value", value), ("min", low.into()), ("max", high.into())]
                .map(|(field, value)| (field.to_owned(), value)),
        );
        let name = self.add(param)?;
        self.connect(&self.first_output(&name)?, node, input).map(|()| name)
    }

    fn remove_stop(&mut self, node: &str, field: &str, index: usize) -> Result<(), Diagnostic> {
        let (mut stops, gone) = (self.network().node(node)?.branches(), nodes::branch_name(index));
        self.network_mut().disconnect(node, &gone);
        self.each(&[node.to_owned()], |node| _ = node.values.shift_remove(&gone));
        for later in index + 1..stops.len() {
            self.network_mut().rename_port(
                node,
                true,
                &nodes::branch_name(later),
                &nodes::branch_name(later - 1),
            );
        }
        stops.drain(index.min(stops.len())..(index + 1).min(stops.len()));
        self.set(node, field, Value::Points(stops))
    }

    fn rename_output(&mut self, old: &str, new: &str) -> Result<(), Diagnostic> {
        let outputs = &mut self.network_mut().outputs;
        let index = outputs
            .get_index_of(old)
            .ok_or_else(|| Diagnostic::error(format!("there is no output {old:?}")))?;
        outputs
            .replace_index(index, new.to_owned())
            .map_err(|_| Diagnostic::error(format!("there is already an output {new:?}")))?;
        grouping::rename_port(self.graph, self.group, false, old, new);
        Ok(())
    }
}

impl Edit {
    /// Whether the edit can change the path of a node or the name of an output.
    pub fn renames(&self) -> bool {
        matches!(self, Self::Rename { .. } | Self::RenameOutput { .. } | Self::Group(_) | Self::Ungroup(_))
    }

    pub(super) fn is_of_graph_setting(&self) -> bool {
        use Edit::{Extent, Loop, Resolution, Seed, Tile, TileHeight, World};
        matches!(self, Seed(_) | Tile(_) | TileHeight(_) | Loop(_) | World(_) | Extent(_) | Resolution(_))
    }

    /// What the edit can change. An [`Edit::Set`] also affects the wiring if it shows or hides a row, but that is known
    /// only after it is applied, so the caller checks.
    pub(super) fn effect(&self) -> EditEffect {
        match self {
            Self::All(edits) if edits.iter().all(|edit| edit.effect() == EditEffect::Layout) => {
                EditEffect::Layout
            }
            Self::Move(..) | Self::Note { .. } | Self::Arrange | Self::Preset(..) => EditEffect::Layout,
            Self::AddFrame(..) | Self::Frame(..) | Self::RenameFrame { .. } => EditEffect::Layout,
            Self::SaveSet(_) | Self::RenameSet { .. } | Self::RemoveSet(_) => EditEffect::Layout,
            Self::Set { .. } | Self::Param(..) | Self::Describe(_) => EditEffect::Values,
            _ if self.is_of_graph_setting() => EditEffect::Values,
            _ => EditEffect::Wiring,
        }
    }

    /// Applies the edit to `group`, or to the top level. Returns the nodes to select, if it made or renamed any.
    pub fn apply(self, graph: &mut Graph, group: Option<&str>) -> Result<Option<Vec<String>>, Error> {
        let mut here = NetworkEditor { graph, group };
        match self {
            Self::Add { template, place, wire } => {
                return Ok(Some(vec![here.add_template(template, place, wire)?]));
            }
            Self::MakeParam { node, input } => return Ok(Some(vec![here.make_param(&node, &input)?])),
            Self::Image { image, node, place } => {
                return Ok(here.take_image(image, node, place)?.map(|name| vec![name]));
            }
            Self::Import { part, node, place, wire } => {
                return Ok(here.take_part(part, node, place, wire)?.map(|name| vec![name]));
            }
            Self::Embed(node) => here.embed(&node)?,
            Self::AddInput(node) => here.add_input(&node)?,
            Self::RenameInput { node, old, new } => here.rename_input(&node, &old, &new)?,
            Self::RemoveInput { node, input } => here.remove_input(&node, &input)?,
            Self::ApplySet(name) => _ = here.graph.apply_param_set(&name)?,
            Self::SaveSet(name) => _ = here.graph.save_param_set(&name)?,
            Self::RenameSet { old, new } => here.graph.rename_param_set(&old, &new)?,
            Self::RemoveSet(name) => _ = here.graph.remove_param_set(&name)?,
            Self::Group(names) => return Ok(Some(vec![grouping::group(&mut here, &names)?])),
            Self::Ungroup(name) => return Ok(Some(grouping::ungroup(&mut here, &name)?)),
            Self::Paste { part, place, wire } => {
                let names = clipboard::paste(&mut here, Arc::unwrap_or_clone(part), place)?;
                names.last().map(|last| here.attach(wire, last)).transpose()?;
                return Ok(Some(names));
            }
            Self::Reroute { node, input, place } => {
                let name = here.add(Node {
                    place: Some(place.map(f32::round)),
                    ..Node::new("reroute", &nodes::REROUTE)
                })?;
                here.insert(&name, &node, &input)?;
                return Ok(Some(vec![name]));
            }
            Self::All(edits) => {
                edits.into_iter().try_for_each(|edit| edit.apply(here.graph, group).map(drop))?
            }
            Self::AddFrame(names, place) => here.frame_nodes(&names, place),
            Self::Frame(title, Some(area)) => {
                _ = here.network_mut().frames.insert(title, frames::area_of(frames::rect_of(&area)))
            }
            Self::Frame(title, None) => _ = here.network_mut().frames.shift_remove(&title),
            Self::RenameFrame { old, new } => here.rename_frame(&old, &new)?,
            Self::Preset(name, Some(text)) => _ = here.graph.presets.insert(name, text),
            Self::Preset(name, None) => _ = here.graph.presets.shift_remove(&name),
            Self::Param(name, value) => _ = here.graph.set_param(&name, value)?,
            Self::SetOutput(name, from) => _ = here.network_mut().outputs.insert(name, from),
            Self::Duplicate(names) => return Ok(Some(clipboard::duplicate(&mut here, &names)?)),
            Self::Rename { old, new } => {
                here.network_mut().rename(&old, &new)?;
                grouping::rename_port(here.graph, group, true, &old, &new);
                group.is_none().then(|| here.graph.rename_in_sets(&old, &new));
                return Ok(Some(vec![new]));
            }
            Self::Remove(names) => names.iter().try_for_each(|name| here.remove_and_heal(name))?,
            Self::Move(names, [right, down]) => {
                here.each(&names, |node| {
                    node.place = node
                        .place
                        .map(|[x, y]| [x + right, y + down].map(|part| part.round().clamp(-1e7, 1e7)))
                });
            }
            Self::Set { node, field, value: Some(value) } => here.set(&node, &field, value)?,
            Self::Set { node, field, value: None } => {
                here.each(&[node], |node| _ = node.values.shift_remove(&field))
            }
            Self::RemoveStop { node, field, index } => here.remove_stop(&node, &field, index)?,
            Self::Connect { from, node, input } => here.connect(&from, &node, &input)?,
            Self::Disconnect { node, input } => here.cut(&node, &input)?,
            Self::Insert { inserted, node, input } => here.insert(&inserted, &node, &input)?,
            Self::Note { node, note } => here.each(&[node], |node| node.note.clone_from(&note)),
            Self::Bypass(names) => here.each(&names, |node| node.bypass = !node.bypass),
            Self::Arrange => arrange::arrange(here.graph, group),
            Self::AddOutput(from) => {
                let outputs = &mut here.network_mut().outputs;
                if let Some((name, _)) = outputs.iter().find(|(_, shown)| **shown == from) {
                    return Err(Diagnostic::error(format!("it is the output {name:?} already"))
                        .on_node(&from.node)
                        .into());
                }
                outputs.insert(free_name(&from.node, |name| outputs.contains_key(name)), from);
            }
            Self::RenameOutput { old, new } => here.rename_output(&old, &new)?,
            Self::RemoveOutput(name) => _ = here.network_mut().outputs.shift_remove(&name),
            Self::MakeDefaultOutput(name) => {
                let outputs = &mut here.network_mut().outputs;
                outputs.get_index_of(&name).into_iter().for_each(|index| outputs.move_index(index, 0));
            }
            Self::Seed(seed) => here.graph.seed = seed,
            Self::Tile(tile) => here.graph.tile = tile,
            Self::TileHeight(height) => _ = here.graph.set_tile_height(height)?,
            Self::Loop(seconds) => _ = here.graph.set_loop_seconds(seconds)?,
            Self::World(metres) => _ = here.graph.set_world(metres)?,
            Self::Extent(extent) => _ = here.graph.set_extent(extent)?,
            Self::Resolution(texels) => _ = here.graph.set_resolution(texels)?,
            Self::Describe(note) => here.network_mut().note = note,
        }
        Ok(None)
    }
}
