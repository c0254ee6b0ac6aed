//! The tables and variables that libfec exports.
//!
//! C declares them without `const`, so they are writable, though nothing here reads them. Each module
//! is what one of libfec's files defines, and becomes an object of its own in the static library: a
//! program that has its own copy of that file then links without a clash.

#![allow(non_upper_case_globals)]

mod bits;
mod ccsds;
mod dual_basis;
mod processor;
