//! Error messages and a memory check that all the decoders share.

/// Returns the text of a library's error, trimmed and cut to 160 characters.
pub fn cause(error: impl ToString) -> String {
    error.to_string().trim_matches(['"', '\n']).chars().take(160).collect()
}

pub fn damaged(error: impl ToString) -> String {
    format!("it is damaged or cut short ({})", cause(error))
}

pub fn unsupported(error: impl ToString) -> String {
    format!("this kind of file is unsupported ({}); save it again as a PNG or a plain EXR", cause(error))
}

/// Checks that `bytes` can be allocated for a decoder's internal buffers. The decoder itself would abort the process if
/// its allocation failed.
pub fn check_room(bytes: usize) -> Result<(), String> {
    crate::image::pixels::room::<u8>(bytes).map(drop)
}
