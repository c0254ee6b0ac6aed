//! Links, through their public interface.

mod framings;
mod identify;
mod impairments;
mod traps;
mod weak;

use alternant_link::{Frame, Link};
use reference::Random;

const CONCATENATED: &str = "ccsds-tm:convolutional=ccsds";

fn link(spec: &str) -> Link {
    spec.parse().unwrap_or_else(|error| panic!("{spec}: {error}"))
}

/// Every link by its name, and keys that change its stages.
fn specs() -> Vec<String> {
    let keyed = [
        CONCATENATED,
        "ccsds-tm:interleave=5,scrambler=ccsds-long",
        "ccsds-tm:size=114,basis=polynomial,line=nrz-m,convolutional=ccsds",
        "ccsds-tm:line=nrz-i,convolutional=nasa-dsn",
        "ccsds-tm:interleave=2,size=100,convolutional=ccsds,rate=2/3",
        "ccsds-tm:convolutional=ccsds,rate=3/4",
        "ccsds-tm:line=nrz-m,convolutional=ccsds,rate=5/6",
        "ccsds-tm:convolutional=ccsds,rate=7/8",
        "ax100-golay:scrambler=none,sync=1acffc1d",
        "u482c:convolutional=nasa-dsn-uninverted",
        "ao40:line=nrz-i",
        "fx25:g3ruh=true",
        "fx25:code=ccsds",
    ];
    alternant_link::links().map(|link| link.0).chain(keyed).map(String::from).collect()
}

/// Random messages: the longest first, then the shortest, and then any.
fn messages(link: &Link, count: usize) -> Vec<Vec<u8>> {
    let mut random = Random::new(count as u64);
    let lengths = link.message_lengths();
    let last = lengths.len() - 1;
    let message = |index: usize| {
        let choice = [last, 0].get(index).copied().unwrap_or_else(|| random.between(0, last));
        let mut message = random.bytes(lengths[choice]);
        if link.name() == "pocsag" {
            message.chunks_mut(3).for_each(|word| word[2] &= 0xf8);
        }
        message
    };
    (0..count).map(message).collect()
}

fn bits(link: &Link, messages: &[Vec<u8>]) -> Vec<bool> {
    let mut transmitter = link.transmitter();
    let mut bits: Vec<bool> =
        messages.iter().flat_map(|message| transmitter.send(message).unwrap()).collect();
    bits.extend(transmitter.finish());
    bits
}

/// Plus and minus one, with noise of this standard deviation.
fn symbols(link: &Link, messages: &[Vec<u8>], deviation: f32) -> Vec<f32> {
    let bits: Vec<u32> = bits(link, messages).into_iter().map(u32::from).collect();
    Random::new(7).receive(&bits, 1, deviation)
}

fn noise(seed: u64, count: usize) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..count).map(|_| random.normal()).collect()
}

fn receive(link: &Link, symbols: &[f32]) -> Vec<Frame> {
    let mut receiver = link.receiver();
    let mut frames = receiver.push(symbols);
    frames.extend(receiver.finish());
    frames
}

fn received(link: &Link, symbols: &[f32]) -> Vec<Vec<u8>> {
    receive(link, symbols).into_iter().map(|frame| frame.message).collect()
}

/// Where each frame's marker starts.
fn offsets(link: &Link, messages: &[Vec<u8>]) -> Vec<usize> {
    receive(link, &symbols(link, messages, 0.0)).iter().map(|frame| frame.offset as usize).collect()
}

fn negate(symbols: &mut [f32]) {
    symbols.iter_mut().for_each(|symbol| *symbol = -*symbol);
}
