//! Turns the identifiers of graph files, such as `from_min`, into labels for the UI.

/// The labels that cannot be derived by splitting an identifier into words and capitalising it.
const SPELT: &[(&str, &str)] = &[
    ("dims", "Dimensions"),
    ("op", "Operation"),
    ("Srgb", "sRGB"),
    ("OpenGl", "OpenGL"),
    ("DirectX", "DirectX"),
    ("Oklab", "Oklab"),
    ("ToHsv", "To HSV"),
    ("FromHsv", "From HSV"),
    ("Atan2", "Arctangent of a ÷ b"),
    ("InOut", "In and out"),
    ("auto", "Automatic"),
    ("gpu", "GPU"),
    ("cpu", "CPU"),
    ("gltf", "glTF"),
    ("unity-hdrp", "Unity HDRP"),
];

pub fn words(name: &str) -> String {
    if let Some((_, spelt)) = SPELT.iter().find(|(known, _)| *known == name) {
        return (*spelt).to_owned();
    }
    // Single-letter variables keep their case, and block compression formats such as `bc7` are upper case.
    match name.as_bytes() {
        [_] => return name.to_owned(),
        [b'b', b'c', _] => return name.to_uppercase(),
        _ => {}
    }
    let (mut words, mut last) = (String::new(), None::<char>);
    for letter in name.chars().map(|letter| if letter == '_' { ' ' } else { letter }) {
        match last.replace(letter) {
            None => words.extend(letter.to_uppercase()),
            Some(before) if before.is_lowercase() && letter.is_uppercase() => words.extend([' ', letter]),
            Some(_) => words.push(letter),
        }
    }
    words
}
