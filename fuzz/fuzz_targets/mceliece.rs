//! Any key of the right length is refused, or gives a code that corrects t errors.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut random = reference::Random::new(bytes.len() as u64);
    let mut key = random.bytes(6492);
    key[40..].iter_mut().zip(bytes).for_each(|(byte, &given)| *byte = given);
    std::fs::write(&file, key).unwrap();
    if let Ok(code) = format!("mceliece:key={}", file.path().display()).parse::<alternant::Code>() {
        let mut word = vec![0; code.length()];
        random.damage(&mut word, 2, 64, 0);
        assert_eq!(code.decoder().decode(&mut word, &[]).unwrap().positions().len(), 64);
    }
});
