//! The node that CONTRIBUTING.md shows, compiled and run.

use super::support::prelude::*;
use crate::Graph;
use crate::graph::Node;

kind! {
    Fold in Shaping: "Mirrors the values above a level back down.";
    aliases ["mirror", "crease"];
    outputs { value: Any }
    value: Any = any("What to fold.");
    level: Float = float(0.5, "Where it folds.");
}

impl Formula for Fold {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let level = context.get(self.level);
        vec![context.get(self.value).map(|value| level - (value - level).abs())]
    }
}

#[test]
fn the_node_in_the_guide_is_this_one_and_works() {
    let shown =
        include_str!("../../CONTRIBUTING.md").split("```rust\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(shown.starts_with("kind!") && include_str!("contributing.rs").contains(shown));
    let mut graph = Graph::new();
    graph.root.insert(Node::new("fold", &Fold::KIND)).unwrap();
    graph.set("fold", "value", [0.25, 0.875]).unwrap().set_output("out", "fold").unwrap();
    assert_eq!(*graph.sampler("out").unwrap().point([0.0; 3]), [0.25, 0.125, 0.0]);
}
