//! From the polynomial basis to the dual basis of CCSDS, and back.

#[unsafe(no_mangle)]
static mut Taltab: [u8; 256] = linear_map([0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d]);
#[unsafe(no_mangle)]
static mut Tal1tab: [u8; 256] = linear_map([0xcc, 0xac, 0x79, 0xf0, 0xfd, 0x2e, 0x42, 0xc5]);

/// The table of the linear map that takes bit i to `images[i]`.
pub(super) const fn linear_map(images: [u8; 8]) -> [u8; 256] {
    let mut table = [0; 256];
    let mut byte = 1_usize;
    while byte < table.len() {
        table[byte] = table[byte & (byte - 1)] ^ images[byte.trailing_zeros() as usize];
        byte += 1;
    }
    table
}
