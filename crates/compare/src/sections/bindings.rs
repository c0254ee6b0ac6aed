//! The C library against `fec`, and the Python package, which must be installed, against its peers.

use std::ffi::{c_int, c_void};
use std::path::Path;

use compare::table::{head, ratio, row, time};
use compare::timing::{best, in_turns};
use compare::workload::Workload;

use super::{built, code, python, rs};

type Init = unsafe extern "C" fn(c_int, c_int, c_int, c_int, c_int, c_int) -> *mut c_void;

/// The time that a library with libfec's functions takes to build RS(255,223) and free it.
fn building(path: &Path) -> Option<f64> {
    const CODECS: usize = 100;
    // SAFETY: The signatures are those of fec.h, and each codec is freed once.
    unsafe {
        let library = libloading::Library::new(path).ok()?;
        let init = library.get::<Init>(b"init_rs_char").ok()?;
        let free = library.get::<unsafe extern "C" fn(*mut c_void)>(b"free_rs_char").ok()?;
        Some(best(|| (0..CODECS).for_each(|_| free(init(8, 0x11d, 1, 1, 32, 0)))) / CODECS as f64)
    }
}

pub fn run() {
    let code = code("rs:n=255,k=223,first-root=1");
    let loads = [0, 16].map(|errors| Workload::<u8>::new(&code, 2000, errors, 0));
    head(&["RS(255,223)", "ours", "peer", "ratio"]);
    let path = built("alternant-capi", "libalternant.so");
    // SAFETY: The library is ours, the signatures are those of fec.h, and each word has 255 bytes.
    let ours = unsafe {
        let library = libloading::Library::new(&path).unwrap();
        let init = library.get::<Init>(b"init_rs_char").unwrap();
        let decode = *library
            .get::<unsafe extern "C" fn(*mut c_void, *mut u8, *mut c_int, c_int) -> c_int>(b"decode_rs_char")
            .unwrap();
        let codec = init(8, 0x11d, 1, 1, 32, 0);
        loads.each_ref().map(|load| {
            load.time(|word, _| assert!(decode(codec, word.as_mut_ptr(), std::ptr::null_mut(), 0) >= 0))
        })
    };
    let show = |job: &str, ours: f64, name: &str, peer: f64| {
        row([job.into(), time(ours), format!("{name}, {}", time(peer)), ratio(ours, peer)])
    };
    show("C `decode_rs_char`, clean", ours[0], "`fec`", rs::peer_decode(&code, &loads[0]));
    show("C `decode_rs_char`, 16 errors", ours[1], "`fec`", rs::peer_decode(&code, &loads[1]));
    if let (Some(ours), Some(peer)) = (building(&path), building(Path::new("libfec.so.0"))) {
        show("C `init_rs_char` and `free_rs_char`", ours, "libfec", peer);
    }

    let mut failure = None;
    let fastest = in_turns(2, |index| match index {
        0 => python("packages.py", &[]).map_or_else(
            |reason| {
                failure = Some(reason);
                [0.0; 5]
            },
            |times| times.try_into().unwrap(),
        ),
        _ => [loads[1].decode_batch(code.decoder()); 5],
    });
    if let Some(reason) = failure {
        return println!("\nPython skipped: {reason}");
    }
    let (times, rust_batch) = (fastest[0], fastest[1][0]);
    show("Python call, 16 errors", times[0], "reedsolo", times[1]);
    show("Python batch, a word", times[2], "galois", times[3]);
    show("Python batch, a word", times[2], "our Rust batch", rust_batch);
    show("`import alternant` and one code, beyond NumPy", times[4], "the limit", 0.03);
}
