//! Finding the layouts of a flash dump.

use alternant::{Dump, IdentifyError};
use reference::Random;

use crate::*;

/// Erased pages, and then written ones with a flip in every third.
fn dump(code: &Code, erased: usize, data: &[u8]) -> Vec<u8> {
    let raw = code.block_bytes().1;
    let mut written = encode_stream(&code.at_page(erased as u64), data);
    written.chunks_mut(3 * raw).for_each(|pages| pages[77] ^= 4);
    [vec![0xff; erased * raw], written].concat()
}

/// The name that is found for 16 pages of a code, once it has given their data back.
fn named(spec: &str) -> String {
    let code = code(spec);
    let data = Random::new(1).bytes(16 * code.block_bytes().0);
    let mut bytes = dump(&code, 200, &data);
    let regions = Dump::new(&bytes).identify().unwrap_or_else(|error| panic!("{spec}: {error}"));
    let [region] = &regions[..] else { panic!("{spec}: {regions:?}") };
    let found = &region.identification.code;
    let mut read = Vec::new();
    assert_eq!(
        found.decoder().decode_stream(&mut bytes, &[], None).unwrap().failed,
        0,
        "{spec} is taken for {found}"
    );
    found.message_stream(&bytes, &mut read).unwrap();
    assert!(read.ends_with(&data), "{spec} is taken for {}", region.identification.name);
    region.identification.name.clone()
}

#[test]
fn each_controller_is_found_with_no_hint() {
    for spec in [
        "nand-omap:page=4096,spare=224,t=16",
        "nand-pmecc:page=2048,spare=64,t=4,mask=mtd",
        "nand-brcm:page=2048,spare=64,t=4,modulus=0x201b",
        "nand-gpmi:page=2048,spare=128,t=18",
        "nand-gpmi:page=2048,spare=64,t=8,swap=none",
        "nand-qcom:page=2048,spare=64,t=4,layout=rs",
        "nand-sunxi:page=4096,spare=224,t=24,layout=scrambled",
        "nand-mtk:page=4096,spare=128,t=4",
        "nand-amlogic:page=2048,spare=64",
        "nand-marvell:page=4096,spare=224,t=8",
        "nand-hamming:page=512,spare=16",
        "nand-davinci:page=2048,spare=64,layout=kirkwood",
    ] {
        assert_eq!(named(spec), spec);
    }
}

#[test]
fn the_free_search_finds_inline_parity_covered_bytes_and_constants() {
    for keys in [
        "steps=4,word=[d512@0+526,u3@512+526,e52b@515+526],t=4,modulus=0x2027,bit-order=lsb,mask=mtd",
        "steps=2,word=[d1024@0,u5@2052+22,e14@2057+22],t=8,modulus=0x4143,bit-order=msb,mask=0x0102030405060708090a0b0c0d0e",
    ] {
        let spec = format!("nand:page=2048,spare=64,{keys}");
        assert_eq!(code(&named(&spec)), code(&spec));
    }
}

#[test]
fn mixed_layouts_get_their_ranges() {
    let specs = [
        "nand-omap:page=2048,spare=64,t=8",
        "nand-omap:page=2048,spare=64,layout=qnx",
        "nand-hamming:page=2048,spare=64",
    ];
    let parts = specs.iter().zip([(0, 5), (59, 700), (300, 400)]);
    let bytes: Vec<u8> = parts
        .flat_map(|(spec, (erased, pages))| dump(&code(spec), erased, &Random::new(2).bytes(pages * 2048)))
        .collect();
    let regions = Dump::new(&bytes[..bytes.len() - 9]).identify().unwrap();
    assert_eq!(regions.iter().map(|region| &region.identification.name).collect::<Vec<_>>(), specs);
    assert!(regions.into_iter().map(|region| region.pages).eq([0..64, 64..1064, 1064..1463]));
}

/// Their words are regular enough to pass a few checks at some length.
#[test]
fn a_file_systems_image_is_no_stream_of_words() {
    let header = |number: u32| {
        [&b"UBI#\x01"[..], &[0; 50], &number.wrapping_mul(0x9e37_79b9).to_be_bytes(), &[0xff; 1989]].concat()
    };
    let lines = b"day 1: all is well, and the sun still shines\n".repeat(300);
    let image: Vec<u8> = (0..40).flat_map(header).chain(lines).chain(Random::new(5).bytes(20_000)).collect();
    assert!(alternant::identify_stream(&image, None).is_err());
}

#[test]
fn nothing_is_named_without_a_code() {
    let text: Vec<u8> = (0..60_000).flat_map(|number| format!("{number}\n").into_bytes()).collect();
    let sparse: Vec<u8> =
        Random::new(3).bytes(200 * 2112).into_iter().map(|byte| if byte < 9 { byte } else { 0xff }).collect();
    for bytes in [Random::new(4).bytes(128 * 2112), text, sparse] {
        assert!(matches!(Dump::new(&bytes).identify(), Err(IdentifyError::NoLayout { .. })));
    }
    for bytes in [vec![], vec![0; 99_999], vec![0xff; 99_999]] {
        assert!(matches!(Dump::new(&bytes).identify(), Err(IdentifyError::Blank { .. })));
    }
    assert!(Dump::new(&[7; 9000]).page(0, usize::MAX).identify().is_err());
}
