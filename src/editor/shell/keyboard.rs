//! Runs keyboard shortcuts, except where the keys are meant for a text field or a dialog.

use eframe::egui::{self, Event, Key};

use super::commands::{COMMANDS, CTRL, Command};
use super::state::Editor;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::platform::IS_WEB;

impl Editor {
    /// Returns whether a dialog, the search box or a rename field has the keyboard, or is about to get it.
    fn is_keyboard_taken(&self) -> bool {
        self.files.is_asking()
            || self.canvas.is_searching()
            || self.panels.is_renaming
            || self.canvas.wants_frame_renamed
    }

    pub(super) fn run_shortcuts(&mut self, context: &egui::Context) {
        let has_caret = context.text_edit_focused();
        for event in context.input(|input| input.events.clone()) {
            // If a field loses focus while the user is typing, the remaining letters must not run as shortcuts. So
            // typing lasts until Enter, Escape, Tab, a click or a Ctrl shortcut.
            let is_typing = has_caret || self.is_mid_line;
            self.is_mid_line = match &event {
                Event::Text(_) => is_typing,
                Event::Key { key, pressed: true, modifiers, .. } => {
                    self.is_mid_line
                        && !modifiers.command
                        && ![Key::Enter, Key::Escape, Key::Tab].contains(key)
                }
                Event::PointerButton { pressed: true, .. } => false,
                _ => self.is_mid_line,
            };
            // egui reports the clipboard shortcuts as `Cut`, `Copy` and `Paste` events, not as keys.
            let (held, pressed) = match event {
                Event::Paste(text) if !is_typing && matches!(self.files.dialog, Some(Dialog::Start(_))) => {
                    self.take_text(context, text);
                    continue;
                }
                _ if self.is_keyboard_taken() => continue,
                Event::Key { key: Key::Delete | Key::Backspace, .. }
                    if self.panels.active_point.takes_delete =>
                {
                    continue;
                }
                Event::Key { key: Key::Escape, pressed: true, .. }
                    if !is_typing && !context.any_popup_open() =>
                {
                    (self.preview.is_maximised, self.variations) = (false, None);
                    continue;
                }
                // A browser sends the key press as well as the clipboard event, so ignore the duplicate.
                Event::Key { key: Key::C | Key::V | Key::X, modifiers, .. }
                    if IS_WEB && modifiers.command =>
                {
                    continue;
                }
                Event::Key { key, pressed: true, modifiers, .. } => (modifiers, key),
                Event::Cut => (CTRL, Key::X),
                Event::Copy => (CTRL, Key::C),
                Event::Paste(text) if !is_typing => {
                    self.take_text(context, text);
                    continue;
                }
                _ => continue,
            };
            let matches = |command: &&Command| {
                command.keys.iter().any(|(modifiers, key)| *key == pressed && held.matches_exact(*modifiers))
            };
            let is_free =
                |command: &&Command| !is_typing || command.menu == "File" || (held.command && !has_caret);
            if let Some(command) =
                COMMANDS.iter().find(matches).filter(is_free).filter(|command| (command.is_enabled)(self))
            {
                context.input_mut(|input| input.consume_key(held, pressed));
                self.run(context, command);
            }
        }
    }

    /// Runs a command as a single undo step.
    pub(super) fn run(&mut self, context: &egui::Context, command: &Command) {
        self.document.end_step();
        (command.run)(self, context);
        self.document.end_step();
        context.request_repaint();
    }
}
