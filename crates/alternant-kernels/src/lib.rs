//! Vector kernels behind the `alternant` crate, which pins this one exactly. Nothing here is stable.
//!
//! Every public function is safe and covers a whole stage of work. A kernel is written once over
//! the private `Simd` trait and entered through `dispatch!`; a [`Backend`] holds the token that
//! proves the processor has the instructions.

#![no_std]

extern crate alloc;

#[macro_use]
mod backend;
mod arch;
mod byte_map;
mod simd;

pub use backend::Backend;
pub use byte_map::ByteMap;
