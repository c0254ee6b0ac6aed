//! libfec's Viterbi decoder for k = 7 and rate 1/2.
//!
//! `update` only keeps the symbols, and `chainback` decodes them all at once, so that blocks of a frame can go side by
//! side. A polynomial has the newest bit as bit 0, and a minus sign if its symbol is inverted. So has a state.

use std::ffi::{c_int, c_uint};
use std::sync::atomic::{AtomicI32, Ordering};

use alternant_kernels::Backend;
use alternant_kernels::radio::{POLYNOMIALS, STATES, Step, Trellis, label};
use alternant_link::Viterbi;

use crate::boundary::{Fallible, guarded, slice, slice_mut};

const MEMORY: usize = 6;
/// A shorter frame is quicker with one exact trellis.
const LEAST_FOR_LANES: usize = 512;
const FAILED: c_int = -1;
/// A symbol runs from 0 for a sure zero to 255 for a sure one.
const MIDDLE: u8 = 128;
/// The zeros that are taken to follow the last state, and how many times stronger than the others their symbols are.
const CLOSING_STEPS: usize = 16;
const CLOSING_STRENGTH: usize = 3;

/// `V27POLYA` and `V27POLYB`, until a program sets others for all its decoders.
static CHOSEN: [AtomicI32; 2] = [AtomicI32::new(0x6d), AtomicI32::new(0x4f)];

/// What `create_viterbi27` returns.
pub struct Handle {
    /// The most symbols that it takes.
    capacity: usize,
    /// Signed, and with no inversion left.
    symbols: Vec<i8>,
    /// Those of the last update, with the newest bit on top.
    polynomials: [usize; 2],
    lanes: Option<Viterbi>,
}

/// The same bits in the other order.
fn reversed(bits: u32, count: usize) -> usize {
    (bits.reverse_bits() >> (u32::BITS as usize - count)) as usize
}

/// Programs write 127 or 128 for a symbol that was punctured, so both become zero.
fn centred(symbol: u8) -> i8 {
    (symbol ^ MIDDLE).cast_signed() + i8::from(symbol < MIDDLE)
}

impl Handle {
    fn update(&mut self, symbols: &[u8]) -> Fallible<c_int> {
        if symbols.len() > self.capacity - self.symbols.len() {
            return Err("the frame is longer than create_viterbi27 was told".into());
        }
        let chosen = CHOSEN.each_ref().map(|polynomial| polynomial.load(Ordering::Relaxed));
        self.polynomials = chosen.map(|polynomial| reversed(polynomial.unsigned_abs(), MEMORY + 1));
        let masks = chosen.map(|polynomial| if polynomial < 0 { u8::MAX } else { 0 });
        let signed = |pair: &[u8; 2]| [centred(pair[0] ^ masks[0]), centred(pair[1] ^ masks[1])];
        self.symbols.extend(symbols.as_chunks().0.iter().flat_map(signed));
        Ok(0)
    }

    /// The first `bits` bits, and then the last state.
    fn chain_back(&mut self, bits: usize, last: usize, out: &mut [u8]) -> Fallible<c_int> {
        let has_both_ends = |polynomial: &usize| polynomial & 1 == 1 && polynomial >> MEMORY == 1;
        if 2 * (bits + MEMORY) > self.capacity || !self.polynomials.iter().all(has_both_ends) {
            return Err("the frame is too long, or a polynomial does not span seven bits".into());
        }
        let mut pairs = self.symbols[..self.symbols.len().min(2 * (bits + MEMORY))].to_vec();
        pairs.resize(2 * (bits + MEMORY), 0);
        let is_usual =
            self.polynomials == POLYNOMIALS || self.polynomials == [POLYNOMIALS[1], POLYNOMIALS[0]];
        if is_usual && bits >= LEAST_FOR_LANES {
            out.copy_from_slice(&self.decode_in_lanes(pairs, last)[..out.len()]);
        } else {
            self.decode_exactly(&pairs, last, out);
        }
        if let Some(byte) = out.last_mut().filter(|_| !bits.is_multiple_of(8)) {
            let kept = bits % 8;
            *byte = *byte & !(u8::MAX >> kept) | (last as u8).reverse_bits() >> kept;
        }
        Ok(0)
    }

    /// Strong symbols after the end stand for the last state.
    fn decode_in_lanes(&mut self, mut pairs: Vec<i8>, last: usize) -> Vec<u8> {
        if self.polynomials != POLYNOMIALS {
            pairs.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| pair.swap(0, 1));
        }
        let total: usize = pairs.iter().map(|symbol| usize::from(symbol.unsigned_abs())).sum();
        let strong = i8::try_from(CLOSING_STRENGTH * total.div_ceil(pairs.len())).unwrap_or(i8::MAX);
        for step in 0..CLOSING_STEPS {
            let label = label(POLYNOMIALS, last >> step);
            pairs.extend([label >> 1, label & 1].map(|bit| if bit == 1 { strong } else { -strong }));
        }
        self.lanes.get_or_insert_with(Viterbi::new).decode(&pairs)
    }

    fn decode_exactly(&self, pairs: &[i8], mut state: usize, out: &mut [u8]) {
        let steps: Vec<Step> =
            pairs.as_chunks().0.iter().map(|&symbols| Step { symbols, pin: None }).collect();
        let backend = Backend::available().next().unwrap_or(Backend::PORTABLE);
        let mut trellis = Trellis::new(backend, self.polynomials, false);
        trellis.forward(&steps);
        out.fill(0);
        for step in (0..steps.len()).rev() {
            if let Some(byte) = out.get_mut(step / 8) {
                *byte |= u8::from(trellis.bit(state)) << (7 - step % 8);
            }
            state = trellis.survivor(&steps, step, state).0;
        }
    }
}

macro_rules! functions {
    ($create:ident, $set:ident, $init:ident, $update:ident, $chainback:ident, $delete:ident) => {
        #[unsafe(no_mangle)]
        extern "C" fn $create(bits: c_int) -> Option<Box<Handle>> {
            guarded(None, || {
                let capacity = (usize::try_from(bits)? + MEMORY).checked_mul(2).ok_or("len is absurd")?;
                let mut symbols = Vec::new();
                symbols.try_reserve_exact(capacity)?;
                Ok(Some(Box::new(Handle { capacity, symbols, polynomials: POLYNOMIALS, lanes: None })))
            })
        }

        #[unsafe(no_mangle)]
        extern "C" fn $set(polynomials: Option<&[c_int; 2]>) {
            for (chosen, &polynomial) in CHOSEN.iter().zip(polynomials.into_iter().flatten()) {
                chosen.store(polynomial, Ordering::Relaxed);
            }
        }

        /// libfec favours the first state by a quarter of one symbol, which is as good as not at all.
        #[unsafe(no_mangle)]
        extern "C" fn $init(handle: Option<&mut Handle>, _first: c_int) -> c_int {
            let Some(handle) = handle else { return FAILED };
            handle.symbols.clear();
            0
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $update(handle: Option<&mut Handle>, symbols: *const u8, pairs: c_int) -> c_int {
            guarded(FAILED, || {
                // SAFETY: The caller keeps libfec's contract.
                let symbols = unsafe { slice("syms", symbols.cast(), 2 * usize::try_from(pairs)?) }?;
                handle.ok_or("vp is null")?.update(symbols)
            })
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $chainback(
            handle: Option<&mut Handle>,
            data: *mut u8,
            bits: c_uint,
            last: c_uint,
        ) -> c_int {
            guarded(FAILED, || {
                let bits = c_int::try_from(bits)? as usize;
                // SAFETY: The caller keeps libfec's contract.
                let out = unsafe { slice_mut("data", data.cast(), bits.div_ceil(8)) }?;
                handle.ok_or("vp is null")?.chain_back(bits, reversed(last % STATES as u32, MEMORY), out)
            })
        }

        #[unsafe(no_mangle)]
        extern "C" fn $delete(handle: Option<Box<Handle>>) {
            drop(handle);
        }
    };
}

functions!(
    create_viterbi27,
    set_viterbi27_polynomial,
    init_viterbi27,
    update_viterbi27_blk,
    chainback_viterbi27,
    delete_viterbi27
);
functions!(
    create_viterbi27_port,
    set_viterbi27_polynomial_port,
    init_viterbi27_port,
    update_viterbi27_blk_port,
    chainback_viterbi27_port,
    delete_viterbi27_port
);
