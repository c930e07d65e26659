//! What the preview looks at, and from where. Two equal views of one graph give the same picture.

use eframe::egui::{self, Ui, Vec2};

use crate::compile::{Flat, Source};
use crate::editor::gesture;
use crate::slab::{Slab, finite, reduce_time};
use crate::{Diagnostic, Error, Graph};

/// What to make a picture of.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// An output of the graph, or its default one.
    Output(Option<String>),
    /// A node's path, and the index of its output.
    Node(String, usize),
}

impl Subject {
    pub fn resolve(&self, flat: &Flat) -> Result<(String, Source), Error> {
        let (path, output) = match self {
            Self::Output(name) => return flat.output(name.as_deref()).cloned(),
            Self::Node(path, output) => (path, *output),
        };
        let source = flat.ends.get(path).and_then(|ends| ends.get(output).or(ends.first()));
        Ok((
            path.clone(),
            source.ok_or_else(|| Diagnostic::error("there is nothing to show").on_node(path))?.clone(),
        ))
    }

    pub fn title(&self, graph: &Graph) -> String {
        match self {
            Self::Output(name) => name.as_deref().or(graph.outputs().next()).unwrap_or("Nothing").to_owned(),
            Self::Node(path, _) => path.clone(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Flat,
    Tiled,
    Profile,
    Height,
    Sphere,
    Lit,
    Volume,
}

impl Mode {
    pub fn is_flat(self) -> bool {
        matches!(self, Self::Flat | Self::Tiled | Self::Profile)
    }

    pub fn has_light(self) -> bool {
        matches!(self, Self::Lit | Self::Volume)
    }
}

/// What a material is laid on.
#[derive(Clone, Copy, PartialEq)]
pub enum Body {
    Plane,
    Cube,
    Sphere,
    Terrain,
}

/// How the lit and the volume views are set up. None of it changes a sample.
#[derive(Clone, Copy, PartialEq)]
pub struct Stage {
    pub body: Body,
    /// Where the light is in the sky, as seen from above: to the right, and toward the viewer. The horizon is 1 away.
    pub light: [f32; 2],
    /// Scales the displacement.
    pub relief: f32,
    pub has_shadows: bool,
    pub zoom: f32,
    pub is_cloud: bool,
    /// The density that matter begins at, unless that is left to the view.
    pub level: Option<f32>,
}

impl Stage {
    pub const FIRST: Self = Self {
        body: Body::Sphere,
        light: [-0.62, 0.48],
        relief: 1.0,
        has_shadows: true,
        zoom: 1.0,
        is_cloud: false,
        level: None,
    };
}

#[derive(Clone, PartialEq)]
pub struct View {
    pub subject: Subject,
    pub mode: Mode,
    pub center: [f64; 2],
    pub span: f64,
    /// What the tiled view repeats after, along y.
    pub tile_height: f64,
    pub z: f32,
    pub time: f64,
    /// The one channel to show, in grey.
    pub channel: Option<usize>,
    /// Turn and tilt, in radians.
    pub orbit: [f32; 2],
    pub side: usize,
    pub stage: Stage,
}

pub struct Positions {
    xs: Vec<f32>,
    ys: Vec<f32>,
    z: f32,
    time: f32,
    pixel: f32,
}

impl Positions {
    pub fn slab(&self) -> Slab<'_> {
        Slab { xs: &self.xs, ys: &self.ys, z: self.z, time: self.time, pixel: self.pixel }
    }

    /// A few rows at a time, each with its part of `samples`, so that the work can stop between them.
    pub fn bands<'a>(&self, samples: &'a mut [f32]) -> impl Iterator<Item = (Slab<'_>, &'a mut [f32])> {
        let rows = self.ys.len().div_ceil(16).next_multiple_of(32);
        let length = samples.len() / self.ys.len() * rows;
        self.ys.chunks(rows).map(|ys| Slab { ys, ..self.slab() }).zip(samples.chunks_mut(length))
    }
}

impl View {
    pub fn new() -> Self {
        Self {
            subject: Subject::Output(None),
            mode: Mode::Flat,
            center: [0.5; 2],
            span: 1.0,
            tile_height: 1.0,
            z: 0.0,
            time: 0.0,
            channel: None,
            orbit: [0.5, 0.6],
            side: 256,
            stage: Stage::FIRST,
        }
    }

    /// Without all that leaves a 3D view's samples as they are.
    pub fn of_samples(&self, is_animated: bool) -> Self {
        Self {
            orbit: [0.0; 2],
            side: 0,
            stage: Stage::FIRST,
            time: if is_animated { self.time } else { 0.0 },
            ..self.clone()
        }
    }

    pub fn width(&self) -> f64 {
        self.span * if self.mode == Mode::Tiled { 3.0 } else { 1.0 }
    }

    /// The coordinate that is this share of the way across the view.
    pub fn position(&self, axis: usize, share: f64) -> f64 {
        let position = self.center[axis] + (share - 0.5) * self.width();
        if self.mode == Mode::Tiled { position.rem_euclid([1.0, self.tile_height][axis]) } else { position }
    }

    /// The positions of a square picture of this many samples a side.
    pub fn positions(&self, graph: &Graph, side: usize) -> Positions {
        let along = |axis| {
            (0..side)
                .map(|index| finite(self.position(axis, (index as f64 + 0.5) / side as f64) as f32))
                .collect()
        };
        let (time, pixel) =
            (reduce_time(self.time, graph.loop_seconds), finite((self.width() / side as f64) as f32));
        Positions { xs: along(0), ys: along(1), z: self.z, time, pixel }
    }

    /// It stays above the horizon.
    pub fn move_light(&mut self, to: Vec2) {
        self.stage.light = (to / (to.length() / 0.99).max(1.0)).into();
    }

    /// Follows the drags and scrolls on the picture.
    pub fn navigate(&mut self, ui: &Ui, response: &egui::Response) {
        let rect = response.rect;
        let (mut pan, zoom) = if response.hovered() { gesture::scroll(ui) } else { (Vec2::ZERO, 1.0) };
        let mut anchor = Vec2::ZERO;
        if !self.mode.is_flat() {
            let mut turn = response.drag_delta() * 0.01;
            if self.mode.has_light()
                && (response.dragged_by(egui::PointerButton::Secondary)
                    || ui.input(|input| input.modifiers.shift))
            {
                self.move_light(Vec2::from(self.stage.light) + std::mem::take(&mut turn) * 0.6);
            }
            self.orbit = [self.orbit[0] + turn.x, (self.orbit[1] + turn.y).clamp(-1.5, 1.5)];
        } else {
            pan += response.drag_delta();
            anchor = response.hover_pos().map_or(anchor, |pointer| pointer - rect.center());
        }
        if self.mode.has_light() {
            self.stage.zoom = (self.stage.zoom * zoom).clamp(0.5, 6.0);
            if response.double_clicked() {
                (self.orbit, self.stage.zoom) = (Self::new().orbit, 1.0);
            }
            return;
        }
        let before = self.width();
        self.span = (self.span / f64::from(zoom)).clamp(1e-9, 1e9);
        for axis in 0..2 {
            self.center[axis] += (f64::from(anchor[axis]) * (before - self.width())
                - f64::from(pan[axis]) * before)
                / f64::from(rect.width());
        }
        if response.double_clicked() {
            (self.center, self.span) = ([0.5; 2], 1.0);
        }
    }
}
