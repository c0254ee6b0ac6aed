//! Signals that the block code would pass, and that are no frame.

use crate::*;

#[test]
fn noise_gives_no_frame() {
    let noise = noise(8, 150_000);
    for spec in specs() {
        assert_eq!(receive(&link(&spec), &noise), [], "{spec}");
    }
}

#[test]
fn a_marker_and_then_silence_a_carrier_or_a_preamble_is_no_frame() {
    let fills: [&[f32]; 6] =
        [&[0.0], &[1.0], &[-1.0], &[1.0, -1.0], &[-1.0, 1.0], &[f32::INFINITY, f32::NAN, 1.0]];
    for spec in specs() {
        let link = link(&spec);
        let sent = messages(&link, 1);
        let start = offsets(&link, &sent)[0];
        for (fill, kept) in
            fills.into_iter().flat_map(|fill| [0, 32, 40, 56, 64, 128].map(|kept| (fill, kept)))
        {
            let mut symbols = symbols(&link, &sent, 0.0);
            symbols.truncate(start + kept);
            symbols.extend(fill.iter().cycle().take(18_000));
            assert_eq!(received(&link, &symbols), [[0; 0]; 0], "{spec}: {fill:?} after {kept}");
        }
    }
}

#[test]
fn messages_of_zeros_or_ones_are_frames() {
    for spec in specs()
        .into_iter()
        .filter(|spec| !spec.contains("pocsag") && !spec.contains("fx25") && !spec.contains("none"))
    {
        let link = link(&spec);
        let sent = vec![vec![0; *link.message_lengths().last().unwrap()]; 2];
        assert_eq!(received(&link, &symbols(&link, &sent, 0.1)), sent, "{spec}");
    }
}

/// The code is cyclic, so the frame would decode from there with a few corrections.
#[test]
fn a_false_marker_some_bytes_early_does_not_shift_the_frame() {
    let link = link("ccsds-tm");
    let sent = messages(&link, 3);
    let start = offsets(&link, &sent)[0];
    for bytes in 4..=8 {
        let mut symbols = symbols(&link, &sent, 0.2);
        symbols.copy_within(start..start + 32, start - 8 * bytes);
        assert_eq!(received(&link, &symbols), sent);
    }
}

/// A word that is read up to 16 bytes too long would be corrected to one with zeros at its end.
#[test]
fn a_wrong_length_byte_gives_no_wrong_frame() {
    let link = link("ax100-rs:g3ruh=false");
    let sent = vec![Random::new(9).bytes(64)];
    let clean = symbols(&link, &sent, 0.1);
    let header = offsets(&link, &sent)[0] + 32;
    for change in 1..=u8::MAX {
        let mut symbols = clean.clone();
        (0..8).filter(|bit| change << bit >= 0x80).for_each(|bit| symbols[header + bit] *= -1.0);
        assert_eq!(received(&link, &symbols), [[0; 0]; 0], "{change:x}");
    }
    for bit in 0..8 {
        let mut symbols = clean.clone();
        symbols[header + bit] *= -0.2;
        assert_eq!(received(&link, &symbols), sent);
    }
}

/// At a risk so high that it can be seen, a marker before noise passes no more often than that.
#[test]
fn noise_is_inferred_within_the_risk() {
    let link = link("usp");
    let sent = vec![vec![1; 48]];
    let head = &symbols(&link, &sent, 0.0)[..offsets(&link, &sent)[0] + 128];
    let passes = (0..200).filter(|&seed| {
        let mut receiver = link.receiver().risk(0.5).unwrap();
        !receiver.push(&[head, &noise(seed, 1800)].concat()).is_empty()
    });
    // The first search has half of the risk.
    assert!((1..=50).contains(&passes.count()));
}

#[test]
fn a_marker_among_the_data_costs_no_frame() {
    let link = link("ccsds-tm:scrambler=none");
    let mut sent = messages(&link, 3);
    sent[1][5..9].copy_from_slice(&[0x1a, 0xcf, 0xfc, 0x1d]);
    let mut symbols = symbols(&link, &sent, 0.1);
    let start = offsets(&link, &sent)[1];
    // One error in its own marker, and one in its first byte.
    negate(&mut symbols[start + 31..][..2]);
    assert_eq!(received(&link, &symbols), sent);
}

#[test]
fn the_noise_rate_is_a_markers_chance_times_a_words() {
    // With no error allowed, a marker of 32 bits has the chance 2^-31 in one polarity or the other.
    let marker = -31.0 * 2_f64.log10();
    for (spec, radius, words) in [("ccsds-tm:sync-errors=0", 16, 1.0), ("pocsag:sync-errors=0", 2, 16.0)] {
        let word = link(spec).codes()[0].log10_noise_acceptance(radius);
        assert!((link(spec).log10_noise_rate() - marker - words * word).abs() < 1e-6, "{spec}");
    }
}
