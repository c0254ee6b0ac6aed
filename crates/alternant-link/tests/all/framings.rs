//! What each link sends, against published values, and that it receives it.

use alternant::{Code, Status};
use alternant_link::Viterbi;

use crate::*;

/// The idle bits before a first frame.
const PREAMBLE: usize = 64;

fn hex(bits: &[bool]) -> String {
    let digit = |four: &[bool]| format!("{:x}", four.iter().fold(0, |sum, &bit| 2 * sum + u8::from(bit)));
    bits.chunks(4).map(digit).collect()
}

/// A frame of zeros as it is sent, from its marker on.
fn zeros_on_air(spec: &str, length: usize) -> Vec<bool> {
    let skipped = if spec.starts_with("ccsds-tm") && spec.contains("conv") { 2 * PREAMBLE } else { PREAMBLE };
    bits(&link(spec), &[vec![0; length]]).split_off(skipped)
}

#[test]
fn markers_headers_and_scramblers_are_the_published_ones() {
    for (spec, length, start) in [
        ("ccsds-tm", 223, "1acffc1d ff480ec09a0d70bc8e2c93ad"),
        ("ccsds-tm:scrambler=ccsds-long", 223, "1acffc1d 1c71b91ba9ba8457"),
        ("ax100-golay", 0x46 - 32, "930b51de 3ef046 ff480ec0"),
        ("u482c", 0xcc - 32, "c3aa6655 63a6cc ff480ec0"),
        ("ax100-rs:g3ruh=false", 10, "930b51de 2b 0000"),
        ("usp", 48, "5072f64b2d90b1f5 719d83c953422dfa"),
        ("usp", 223, "5072f64b2d90b1f5 24c8d69c061778af"),
        ("ngham", 31, "5de62a7e 3b49cd ff480ec0"),
        ("ngham", 223, "5de62a7e ed2734 ff480ec0"),
        // With the least significant bit first.
        ("fx25:line=nrz", 239, "7cf4ca51fbedb2ed 00"),
        ("rs41", 264, "086d53884469481f 4ca09a70"),
        ("pocsag", 48, "7cd215d8 00000000"),
    ] {
        let sent = hex(&zeros_on_air(spec, length));
        assert!(sent.starts_with(&start.replace(' ', "")), "{spec}: {sent}");
    }
    let idle = bits(&link("pocsag"), &[[0x7a, 0x89, 0xc0].repeat(16)]);
    assert_eq!(hex(&idle[PREAMBLE + 32..][..32]), "7a89c197");
    let column: Vec<bool> = zeros_on_air("ao40", 256).into_iter().step_by(80).take(64).collect();
    assert_eq!(hex(&column), "fe1de592044c5d6c");
}

/// The first twelve symbols depend on the bits before.
#[test]
fn each_convention_convolves_the_marker_as_published() {
    for (convention, marker) in [
        ("ccsds", "56081c971aa73d3e"),
        ("nasa-dsn", "a9042c6b255b3e3d"),
        ("ccsds-uninverted", "035d49c24ff2686b"),
        ("nasa-dsn-uninverted", "03ae86c18ff19497"),
    ] {
        assert_eq!(
            hex(&zeros_on_air(&format!("ccsds-tm:convolutional={convention}"), 223)[12..64]),
            marker[3..]
        );
    }
}

#[test]
fn puncturing_keeps_the_published_symbols() {
    let message = messages(&link("ccsds-tm"), 1);
    let whole = bits(&link("ccsds-tm:convolutional=ccsds-uninverted"), &message);
    for (rate, g1, g2) in
        [("2/3", "10", "11"), ("3/4", "101", "110"), ("5/6", "10101", "11010"), ("7/8", "1000101", "1111010")]
    {
        let is_kept = g1.chars().zip(g2.chars()).flat_map(|(a, b)| [a == '1', b == '1']).cycle();
        let kept: Vec<bool> =
            whole.iter().zip(is_kept).filter(|entry| entry.1).map(|entry| *entry.0).collect();
        assert_eq!(bits(&link(&format!("ccsds-tm:convolutional=ccsds,rate={rate}")), &message), kept);
    }
}

#[test]
fn line_codes_follow_their_rules() {
    let message = messages(&link("ngham"), 1);
    let [plain, m, i, g3ruh] = ["", "line=nrz-m", "line=nrz-i", "g3ruh=true"]
        .map(|key| bits(&link(&format!("ngham:{key}")), &message));
    for n in 17..plain.len() {
        assert_eq!(
            [m[n] ^ m[n - 1], i[n] == i[n - 1], g3ruh[n] ^ g3ruh[n - 12] ^ g3ruh[n - 17]],
            [plain[n]; 3]
        );
    }
}

#[test]
fn each_link_receives_what_it_sends_in_both_polarities() {
    for spec in specs() {
        let link = link(&spec);
        assert_eq!(link.to_string(), spec);
        let sent = messages(&link, 4);
        let mut symbols = [noise(1, 333), symbols(&link, &sent, 0.2), noise(2, 99)].concat();
        let hides_polarity = link.stages().iter().any(|stage| stage.1.starts_with("nrz-"));
        for is_inverted in [false, true] {
            let frames = receive(&link, &symbols);
            assert!(frames.iter().map(|frame| &frame.message).eq(&sent), "{spec}");
            assert!(frames.iter().all(|frame| frame.status == Status::Clean), "{spec}");
            assert!(frames.iter().all(|frame| frame.inverted == (is_inverted && !hides_polarity)), "{spec}");
            negate(&mut symbols);
        }
    }
}

#[test]
fn a_frame_needs_no_symbol_before_it_or_after_it() {
    for spec in specs().iter().filter(|spec| !spec.contains("g3ruh") && *spec != "ax100-rs") {
        let link = link(spec);
        let sent = messages(&link, 1);
        let start = offsets(&link, &sent)[0];
        let length = link.frame_symbols(sent[0].len()).unwrap();
        assert_eq!(received(&link, &symbols(&link, &sent, 0.1)[start..][..length]), sent, "{spec}");
    }
}

#[test]
fn a_frame_comes_out_within_one_frames_time_of_its_end() {
    for spec in specs() {
        let link = link(&spec);
        let sent = messages(&link, 3);
        let symbols = [symbols(&link, &sent, 0.2), noise(3, 9000)].concat();
        let mut receiver = link.receiver();
        let mut count = 0;
        for (index, piece) in symbols.chunks(16).enumerate() {
            for frame in receiver.push(piece) {
                let length = link.frame_symbols(frame.message.len()).unwrap();
                assert!(16 * (index + 1) <= frame.offset as usize + 2 * length, "{spec}, frame {count}");
                count += 1;
            }
        }
        assert_eq!(count, 3, "{spec}");
    }
}

#[test]
fn bad_specs_and_messages_are_refused_by_name() {
    for (spec, text) in [
        ("ccsds", "the links are ccsds-tm"),
        ("usp:size=9", "no key of usp"),
        ("usp:line", "key=value"),
        ("usp:line=nrz,line=nrz", "twice"),
        ("usp:sync=12", "`sync`"),
        ("usp:sync-errors=33", "0 to 32"),
        ("ccsds-tm:interleave=0", "`interleave`"),
        ("ccsds-tm:interleave=2,size=9", "divide"),
        ("ccsds-tm:rate=3/4", "add convolutional"),
        ("hrit:g3ruh=true", "`g3ruh`"),
        ("fx25:code=pocsag", "`code`"),
        ("fx25:sync=1acffc1d", "tags"),
    ] {
        let error = spec.parse::<Link>().unwrap_err().to_string();
        assert!(error.contains(text), "{spec}: {error}");
    }
    assert!(link("usp").transmitter().send(&[0; 9]).unwrap_err().to_string().ends_with("takes 48 or 223"));
    assert!(link("pocsag").transmitter().send(&[1; 48]).is_err());
    assert!(link("usp").receiver().effort(4).is_err() && link("usp").receiver().risk(f64::NAN).is_err());
    assert_eq!(link("hrit").codes(), ["ccsds:interleave=4".parse::<Code>().unwrap()]);
}

#[test]
fn the_viterbi_decoder_takes_any_length_and_scale_on_every_backend() {
    let link = link("ccsds-tm:scrambler=none,convolutional=ccsds-uninverted");
    let sent = messages(&link, 20);
    let plain = bits(&self::link("ccsds-tm:scrambler=none"), &sent);
    let symbols = symbols(&link, &sent, 0.5);
    for (count, scale) in [(0, 1.0), (13, 1e9), (999, 1e-9), (41_000, 1.0)] {
        let scaled: Vec<f32> = symbols[..2 * count].iter().map(|symbol| symbol * scale).collect();
        for backend in alternant::backends() {
            let decoded = Viterbi::with_backend(backend).unwrap().decode(&scaled);
            assert_eq!(decoded.len(), count.div_ceil(8));
            // The last bits have too few symbols to be sure.
            let sure = count.saturating_sub(8);
            assert!((0..sure).all(|bit| (decoded[bit / 8] << (bit % 8) >= 0x80) == plain[bit]), "{count}");
        }
    }
}
