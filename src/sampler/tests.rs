//! Checks the tapes that the CPU engine builds for small graphs.

use noiseloom_cpu::SampleLayout;
use noiseloom_cpu::compile::tape::{Step, Tape, Work};
use noiseloom_cpu::compile::uniforms::{Action, Uniforms};

use crate::compile::NumberMode;
use crate::compile::testing::{graph, program};

fn tape(nodes: &str, layout: SampleLayout) -> Tape {
    let function = program(&graph(nodes), NumberMode::Folded).unrolled(0).unwrap();
    Tape::new(&function, &Uniforms::new(&function), layout)
}

fn kernels(steps: &[Step]) -> usize {
    steps
        .iter()
        .filter(|step| matches!(step.work, Work::Columns(..) | Work::Action(Action::Kernel(_))))
        .count()
}

#[test]
fn registers_are_reused_so_that_they_do_not_grow_with_octaves() {
    // One step adds up to four octaves, so the count of registers settles from the second such step on.
    let [few, many] = [7, 16].map(|octaves| {
        tape(
            &format!(r#""noise": Perlin, "out": OctaveSum(source: "noise", octaves: {octaves})"#),
            SampleLayout::Plane,
        )
    });
    assert!(many.inner.steps.len() > 2 * few.inner.steps.len());
    // The order in which registers become free can change the total by one.
    assert!(many.registers <= few.registers + 1, "{} and {}", many.registers, few.registers);
}

#[test]
fn a_damped_octave_takes_four_steps_more_than_a_plain_one() {
    let steps = |mode: &str, octaves: usize| {
        let nodes =
            format!(r#""a": Perlin, "out": OctaveSum(source: "a", mode: {mode}, octaves: {octaves})"#);
        tape(&nodes, SampleLayout::Points).inner.steps.len()
    };
    // A plain octave takes three steps, for the kernel and its two coordinates, and a few octaves share one step for
    // their sum. Damping adds four steps to each: two derivatives, a mask and a mix.
    assert_eq!(["Plain", "Damped"].map(|mode| steps(mode, 8) - steps(mode, 6)), [7, 15]);
}

#[test]
fn a_map_under_a_volume_is_computed_once_for_each_column() {
    let nodes = r#""a": Perlin, "b": OctaveSum(source: "a"), "c": Project(source: "b", onto: Ground), "out": Expression(code: "a - p.y", a: "c")"#;
    let tape = tape(nodes, SampleLayout::Volume);
    assert_eq!((tape.inner_axis, kernels(&tape.outer.steps), kernels(&tape.inner.steps)), (1, 6, 0));
}

#[test]
fn a_mask_can_skip_every_octave_that_it_hides() {
    let nodes = r#""a": Perlin, "b": OctaveSum(source: "a", reseed: true, stagger: true), "mask": Shape"#;
    for hider in [
        r#"Mix(a: "b", amount: "mask")"#,
        r#"Math(a: "b", b: "mask", op: Multiply)"#,
        r#"Blend(b: "b", mask: "mask")"#,
        r#"Select(value: "mask", stops: [(0, 0), (0.5, "b"), (1, "b")])"#,
    ] {
        let steps = tape(&format!(r#"{nodes}, "out": {hider}"#), SampleLayout::Plane).inner.steps;
        let skipped = |at: usize| {
            if let Work::Branch(_, count) = steps[at].work { kernels(&steps[at + 1..][..count]) } else { 0 }
        };
        assert_eq!((0..steps.len()).map(skipped).max(), Some(6), "{hider}");
    }
}
