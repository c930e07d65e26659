//! Real programs, running the manual's recipes as they are printed and loading what is baked.

use std::path::Path;
use std::process::Command;

use noiseloom::{Graph, Target};
use test_support::{assert_close, bake, baked_samples, everything, graph, mean, run, srgb};

use crate::{browser, program};

const MANUAL: &str = concat!(include_str!("../../docs/engines.md"), include_str!("../../docs/godot.md"));

/// Runs the commands under a heading of the manual in a folder, and gives the code that follows them.
pub fn recipe(heading: &str, folder: &Path) -> &'static str {
    let section = MANUAL.split_once(&format!("# {heading}\n")).unwrap().1;
    let mut blocks = section.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap().1);
    blocks.next().unwrap().lines().for_each(|line| command(line.strip_prefix("noiseloom ").unwrap(), folder));
    blocks.next().unwrap()
}

pub fn command(arguments: &str, folder: &Path) {
    let (status, _, log) = run(&mut program(folder, arguments));
    assert_eq!(status, 0, "{log}");
}

/// Block compression moves single texels by much, so it is judged by its mean error.
pub fn expect_picture(found: &[f32], expected: &[f32], is_compressed: bool, what: &str) {
    let error = mean(&found.iter().zip(expected).map(|(a, b)| (a - b).abs()).collect::<Vec<_>>());
    assert!(error < 0.015, "{what}: {error}");
    let (tolerance, share) = if is_compressed { (0.25, 1e-3) } else { (BYTE, 0.0) };
    assert_close(found, expected, tolerance, share, what);
}

/// The RGBA of an 8-bit bake, as the `image` crate reads it.
pub fn picture(graph: &Graph, side: u32) -> Vec<f32> {
    image::load_from_memory(&bake(graph, "a.png", [side; 2], |it| it.depth = Some(8)).0)
        .unwrap()
        .to_rgba32f()
        .into_raw()
}

const BYTE: f32 = 1.01 / 255.0;

#[test]
fn no_command_of_the_recipes_clips_or_warns_of_anything_else() {
    let (folder, mut count) = (tempfile::tempdir().unwrap(), 0);
    for line in MANUAL.lines().filter_map(|line| line.strip_prefix("noiseloom ")) {
        let (status, _, log) = run(&mut program(folder.path(), line));
        assert!(status == 0 && !log.contains("warning"), "{line}: {log}");
        count += 1;
    }
    assert!(count >= 19, "{count}");
    for file in ["terrain.raw", "landscape.r16"] {
        let bytes = std::fs::read(folder.path().join(file)).unwrap();
        let count = |height: u16| bytes.chunks(2).filter(|pair| *pair == height.to_le_bytes()).count();
        // The heights fill the file's range, and no summit or seabed is cut flat.
        assert!([0, 65_535].iter().all(|end| (1..10).contains(&count(*end))), "{file}");
    }
}

#[test]
fn three_js_draws_the_bake_by_each_recipe() {
    let expected = picture(&Graph::example("clouds").unwrap(), 256);
    let recipes = [
        ("A shader on WebGL", "", false),
        ("A shader on WebGPU", "", false),
        ("A KTX2 texture", "", false),
        ("An EXR texture", "", false),
        ("A DDS texture", "", true),
        ("A DDS texture", "bake clouds --size 256 --mips --legacy-dds --compress=bc3 -o clouds.dds", true),
        ("A DDS texture", "bake clouds --size 256 --mips --legacy-dds -o clouds.dds", false),
    ];
    for (heading, other_bake, is_compressed) in recipes {
        let (folder, name) = (tempfile::tempdir().unwrap(), heading.replace(' ', "_") + ".js");
        let code = recipe(heading, folder.path());
        other_bake.lines().for_each(|line| command(line, folder.path()));
        std::fs::write(folder.path().join(&name), format!("{code}export {{ material }};")).unwrap();
        expect_picture(&browser::draw(folder.path(), &[name], 256)[0], &expected, is_compressed, heading);
    }
}

#[test]
fn three_js_draws_the_bake_from_a_shader_and_its_rasters() {
    let folder = tempfile::tempdir().unwrap();
    let code = recipe("A shader with rasters on WebGL", folder.path());
    std::fs::write(folder.path().join("a.js"), format!("{code}export {{ material }};")).unwrap();
    let expected = picture(Graph::example("cracked_pavement").unwrap().set_resolution(256).unwrap(), 256);
    // Samples that fall on a step may fall either way.
    assert_close(
        &browser::draw(folder.path(), &["a.js".to_owned()], 256)[0],
        &expected,
        BYTE,
        0.002,
        "the pavement",
    );
}

#[test]
fn bevys_recipe_links_as_wesl_with_every_example() {
    let folder = tempfile::tempdir().unwrap();
    let shaders = folder.path().join("shaders");
    std::fs::create_dir(&shaders).unwrap();
    let shader = recipe("Bevy", &shaders);
    let link = |shader: &str| {
        std::fs::write(shaders.join("sky.wesl"), shader).unwrap();
        let mut node = Command::new("node");
        node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/web/link.js"));
        let (status, wgsl, log) =
            run(node.args(["shaders/sky.wesl", "shaders/clouds.wesl"]).current_dir(&folder));
        assert_eq!(status, 0, "{log}");
        let module = naga::front::wgsl::parse_str(&wgsl)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&wgsl)));
        naga::valid::Validator::new(Default::default(), Default::default()).validate(&module).unwrap();
        assert!(module.entry_points.len() == 1 && module.functions.len() > 1);
    };
    link(shader);
    for (name, _) in Graph::examples() {
        let mut graph = test_support::example(name);
        let first = graph.check().unwrap().outputs.remove(0).name;
        let code = graph.set_tile(name.len() % 2 == 0).export(Target::Wgsl, "clouds").unwrap();
        std::fs::write(shaders.join("clouds.wesl"), code).unwrap();
        link(&format!(
            "import super::clouds::clouds_{first};
            @fragment fn main() -> @location(0) vec4f {{ return vec4f(length(clouds_{first}(vec3f(0.0), 0.0, 0.0))); }}"
        ));
    }
}

fn expect_pages_to_draw(pages: &[(String, Graph)]) {
    let folder = tempfile::tempdir().unwrap();
    let names: Vec<String> = pages.iter().map(|(prefix, _)| format!("{prefix}.html")).collect();
    for ((prefix, graph), name) in pages.iter().zip(&names) {
        std::fs::write(folder.path().join(name), graph.export(Target::Html, prefix).unwrap()).unwrap();
    }
    for ((prefix, graph), found) in pages.iter().zip(browser::draw(folder.path(), &names, 50)) {
        // Samples that fall on a step may fall either way.
        assert_close(&found, &picture(graph, 50), BYTE, 0.01, prefix);
    }
}

#[test]
fn every_examples_page_draws_its_bake() {
    expect_pages_to_draw(
        &Graph::examples()
            .map(|(name, _)| (name.to_owned(), test_support::example(name)))
            .collect::<Vec<_>>(),
    );
}

#[test]
fn no_name_or_depth_makes_a_page_that_webgl_refuses() {
    let names = "GL_ES GL_FRAGMENT_PRECISION_HIGH __VERSION__ webgl_a _webgl_a WEBGL_a gl_Position gl GL length main defined \
        float highp precision attribute varying uniform sampler2D samplerExternalOES sampler3DRect image2D half fixed \
        input output superp interface asm goto resource mat3x2 invariant centroid flat layout texture uSize uParams oColor mix";
    let mut named = graph(r#""out": Perlin"#);
    let mut last = "out".to_owned();
    for name in names.split_whitespace() {
        let sum = format!("{name} 2");
        named.add(name, "Param").unwrap().set_param(name, 0.005).unwrap().add(&sum, "Math").unwrap();
        named
            .connect(&last, &sum, "a")
            .unwrap()
            .connect(name, &sum, "b")
            .unwrap()
            .set_output("out", &sum)
            .unwrap();
        last = sum;
    }
    let mut pages: Vec<_> = ["webgl_sky", "webgl", "_webgl_", "GL", "gl", "naga"]
        .map(|prefix| (prefix.to_owned(), named.clone()))
        .into();
    // Each link is read from two places, which makes it a function.
    let link = |at: usize| {
        format!(
            r#""t{at}": Transform(source: "n{0}"), "n{at}": Mix(a: "t{at}", b: "n{0}", amount: 0),"#,
            at - 1
        )
    };
    let links: String = (1..300).map(link).collect();
    pages.push((
        "deep".to_owned(),
        graph(&format!(r#""n0": Perlin, {links} "out": Transform(source: "n299")"#)),
    ));
    expect_pages_to_draw(&pages);
}

#[test]
fn the_page_draws_the_bake_in_chromium_and_its_slider_works() {
    let hostile = "// </script><script>document.write('pwned')</script> \\\n";
    let graph: Graph =
        (hostile.to_owned() + &everything().to_ron().replace("\"input\"", "\"</script>\"")).parse().unwrap();
    let report = "<script>const slider = document.querySelector('input'); slider.value = 0.3; slider.dispatchEvent(new Event('input'));
        const bytes = new Uint8Array(4096); gl.readPixels(0, 0, 32, 32, gl.RGBA, gl.UNSIGNED_BYTE, bytes); document.body.textContent = '<' + bytes.join(' ') + '>';</script>";
    let folder = tempfile::tempdir().unwrap();
    let page = graph.export(Target::Html, "a").unwrap();
    assert_eq!(page.matches("</script>").count(), 2);
    std::fs::write(folder.path().join("a.html"), page + report).unwrap();
    let address = format!("file://{}/a.html?time=1.25&size=32", folder.path().display());
    let (_, dom, log) = run(browser::chromium(folder.path()).args(["--dump-dom", &address]));
    let listed =
        dom.split_once("<body>&lt;").unwrap_or_else(|| panic!("{log}")).1.split("&gt;").next().unwrap();
    let bytes: Vec<f32> = listed.split(' ').map(|byte| byte.parse::<f32>().unwrap() / 255.0).collect();
    let light = baked_samples(everything().set_param("input", 0.3).unwrap(), [32, 32], |it| it.time = 1.25);
    let shown: Vec<f32> = light.iter().map(|light| srgb((*light).into()) as f32).collect();
    assert_close(
        &bytes.chunks(128).rev().collect::<Vec<_>>().concat(),
        &shown,
        0.6 / 255.0,
        0.0,
        "the canvas",
    );
}
