//! The gallery's shaders beside those of the last release, and what each addition to a shader costs.

use noiseloom::{ExportSettings, Graph, Target};
use test_support::GPU;
use test_support::draw::Drawing;

use crate::release::{RELEASE, Release};
use crate::{geometric_mean, race, table};

/// Draws 256² samples of statements that have the position `p`, and a `given` that the driver cannot fold.
fn drawing(code: &str, statements: &str) -> Drawing<'static> {
    let main = format!(
        "@group(0) @binding(0) var<uniform> given: vec4f;
        @fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {{
            let p = vec3f(at.xy / 256.0, given.w); {statements} }}"
    );
    let drawing = Drawing::new(GPU.handles(), &format!("{code}{main}"), 256, &[1e5, 2e5, 7.0, 0.0]);
    drawing.draw();
    drawing
}

fn ratio(ours: &Drawing, other: &Drawing) -> f64 {
    let [ours, other] = race(21, [&mut || ours.draw(), &mut || other.draw()]);
    ours / other
}

pub fn run() {
    let export = |name: &str, change: fn(&mut ExportSettings)| {
        let mut settings = ExportSettings::new(Target::Wgsl, "a");
        change(&mut settings);
        Graph::example(name).unwrap().export_with(&settings).unwrap().code
    };
    let first = |name: &str| Graph::example(name).unwrap().outputs().next().unwrap().to_owned();
    let plain = |name: &str| format!("return vec4f(length(a_{}(p, given.w, 0.004)));", first(name));
    table(&["Graph", "All outputs", "Live seed", "Origin"]);
    for name in ["mountains", "marble", "clouds", "voxel_world"] {
        let alone = drawing(&export(name, |_| ()), &plain(name));
        let members: Vec<String> =
            Graph::example(name).unwrap().outputs().map(|it| format!("length(every.{it})")).collect();
        let all = format!("let every = a_all(p, given.w, 0.004); return vec4f({});", members.join(" + "));
        let with = |setting: &str| {
            format!(
                "var params = a_params(); {setting} return vec4f(length(a_{}_with(p, given.w, 0.004, params)));",
                first(name)
            )
        };
        let [all, seed, origin] = [
            drawing(&export(name, |it| it.combined = true), &all),
            drawing(&export(name, |it| it.live_seed = true), &with("params.seed = u32(given.z);")),
            drawing(
                &export(name, |it| it.origin = true),
                &with("params.origin = given.xyz; params.origin_low = given.www;"),
            ),
        ]
        .map(|drawing| ratio(&drawing, &alone));
        println!("| {name} | {all:.2} | {seed:.2} | {origin:.2} |");
    }
    println!();
    let ((mut release, names), mut ratios) = (Release::start(), Vec::new());
    table(&["Graph", &format!("First output ÷ {RELEASE}")]);
    for name in &names {
        let [ours, released] = [export(name, |_| ()), release.ask(&format!("wgsl {name}"))];
        if !ours.contains("texture_2d") {
            ratios.push(ratio(&drawing(&ours, &plain(name)), &drawing(&released, &plain(name))));
            println!("| {name} | {:.2} |", ratios[ratios.len() - 1]);
        }
    }
    println!("\nThe geometric mean of {} graphs is {:.2}.", ratios.len(), geometric_mean(&ratios));
}
