//! The page layouts of flash controllers, against pages that models of them have made.

use alternant::{BlockStatus, ChipMap, Soft, Status};
use reference::Random;

use crate::*;

struct Vector {
    name: &'static str,
    keys: &'static str,
    /// By its keys, and by its preset if it has one.
    codes: Vec<Code>,
    data: Vec<u8>,
    user: &'static str,
    raw: Vec<u8>,
}

fn vectors() -> Vec<Vector> {
    let vector = |line: &'static str| {
        let [name, _, keys, preset, data, user, raw] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!()
        };
        let [kind, length, seed] = data.split(':').collect::<Vec<_>>()[..] else { panic!() };
        let next = |x: &u64| Some((1_103_515_245 * x + 12345) % (1 << 31));
        let mut data: Vec<u8> = match kind {
            "sample" => std::iter::successors(seed.parse().ok(), next)
                .skip(1)
                .take(4096)
                .map(|x| (x >> 16) as u8)
                .collect(),
            "seq" => (1..999).flat_map(|number| format!("{number}\n").into_bytes()).collect(),
            "start" => hex(raw),
            _ => vec![0; 4096],
        };
        data.truncate(length.parse().unwrap());
        let page = if name.ends_with("page3") { 3 } else { 0 };
        let specs = [format!("nand:{keys}"), preset.into()];
        let codes = specs.iter().filter(|spec| *spec != "-").map(|spec| code(spec).at_page(page)).collect();
        Vector { name, keys, codes, data, user, raw: hex(raw) }
    };
    include_str!("../golden/flash.txt").lines().skip(1).map(vector).collect()
}

impl Vector {
    /// For each step, the bits that `word` names, each as its byte and its value there. This shares no code with the library.
    fn covered(&self) -> Vec<Vec<(usize, u8)>> {
        let bits = |text: &str| {
            text.strip_suffix('b').map_or_else(|| 8 * text.parse::<usize>().unwrap(), |n| n.parse().unwrap())
        };
        let after = |key: &str| self.keys.split(key).nth(1).unwrap();
        let turn = [("lsb", 0), ("hamming", 0), ("nibble", 3)]
            .iter()
            .find(|order| self.keys.contains(order.0))
            .map_or(7, |order| order.1);
        let mut steps = vec![Vec::new(); after("steps=").split(',').next().unwrap().parse().unwrap()];
        for piece in after("word=[").split(']').next().unwrap().split(',') {
            let (own, rest) = piece.split_once(':').unwrap_or(("0-99", piece));
            let (first, last) = own.split_once('-').unwrap_or((own, own));
            let (length, rest) = rest.trim_start_matches(['~', 'd', 'u', 'e']).split_once('@').unwrap();
            let (start, stride) = rest.split_once('+').unwrap_or((rest, length));
            let own = steps.iter_mut().take(last.parse::<usize>().unwrap() + 1).skip(first.parse().unwrap());
            for (index, step) in own.enumerate() {
                step.extend(
                    (bits(start) + index * bits(stride)..)
                        .take(bits(length))
                        .map(|bit| (bit / 8, 1 << ((bit % 8) ^ turn))),
                );
            }
        }
        steps
    }

    fn radius(&self) -> usize {
        self.codes[0].decoder().max_errors()
    }

    /// Flips this many covered bits in each step.
    fn flip(&self, page: &mut [u8], count: usize, random: &mut Random) {
        for mut step in self.covered() {
            for _ in 0..count {
                let (byte, value) = step.swap_remove(random.between(0, step.len() - 1));
                page[byte] ^= value;
            }
        }
    }
}

#[test]
fn each_page_is_encoded_in_all_the_bits_that_its_spec_names() {
    assert_eq!(vectors().len(), 34);
    for vector @ Vector { name, codes, data, raw, .. } in &vectors() {
        // The user bits of Broadcom's old layout end on half a byte.
        let user = match *name {
            "brcm-bch4-old" => vector
                .user
                .as_bytes()
                .chunks(19)
                .flat_map(|own| hex(&format!("{}f", str::from_utf8(own).unwrap())))
                .collect(),
            _ => hex(vector.user),
        };
        for code in codes {
            assert_eq!(&code.to_string().parse::<Code>().unwrap(), code);
            let mut content = [&data[..], &user].concat();
            content.resize(data.len() + code.page().unwrap().user, 0xff);
            let mut page = Vec::new();
            code.encode_with_user(&content, &mut page).unwrap();
            let mut expected = vec![0xff; raw.len()];
            vector
                .covered()
                .concat()
                .into_iter()
                .for_each(|(byte, value)| expected[byte] ^= !raw[byte] & value);
            assert!(page == expected, "{name} as {code}");

            let mut read = Vec::new();
            code.message_with_user(&page, &mut read).unwrap();
            assert!(read == content || *name == "brcm-bch4-old", "{name}");
            assert!(&message_stream(code, raw) == data, "{name}");
        }
    }
}

#[test]
fn each_page_is_corrected_up_to_its_radius_on_every_backend() {
    let mut random = Random::new(1);
    for vector @ Vector { name, raw, .. } in &vectors() {
        let last = vector.codes.len() - 1;
        let on_backends = alternant::backends()
            .into_iter()
            .map(|backend| vector.codes[last].with_backend(backend).unwrap());
        for code in on_backends.chain([vector.codes[0].clone()]) {
            let mut page = raw.clone();
            vector.flip(&mut page, vector.radius(), &mut random);
            let tally = code.decoder().decode_stream(&mut page, &[], None).unwrap();
            assert!(&page == raw, "{name}");
            assert_eq!((tally.corrected, tally.worst), (tally.words, vector.radius() as u64), "{name}");
        }
    }
}

#[test]
fn a_flip_at_any_covered_place_is_corrected_and_reported() {
    for vector @ Vector { name, raw, codes, .. } in &vectors() {
        let steps = vector.covered();
        let turn = steps[0][0].1.trailing_zeros() as usize;
        let mut decoder = codes[0].decoder();
        // Every bit near the end of a piece, and every 61st of the others.
        let is_tried = |step: &[(usize, u8)], index: usize| {
            let is_near_end =
                step.get(index + 9).is_none_or(|later| later.0.abs_diff(step[index.saturating_sub(9)].0) > 3);
            index.is_multiple_of(61) || index < 9 || index + 400 > step.len() || is_near_end
        };
        for (number, step) in steps.iter().enumerate() {
            for (_, &(byte, value)) in step.iter().enumerate().filter(|entry| is_tried(step, entry.0)) {
                let mut page = raw.clone();
                page[byte] ^= value;
                let mut bits = Vec::new();
                let mut each = |word: alternant::WordReport<'_>| {
                    bits.push(word.positions.iter().map(|bit| word.offset + bit).collect::<Vec<_>>())
                };
                decoder.decode_stream(&mut page, &[], Some(&mut each)).unwrap();
                assert!(&page == raw && bits.concat().len() == 1, "{name}");
                assert_eq!(bits[number], [8 * byte + (value.trailing_zeros() as usize ^ turn)], "{name}");
            }
        }
    }
}

#[test]
fn erased_steps_with_flips_come_back_as_ones() {
    let mut random = Random::new(2);
    for vector @ Vector { name, raw, codes, .. } in &vectors() {
        for flips in [0, 1, vector.radius()] {
            let mut dump = vec![0xff; 2 * raw.len()];
            vector.flip(&mut dump[raw.len()..], flips, &mut random);
            let tally = codes[0].decoder().decode_stream(&mut dump, &[], None).unwrap();
            assert_eq!((tally.erased, tally.worst), (tally.words, flips as u64), "{name}");
            assert!(dump.iter().chain(&message_stream(&codes[0], &dump)).all(|&byte| byte == 0xff), "{name}");
        }
    }
}

#[test]
fn erasures_in_an_erased_step_do_not_count_against_max_errors() {
    let mut random = Random::new(2);
    for vector @ Vector { name, raw, codes, .. } in vectors().iter().filter(|vector| vector.radius() >= 2) {
        let mut decoder = codes[0].decoder_with(&Options::new().max_errors(1)).unwrap();
        let mut dump = vec![0xff; raw.len()];
        let mut erased = Vec::new();
        decoder
            .decode_stream(&mut dump, &[], Some(&mut |step| erased.extend([step.offset, step.offset + 1])))
            .unwrap();
        vector.flip(&mut dump, 1, &mut random);
        let tally = decoder.decode_stream(&mut dump, &erased, None).unwrap();
        assert_eq!(tally.erased, tally.words, "{name}");
        assert!(dump.iter().all(|&byte| byte == 0xff), "{name}");
    }
}

/// Past the radius a weak code may find another codeword, but it must be one of the page: padding stays out of it.
#[test]
fn a_step_past_the_radius_is_untouched_or_a_codeword() {
    let mut random = Random::new(3);
    let uneven = code("nand:page=40,spare=8,steps=2,word=[0:d36@0,1:d4@36,e18b@40+4],t=2,m=9");
    let wide = code("nand:page=900,spare=40,steps=2,word=[0:d890@0,1:d10@890,e10@900],ecc=rs");
    for (code, pages) in [(uneven, 3000), (wide, 1500)] {
        let noise = random.bytes(pages * code.block_bytes().1);
        let mut dump = noise.clone();
        let first = code.decoder().decode_stream(&mut dump, &[], None).unwrap();
        let changed: u32 = dump.iter().zip(&noise).map(|(a, b)| (a ^ b).count_ones()).sum();
        let second = code.decoder().decode_stream(&mut dump, &[], None).unwrap();
        assert_eq!(
            (second.clean, second.failed, changed.into()),
            (first.clean + first.corrected, first.failed, first.symbols)
        );
        assert!(first.failed > 0 && (first.corrected > 0 || code.alphabet_size() > 2));
    }
}

#[test]
fn the_hamming_code_refuses_two_errors() {
    let mut random = Random::new(4);
    for vector in vectors().iter().filter(|vector| vector.name.starts_with("hamming")) {
        let mut decoder = vector.codes[0].decoder();
        for _ in 0..300 {
            let mut page = vector.raw.clone();
            vector.flip(&mut page, 2, &mut random);
            let tally = decoder.decode_stream(&mut page, &[], None).unwrap();
            assert_eq!(tally.failed, tally.words);
        }
    }
}

#[test]
fn erasures_reads_and_reliabilities_follow_the_layout() {
    let mut random = Random::new(5);
    for vector @ Vector { name, raw, codes, .. } in
        vectors().iter().filter(|vector| (4..=32).contains(&vector.radius()))
    {
        let damaged = |flips: usize, random: &mut Random| {
            let mut page = raw.clone();
            vector.flip(&mut page, flips, random);
            page
        };
        let turn = vector.covered()[0][0].1.trailing_zeros() as usize;
        let is_wrong = |page: &[u8], byte: usize, power: usize| (page[byte] ^ raw[byte]) >> power & 1 == 1;
        let mut decoder = codes[0].decoder();

        let mut page = damaged(2 * vector.radius(), &mut random);
        let erased: Vec<usize> =
            (0..8 * raw.len()).filter(|&bit| is_wrong(&page, bit / 8, (bit % 8) ^ turn)).collect();
        assert_eq!(
            decoder.decode_stream(&mut page, &erased, None).unwrap().symbols,
            erased.len() as u64,
            "{name}"
        );
        assert!(&page == raw, "{name}");

        let [mut page, second, third] = [(); 3].map(|()| damaged(vector.radius() + 1, &mut random));
        let values: Vec<i8> = (0..8 * raw.len())
            .map(|bit| if is_wrong(&page, bit / 8, 7 - bit % 8) { 1 } else { 99 })
            .collect();
        let mut copy = page.clone();
        let by_reads =
            decoder.decode_soft_stream(&mut page, &[], &Soft::reads(&[&second, &third]), None).unwrap();
        let by_values = decoder.decode_soft_stream(&mut copy, &[], &Soft::bits(&values), None).unwrap();
        assert!(&page == raw && &copy == raw && by_reads.inferred > 0 && by_values.inferred > 0, "{name}");
    }
}

#[test]
fn seeds_go_by_the_page_and_keep_the_marker() {
    let code = code("nand-sunxi:page=2048,spare=64,layout=scrambled,block=4");
    let mut dump = encode_stream(&code, &[7; 6 * 2048]);
    let pages: Vec<&[u8]> = dump.chunks(2112).collect();
    assert!(
        pages[1] != pages[0]
            && pages[5] == pages[1]
            && pages.iter().all(|page| page[2048..2050] == [0xff; 2])
    );
    let mut decoder = code.decoder();
    assert_eq!(decoder.decode_stream(&mut dump[3 * 2112..], &[], None).unwrap().clean, 0);
    decoder.seek_page(3);
    assert_eq!(decoder.decode_stream(&mut dump[3 * 2112..], &[], None).unwrap().clean, 6);
    assert_eq!(message_stream(&code.at_page(3), &dump[3 * 2112..]), [7; 3 * 2048]);
}

#[test]
fn blocks_are_judged_by_their_markers_and_their_steps() {
    use BlockStatus::*;
    for spec in
        ["nand-omap:page=2048,spare=64", "nand-gpmi:page=2048,spare=64", "nand-amlogic:page=2048,spare=64"]
    {
        let code = code(spec);
        let block = encode_stream(&code, &[0; 3 * 2048]);
        let mut dump = [block.repeat(5), vec![0xff; block.len()]].concat();
        let at = |block: usize, page: usize| (3 * block + page) * 2112;
        dump[at(1, 2) + 99] ^= 0x01;
        dump[at(2, 0) + 99] ^= 0x3f;
        dump[at(3, 1)..at(3, 2)].fill(0);
        dump[at(4, 2)..][..40].fill(0x5a);
        let mut statuses = Vec::new();
        let blocks = code
            .decoder()
            .decode_blocks(&mut dump, 3, &[], None, Some(&mut |word| statuses.push(word.status)))
            .unwrap();
        assert!(
            blocks.iter().map(|block| block.status).eq([Clean, Corrected, Worn, Bad, Lost, Erased]),
            "{spec}"
        );
        assert_eq!(
            (statuses[4 * 5], blocks[1].pages[2].symbols, blocks[4].tally().failed),
            (Status::Corrected, 1, 1)
        );
        let mut map = ChipMap::new();
        blocks[1..].iter().rev().for_each(|block| map.add(block));
        assert!(map.blocks(Bad).eq([3]) && map.svg().contains("<title>4: lost</title>"));
    }
    assert!(code("dvb").decoder().decode_blocks(&mut [], 1, &[], None, None).is_err());
}

#[test]
fn a_bad_layout_is_refused_with_its_place() {
    for (keys, reason) in [
        ("word=[d512@0+500,e13@2050]", "d512@0+500 in step 0 and d512@0+500 in step 1 overlap at byte 500"),
        ("word=[d512@0,u3b@2048+1,e13@16386b]", "overlap at bit 2 of byte 2048"),
        ("word=[d512@0,e13@2070]", "in step 3, e13@2070 starts at byte 2109 and passes the end of the page"),
        ("word=[d512@0,e14@2050]", "have 112 bits in each step, and this code's parity has 104"),
        ("word=[d512@0,0-2:e13@2050]", "step 3 has 0 bits of parity, and step 0 has 104"),
        ("word=[e13@2050,d512@0]", "comes after parity"),
        ("word=[d512@0,4:u1@2048,e13@2050]", "4:u1@2048 names a step past the last"),
        ("word=[d512@0,x13@2050]", "in \"x13@2050\", the kind must be"),
        ("word=[d512,e13@2050]", "followed by @"),
        ("word=[d99999999999@0]", "larger than any page"),
        ("word=[u512@0,e13@2050]", "kind d have 0 bits"),
        ("word=[d512@0,e13@2050],size=512", "`size`"),
        ("word=[d512@0,e13@2050],swap=[0,2050]", "byte 2050 holds parity"),
        ("word=[d512@0,e13@2050],swap=[0,2112]", "the most is 2111"),
        ("word=[~d512@0,e13@2050],scramble=1", "not reversed"),
        ("word=[d512@0,e13@2050],mask=0x12", "13 bytes"),
        ("word=[d512@0,e13@2050],ecc=rs", "symbols of 10 bits"),
        ("word=[d500@0,e3@2050],ecc=hamming", "256 bytes"),
    ] {
        let error = refusal(&format!("nand:page=2048,spare=64,steps=4,t=8,{keys}"));
        assert!(error.contains(reason), "{keys}: {error}");
    }
    for (spec, reason) in [
        ("nand-omap", "`page`"),
        ("nand-omap:page=2048,spare=64,t=16", "needs 106 spare bytes"),
        ("nand-qcom:page=2048,spare=64,t=5", "[4, 8]"),
    ] {
        assert!(refusal(spec).contains(reason), "{}", refusal(spec));
    }
}

#[test]
fn each_preset_is_built_or_refused_at_any_geometry() {
    for preset in alternant::presets().iter().filter(|preset| preset.name().starts_with("nand-")) {
        let geometries = [
            (512, 16),
            (512, 1),
            (1024, 32),
            (2048, 64),
            (4096, 224),
            (8192, 448),
            (16384, 1280),
            (1 << 20, 9),
        ];
        let specs = geometries.map(|(page, spare)| format!("{}:page={page},spare={spare}", preset.name()));
        let codes: Vec<Code> = specs.iter().filter_map(|spec| spec.parse().ok()).collect();
        assert!(codes.len() >= 3, "{}", preset.name());
        for code in codes {
            let data = Random::new(6).bytes(code.block_bytes().0);
            let mut page = encode_stream(&code, &data);
            let tally = code.decoder().decode_stream(&mut page, &[], None).unwrap();
            assert!(
                tally.clean == tally.words
                    && message_stream(&code, &page) == data
                    && data.len().is_power_of_two(),
                "{code}"
            );
        }
    }
}
