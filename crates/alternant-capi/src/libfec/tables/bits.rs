//! The parity and the weight of each byte. The inline function `parity` of `fec.h` reads the first.

use std::ffi::c_int;

use super::dual_basis::linear_map;

#[unsafe(no_mangle)]
static mut Partab: [u8; 256] = linear_map([1; 8]);

/// Whether `Partab` is filled in, which it is from the start.
#[unsafe(no_mangle)]
static mut P_init: c_int = 1;

#[unsafe(no_mangle)]
extern "C" fn partab_init() {}

#[unsafe(no_mangle)]
static mut Bitcnt: [c_int; 256] = {
    let mut weights = [0; 256];
    let mut byte = 0;
    while byte < weights.len() {
        weights[byte] = byte.count_ones() as c_int;
        byte += 1;
    }
    weights
};
