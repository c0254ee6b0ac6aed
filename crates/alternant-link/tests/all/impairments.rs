//! What demodulators do to symbols.

use crate::*;

/// A standard deviation at which some of a link's frames need a search, and few are lost.
fn harsh(spec: &str) -> f32 {
    let is_convolved = ["conv", "usp", "ao40", "lrpt", "hrit"].iter().any(|name| spec.contains(name));
    match spec {
        _ if spec.contains("rate=") || spec == "ao40:line=nrz-i" => 0.5,
        _ if is_convolved => 0.85,
        _ => 0.38,
    }
}

#[test]
fn frames_depend_on_neither_pieces_nor_backend_nor_scale() {
    for spec in specs() {
        let link = link(&spec);
        let sent = messages(&link, 5);
        let symbols = [noise(4, 2000), symbols(&link, &sent, harsh(&spec))].concat();
        let whole = receive(&link, &symbols);
        assert!(!whole.is_empty() && whole.iter().all(|frame| sent.contains(&frame.message)), "{spec}");
        let mut random = Random::new(5);
        for (backend, scale) in
            alternant::backends().into_iter().zip([1024.0, 1.0 / 65536.0].into_iter().cycle())
        {
            let mut receiver = link.with_backend(backend).unwrap().receiver();
            let scaled: Vec<f32> = symbols.iter().map(|symbol| symbol * scale).collect();
            let mut rest = &scaled[..];
            let mut frames = Vec::new();
            while !rest.is_empty() {
                let most = rest.len().min([3, 700][random.between(0, 1)]);
                frames.extend(receiver.push(rest.split_off(..random.between(0, most)).unwrap()));
            }
            frames.extend(receiver.finish());
            assert_eq!(frames, whole, "{spec} on {backend}");
        }
    }
}

#[test]
fn every_phase_of_qpsk_is_found_at_every_rate() {
    for keys in ["rate=1/2", "rate=2/3", "rate=3/4", "rate=5/6", "rate=7/8", "line=nrz-m"] {
        let link = link(&format!("{CONCATENATED},size=40,{keys}"));
        let sent = messages(&link, 4);
        for turn in 0..16 {
            let has = |bit: usize| turn >> bit & 1 == 1;
            let mut symbols = symbols(&link, &sent, 0.3).split_off(usize::from(has(3)));
            for pair in symbols.as_chunks_mut::<2>().0 {
                pair.rotate_left(usize::from(has(0)));
                (0..2).filter(|&half| has(1 + half)).for_each(|half| pair[half] = -pair[half]);
            }
            // At rate 1/2, a pair of the code is a symbol of QPSK.
            if !has(3) || (keys.starts_with("rate") && keys != "rate=1/2") {
                assert_eq!(received(&link, &symbols), sent, "{keys}, turn {turn}");
            }
        }
    }
}

#[test]
fn offset_qpsk_may_slip_one_channel() {
    let link = link("lrpt");
    let sent = messages(&link, 2);
    let clean = symbols(&link, &sent, 0.4);
    for half in 0..2 {
        let slipped = |index: usize| clean[if index % 2 == half { index } else { index + 2 }];
        assert_eq!(received(&link, &(0..clean.len() - 2).map(slipped).collect::<Vec<_>>()), sent);
    }
}

#[test]
fn lock_holds_through_a_lost_marker() {
    for (spec, marker) in [("ccsds-tm", 32), (CONCATENATED, 64)] {
        let link = link(spec);
        let sent = messages(&link, 5);
        let mut symbols = symbols(&link, &sent, 0.3);
        let start = offsets(&link, &sent)[2];
        symbols[start..start + marker].copy_from_slice(&noise(6, marker));
        assert_eq!(received(&link, &symbols), sent, "{spec}");
    }
}

#[test]
fn a_lost_frame_is_counted_as_missed() {
    let link = link(CONCATENATED);
    let sent = messages(&link, 6);
    let mut symbols = symbols(&link, &sent, 0.3);
    let starts = offsets(&link, &sent);
    symbols[starts[2] + 500..starts[4] - 500].fill(f32::NAN);
    let mut receiver = link.receiver();
    receiver.push(&symbols);
    receiver.finish();
    let summary = receiver.summary();
    assert_eq!((summary.frames, summary.missed, summary.symbols), (4, 2, symbols.len() as u64));
    assert_eq!(receiver.push(&symbols)[0].offset, starts[0] as u64);
}

#[test]
fn a_slip_or_a_turn_of_polarity_costs_at_most_its_frame() {
    let damages: [fn(&mut Vec<f32>, usize); 4] = [
        |symbols, place| _ = symbols.remove(place),
        |symbols, place| symbols.insert(place, 1.0),
        |symbols, place| _ = symbols.drain(place..place + 16),
        |symbols, place| negate(&mut symbols[place..]),
    ];
    for spec in specs() {
        let link = link(&spec);
        let sent = messages(&link, 3);
        let sent = [1, 0, 2].map(|index| sent[index].clone());
        let clean = symbols(&link, &sent, 0.2);
        let start = offsets(&link, &sent)[1];
        let length = link.frame_symbols(sent[1].len()).unwrap();
        for (kind, damage) in damages.into_iter().enumerate() {
            // Without a next marker, a loss of whole bytes or a turn cannot be told where a frame has hardly begun.
            // In a batch of POCSAG, no turn can, and no slip in the last two words.
            let can_be_told = |&place: &usize| match link.name() {
                "pocsag" => kind != 3 && place < length - 64,
                "usp" => kind < 2 || place > 160,
                "ccsds-tm" | "lrpt" | "hrit" => true,
                _ => kind < 2 || place > 88,
            };
            for place in [20, 33, 70, 90, 140, length / 2, length - 60].into_iter().filter(can_be_told) {
                let mut symbols = clean.clone();
                damage(&mut symbols, start + place);
                let mut got = received(&link, &symbols);
                got.retain(|message| *message != sent[1]);
                assert!(
                    got.iter().eq([&sent[0], &sent[2]]),
                    "{spec}: damage {kind} at {place} gives {}",
                    got.len()
                );
            }
        }
    }
}

#[test]
fn a_frame_that_is_cut_off_is_right_or_absent() {
    for spec in specs() {
        let link = link(&spec);
        let sent = messages(&link, 1);
        let symbols = symbols(&link, &sent, 0.2);
        let start = offsets(&link, &sent)[0];
        let length = link.frame_symbols(sent[0].len()).unwrap();
        for kept in [5, 40, 130, 200, length / 2, length - 40, length - 1] {
            let got = received(&link, &symbols[..start + kept]);
            assert!(got == sent || (got.is_empty() && kept < length - 1), "{spec}, {kept} symbols");
        }
    }
}
