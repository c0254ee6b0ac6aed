//! Each preset's known answers, and decoding at its full radius.

use reference::Random;
use sha2::{Digest, Sha256};

use crate::*;

fn ramp(count: usize, size: u32) -> Vec<u32> {
    (0..count as u32).map(|i| i % size).collect()
}

fn widen(bytes: &[u8]) -> Vec<u32> {
    bytes.iter().map(|&byte| byte.into()).collect()
}

fn numbers(text: &str) -> Vec<u32> {
    text.split(' ').map(|number| number.parse().unwrap()).collect()
}

fn bits(value: u64, count: usize) -> Vec<u32> {
    (0..count).rev().map(|bit| (value >> bit & 1) as u32).collect()
}

/// The word is a codeword on every backend, and comes back from as many errors as the code is designed for.
fn check_word(spec: &str, word: &[u32]) {
    for code in on_every_backend(&code(spec)) {
        assert_eq!(encode(&code, &message(&code, word)), word, "{spec}");
        let mut damaged = word.to_vec();
        Random::new(1).damage(&mut damaged, code.alphabet_size(), (code.designed_distance() - 1) / 2, 0);
        assert_eq!(decoded(&mut code.decoder(), &damaged, &[]).as_deref(), Some(word), "{spec}");
    }
}

#[test]
fn byte_codes_give_the_known_parity_of_a_ramp() {
    let answers = [
        ("ccsds", 223, "4ffb92dd557ec67f27fb8982cf58f8fd028ad117fcef6b2793d0418826578651"),
        ("ccsds-conventional", 223, "2fbd4fb4748494b9acd554627212eeb3ebed41191de1d36320ea49290b25abcf"),
        ("ccsds-239", 239, "9755133f2714a3fbe0101e8f0e0ac1d2"),
        ("dvb", 188, "311d78d6c860f878b7189f1a54961d5f"),
        ("atsc", 187, "cd2b87ceb3f66634b83f259b809b8d463741f76b"),
        ("dab-plus", 110, "a28a690cea30bdd4a35c"),
        ("g709:interleave=1", 239, "3d4a1daccc4a4caa43488e7b4f6559c4"),
        ("cd-c1", 28, "afbeadbc"),
        ("fx25:tag=1", 239, "3aec982c581f14a8793c200abfa60465"),
        ("fx25:tag=4", 32, "f7fd0f45c64a20caab86f8551c246904"),
        ("dm-verity", 253, "3ec2"),
    ];
    for (spec, k, parity) in answers {
        assert_eq!(code(spec).dimension(), k);
        check_word(spec, &[ramp(k, 256), widen(&hex(parity))].concat());
    }
    let row: Vec<u32> = [ramp(239, 256), widen(&hex(answers[6].2))]
        .concat()
        .into_iter()
        .flat_map(|symbol| [symbol; 16])
        .collect();
    check_word("g709", &row);
    let code = code("fx25:tag=11");
    assert_eq!((code.length(), code.dimension()), (128, 64));
}

#[test]
fn ethernet_codes_give_the_known_parity_and_generators() {
    check_word(
        "kr4",
        &[ramp(514, 1024), numbers("50 868 380 280 841 435 1015 875 433 667 96 823 273 57")].concat(),
    );
    let parity = "76 598 13 552 444 804 166 690 397 790 68 2 783 894 33 520 333 656 603 617 60 946 505 632 606 741 10 595 750 987";
    check_word("kp4", &[ramp(514, 1024), numbers(parity)].concat());
    let below_the_top = |spec| -> Vec<u32> {
        code(spec).generator_polynomial().unwrap().coefficients().iter().rev().skip(1).copied().collect()
    };
    assert_eq!(below_the_top("kr4"), numbers("904 6 701 32 656 925 900 614 391 592 265 945 290 432"));
    assert!(below_the_top("kp4").starts_with(&[575, 552, 187, 230]));
    assert!(below_the_top("kp4").ends_with(&[128, 834, 523]));
}

#[test]
fn barcodes_give_the_known_words() {
    check_word("qr:parity=10", &widen(&hex("10200c566180ec11ec11ec11ec11ec11 a524d4c1ed36c7872c55")));
    let words = [
        ("data-matrix:parity=5", "142 164 186 114 25 5 88 102"),
        ("aztec-4", "5 6 3 2 11 11 7"),
        ("aztec-4:parity=6", "0 0 0 9 10 13 8 6 5 6"),
        ("aztec-6:parity=11", "9 50 1 41 47 2 39 37 1 27 44 2 13 13 10 22 40 9 34 10 20"),
        ("aztec-8:parity=6", "0 1 2 3 4 5 6 7 8 9 42 231 114 228 8 58"),
        ("aztec-10:parity=6", "0 1 2 3 4 5 6 7 8 9 391 772 369 624 146 670"),
        ("aztec-12:parity=6", "0 1 2 3 4 5 6 7 8 9 2945 3846 3107 2736 902 424"),
        ("pdf417:level=1", "5 453 178 121 239 452 327 657 619"),
        ("maxicode", "4 1 33 33 33 33 33 33 33 33 8 14 25 43 32 12 36 6 50 28"),
    ];
    words.iter().for_each(|(spec, word)| check_word(spec, &numbers(word)));
    let sizes = ["maxicode:part=secondary", "maxicode:part=enhanced"]
        .map(|spec| (code(spec).length(), code(spec).dimension()));
    assert_eq!(sizes, [(124, 84), (124, 68)]);
}

#[test]
fn the_largest_data_matrix_has_both_layouts() {
    let data = ramp(1558, 251);
    for (style, shift) in [("restart", 0), ("round-robin", 2)] {
        let word =
            encode(&code(&format!("data-matrix:parity=62,interleave=10,interleave-layout={style}")), &data);
        for b in 0..10 {
            let block = encode(
                &code("data-matrix:parity=62"),
                &data.iter().copied().skip(b).step_by(10).collect::<Vec<_>>(),
            );
            assert!((0..62).all(|j| word[1558 + 10 * j + (b + shift) % 10] == block[block.len() - 62 + j]));
        }
    }
}

#[test]
fn compact_disc_words_check() {
    check_word("cd-c2", &[ramp(12, 256), widen(&hex("254d432b")), ramp(24, 256)[12..].to_vec()].concat());
    for (spec, word) in [
        ("cd-c1", "0c170b911db42cf4fee600d72f871a4d091909e1f55df6f9de290c3342fcd33a"),
        ("cd-c2", "0c4a0a2408f9fdd7f743f6775ed1eed90ecc0a6308a611be06b50027"),
    ] {
        let mut word = widen(&hex(word));
        check_word(spec, &word);
        (12..16).chain(28..word.len()).for_each(|i| word[i] ^= 0xff);
        check_word(&format!("{spec}:inverted=true"), &word);
    }
}

#[test]
fn dm_verity_gives_the_parity_file_of_veritysetup() {
    let hash_blocks = |blocks: &[u8]| {
        let mut hashes: Vec<u8> = blocks.chunks(4096).flat_map(Sha256::digest).collect();
        hashes.resize(hashes.len().next_multiple_of(4096), 0);
        hashes
    };
    let data: Vec<u8> = (0..300 * 4096).map(|i| (i % 251) as u8).collect();
    let leaves = hash_blocks(&data);
    let mut device = [data, hash_blocks(&leaves), leaves].concat();
    device.resize(253 * 8192, 0);
    let parity = encode(&code("dm-verity:interleave=8192"), &device).split_off(device.len());
    assert_eq!(
        Sha256::digest(parity)[..],
        hex("775fca09569ff881e7134f99a0636005b8eb74dae2faf069a55f2685207a4e9a")
    );
}

#[test]
fn short_binary_codes_give_the_known_words() {
    let words = [
        ("pocsag", 0x7cd2_15d8, 32),
        ("pocsag", 0x7a89_c197, 32),
        ("qr-format", 0x40ce, 15),
        ("qr-format:mask=0x0", 0x14dc, 15),
        ("p25-nid", 0x2935_55ef_2c65_3437, 64),
        ("p25-nid", 0x2933_3977_728c_ed6e, 64),
    ];
    words.iter().for_each(|&(spec, word, length)| check_word(spec, &bits(word, length)));
    for (duid, last) in [(5, 1), (10, 1), (0, 0), (3, 0), (7, 0), (12, 0), (15, 0)] {
        assert_eq!(encode(&code("p25-nid"), &bits(0x2930 | duid, 16))[63], last);
    }
}

#[test]
fn binary_generators_are_the_published_ones() {
    let generators = [
        ("pocsag", "0769"),
        ("qr-format", "0537"),
        ("p25-nid", "cd930bdd3b2b"),
        ("dvb-s2", "014e260e83845c511c50cf2cd8dc350889034785f7660255e7"),
        ("dvb-s2:rate=2/3", "0160150cedfc2a331f6a785703efd12301b8bb6591"),
        ("dvb-s2:rate=8/9", "011c07255f712797bd19fc6d7504f9662b"),
        ("dvb-s2:frame=short", "014062dbea9869b262cd23a39069528fe7d7d11905a5"),
    ];
    for (spec, published) in generators {
        let generator = code(spec).generator_polynomial().unwrap();
        let bytes = generator
            .coefficients()
            .chunks(8)
            .rev()
            .map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | bit as u8));
        assert_eq!(bytes.collect::<Vec<u8>>(), hex(published), "{spec}");
    }
}

#[test]
fn packed_codes_give_the_known_parity_of_a_ramp() {
    let answers = [
        ("dvb-s2:rate=1/4", 2001, "9627bdc708c4e5f2c7e9c9b919fd918bc1ed6c7818e1a850"),
        ("dvb-s2:rate=2/3", 5380, "99989b718e6386ca8655db5d002a3977187991e7"),
        ("dvb-s2:rate=8/9", 7184, "4e2e177f2a262ddfbb8e138ea0b2e214"),
        ("dvb-s2:frame=short,rate=1/4", 384, "7229a75c4ea880c64cfa7a70213125b233a757e8a4"),
        ("nand:size=512,t=4", 512, "ecd0e0a751c490"),
        ("nand:size=512,t=4,mask=mtd", 512, "c4c32c9ec768ef"),
        ("nand:size=512,t=4,bit-order=lsb", 512, "76e50e06689902"),
        ("nand:size=512,t=8", 512, "a9bcebb1e14d242bbe4146b3d4"),
        ("nand:size=4,t=5,m=6", 4, "d3ae61c0"),
    ];
    for (spec, size, parity) in answers {
        let data: Vec<u8> = (0..size).map(|i| i as u8).collect();
        for code in on_every_backend(&code(spec)) {
            let mut word = encode_stream(&code, &data);
            assert_eq!((code.block_bytes().0, &word[size..]), (size, &hex(parity)[..]), "{spec}");
            let t = code.designed_distance() / 2;
            code.edit_stream(&mut word, &[], &mut |bits, _| drop(Random::new(1).damage(bits, 2, t, 0)))
                .unwrap();
            assert_eq!(code.decoder().decode_stream(&mut word, &[], None).unwrap().symbols, t as u64);
            assert_eq!(word, [data.clone(), hex(parity)].concat());
        }
    }
    for (t, mask) in [(4, "2813cc3996ac7f"), (8, "ef512e09ed939ac29779e524b5")] {
        assert_eq!(
            encode_stream(&code(&format!("nand:size=512,t={t},mask=mtd")), &[0; 512])[512..],
            hex(mask)
        );
    }
}

#[test]
fn sizes_and_moduli_follow_the_standards() {
    let rates = ["1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10"];
    let normal = [16008, 21408, 25728, 32208, 38688, 43040, 48408, 51648, 53840, 57472, 58192];
    let short = [3072, 5232, 6312, 7032, 9552, 10632, 11712, 12432, 13152, 14232];
    for (frame, dimensions) in [("normal", &normal[..]), ("short", &short)] {
        for (rate, &k) in rates.iter().zip(dimensions) {
            assert_eq!(code(&format!("dvb-s2:frame={frame},rate={rate}")).dimension(), k);
        }
    }
    let moduli = (5..=15).map(|m| code(&format!("nand:size=1,t=1,m={m}")).field().modulus());
    assert!(moduli.eq([0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003]));
    assert_eq!(code("nand:size=1024,t=24").field().degree(), 14);
}
