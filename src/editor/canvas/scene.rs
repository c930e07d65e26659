//! A cache of the node shapes and wires of the open network. It is rebuilt when the wiring changes, not on every frame.

use std::borrow::Cow;

use eframe::egui::{Color32, Pos2, Rect, Vec2, Visuals};
use rustc_hash::FxHashMap;

use crate::Type;
use crate::editor::jobs::analysis::Feedback;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::shape::NodeShape;
use crate::editor::model::{Document, LooseEnd};
use crate::editor::widgets::theme;
use crate::graph::{Endpoint, Node};
use crate::nodes::Kind;

pub struct SceneNode {
    pub name: String,
    /// The compiler's name for the node, which includes the `Group` nodes around it.
    pub path: String,
    pub kind: &'static Kind,
    pub shape: NodeShape,
    /// The node's bounds, in graph coordinates.
    pub rect: Rect,
    pub is_selected: bool,
    /// The indices of the outputs that hold a whole material.
    materials: Vec<usize>,
}

/// A port, as an index into [`Scene::items`] and a row of that node. Fields are numbered first, and then outputs.
pub type Socket = (usize, usize);

#[derive(Default)]
pub struct Scene {
    pub items: Vec<SceneNode>,
    /// Each wire runs from an output to an input.
    pub wires: Vec<[Socket; 2]>,
    /// The index in `items` of each node, by name.
    pub indices: FxHashMap<String, usize>,
}

impl SceneNode {
    pub fn declared_type(&self, output: usize) -> Option<Type> {
        self.kind.outputs.get(output)?.carries
    }

    /// The key of an output's thumbnail in the thumbnail cache.
    pub fn key(&self, output: usize) -> Cow<'_, str> {
        if output == 0 { self.path.as_str().into() } else { format!("{}.#{output}", self.path).into() }
    }

    pub fn title_color(&self, node: &Node) -> Color32 {
        if node.bypass { Color32::from_gray(0x70) } else { theme::family(self.kind.family) }
    }

    /// The colour of the node's outline. A node has an outline only if it is selected or has a diagnostic.
    pub fn outline(&self, feedback: &Feedback, visuals: &Visuals) -> Option<Color32> {
        let fault = || feedback.worst(&self.path).map(|severity| theme::severity(visuals, severity));
        self.is_selected.then(|| visuals.strong_text_color()).or_else(fault)
    }

    /// The type of an output: the declared type, or else the type that was found when its thumbnail was compiled.
    pub fn carries(&self, output: usize, thumbnails: &Thumbnails) -> Option<Type> {
        self.declared_type(output).or_else(|| thumbnails.carries(&self.key(output)))
    }

    pub fn is_material(&self, output: usize) -> bool {
        self.materials.contains(&output)
    }

    /// The colour of an output's port and wires.
    pub fn color(&self, output: usize, thumbnails: &Thumbnails) -> Color32 {
        if self.is_material(output) { theme::MATERIAL } else { theme::port(self.carries(output, thumbnails)) }
    }

    pub fn row_of(&self, name: &str, is_output: bool) -> Option<usize> {
        match is_output {
            true => {
                Some(self.shape.ports.len() + self.shape.outputs.iter().position(|output| output == name)?)
            }
            false => self.shape.ports.iter().position(|port| port.name == name),
        }
    }
}

impl Scene {
    pub fn new(document: &Document) -> Self {
        let (network, mut scene) = (document.network(), Self::default());
        for node in network.nodes() {
            let (shape, path) =
                (NodeShape::of(node, network, &document.graph().groups), document.path_of(&node.name));
            scene.indices.insert(node.name.clone(), scene.items.len());
            scene.items.push(SceneNode {
                name: node.name.clone(),
                materials: document.materials().outputs_of(&path).to_vec(),
                path,
                kind: node.kind,
                shape,
                rect: Rect::ZERO,
                is_selected: false,
            });
        }
        for node in network.nodes() {
            let wire = |(input, from): (&str, Endpoint)| {
                Some([scene.socket(&from.node, &from.output, true)?, scene.socket(&node.name, input, false)?])
            };
            let wires: Vec<_> = network.wires_into(&node.name).filter_map(wire).collect();
            scene.wires.extend(wires);
        }
        scene
    }

    /// Updates the node positions and the selection, which can change without a rebuild.
    pub fn follow(&mut self, document: &Document) {
        for (item, node) in self.items.iter_mut().zip(document.network().nodes()) {
            item.rect = Rect::from_min_size(node.place.unwrap_or_default().into(), item.shape.size().into());
            item.is_selected = false;
        }
        document
            .selection
            .iter()
            .filter_map(|name| self.indices.get(name))
            .for_each(|index| self.items[*index].is_selected = true);
    }

    pub fn socket(&self, node: &str, port: &str, is_output: bool) -> Option<Socket> {
        let index = *self.indices.get(node)?;
        Some((index, self.items[index].row_of(port, is_output)?))
    }

    pub fn place_of(&self, (index, row): Socket) -> Pos2 {
        self.items[index].rect.min + Vec2::from(self.items[index].shape.port(row))
    }

    pub fn end_at(&self, (index, row): Socket) -> LooseEnd {
        let SceneNode { name, shape, .. } = &self.items[index];
        match shape.ports.get(row) {
            Some(port) => LooseEnd::Input { node: name.clone(), input: port.name.clone() },
            None => LooseEnd::Output(Endpoint {
                node: name.clone(),
                output: shape.outputs[row - shape.ports.len()].clone(),
            }),
        }
    }

    /// The output (or input) nearest to `place`, among the nodes that `place` is on or within `margin` of.
    pub fn socket_near(&self, place: Pos2, margin: f32, wants_output: bool) -> Option<Socket> {
        let near = self.items.iter().enumerate().filter(|(_, item)| item.rect.expand(margin).contains(place));
        let sockets = near.flat_map(|(index, SceneNode { shape, .. })| {
            let suits = move |row: &usize| {
                shape.ports.get(*row).map_or(wants_output, |port| !wants_output && port.field.is_input())
            };
            (0..shape.ports.len() + shape.outputs.len()).filter(suits).map(move |row| (index, row))
        });
        sockets.min_by(|a, b| {
            self.place_of(*a).distance_sq(place).total_cmp(&self.place_of(*b).distance_sq(place))
        })
    }

    /// The topmost node at a position in graph coordinates.
    pub fn item_at(&self, place: Pos2) -> Option<&SceneNode> {
        self.items.iter().filter(|item| item.rect.contains(place)).max_by_key(|item| item.is_selected)
    }
}
