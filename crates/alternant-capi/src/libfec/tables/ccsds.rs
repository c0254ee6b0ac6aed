//! The field and the generator polynomial of the CCSDS code, in the polynomial basis.

use crate::libfec::parameters::{CCSDS_FIRST_ROOT, CCSDS_MODULUS, CCSDS_ROOTS, CCSDS_STEP, times_x};

/// The order of x. It also stands for the logarithm of 0.
const CYCLE: usize = 255;

#[unsafe(no_mangle)]
static mut CCSDS_alpha_to: [u8; 256] = POWERS;
#[unsafe(no_mangle)]
static mut CCSDS_index_of: [u8; 256] = LOGARITHMS;

/// The logarithms of the generator's coefficients, lowest degree first.
#[unsafe(no_mangle)]
static mut CCSDS_poly: [u8; CCSDS_ROOTS + 1] = {
    let mut coefficients = generator();
    let mut degree = 0;
    while degree <= CCSDS_ROOTS {
        coefficients[degree] = LOGARITHMS[coefficients[degree] as usize];
        degree += 1;
    }
    coefficients
};

const POWERS: [u8; 256] = {
    let mut powers = [0; 256];
    powers[0] = 1;
    let mut exponent = 1;
    while exponent < CYCLE {
        powers[exponent] = times_x(powers[exponent - 1] as u32, u8::BITS, CCSDS_MODULUS) as u8;
        exponent += 1;
    }
    powers
};

const LOGARITHMS: [u8; 256] = {
    let mut logarithms = [0; 256];
    let mut exponent = 0;
    while exponent <= CYCLE {
        logarithms[POWERS[exponent] as usize] = exponent as u8;
        exponent += 1;
    }
    logarithms
};

/// The product of z - x^(step (first + i)), for each i below the number of roots.
const fn generator() -> [u8; CCSDS_ROOTS + 1] {
    let mut product = [0; CCSDS_ROOTS + 1];
    product[0] = 1;
    let mut factors = 0;
    while factors < CCSDS_ROOTS {
        let root = CCSDS_STEP * (CCSDS_FIRST_ROOT + factors);
        factors += 1;
        let mut degree = factors;
        while degree > 0 {
            product[degree] = product[degree - 1] ^ times_power(product[degree], root);
            degree -= 1;
        }
        product[0] = times_power(product[0], root);
    }
    product
}

const fn times_power(element: u8, exponent: usize) -> u8 {
    if element == 0 { 0 } else { POWERS[(LOGARITHMS[element as usize] as usize + exponent) % CYCLE] }
}
