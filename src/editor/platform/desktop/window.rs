//! Opens the system's window, and opens it again if its graphics device is lost.
//!
//! The toolkit cannot change devices, and panics when it draws on a lost one. So the work goes to a recovery
//! copy, and a fresh process takes it up.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use eframe::egui::{self, Ui};

use crate::editor::shell::state::Editor;
use crate::{Error, Graph};

/// Set for the fresh process. It names the recovery copy's folder, or nothing if the graph is in its own file.
const RESUME: &str = "NOISELOOM_RESUME";
/// A reopened window that loses its device sooner would only go on doing so.
const SHORTEST_LIFE: Duration = Duration::from_secs(20);

static IS_LOST: AtomicBool = AtomicBool::new(false);

/// Borrows the editor, so that it outlives a window that fails.
struct Window<'a>(&'a mut Editor);

impl eframe::App for Window<'_> {
    fn logic(&mut self, context: &egui::Context, frame: &mut eframe::Frame) {
        self.0.logic(context, frame);
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut eframe::Frame) {
        if IS_LOST.load(Ordering::Relaxed) {
            panic::resume_unwind(Box::new(()));
        }
        self.0.ui(ui, frame);
    }

    fn on_exit(&mut self) {
        self.0.on_exit();
    }
}

fn watch_for_loss(device: &wgpu::Device) {
    device.set_device_lost_callback(|_, _| IS_LOST.store(true, Ordering::Relaxed));
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !IS_LOST.load(Ordering::Relaxed) {
            report(panic);
        }
    }));
}

fn home() -> PathBuf {
    directories::ProjectDirs::from("", "", "Noiseloom")
        .map_or_else(|| std::env::temp_dir().join("noiseloom"), |folders| folders.data_local_dir().to_owned())
}

/// Opens the window on a graph and the name that it was given by, or else on the start screen.
pub fn run(opened: Option<(Graph, &Path)>) -> Result<(), Error> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("noiseloom")
        .with_icon(eframe::icon_data::from_png_bytes(include_bytes!("../../icon.png")).unwrap_or_default())
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([800.0, 560.0])
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let (resumed, start, mut editor) = (std::env::var_os(RESUME).map(PathBuf::from), Instant::now(), None);
    let (slot, copy) = (&mut editor, resumed.as_deref());
    let create: eframe::AppCreator = Box::new(move |creation| {
        creation.wgpu_render_state.iter().for_each(|state| watch_for_loss(&state.device));
        let editor = slot.insert(Editor::new(&creation.egui_ctx, home(), opened));
        copy.into_iter().for_each(|copy| editor.resume(&creation.egui_ctx, copy));
        Ok(Box::new(Window(editor)))
    });
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| eframe::run_native("Noiseloom", options, create)));
    match (outcome, editor) {
        (Err(_), Some(editor)) if IS_LOST.load(Ordering::Relaxed) => {
            let (file, copy) = editor.hand_over()?;
            if resumed.is_some() && start.elapsed() < SHORTEST_LIFE {
                let advice = "Any unsaved work is offered when the editor next opens.";
                return Err(Error::Gpu(format!("the graphics device was lost again. {advice}")));
            }
            reopen(file.as_deref(), &copy.unwrap_or_default())
        }
        (Err(other), _) => panic::resume_unwind(other),
        (Ok(outcome), _) => outcome.map_err(|error| {
            Error::Gpu(format!(
                "cannot open the editor: {error}\nIt needs a display and a graphics driver (on Debian or Ubuntu, \
                 `apt install mesa-vulkan-drivers libxkbcommon-x11-0`). `noiseloom bake` needs neither."
            ))
        }),
    }
}

fn reopen(file: Option<&Path>, copy: &Path) -> Result<(), Error> {
    let launch = |program: PathBuf| -> std::io::Result<()> {
        let mut command = Command::new(program);
        command.args(file).env(RESUME, copy);
        // Taking this process's place keeps a terminal waiting on the editor.
        #[cfg(unix)]
        return Err(std::os::unix::process::CommandExt::exec(&mut command));
        #[cfg(not(unix))]
        command.spawn().map(drop)
    };
    std::env::current_exe().and_then(launch).map_err(|error| {
        Error::Gpu(format!(
            "the graphics device was lost, and the editor cannot start again: {error}\n\
             Any unsaved work is offered when it next opens."
        ))
    })
}
