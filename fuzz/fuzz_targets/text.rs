//! Any text is read as words that fit the code, or as malformed lines, in every format.

#![no_main]

use std::sync::LazyLock;

use alternant::Code;

const MOST_WORDS: usize = 2000;

static CODES: LazyLock<[Code; 5]> = LazyLock::new(|| {
    ["rs:parity=2,n=40", "rs:field=2^10,parity=2", "pdf417:level=1", "pocsag", "nand:size=16,t=1"]
        .map(|spec| spec.parse().unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, text)) = bytes.split_first() else { return };
    let code = &CODES[usize::from(choice) % CODES.len()];
    let skip_fields = usize::from(choice >> 6).checked_sub(1);
    for length in alternant_cli::read_text(code, text, skip_fields, MOST_WORDS) {
        assert!(code.message_length(length).is_ok());
    }
});
