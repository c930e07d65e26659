//! Converts the keyword arguments of `Graph.bake` to bake settings.

use noiseloom::{BakeSettings, Error};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{raise, refuse, take};

/// Parses an enum from its name. Python's `None` stays `None`.
fn named<T: std::str::FromStr<Err = Error>>(given: &Bound<PyAny>, name: &str) -> PyResult<Option<T>> {
    take::<Option<String>>(given, name)?.map(|word| word.parse()).transpose().map_err(raise)
}

pub fn settings(size: Option<&Bound<PyAny>>, keywords: Option<&Bound<PyDict>>) -> PyResult<BakeSettings> {
    let mut settings = BakeSettings::default();
    if let Some(size) = size {
        (settings.size, settings.slices) =
            match size.extract().map(|side| vec![side; 2]).or_else(|_| take::<Vec<u32>>(size, "size"))?[..] {
                [width, height] => ([width, height], None),
                [width, height, slices] => ([width, height], Some(slices)),
                _ => {
                    return Err(refuse(
                        "`size` is a number, (width, height) or (width, height, depth)".to_owned(),
                    ));
                }
            };
    }
    for (name, value) in keywords.into_iter().flatten() {
        let name: String = name.extract()?;
        macro_rules! set {
            ($($plain:ident)*) => {
                match &*name {
                    $(stringify!($plain) => settings.$plain = take(&value, &name)?,)*
                    // `with` is a keyword of Python.
                    "with_" => settings.with = take(&value, &name)?,
                    "material" => settings.material = named(&value, &name)?,
                    "compress" => settings.compress = named(&value, &name)?,
                    _ => return Err(refuse(format!("a bake has no setting `{name}`"))),
                }
            };
        }
        set!(output node all_outputs depth half range fit_range region region_z edges time frames duration columns samples dither mips
            legacy_dds fit_tile cube tolerance tiles only_tile mesh_error level mesh_color spacing);
    }
    Ok(settings)
}
