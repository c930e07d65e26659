//! The menus and their shortcuts, from one table.

use eframe::egui::{self, Event, Key, KeyboardShortcut, Modifiers, Ui, ViewportCommand};

use super::Editor;
use super::files::{Dialog, Leave, StartScreen};
use super::model::{Edit, clipboard};

struct Command {
    menu: &'static str,
    label: &'static str,
    /// The first is the one that the menu shows.
    keys: &'static [(Modifiers, Key)],
    is_enabled: fn(&Editor) -> bool,
    run: fn(&mut Editor, &egui::Context),
}

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const fn command(
    menu: &'static str,
    label: &'static str,
    keys: &'static [(Modifiers, Key)],
    run: fn(&mut Editor, &egui::Context),
) -> Command {
    Command { menu, label, keys, is_enabled: |_| true, run }
}

impl Command {
    const fn when(self, is_enabled: fn(&Editor) -> bool) -> Self {
        Self { is_enabled, ..self }
    }

    const fn on_selection(self) -> Self {
        self.when(|editor| !editor.document.selection.is_empty())
    }

    const fn on_group(self) -> Self {
        self.when(|editor| editor.selected().is_some_and(|node| node.group.is_some()))
    }
}

const COMMANDS: &[Command] = &[
    command("File", "New", &[(CTRL, Key::N)], |editor, context| editor.request(context, Leave::New)),
    command("File", "Open…", &[(CTRL, Key::O)], |editor, context| editor.request(context, Leave::Browse)),
    command("File", "Examples and recent files…", &[(CTRL_SHIFT, Key::O)], |editor, _| {
        editor.files.dialog = Some(Dialog::Start(StartScreen::new()))
    }),
    command("File", "Save", &[(CTRL, Key::S)], |editor, context| editor.save(context, false, None)),
    command("File", "Save as…", &[(CTRL_SHIFT, Key::S)], |editor, context| {
        editor.save(context, true, None)
    }),
    command("File", "Bake a texture…", &[(CTRL, Key::B)], |editor, _| editor.ask_output(Dialog::Bake))
        .when(|editor| editor.files.bake.is_none()),
    command("File", "Export a shader…", &[(CTRL, Key::E)], |editor, _| editor.ask_output(Dialog::Export)),
    command("File", "Quit", &[(CTRL, Key::Q)], |editor, context| editor.request(context, Leave::Quit)),
    command("Edit", "Undo", &[(CTRL, Key::Z)], |editor, _| editor.document.undo())
        .when(|editor| editor.document.can_undo()),
    command("Edit", "Redo", &[(CTRL_SHIFT, Key::Z), (CTRL, Key::Y)], |editor, _| editor.document.redo())
        .when(|editor| editor.document.can_redo()),
    command("Edit", "Cut", &[(CTRL, Key::X)], |editor, context| editor.copy(context, true)).on_selection(),
    command("Edit", "Copy", &[(CTRL, Key::C)], |editor, context| editor.copy(context, false)).on_selection(),
    command("Edit", "Paste", &[(CTRL, Key::V)], |_, context| {
        context.send_viewport_cmd(ViewportCommand::RequestPaste)
    }),
    command("Edit", "Duplicate", &[(CTRL, Key::D)], |editor, _| editor.edit_selection(Edit::Duplicate))
        .on_selection(),
    command("Edit", "Delete", &[(NONE, Key::Delete), (NONE, Key::Backspace)], |editor, _| {
        editor.edit_selection(Edit::Remove)
    })
    .on_selection(),
    command("Edit", "Select all", &[(CTRL, Key::A)], |editor, _| {
        editor.document.selection = editor.document.network().nodes().map(|node| node.name.clone()).collect();
    }),
    command("Nodes", "Add…", &[(NONE, Key::Space), (NONE, Key::Tab)], |editor, context| {
        editor.canvas.open_search(context)
    }),
    command("Nodes", "Rename", &[(NONE, Key::F2)], |editor, _| editor.panels.is_renaming = true)
        .on_selection(),
    command("Nodes", "Make an output", &[(NONE, Key::O)], |editor, _| editor.make_output()).on_selection(),
    command("Nodes", "Bypass or restore", &[(NONE, Key::B)], |editor, _| editor.edit_selection(Edit::Bypass))
        .on_selection(),
    command("Nodes", "Group", &[(CTRL, Key::G)], |editor, _| editor.edit_selection(Edit::Group))
        .on_selection(),
    command("Nodes", "Ungroup", &[(CTRL_SHIFT, Key::G)], |editor, _| {
        editor.edit_selection(|mut names| Edit::Ungroup(names.pop().unwrap_or_default()))
    })
    .on_group(),
    command("Nodes", "Enter the group", &[(NONE, Key::I)], |editor, _| {
        editor.document.enter(&editor.document.selection.last().cloned().unwrap_or_default())
    })
    .on_group(),
    command("Nodes", "Leave the group", &[(NONE, Key::U)], |editor, _| {
        editor.document.leave_to(editor.document.entered().len() - 1)
    })
    .when(|editor| !editor.document.entered().is_empty()),
    command("Nodes", "Arrange all", &[(NONE, Key::L)], |editor, _| {
        editor.apply(Edit::Arrange);
        editor.canvas.wants_framing = true;
    }),
    command("View", "Frame all", &[(NONE, Key::F), (NONE, Key::Home)], |editor, _| {
        editor.canvas.wants_framing = true
    }),
    command("View", "Play or pause", &[(NONE, Key::K)], |editor, _| editor.preview.is_playing ^= true),
    command("View", "Pin the preview", &[(NONE, Key::P)], |editor, _| {
        editor.preview.toggle_pin(&editor.document)
    }),
    command("View", "Light or dark theme", &[], |editor, _| editor.files.preferences.is_light ^= true),
];

impl Editor {
    fn selected(&self) -> Option<&crate::graph::Node> {
        self.document.network().get(self.document.selection.last()?)
    }

    fn edit_selection(&mut self, edit: fn(Vec<String>) -> Edit) {
        self.apply(edit(self.document.selection.clone()));
    }

    fn make_output(&mut self) {
        let Some(node) = self.selected() else { return };
        let chosen = self
            .preview
            .chosen_output
            .as_ref()
            .filter(|(path, _)| *path == self.document.path_of(&node.name));
        let output = node.outputs(&self.document.graph().groups).nth(chosen.map_or(0, |chosen| chosen.1));
        if let Some(output) = output {
            self.apply(Edit::AddOutput(crate::graph::Endpoint {
                node: node.name.clone(),
                output: output.to_owned(),
            }));
        }
    }

    fn copy(&mut self, context: &egui::Context, removes: bool) {
        match clipboard::copy(self.document.graph(), self.document.network(), &self.document.selection) {
            Ok(text) => context.copy_text(text),
            Err(error) => return self.status.fail(error),
        }
        if removes {
            self.edit_selection(Edit::Remove);
        }
    }

    pub(super) fn show_menus(&mut self, ui: &mut Ui) {
        for menu in COMMANDS.chunk_by(|a, b| a.menu == b.menu) {
            ui.menu_button(menu[0].menu, |ui| {
                for command in menu {
                    let keys = command.keys.first().map(|(modifiers, key)| {
                        ui.ctx().format_shortcut(&KeyboardShortcut::new(*modifiers, *key))
                    });
                    if ui
                        .add_enabled(
                            (command.is_enabled)(self),
                            egui::Button::new(command.label).shortcut_text(keys.unwrap_or_default()),
                        )
                        .clicked()
                    {
                        (command.run)(self, &ui.ctx().clone());
                    }
                }
            });
        }
    }

    pub(super) fn run_shortcuts(&mut self, context: &egui::Context) {
        if self.files.is_asking() || self.canvas.is_searching() {
            return;
        }
        let is_typing = context.text_edit_focused();
        for event in context.input(|input| input.events.clone()) {
            // The system's clipboard keys arrive as events of their own.
            let (held, pressed) = match event {
                Event::Key { key, pressed: true, modifiers, .. } => (modifiers, key),
                Event::Cut => (CTRL, Key::X),
                Event::Copy => (CTRL, Key::C),
                Event::Paste(text) if !is_typing => {
                    self.apply(Edit::Paste { text, place: self.canvas.paste_place(context) });
                    continue;
                }
                _ => continue,
            };
            let matches = |command: &&Command| {
                command.keys.iter().any(|(modifiers, key)| *key == pressed && held.matches_exact(*modifiers))
            };
            if let Some(command) = COMMANDS
                .iter()
                .find(matches)
                .filter(|command| (command.is_enabled)(self) && (!is_typing || command.menu == "File"))
            {
                context.input_mut(|input| input.consume_key(held, pressed));
                (command.run)(self, context);
                self.document.end_step();
            }
        }
    }
}
