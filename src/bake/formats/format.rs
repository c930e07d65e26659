//! Lists the file formats, and checks a bake's settings against what each format can store.

use std::path::Path;

use super::texels::NumberFormat;
use crate::bake::{BakeSettings, Compression};
use crate::{Diagnostic, Error, Type, spelling};

/// The shortest GIF frame that browsers play correctly, in seconds. They show a shorter frame for 0.1 seconds.
const SHORTEST_GIF_FRAME: f64 = 0.02;
/// The same limit for APNG. Only browsers have it, and other programs play shorter frames correctly.
const SHORTEST_APNG_FRAME: f64 = 0.011;
/// The longest frame, in seconds. A file stores the delay as a 16-bit count of hundredths of a second.
const LONGEST_FRAME: f64 = 600.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Exr,
    Raw16,
    Raw32,
    Npy,
    Dds,
    Ktx2,
    Apng,
    Gif,
}

pub const EXTENSIONS: [(&str, Format); 10] = [
    ("png", Format::Png),
    ("exr", Format::Exr),
    ("r16", Format::Raw16),
    ("raw", Format::Raw16),
    ("r32", Format::Raw32),
    ("npy", Format::Npy),
    ("dds", Format::Dds),
    ("ktx2", Format::Ktx2),
    ("apng", Format::Apng),
    ("gif", Format::Gif),
];

/// Returns an [`Error::Unsupported`] with the given message unless `condition` is true.
pub fn require(condition: bool, message: impl FnOnce() -> String) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error::Unsupported(message())) }
}

/// Returns a path's extension, in lower case, and the format that it selects.
pub fn format_of(path: &Path) -> Result<(&'static str, Format), Error> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    EXTENSIONS.into_iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let known = EXTENSIONS.map(|(name, _)| format!(".{name}")).join(", ");
        Error::Unsupported(format!(
            "unknown extension {:?} in {}; use one of {known}, or .glb for a mesh",
            spelling::shorten(&extension),
            path.display()
        ))
    })
}

/// Chooses the number format of each channel. Returns an error if the file format does not support the settings.
pub fn number_for(
    settings: &BakeSettings,
    (extension, format): (&str, Format),
    carries: Type,
) -> Result<NumberFormat, Error> {
    use Format::{Apng, Dds, Exr, Gif, Ktx2, Npy, Png, Raw16, Raw32};
    let cannot = |what: &str| format!(".{extension} cannot hold {what}");
    require(!settings.mips || matches!(format, Dds | Ktx2), || cannot("`mips`; use .dds or .ktx2"))?;
    require(settings.compress.is_none() || format == Dds, || cannot("`compress`; use .dds"))?;
    require(!settings.legacy_dds || format == Dds, || cannot("`legacy_dds`; use .dds"))?;
    require(!settings.half || matches!(format, Exr | Dds | Ktx2), || {
        cannot("`half`; use .exr, .dds or .ktx2")
    })?;
    require(carries == Type::Float || !matches!(format, Raw16 | Raw32), || {
        cannot(&match settings.material {
            Some(_) => "a material; use .png, and bake the height by itself with `output`".to_owned(),
            None => format!("a {carries:?}, only a Float; choose another `output`, or use .npy or .exr"),
        })
    })?;
    require(settings.slices.is_none() || !matches!(format, Apng | Gif), || {
        cannot("a volume; use .ktx2, .dds, .npy or .png")
    })?;
    require(!settings.cube || !matches!(format, Apng | Gif), || {
        cannot("a cube; use .ktx2, .dds, .npy or .png")
    })?;
    let number = match (format, settings.depth, settings.half) {
        (_, None | Some(16), true) | (Exr, Some(16), _) => NumberFormat::Half,
        // There is no 16-bit sRGB texture format.
        (Dds | Ktx2, Some(16), _) if carries == Type::Color => NumberFormat::Half,
        (Exr | Npy | Raw32, None, _) => NumberFormat::Single,
        (Png, None, _) if carries == Type::Float && !settings.dither => NumberFormat::BigEndianShort,
        (Png | Apng, Some(16), _) => NumberFormat::BigEndianShort,
        (Raw16, None | Some(16), _) | (Dds | Ktx2, Some(16), _) => NumberFormat::Short,
        (Png | Apng | Gif | Dds | Ktx2, None | Some(8), false) => NumberFormat::Byte,
        (_, depth, _) => {
            return Err(Error::Unsupported(cannot(&format!("`depth: {}` here", depth.unwrap_or_default()))));
        }
    };
    require(number == NumberFormat::Byte || !settings.dither, || {
        "`dither` is for 8 bits, and this file has more".to_owned()
    })?;
    require(number == NumberFormat::Byte || settings.compress.is_none(), || {
        "`compress` sets the depth itself; leave out `depth` and `half`".to_owned()
    })?;
    require(number == NumberFormat::Byte || !settings.legacy_dds, || {
        "`legacy_dds` holds only 8 bits; for more, leave it out, or use .exr or .ktx2".to_owned()
    })?;
    Ok(number)
}

/// Returns the block compression to use, with `Auto` resolved to a specific format.
pub fn compression_for(
    settings: &BakeSettings,
    carries: Type,
    is_opaque: bool,
) -> Result<Option<Compression>, Error> {
    use Compression::{Auto, Bc1, Bc3, Bc4, Bc5, Bc7};
    let compression = settings.compress.map(|chosen| match (chosen, carries) {
        (Auto, _) if settings.legacy_dds && is_opaque => Bc1,
        (Auto, _) if settings.legacy_dds => Bc3,
        (Auto, Type::Float) => Bc4,
        (Auto, Type::Vector) => Bc5,
        (Auto, _) => Bc7,
        _ => chosen,
    });
    require(!settings.legacy_dds || matches!(compression, None | Some(Bc1 | Bc3)), || {
        "`legacy_dds` holds only BC1 and BC3 blocks; use `compress: Bc1` or `compress: Bc3`".to_owned()
    })?;
    Ok(compression)
}

/// Returns a warning if the block compression discards data that the user may expect it to keep.
pub fn loss_in(
    settings: &BakeSettings,
    carries: Type,
    is_opaque: bool,
    is_normal: bool,
) -> Option<Diagnostic> {
    let (message, help) = match (settings.compress?, carries) {
        (Compression::Auto, Type::Vector) if !is_normal && !settings.legacy_dds => {
            ("BC5 keeps only x and y of a Vector", "`compress: Bc7` keeps z too")
        }
        (Compression::Bc1, Type::Color) if !is_opaque => {
            ("BC1 keeps alpha only as clear or opaque", "`compress: Bc3` keeps all of it")
        }
        (Compression::Bc1, Type::Packed) if !is_opaque => {
            ("BC1 drops the fourth channel", "`compress: Bc3` keeps it")
        }
        _ => return None,
    };
    Some(Diagnostic::warning(message).with_help(help))
}

/// Checks the frame duration of a GIF or an APNG. A frame that is too long for the file is an error. A frame that is
/// too short for browsers is an error in a GIF, and a warning in an APNG.
pub fn check_timing(format: Format, frame_seconds: f64, frames: usize) -> Result<Option<Diagnostic>, Error> {
    let shortest = if format == Format::Gif { SHORTEST_GIF_FRAME } else { SHORTEST_APNG_FRAME };
    let lasts = format!("a frame would last {} seconds", frame_seconds as f32);
    require(frame_seconds <= LONGEST_FRAME, || {
        format!("{lasts}, past the format's limit of {LONGEST_FRAME}; use more `frames`")
    })?;
    if frame_seconds >= shortest * (1.0 - 1e-9) {
        return Ok(None);
    }
    let fewer = match (frame_seconds * frames as f64 / shortest + 1e-6) as u32 {
        0 | 1 => "a longer loop".to_owned(),
        most => format!("`frames: {most}` or fewer"),
    };
    let cause = format!("{lasts}, below the limit of {shortest} that browsers can play");
    require(format != Format::Gif, || format!("{cause}; use {fewer}, or a flipbook in .png"))?;
    Ok(Some(Diagnostic::warning(cause).with_help(format!("for a browser, use {fewer}"))))
}
