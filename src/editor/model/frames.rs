//! Titled frames, which are boxes drawn around nodes. A node belongs to a frame if its centre lies inside, so there is
//! no list of members to maintain.

use eframe::egui::{Rect, Vec2, pos2, vec2};

use super::place::{NetworkEditor, free_name};
use super::shape::NodeShape;
use crate::Diagnostic;
use crate::graph::{Groups, Network, Node};

pub const TITLE: f32 = 34.0;
const MARGIN: f32 = 20.0;
const SMALLEST: Vec2 = vec2(120.0, 80.0);

pub fn rect_of(&[x, y, width, height]: &[f32; 4]) -> Rect {
    Rect::from_min_size(pos2(x, y), vec2(width, height).max(SMALLEST))
}

/// Converts a rectangle to the `[x, y, width, height]` that a graph stores for a frame.
pub fn area_of(rect: Rect) -> [f32; 4] {
    let size = rect.size().max(SMALLEST);
    [rect.min.x, rect.min.y, size.x, size.y].map(|part| part.round().clamp(-1e7, 1e7))
}

/// A node's bounds, in graph coordinates.
pub fn outline(node: &Node, network: &Network, groups: &Groups) -> Rect {
    Rect::from_min_size(
        node.place.unwrap_or_default().into(),
        NodeShape::of(node, network, groups).size().into(),
    )
}

/// The rectangle of a frame that holds `content`, with a margin and a title bar.
pub fn around(content: Rect) -> Rect {
    content.expand(MARGIN).with_min_y(content.top() - MARGIN - TITLE)
}

pub fn members(network: &Network, groups: &Groups, frame: Rect) -> Vec<String> {
    let inside = network.nodes().filter(|node| frame.contains(outline(node, network, groups).center()));
    inside.map(|node| node.name.clone()).collect()
}

impl NetworkEditor<'_> {
    pub fn add_frame(&mut self, title: &str, rect: Rect) {
        let frames = &mut self.network_mut().frames;
        let title = if frames.contains_key(title) {
            free_name(title, |title| frames.contains_key(title))
        } else {
            title.to_owned()
        };
        frames.insert(title, area_of(rect));
    }

    /// Adds a frame around the named nodes. If there are none, adds an empty frame at `place`.
    pub fn frame_nodes(&mut self, names: &[String], place: [f32; 2]) {
        let (network, groups) = (self.network(), &self.graph.groups);
        let outlines = names.iter().filter_map(|name| Some(outline(network.get(name)?, network, groups)));
        let empty = Rect::from_min_size(place.into(), vec2(500.0, 360.0));
        self.add_frame("Frame", outlines.reduce(Rect::union).map_or(empty, around));
    }

    pub fn rename_frame(&mut self, old: &str, new: &str) -> Result<(), Diagnostic> {
        let frames = &mut self.network_mut().frames;
        let renamed = frames.get_index_of(old).map(|index| frames.replace_index(index, new.to_owned()));
        renamed
            .transpose()
            .map(drop)
            .map_err(|_| Diagnostic::error(format!("there is already a frame {new:?}")))
    }
}
