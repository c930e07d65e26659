//! `noiseloom render`, which draws what the editor's lit view does.

use image::RgbImage;

use crate::support::{program, run};

const SIDE: u32 = 200;
const FROM_ABOVE: &str = "--body plane --turn 0 --tilt 90";

fn render(nodes: &str, outputs: &str, flags: &str) -> RgbImage {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ {outputs} }})");
    std::fs::write(folder.path().join("a.ron"), text).unwrap();
    let (status, _, log) =
        run(&mut program(folder.path(), &format!("render a.ron -o a.png --size {SIDE} {flags}")));
    assert_eq!(status, 0, "{log}");
    image::open(folder.path().join("a.png")).unwrap().into_rgb8()
}

fn at(image: &RgbImage, x: f32, y: f32) -> [u8; 3] {
    image[((x * SIDE as f32) as u32, (y * SIDE as f32) as u32)].0
}

fn count(image: &RgbImage, holds: impl Fn([u8; 3]) -> bool) -> f32 {
    image.pixels().filter(|pixel| holds(pixel.0)).count() as f32
}

#[test]
fn each_map_of_a_material_shows() {
    let nodes =
        r##""noise": Perlin, "red": Mix(a: "#ff0000", amount: 0), "bumps": NormalMap(height: "noise")"##;
    let mut seen = Vec::new();
    for more in ["", "normal", "roughness", "metallic", "height", "occlusion", "emission"] {
        let wire = if more == "normal" { "bumps" } else { "noise" };
        let picture = render(nodes, &format!(r#""color": "red", "{more}": "{wire}""#), "--body ball");
        let [red, green, _] = at(&picture, 0.5, 0.5);
        assert!(!seen.contains(&picture) && red > green, "{more}");
        seen.push(picture);
    }
}

#[test]
fn normals_of_either_convention_face_the_light_that_the_height_faces() {
    let nodes = r#""hill": Expression(code: "2.0 - 4.0 * length(p.xy - 0.5)"), "up": NormalMap(height: "hill"),
        "down": NormalMap(height: "hill", convention: DirectX)"#;
    for normals in ["", r#", "normal": "up""#, r#", "normal": "down""#] {
        let picture = render(
            nodes,
            &format!(r#""height": "hill"{normals}"#),
            &format!("{FROM_ABOVE} --no-shadows --sun -135,30"),
        );
        let grey = |x, y| at(&picture, x, y)[1];
        assert!(grey(0.3, 0.5) > grey(0.7, 0.5) + 20 && grey(0.5, 0.3) > grey(0.5, 0.7) + 20, "{normals}");
    }
}

#[test]
fn a_wall_casts_a_shadow_as_long_as_the_sun_is_low_with_an_edge_that_is_soft_far_from_it() {
    // It is a tenth high, and ends at x = 0.3. The plane is about 1 / 1.48 of the picture wide.
    let greys = |flags: &str| {
        let flags = format!("{FROM_ABOVE} --environment sky --sun -90,30 {flags}");
        let picture = render(r#""wall": Expression(code: "step(p.x, 0.3)")"#, r#""height": "wall""#, &flags);
        (SIDE * 38 / 100..SIDE * 80 / 100).map(|x| f32::from(picture[(x, SIDE / 2)].0[0])).collect::<Vec<_>>()
    };
    let shadow = |row: &[f32]| {
        let darkest = row.iter().copied().fold(255.0, f32::min).min(row[row.len() - 1] - 30.0);
        let end = row.iter().rposition(|grey| *grey < darkest.midpoint(row[row.len() - 1]));
        end.map_or(0.0, |end| 0.2 + (0.38 + (end + 1) as f32 / SIDE as f32 - 0.5) * 1.48)
    };
    let length = 0.1 / 30_f32.to_radians().tan();
    for (flags, expected) in [("", length), ("--relief 2", 2.0 * length), ("--no-shadows", 0.0)] {
        let found = shadow(&greys(flags));
        assert!((found - expected).abs() < 0.035, "{found} with {flags}");
    }
    let row = greys("--relief 2");
    let (dark, light) = (row[15], row[row.len() - 1]);
    assert!(row[15..].iter().any(|grey| (dark + 8.0..light - 8.0).contains(grey)), "{row:?}");
}

#[test]
fn smooth_metal_mirrors_the_sky_and_the_ground_and_rough_metal_blurs_them() {
    let ball = |roughness: f32, metallic: f32| {
        let nodes = format!(
            r#""white": Param(value: 0.95), "r": Param(value: {roughness}), "m": Param(value: {metallic})"#
        );
        render(&nodes, r#""color": "white", "roughness": "r", "metallic": "m""#, "--environment sky --tilt 0")
    };
    // From the level, the horizon runs across the middle of a mirror ball.
    let step =
        |picture: &RgbImage| i32::from(at(picture, 0.5, 0.47)[2]) - i32::from(at(picture, 0.5, 0.55)[2]);
    let [mirror, rough, paint] = [ball(0.0, 1.0), ball(0.8, 1.0), ball(0.0, 0.0)];
    let ([red, _, blue], [soil_red, _, soil_blue]) = (at(&mirror, 0.75, 0.25), at(&mirror, 0.5, 0.7));
    assert!(blue > red && soil_red > soil_blue);
    assert!(
        step(&mirror) > 70 && step(&rough) < 35 && step(&paint) < 35,
        "{:?}",
        [&mirror, &rough, &paint].map(step)
    );
}

#[test]
fn an_outline_is_antialiased_and_the_maps_repeat_as_often_as_asked() {
    let stripes = r##""a": Expression(code: "step(0.5, p.x)"), "glow": Mix(a: "#ff0000", b: "#00ff00", amount: "a"), "black": Param"##;
    let outputs = r#""color": "black", "emission": "glow""#;
    for repeats in [1, 3] {
        let picture = render(stripes, outputs, &format!("{FROM_ABOVE} --repeats {repeats}"));
        let is_red: Vec<bool> =
            (36..164).map(|x| picture[(x, SIDE / 2)].0).map(|[red, green, _]| red > green).collect();
        assert_eq!(is_red.windows(2).filter(|pair| pair[0] != pair[1]).count(), 2 * repeats - 1);
    }
    let ball = render(
        r##""red": Param(value: "#ff0000"), "black": Param"##,
        r#""color": "black", "emission": "red""#,
        "",
    );
    assert!(count(&ball, |[red, green, _]| (110..200).contains(&red) && green < red - 30) > 100.0);
}

#[test]
fn a_terrain_stands_as_high_in_metres_as_in_shares_and_has_water_at_its_level() {
    let cone = |scale: &str| {
        format!(
            r##""h": Expression(code: "(0.7 - length(p.xy - 0.5)) * {scale}"), "red": Param(value: "#c02020")"##
        )
    };
    let land = |scale: &str, flags: &str| render(&cone(scale), r#""color": "red", "height": "h""#, flags);
    let is_land = |[red, green, blue]: [u8; 3]| red > green.max(blue).saturating_add(40);
    // Seen from the side, a cone that is h high and 1 wide covers about h / 2.
    for scale in ["0.001", "1.0", "3000.0"] {
        let height =
            2.0 * count(&land(scale, "--no-water --turn 0 --tilt 0"), is_land) * (1.48 / SIDE as f32).powi(2);
        assert!((0.06..0.3).contains(&height), "{height} at {scale}");
    }
    // The shore is where the cone is 0.4 high, and that is a circle of radius 0.3.
    let from_above = land("3000.0", "--water 1200 --turn 0 --tilt 90 --no-shadows");
    let radius = (count(&from_above, is_land) / std::f32::consts::PI).sqrt() * 1.48 / SIDE as f32;
    assert!((radius - 0.3).abs() < 0.025, "{radius}");
}

#[test]
fn bad_flags_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, cause) in [
        ("-o a.jpg", ".png"),
        ("-o a.png --size 5000", "4096"),
        ("-o a.png --size 0", "4096"),
        ("-o a.png --zoom 0", "--zoom"),
        ("-o a.png --sun 0,120", "elevation"),
        ("-o a.png --water nan", "finite"),
        ("-o a.png --region 0,0,0,1", "--region"),
        ("-o a.png --output colr", "color"),
    ] {
        let (status, _, log) = run(&mut program(folder.path(), &format!("render marble {flags}")));
        assert!(status > 0 && log.contains(cause), "{flags}: {log}");
    }
}

#[test]
fn a_world_is_drawn_to_scale_whatever_the_unit_of_its_heights() {
    let hill = |height: f32, world: &str| {
        let nodes =
            format!(r#""hill": Expression(code: "{height:.1} * max(0.0, 1.0 - 3.0 * length(p.xy - 0.5))")"#);
        render(&nodes, r#""height": "hill""#, &format!("--world {world} --tilt 0 --turn 0 --no-water"))
    };
    // The peak stands against the backdrop, which is the same across a row.
    let top = |picture: &RgbImage| {
        (0..SIDE)
            .position(|y| picture[(SIDE / 2, y)].0[2].abs_diff(picture[(SIDE / 2 - 30, y)].0[2]) > 8)
            .unwrap() as f32
    };
    let [in_units, in_metres, taller] =
        [hill(1.0, "4000,600"), hill(600.0, "4000,1"), hill(1.0, "4000,1200")].map(|picture| top(&picture));
    // The terrain is 1 / 1.48 of the picture wide, and its mean height, which is 0.116 of the peak's, stays in place.
    assert!(
        in_units == in_metres && (in_units - taller - 0.15 * 0.884 * SIDE as f32 / 1.48).abs() < 2.5,
        "{in_units} and {taller}"
    );
}

#[test]
fn a_lake_shows_at_its_own_level_and_there_is_no_sea_unless_the_graph_has_one() {
    let nodes = |sea: &str| {
        format!(
            r#""land": Expression(code: "p.x - 2.0 * max(0.0, 0.15 - length(p.xy - vec2f(0.7, 0.5)))"),
        "rivers": Rivers(height: "land", threshold: 1, resolution: 64, {sea})"#
        )
    };
    let is_water = |sea: &str, flags: &str| {
        let picture = render(
            &nodes(sea),
            r#""height": "rivers""#,
            &format!("--world 1000,100 --turn 0 --tilt 90 {flags}"),
        );
        [(0.63, 0.5), (0.2, 0.3), (0.5, 0.3)]
            .map(|(x, y)| at(&picture, x, y))
            .map(|[red, _, blue]| blue > red + 15)
    };
    assert_eq!(is_water("", ""), [true, false, false]);
    assert_eq!(is_water("sea_level: 0.2", ""), [true, true, false]);
    assert_eq!(is_water("sea_level: 0.2", "--no-water"), [false; 3]);
}
