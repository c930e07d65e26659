//! Breaks the long statements of a shader into lines. It works alike in every language.

/// The width that lines stay within, where they can be broken.
const WIDTH: usize = 120;

/// Returns where to break a line: at the last of the commas, pluses and minuses that fit and lie in the fewest brackets.
fn best_break(line: &str, room: usize) -> Option<usize> {
    let (bytes, mut depth, mut best) = (line.as_bytes(), 0, None);
    for at in 1..room.min(bytes.len() - 2) {
        depth += i32::from(bytes[at] == b'(') - i32::from(bytes[at] == b')');
        let rank = match bytes[at - 1..at + 3] {
            [b',', b' ', ..] => 3 * depth,
            [_, b' ', b'+' | b'-' | b'?' | b':', b' '] => 3 * depth + 1,
            [_, b' ', b'*' | b'/', b' '] => 3 * depth + 2,
            _ => continue,
        };
        // A break very early in the line would gain too little.
        if at > room / 4 && best.is_none_or(|(least, _)| rank <= least) {
            best = Some((rank, at));
        }
    }
    best.map(|(_, at)| at)
}

pub fn wrapped(code: &str) -> String {
    let mut text = String::with_capacity(code.len());
    for line in code.split_inclusive('\n') {
        let (mut rest, mut indent) = (line.trim_start_matches(' '), 0);
        let own = line.len() - rest.len();
        while own > 0 && !rest.starts_with("//") && own + indent + rest.len() > WIDTH {
            let Some(at) = best_break(rest, WIDTH.saturating_sub(own + indent).max(40).min(rest.len()))
            else {
                break;
            };
            text.extend([&" ".repeat(own + indent), &rest[..at], "\n"]);
            (rest, indent) = (&rest[at + 1..], 4);
        }
        text.extend([&" ".repeat(own + indent), rest]);
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_long_sum_breaks_between_its_terms_and_keeps_every_token() {
        let line = format!("    let sum = {};\n", ["shade(a + b, c - d)"; 12].join(" + "));
        let wrapped = super::wrapped(&line);
        assert!(
            wrapped.lines().skip(1).all(|line| line.starts_with("        + shade(") && line.len() <= 120)
        );
        assert_eq!(
            (wrapped.lines().count(), wrapped.split_whitespace().eq(line.split_whitespace())),
            (3, true)
        );
    }
}
