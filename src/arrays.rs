//! An array's `map` and `from_fn`, for the formulas and passes, which use hundreds of them.
//!
//! Each use of a standard one leaves half a dozen functions to optimise and assemble. These leave none, because items
//! that are `Copy` need no clean-up after a panic.

pub trait Each<T, const N: usize> {
    fn each<U: Copy>(self, change: impl FnMut(T) -> U) -> [U; N];
}

impl<T: Copy, const N: usize> Each<T, N> for [T; N] {
    #[inline]
    fn each<U: Copy>(self, mut change: impl FnMut(T) -> U) -> [U; N] {
        array_of(|at| change(self[at]))
    }
}

/// Asks for each item once, in order.
#[inline]
pub fn array_of<T: Copy, const N: usize>(mut item: impl FnMut(usize) -> T) -> [T; N] {
    const { assert!(N > 0) };
    let mut items = [item(0); N];
    let mut at = 1;
    while at < N {
        items[at] = item(at);
        at += 1;
    }
    items
}

#[cfg(test)]
mod tests {
    use super::Each;

    /// A formula's instructions are recorded in the order of its calls, and shaders are written in that order.
    #[test]
    fn each_item_is_visited_once_and_in_order() {
        let mut visited = Vec::new();
        let doubled = [3, 1, 4, 1, 5].each(|item| {
            visited.push(item);
            2 * item
        });
        assert_eq!((doubled, visited), ([6, 2, 8, 2, 10], vec![3, 1, 4, 1, 5]));
    }
}
