//! The raster nodes, each computed again by brute force on 32 × 32 texels.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use super::{At, Case, first, second};

const N: usize = 32;
const SIDE: f64 = N as f64;

#[derive(Clone)]
pub struct Texels(Vec<f64>);

impl Texels {
    pub fn new(texel: impl Fn(i32, i32) -> f64) -> Self {
        Self((0..(N * N) as i32).map(|at| texel(at % N as i32, at / N as i32)).collect())
    }

    pub fn of(formula: fn([f64; 3]) -> f64) -> Self {
        Self::new(|x, y| formula([center(x), center(y), 0.0]))
    }

    pub fn at(&self, x: i32, y: i32) -> f64 {
        self.0[y.clamp(0, N as i32 - 1) as usize * N + x.clamp(0, N as i32 - 1) as usize]
    }

    /// A weighted sum of the texels around a point in texels.
    fn filtered(&self, [x, y]: [f64; 2], reach: i32, wraps: bool, weight: impl Fn(f64) -> f64) -> f64 {
        let taps = |at: f64| (1 - reach..=reach).map(move |step| at.floor() as i32 + step);
        let index = |at: i32| if wraps { at.rem_euclid(N as i32) } else { at };
        let row =
            |j: i32| taps(x).map(|i| weight(f64::from(i) - x) * self.at(index(i), index(j))).sum::<f64>();
        taps(y).map(|j| weight(f64::from(j) - y) * row(j)).sum()
    }

    fn bilinear(&self, at: [f64; 2]) -> f64 {
        self.filtered(at, 1, false, |gap| 1.0 - gap.abs())
    }

    /// Keys' cubic convolution, with a = −1/2.
    pub fn read(&self, [x, y, _]: [f64; 3], wraps: bool) -> f64 {
        self.filtered([x * SIDE - 0.5, y * SIDE - 0.5], 2, wraps, |gap| match gap.abs() {
            s if s <= 1.0 => 1.5 * s.powi(3) - 2.5 * s * s + 1.0,
            s => -0.5 * s.powi(3) + 2.5 * s * s - 4.0 * s + 2.0,
        })
    }

    fn blurred(&self, sigma: f64) -> Self {
        let bell = |gap: f64| (-0.5 * (gap / sigma).powi(2)).exp() / (sigma * TAU.sqrt());
        Self::new(|x, y| self.filtered([x.into(), y.into()], (6.0 * sigma) as i32 + 1, false, bell))
    }
}

pub fn center(index: i32) -> f64 {
    (f64::from(index) + 0.5) / SIDE
}

static FIRST: LazyLock<Texels> = LazyLock::new(|| Texels::of(first));

/// The nearest point of the line 2x + y = 1.13, between the outer rows of texels, and the line's direction if that
/// point is not an end.
fn nearest([x, y]: [f64; 2]) -> [[f64; 2]; 2] {
    let free = (y - 0.5 * (x - 0.565)) / 1.25;
    let own = free.clamp(center(0), center(31));
    [
        [0.565 - 0.5 * own, own],
        if own == free { [-0.5, 1.0].map(|part| part / 1.25_f64.sqrt()) } else { [0.0; 2] },
    ]
}

static DISTANCE: LazyLock<Texels> = LazyLock::new(|| {
    Texels::of(|[x, y, _]| {
        let [[to_x, to_y], _] = nearest([x, y]);
        (to_x - x).hypot(to_y - y).copysign(1.13 - 2.0 * x - y)
    })
});

static OCCLUSION: LazyLock<Texels> = LazyLock::new(|| {
    let hollow = |x: i32, y: i32, pair: i32| {
        let (reach, turn) =
            ((16.0 * (f64::from(pair) + 0.5) / 128.0).max(1.0), f64::from(pair) * 0.190_983 * TAU);
        let [dx, dy] = [turn.cos(), turn.sin()].map(|part| (part * reach).round());
        let sine = |side: f64| {
            let rise = FIRST.at(x + (side * dx) as i32, y + (side * dy) as i32) - FIRST.at(x, y);
            (0.8 * rise).atan2(dx.hypot(dy) / SIDE).sin()
        };
        (sine(1.0) + sine(-1.0)).max(0.0)
    };
    Texels::new(|x, y| 1.0 - (0..128).map(|pair| hollow(x, y, pair)).sum::<f64>() / 256.0)
});

/// The mean, the least and the greatest of the values along each smear.
static SMEARS: LazyLock<[Texels; 3]> = LazyLock::new(|| {
    let slope = Texels::of(second);
    let uphill = [0, 1].map(|axis| {
        Texels::new(|x, y| {
            let rises = [slope.at(x + 1, y) - slope.at(x - 1, y), slope.at(x, y + 1) - slope.at(x, y - 1)];
            rises[axis] * 16.0 / (rises[0].hypot(rises[1]) * 16.0).max(1.0)
        })
    });
    let passed = |x: i32, y: i32| {
        let step =
            |at: &[f64; 2]| Some([0, 1].map(|axis| at[axis] + uphill[axis].bilinear(*at) * 0.05 * SIDE));
        std::iter::successors(Some([x, y].map(f64::from)), step)
            .take(5)
            .map(|at| FIRST.bilinear(at))
            .collect::<Vec<_>>()
    };
    let combine: [fn(f64, f64) -> f64; 3] = [|a, b| a + b, f64::min, f64::max];
    [0, 1, 2].map(|mode| {
        Texels::new(|x, y| passed(x, y).into_iter().reduce(combine[mode]).unwrap() / [5.0, 1.0, 1.0][mode])
    })
});

static TILED: LazyLock<Texels> = LazyLock::new(|| {
    let mut picture = FIRST.clone();
    for [dx, dy] in [[16, 0], [0, 16]] {
        let share = |x: i32, y: i32| {
            let at = center(if dx > 0 { x } else { y });
            let t = (at.min(1.0 - at) / 0.25).min(1.0);
            1.0 - 3.0 * t * t + 2.0 * t.powi(3)
        };
        let broad = picture.blurred(2.0);
        let layers = [Texels::new(|x, y| picture.at(x, y) - broad.at(x, y)), broad].map(|layer| {
            let pair = |x: i32, y: i32| [layer.at(x, y), layer.at((x + dx) % 32, (y + dy) % 32)];
            let band: Vec<[f64; 2]> = (0..1024)
                .filter(|at| share(at % 32, at / 32) > 0.0)
                .map(|at| pair(at % 32, at / 32))
                .collect();
            let mean = band.as_flattened().iter().sum::<f64>() / (2 * band.len()) as f64;
            let variance = band.as_flattened().iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 2.0;
            let alike = (band.iter().map(|[a, b]| (a - mean) * (b - mean)).sum::<f64>() / variance).max(0.0);
            Texels::new(|x, y| {
                let ([a, b], w) = (pair(x, y), share(x, y));
                mean + ((1.0 - w) * (a - mean) + w * (b - mean))
                    / (w * w + (1.0 - w).powi(2) + 2.0 * alike * w * (1.0 - w)).sqrt()
            })
        });
        picture = Texels::new(|x, y| layers[0].at(x, y) + layers[1].at(x, y));
    }
    Texels::new(|x, y| picture.at(x, y).clamp(SORTED[0], SORTED[N * N - 1]))
});

static SORTED: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let mut values = FIRST.0.clone();
    values.sort_by(f64::total_cmp);
    values
});

fn normalized(value: f64, segments: u8) -> f64 {
    let level = |knot: u8| (PI * f64::from(knot) / f64::from(2 * segments)).sin().powi(2);
    let knots: Vec<(f64, f64)> = (0..=segments)
        .map(|knot| (SORTED[((0.05 + 0.9 * level(knot)) * 1023.0).round() as usize], level(knot)))
        .collect();
    // Many texels of this source are equal. Their knots merge at their middle, or at an end of the range.
    let groups: Vec<_> = knots.chunk_by(|a, b| b.0 - a.0 < 1e-9).collect();
    let (floor, ceiling) = (groups[0].last().unwrap().1, groups.last().unwrap()[0].1);
    let height = |group: &[(f64, f64)]| ((group[0].1 + group.last().unwrap().1) / 2.0).clamp(floor, ceiling);
    let rise = |pair: &[&[(f64, f64)]]| {
        ((value - pair[0][0].0) / (pair[1][0].0 - pair[0][0].0)).clamp(0.0, 1.0)
            * (height(pair[1]) - height(pair[0]))
    };
    groups.windows(2).map(rise).sum::<f64>() / (ceiling - floor)
}

/// The random number of a region that shares its cell with no other. The graph's seed is 9, and the node's is 5.
fn random([x, y]: [f64; 2], area: f64) -> f64 {
    let split_mix = |mut z: u64| {
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58476d1ce4e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d049bb133111eb);
        z ^ (z >> 31)
    };
    let side = 2_f64.powi((0.587 * area.sqrt()).log2().floor() as i32);
    let cell = [x, y]
        .iter()
        .fold(split_mix(side.to_bits()), |all, at| split_mix(all ^ (at / side + 0.381966) as u64));
    (split_mix(split_mix(cell) ^ split_mix(!(9 << 32 | 5))) >> 40) as f64 / 16_777_216.0
}

pub fn formula(case: &Case, At { p: p @ [x, y, _], .. }: At) -> Option<Vec<f64>> {
    static BLURRED: LazyLock<Texels> = LazyLock::new(|| FIRST.blurred(6.4));
    let choice = |field: &str, names: &[&str]| names.iter().position(|name| *name == case.option(field));
    Some(vec![match (case.kind.name, case.output) {
        ("Cache", _) => FIRST.read(p, false),
        ("Blur", _) if case.is_raster() => BLURRED.read(p, false),
        ("Occlusion", _) if case.is_raster() => OCCLUSION.read(p, false).min(1.0),
        ("SlopeBlur", _) => SMEARS[choice("mode", &["Blur", "Min", "Max"])?].read(p, false),
        // A read never leaves the range of its source.
        ("MakeTile", _) => TILED.read(p, true).clamp(-0.1, 1.1),
        ("Normalize", _) => normalized(first(p), [1, 48][choice("mode", &["Stretch", "Equalize"])?]),
        ("Distance", "distance") => DISTANCE.read(p, false),
        ("Distance", "nearest") => {
            let texel = [x, y].map(|at| center((at * SIDE).floor().clamp(0.0, 31.0) as i32));
            let [point, way] = nearest(texel);
            let slide = (x.clamp(0.0, 1.0) - texel[0]) * way[0] + (y.clamp(0.0, 1.0) - texel[1]) * way[1];
            return Some(vec![point[0] + slide * way[0], point[1] + slide * way[1], 0.0]);
        }
        ("Bevel", _) => {
            let t = (-DISTANCE.read(p, false) / 0.4).clamp(0.0, 1.0);
            [t, (1.0 - (1.0 - t).powi(2)).sqrt(), 3.0 * t * t - 2.0 * t.powi(3)]
                [choice("profile", &["Linear", "Round", "Smooth"])?]
        }
        ("FloodFill", output) => {
            let [middle, width] =
                if x * SIDE < 13.0 { [6.0, 8.0] } else { [22.0, 12.0] }.map(|texels| texels / SIDE);
            return Some(match output {
                "random" => vec![random([middle, 0.5], width)],
                "center" => vec![middle, 0.5, 0.0],
                "size" => vec![width, 1.0, 0.0],
                "local" => vec![((x - middle) / width + 0.5).clamp(0.0, 1.0), y.clamp(0.0, 1.0), 0.0],
                _ => vec![width],
            });
        }
        _ => return None,
    }])
}
