//! The examples of `docs/rust.md`, as they are printed there.

#[test]
#[rustfmt::skip]
fn the_example_of_sampling_works() -> Result<(), noiseloom::Error> {
    use noiseloom::{Graph, Grid};

    let mut graph = Graph::example("island")?; // or Graph::load("island.ron"), or Graph::from_bytes
    graph.set_seed(7).set_param("ruggedness", 0.6)?;
    let ground = graph.sampler("height")?;

    // A chunk of 64 × 64 cells has 65 × 65 corners. Rows follow each other, and x runs fastest.
    let mut heights = vec![0.0; 65 * 65];
    ground.grid(&Grid::plane(65, 65).origin([0.5, 0.5, 0.0]).step(1.0 / 256.0), &mut heights)?;
    assert_eq!(heights[0], ground.point([0.5, 0.5, 0.0])[0]);

    assert!(heights.iter().any(|height| *height != heights[0]));
    Ok(())
}

#[test]
#[rustfmt::skip]
fn the_example_of_building_works() -> Result<(), noiseloom::Error> {
    use noiseloom::nodes::{Metric, Mix, OctaveSum, Param, Perlin, Worley};
    use noiseloom::{Graph, Value};

    let mut graph = Graph::new();
    let roughness = graph.insert("roughness", Param::new().value(0.45).min(0.2).max(0.7))?;
    let base = graph.insert("base", Perlin::new().scale(3))?;
    let hills = graph.insert("hills", OctaveSum::new().source(&base).persistence(&roughness))?;
    let cells = graph.insert("cells", Worley::new().scale([8, 4]).metric(Metric::Manhattan))?;
    let stone = Mix::new().a(Value::from("#40382f")).b(Value::from("#b0a48c")).amount(cells.gap());
    let stone = graph.insert("stone", stone)?;
    graph.set_output("height", &hills)?.set_output("color", &stone)?.set_output("cracks", &cells.gap())?;

    assert!(graph.check()?.outputs.iter().map(|output| output.value_type.channels()).eq([1, 4, 1]));
    Ok(())
}

#[test]
#[rustfmt::skip]
fn the_example_of_editing_works() -> Result<(), noiseloom::Error> {
    use noiseloom::Graph;
    use noiseloom::nodes::Input;

    let mut graph = Graph::example("island")?;
    for param in graph.param_info() {
        println!("{} = {}, from {} to {}. {}", param.name, param.value, param.min, param.max, param.note);
    }
    for node in graph.nodes() {
        for (field, input) in node.fields() {
            if let Input::Wire(from) = input {
                println!("{}.{field} reads {} of {}", node.name(), from.output(), from.node());
            }
        }
    }
    let height = graph.output_source("height")?;
    graph.add("steps", "Terrace")?.connect(&height, "steps", "value")?.set_output("height", "steps")?;
    println!("{}", graph.to_ron()); // or graph.save("terraced.ron")

    assert_eq!(graph.output_source("height")?.node(), "steps");
    Ok(())
}

#[test]
#[rustfmt::skip]
fn the_example_of_groups_works() -> Result<(), noiseloom::Error> {
    use noiseloom::Graph;
    use noiseloom::nodes::{Param, Worley};

    let mut rock = Graph::new();
    let size = rock.insert("size", Param::new().value(4))?;
    let cells = rock.insert("cells", Worley::new().scale(&size))?;
    rock.set_output("cracks", &cells.gap())?;

    let mut graph = Graph::new();
    graph.set_group("rock", &rock)?;
    graph.add_group_node("cliff", "rock")?.set("cliff", "size", 12)?.set_output("height", "cliff.cracks")?;

    assert!(graph.sampler("height")?.point([0.3, 0.1, 0.0])[0] > 0.0);
    Ok(())
}

#[test]
#[rustfmt::skip]
fn the_example_of_imports_works() -> Result<(), noiseloom::Error> {
    use noiseloom::Graph;
    use noiseloom::nodes::{Import, Layer};

    let mut graph = Graph::new();
    let wall = graph.insert("wall", Import::new().path("std:bricks").set("ruined"))?;
    let moss = graph.insert("moss", Import::new().path("std:moss").input("growth", 0.6))?;
    let mossy = graph.insert("mossy", Layer::new().bottom(&wall).top(&moss))?;
    graph.set_output("material", &mossy)?;
    let height = graph.sampler("height")?.point([0.5, 0.5, 0.0]);

    assert!(height[0] > 0.0 && graph.wires().all(|(from, ..)| from.output() == "material"));
    Ok(())
}

#[test]
fn each_example_on_the_page_is_in_this_file() {
    let trimmed = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let examples: Vec<&str> = include_str!("../../../docs/rust.md").split("```rust\n").skip(1).collect();
    for example in &examples {
        assert!(
            trimmed(include_str!("manual.rs")).contains(&trimmed(example.split("```").next().unwrap())),
            "{example}"
        );
    }
    assert_eq!(examples.len(), 5);
}
