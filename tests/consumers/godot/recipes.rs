//! The recipes of docs/godot.md, as they are printed.

use noiseloom::{Graph, Target};
use test_support::{assert_close, baked_samples, graph};

use super::Godot::{Compatibility, ForwardPlus, Three};
use super::{Project, SIDE, TWO_BYTES};
use crate::recipes::{command, expect_picture, picture, recipe};

/// Draws a plane from above. `setting` gives `ground` its material.
fn from_above(project: &Project, setting: &str) -> Vec<f32> {
    let scene = project.translated(
        "var ground = MeshInstance3D.new()
ground.mesh = PlaneMesh.new()
var camera = Camera3D.new()
camera.set_orthogonal(2.0, 0.1, 9.0)
camera.position = Vector3(0, 3, 0)
camera.rotation_degrees = Vector3(-90, 0, 0)
ground.add_child(camera)
",
    );
    project.run(&format!("{scene}{setting}\n{}", project.snapshot("ground", "a.rgba", false)));
    project.read_picture("a.rgba")
}

fn shaded_from_above(project: &Project, shader: &str, setting: &str) -> Vec<f32> {
    let file = project.shader_file("a");
    project.write(&file, shader);
    let material = format!("var material = ShaderMaterial.new()\nmaterial.shader = load(\"res://{file}\")");
    from_above(project, &format!("{material}\n{setting}\nground.material_override = material"))
}

#[test]
fn the_picture_is_the_clouds() {
    let expected = picture(Graph::example("clouds").unwrap().set_param("roughness", 0.6).unwrap(), SIDE);
    for project in [Compatibility, ForwardPlus].map(Project::new) {
        let code = recipe("A picture", project.folder());
        project.run(&format!(
            "{code}sky.size = Vector2({SIDE}, {SIDE})\n{}",
            project.snapshot("sky", "a.rgba", false)
        ));
        assert_close(&project.read_picture("a.rgba"), &expected, TWO_BYTES, 0.0, "the clouds");
    }
}

#[test]
fn the_terrain_is_the_island_from_above() {
    let expected = picture(&Graph::example("island").unwrap(), SIDE);
    for project in [Three, Compatibility, ForwardPlus].map(Project::new) {
        let mut shader = recipe("A terrain", project.folder()).to_owned();
        if project.godot == Three {
            let functions = String::from_utf8(project.read("island.gdshaderinc")).unwrap();
            shader = shader.replace("#include \"island.gdshaderinc\"", &functions);
        }
        let found = shaded_from_above(&project, &shader, "");
        assert_close(&found, &expected, TWO_BYTES, 0.01, &format!("{:?}", project.godot));
    }
}

#[test]
fn an_includes_colours_are_right_from_black_to_white_and_take_a_vector() {
    let mut ramp = graph(
        r##""dark": Param(value: "#000000"), "light": Param(value: "#3060c0"), "x": Expression(code: "p.x * p.x"), "out": Mix(a: "dark", b: "light", amount: "x")"##,
    );
    let include = ramp.export(Target::GodotInclude, "ramp").unwrap();
    let shader = "shader_type spatial;\nrender_mode unshaded;\n#include \"ramp.gdshaderinc\"
        void fragment() { ALBEDO = ramp_to_albedo(ramp_out(vec3(UV, 0.0), 0.0, 0.02).rgb, OUTPUT_IS_SRGB); }";
    let saved = picture(&ramp, SIDE);
    // 188 of 255 is half of the light.
    let changed = picture(ramp.set_param("light", "#ffbc00").unwrap(), SIDE);
    for project in [Compatibility, ForwardPlus].map(Project::new) {
        project.write("ramp.gdshaderinc", &include);
        for (setting, expected) in [
            ("", &saved),
            ("material.set_shader_parameter(\"ramp_light\", Vector4(1, 0.503, 0, 1))", &changed),
        ] {
            let what = format!("{:?} {setting}", project.godot);
            assert_close(&shaded_from_above(&project, shader, setting), expected, TWO_BYTES, 0.0, &what);
        }
    }
}

/// The lines that write the RGBA bytes of some images to the file `pictures`.
fn store(project: &Project, images: &str) -> String {
    project.translated(&format!(
        r#"if true:
    var file = FileAccess.open("res://pictures", FileAccess.WRITE)
    for image in [{images}]:
        image.decompress()
        image.clear_mipmaps()
        image.convert(Image.FORMAT_RGBA8)
        file.store_buffer(image.get_data())
    file.close()
"#
    ))
}

#[test]
fn the_material_has_each_map_in_its_slot() {
    let wall = Graph::example("brick_wall").unwrap();
    let output = |name: &str| baked_samples(&wall, [256; 2], |it| it.output = Some(name.to_owned()));
    for project in [Compatibility, ForwardPlus].map(Project::new) {
        let code = recipe("A material", project.folder());
        project.import();
        let maps = ["albedo", "orm", "normal"].map(|map| format!("material.{map}_texture.get_image()"));
        project.run(&format!("{code}{}", store(&project, &maps.join(", "))));
        let found = project.read_picture("pictures");
        let [albedo, orm, normal] = [0, 1, 2].map(|map| found.chunks(256 * 256 * 4).nth(map).unwrap());
        let green =
            |samples: &[f32], channels| samples[1..].iter().step_by(channels).copied().collect::<Vec<_>>();
        expect_picture(albedo, &picture(&wall, 256), false, "the albedo");
        expect_picture(&green(orm, 4), &output("roughness"), false, "the roughness");
        expect_picture(&green(normal, 4), &green(&output("normal"), 3), false, "the normals");
    }
}

#[test]
fn baked_heights_keep_their_summit_and_each_kind_of_picture_loads() {
    let island = Graph::example("island").unwrap();
    let heights =
        baked_samples(&island, [129; 2], |it| (it.output, it.edges) = (Some("height".to_owned()), true));
    assert!(heights.iter().any(|height| *height > 1.0));
    let expected = picture(&island, 256);
    for project in [Three, Compatibility, ForwardPlus].map(Project::new) {
        let code = recipe(if project.godot == Three { "Godot 3" } else { "Baked files" }, project.folder());
        for flags in ["--legacy-dds -o plain.dds", "--legacy-dds --compress=bc3 -o bc3.dds", "-o island.png"]
        {
            command(&format!("bake island --size 256 {flags}"), project.folder());
        }
        if project.godot != Three {
            project.import();
        }
        let report = project.translated(
            r#"var png = Image.new()
png.load("res://island.png")
if true:
    var file = FileAccess.open("res://heights", FileAccess.WRITE)
    for height in shape.map_data:
        file.store_float(height / 20.0)
    file.close()
"#,
        );
        let images = r#"png, load("res://plain.dds").get_image(), load("res://bc3.dds").get_image(), material.albedo_texture.get_image()"#;
        project.run(&format!("{code}{report}{}", store(&project, images)));
        assert_close(
            &bytemuck::pod_collect_to_vec(&project.read("heights")),
            &heights,
            1e-3,
            0.0,
            "the heights",
        );
        let pictures = project.read_picture("pictures");
        assert_eq!(pictures.len(), 4 * expected.len());
        for (index, found) in pictures.chunks(expected.len()).enumerate() {
            expect_picture(found, &expected, index > 1, &format!("{:?}, picture {index}", project.godot));
        }
    }
}

#[test]
fn cube_maps_and_volumes_load_from_dds() {
    let project = Project::new(ForwardPlus);
    command("bake granite --size 8 --cube -o cube.dds", project.folder());
    command("bake granite --size 8x8x4 -o volume.dds", project.folder());
    project.run(
        r#"var cube: Cubemap = load("res://cube.dds")
var volume: Texture3D = load("res://volume.dds")
FileAccess.open("res://sizes", FileAccess.WRITE).store_buffer([cube.get_layers(), cube.get_width(), volume.get_depth()])"#,
    );
    assert_eq!(project.read("sizes"), [6, 8, 4]);
}

#[test]
fn a_shader_with_imported_rasters_is_the_bake() {
    let expected = picture(Graph::example("cracked_pavement").unwrap().set_resolution(256).unwrap(), SIDE);
    for project in [Compatibility, ForwardPlus].map(Project::new) {
        let code = recipe("A shader with rasters", project.folder());
        project.import();
        project.run(&format!(
            "{code}ground.size = Vector2({SIDE}, {SIDE})\n{}",
            project.snapshot("ground", "a.rgba", false)
        ));
        // Samples that fall on a step may fall either way.
        assert_close(&project.read_picture("a.rgba"), &expected, TWO_BYTES, 0.01, "the pavement");
    }
}

#[test]
fn a_baked_mesh_is_the_island_from_above() {
    let project = Project::new(ForwardPlus);
    // Each vertex is at the centre of a pixel.
    command(
        "bake island --size 52 --region -0.01,-0.01,1.02,1.02 --world 2,0.5 -o island.glb",
        project.folder(),
    );
    project.import();
    let setting = r#"ground.mesh = null
var land = load("res://island.glb").instantiate()
land.position = Vector3(-1, 0, -1)
var material = land.get_child(0).mesh.surface_get_material(0)
material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
material.vertex_color_use_as_albedo = true
ground.add_child(land)"#;
    let expected = picture(Graph::example("island").unwrap().set_world(Some([2.0, 0.5])).unwrap(), SIDE);
    expect_picture(&from_above(&project, setting), &expected, true, "the island");
}
