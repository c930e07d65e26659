//! Matches the words that users type against known names, and suggests a name when there is a typo.

/// Longer names are never suggested for a typo, because computing their edit distance would be slow.
const LONGEST_TYPO: usize = 100;

/// Removes the differences that lookups ignore: letter case, underscores and British spelling.
fn normalize(word: &str) -> String {
    word.to_lowercase()
        .replace('_', "")
        .replace("colour", "color")
        .replace("centre", "center")
        .replace("ise", "ize")
}

/// Finds the item named `word`. Without an exact match, it ignores letter case, underscores and British spelling.
pub fn find<'a, T>(
    word: &str,
    items: impl Iterator<Item = T> + Clone,
    name: impl Fn(&T) -> &'a str,
) -> Option<T> {
    items.clone().find(|item| name(item) == word).or_else(|| {
        let word = normalize(word);
        items.into_iter().find(|item| normalize(name(item)) == word)
    })
}

/// Returns help for an unknown `word`: "did you mean" with the closest of `names`, or a list of the first few if none
/// is close.
pub fn advice<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> String {
    advice_among(word, &mut { names })
}

/// The body of [`advice`]. It is not generic, so that it is compiled only once.
fn advice_among(word: &str, names: &mut dyn Iterator<Item = &str>) -> String {
    let names: Vec<&str> = names.collect();
    let typed = normalize(&shorten(word));
    let nearest = names
        .iter()
        .filter(|name| name.len() <= LONGEST_TYPO)
        .map(|name| (strsim::osa_distance(&typed, &normalize(name)), name))
        .min_by_key(|(distance, _)| *distance)
        .filter(|(distance, _)| *distance <= typed.chars().count().div_ceil(3));
    if let Some((_, name)) = nearest {
        return format!("did you mean `{name}`?");
    }
    let mut listed: Vec<String> = names.iter().take(13).map(|name| format!("`{}`", shorten(name))).collect();
    if let Some(last) = listed.get_mut(12) {
        *last = "…".to_owned();
    }
    if listed.is_empty() { "there are none".to_owned() } else { format!("choose from {}", listed.join(", ")) }
}

/// Truncates a user's text to a length that suits a message.
pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
