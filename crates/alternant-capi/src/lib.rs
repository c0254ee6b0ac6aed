//! The C interface: opaque handles, status codes and the caller's buffers. No panic leaves a function.

#[macro_use]
mod boundary;
mod code;
mod decoder;
/// cbindgen:ignore
mod libfec;
mod receiver;
mod soft;
mod stream;

use std::ffi::c_int;

/// Success.
pub const ALTERNANT_OK: c_int = 0;
/// Some data is beyond correction, and was left as it was.
pub const ALTERNANT_UNCORRECTABLE: c_int = 1;
/// A bad argument; alternant_error says which. Nothing was changed.
pub const ALTERNANT_INVALID: c_int = 2;
/// The work budget ran out before a word was decided.
pub const ALTERNANT_UNDECIDED: c_int = 3;
/// Success past the radius, with the risk that alternant_log10_risk gives. Only frames, and soft, several-read and joint decoding, have it.
pub const ALTERNANT_INFERRED: c_int = 4;
