//! Commits the text that is being typed before a click or a shortcut takes effect.
//!
//! A number or a name is applied only when its field loses focus. A click elsewhere could remove the field before then,
//! and Ctrl+S would save without the new value. So this egui plugin delays such events, and first runs a frame in which
//! the field loses focus.

use eframe::egui::{self, Event, Id, Key, Modifiers, RawInput, Rect, Response, Ui};

#[derive(Default)]
pub struct Commit {
    /// The shortcuts that must see the typed value, such as the one that saves.
    shortcuts: Vec<(Modifiers, Key)>,
    /// The text field that has focus, and its rectangle.
    field: Option<(Id, Rect)>,
    /// The delayed events, which are put back into the next frame's input.
    held: Vec<Event>,
    /// The field that loses focus in this frame.
    leaving: Option<Id>,
}

/// Lets a field keep its focus. Use this for a field that applies each keystroke, and so has nothing to commit.
pub fn exempt(field: Response) -> Response {
    if field.has_focus() {
        field.ctx.data_mut(|data| data.insert_temp(Id::new("exempt"), field.id));
    }
    field
}

impl Commit {
    pub fn new(shortcuts: Vec<(Modifiers, Key)>) -> Self {
        Self { shortcuts, ..Self::default() }
    }

    fn ends_typing(&self, event: &Event, field: Rect) -> bool {
        match event {
            Event::PointerButton { pos, pressed: true, .. } => !field.contains(*pos),
            Event::Key { key, pressed: true, modifiers, .. } => {
                self.shortcuts.iter().any(|(held, own)| own == key && modifiers.matches_exact(*held))
            }
            _ => false,
        }
    }

    fn hold_until_field_is_left(&mut self, input: &mut RawInput) {
        // Deliver the delayed press in a frame of its own. If its release came in the same frame, a menu could open
        // behind the dialog that it belongs to.
        if self.leaving.take().is_some() {
            return self.held = input.events.split_off(1);
        }
        let Some((id, rect)) = self.field else { return };
        let Some(end) = input.events.iter().position(|event| self.ends_typing(event, rect)) else { return };
        self.held = input.events.split_off(end);
        // If this frame still has typing to deliver, the field keeps its focus for one more frame to receive it.
        let is_typed = |event: &Event| {
            matches!(event, Event::Text(_) | Event::Key { .. } | Event::Paste(_) | Event::Ime(_))
        };
        self.leaving = (!input.events.iter().any(is_typed)).then_some(id);
    }
}

impl egui::Plugin for Commit {
    fn debug_name(&self) -> &'static str {
        "commit"
    }

    fn input_hook(&mut self, _: &egui::Context, input: &mut RawInput) {
        input.events.splice(..0, self.held.drain(..));
        self.hold_until_field_is_left(input);
        // On a slow frame, keys can arrive together with the click that focuses their field. They wait for the next
        // frame, or they would run as shortcuts.
        let is_release = |event: &Event| matches!(event, Event::PointerButton { pressed: false, .. });
        let is_key = |event: &Event| matches!(event, Event::Key { pressed: true, .. } | Event::Text(_));
        if let Some(click) = input.events.iter().position(is_release)
            && input.events[click..].iter().any(is_key)
        {
            self.held.splice(..0, input.events.split_off(click + 1));
        }
    }

    fn on_begin_pass(&mut self, ui: &mut Ui) {
        self.leaving.iter().for_each(|id| ui.memory_mut(|memory| memory.surrender_focus(*id)));
        if !self.held.is_empty() {
            ui.request_repaint();
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let exempt = ui.data(|data| data.get_temp::<Id>(Id::new("exempt")));
        let focused =
            ui.memory(|memory| memory.focused()).filter(|id| Some(*id) != exempt && ui.text_edit_focused());
        self.field = focused.and_then(|id| Some((id, ui.read_response(id)?.rect)));
    }
}
