//! One row of a mask, with a bit for each texel that is inside. Most of a mask can then be skipped 64 texels at a time.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

/// Sets bit `x % 64` of word `x / 64` where `row[x]` is above 0. At least one clear bit follows the row.
pub fn pack(row: &[f32]) -> Vec<u64> {
    let mut words = vec![0; row.len() / 64 + 1];
    let (vectors, rest) = row.as_chunks::<16>();
    dispatch!(Level::new(), simd => {
        for index in 0..vectors.len() {
            let is_inside = f32x16::from_slice(simd, &vectors[index]).simd_gt(0.0);
            words[index / 4] |= is_inside.to_bitmask() << (index % 4 * 16);
        }
    });
    for x in row.len() - rest.len()..row.len() {
        words[x / 64] |= u64::from(row[x] > 0.0) << (x % 64);
    }
    words
}

/// Returns a word whose bits are set where the texel differs from the one to its right.
pub fn changes(words: &[u64], index: usize) -> u64 {
    words[index] ^ (words[index] >> 1 | words.get(index + 1).map_or(0, |next| next << 63))
}

/// Iterates over the indices of the set bits.
pub fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
            word &= word - 1;
            Some(index * 64 + bit)
        })
    })
}
