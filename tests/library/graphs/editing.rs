//! The library's promises about bad input.

use noiseloom::{Error, Graph, Grid, Sampler};

#[test]
fn mistakes_give_typed_errors_and_change_nothing() {
    let mut graph = Graph::example("clouds").unwrap();
    let before = graph.to_ron();
    assert!(matches!(graph.sampler("colr"), Err(Error::UnknownOutput { .. })));
    assert!(matches!(graph.set_param("base", 1), Err(Error::UnknownParam { .. })));
    assert!(matches!(graph.set_param("roughness", f32::NAN), Err(Error::Invalid(_))));
    assert!(matches!(graph.add("base", "Value"), Err(Error::Invalid(_))));
    assert!(graph.connect("sky", "base", "scale").unwrap_err().to_string().contains("cycle"));
    assert!(matches!(Graph::load("no such file"), Err(Error::Io { .. })));
    assert_eq!(graph.to_ron(), before);
    let sampler = graph.sampler("color").unwrap();
    assert!(matches!(
        sampler.points(&[[0.0; 3]], &mut [0.0]),
        Err(Error::BufferLength { expected: 4, found: 1, .. })
    ));
    assert!(matches!(
        sampler.grid(&Grid::volume(usize::MAX, 2, 2), &mut []),
        Err(Error::BufferLength { .. })
    ));
    assert!(sampler.grid(&Grid::plane(0, 5), &mut []).is_ok());
}

#[test]
fn a_shared_sampler_gives_documented_values_for_positions_that_are_not_finite() {
    let sampler: Sampler = Graph::example("clouds").unwrap().sampler("density").unwrap();
    let elsewhere = std::thread::scope(|scope| {
        scope.spawn(|| sampler.with_time(f64::NAN).point([f32::NAN, f32::INFINITY, 0.0])).join().unwrap()
    });
    assert_eq!(elsewhere, sampler.point([0.0, 1e12, 0.0]));
}

#[test]
fn a_volume_runs_x_first_and_z_last() {
    let mut graph = Graph::new();
    let mut samples = [0.0; 24];
    let grid = Grid::volume(2, 2, 2).origin([1.0, 2.0, 3.0]).steps([1.0, 10.0, 100.0]);
    graph
        .add("p", "Position")
        .unwrap()
        .set_output("p", "p")
        .unwrap()
        .sampler("p")
        .unwrap()
        .grid(&grid, &mut samples)
        .unwrap();
    assert_eq!([&samples[3..9], &samples[21..]].concat(), [2.0, 2.0, 3.0, 1.0, 12.0, 3.0, 2.0, 12.0, 103.0]);
}
