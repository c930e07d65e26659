//! What the preview looks at, and from where. Two equal views of one graph give the same picture.

use eframe::egui::{self, Ui, Vec2};

use crate::compile::{FlatGraph, Source};
use crate::editor::platform::IS_WEB;
use crate::editor::widgets::gesture;
use crate::render::{Area, Stage};
use crate::slab::{Slab, finite, reduce_time};
use crate::{Diagnostic, Error, Graph, Grid};

/// What to make a picture of.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// An output of the graph, or its default one.
    Output(Option<String>),
    /// A node's path, and the index of its output.
    Node(String, usize),
}

impl Subject {
    pub fn resolve(&self, flat: &FlatGraph) -> Result<(String, Source), Error> {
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
    /// Whether the mode shows a plain 2D image that can be panned and zoomed.
    pub fn is_flat(self) -> bool {
        matches!(self, Self::Flat | Self::Tiled | Self::Profile)
    }

    pub fn has_light(self) -> bool {
        matches!(self, Self::Lit | Self::Volume)
    }
}

/// The settings of the volume view.
#[derive(Clone, Copy, PartialEq)]
pub struct Volume {
    /// The cube's side, in position units. Its lowest corner is at x = y = 0 and z = [`View::z`].
    pub size: f64,
    pub is_cloud: bool,
    /// The density above which space counts as filled. `None` chooses a level from the samples.
    pub level: Option<f32>,
}

impl Volume {
    const FIRST: Self = Self { size: 1.0, is_cloud: false, level: None };
}

/// A square in a plane of constant z that represents what the preview shows. The thumbnails show the same square.
#[derive(Clone, Copy, PartialEq)]
pub struct Slice {
    pub center: [f64; 2],
    pub span: f64,
    pub z: f64,
    pub is_y_up: bool,
}

impl Slice {
    pub const UNIT: Self = Self { center: [0.5; 2], span: 1.0, z: 0.0, is_y_up: false };
}

#[derive(Clone, PartialEq)]
pub struct View {
    pub subject: Subject,
    pub mode: Mode,
    pub center: [f64; 2],
    /// The width of the visible area, in position units. The tiled view shows three times this.
    pub span: f64,
    /// The period of the tiled view along y. Along x it is 1.
    pub tile_height: f64,
    pub z: f32,
    pub time: f64,
    /// The one channel to show, in grey.
    pub channel: Option<usize>,
    /// The side of the picture in pixels, for the modes whose picture is square.
    pub side: usize,
    /// The width and height of the lit view, in pixels.
    pub size: [u32; 2],
    pub stage: Stage,
    pub volume: Volume,
}

/// The sample coordinates of a square picture. It owns the data that a [`Slab`] borrows.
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

    /// Splits the picture into bands of rows, each with its part of `samples`. Work can be cancelled between bands.
    pub fn bands<'a>(&self, samples: &'a mut [f32]) -> impl Iterator<Item = (Slab<'_>, &'a mut [f32])> {
        let rows = if IS_WEB { 32 } else { self.ys.len().div_ceil(16).next_multiple_of(32) };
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
            side: 256,
            size: [256; 2],
            stage: Stage::default(),
            volume: Volume::FIRST,
        }
    }

    /// The view for a newly opened graph. It keeps the mode, the lighting and the cloud switch, and resets the rest.
    pub fn afresh(&self) -> Self {
        let Stage { light, has_shadows, environment, .. } = self.stage;
        Self {
            mode: self.mode,
            stage: Stage { light, has_shadows, environment, ..Stage::default() },
            volume: Volume { is_cloud: self.volume.is_cloud, ..Volume::FIRST },
            ..Self::new()
        }
    }

    /// A copy with the settings reset that the preview thread ignores in this mode, so that changing them does not
    /// request a new picture.
    pub fn of_picture(&self) -> Self {
        let plain = Self { size: [0; 2], ..self.clone() };
        match self.mode {
            Mode::Volume => plain,
            Mode::Sphere => Self { stage: Stage { orbit: self.stage.orbit, ..Stage::default() }, ..plain },
            _ => Self { stage: Stage::default(), ..plain },
        }
    }

    /// The cache key for a volume's samples: a copy with the camera, the lighting and the display settings reset.
    pub fn of_samples(&self, is_animated: bool) -> Self {
        Self {
            side: 0,
            stage: Stage::default(),
            volume: Volume { size: self.volume.size, ..Volume::FIRST },
            time: if is_animated { self.time } else { 0.0 },
            ..self.clone()
        }
    }

    /// The area that the lit view samples. It is the flat view's area, or the whole tile if that is one tile wide.
    pub fn lit_area(&self) -> Area {
        let height = if self.span == 1.0 { self.tile_height } else { self.span };
        let corner = self.center.map(|center| center - self.span / 2.0);
        Area {
            corner,
            size: [self.span, height],
            z: self.z,
            time: self.time,
            has_water: self.stage.has_water,
        }
    }

    /// The square for the thumbnails to show. For a volume, it is the vertical cut through the middle of the cube.
    pub fn slice(&self) -> Slice {
        let (size, z) = (self.volume.size, f64::from(self.z));
        match self.mode {
            Mode::Volume => Slice { center: [size / 2.0; 2], span: size, z: z + size / 2.0, is_y_up: true },
            _ => Slice { center: self.center, span: self.span, z, is_y_up: false },
        }
    }

    /// The grid for some z layers of the volume, when the whole cube has `side` samples along each axis.
    pub fn volume_grid(&self, side: usize, layers: std::ops::Range<usize>) -> Grid {
        let step = self.volume.size / (side - 1) as f64;
        let origin = [0.0, 0.0, f64::from(self.z) + layers.start as f64 * step];
        Grid::volume(side, side, layers.len()).origin(origin).step(step)
    }

    pub fn width(&self) -> f64 {
        self.span * if self.mode == Mode::Tiled { 3.0 } else { 1.0 }
    }

    /// The coordinate along `axis` at the fraction `share` of the way across the view.
    pub fn position(&self, axis: usize, share: f64) -> f64 {
        let position = self.center[axis] + (share - 0.5) * self.width();
        if self.mode == Mode::Tiled { position.rem_euclid([1.0, self.tile_height][axis]) } else { position }
    }

    /// The sample positions of a square picture with `side` samples along each axis.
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

    /// Sets [`Stage::light`], clamped so that the sun stays above the horizon.
    pub fn move_light(&mut self, to: Vec2) {
        self.stage.light = (to / (to.length() / 0.99).max(1.0)).into();
    }

    /// Zooms and pans the 3D camera. Only the lit view can pan, and it zooms about the pointer.
    fn move_camera(&mut self, response: &egui::Response, pan: Vec2, zoom: f32) {
        let (stage, to_halves) = (&mut self.stage, egui::vec2(2.0, -2.0) / response.rect.size());
        let most = if self.mode == Mode::Lit { Stage::ZOOMS[1] } else { 6.0 };
        let zoom = (stage.zoom * zoom).clamp(Stage::ZOOMS[0], most) / stage.zoom;
        stage.zoom *= zoom;
        if self.mode == Mode::Lit {
            let anchor =
                response.hover_pos().map_or(Vec2::ZERO, |at| (at - response.rect.center()) * to_halves);
            let moved =
                Vec2::from(stage.pan) + (Vec2::from(stage.pan) - anchor) * (zoom - 1.0) + pan * to_halves;
            stage.pan = moved.clamp(Vec2::splat(-stage.zoom), Vec2::splat(stage.zoom)).into();
        }
        if response.double_clicked() {
            let first = Stage::default();
            (stage.orbit, stage.zoom, stage.pan) = (first.orbit, first.zoom, first.pan);
        }
    }

    /// Applies drags and scrolling on the picture to the view.
    pub fn navigate(&mut self, ui: &Ui, response: &egui::Response) {
        let (rect, modifiers) = (response.rect, ui.input(|input| input.modifiers));
        let (mut pan, zoom) = if response.hovered() { gesture::scroll(ui) } else { (Vec2::ZERO, 1.0) };
        let (drag, mut anchor) = (response.drag_delta(), Vec2::ZERO);
        if self.mode.is_flat() {
            pan += drag;
            anchor = response.hover_pos().map_or(anchor, |pointer| pointer - rect.center());
        } else if self.mode == Mode::Lit
            && (response.dragged_by(egui::PointerButton::Middle) || modifiers.alt)
        {
            pan += drag;
        } else if self.mode.has_light()
            && (response.dragged_by(egui::PointerButton::Secondary) || modifiers.shift)
        {
            self.move_light(Vec2::from(self.stage.light) + drag * 0.006);
        } else {
            let ([turn, tilt], drag) = (self.stage.orbit, drag * 0.01 / self.stage.zoom.max(1.0).sqrt());
            self.stage.orbit = [turn + drag.x, (tilt + drag.y).clamp(-1.5, 1.5)];
        }
        if self.mode.has_light() {
            return self.move_camera(response, pan, zoom);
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
