//! Scattered points.

use noiseloom::{Error, Sampler, ScatteredPoint};
use test_support::graph;

fn chance(code: &str) -> Sampler {
    graph(&format!(r#""out": Expression(code: "{code}")"#)).sampler("out").unwrap()
}

#[test]
fn points_keep_their_spacing_and_leave_no_wide_gap() {
    for corner in [-20.0, 3e9] {
        let points = chance("1.0").scatter([corner; 2], [corner + 40.0; 2], 0.7).unwrap();
        let nearest = |[x, y]: [f64; 2], id: u64| {
            points
                .iter()
                .filter(|other| other.id != id)
                .map(|other| (other.position[0] - x).hypot(other.position[1] - y))
                .fold(f64::MAX, f64::min)
        };
        assert!(points.iter().all(|point| nearest(point.position, point.id) >= 0.7));
        assert!(
            (0..900)
                .all(|at| nearest([at % 30, at / 30].map(|at| corner + 5.0 + f64::from(at)), 0) < 2.0 * 0.7)
        );
        let for_each_square = points.len() as f64 * 0.49 / 1600.0;
        assert!((0.48..0.58).contains(&for_each_square), "{for_each_square}");
        assert_eq!(
            std::collections::HashSet::<u64>::from_iter(points.iter().map(|point| point.id)).len(),
            points.len()
        );
    }
}

#[test]
fn any_rectangle_gets_its_part_of_the_same_points() {
    let (sampler, mut random, mut checked) =
        (graph(r#""out": Perlin(scale: 0.1)"#).sampler("out").unwrap(), fastrand::Rng::with_seed(2), 0);
    for corner in [-30.0, 1e9] {
        let whole = sampler.scatter([corner; 2], [corner + 64.0; 2], 1.0).unwrap();
        for _ in 0..60 {
            let low = [(); 2].map(|()| corner + f64::from(random.u8(..192)) / 4.0);
            let size = [(); 2].map(|()| f64::from(random.u8(..64)) / 4.0);
            let is_inside = |point: &&ScatteredPoint| {
                (0..2).all(|axis| (low[axis]..low[axis] + size[axis]).contains(&point.position[axis]))
            };
            let expected = Vec::from_iter(whole.iter().filter(is_inside).copied());
            assert_eq!(sampler.scatter(low, [low[0] + size[0], low[1] + size[1]], 1.0).unwrap(), expected);
            let moved =
                sampler.with_origin([low[0], low[1], 0.0]).unwrap().scatter([0.0; 2], size, 1.0).unwrap();
            assert!(
                moved
                    .iter()
                    .map(|point| (point.id, point.position[0] + low[0]))
                    .eq(expected.iter().map(|point| (point.id, point.position[0])))
            );
            checked += expected.len();
        }
    }
    assert!(checked > 1_500, "only {checked} points");
}

#[test]
fn the_output_is_the_chance_and_the_seed_picks_other_points() {
    let points = |sampler: &Sampler| sampler.scatter([0.0; 2], [200.0; 2], 1.0).unwrap();
    let all = points(&chance("7.0"));
    let some = points(&chance("0.3 * step(100.0, p.x)"));
    assert!(
        (some.len() as f64 / all.len() as f64 - 0.15).abs() < 0.01
            && some.iter().all(|point| point.position[0] >= 100.0)
    );
    // An id is for choosing a variety, so it must not lean with the chance.
    assert!(
        (some.iter().map(|point| point.id as f64 / u64::MAX as f64).sum::<f64>() / some.len() as f64 - 0.5)
            .abs()
            < 0.02
    );
    assert!(
        points(&chance("0.0")).is_empty()
            && points(&chance("1.0").with_seed(1).unwrap())[0].position != all[0].position
    );
}

#[test]
fn bad_rectangles_and_spacings_are_refused() {
    let sampler = chance("1.0");
    for (high, spacing) in
        [([1e4, 1e4], 1.0), ([1e9, 0.0], 1.0), ([f64::INFINITY, 1.0], 1.0), ([1.0, 1.0], 1e-300)]
    {
        assert!(matches!(sampler.scatter([0.0; 2], high, spacing), Err(Error::TooLarge(_))));
    }
    for (low, high, spacing) in
        [(0.0, 1.0, 0.0), (0.0, 1.0, f64::NAN), (1.0, 0.0, 1.0), (f64::NAN, 1.0, 1.0), (1e15, 1e15, 1.0)]
    {
        assert!(matches!(sampler.scatter([low; 2], [high; 2], spacing), Err(Error::Argument(_))));
    }
    assert!(chance("p").scatter([0.0; 2], [1.0; 2], 0.1).unwrap_err().to_string().contains("Float"));
}
