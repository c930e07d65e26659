//! Preloaded, it makes every sync fail with the error number in `SYNC_ERROR`, as some network shares do.

unsafe extern "C" {
    safe fn __errno_location() -> *mut i32;
}

// SAFETY: these take the place of the C library's functions, and have their signature.
#[unsafe(no_mangle)]
extern "C" fn fsync(_file: i32) -> i32 {
    let code = std::env::var("SYNC_ERROR").unwrap().parse().unwrap();
    // SAFETY: the C library gives the address of this thread's own error number.
    unsafe { *__errno_location() = code };
    -1
}

#[unsafe(no_mangle)]
extern "C" fn fdatasync(file: i32) -> i32 {
    fsync(file)
}
