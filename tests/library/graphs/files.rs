//! Ordinary files open, and bad ones are explained.

use noiseloom::Graph;
use test_support::random::{self, Style};
use test_support::{error_of, text};

const CLEAN: &str = r##"// Café.
Graph(
    version: 1,
    seed: 7,
    nodes: {
        // Above.
        "é": Voronoi(scale: 1000, jitter: 0.5, metric: Manhattan),
        "sum": OctaveSum(source: "é.center", octaves: 6, lacunarity: 5),
        "out": Mix(a: "é.color", b: "#aabbcc", amount: "sum"),
    },
    outputs: { "out": "out" },
)
"##;

#[test]
fn ordinary_variations_save_as_the_standard_form() {
    let edits: &[&[(&str, &str)]] = &[
        &[("\n", "\r\n"), ("    ", "\t")],
        &[(": ", ":\u{a0}")],
        &[("Voronoi", "voronoi"), ("scale", "Scale"), ("Manhattan", "MANHATTAN"), ("nodes", "Nodes")],
        &[(".color", ".colour"), (".center", ".centre"), ("#aabbcc", "#ABC")],
        &[("1000", "1e3"), ("0.5", ".5"), (": 5", ": 5."), (": 6", ": 6.0"), (": 7", ": 7.0")],
        &[("\"sum\"),", "\"sum\",)"), ("\"out\" },", "\"out\", }"), ("Graph(", "(")],
        &[("// Above.", ""), ("Manhattan),", "Manhattan), // Above."), ("// Café.", "/* Café. */")],
    ];
    let mut files: Vec<Vec<u8>> = edits
        .iter()
        .map(|edits| {
            edits.iter().fold(CLEAN.to_owned(), |text, (old, new)| text.replace(old, new)).into_bytes()
        })
        .collect();
    let marked = format!("\u{feff}{CLEAN}");
    files.extend([marked.clone().into_bytes(), CLEAN.chars().map(|letter| letter as u8).collect()]);
    for (text, order) in [(&*marked, u16::to_le_bytes as fn(u16) -> [u8; 2]), (&marked, u16::to_be_bytes)] {
        files.push(text.encode_utf16().flat_map(order).collect());
    }
    let folder = tempfile::tempdir().unwrap();
    for bytes in files {
        std::fs::write(folder.path().join("mon café.RON"), &bytes).unwrap();
        assert_eq!(
            Graph::load(folder.path().join("mon café.RON"))
                .unwrap_or_else(|error| panic!("{error}"))
                .to_ron(),
            CLEAN
        );
    }
}

#[test]
fn text_that_cannot_be_decoded_is_refused_with_its_cause() {
    let utf_16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let marked = utf_16(&format!("\u{feff}{CLEAN}"));
    for (bytes, cause) in [
        (&utf_16(CLEAN)[..], "UTF-16 without a byte order mark"),
        (&marked[..marked.len() - 1], "damaged UTF-16LE text"),
        (b"\xef\xbb\xbf// caf\xe9", "damaged UTF-8 text"),
        (b"PK\x03\x04\x14\x00", "a ZIP file"),
    ] {
        let error = Graph::from_bytes(bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn save_load_save_gives_the_same_bytes() {
    let examples = Graph::examples().map(|(name, _)| Graph::example(name).unwrap());
    for graph in (0..300)
        .map(|seed| random::graph(seed, Style::Wild))
        .chain(examples)
        .filter(|graph| graph.check().is_ok())
    {
        assert_eq!(graph.to_ron().parse::<Graph>().unwrap().to_ron(), graph.to_ron());
    }
}

#[test]
fn errors_teach() {
    let expression = |code: &str| text(&format!("\"out\": Expression(code: {code:?})"));
    let cases = [
        text(r#""out": Perlin(scale: 3 seed: 1)"#),
        text("\"a\": Perln,\n\"b\": Value(scael: 2, fade: Cubik),\n\"c\": fbm,\n\"out\": OctaveSum(source: \"bb\", octaves: 17, gain: \"b.vektor\", rotation: \"a\")"),
        text("\"a\": Mix(a: \"out\"),\n\"out\": Mix(b: \"a\")"),
        text("\"out\": Perlin(seed: 1, Seed: 2),\n\"out\": Value"),
        text("\"a.b\": Value,\n\"out\": Mix(a: \"#12\", b: NaN, amount: base)"),
        text(r#""out": Perlin(scale: 0,5)"#),
        text("“out”: Perlin"),
        text("\n<<<<<<< HEAD\n\"out\": Perlin"),
        text(r#""out": Perlin"#).replace("version: 1", "version: 2, novelty: 1"),
        text(r#""out": Perlin"#).replace("version: 1", "version: 1, loop_seconds: 0"),
        "Scene(entities: [])".to_owned(),
        "Graph(version: 1, nodes: {".to_owned(),
        r#"Graph(version: 1, groups: { "g": Group(nodes: { "me": Group(group: "g") }) }, nodes: { "out": Group(group: "g") })"#.to_owned(),
        expression("sin(a) + nose"),
        expression("a); } fn other() { (1"),
        expression("p + vec2f(a)"),
        expression("a * * b"),
        expression(&format!("{}a{}", "(".repeat(33), ")".repeat(33))),
    ];
    let image = Graph::from_bytes(b"\x89PNG\r\n").unwrap_err().to_string();
    insta::assert_snapshot!(
        cases.iter().map(|text| error_of(text)).chain([image]).collect::<Vec<_>>().join("\n\n")
    );
}

#[test]
fn each_limit_is_named_when_it_is_passed() {
    let many = |count: usize, node: &str| {
        (1..count).map(|index| format!("\"{index}\": {node},")).collect::<String>()
    };
    let nested = |octaves: u32| {
        text(&format!(
            r#""a": Voronoi, "b": OctaveSum(source: "a", octaves: 16), "c": OctaveSum(source: "b", octaves: 16), "d": OctaveSum(source: "c", octaves: 16), "out": OctaveSum(source: "d", octaves: {octaves})"#
        ))
    };
    assert_eq!(nested(1).parse::<Graph>().unwrap().check().unwrap().outputs[0].cost.noise_evaluations, 4096);
    let groups = format!(
        r#"Graph(version: 1, groups: {{ "g": Group(nodes: {{ {} }}) }}, nodes: {{ {} }})"#,
        many(102, "Value"),
        many(101, r#"Group(group: "g")"#)
    );
    let cases = [
        (" ".repeat((16 << 20) + 1), "16 MiB"),
        (format!("Graph({}", "[".repeat(64)), "64 deep"),
        (text(&many(10_002, "Value")), "10000 nodes"),
        (groups, "10000 nodes, with its groups expanded"),
        (nested(2), "8192 noise evaluations per sample, past the limit of 4096"),
        (text(&format!("\"out\": Expression(code: \"{}\")", "a".repeat(1001))), "limit of 1000"),
        (text(&format!("\"out\": Curve(points: [{}])", "(0, 0),".repeat(257))), "limit of 256"),
        (text(&many(50, "Nothing")), "stopped after 10 errors"),
    ];
    for (text, expected) in cases {
        assert!(error_of(&text).contains(expected), "{}", error_of(&text));
    }
}
