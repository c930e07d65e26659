//! Orders pieces of code so that each one shares much with those just before it.

use std::collections::{HashMap, VecDeque};

/// The length of the runs of bytes that are compared.
const RUN: usize = 6;
/// The bytes that count as just before. It is a little less than gzip can look back.
const WINDOW: usize = 24_000;
/// A run that more pieces have is always in the window anyway.
const COMMON: usize = 256;

/// Returns the indices of the pieces in their new order. The time grows with the square of their number.
pub fn order(pieces: &[&[u8]]) -> Vec<usize> {
    let (mut numbers, mut holders, mut runs) = (HashMap::new(), Vec::<Vec<usize>>::new(), Vec::new());
    for (index, piece) in pieces.iter().enumerate() {
        let mut own = Vec::new();
        for run in piece.windows(RUN) {
            let number = *numbers.entry(run).or_insert(holders.len());
            holders.resize(holders.len().max(number + 1), Vec::new());
            if holders[number].last() != Some(&index) {
                holders[number].push(index);
                own.push(number);
            }
        }
        runs.push(own);
    }
    // A piece's score is the weight of its runs that are in the window. A rare run weighs more.
    let (mut scores, mut copies) = (vec![0.0_f64; pieces.len()], vec![0; holders.len()]);
    let mut count = |scores: &mut [f64], piece: usize, change: i32| {
        for &run in runs[piece].iter().filter(|run| holders[**run].len() <= COMMON) {
            copies[run] += change;
            if copies[run] == change.max(0) {
                let weight = f64::from(change) / (holders[run].len() as f64).sqrt();
                holders[run]
                    .iter()
                    .for_each(|holder| scores[*holder] += weight / (runs[*holder].len() + 8) as f64);
            }
        }
    };
    let (mut left, mut window, mut bytes, mut order) =
        (Vec::from_iter(0..pieces.len()), VecDeque::new(), 0, Vec::new());
    while let Some(best) = (0..left.len()).max_by(|a, b| scores[left[*a]].total_cmp(&scores[left[*b]])) {
        let piece = left.remove(best);
        count(&mut scores, piece, 1);
        while bytes + pieces[piece].len() > WINDOW
            && let Some(oldest) = window.pop_front()
        {
            count(&mut scores, oldest, -1);
            bytes -= pieces[oldest].len();
        }
        window.push_back(piece);
        bytes += pieces[piece].len();
        order.push(piece);
    }
    order
}
