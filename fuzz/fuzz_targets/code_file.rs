//! Any code file is read or refused.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::with_suffix(".toml").unwrap();
    std::fs::write(&file, bytes).unwrap();
    if let Err(error) = file.path().to_str().unwrap().parse::<alternant::Code>() {
        assert!(!error.to_string().contains(char::is_control));
    }
});
