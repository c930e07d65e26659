//! Matching the words that people type to the ones that the format uses.

/// Longer words are not typos of anything, and comparing them would be slow.
const LONGEST_TYPO: usize = 100;

fn plain(word: &str) -> String {
    word.to_lowercase()
        .replace('_', "")
        .replace("colour", "color")
        .replace("centre", "center")
        .replace("ise", "ize")
}

/// Finds the item named `word`, in any letter case and in British spelling too.
pub fn find<'a, T>(
    word: &str,
    items: impl Iterator<Item = T> + Clone,
    name: impl Fn(&T) -> &'a str,
) -> Option<T> {
    items.clone().find(|item| name(item) == word).or_else(|| {
        let word = plain(word);
        items.into_iter().find(|item| plain(name(item)) == word)
    })
}

/// The nearest of `names` as a question, or else the first few of them as a list.
pub fn advice<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> String {
    advice_among(word, &mut { names })
}

/// Not generic, so that the library holds one copy.
fn advice_among(word: &str, names: &mut dyn Iterator<Item = &str>) -> String {
    let names: Vec<&str> = names.collect();
    let typed = plain(&shorten(word));
    let nearest = names
        .iter()
        .filter(|name| name.len() <= LONGEST_TYPO)
        .map(|name| (strsim::osa_distance(&typed, &plain(name)), name))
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

/// Users' text cut to a length that suits a message.
pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
