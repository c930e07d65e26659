//! Scatters points with a least spacing over an endless plane, so that any rectangle of it can be computed alone.
//!
//! Each cell of a grid holds one candidate, with a random place and rank. A candidate stands unless one of higher rank stands
//! too close to it. That rule needs no order of visits, and a chain of ever higher ranks ends within a few cells.

use super::Sampler;
use crate::limits::SCATTERED_POINTS;
use crate::{Error, Type};

/// The cells are this many to a spacing. With finer ones the points would pack a little closer, at more cost.
const CELLS: i64 = 2;
/// The places that a candidate can take across its cell.
const PLACES: i64 = 1 << 16;
/// Beyond this many cells from 0, a 64-bit position could not hold a candidate's place.
const FARTHEST: f64 = (1_u64 << 36) as f64;
/// The cells around the rectangle whose outcome is remembered too.
const MARGIN: i64 = 6;

/// A point that [`Sampler::scatter`] has placed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScatteredPoint {
    /// Its x and y.
    pub position: [f64; 2],
    /// A random number that no other point within two billion spacings has. Use it to vary a tree, or to remember a felled one.
    pub id: u64,
}

/// The finaliser of SplitMix64. It maps no two numbers to one.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

struct Candidates {
    salt: u64,
    corner: [i64; 2],
    size: [i64; 2],
    /// For each cell from `corner` on, whether its candidate stands, once that is known.
    outcomes: Vec<Option<bool>>,
}

impl Candidates {
    /// The id of a cell's candidate, which is also its rank, and its place in the plane in steps of 1 / [`PLACES`] cells.
    fn at(&self, [x, y]: [i64; 2]) -> (u64, [i64; 2]) {
        let id = mix(mix(u64::from(x as u32) << 32 | u64::from(y as u32)) ^ self.salt);
        (id, [x * PLACES + i64::from(id as u16), y * PLACES + i64::from((id >> 16) as u16)])
    }

    fn stands(&mut self, cell @ [x, y]: [i64; 2]) -> bool {
        let [column, row] = [x - self.corner[0], y - self.corner[1]];
        let is_near = (0..self.size[0]).contains(&column) && (0..self.size[1]).contains(&row);
        let slot = is_near.then_some((row * self.size[0] + column) as usize);
        if let Some(outcome) = slot.and_then(|slot| self.outcomes[slot]) {
            return outcome;
        }
        let (rank, place) = self.at(cell);
        // The extra place covers the rounding of the positions.
        let (least, mut outcome) = ((CELLS * PLACES + 1).pow(2), true);
        'search: for down in [0, -1, 1, -CELLS, CELLS] {
            for across in [0, -1, 1, -CELLS, CELLS] {
                let other = [x + across, y + down];
                let (its_rank, its_place) = self.at(other);
                let squared = (its_place[0] - place[0]).pow(2) + (its_place[1] - place[1]).pow(2);
                if its_rank > rank && squared < least && self.stands(other) {
                    outcome = false;
                    break 'search;
                }
            }
        }
        slot.into_iter().for_each(|slot| self.outcomes[slot] = Some(outcome));
        outcome
    }
}

impl Sampler {
    /// Returns points in the rectangle from `low` up to `high`, at least `spacing` apart, such as the places of trees. Each is
    /// kept with the sampler's output as its chance, so that must be one Float.
    ///
    /// A point and its id are the same whichever rectangle asks, so chunks can ask one by one. They depend on the seed and the
    /// spacing. Where the output is 1, there is about one point in two squares of the spacing. The rectangle may hold 2²⁴ such
    /// squares. With an origin, the rectangle and the points are measured from it.
    ///
    /// ```
    /// let forest = noiseloom::Graph::example("island")?.sampler("height")?;
    /// let whole = forest.scatter([0.0, 0.0], [1.0, 1.0], 0.02)?;
    /// let west = forest.scatter([0.0, 0.0], [0.5, 1.0], 0.02)?;
    /// assert!(west.iter().eq(whole.iter().filter(|tree| tree.position[0] < 0.5)));
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn scatter(&self, low: [f64; 2], high: [f64; 2], spacing: f64) -> Result<Vec<ScatteredPoint>, Error> {
        super::check_box([low[0], low[1], 0.0], [high[0], high[1], 0.0])?;
        if !(spacing > 0.0 && spacing.is_finite()) {
            return Err(Error::Argument(format!(
                "a spacing must be finite and above 0, which {spacing} is not"
            )));
        }
        if *self.types != [Type::Float] {
            return Err(Error::Argument(
                "to scatter points, the sampler needs one output, which is a Float".to_owned(),
            ));
        }
        let (side, origin) = (spacing / CELLS as f64, self.origin.unwrap_or_default());
        let [low, high] = [low, high].map(|corner| [0, 1].map(|axis| corner[axis] + origin[axis]));
        let squares: f64 = (0..2).map(|axis| ((high[axis] - low[axis]) / spacing).max(4.0)).product();
        if squares.is_nan() || squares > SCATTERED_POINTS as f64 {
            return Err(Error::TooLarge(format!(
                "a spacing of {spacing} could give {squares:.1e} points, past the limit of {SCATTERED_POINTS}; use a wider spacing, or ask for smaller rectangles"
            )));
        }
        if low.iter().chain(&high).any(|at| (at / side).abs() > FARTHEST) {
            return Err(Error::Argument(format!(
                "with a spacing of {spacing}, points can be scattered only within {:.1e} of 0; use a wider spacing",
                FARTHEST * side
            )));
        }
        // A cell more on each side covers the rounding of these quotients.
        let [first, last] =
            [(low, -1), (high, 1)].map(|(corner, more)| corner.map(|at| (at / side).floor() as i64 + more));
        let (corner, size) =
            (first.map(|at| at - MARGIN), [0, 1].map(|axis| last[axis] - first[axis] + 1 + 2 * MARGIN));
        let (salt, outcomes) =
            (mix(mix(spacing.to_bits()) ^ u64::from(self.seed)), vec![None; (size[0] * size[1]) as usize]);
        let (mut candidates, mut ids, mut positions) =
            (Candidates { salt, corner, size, outcomes }, Vec::new(), Vec::new());
        for y in (first[1]..=last[1]).take_while(|_| !self.is_stopped()) {
            for x in first[0]..=last[0] {
                let (id, place) = candidates.at([x, y]);
                let position = place.map(|at| (at as f64 + 0.5) / PLACES as f64 * side);
                if (0..2).all(|axis| (low[axis]..high[axis]).contains(&position[axis]))
                    && candidates.stands([x, y])
                {
                    // Ranks that stand tend to be high, so the id is hashed again.
                    ids.push(mix(id));
                    positions.push([position[0], position[1], origin[2]]);
                }
            }
        }
        // The chance must not depend on the origin even in its last bit.
        let mut chances = vec![0.0; ids.len()];
        Self { origin: None, ..self.clone() }.far_points(&positions, &mut chances)?;
        let is_kept = |id: u64, chance: f32| ((mix(!id) >> 40) as f32) < chance * (1 << 24) as f32;
        let kept =
            ids.into_iter().zip(positions).zip(chances).filter(|((id, _), chance)| is_kept(*id, *chance));
        Ok(kept
            .map(|((id, [x, y, _]), _)| ScatteredPoint { position: [x - origin[0], y - origin[1]], id })
            .collect())
    }
}
