//! FloodFill, against a plain flood fill.

use std::collections::HashSet;

use test_support::{assert_close, mean};

use super::{center, texels, with_resolution};

/// Each region's texels, with their columns and rows counted on past any border that the fill crossed.
fn flood(mask: &[f32], side: i32, wraps: bool) -> Vec<Vec<[i32; 2]>> {
    let index = |[x, y]: [i32; 2]| (y.rem_euclid(side) * side + x.rem_euclid(side)) as usize;
    let (mut is_open, mut regions): (Vec<bool>, _) =
        (mask.iter().map(|value| *value > 0.5).collect(), Vec::new());
    for start in 0..side * side {
        let (mut pending, mut region) = (vec![[start % side, start / side]], Vec::new());
        while let Some(at @ [x, y]) = pending.pop() {
            if (wraps || at.iter().all(|at| (0..side).contains(at)))
                && std::mem::take(&mut is_open[index(at)])
            {
                region.push(at);
                pending.extend([[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]]);
            }
        }
        regions.extend((!region.is_empty()).then_some(region));
    }
    regions
}

#[test]
fn regions_and_their_boxes_are_those_of_a_plain_fill_and_gaps_take_the_nearest() {
    let (mut checked, mut crossing) = (0, 0);
    for (seed, side) in (0..12).zip([67_usize, 128, 96].into_iter().cycle()) {
        let noise =
            ["Perlin(scale: 9)", "Hash(scale: 64)", "Value(scale: 5)", "Perlin(scale: 3)"][seed as usize % 4];
        let mut graph = with_resolution(
            &format!(r#""a": {noise}, "mask": Math(a: "a", b: -0.1), "out": FloodFill(mask: "mask")"#),
            side,
        );
        let wraps = seed % 8 < 5;
        graph.set_seed(seed).set_tile(wraps);
        let [mask, random, area, middle, size, local] =
            ["mask", "out.random", "out.area", "out.center", "out.size", "out.local"]
                .map(|wire| texels(&graph, wire, side));
        let (n, regions) = (side as i32, flood(&mask, side as i32, wraps));
        let index = |[x, y]: [i32; 2]| (y.rem_euclid(n) * n + x.rem_euclid(n)) as usize;
        let numbers: HashSet<u32> = regions.iter().map(|region| random[index(region[0])].to_bits()).collect();
        assert_eq!(numbers.len(), regions.len(), "each region has a number of its own");
        for region in &regions {
            let low = [0, 1].map(|axis| region.iter().map(|at| at[axis]).min().unwrap());
            let sides = [0, 1].map(|axis| region.iter().map(|at| at[axis]).max().unwrap() + 1 - low[axis]);
            crossing += usize::from(region.iter().flatten().any(|at| !(0..n).contains(at)));
            for &texel in region {
                let at = index(texel);
                assert_eq!(random[at], random[index(region[0])]);
                assert!((area[at] * (n * n) as f32 - region.len() as f32).abs() < 0.01);
                for axis in (0..2).filter(|axis| sides[*axis] < n) {
                    let own = (low[axis] as f32 + sides[axis] as f32 / 2.0).rem_euclid(n as f32);
                    let share = ((texel[axis] - low[axis]) as f32 + 0.5) / sides[axis] as f32;
                    let found = [
                        middle[3 * at + axis] * n as f32,
                        size[3 * at + axis] * n as f32,
                        local[3 * at + axis],
                    ];
                    assert_close(&found, &[own, sides[axis] as f32, share], 1e-4, 0.0, "the box");
                }
                checked += 1;
            }
        }
        let inside: Vec<usize> = (0..side * side).filter(|at| mask[*at] > 0.5).collect();
        for gap in (0..side * side).step_by(5).filter(|at| mask[*at] <= 0.5) {
            let apart = |at: &usize| {
                let [x, y] = [(at % side).abs_diff(gap % side), (at / side).abs_diff(gap / side)];
                [x, y].map(|by| if wraps { by.min(side - by) } else { by }.pow(2)).iter().sum::<usize>()
            };
            let own = inside.iter().filter(|at| random[**at] == random[gap]).map(apart).min();
            assert_eq!(own, inside.iter().map(apart).min(), "seed {seed}, gap {gap}");
        }
    }
    assert!(checked > 20_000 && crossing > 20, "{checked} texels, and {crossing} regions across a border");
}

#[test]
fn a_band_around_the_tile_spans_it() {
    let mut graph = with_resolution(
        r#""band": Expression(code: "step(abs(p.y - 0.25), 0.125)"), "out": FloodFill(mask: "band")"#,
        32,
    );
    graph.set_tile(true);
    assert_eq!(texels(&graph, "out.size", 1), [1.0, 0.25, 0.0]);
    assert_eq!(texels(&graph, "out.center", 1), [0.5, 0.25, 0.0]);
}

#[test]
fn most_regions_keep_their_number_at_another_resolution_and_none_with_another_seed() {
    for mask in [
        r#"Bricks(scale: (8, 16), mortar: 0.2)"#,
        r#"Remap(value: "cells.edge", from_min: 0.05, from_max: 0.06)"#,
    ] {
        let nodes = format!(r#""cells": Voronoi(scale: 10), "mask": {mask}, "out": FloodFill(mask: "mask")"#);
        let numbers = |side: usize, seed: u32| {
            texels(with_resolution(&nodes, side).set("out", "seed", seed).unwrap(), "out", 64)
        };
        let (coarse, fine, other) = (numbers(256, 0), numbers(1000, 0), numbers(256, 1));
        assert_close(&coarse, &fine, 0.0, 0.1, mask);
        assert!(coarse.iter().zip(&other).all(|(a, b)| a != b) && (mean(&fine) - 0.5).abs() < 0.1);
    }
}

#[test]
fn nested_rings_differ() {
    let graph =
        with_resolution(r#""rings": Wave(shape: Rings, scale: 40), "out": FloodFill(mask: "rings")"#, 512);
    let sampler = graph.sampler("out").unwrap();
    let numbers: HashSet<u32> = (0..19)
        .map(|ring| sampler.point([0.5 + (ring as f32 + 0.5) / 40.0, 0.5, 0.0])[0].to_bits())
        .collect();
    assert_eq!(numbers.len(), 19);
}

#[test]
fn none_one_and_a_million_regions_are_sensible() {
    let empty = with_resolution(r#""out": FloodFill(mask: 0)"#, 16);
    assert_eq!(
        ["out", "out.area", "out.center"].map(|wire| texels(&empty, wire, 1)),
        [vec![0.0], vec![0.0], vec![0.5, 0.5, 0.0]]
    );
    let full = with_resolution(r#""out": FloodFill(mask: 1)"#, 16);
    assert_eq!(
        (texels(&full, "out.area", 1), &texels(&full, "out.local", 2)[..2]),
        (vec![1.0], &[0.25; 2][..])
    );

    let side = 1440;
    let many = with_resolution(r#""board": Checker(scale: 1440), "out": FloodFill(mask: "board")"#, side);
    let [board, random, area, middle] =
        ["board", "out", "out.area", "out.center"].map(|wire| texels(&many, wire, side));
    let inside: Vec<usize> = (0..side * side).filter(|at| board[*at] > 0.5).collect();
    assert!(inside.len() > 1_000_000 && (mean(&random) - 0.5).abs() < 0.005);
    assert!(area.iter().all(|area| (area * (side * side) as f32 - 1.0).abs() < 1e-5));
    assert!(inside.iter().all(|at| {
        (0..2).all(|axis| (f64::from(middle[3 * at + axis]) - center(*at, side)[axis]).abs() < 1e-6)
    }));
}
