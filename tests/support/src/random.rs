//! Seeded random graphs, drawn from the node table.

use noiseloom::nodes::{Input, Param};
use noiseloom::{Graph, Value};

use crate::{KindFacts, catalogue};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// No node magnifies rounding errors, or has many steps.
    Gentle,
    /// Any node, with numbers as in `Gentle`.
    Any,
    /// Any node, with wires into any input and numbers at their extremes.
    Wild,
}

const GENTLE: &str = "Value Perlin Simplex Gabor Worley Voronoi OctaveSum TimeScroll Transform Warp CellLookup Gradient Wave \
    Remap Curve Mix ColorRamp Split Combine Time Position Param";

/// The graph with one more output, `float`, that holds `out` as a Float.
pub fn with_float(mut graph: Graph) -> Graph {
    let from = graph.output_source("out").unwrap();
    graph.add("float", "Combine").unwrap().connect(&from, "float", "x").unwrap();
    graph
        .add("first", "Split")
        .unwrap()
        .connect("float", "first", "value")
        .unwrap()
        .set_output("float", "first.x")
        .unwrap();
    graph
}

/// The graph with about half of the numbers in its inputs wired from Params instead.
pub fn with_params(mut graph: Graph, seed: u64) -> Graph {
    let (mut random, saved) = (fastrand::Rng::with_seed(!seed), graph.clone());
    for node in saved.nodes() {
        for field in node.kind().fields().filter(|field| field.takes_wire() && random.bool()) {
            let given = Some(node.field(field.name()).unwrap()).filter(|input| *input != field.default());
            let Some(Input::Constant(value)) = given else { continue };
            let param = graph
                .insert(&format!("{} {}", node.name(), field.name()), Param::new().value(value))
                .unwrap();
            graph.connect(&param, node.name(), field.name()).unwrap();
        }
    }
    graph
}

pub fn graph(seed: u64, style: Style) -> Graph {
    let mut random = fastrand::Rng::with_seed(seed);
    let is_wild = style == Style::Wild;
    let mut kinds = catalogue();
    kinds.retain(|kind| {
        !["Group", "Import", "Input"].contains(&kind.name)
            && (style != Style::Gentle || GENTLE.split_whitespace().any(|name| name == kind.name))
    });
    let (mut graph, mut wires) = (Graph::new(), Vec::<String>::new());
    for index in 0..random.usize(2..8) {
        let name = format!("{} {index}", ["node", "mix", "雲", "a\"b"][random.usize(..4)]);
        // The first is a noise, and every later one reads the one before.
        let suits = |kind: &&KindFacts| {
            (index == 0)
                == (kind.fields.iter().any(|field| field.name == "seed") && kind.fields[0].name == "position")
                || (index > 0 && is_wild)
        };
        let kind = random.choice(kinds.iter().filter(suits).collect::<Vec<_>>()).unwrap();
        let kind = kind.clone();
        // Two of these in a row would pass the limit on cost.
        let is_heavy = |kind: &KindFacts| ["Blur", "Occlusion", "Scatter"].contains(&kind.name);
        kinds.retain(|other| is_wild || !is_heavy(&kind) || !is_heavy(other));
        graph.add(&name, kind.name).unwrap();
        for (position, field) in kind.fields.iter().enumerate() {
            let mut number = || match (is_wild && random.bool(), field.name) {
                (true, _) => [0.0, -1.0, 1e-30, 3e38, -3e38, 16.0, 1e10_f64][random.usize(..7)]
                    .clamp(field.range.0, field.range.1),
                (_, "scale") => 0.3 + random.f64() * if kind.name == "Transform" { 1.5 } else { 5.0 },
                (_, "octaves" | "lacunarity" | "period") => 1.0 + 1.7 * random.f64(),
                (_, "amount" | "from_min" | "velocity") => 0.3 * random.f64(),
                (_, "from_max" | "size") => 0.7 + random.f64(),
                _ => field.slider.0 + (field.slider.1 - field.slider.0) * random.f64(),
            };
            let numbers = [number(), number(), number()];
            let takes_wire = position == 0 && field.name != "period"
                || ["b", "by"].contains(&field.name)
                || (kind.name, field.name) == ("Expression", "a")
                || (is_wild && random.u8(..4) == 0);
            let value: Value = match (&field.default, random.choice(&field.choices)) {
                _ if field.is_input && takes_wire && !wires.is_empty() => {
                    let from = if position == 0 { wires.last() } else { random.choice(&wires) };
                    graph.connect(from.unwrap(), &name, field.name).unwrap();
                    continue;
                }
                _ if field.name == "position" || random.u8(..4) == 0 => continue,
                (Value::Flag(_), _) => random.bool().into(),
                (Value::Number(_), Some(dims)) => dims.parse::<i32>().unwrap().into(),
                (_, Some(choice)) => choice.as_str().into(),
                (Value::Stops(_), _) if is_wild => Value::Stops(
                    numbers[..random.usize(..4)]
                        .iter()
                        .map(|at| (*at, random.u32(..).to_le_bytes()))
                        .collect(),
                ),
                (Value::Points(_), _) if is_wild => {
                    Value::Points(numbers[..random.usize(..4)].iter().map(|at| [*at, numbers[0]]).collect())
                }
                _ if field.name == "path" => "builtin:island".into(),
                _ if field.name == "quality" => 1.into(),
                _ if field.name == "resolution" => [0, 16, 23][random.usize(..3)].into(),
                _ if field.name == "steps" && !field.is_input => random.u32(1..5).into(),
                _ if field.name == "folds" => random.u32(1..7).into(),
                // Other axes are all but never the right angles that tile.
                _ if field.name == "axis" && (style == Style::Gentle || random.bool()) => continue,
                (Value::Text(_), _) if !is_wild => "a * a + sin(a * 3.0)".into(),
                (Value::Text(_), _) => {
                    ["pow(a, a) / a", "tan(a) * exp(a)", "log(p / time)"][random.usize(..3)].into()
                }
                (Value::Stops(_) | Value::Points(_), _) => continue,
                _ if ["seed", "sides"].contains(&field.name) => random.u32(3..64).into(),
                _ if field.takes == Some(noiseloom::Type::Vector) && random.bool() => numbers.into(),
                _ => numbers[0].into(),
            };
            graph.set(&name, field.name, value).unwrap();
        }
        wires.push(format!("{name}.{}", random.choice(&kind.outputs).unwrap()));
    }
    graph.set_resolution(32).unwrap();
    graph.set_seed(random.u32(..)).set_output("out", wires.last().unwrap()).unwrap();
    graph
}
