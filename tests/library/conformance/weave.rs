//! A weave, by walking along each thread from crossing to crossing.

use super::noises::{own_seed, seeded_hash};
use super::{At, Case};

/// Whether the level thread is on top, in a twill of three over and two under whose rows move to the left.
fn is_level_on_top([column, row]: [i32; 2]) -> bool {
    (column + row).rem_euclid(5) < 3
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    let q = Some([6.0 * at.p[0], 9.0 * at.p[1]]).filter(|_| case.kind.name == "Weave")?;
    let cell = q.map(|part| part.floor() as i32);
    let thread = |axis: usize, width: f64| {
        let is_up = |step: i32| {
            is_level_on_top([0, 1].map(|it| if it == axis { step } else { cell[it] })) == (axis == 0)
        };
        let (before, t) = ((q[axis] - 0.5).floor() as i32, (q[axis] - 0.5).rem_euclid(1.0));
        let [from, to] = [before, before + 1].map(|step| if is_up(step) { 1.0 } else { 0.4 });
        let across = ((q[1 - axis].rem_euclid(1.0) - 0.5) * 2.0 / width).clamp(-1.0, 1.0);
        let height = (from + (to - from) * t * t * (3.0 - 2.0 * t))
            * (1.0 - across.powi(2) / 2.0 - across.powi(4) / 2.0);
        let end = |way: i32| {
            (0..)
                .map(|count| cell[axis] + way * count)
                .find(|step| is_up(*step) != is_up(cell[axis]))
                .unwrap()
        };
        let (start, stop) = (f64::from(end(-1) + 1), f64::from(end(1)));
        (height, [(q[axis] - start) / (stop - start), 0.5 + across / 2.0, 0.0])
    };
    let (level, upright) = (thread(0, 0.9), thread(1, 0.7));
    let is_upright = upright.0 > level.0;
    let (height, local) = if is_upright { upright } else { level };
    Some(match case.output {
        "value" => vec![height],
        "local" => local.to_vec(),
        "direction" => vec![f64::from(is_upright)],
        "random" => {
            let axis = usize::from(!is_upright);
            let key = [cell[axis].div_euclid(5), cell[axis].rem_euclid(5), axis as i32].map(f64::from);
            vec![f64::from(seeded_hash(&key, own_seed()) >> 8) / 2_f64.powi(24)]
        }
        _ => return None,
    })
}
