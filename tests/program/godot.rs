//! Godot 3, drawing exported shaders and loading what is baked.

use std::path::Path;
use std::process::Command;

use noiseloom::{Graph, Target};

use crate::consumers::{command, expect_picture, picture, recipe};
use crate::support::{assert_close, bake, baked_samples, display, everything, graph, run};

const SIDE: u32 = 50;

/// Runs the body of a script, and gives what Godot printed.
fn godot(folder: &Path, body: &str) -> String {
    let (_server, display) = display();
    let body: String = body.lines().map(|line| format!("    {line}\n")).collect();
    std::fs::write(folder.join("test.gd"), format!("extends SceneTree\nfunc _init():\n{body}    quit()\n"))
        .unwrap();
    std::fs::write(folder.join("project.godot"), "").unwrap();
    let mut godot = Command::new("timeout");
    godot.args("900 godot3 --audio-driver Dummy -s test.gd".split(' ')).current_dir(folder);
    let (_, out, log) = run(godot.env("DISPLAY", display).env("HOME", folder));
    assert!(!(out.clone() + &log).contains("SHADER ERROR") && !log.contains("SCRIPT ERROR"), "{out}{log}");
    out + &log
}

/// The lines that draw `thing` in a viewport, and write its RGBA to a file.
fn snapshot(thing: &str, file: &str) -> String {
    format!(
        r#"var view = Viewport.new()
view.size = Vector2({SIDE}, {SIDE})
view.transparent_bg = true
view.own_world = true
view.render_target_v_flip = true
view.render_target_update_mode = Viewport.UPDATE_ALWAYS
view.add_child({thing})
root.add_child(view)
for frame in 3:
    yield(VisualServer, "frame_post_draw")
var image = view.get_texture().get_data()
image.convert(Image.FORMAT_RGBA8)
var file = File.new()
file.open({file}, File.WRITE)
file.store_buffer(image.get_data())
file.close()
view.queue_free()"#
    )
}

fn read(folder: &Path, name: &str, log: &str) -> Vec<f32> {
    let bytes = std::fs::read(folder.join(name)).unwrap_or_else(|_| panic!("{log}"));
    bytes.iter().map(|byte| f32::from(*byte) / 255.0).collect()
}

/// Each is a canvas shader, a line of script that sets its `material`, and the graph that it should then look like.
fn expect_to_draw(shaders: &[(String, String, Graph)]) {
    let folder = tempfile::tempdir().unwrap();
    let mask = bake(
        &graph(r#""a": Image(path: "builtin:island"), "out": Reroute(value: "a.value")"#),
        "a.png",
        [128; 2],
        |it| it.depth = Some(8),
    )
    .0;
    std::fs::write(folder.path().join("mask.png"), mask).unwrap();
    let mut body = "var pixels = Image.new()\npixels.load(\"res://mask.png\")\nvar mask = ImageTexture.new()\nmask.create_from_image(pixels, 0)\n".to_owned();
    for (index, (shader, setting, _)) in shaders.iter().enumerate() {
        // Without blending, so that alpha is read back as it was written.
        let shader = shader
            .replace("shader_type canvas_item;", "shader_type canvas_item; render_mode blend_disabled;");
        std::fs::write(folder.path().join(format!("{index}.shader")), &shader).unwrap();
        let uniform = |kind: &str, end: &str| {
            let mut names =
                shader.lines().filter_map(|line| line.strip_prefix(kind)?.split([' ', ';']).next());
            names.rfind(|name| name.contains(end)).unwrap_or("none").to_owned()
        };
        let (time, speed, image) = (
            uniform("uniform float ", "_time"),
            uniform("uniform float ", "_speed"),
            uniform("uniform sampler2D ", ""),
        );
        let lines = format!(
            r#"var material = ShaderMaterial.new()
material.shader = load("res://{index}.shader")
material.set_shader_param("{time}", 1.25)
material.set_shader_param("{speed}", 0.0)
material.set_shader_param("{image}", mask)
{setting}
var rect = ColorRect.new()
rect.rect_size = Vector2({SIDE}, {SIDE})
rect.material = material
{}"#,
            snapshot("rect", &format!("\"res://{index}.rgba\""))
        );
        body +=
            &format!("if true:\n{}", lines.lines().map(|line| format!("    {line}\n")).collect::<String>());
    }
    let log = godot(folder.path(), &body);
    for (index, (shader, _, graph)) in shaders.iter().enumerate() {
        let baked = bake(graph, "a.png", [SIDE; 2], |it| (it.depth, it.time) = (Some(8), 1.25)).0;
        let expected = image::load_from_memory(&baked).unwrap().to_rgba32f().into_raw();
        let what = format!("{index}: {}", shader.lines().next().unwrap());
        // Samples that fall on a step may fall either way.
        assert_close(
            &read(folder.path(), &format!("{index}.rgba"), &log),
            &expected,
            2.01 / 255.0,
            0.01,
            &what,
        );
    }
}

#[test]
fn it_draws_every_example() {
    let shader = |(name, _)| {
        let graph = Graph::example(name).unwrap();
        (graph.export(Target::Godot, name).unwrap(), String::new(), graph)
    };
    expect_to_draw(&Graph::examples().map(shader).collect::<Vec<_>>());
}

#[test]
fn it_takes_every_kernel_with_its_slopes_and_any_name() {
    let mut shaders = Vec::new();
    for (kind, dims) in ["Hash", "Value", "Perlin", "Simplex", "Worley", "Voronoi"]
        .into_iter()
        .flat_map(|kind| (1..=4).map(move |dims| (kind, dims)))
    {
        let nodes = format!(
            r#""a": {kind}(dims: {dims}, scale: 3), "b": Derivative(source: "a"), "out": Mix(a: "a", b: "b", amount: 0.1)"#
        );
        if let Ok(mut graph) = crate::support::text(&nodes).parse::<Graph>() {
            graph.set_tile(dims % 2 == 1);
            shaders.push((graph.export_with_gradients(Target::Godot, "a").unwrap(), String::new(), graph));
        }
    }
    assert!(shaders.len() >= 20);
    let named = graph(
        r##""color": Param(value: "#336699"), "out": Param(value: 0.3), "time": Param(value: (0.1, 0.2, 0.3)), "range": Param(value: -2, min: 1, max: 0),
        "uniform": Mix(a: "color", b: "time", amount: "out"), "UV": Math(a: "uniform", b: "range", op: Max)"##,
    );
    for (prefix, target) in [
        ("hint", Target::Godot3),
        ("source", Target::Godot),
        ("SCREEN", Target::Godot),
        ("*/ 9", Target::Godot),
    ] {
        let mut named = named.clone();
        shaders.push((
            named.set_output("out", "UV").unwrap().export(target, prefix).unwrap(),
            String::new(),
            named,
        ));
    }
    shaders.push((everything().export(Target::Godot, "a").unwrap(), String::new(), everything()));
    expect_to_draw(&shaders);
}

#[test]
fn a_uniform_sets_its_param_and_only_the_flag_differs_between_versions() {
    let mut tinted = graph(
        r##""tint": Param(value: "#000000"), "size": Param(value: 2, min: 1, max: 9), "a": Perlin(scale: "size"), "out": Mix(a: "tint", b: "a")"##,
    );
    let [both, three, four] =
        [Target::Godot, Target::Godot3, Target::Godot4].map(|target| tinted.export(target, "sky").unwrap());
    assert!(both.contains("uniform float sky_size : hint_range(1.0, 9.0) = 2.0;"));
    assert!(
        three != both
            && three.replace(" : hint_color", "") == both
            && four == three.replace("hint_color", "source_color")
    );
    tinted.set_param("tint", "#ff8040").unwrap().set_param("size", 5.5).unwrap();
    let setting = "material.set_shader_param(\"sky_tint\", Color(\"#ff8040\"))\nmaterial.set_shader_param(\"sky_size\", 5.5)";
    expect_to_draw(&[both, three].map(|shader| (shader, setting.to_owned(), tinted.clone())));
}

#[test]
fn the_manuals_terrain_is_the_island_from_above() {
    let folder = tempfile::tempdir().unwrap();
    let shader = recipe("A terrain", folder.path());
    let functions = std::fs::read_to_string(folder.path().join("island.gdshaderinc")).unwrap();
    std::fs::write(
        folder.path().join("a.shader"),
        shader.replace("#include \"island.gdshaderinc\"", &functions),
    )
    .unwrap();
    let scene = r#"var ground = MeshInstance.new()
ground.mesh = PlaneMesh.new()
ground.material_override = ShaderMaterial.new()
ground.material_override.shader = load("res://a.shader")
var camera = Camera.new()
camera.set_orthogonal(2.0, 0.1, 9.0)
camera.translation = Vector3(0, 3, 0)
camera.rotation_degrees = Vector3(-90, 0, 0)
ground.add_child(camera)
"#;
    let log = godot(folder.path(), &(scene.to_owned() + &snapshot("ground", "\"res://a.rgba\"")));
    assert_close(
        &read(folder.path(), "a.rgba", &log),
        &picture(&Graph::example("island").unwrap(), SIDE),
        2.01 / 255.0,
        0.01,
        "the island",
    );
}

#[test]
fn it_runs_its_recipe_and_loads_each_kind_of_file() {
    let folder = tempfile::tempdir().unwrap();
    let code = recipe("Baked files", folder.path());
    for (flags, name) in
        [("--legacy-dds", "plain.dds"), ("--legacy-dds --compress=bc3", "bc3.dds"), ("", "island.png")]
    {
        command(&format!("bake island --size 256 {flags} -o {name}"), folder.path());
    }
    let report = r#"
var file = File.new()
file.open("res://heights", File.WRITE)
for height in shape.map_data:
    file.store_float(height / 20.0)
var png = Image.new()
png.load("res://island.png")
file.open("res://pictures", File.WRITE)
for image in [png, load("res://plain.dds").get_data(), load("res://bc3.dds").get_data(), material.albedo_texture.get_data()]:
    image.decompress()
    image.clear_mipmaps()
    image.convert(Image.FORMAT_RGBA8)
    file.store_buffer(image.get_data())
file.close()"#;
    let log = godot(folder.path(), &(code.to_owned() + report));
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap_or_else(|_| panic!("{log}"));
    let island = Graph::example("island").unwrap();
    let heights =
        baked_samples(&island, [129; 2], |it| (it.output, it.edges) = (Some("height".to_owned()), true));
    assert_close(&bytemuck::pod_collect_to_vec(&read("heights")), &heights, 1e-3, 0.0, "the heights");
    let (pictures, expected): (Vec<f32>, _) =
        (read("pictures").iter().map(|byte| f32::from(*byte) / 255.0).collect(), picture(&island, 256));
    assert_eq!(pictures.len(), 4 * expected.len(), "{log}");
    for (index, found) in pictures.chunks(expected.len()).enumerate() {
        expect_picture(found, &expected, index > 1, "a picture");
    }
}
