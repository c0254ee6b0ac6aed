//! Any text is read as words or refused, in every format.

#![no_main]

use std::sync::LazyLock;

use alternant::Code;

static CODES: LazyLock<[Code; 3]> =
    LazyLock::new(|| ["dvb", "pdf417:level=1", "pocsag"].map(|spec| spec.parse().unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    CODES.iter().for_each(|code| assert!(alternant_cli::read_text(code, bytes) <= 3 * bytes.len()));
});
