//! The editors of a ramp's stops and of a curve's points.

use eframe::egui::{self, Color32, DragValue, Mesh, Painter, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};

use crate::compile::{Flat, Numbers, Source};
use crate::editor::named::Named;
use crate::editor::theme;
use crate::graph::Node;
use crate::limits::CONTROL_POINTS;
use crate::{Graph, Sampler, Type, bake};

type Stop = (f64, [u8; 4]);

const PROBES: usize = 96;

fn color32([red, green, blue, alpha]: [u8; 4]) -> Color32 {
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

pub fn color_button(ui: &mut Ui, color: &mut [u8; 4]) {
    // egui's picker goes through HSV, which can change a colour that nobody touched.
    let mut edited = *color;
    if ui.color_edit_button_srgba_unmultiplied(&mut edited).changed() {
        *color = edited;
    }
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

/// A quick likeness, with straight sRGB blends.
pub fn paint_stops(painter: &Painter, rect: Rect, stops: &[Stop]) {
    let mut sorted = stops.to_vec();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (Some(first), Some(last)) = (sorted.first(), sorted.last()) else { return };
    let all = [(0.0, first.1)].into_iter().chain(sorted.iter().copied()).chain([(1.0, last.1)]);
    paint_strip(painter, rect, all.map(|(place, color)| (place as f32, color32(color))));
}

/// What the node gives for an input from 0 to 1, from the engine itself.
fn probe(node: &Node, carries: Type) -> Vec<f32> {
    let attempt = || -> Result<Vec<f32>, crate::Error> {
        let mut graph = Graph::new();
        graph.root.insert(Node { name: "node".to_owned(), bypass: false, ..node.clone() })?;
        let mut flat = Flat::new(graph.set_output("out", "node")?)?;
        // Its first input gets the position, which is the same along every axis.
        flat.nodes[0].fields[0] = Source::Own;
        let sampler = Sampler::new(&flat.compile_as(&flat.outputs, Numbers::Folded, Some(carries))?)?;
        let positions: Vec<[f32; 3]> = (0..=PROBES).map(|at| [at as f32 / PROBES as f32; 3]).collect();
        let mut samples = vec![0.0; positions.len() * carries.channels()];
        sampler.points(&positions, &mut samples).map(|()| samples)
    };
    attempt().unwrap_or_default()
}

fn rounded(share: f32) -> f64 {
    (f64::from(share.clamp(0.0, 1.0)) * 1000.0).round() / 1000.0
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
    response.on_hover_text("Drag to move, and right-click to remove")
}

pub fn ramp_editor(ui: &mut Ui, node: &Node, stops: &mut Vec<Stop>) {
    let memory = ui.id().with(("chosen stop", &node.name));
    let mut chosen: usize = ui.data(|data| data.get_temp(memory)).unwrap_or(0);
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), 42.0), Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "Gradient"));
    let rect = Rect::from_min_max(whole.min + vec2(7.0, 0.0), whole.max - vec2(7.0, 16.0));
    let bytes = bake::to_bytes(Type::Color, &probe(node, Type::Color));
    let colors = bytes.as_chunks::<4>().0;
    paint_strip(
        ui.painter(),
        rect,
        colors.iter().enumerate().map(|(index, color)| (index as f32 / PROBES as f32, color32(*color))),
    );
    let place_of = |pointer: Pos2| rounded((pointer.x - rect.left()) / rect.width());
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.clicked() && stops.len() < CONTROL_POINTS)
    {
        chosen = stops.len();
        stops.push((
            place_of(pointer),
            colors.get((place_of(pointer) * PROBES as f64).round() as usize).copied().unwrap_or([255; 4]),
        ));
    }
    response.on_hover_text("Click to add a stop");
    let mut removed = None;
    for (index, (place, color)) in stops.iter_mut().enumerate() {
        let center = pos2(rect.left() + rect.width() * place.clamp(0.0, 1.0) as f32, rect.bottom() + 8.0);
        let response = handle(ui, index, center, "Stop");
        if let Some(pointer) = response.interact_pointer_pos() {
            (chosen, *place) = (index, if response.dragged() { place_of(pointer) } else { *place });
        }
        removed = removed.or(response.secondary_clicked().then_some(index));
        let outline = if index == chosen {
            Stroke::new(2.0, theme::ACCENT)
        } else {
            Stroke::new(1.0, ui.visuals().text_color())
        };
        ui.painter().circle(center, 6.0, color32(*color).to_opaque(), outline);
    }
    chosen = chosen.min(stops.len().saturating_sub(1));
    if let Some((place, color)) = stops.get_mut(chosen) {
        ui.horizontal(|ui| {
            ui.add(
                DragValue::new(place)
                    .speed(0.002)
                    .range(-1e6..=1e6)
                    .clamp_existing_to_range(false)
                    .prefix("at "),
            );
            color_button(ui, color);
            ui.monospace(crate::color::format_hex(*color));
            removed = removed.or(ui.button("Remove stop").clicked().then_some(chosen));
        });
    }
    removed.into_iter().for_each(|index| _ = stops.remove(index));
    ui.data_mut(|data| data.insert_temp(memory, chosen));
}

pub fn curve_editor(ui: &mut Ui, node: &Node, points: &mut Vec<[f64; 2]>) {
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
    let on_screen = |x: f32, y: f32| rect.lerp_inside(vec2(x, 1.0 - y.clamp(-1.0, 2.0)));
    let point_at = |pointer: Pos2| {
        [
            rounded((pointer.x - rect.left()) / rect.width()),
            rounded((rect.bottom() - pointer.y) / rect.height()),
        ]
    };
    let line = probe(node, Type::Float)
        .into_iter()
        .enumerate()
        .map(|(index, y)| on_screen(index as f32 / PROBES as f32, y))
        .collect();
    painter.line(line, Stroke::new(1.5, theme::ACCENT));
    points.extend(
        response
            .interact_pointer_pos()
            .filter(|_| response.clicked() && points.len() < CONTROL_POINTS)
            .map(point_at),
    );
    response.on_hover_text("Click to add a point");
    let mut index = 0;
    points.retain_mut(|point| {
        let center = rect.clamp(on_screen(point[0] as f32, point[1] as f32));
        let response = handle(ui, index, center, "Point");
        *point = response.interact_pointer_pos().filter(|_| response.dragged()).map_or(*point, point_at);
        painter.circle_filled(
            center,
            if response.hovered() { 5.5 } else { 4.0 },
            ui.visuals().strong_text_color(),
        );
        index += 1;
        !response.secondary_clicked()
    });
}

/// The places of stops that take wires. Gives the index of one to remove.
pub fn stop_list(ui: &mut Ui, stops: &mut Vec<[f64; 2]>) -> Option<usize> {
    let mut removed = None;
    ui.horizontal_wrapped(|ui| {
        for (index, [place, _]) in stops.iter_mut().enumerate() {
            let drag = DragValue::new(place)
                .speed(0.002)
                .range(-1e6..=1e6)
                .clamp_existing_to_range(false)
                .prefix("at ");
            ui.add(drag).named(&format!("Place of stop {}", index + 1));
            let remove = ui.small_button("🗙").named(&format!("Remove stop {}", index + 1));
            removed = removed.or(remove.on_hover_text("Remove this stop").clicked().then_some(index));
        }
        if ui.add_enabled(stops.len() < CONTROL_POINTS, egui::Button::new("Add a stop")).clicked() {
            // In the middle of the widest gap.
            let mut places: Vec<f64> = stops.iter().map(|stop| stop[0]).chain([0.0, 1.0]).collect();
            places.sort_by(f64::total_cmp);
            let widest = places.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            stops.extend(widest.map(|ends| [(ends[0].midpoint(ends[1]) * 1000.0).round() / 1000.0, 0.5]));
        }
    });
    removed
}
