//! Phil Karn's libfec as Debian ships it, loaded at run time so that nothing needs it to build.

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;

use libloading::Library;

/// A symbol type for which libfec has a codec: `u8` for `_char`, `u32` for `_int`.
pub trait Symbol: Copy + Into<u32> + sealed::Named {}
impl Symbol for u8 {}
impl Symbol for u32 {}

mod sealed {
    pub trait Named {
        const SUFFIX: &str;
    }
    impl Named for u8 {
        const SUFFIX: &str = "char";
    }
    impl Named for u32 {
        const SUFFIX: &str = "int";
    }
}

/// A Reed-Solomon code, in the terms of an `rs` spec.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// Bits in a symbol.
    pub bits: u32,
    /// The field's primitive polynomial.
    pub modulus: u32,
    /// The generator's roots are a^(step (first_root + i)).
    pub first_root: u32,
    /// See `first_root`.
    pub step: u32,
    /// Symbols in a word.
    pub length: usize,
    /// Parity symbols in a word.
    pub parity: usize,
}

type Init = unsafe extern "C" fn(c_int, c_int, c_int, c_int, c_int, c_int) -> *mut c_void;

/// One libfec codec.
pub struct Codec<S> {
    parameters: Parameters,
    handle: NonNull<c_void>,
    encode: unsafe extern "C" fn(*mut c_void, *const S, *mut S),
    decode: unsafe extern "C" fn(*mut c_void, *mut S, *mut c_int, c_int) -> c_int,
    free: unsafe extern "C" fn(*mut c_void),
    positions: Vec<c_int>,
    /// Keeps the functions above loaded.
    _library: Library,
}

impl<S: Symbol> Codec<S> {
    /// Fails, with a line to show, if libfec is not installed or refuses the code.
    pub fn new(parameters: Parameters) -> Result<Self, String> {
        let missing = |error| format!("libfec is not installed (Debian: libfec-dev): {error}");
        let name = |verb: &str| format!("{verb}_rs_{}", S::SUFFIX);
        let Parameters { bits, modulus, first_root, step, length, parity } = parameters;
        let pad = (1 << bits) - 1 - length as c_int;
        // SAFETY: Loading libfec runs no code of its own, the signatures are those of fec.h, and
        // `init` checks the range of its arguments.
        unsafe {
            let library = Library::new("libfec.so.0").map_err(missing)?;
            let init = *library.get::<Init>(name("init").as_bytes()).map_err(missing)?;
            let handle = init(bits as _, modulus as _, first_root as _, step as _, parity as _, pad);
            Ok(Self {
                parameters,
                handle: NonNull::new(handle).ok_or_else(|| format!("libfec refuses {parameters:?}"))?,
                encode: *library.get(name("encode").as_bytes()).map_err(missing)?,
                decode: *library.get(name("decode").as_bytes()).map_err(missing)?,
                free: *library.get(name("free").as_bytes()).map_err(missing)?,
                positions: vec![0; parity],
                _library: library,
            })
        }
    }

    /// Fills in the parity at the end of `word` from the message at its start.
    pub fn encode(&self, word: &mut [S]) {
        self.check(word);
        let (message, parity) = word.split_at_mut(self.parameters.length - self.parameters.parity);
        // SAFETY: The handle is live, and `check` vouches for the lengths and the symbols.
        unsafe { (self.encode)(self.handle.as_ptr(), message.as_ptr(), parity.as_mut_ptr()) }
    }

    /// Corrects `word` in place and counts the corrections, or fails.
    pub fn decode(&mut self, word: &mut [S], erased: &[usize]) -> Option<usize> {
        self.check(word);
        for (slot, &position) in self.positions[..erased.len()].iter_mut().zip(erased) {
            assert!(position < word.len());
            *slot = position as c_int;
        }
        let positions = self.positions.as_mut_ptr();
        let count = erased.len() as c_int;
        // SAFETY: As in `encode`; `positions` lie inside the word and have room for the answer.
        usize::try_from(unsafe { (self.decode)(self.handle.as_ptr(), word.as_mut_ptr(), positions, count) })
            .ok()
    }

    /// libfec indexes its tables with whatever it is given.
    fn check(&self, word: &[S]) {
        assert_eq!(word.len(), self.parameters.length);
        assert_eq!(word.iter().fold(0, |all, &symbol| all | symbol.into()) >> self.parameters.bits, 0);
    }
}

impl<S> Drop for Codec<S> {
    fn drop(&mut self) {
        // SAFETY: The handle came from the matching `init`, and the library is still loaded.
        unsafe { (self.free)(self.handle.as_ptr()) }
    }
}
