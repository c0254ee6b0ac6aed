//! Crossing the boundary: pointers become slices, and errors and panics become statuses.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

pub(crate) type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

thread_local!(static ERROR: RefCell<CString> = RefCell::default());

/// Runs `work`, or notes why it failed and gives `failure`.
pub(crate) fn guarded<T>(failure: T, work: impl FnOnce() -> Fallible<T>) -> T {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("an internal fault".into())).unwrap_or_else(
        |error| {
            let _ = ERROR.try_with(|text| text.replace(CString::new(error.to_string()).unwrap_or_default()));
            failure
        },
    )
}

/// Checks what can be checked of a buffer, and gives a pointer that is valid for an empty one.
pub(crate) fn checked<T>(name: &str, pointer: *const c_void, length: usize) -> Fallible<*mut T> {
    match pointer.cast::<T>() {
        _ if length == 0 => Ok(ptr::dangling_mut()),
        pointer if pointer.is_null() || !pointer.is_aligned() => {
            Err(format!("{name} is null or misaligned").into())
        }
        _ if length > isize::MAX as usize / size_of::<T>() => {
            Err(format!("the length of {name} is absurd").into())
        }
        pointer => Ok(pointer.cast_mut()),
    }
}

/// # Safety
/// `pointer` is null, or points to `length` items that nothing changes meanwhile.
pub(crate) unsafe fn slice<'a, T>(name: &str, pointer: *const c_void, length: usize) -> Fallible<&'a [T]> {
    // SAFETY: The pointer is aligned and not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(checked(name, pointer, length)?, length) })
}

/// # Safety
/// `pointer` is null, or points to `length` items that nothing else uses meanwhile.
pub(crate) unsafe fn slice_mut<'a, T>(
    name: &str,
    pointer: *mut c_void,
    length: usize,
) -> Fallible<&'a mut [T]> {
    // SAFETY: The pointer is aligned and not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(checked(name, pointer, length)?, length) })
}

/// Calls a generic function with the integer type of the code's symbols.
macro_rules! by_symbol_size {
    ($code:expr, $function:ident($($argument:expr),*)) => {
        match $code.symbol_bits() {
            ..=8 => $function::<u8>($($argument),*),
            16 => $function::<u16>($($argument),*),
            _ => $function::<u32>($($argument),*),
        }
    };
}

/// Why this thread's last call gave NULL or ALTERNANT_INVALID. The text lasts until its next such call.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_error() -> *const c_char {
    ERROR.try_with(|text| text.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
