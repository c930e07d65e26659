//! Converts statuses, error messages, handles, strings and buffers between Rust and C, and keeps panics from unwinding
//! into C.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use noiseloom::{Error, Value};

/// The result of a call.
#[repr(C)]
pub enum Status {
    Ok = 0,
    /// A pointer is NULL, a string is not UTF-8, or another argument is not valid.
    BadArgument = 1,
    /// The graph, or a change to it, is not valid.
    BadGraph = 2,
    /// The graph has no such output or Param.
    UnknownName = 3,
    /// A buffer has the wrong length.
    BadLength = 4,
    /// A file cannot be read.
    Io = 5,
    /// The request is not supported for this graph.
    Unsupported = 6,
    /// There is not enough memory.
    TooLarge = 7,
    /// A bug in Noiseloom.
    Internal = 8,
}

pub struct Failure(Status, String);

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Invalid(_) => Status::BadGraph,
            Error::UnknownOutput { .. } | Error::UnknownParam { .. } | Error::UnknownAttribute { .. } => {
                Status::UnknownName
            }
            Error::BufferLength { .. } => Status::BadLength,
            Error::Io { .. } => Status::Io,
            Error::Argument(_) => Status::BadArgument,
            Error::TooLarge(_) => Status::TooLarge,
            _ => Status::Unsupported,
        };
        Self(status, error.to_string())
    }
}

pub fn bad_length(message: String) -> Failure {
    Failure(Status::BadLength, message)
}

pub fn bad_argument(message: String) -> Failure {
    Failure(Status::BadArgument, message)
}

thread_local!(static LAST_ERROR: RefCell<CString> = RefCell::default());

/// Returns the message of the last call that failed on this thread. The pointer is never NULL, and stays valid until
/// another call fails on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Returns the library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Runs the body of an exported function. An error or a panic becomes a status, and its message is kept for
/// [`noiseloom_last_error`].
pub fn guard(call: impl FnOnce() -> Outcome) -> Status {
    let stopped =
        |_| Err(Failure(Status::Internal, "the call stopped, which is a fault in Noiseloom".to_owned()));
    let Err(Failure(status, message)) = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(stopped) else {
        return Status::Ok;
    };
    _ = LAST_ERROR
        .try_with(|last| last.replace(CString::new(message.replace('\0', " ")).unwrap_or_default()));
    status
}

/// Fails if the argument called `name` is NULL.
pub fn given<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| bad_argument(format!("`{name}` is NULL")))
}

/// Creates a handle and stores it in `result`. If that fails, it stores NULL.
pub unsafe fn make<T>(result: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> Status {
    guard(|| {
        let result = given(std::ptr::NonNull::new(result), "result")?;
        // SAFETY: `result` is not NULL, so the caller guarantees that it is writable. It is never read.
        unsafe { result.write(std::ptr::null_mut()) };
        let made = Box::into_raw(Box::new(make()?));
        // SAFETY: as above.
        unsafe { result.write(made) };
        Ok(())
    })
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    given((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: the caller guarantees that the string is NUL-terminated.
    unsafe { CStr::from_ptr(pointer) }
        .to_str()
        .map_err(|error| bad_argument(format!("`{name}` is not UTF-8: {error}")))
}

fn check_buffer<T>(pointer: *const T, length: usize, name: &str) -> Outcome {
    given((!pointer.is_null()).then_some(()), name)?;
    if !pointer.is_aligned() {
        return Err(bad_argument(format!("`{name}` is not aligned for its numbers")));
    }
    std::alloc::Layout::array::<T>(length).map(drop).map_err(|_| Error::too_large(length).into())
}

/// Borrows an input buffer. The pointer may be NULL if the length is 0.
pub unsafe fn numbers<'a, T>(pointer: *const T, length: usize, name: &str) -> Outcome<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    // SAFETY: the caller guarantees the length, and `check_buffer` checks the rest.
    check_buffer(pointer, length, name).map(|()| unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// Borrows an output buffer. Its content may be uninitialized, so it must only be written.
pub unsafe fn room<'a, T>(pointer: *mut T, length: usize, name: &str) -> Outcome<&'a mut [T]> {
    if length == 0 {
        return Ok(&mut []);
    }
    // SAFETY: the caller guarantees the length and that no other buffer overlaps, and `check_buffer` checks the rest.
    check_buffer(pointer, length, name).map(|()| unsafe { std::slice::from_raw_parts_mut(pointer, length) })
}

pub unsafe fn three(pointer: *const f64, name: &str) -> Outcome<[f64; 3]> {
    // SAFETY: the caller guarantees that there are three numbers.
    unsafe { numbers(pointer, 3, name) }.map(|parts| [parts[0], parts[1], parts[2]])
}

pub unsafe fn value(pointer: *const f64, count: usize) -> Outcome<Value> {
    if !(1..=4).contains(&count) {
        return Err(bad_argument(format!("a value has 1 to 4 numbers, not {count}")));
    }
    // SAFETY: the caller guarantees that there are `count` numbers.
    Ok(match unsafe { numbers(pointer, count, "values") }? {
        [number] => Value::Number(*number),
        parts => Value::Tuple(parts.to_vec()),
    })
}

/// Copies `text` and a terminating NUL to the caller's buffer, and stores the required capacity in `needed`. With a
/// NULL buffer and a capacity of 0, it only stores the required capacity.
pub unsafe fn give_text(
    text: &str,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Outcome {
    needed.into_iter().for_each(|needed| *needed = text.len() + 1);
    if buffer.is_null() && capacity == 0 {
        return Ok(());
    }
    // SAFETY: the caller guarantees that the buffer holds `capacity` bytes.
    let Some([content @ .., end]) =
        unsafe { room(buffer.cast::<u8>(), capacity, "buffer") }?.get_mut(..=text.len())
    else {
        return Err(Failure(
            Status::BadLength,
            format!("the buffer holds {capacity} bytes, but the text needs {}", text.len() + 1),
        ));
    };
    content.copy_from_slice(text.as_bytes());
    *end = 0;
    Ok(())
}

/// Copies `numbers` to the caller's buffer, which must have exactly the same length.
pub fn give_numbers(numbers: &[f32], buffer: &mut [f32]) -> Outcome {
    if buffer.len() != numbers.len() {
        return Err(Failure(
            Status::BadLength,
            format!("the buffer holds {} numbers, but must hold {}", buffer.len(), numbers.len()),
        ));
    }
    buffer.copy_from_slice(numbers);
    Ok(())
}
