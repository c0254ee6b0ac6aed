//! Intel's ISA-L erasure coder, loaded at run time from the library search path.

use std::ffi::c_int;

use libloading::Library;

type Encode = unsafe extern "C" fn(c_int, c_int, c_int, *const u8, *const *const u8, *const *mut u8);

/// One matrix, ready to be applied to buffers.
pub struct Coder {
    sources: usize,
    tables: Vec<u8>,
    encode: Encode,
    /// Keeps the function above loaded.
    _library: Library,
}

/// ISA-L's functions for the instructions of one of our backends: to expand a matrix, and to apply it.
fn functions(backend: &str) -> Result<[&'static str; 2], String> {
    #[cfg(target_arch = "x86_64")]
    let has_gfni = is_x86_feature_detected!("gfni");
    #[cfg(not(target_arch = "x86_64"))]
    let has_gfni = false;
    if !alternant::backends().contains(&backend) {
        return Err(format!("this processor lacks {backend}"));
    }
    Ok(match backend {
        "avx512" if has_gfni => ["ec_init_tables_gfni", "ec_encode_data_avx512_gfni"],
        "avx512" => ["ec_init_tables_base", "ec_encode_data_avx512"],
        "avx2-gfni" => ["ec_init_tables_gfni", "ec_encode_data_avx2_gfni"],
        "avx2" => ["ec_init_tables_base", "ec_encode_data_avx2"],
        "neon" => ["ec_init_tables_base", "ec_encode_data_neon"],
        _ => ["ec_init_tables_base", "ec_encode_data_base"],
    })
}

impl Coder {
    /// `matrix` has a row of `sources` coefficients for each target, in GF(2^8) modulo 0x11d. The
    /// kernel is the one for the instructions of our `backend`.
    pub fn new(backend: &str, sources: usize, matrix: &[u8]) -> Result<Self, String> {
        let [init, encode] = functions(backend)?;
        let missing = |error| format!("ISA-L 2.31 or later is not installed (conda-forge: isa-l): {error}");
        let mut tables = vec![0; 32 * matrix.len()];
        // SAFETY: Loading runs no code that needs care, the signatures are those of erasure_code.h, the
        // processor has the backend's instructions, and a coefficient expands to at most 32 bytes of `tables`.
        unsafe {
            let library = Library::new("libisal.so.2").map_err(missing)?;
            let init = library
                .get::<unsafe extern "C" fn(c_int, c_int, *const u8, *mut u8)>(init.as_bytes())
                .map_err(missing)?;
            init(sources as c_int, (matrix.len() / sources) as c_int, matrix.as_ptr(), tables.as_mut_ptr());
            Ok(Self {
                sources,
                tables,
                encode: *library.get(encode.as_bytes()).map_err(missing)?,
                _library: library,
            })
        }
    }

    /// Overwrites the targets.
    pub fn run(&self, sources: &[&mut [u8]], targets: &mut [&mut [u8]]) {
        let length = sources[0].len();
        assert!(sources.len() == self.sources && 32 * sources.len() * targets.len() == self.tables.len());
        assert!(sources.iter().chain(&*targets).all(|buffer| buffer.len() == length));
        let from: Vec<*const u8> = sources.iter().map(|buffer| buffer.as_ptr()).collect();
        let to: Vec<*mut u8> = targets.iter_mut().map(|buffer| buffer.as_mut_ptr()).collect();
        // SAFETY: The counts and lengths were just checked against the tables and the buffers.
        unsafe {
            (self.encode)(
                length as c_int,
                from.len() as c_int,
                to.len() as c_int,
                self.tables.as_ptr(),
                from.as_ptr(),
                to.as_ptr(),
            )
        }
    }
}
