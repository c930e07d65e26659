//! Gathers named scalars into vectors. That gives a function its parameters and results, and a loop its variables.

/// A scalar or a vector, which holds the next few of a list of scalars.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub width: usize,
}

/// Splits a name such as `uphill_x` into its stem and its axis. The position's own coordinates have the stem `p`.
fn stem_and_axis(name: &str) -> (&str, &str) {
    match name.rsplit_once('_').unwrap_or(("p", name)) {
        split @ (_, "x" | "y" | "z" | "w") => split,
        _ => (name, ""),
    }
}

/// Joins each run of names that have the same stem, and no axis twice.
pub fn gather<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Member> {
    let mut runs: Vec<(&str, Vec<&str>, &str)> = Vec::new();
    for name in names {
        let (stem, axis) = stem_and_axis(name);
        match runs.last_mut() {
            Some((own, axes, _))
                if *own == stem && axes.len() < 4 && (axis.is_empty() || !axes.contains(&axis)) =>
            {
                axes.push(axis)
            }
            _ => runs.push((stem, vec![axis], name)),
        }
    }
    let member = |(stem, axes, first): (&str, Vec<&str>, &str)| {
        let is_in_order =
            axes.iter().zip(["x", "y", "z", "w"]).all(|(axis, usual)| axis.is_empty() || *axis == usual);
        let name = match axes.len() {
            1 => first.to_owned(),
            _ if is_in_order => stem.to_owned(),
            _ => format!("{stem}_{}", axes.concat()),
        };
        Member { name, width: axes.len() }
    };
    runs.into_iter().map(member).collect()
}

/// Cuts `items` into one slice for each width.
pub fn cut<T>(mut items: &[T], widths: impl IntoIterator<Item = usize>) -> impl Iterator<Item = &[T]> {
    widths.into_iter().filter_map(move |width| items.split_off(..width))
}

#[cfg(test)]
mod tests {
    #[test]
    fn axes_of_one_stem_become_a_vector() {
        let members = super::gather(["x", "z", "sum", "sum_y", "slope_x", "slope_y", "slope_x", "seed"]);
        let found: Vec<_> = members.iter().map(|member| (member.name.as_str(), member.width)).collect();
        assert_eq!(found, [("p_xz", 2), ("sum", 2), ("slope", 2), ("slope_x", 1), ("seed", 1)]);
    }
}
