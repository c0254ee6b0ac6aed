//! libfec's choice of vector instructions. It has no name for ours, and no effect on them.

use std::ffi::c_int;
use std::sync::atomic::{AtomicI32, Ordering};

/// Two values of `enum cpu_mode`.
const UNKNOWN: c_int = 0;
const PORT: c_int = 1;

#[unsafe(no_mangle)]
static Cpu_mode: AtomicI32 = AtomicI32::new(UNKNOWN);

#[unsafe(no_mangle)]
extern "C" fn find_cpu_mode() {
    Cpu_mode.store(PORT, Ordering::Relaxed);
}
