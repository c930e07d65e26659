//! Opens the native window, and restarts the editor if its graphics device is lost.
//!
//! eframe cannot switch devices, and panics when it draws on a lost one. So the editor writes a recovery copy, and
//! starts a new process that restores it.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use eframe::egui::{self, Ui};

use crate::editor::shell::state::Editor;
use crate::{Error, Graph};

/// The environment variable that tells a restarted process to resume. It holds the folder of the recovery copy, or is
/// empty if the graph's own file is up to date.
const RESUME: &str = "NOISELOOM_RESUME";
/// If a restarted editor loses its device again within this time, it exits, to avoid an endless loop of restarts.
const SHORTEST_LIFE: Duration = Duration::from_secs(20);

static IS_LOST: AtomicBool = AtomicBool::new(false);

/// The eframe app. It only borrows the editor, so that the editor survives a panic in eframe.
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

/// Sets [`IS_LOST`] when the device is lost, and silences the panic messages that follow from that.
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

/// Runs the editor until its window closes. `opened` is a graph and its path or name. Without it, the editor shows the
/// start screen.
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
        // `exec` replaces this process, so a shell that started the editor keeps waiting for it.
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
