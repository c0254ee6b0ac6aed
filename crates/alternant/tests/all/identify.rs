//! Finding a code from its words.

use alternant::{IdentifyError, identify, identify_pages, identify_stream};
use reference::Random;

use crate::*;

/// A code with a random primitive modulus, made from the keys that `keys` gives for one.
fn with_random_modulus(random: &mut Random, m: usize, mut keys: impl FnMut(&mut Random) -> String) -> Code {
    let field = |random: &mut Random| {
        format!("{},modulus={}", 1 << m, random.between(1 << m, (2 << m) - 1))
            .parse::<alternant::Field>()
            .ok()
    };
    loop {
        if let Some(Ok(code)) = field(random)
            .filter(|field| field.generator() == 2)
            .map(|field| format!("{},field={field}", keys(random)).parse())
        {
            return code;
        }
    }
}

#[test]
fn random_reed_solomon_codes_are_found() {
    for seed in 0..160 {
        let (mut random, m) = (Random::new(seed), 4 + seed as usize % 7);
        let code = with_random_modulus(&mut random, m, |random| {
            let n = random.between(12, (1 << m) - 1);
            let parity = random.between(2, (n / 2).min(40));
            let order = ["high", "high", "low"][random.between(0, 2)];
            let mask = if order == "high" && seed % 3 == 0 { random.symbols(1 << m, n) } else { Vec::new() };
            let first = random.between(0, n);
            let step = random.between(1, n);
            let depth = [1, 1, 1, 2, 5][random.between(0, 4)];
            format!(
                "rs:n={n},parity={parity},first-root={first},step={step},interleave={depth},order={order}-first,mask={mask:?}"
            )
        });
        let (mut sent, mut received) = (Vec::new(), Vec::new());
        for index in 0..30 {
            let length = code.dimension()
                - if seed % 3 == 1 && index > 0 { random.between(0, code.dimension() / 2) } else { 0 };
            let mut word = encode(&code, &random.symbols(1 << m, length));
            sent.push(word.clone());
            let errors =
                if index % 3 == 0 { random.between(1, (code.designed_distance() - 1) / 2) } else { 0 };
            random.damage(&mut word, 1 << m, errors, 0);
            received.push(word);
        }
        let found = identify(&received).unwrap_or_else(|error| panic!("{code}: {error}"));
        let mut decoder = crate::code(&found.name).decoder();
        assert!(
            received.iter().zip(sent).all(|(word, sent)| decoded(&mut decoder, word, &[]) == Some(sent)),
            "{code} gave {}",
            found.name
        );
        assert_eq!((found.fitting, found.clean), (30, 20));
    }
}

#[test]
fn random_flash_codes_are_found() {
    for seed in 0..40 {
        let (mut random, m) = (Random::new(seed), 13 + seed as usize % 2);
        let code = with_random_modulus(&mut random, m, |random| {
            let size = 512 << (m - 13);
            let t = random.between(2, 40);
            let order = ["msb", "lsb"][random.between(0, 1)];
            match seed % 5 {
                0 => format!(
                    "bch:n={},t={t},step=1,bit-order={order},mask={:#x}",
                    8 * size + m * t,
                    random.between(1, 1 << 24)
                ),
                _ => format!(
                    "nand:size={size},t={t},bit-order={order},mask={}",
                    ["none", "mtd"][random.between(0, 1)]
                ),
            }
        });
        let sent = encode_stream(&code, &random.bytes(30 * code.block_bytes().0));
        let (mut stream, mut index) = (sent.clone(), 0..);
        let t = code.designed_distance() / 2;
        code.edit_stream(&mut stream, &[], &mut |word, _| {
            drop(random.damage(word, 2, t * usize::from(index.next().unwrap() % 3 == 0), 0))
        })
        .unwrap();
        let found = identify_stream(&stream, Some(code.block_bytes().1))
            .unwrap_or_else(|error| panic!("{code}: {error}"));
        crate::code(&found.name).decoder().decode_stream(&mut stream, &[], None).unwrap();
        assert!(stream == sent && (seed % 5 == 0 || found.code == code), "{code} gave {}", found.name);
    }
}

#[test]
fn noise_and_repeated_words_yield_no_code() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let size = [2, 16, 64, 256, 256, 1024][seed as usize % 6];
        let count = random.between(3, 30);
        let length = random.between(8, if seed % 4 == 0 { 600 } else { 60 });
        let words: Vec<Vec<u32>> = (0..count).map(|_| random.symbols(size, length)).collect();
        assert!(identify(&words).is_err(), "seed {seed}: {:?}", identify(&words));
    }
    let codeword = encode(&code("dvb"), &Random::new(0).bytes(188));
    for words in [vec![vec![0; 204]; 30], vec![codeword.clone(); 30], Vec::new()] {
        assert!(matches!(identify(&words), Err(IdentifyError::TooFew { .. })));
    }
    let near_zero: Vec<Vec<u8>> =
        (0..30).map(|i| (0..204).map(|j| if i == j { 200 + i } else { 0 }).collect()).collect();
    assert!(matches!(identify(&near_zero), Err(IdentifyError::NoCode { .. })));
}

#[test]
fn presets_are_named_and_the_word_length_is_searched() {
    for spec in [
        "ccsds",
        "ccsds-conventional",
        "ccsds:interleave=4",
        "dvb",
        "kp4",
        "cd-c1",
        "nand:size=512,t=8,modulus=0x201b,mask=mtd",
    ] {
        let code = code(spec);
        let mut data = Random::new(1).bytes(20 * code.block_bytes().0);
        if spec == "kp4" {
            data.iter_mut().skip(1).step_by(2).for_each(|byte| *byte &= 3);
        }
        let mut stream = encode_stream(&code, &data);
        stream.iter_mut().step_by(3 * code.block_bytes().1).for_each(|byte| *byte ^= 1);
        assert_eq!(identify_stream(&stream, None).map(|found| found.name).as_deref(), Ok(spec));
    }
    let mut random = Random::new(2);
    let words: Vec<Vec<u32>> =
        (0..20).map(|_| encode(&code("bch:n=63,t=4"), &random.symbols(2, 39))).collect();
    assert_eq!(identify(&words).unwrap().code, code("bch:n=63,t=4"));
}

#[test]
fn a_flash_dump_gives_its_code_and_its_layout() {
    let cases = [
        ("size=512,t=4,modulus=0x201b", 2048, 64, ",ecc-offset=36", 0..0),
        ("size=512,t=8,modulus=0x201b,mask=mtd", 2048, 64, ",ecc-offset=12", 2..12),
        ("size=512,t=8,modulus=0x2027,bit-order=lsb", 4096, 224, ",ecc-offset=8,ecc-stride=28", 0..0),
        ("size=1024,t=24,modulus=0x4443", 4096, 224, ",ecc-offset=14,ecc-stride=56", 0..224),
        ("size=512,t=4,modulus=0x201b", 512, 16, ",ecc-offset=0", 7..10),
    ];
    for (step, page, spare, layout, metadata) in cases {
        let spec = format!("nand:{step},page={page},spare={spare}{layout}");
        let (code, mut random) = (code(&spec), Random::new(3));
        let mut dump = encode_stream(&code, &random.bytes(30 * page));
        for bytes in dump.chunks_mut(page + spare) {
            let unused = bytes[page..][metadata.clone()].iter_mut().filter(|byte| **byte == 0xff);
            unused.zip(random.bytes(spare)).for_each(|(byte, noise)| *byte = noise);
        }
        dump.splice(..0, vec![0xff; 40 * (page + spare)]);
        dump.iter_mut().step_by(4 * page + 1).for_each(|byte| *byte ^= 4);
        assert_eq!(identify_pages(&dump, page, spare).map(|found| found.name), Ok(spec));
    }
    let noise = Random::new(4).bytes(30 * 528);
    assert!(matches!(identify_pages(&noise, 512, 16), Err(IdentifyError::NoCode { .. })));
    for (page, spare) in [(0, 0), (0, 16), (528, 0), (7, 1), (usize::MAX, 1), (1, usize::MAX)] {
        assert!(identify_pages(&noise, page, spare).is_err());
    }
}
