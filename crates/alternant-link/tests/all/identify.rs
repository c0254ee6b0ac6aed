//! Naming a capture's link.

use alternant_link::identify;

use crate::*;

#[test]
fn each_link_is_named_from_three_frames() {
    // The others have a key that these frames do not show, or two that are each rare.
    let is_searched = |spec: &&String| {
        !spec.starts_with("u482c:")
            && !spec.contains("none,sync")
            && !spec.contains("nasa")
            && !spec.contains("code=")
    };
    for spec in specs().iter().filter(is_searched) {
        let link = link(spec);
        let mut symbols = [noise(1, 501), symbols(&link, &messages(&link, 3), 0.3)].concat();
        negate(&mut symbols);
        let found = identify(&symbols).unwrap_or_else(|| panic!("{spec}"));
        assert_eq!((&found.link.to_string(), found.frames), (spec, 3));
    }
}

#[test]
fn it_says_when_the_scrambler_cannot_be_told() {
    for (spec, is_doubtful) in [("ccsds-tm", true), ("ccsds-tm:interleave=3", false)] {
        let found = identify(&symbols(&link(spec), &messages(&link(spec), 3), 0.2)).unwrap();
        assert_eq!(found.notes.iter().any(|note| note.contains("scrambler=none")), is_doubtful);
    }
}

#[test]
fn short_bursts_with_gaps_show_their_size() {
    let link = link("ccsds-tm:size=57");
    let burst = |(index, message): (usize, &Vec<u8>)| {
        [symbols(&link, std::slice::from_ref(message), 0.2), noise(1, 301 * index)].concat()
    };
    let symbols: Vec<f32> = messages(&link, 4).iter().enumerate().flat_map(burst).collect();
    assert_eq!(identify(&symbols).unwrap().link.to_string(), "ccsds-tm:size=57");
}

#[test]
fn noise_and_silence_have_no_link() {
    assert!(
        identify(&noise(2, 40_000)).is_none()
            && identify(&[0_i8; 9000]).is_none()
            && identify::<f32>(&[]).is_none()
    );
}
