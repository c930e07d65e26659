//! Chooses the level of detail for drawing nodes, from the zoom and the number of nodes.

use eframe::egui::Vec2;

/// The area that a typical node takes in a tight layout, in graph coordinates.
const NODE_AREA: f32 = 230.0 * 330.0;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    /// A plain rectangle with a coloured title bar.
    Block,
    /// The node's name and thumbnail.
    Sketch,
    /// The full node, with ports and editable fields.
    Widgets,
}

impl Detail {
    /// The smallest zoom factor that uses this level of detail. At that zoom the nodes are still legible, and no more
    /// of them fit on the canvas than can be drawn in one frame.
    ///
    /// The result does not depend on which nodes are in view, so panning never changes the level of detail.
    pub fn farthest_zoom(self, canvas: Vec2, nodes: usize) -> f32 {
        let (legible, most) = match self {
            Self::Block => return 0.0,
            Self::Sketch => (0.16, 360),
            Self::Widgets => (0.5, 36),
        };
        let affordable = (canvas.x * canvas.y / (most as f32 * NODE_AREA)).sqrt();
        // Partly visible nodes add about half to the count in view, so a graph of up to 1.5 × `most` needs no limit.
        if 2 * nodes <= 3 * most { legible } else { affordable.clamp(legible, 2.0 * legible) }
    }

    pub fn at(zoom: f32, canvas: Vec2, nodes: usize) -> Self {
        let fits = |detail: &Self| zoom >= detail.farthest_zoom(canvas, nodes);
        [Self::Widgets, Self::Sketch].into_iter().find(fits).unwrap_or(Self::Block)
    }
}
