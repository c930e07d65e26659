//! Paints the preview's pictures in the window, with their captions, the split divider and the light control.

use eframe::egui::{self, Align2, Color32, FontId, Painter, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};

use super::lit::lit_subject;
use super::pane::Pane;
use super::picture::Picture;
use super::view::{Mode, Subject};
use super::{Preview, overlays, scale, waypoints};
use crate::Severity;
use crate::editor::model::{Document, Edit};
use crate::editor::widgets::named::Named;
use crate::editor::widgets::theme;
use crate::spelling::shorten;

/// The radius of the light control.
const DIAL: f32 = 26.0;

/// Draws text on a dark background, and returns the text's rectangle.
fn caption(painter: &Painter, rect: Rect, align: Align2, text: String, color: Color32) -> Rect {
    let galley = painter.layout(text, FontId::proportional(12.0), color, rect.width() - 16.0);
    let place = align.align_size_within_rect(galley.size(), rect.shrink(6.0));
    painter.rect_filled(place.expand(3.0), 3.0, Color32::from_black_alpha(190));
    painter.galley(place.min, galley, color);
    place
}

fn outline_unit_square(painter: &Painter, rect: Rect, picture: &Picture) {
    let corner = |at: f64| {
        let offset =
            picture.view.center.map(|center| ((at - center) / picture.view.width()).clamp(-2.0, 2.0) as f32);
        rect.center() + Vec2::from(offset) * rect.width()
    };
    let square = Rect::from_min_max(corner(0.0), corner(1.0));
    painter.rect_stroke(square, 0.0, Stroke::new(1.0, theme::ACCENT), egui::StrokeKind::Outside);
}

/// Paints a pane's picture to fill `rect`, clipped to `part`. `hovered` is the pointer's position in it, from 0 to 1.
fn paint(ui: &Ui, pane: &Pane, [rect, part]: [Rect; 2], orbit: [f32; 2], hovered: Option<Vec2>, name: &str) {
    let painter = ui.painter_at(part);
    painter.rect_filled(rect, 0.0, theme::BACKDROP);
    let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
    let flat = pane.picture.as_ref().filter(|picture| !pane.is_lit && picture.view.mode != Mode::Lit);
    if let Some(texture) = pane.lit.texture.filter(|_| pane.lit.maps().is_some()) {
        painter.image(texture, rect, whole, Color32::WHITE);
    } else if let (Some(picture), Some(texture)) = (flat, &pane.texture) {
        let mode = picture.view.mode;
        if mode.is_flat() {
            overlays::checkers(&painter, rect);
        }
        match mode {
            Mode::Height => overlays::height_field(&painter, rect, picture, orbit),
            _ => _ = painter.image(texture.id(), rect, whole, Color32::WHITE),
        }
        if mode == Mode::Profile {
            overlays::profile(&painter, rect, picture, hovered.map_or(0.5, |place| place.y));
        } else if mode.is_flat() && (picture.view.span != 1.0 || picture.view.center != [0.5; 2]) {
            outline_unit_square(&painter, rect, picture);
        }
    }
    let mut veil = painter.clone();
    veil.set_opacity(theme::staleness(ui.ctx(), name, pane.is_stale));
    veil.rect_filled(rect, 0.0, Color32::from_black_alpha(110));
    let color = |severity| theme::severity(&egui::Visuals::dark(), severity);
    let has_picture = flat.is_some() || pane.lit.maps().is_some();
    if pane.is_stale && (has_picture || pane.error().is_none()) {
        let words = if pane.error().is_some() { "Out of date" } else { "Updating…" };
        let place = caption(&veil, part, Align2::CENTER_CENTER, words.to_owned(), color(Severity::Warning));
        ui.interact(place, ui.id().with(name), Sense::hover()).named(&format!("{name} is out of date"));
    }
    let mut note = painter.clone();
    note.set_opacity(theme::staleness(
        ui.ctx(),
        &format!("{name} is a draft"),
        has_picture && pane.is_draft(),
    ));
    if has_picture && pane.is_draft() {
        let below_titles = part.with_min_y(part.top() + if part == rect { 0.0 } else { 22.0 });
        let words = format!("Draft, {0}×{0}", pane.sampled_side());
        let place = caption(&note, below_titles, Align2::RIGHT_TOP, words, Color32::LIGHT_GRAY);
        ui.interact(place, ui.id().with((name, "draft")), Sense::hover())
            .named(&format!("{name} is a draft"));
    }
    if let Some(error) = pane.error() {
        caption(&painter, part, Align2::LEFT_TOP, error.clone(), color(Severity::Error));
    }
}

impl Preview {
    /// The lit view of a material ignores the selected node, which the title and the histogram still follow. This says so.
    pub(super) fn show_material_note(&self, ui: &Ui, rect: Rect, document: &Document) {
        if self.view.mode == Mode::Lit
            && lit_subject(document, &self.view.subject) == Subject::Output(None)
            && self.view.subject != Subject::Output(None)
        {
            let words = "The whole material";
            let place = caption(
                &ui.painter_at(rect),
                rect,
                Align2::LEFT_BOTTOM,
                words.to_owned(),
                Color32::LIGHT_GRAY,
            );
            ui.interact(place, ui.id().with(words), Sense::hover()).named(words);
        }
    }

    pub(super) fn show_pictures(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        document: &Document,
        edits: &mut Vec<Edit>,
    ) {
        let response = ui.interact(rect, ui.id().with("picture"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Preview"));
        self.view.navigate(ui, &response);
        let pixels = ((rect.width() * ui.pixels_per_point()) as usize).clamp(32, 2048);
        self.view.side = if self.view.mode == Mode::Height { 160 } else { pixels };
        self.view.size =
            <[f32; 2]>::from(rect.size() * ui.pixels_per_point()).map(|side| side.round().max(1.0) as u32);
        let painter = ui.painter_at(rect);
        if document.graph().root.nodes().len() == 0 {
            painter.rect_filled(rect, 0.0, theme::BACKDROP);
            caption(
                &painter,
                rect,
                Align2::CENTER_CENTER,
                "Add a node to see it here".to_owned(),
                Color32::WHITE,
            );
            return;
        }
        let hovered = response.hover_pos().map(|pointer| (pointer - rect.min) / rect.width());
        let compared = self.compared(document);
        let split = if compared.is_some() { self.split } else { 0.0 };
        let (left, right) = rect.split_left_right_at_fraction(split);
        paint(ui, &self.main, [rect, right], self.view.stage.orbit, hovered, "The picture");
        if let Some(compared) = &compared {
            paint(ui, &self.other, [rect, left], self.view.stage.orbit, hovered, "The left picture");
            for (part, align, subject) in
                [(left, Align2::RIGHT_TOP, compared), (right, Align2::LEFT_TOP, &self.view.subject)]
            {
                caption(
                    &ui.painter_at(part),
                    part,
                    align,
                    shorten(&subject.title(document.graph())),
                    Color32::WHITE,
                );
            }
            self.show_divider(ui, rect, left.right());
        }
        let pointed = hovered.and_then(|place| {
            Some((place, if place.x < split { &self.other } else { &self.main }.picture.as_ref()?))
        });
        if let Some((place, picture)) = pointed.filter(|(_, picture)| picture.view.mode.is_flat()) {
            let values: Vec<String> =
                picture.sample(place).iter().map(|value| format!("{value:.4}")).collect();
            let [x, y] = [0, 1].map(|axis| picture.view.position(axis, place[axis].into()));
            let text = format!("({x:.3}, {y:.3}): {}", values.join(", "));
            response.widget_info(|| {
                egui::WidgetInfo::labeled(egui::WidgetType::Image, true, format!("Preview {text}"))
            });
            caption(&painter, rect, Align2::LEFT_BOTTOM, text, Color32::WHITE);
        }
        if self.view.mode == Mode::Flat {
            edits.extend(waypoints::show(ui, &response, &self.view, document));
        }
        if let Some(maps) = self.main.lit.maps().filter(|_| compared.is_none() && self.main.error().is_none())
        {
            scale::show(ui, rect, maps, &self.view.stage);
        }
        if self.view.mode.has_light() {
            self.show_light(ui, rect.right_bottom() - Vec2::splat(DIAL + 8.0));
        }
    }

    fn show_divider(&mut self, ui: &Ui, rect: Rect, x: f32) {
        let handle = Rect::from_center_size(pos2(x, rect.center().y), vec2(12.0, rect.height()));
        let response = ui.interact(handle, ui.id().with("divider"), Sense::DRAG).named("Divider");
        if let Some(pointer) =
            response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).interact_pointer_pos()
        {
            self.split = ((pointer.x - rect.left()) / rect.width()).clamp(0.03, 0.97);
        }
        ui.painter().vline(x, rect.y_range(), (1.5, theme::ACCENT));
        ui.painter().circle_filled(handle.center(), 5.0, theme::ACCENT);
    }

    /// Draws the light control: a disc that stands for the sky seen from above, with a sun that can be dragged.
    fn show_light(&mut self, ui: &Ui, center: egui::Pos2) {
        let response = ui.interact(
            Rect::from_center_size(center, Vec2::splat(2.0 * DIAL)),
            ui.id().with("light"),
            Sense::DRAG,
        );
        let response = response
            .named("Light")
            .on_hover_text("Drag the sun, here or with the right button. The middle is overhead.");
        if let Some(pointer) = response.interact_pointer_pos() {
            self.view.move_light((pointer - center) / DIAL);
        }
        ui.painter().circle(
            center,
            DIAL,
            Color32::from_black_alpha(140),
            (1.0, Color32::from_white_alpha(90)),
        );
        ui.painter().circle_filled(
            center + Vec2::from(self.view.stage.light) * DIAL,
            5.5,
            Color32::from_rgb(0xff, 0xd8, 0x6b),
        );
    }
}
