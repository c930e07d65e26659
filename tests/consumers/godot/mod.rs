//! Godot 3, and Godot 4 in both of its main renderers, drawing exported shaders and loading what is baked.

mod canvas;
mod recipes;

use std::path::{Path, PathBuf};
use std::process::Command;

use Godot::{Compatibility, ForwardPlus, Three};
use test_support::{display, run};

const SIDE: u32 = 50;
const TWO_BYTES: f32 = 2.01 / 255.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Godot {
    Three,
    Compatibility,
    ForwardPlus,
}

/// Godot 3's words for those of Godot 4 that the tests' own scripts use.
const OLDER_WORDS: [(&str, &str); 11] = [
    ("await RenderingServer.frame_post_draw", "yield(VisualServer, \"frame_post_draw\")"),
    ("SubViewport", "Viewport"),
    ("own_world_3d = true", "own_world = true; view.render_target_v_flip = true"),
    ("get_image()", "get_data()"),
    ("= FileAccess.open(", "= File.new(); file.open("),
    ("FileAccess.WRITE", "File.WRITE"),
    ("set_shader_parameter", "set_shader_param"),
    ("rect.size", "rect.rect_size"),
    ("Instance3D", "Instance"),
    ("Camera3D", "Camera"),
    ("camera.position", "camera.translation"),
];

/// A Godot project in a folder of its own.
struct Project {
    godot: Godot,
    folder: tempfile::TempDir,
}

impl Project {
    fn new(godot: Godot) -> Self {
        let project = Self { godot, folder: tempfile::tempdir().unwrap() };
        project.write("project.godot", if godot == Three { "" } else { "config_version=5\n" });
        project
    }

    fn folder(&self) -> &Path {
        self.folder.path()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.folder().join(name), contents).unwrap();
    }

    /// The file that a shader of this name belongs in.
    fn shader_file(&self, name: &str) -> String {
        format!("{name}.{}", if self.godot == Three { "shader" } else { "gdshader" })
    }

    /// Lines that are written for Godot 4, as this version takes them.
    fn translated(&self, script: &str) -> String {
        let words = OLDER_WORDS.iter().filter(|_| self.godot == Three);
        words.fold(script.to_owned(), |script, (newer, older)| script.replace(newer, older))
    }

    fn start(&self, arguments: &str) -> String {
        let (_server, display) = display();
        let program = match self.godot {
            Three => "godot3",
            Compatibility => "godot4 --rendering-method gl_compatibility --rendering-driver opengl3",
            ForwardPlus => "godot4 --rendering-method forward_plus --rendering-driver vulkan",
        };
        let (home, mut command): (PathBuf, _) = (self.folder().join(".home"), Command::new("timeout"));
        std::fs::create_dir_all(&home).unwrap();
        command.args(format!("900 {program} --audio-driver Dummy {arguments}").split(' '));
        let (status, out, log) =
            run(command.current_dir(self.folder()).env("DISPLAY", display).env("HOME", home));
        let log = out + &log;
        assert!(
            status < 124 && !log.contains("SHADER ERROR") && !log.contains("SCRIPT ERROR"),
            "{status}: {log}"
        );
        log
    }

    /// Does what Godot 4's editor does with the files that it finds in a project.
    fn import(&self) {
        self.start("--headless --import");
    }

    /// Runs the body of a script. An error in it ends only its own function, so Godot still quits.
    fn run(&self, body: &str) {
        let (start, wait) = match self.godot {
            Three => (
                "_init",
                "var state = body()\n    if state is GDScriptFunctionState:\n        yield(state, \"completed\")",
            ),
            _ => ("_initialize", "await body()"),
        };
        let script = format!(
            "extends SceneTree\nfunc {start}():\n    {wait}\n    quit()\nfunc body():\n{}",
            indented(body)
        );
        self.write("test.gd", script);
        let log = self.start("-s test.gd");
        // Godot 4 goes on with another renderer where the one that was asked for does not start.
        let banner = match self.godot {
            Three => "OpenGL ES 3.0",
            Compatibility => " - Compatibility - ",
            ForwardPlus => " - Forward+ - ",
        };
        assert!(log.contains(banner), "{log}");
    }

    /// The lines that draw `thing` in a viewport, and write its sRGB bytes to a file.
    fn snapshot(&self, thing: &str, file: &str, is_hdr: bool) -> String {
        let hdr = if is_hdr { "view.use_hdr_2d = true" } else { "" };
        // Only Forward+ keeps linear light in such a viewport.
        let encode = match is_hdr && self.godot == ForwardPlus {
            true => {
                "for y in image.get_height():\n    for x in image.get_width():\n        \
                image.set_pixel(x, y, image.get_pixel(x, y).linear_to_srgb())"
            }
            false => "",
        };
        self.translated(&format!(
            r#"var view = SubViewport.new()
view.size = Vector2({SIDE}, {SIDE})
view.transparent_bg = true
view.own_world_3d = true
view.render_target_update_mode = SubViewport.UPDATE_ALWAYS
{hdr}
view.add_child({thing})
root.add_child(view)
for frame in 3:
    await RenderingServer.frame_post_draw
var image = view.get_texture().get_image()
{encode}
image.convert(Image.FORMAT_RGBA8)
var file = FileAccess.open("res://{file}", FileAccess.WRITE)
file.store_buffer(image.get_data())
file.close()
view.queue_free()
"#
        ))
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.folder().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn read_picture(&self, name: &str) -> Vec<f32> {
        self.read(name).iter().map(|byte| f32::from(*byte) / 255.0).collect()
    }
}

fn indented(lines: &str) -> String {
    lines.lines().map(|line| format!("    {line}\n")).collect()
}
