//! Every command, in one table that the menus, the toolbar, the shortcuts and the help all read.

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};

use super::state::Editor;
use crate::editor::canvas::Framing;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::dialogs::variations::Variations;
use crate::editor::files::leave::Leave;
use crate::editor::model::Edit;
use crate::editor::platform::{self, IS_WEB};
use crate::graph::Endpoint;

pub struct Command {
    pub menu: &'static str,
    pub label: &'static str,
    /// The keyboard shortcuts. The menu shows only the first.
    pub keys: &'static [(Modifiers, Key)],
    /// The text or icon of the command's toolbar button, if it has one.
    pub tool: Option<&'static str>,
    /// Whether the command also appears in the canvas's context menu.
    pub is_contextual: bool,
    pub is_enabled: fn(&Editor) -> bool,
    pub run: fn(&mut Editor, &egui::Context),
}

const NONE: Modifiers = Modifiers::NONE;
pub const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const fn command(
    menu: &'static str,
    label: &'static str,
    keys: &'static [(Modifiers, Key)],
    run: fn(&mut Editor, &egui::Context),
) -> Command {
    Command { menu, label, keys, tool: None, is_contextual: false, is_enabled: |_| true, run }
}

impl Command {
    pub fn shortcut(&self, context: &egui::Context) -> String {
        let first = self
            .keys
            .first()
            .map(|(modifiers, key)| context.format_shortcut(&KeyboardShortcut::new(*modifiers, *key)));
        first.unwrap_or_default()
    }

    const fn tool(self, button: &'static str) -> Self {
        Self { tool: Some(button), ..self }
    }

    /// Sets when the command is enabled, and adds it to the context menu.
    const fn on(self, is_enabled: fn(&Editor) -> bool) -> Self {
        Self { is_contextual: true, is_enabled, ..self }
    }

    const fn on_nodes_or_frame(self) -> Self {
        self.on(|editor| !editor.document.selection.is_empty() || editor.canvas.frame.is_some())
    }

    /// Sets when the command is enabled, without adding it to the context menu.
    const fn when(self, is_enabled: fn(&Editor) -> bool) -> Self {
        Self { is_enabled, ..self }
    }

    const fn on_selection(self) -> Self {
        self.on(|editor| !editor.document.selection.is_empty())
    }

    const fn on_group(self) -> Self {
        self.on(|editor| editor.selected().is_some_and(|node| node.group.is_some()))
    }
}

pub const COMMANDS: &[Command] = &[
    command("File", "New", &[(CTRL, Key::N)], |editor, context| editor.request(context, Leave::New))
        .tool("🗋"),
    command("File", "Open…", &[(CTRL, Key::O)], |editor, context| editor.request(context, Leave::Browse))
        .tool("🗁"),
    command("File", "Examples and recent files…", &[(CTRL_SHIFT, Key::O)], |editor, _| {
        editor.open_start_screen()
    }),
    command("File", "Import a graph as a node…", &[], |editor, context| editor.add_import(context)),
    command("File", "Save", &[(CTRL, Key::S)], |editor, context| editor.save(context, false, None))
        .tool("💾"),
    command("File", "Save as…", &[(CTRL_SHIFT, Key::S)], |editor, context| {
        editor.save(context, true, None)
    }),
    command("File", "Bake a texture…", &[(CTRL, Key::B)], |editor, _| editor.ask_bake())
        .when(|editor| editor.files.bake.is_none())
        .tool("Bake…"),
    command(
        "File",
        "Repeat the last bake",
        if IS_WEB { &[(CTRL, Key::Enter)] } else { &[(NONE, Key::F5), (CTRL, Key::Enter)] },
        |editor, _| editor.bake_again(),
    )
    .when(|editor| editor.files.bake.is_none())
    .tool("Again"),
    command("File", "Export a shader…", &[(CTRL, Key::E)], |editor, _| editor.ask_export()).tool("Export…"),
    command("File", "Copy link", &[(CTRL_SHIFT, Key::L)], |editor, context| editor.copy_link(context)),
    #[cfg(not(target_family = "wasm"))]
    command("File", "Quit", &[(CTRL, Key::Q)], |editor, context| editor.request(context, Leave::Quit)),
    command("Edit", "Undo", &[(CTRL, Key::Z)], |editor, _| editor.document.undo())
        .when(|editor| editor.document.can_undo())
        .tool("⟲"),
    command("Edit", "Redo", &[(CTRL_SHIFT, Key::Z), (CTRL, Key::Y)], |editor, _| editor.document.redo())
        .when(|editor| editor.document.can_redo())
        .tool("⟳"),
    command("Edit", "Cut", &[(CTRL, Key::X)], |editor, context| editor.copy_nodes(context, true))
        .on_selection(),
    command("Edit", "Copy", &[(CTRL, Key::C)], |editor, context| editor.copy_nodes(context, false))
        .on_selection(),
    command("Edit", "Paste", &[(CTRL, Key::V)], |_, context| platform::request_paste(context)),
    command("Edit", "Duplicate", &[(CTRL, Key::D)], |editor, _| editor.edit_selection(Edit::Duplicate))
        .on_selection(),
    command("Edit", "Delete", &[(NONE, Key::Delete), (NONE, Key::Backspace)], |editor, _| {
        match editor.canvas.frame.take() {
            Some(title) => editor.apply(Edit::Frame(title, None)),
            None => editor.edit_selection(Edit::Remove),
        }
    })
    .on_nodes_or_frame(),
    command("Edit", "Select all", &[(CTRL, Key::A)], |editor, _| {
        editor.document.selection = editor.document.network().nodes().map(|node| node.name.clone()).collect();
    }),
    command("Edit", "Copy the shader", &[], |editor, context| editor.copy_shader(context)),
    command("Edit", "Copy the picture", &[], |editor, context| editor.copy_picture(context))
        .when(|editor| editor.preview.picture().is_some()),
    command("Nodes", "Add…", &[(NONE, Key::Space), (NONE, Key::Tab)], |editor, context| {
        editor.preview.is_maximised = false;
        editor.canvas.open_search(context)
    })
    .tool("➕ Add"),
    command("Nodes", "Find…", &[(CTRL, Key::F)], |editor, _| {
        editor.preview.is_maximised = false;
        editor.canvas.open_finder()
    })
    .tool("🔍 Find"),
    command("Nodes", "Rename", &[(NONE, Key::F2)], |editor, _| {
        editor.canvas.wants_frame_renamed = editor.canvas.frame.is_some();
        editor.panels.is_renaming = editor.canvas.frame.is_none();
    })
    .on_nodes_or_frame(),
    command("Nodes", "Make an output", &[(NONE, Key::O)], |editor, _| editor.make_output()).on_selection(),
    command("Nodes", "Bypass or restore", &[(NONE, Key::B)], |editor, _| editor.edit_selection(Edit::Bypass))
        .on_selection(),
    command("Nodes", "Put in a frame", &[(CTRL, Key::J)], |editor, context| editor.add_frame(context))
        .on(|editor| editor.canvas.frame.is_none()),
    command("Nodes", "Group", &[(CTRL, Key::G)], |editor, _| editor.edit_selection(Edit::Group))
        .on_selection(),
    command("Nodes", "Ungroup", &[(CTRL_SHIFT, Key::G)], |editor, _| {
        editor.edit_selection(|mut names| Edit::Ungroup(names.pop().unwrap_or_default()))
    })
    .on_group(),
    command("Nodes", "Enter the group or import", &[(NONE, Key::I)], |editor, context| {
        editor.open_import(context);
        editor.document.enter(&editor.document.selection.last().cloned().unwrap_or_default())
    })
    .on(|editor| editor.selected().is_some_and(|node| node.group.is_some() || node.is_import())),
    command("Nodes", "Turn the import into a group", &[], |editor, _| editor.embed_import())
        .on(|editor| editor.selected().is_some_and(|node| node.imported().is_some())),
    command("Nodes", "Keep the group in my library…", &[], |editor, _| {
        let node = editor.document.selection.last().cloned();
        editor.files.dialog = Some(Dialog::NameEntry { name: node.clone().unwrap_or_default(), node })
    })
    .on_group(),
    command("Nodes", "Keep this graph in my library…", &[], |editor, _| {
        editor.files.dialog = Some(Dialog::NameEntry { name: editor.files.name(), node: None })
    }),
    command("Nodes", "My library…", &[], |editor, _| editor.open_library()),
    command("Nodes", "Leave the group or import", &[(NONE, Key::U)], |editor, context| {
        match editor.document.entered().len() {
            0 => editor.request(context, Leave::Back),
            depth => editor.document.leave_to(depth - 1),
        }
    })
    .when(|editor| !editor.document.entered().is_empty() || !editor.files.importers.is_empty()),
    command("Nodes", "Arrange all", &[(NONE, Key::L)], |editor, _| {
        editor.apply(Edit::Arrange);
        editor.canvas.framing = Some(Framing::All);
    })
    .tool("Arrange"),
    command("View", "Zoom to the selection", &[(NONE, Key::F)], |editor, _| {
        editor.canvas.framing = Some(Framing::Selection)
    })
    .tool("Fit"),
    command("View", "Zoom to all", &[(NONE, Key::Home)], |editor, _| {
        editor.canvas.framing = Some(Framing::All)
    }),
    command("View", "Minimap on or off", &[], |editor, _| editor.canvas.has_minimap ^= true),
    command("View", "Explore variations", &[(NONE, Key::V)], |editor, _| {
        editor.variations = editor.variations.is_none().then(Variations::new)
    })
    .tool("🎲 Vary"),
    command("View", "Maximise the preview", &[(NONE, Key::M)], |editor, _| {
        editor.preview.is_maximised ^= true
    }),
    command("View", "Compare with the next", &[(NONE, Key::C)], |editor, _| {
        editor.preview.toggle_comparison(&editor.document)
    }),
    command("View", "Play or pause", &[(NONE, Key::K)], |editor, _| editor.preview.is_playing ^= true),
    command("View", "Pin the preview", &[(NONE, Key::P)], |editor, _| {
        editor.preview.toggle_pin(&editor.document)
    }),
    command("View", "Light or dark theme", &[], |editor, _| editor.files.preferences.is_light ^= true),
    command("Help", "Shortcuts…", &[(NONE, Key::F1)], |editor, _| {
        editor.files.dialog = Some(Dialog::Shortcuts)
    }),
];

impl Editor {
    pub(super) fn selected(&self) -> Option<&crate::graph::Node> {
        self.document.network().get(self.document.selection.last()?)
    }

    fn edit_selection(&mut self, edit: fn(Vec<String>) -> Edit) {
        self.apply(edit(self.document.selection.clone()));
    }

    /// Returns the output of the selected node that was chosen for the preview, or else its first output.
    pub(super) fn selected_output(&self) -> Option<Endpoint> {
        let node = self.selected()?;
        let chosen = self
            .preview
            .chosen_output
            .as_ref()
            .filter(|(path, _)| *path == self.document.path_of(&node.name));
        let output = node.outputs(&self.document.graph().groups).nth(chosen.map_or(0, |chosen| chosen.1))?;
        Some(Endpoint { node: node.name.clone(), output: output.to_owned() })
    }

    fn make_output(&mut self) {
        self.selected_output().into_iter().for_each(|from| self.apply(Edit::AddOutput(from)));
    }

    /// Puts the selected nodes in a new frame, and opens the frame's title for editing.
    fn add_frame(&mut self, context: &egui::Context) {
        let nodes = std::mem::take(&mut self.document.selection);
        self.apply(Edit::AddFrame(nodes, self.canvas.paste_place(context)));
        self.canvas.frame = self.document.network().frames.keys().last().cloned();
        self.canvas.wants_frame_renamed = true;
    }
}
