//! VOLK's kernels for the convolutional code with k = 7, loaded at run time.

use std::ffi::{CStr, CString, c_char, c_int, c_uint};

use libloading::Library;

const STATES: usize = 64;
const MEMORY: usize = 6;
/// G1 and G2, with the newest bit as bit 0.
const POLYNOMIALS: [usize; 2] = [0x4f, 0x6d];

type Run =
    unsafe extern "C" fn(*mut u8, *mut u8, *const u8, *mut u8, c_uint, c_uint, *const u8, *const c_char);

#[repr(C)]
struct Description {
    names: *const *const c_char,
    dependencies: *const c_int,
    alignments: *const bool,
    count: usize,
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Row([u8; STATES]);

/// The kernel in each of its forms, with room for one frame.
pub struct Kernel {
    /// The forms that this processor runs.
    pub names: Vec<CString>,
    run: Run,
    bits: usize,
    /// A bit for each step and state.
    decisions: Vec<Row>,
    /// Keeps the function above loaded.
    _library: Library,
}

impl Kernel {
    /// For frames of this many bits, which is even, and six of tail.
    pub fn new(bits: usize) -> Result<Self, String> {
        let missing = |error| format!("VOLK is not installed (Debian: libvolk2-dev): {error}");
        // SAFETY: Loading runs no code that needs care, the signatures are those of volk.h, and a description
        // has as many names as it says.
        unsafe {
            let library = Library::new("libvolk.so").map_err(missing)?;
            let describe = library
                .get::<unsafe extern "C" fn() -> Description>(b"volk_8u_x4_conv_k7_r2_8u_get_func_desc");
            let Description { names, count, .. } = describe.map_err(missing)?();
            let names = (0..count).map(|index| CStr::from_ptr(*names.add(index)).into()).collect();
            let run = *library.get::<Run>(b"volk_8u_x4_conv_k7_r2_8u_manual").map_err(missing)?;
            let decisions = vec![Row([0; STATES]); (bits + MEMORY).div_ceil(8)];
            Ok(Self { names, run, bits, decisions, _library: library })
        }
    }

    /// Runs one form over a frame's symbols, from 0 for a zero to 255. It leaves the decisions, and traces nothing back.
    pub fn forward(&mut self, form: usize, symbols: &[u8]) {
        assert_eq!(symbols.len(), 2 * (self.bits + MEMORY));
        let branch = |index: usize| ((2 * (index % 32)) & POLYNOMIALS[index / 32]).count_ones() % 2 * 255;
        let branches = Row(std::array::from_fn(|index| branch(index) as u8));
        let [mut old, mut new] = [Row([63; STATES]); 2];
        old.0[0] = 0;
        self.decisions.fill(Row([0; STATES]));
        let decisions = self.decisions.as_mut_ptr().cast();
        let [bits, tail] = [self.bits, MEMORY].map(|count| count as c_uint);
        let name = self.names[form].as_ptr();
        // SAFETY: The rows are aligned and have a byte for each state, and the symbols and decisions cover every step.
        unsafe {
            (self.run)(
                new.0.as_mut_ptr(),
                old.0.as_mut_ptr(),
                symbols.as_ptr(),
                decisions,
                bits,
                tail,
                branches.0.as_ptr(),
                name,
            )
        }
    }

    /// The bits of the last frame, which ended in state 0.
    pub fn trace_back(&self) -> Vec<bool> {
        let mut bits = vec![false; self.bits];
        let mut state = 0;
        for (index, bit) in bits.iter_mut().enumerate().rev() {
            let step = index + MEMORY;
            *bit = self.decisions[step / 8].0[8 * (step % 8) + state / 8] >> (state % 8) & 1 == 1;
            state = state >> 1 | usize::from(*bit) << (MEMORY - 1);
        }
        bits
    }
}
