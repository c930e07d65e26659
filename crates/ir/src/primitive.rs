//! The arithmetic that a back end must supply, defined here on constants.

use std::f64::consts::TAU;

use crate::limits::MAGNITUDE;
use crate::srgb;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Negate,
    Abs,
    /// The magnitude of what 32 bits hold of a value: all of it, less any 64-bit origin. It has no slope.
    Remoteness,
    Floor,
    /// Ties go to even.
    Round,
    /// Only of values that are not negative.
    Sqrt,
    /// Only of values from −100 to 59.
    Exp2,
    /// Only of normal, positive values.
    Log2,
    /// The sine of an angle in turns, by a polynomial, because a GPU's own may be off by 2⁻¹¹.
    SinTurns,
    /// The device's own sine, which the tutorials' hashes are defined by.
    DeviceSin,
    SrgbToLinear,
    LinearToSrgb,
    Add,
    Subtract,
    Multiply,
    /// Gives 0 where the divisor is smaller than 1 / `MAGNITUDE`.
    Divide,
    Min,
    Max,
    /// A value, then two constant bounds in order.
    Clamp,
    /// `if a < b { c } else { d }`.
    IfLess,
    /// `a + (b − a) × c`, but exactly `b` where `c` is 1. So at either end, the other has no effect at all.
    Mix,
    /// Hashes two seeds into one.
    MixSeeds,
    /// The seed for an octave, given as a whole `f32`. Octave 0 keeps the seed.
    Reseed,
    /// The top 24 bits of a seed, as 0..1.
    SeedFraction,
}

/// 2³² over the golden ratio: keeps 0 from hashing to 0.
const SEED_STEP: u32 = 0x9e37_79b9;

/// The two-round mixer that ends every hash. Its constants are from the Hash Prospector's search.
fn mix_bits(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x21f0_aaad);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x735a_2d97);
    bits ^ (bits >> 15)
}

fn mix_seeds(first: u32, second: u32) -> u32 {
    mix_bits(mix_bits(first.wrapping_add(SEED_STEP)) ^ second)
}

impl Primitive {
    pub fn gives_seed(self) -> bool {
        matches!(self, Self::MixSeeds | Self::Reseed)
    }

    /// The bits of the result, from the bits of the operands.
    pub fn evaluate(self, bits: [u32; 4]) -> u32 {
        let [a, b, c, d] = bits.map(f32::from_bits);
        let precisely = |function: fn(f64) -> f64| function(f64::from(a)) as f32;
        let result = match self {
            Self::MixSeeds => return mix_seeds(bits[0], bits[1]),
            Self::Reseed => return if b == 0.0 { bits[0] } else { mix_seeds(bits[0], !(b as i32 as u32)) },
            Self::SeedFraction => (bits[0] >> 8) as f32 / 16_777_216.0,
            Self::Negate => -a,
            Self::Abs | Self::Remoteness => a.abs(),
            Self::Floor => a.floor(),
            Self::Round => a.round_ties_even(),
            Self::Sqrt => a.sqrt(),
            Self::Exp2 => precisely(f64::exp2),
            Self::Log2 => precisely(f64::log2),
            // Half turns give exactly 0, so that a right angle keeps the axes apart.
            Self::SinTurns if (2.0 * a).fract() == 0.0 => 0.0,
            Self::SinTurns => precisely(|turns| (turns.fract() * TAU).sin()),
            Self::DeviceSin => precisely(f64::sin),
            Self::SrgbToLinear => precisely(srgb::srgb_to_linear),
            Self::LinearToSrgb => precisely(srgb::linear_to_srgb),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if b.abs() < 1.0 / MAGNITUDE => 0.0,
            Self::Divide => a / b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Clamp => a.max(b).min(c),
            Self::IfLess if a < b => c,
            Self::IfLess => d,
            Self::Mix if c == 1.0 => b,
            Self::Mix => a + (b - a) * c,
        };
        representable(result).to_bits()
    }
}

/// Saturates, and drops what GPUs drop: the sign of zero, and subnormal numbers.
pub fn representable(number: f32) -> f32 {
    if number.abs() >= f32::MIN_POSITIVE { number.clamp(-MAGNITUDE, MAGNITUDE) } else { 0.0 }
}
