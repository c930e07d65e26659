//! The primitive operations that every back end must implement. [`Primitive::evaluate`] defines their results, and is
//! used for constant folding.

use std::f64::consts::TAU;

use crate::limits::MAGNITUDE;
use crate::srgb;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Negate,
    Abs,
    /// The magnitude of the part of a value that is held in 32 bits, which sets the size of its rounding error. It
    /// equals `Abs`, except that a [far](crate::passes::far) function leaves out the 64-bit base. Its derivative is 0.
    Remoteness,
    Floor,
    /// Rounds to the nearest whole number, with ties going to even.
    Round,
    /// The operand must not be negative.
    Sqrt,
    /// The operand must lie between −100 and 59.
    Exp2,
    /// The operand must be positive and not subnormal.
    Log2,
    /// The sine of an angle in turns. Engines use a polynomial, because a GPU's built-in sine may be off by 2⁻¹¹.
    SinTurns,
    /// The device's built-in sine, in radians. The `fract(sin(x) * k)` hashes of shader tutorials are defined by it.
    DeviceSin,
    SrgbToLinear,
    LinearToSrgb,
    Add,
    Subtract,
    Multiply,
    /// Returns 0 where the divisor's magnitude is below 1 / `MAGNITUDE`.
    Divide,
    Min,
    Max,
    /// The operands are the value, a constant lower bound and a constant upper bound.
    Clamp,
    /// `if a < b { c } else { d }`.
    IfLess,
    /// `a + (b − a) × c`, but exactly `b` where `c` is 1. So `b` has no effect where `c` is 0, and `a` none where it is
    /// 1.
    Mix,
    /// Hashes two seeds into one.
    MixSeeds,
    /// The exclusive or of two seeds. Unlike a hash, it can be undone.
    XorSeeds,
    /// Derives a seed from a seed and an octave number, which is a whole `f32`. Octave 0 returns the seed unchanged.
    Reseed,
    /// Converts the top 24 bits of a seed to a number in 0..1.
    SeedFraction,
}

/// 2³² divided by the golden ratio. Adding it keeps a seed of 0 from hashing to 0.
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
        matches!(self, Self::MixSeeds | Self::XorSeeds | Self::Reseed)
    }

    /// Evaluates the primitive on constants. Operands and result are raw bits, since each may be an `f32` or a seed.
    pub fn evaluate(self, bits: [u32; 4]) -> u32 {
        let [a, b, c, d] = bits.map(f32::from_bits);
        let precisely = |function: fn(f64) -> f64| function(f64::from(a)) as f32;
        let result = match self {
            Self::MixSeeds => return mix_seeds(bits[0], bits[1]),
            Self::XorSeeds => return bits[0] ^ bits[1],
            Self::Reseed => return if b == 0.0 { bits[0] } else { mix_seeds(bits[0], !(b as i32 as u32)) },
            Self::SeedFraction => (bits[0] >> 8) as f32 / 16_777_216.0,
            Self::Negate => -a,
            Self::Abs | Self::Remoteness => a.abs(),
            Self::Floor => a.floor(),
            Self::Round => a.round_ties_even(),
            Self::Sqrt => a.sqrt(),
            Self::Exp2 => precisely(f64::exp2),
            Self::Log2 => precisely(f64::log2),
            // A multiple of half a turn returns exactly 0, so that a rotation by a right angle does not mix the axes.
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

/// Clamps a number to ±`MAGNITUDE`. Negative zero and subnormal numbers become 0, as they may on a GPU, and so does
/// NaN.
pub fn representable(number: f32) -> f32 {
    if number.abs() >= f32::MIN_POSITIVE { number.clamp(-MAGNITUDE, MAGNITUDE) } else { 0.0 }
}
