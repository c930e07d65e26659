//! The wording of errors that all the decoders share.

pub fn cause(error: impl ToString) -> String {
    error.to_string().trim_matches(['"', '\n']).chars().take(160).collect()
}

pub fn damaged(error: impl ToString) -> String {
    format!("it is damaged or cut short ({})", cause(error))
}

pub fn unsupported(error: impl ToString) -> String {
    format!("this kind of file is unsupported ({}); save it again as a PNG or a plain EXR", cause(error))
}

/// Fails unless there is memory for what a decoder keeps to itself. It would abort the process if there were none.
pub fn check_room(bytes: usize) -> Result<(), String> {
    crate::image::pixels::room::<u8>(bytes).map(drop)
}
