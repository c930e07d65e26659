//! The editors for a ramp's stops, and for the points of a curve or a path.

use eframe::egui::{self, Color32, Key, Mesh, Painter, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};

use crate::compile::{FlatGraph, NumberMode, Source};
use crate::editor::widgets::named::Named;
use crate::editor::widgets::{entry, theme};
use crate::graph::Node;
use crate::limits::CONTROL_POINTS;
use crate::{Graph, Sampler, Type, bake};

type Stop = (f64, [u8; 4]);

/// The number of segments that a ramp or a curve is drawn with.
const PROBES: usize = 96;

fn color32([red, green, blue, alpha]: [u8; 4]) -> Color32 {
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

/// The selected stop or point, and the other state of its editor.
#[derive(Default)]
pub struct ActivePoint {
    chosen: usize,
    /// Whether the last pointer press was inside the editor.
    was_pressed: bool,
    /// Whether the Delete key removes the selected stop or point, instead of the node.
    pub takes_delete: bool,
    /// The plot ranges of the input and output axes. They are frozen during a drag.
    ranges: Option<[PlotRange; 2]>,
}

/// The interval that an editor shows along one axis: 0..1, widened to include all stops or points.
#[derive(Clone, Copy)]
struct PlotRange([f64; 2]);

impl PlotRange {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        Self(values.fold([0.0, 1.0], |[low, high], value| [value.min(low), value.max(high)]))
    }

    fn width(self) -> f64 {
        self.0[1] - self.0[0]
    }

    /// Maps a value to a fraction of the way across the range.
    fn share(self, value: f64) -> f32 {
        ((value - self.0[0]) / self.width()) as f32
    }

    /// The inverse of `share`, rounded to about a thousandth of the range's width.
    fn value(self, share: f32) -> f64 {
        let digits = (3.0 - self.width().log10().floor()).max(0.0) as usize;
        let value = self.0[0] + f64::from(share.clamp(0.0, 1.0)) * self.width();
        format!("{value:.digits$}").parse().unwrap_or(value)
    }
}

impl ActivePoint {
    fn ranges(&mut self, ui: &Ui, now: [PlotRange; 2]) -> [PlotRange; 2] {
        self.ranges.take_if(|_| !ui.input(|input| input.pointer.any_down() || input.pointer.any_released()));
        *self.ranges.get_or_insert(now)
    }

    pub(super) fn begin_frame(&mut self) {
        self.takes_delete = false;
    }

    /// Removes the selected item if `is_asked` is set or Delete was pressed, unless it is the only item. `area` is the
    /// rectangle of the whole editor.
    fn remove<T>(&mut self, ui: &Ui, area: Rect, items: &mut Vec<T>, is_asked: bool) {
        let is_over = ui.rect_contains_pointer(area);
        if ui.input(|input| input.pointer.any_pressed()) && !ui.ctx().any_popup_open() {
            self.was_pressed = is_over;
        }
        self.takes_delete = self.was_pressed || is_over;
        let is_pressed =
            ui.input(|input| input.key_pressed(Key::Delete) || input.key_pressed(Key::Backspace));
        let is_key = is_pressed && self.takes_delete && !ui.ctx().text_edit_focused();
        if (is_asked || is_key) && items.len() > 1 && self.chosen < items.len() {
            items.remove(self.chosen);
        }
        self.chosen = self.chosen.min(items.len().saturating_sub(1));
    }
}

fn coordinate<'a>(value: &'a mut f64, prefix: &str, range: PlotRange) -> egui::DragValue<'a> {
    entry::exact(value)
        .speed(0.002 * range.width())
        .range(-1e6..=1e6)
        .clamp_existing_to_range(false)
        .prefix(prefix)
}

fn paint_strip(painter: &Painter, rect: Rect, colors: impl Iterator<Item = (f32, Color32)>) {
    let mut mesh = Mesh::default();
    for (index, (place, color)) in (0..).zip(colors) {
        mesh.colored_vertex(rect.lerp_inside(vec2(place.clamp(0.0, 1.0), 0.0)), color);
        mesh.colored_vertex(rect.lerp_inside(vec2(place.clamp(0.0, 1.0), 1.0)), color);
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    painter.add(mesh);
}

/// Draws a cheap approximation of a ramp, which blends the stops linearly in sRGB.
pub fn paint_stops(painter: &Painter, rect: Rect, stops: &[Stop]) {
    let mut sorted = stops.to_vec();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (Some(first), Some(last)) = (sorted.first(), sorted.last()) else { return };
    let range = PlotRange::of(stops.iter().map(|stop| stop.0));
    let all = [(range.0[0], first.1)].into_iter().chain(sorted.iter().copied()).chain([(range.0[1], last.1)]);
    paint_strip(painter, rect, all.map(|(place, color)| (range.share(place), color32(color))));
}

/// Evaluates the node on the CPU engine, for evenly spaced inputs across `range`. The result is empty on an error.
fn probe(node: &Node, carries: Type, range: PlotRange) -> Vec<f32> {
    let attempt = || -> Result<Vec<f32>, crate::Error> {
        let mut graph = Graph::new();
        graph.root.insert(Node { name: "node".to_owned(), bypass: false, ..node.clone() })?;
        let mut flat = FlatGraph::new(graph.set_output("out", "node")?)?;
        // Feed the sample position to the node's first input. The positions below have equal x, y and z.
        flat.nodes[0].fields[0] = Source::Own;
        let sampler = Sampler::new(&flat.compile_as(&flat.outputs, NumberMode::Folded, Some(carries))?)?;
        let positions: Vec<[f32; 3]> = (0..=PROBES)
            .map(|at| [(range.0[0] + range.width() * at as f64 / PROBES as f64) as f32; 3])
            .collect();
        let mut samples = vec![0.0; positions.len() * carries.channels()];
        sampler.points(&positions, &mut samples).map(|()| samples)
    };
    attempt().unwrap_or_default()
}

fn handle(ui: &Ui, index: usize, center: Pos2, what: &str) -> egui::Response {
    let response = ui.interact(
        Rect::from_center_size(center, vec2(14.0, 16.0)),
        ui.id().with((what, index)),
        Sense::click_and_drag(),
    );
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Other, true, format!("{what} {}", index + 1))
    });
    response.on_hover_text("Drag to move. Delete or a right click removes it.")
}

pub fn ramp_editor(ui: &mut Ui, node: &Node, stops: &mut Vec<Stop>, active_point: &mut ActivePoint) {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), 42.0), Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "Gradient"));
    let rect = Rect::from_min_max(whole.min + vec2(7.0, 0.0), whole.max - vec2(7.0, 16.0));
    let [range, _] = active_point.ranges(ui, [PlotRange::of(stops.iter().map(|stop| stop.0)); 2]);
    let bytes = bake::to_bytes(Type::Color, &probe(node, Type::Color, range));
    let colors = bytes.as_chunks::<4>().0;
    paint_strip(
        ui.painter(),
        rect,
        colors.iter().enumerate().map(|(index, color)| (index as f32 / PROBES as f32, color32(*color))),
    );
    let place_of = |pointer: Pos2| range.value((pointer.x - rect.left()) / rect.width());
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.clicked() && stops.len() < CONTROL_POINTS)
    {
        active_point.chosen = stops.len();
        stops.push((
            place_of(pointer),
            colors
                .get((range.share(place_of(pointer)) * PROBES as f32).round() as usize)
                .copied()
                .unwrap_or([255; 4]),
        ));
    }
    response.on_hover_text("Click to add a stop");
    let mut is_removed = false;
    for (index, (place, color)) in stops.iter_mut().enumerate() {
        let center =
            pos2(rect.left() + rect.width() * range.share(*place).clamp(0.0, 1.0), rect.bottom() + 8.0);
        let response = handle(ui, index, center, "Stop");
        if let Some(pointer) = response.interact_pointer_pos() {
            (active_point.chosen, *place) =
                (index, if response.dragged() { place_of(pointer) } else { *place });
        }
        is_removed |= response.secondary_clicked();
        let outline = if index == active_point.chosen {
            Stroke::new(2.0, theme::ACCENT)
        } else {
            Stroke::new(1.0, ui.visuals().text_color())
        };
        ui.painter().circle(center, 6.0, color32(*color).to_opaque(), outline);
    }
    let row = ui.horizontal(|ui| {
        if let Some((place, color)) = stops.get_mut(active_point.chosen) {
            ui.add(coordinate(place, "at ", range)).named("Place of the stop");
            entry::color(ui, color, 78.0);
            is_removed |= ui.button("Remove stop").clicked();
        }
    });
    active_point.remove(ui, whole.union(row.response.rect), stops, is_removed);
}

pub fn curve_editor(ui: &mut Ui, node: &Node, points: &mut Vec<[f64; 2]>, active_point: &mut ActivePoint) {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), 130.0), Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "Curve editor"));
    let (rect, painter) = (whole.shrink(7.0), ui.painter_at(whole));
    painter.rect_filled(whole, 2.0, ui.visuals().extreme_bg_color);
    for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let (corner, stroke) =
            (rect.lerp_inside(vec2(share, share)), ui.visuals().widgets.noninteractive.bg_stroke);
        painter.hline(rect.x_range(), corner.y, stroke);
        painter.vline(corner.x, rect.y_range(), stroke);
    }
    let [across, up] =
        active_point.ranges(ui, [0, 1].map(|axis| PlotRange::of(points.iter().map(|point| point[axis]))));
    let on_screen = |share: f32, y: f64| rect.lerp_inside(vec2(share, 1.0 - up.share(y).clamp(-1.0, 2.0)));
    let point_at = |pointer: Pos2| {
        [
            across.value((pointer.x - rect.left()) / rect.width()),
            up.value((rect.bottom() - pointer.y) / rect.height()),
        ]
    };
    let line = probe(node, Type::Float, across)
        .into_iter()
        .enumerate()
        .map(|(index, y)| on_screen(index as f32 / PROBES as f32, y.into()))
        .collect();
    painter.line(line, Stroke::new(1.5, theme::ACCENT));
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.clicked() && points.len() < CONTROL_POINTS)
    {
        active_point.chosen = points.len();
        points.push(point_at(pointer));
    }
    response.on_hover_text("Click to add a point");
    let mut is_removed = false;
    for (index, point) in points.iter_mut().enumerate() {
        let center = rect.clamp(on_screen(across.share(point[0]), point[1]));
        let response = handle(ui, index, center, "Point");
        if let Some(pointer) = response.interact_pointer_pos() {
            (active_point.chosen, *point) =
                (index, if response.dragged() { point_at(pointer) } else { *point });
        }
        is_removed |= response.secondary_clicked();
        let color =
            if index == active_point.chosen { theme::ACCENT } else { ui.visuals().strong_text_color() };
        painter.circle_filled(center, if response.hovered() { 5.5 } else { 4.0 }, color);
    }
    let row = ui.horizontal(|ui| {
        if let Some([input, output]) = points.get_mut(active_point.chosen) {
            ui.add(coordinate(input, "in ", across)).named("Input of the point");
            ui.add(coordinate(output, "out ", up)).named("Output of the point");
            is_removed |= ui.button("Remove point").clicked();
        }
    });
    active_point.remove(ui, whole.union(row.response.rect), points, is_removed);
}

/// Edits the positions of stops whose values are inputs. Returns the index of a stop that the user wants removed.
pub fn stop_list(ui: &mut Ui, stops: &mut Vec<[f64; 2]>) -> Option<usize> {
    let (mut removed, range) = (None, PlotRange::of(stops.iter().map(|stop| stop[0])));
    ui.horizontal_wrapped(|ui| {
        for (index, [place, _]) in stops.iter_mut().enumerate() {
            ui.add(coordinate(place, "at ", range)).named(&format!("Place of stop {}", index + 1));
            let remove = ui.small_button("🗙").named(&format!("Remove stop {}", index + 1));
            removed = removed.or(remove.on_hover_text("Remove this stop").clicked().then_some(index));
        }
        if ui.add_enabled(stops.len() < CONTROL_POINTS, egui::Button::new("Add a stop")).clicked() {
            // Put the new stop in the middle of the widest gap.
            let mut places: Vec<f64> = stops.iter().map(|stop| stop[0]).chain([0.0, 1.0]).collect();
            places.sort_by(f64::total_cmp);
            let widest = places.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            stops.extend(widest.map(|ends| [(ends[0].midpoint(ends[1]) * 1000.0).round() / 1000.0, 0.5]));
        }
    });
    removed
}

/// Lists a path's points as numbers. They are mostly edited in the preview.
pub fn waypoint_list(ui: &mut Ui, points: &mut Vec<[f64; 2]>) {
    ui.weak("In the 2D preview, drag a point to move it, Shift-click to add one, and right-click to remove one. Pin an output first to draw over it.");
    let mut removed = None;
    egui::CollapsingHeader::new(format!("{} points", points.len())).id_salt("waypoints").show(ui, |ui| {
        for (index, point) in points.iter_mut().enumerate() {
            ui.horizontal(|ui| {
                for (part, axis) in point.iter_mut().zip(["x", "y"]) {
                    ui.add(coordinate(part, &format!("{axis} "), PlotRange([0.0, 1.0])))
                        .named(&format!("{axis} of point {}", index + 1));
                }
                let remove = ui.small_button("🗙").named(&format!("Remove point {}", index + 1));
                removed = removed.or(remove.clicked().then_some(index));
            });
        }
    });
    if let Some(index) = removed.filter(|_| points.len() > 1) {
        points.remove(index);
    }
}
