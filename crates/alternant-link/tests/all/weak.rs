//! Frames that the block code alone would lose.

use alternant::Status;
use reference::deviation;

use crate::*;

/// The frames that each effort from 0 to 2 loses.
fn losses(spec: &str, deviation: f32, count: usize) -> [usize; 3] {
    let link = link(spec);
    let length = *link.message_lengths().last().unwrap();
    let sent: Vec<Vec<u8>> =
        Random::new(1).bytes(count * length).chunks(length).map(<[u8]>::to_vec).collect();
    let symbols = symbols(&link, &sent, deviation);
    [0, 1, 2].map(|effort| {
        let mut receiver = link.receiver().effort(effort).unwrap();
        let frames = [receiver.push(&symbols), receiver.finish()].concat();
        for frame in &frames {
            assert!(sent.contains(&frame.message), "{spec}");
            assert_eq!(frame.status == Status::Inferred, frame.log10_risk.is_some_and(|risk| risk <= -9.0));
        }
        count - frames.len()
    })
}

#[test]
fn ccsds_loses_under_one_frame_in_a_hundred_at_2_1_decibels() {
    let [hard, quick, usual] = losses(CONCATENATED, deviation(2.1, 223, 510), 600);
    assert!(hard > 50 && quick < hard / 3 && usual <= 3, "{hard} {quick} {usual}");
}

#[test]
fn pinning_loses_under_two_in_a_hundred_at_depth_five_and_1_9_decibels() {
    let [hard, _, usual] = losses("ccsds-tm:interleave=5,convolutional=ccsds", deviation(1.9, 223, 510), 100);
    assert!(hard > 30 && usual <= 2, "{hard} {usual}");
}

#[test]
fn every_kind_of_link_gains_from_its_search() {
    for (spec, deviation) in [
        ("usp", 0.86),
        ("ao40", 0.89),
        ("hrit", 0.855),
        ("ccsds-tm:line=nrz-i,convolutional=ccsds", 0.85),
        ("ccsds-tm:convolutional=ccsds,rate=3/4", 0.605),
        ("ax100-golay", 0.42),
        ("ax100-rs", 0.37),
        ("rs41", 0.41),
    ] {
        let [hard, _, usual] = losses(spec, deviation, 40);
        assert!(hard >= 8 && usual <= hard / 4, "{spec}: {hard} {usual}");
    }
}
