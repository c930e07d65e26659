//! Converts errors, constants and arrays between Python and Rust.

use noiseloom::{Error, Value};
use numpy::{Element, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyTuple};

mod errors {
    pyo3::import_exception!(noiseloom.errors, Error);
    pyo3::import_exception!(noiseloom.errors, ArgumentError);
    pyo3::import_exception!(noiseloom.errors, FileError);
    pyo3::import_exception!(noiseloom.errors, TooLargeError);
}

/// Converts a library error to the matching Python exception.
pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Argument(_)
        | Error::BufferLength { .. }
        | Error::UnknownOutput { .. }
        | Error::UnknownParam { .. }
        | Error::UnknownAttribute { .. } => refuse(message),
        Error::Io { .. } => errors::FileError::new_err(message),
        Error::TooLarge(_) => errors::TooLargeError::new_err(message),
        _ => errors::Error::new_err(message),
    }
}

/// Creates an `ArgumentError`.
pub fn refuse(message: String) -> PyErr {
    errors::ArgumentError::new_err(message)
}

/// Extracts the argument called `name`, or fails with an `ArgumentError` that names it.
pub fn take<'py, T: FromPyObjectOwned<'py>>(given: &Bound<'py, PyAny>, name: &str) -> PyResult<T> {
    given
        .extract()
        .map_err(|error| refuse(format!("`{name}` cannot be taken: {}", Into::<PyErr>::into(error))))
}

/// Converts any array or nested list of real numbers to an aligned, C-contiguous array of `T`. An array that is already
/// in that form is not copied.
pub fn array<'py, T: Element>(given: &Bound<'py, PyAny>, name: &str) -> PyResult<PyReadonlyArrayDyn<'py, T>> {
    let (numpy, wrong) = (given.py().import("numpy")?, |cause: String| {
        refuse(format!("`{name}` must be an array of numbers: {cause}"))
    });
    let found = numpy
        .call_method1("asarray", (given,))
        .map_err(|error| wrong(error.to_string()))?
        .cast_into::<PyUntypedArray>()?;
    if !"iuf".contains(found.dtype().getattr("kind")?.extract::<char>()?) {
        return Err(wrong(format!("it holds {}", found.dtype())));
    }
    let plain = numpy
        .call_method1("require", (&found, numpy::dtype::<T>(given.py()), "CA"))
        .map_err(|_| raise(Error::too_large(found.len())))?;
    plain.cast_into::<PyArrayDyn<T>>()?.try_readonly().map_err(|error| wrong(error.to_string()))
}

/// Converts a number or a list of numbers to a `Vec`, which is empty for `None`.
pub fn list(given: Option<&Bound<PyAny>>, name: &str) -> PyResult<Vec<f64>> {
    given.map_or(Ok(Vec::new()), |given| Ok(array::<f64>(given, name)?.to_vec()?))
}

/// Converts a position of two or three numbers. With two, z is 0.
pub fn position(given: &Bound<PyAny>, name: &str) -> PyResult<[f64; 3]> {
    match list(Some(given), name)?[..] {
        [x, y] => Ok([x, y, 0.0]),
        [x, y, z] => Ok([x, y, z]),
        ref other => Err(refuse(format!("`{name}` has 2 or 3 numbers, not {}", other.len()))),
    }
}

pub fn to_value(given: &Bound<PyAny>, name: &str) -> PyResult<Value> {
    let stop = |(place, hex): (f64, String)| {
        if let Value::Color(color) = Value::from(&*hex) { Some((place, color)) } else { None }
    };
    let stops = || {
        given
            .extract::<Vec<(f64, String)>>()
            .ok()?
            .into_iter()
            .map(stop)
            .collect::<Option<Vec<_>>>()
            .filter(|stops| !stops.is_empty())
    };
    if let Ok(flag) = given.cast::<PyBool>() {
        return Ok(flag.is_true().into());
    }
    if let Some(value) =
        given.extract::<String>().ok().map(|text| Value::from(&*text)).or_else(|| stops().map(Value::Stops))
    {
        return Ok(value);
    }
    let numbers = array::<f64>(given, name)?;
    match (numbers.shape(), numbers.as_slice()?) {
        ([], [number]) => Ok(Value::Number(*number)),
        ([_], parts) => Ok(Value::Tuple(parts.to_vec())),
        ([_, 2], parts) => Ok(Value::Points(parts.as_chunks().0.to_vec())),
        (shape, _) => Err(refuse(format!("`{name}` cannot have the shape {shape:?}"))),
    }
}

pub fn from_value(py: Python, value: Value) -> PyResult<Bound<PyAny>> {
    Ok(match value {
        Value::Number(number) => number.into_pyobject(py)?.into_any(),
        Value::Tuple(parts) => PyTuple::new(py, parts)?.into_any(),
        other => other.to_string().trim_matches('"').into_pyobject(py)?.into_any(),
    })
}

/// Converts a seed. A negative one wraps around, as it does in a file.
pub fn to_seed(seed: &Bound<PyAny>) -> PyResult<u32> {
    let wrong = |_| refuse(format!("`seed` must be a whole number of at most 32 bits, not {seed:?}"));
    seed.extract::<i32>().map(i32::cast_unsigned).or_else(|_| seed.extract()).map_err(wrong)
}

/// Converts the size of a grid. The library checks its number of sides.
pub fn to_size(size: &Bound<PyAny>) -> PyResult<Vec<usize>> {
    size.extract().map_err(|_| {
        refuse(format!(
            "`size` must be (width, height) or (width, height, depth) in whole numbers, not {size:?}"
        ))
    })
}

/// Converts an array shaped (height, width) or (height, width, channels).
pub fn to_pixels(pixels: &Bound<PyAny>) -> PyResult<noiseloom::Pixels> {
    use noiseloom::Pixels;
    let floats = array::<f32>(pixels, "pixels")?;
    let (size, channels) = match *floats.shape() {
        [height, width] => ([width, height], 1),
        [height, width, channels] => ([width, height], channels),
        ref other => {
            return Err(refuse(format!("`pixels` must have two or three axes, and is shaped {other:?}")));
        }
    };
    let size = size.map(|side| side.try_into().unwrap_or(u32::MAX));
    let pixels = if pixels.is_instance_of::<PyArrayDyn<u8>>() {
        Pixels::from_u8(size, channels, array(pixels, "pixels")?.as_slice()?)
    } else if pixels.is_instance_of::<PyArrayDyn<u16>>() {
        Pixels::from_u16(size, channels, array(pixels, "pixels")?.as_slice()?)
    } else {
        Pixels::from_f32(size, channels, floats.as_slice()?)
    };
    pixels.map_err(raise)
}
