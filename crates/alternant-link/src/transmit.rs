//! From messages to channel bits.

use crate::prelude::*;
use crate::stages::{Body, Convolution, Encoder, LineEncoder, Rate, bits_of};
use crate::{Link, LinkError, receive};

/// The idle bits before a burst, in which a receiver's line decoder settles.
const PREAMBLE: usize = 64;

/// Turns messages into the bits that a modulator sends, with idle bits before each burst.
pub struct Transmitter {
    link: Link,
    line: LineEncoder,
    /// For a code that runs through the markers.
    encoder: Option<Encoder>,
    has_begun: bool,
}

fn idle(bits: usize) -> Vec<bool> {
    (0..bits).map(|index| index % 2 == 1).collect()
}

impl Transmitter {
    pub(crate) fn new(link: &Link) -> Self {
        let framing = &link.0.framing;
        let encoder = match framing.convolution {
            Convolution::Stream(convention, rate) => Some(Encoder::new(convention, rate, 0)),
            _ => None,
        };
        Self {
            link: link.clone(),
            line: LineEncoder::new(framing.line, framing.g3ruh),
            encoder,
            has_begun: false,
        }
    }

    /// The channel bits of the next frame. The message has one of [`Link::message_lengths`].
    pub fn send(&mut self, message: &[u8]) -> Result<Vec<bool>, LinkError> {
        let link = &*self.link.0;
        let Some(body) = self.link.body_for(message.len()) else {
            refuse!(
                "the message has {} bytes, and {} takes {}",
                message.len(),
                self.link,
                listed(&self.link.message_lengths())
            );
        };
        let framing = &link.framing;
        let coded = self.coded(&body, message)?;
        let marker = framing.marker(link.words[body.word].tag);
        let mut bits = idle(if self.has_begun && framing.is_continuous { 0 } else { PREAMBLE });
        if let Some(interleaver) = framing.interleaver {
            let mut block = vec![false; framing.symbols(&body)];
            marker.into_iter().enumerate().for_each(|(row, bit)| block[interleaver.step * row] = bit);
            coded.into_iter().enumerate().for_each(|(index, bit)| block[interleaver.place(index)] = bit);
            bits.extend(block);
        } else {
            bits.extend(marker.into_iter().chain(framing.header.write(link, &body)).chain(coded));
        }
        self.has_begun = true;
        Ok(self.on_air(bits))
    }

    /// Idle bits to end with: as many as a receiver waits for before it gives the last frame.
    pub fn finish(mut self) -> Vec<bool> {
        let bits = if self.has_begun { receive::wait_in_bits(&self.link.0) } else { 0 };
        self.on_air(idle(bits.next_multiple_of(8)))
    }

    /// The word with its parity, scrambled, and convolved if that is done for each frame.
    fn coded(&self, body: &Body, message: &[u8]) -> Result<Vec<bool>, LinkError> {
        let link = &*self.link.0;
        let mut word = Vec::new();
        link.words[body.word]
            .code
            .encode_stream(message, &mut word)
            .map_err(|error| LinkError(error.to_string()))?;
        let bytes = word.iter().zip(&link.scrambling).map(|(byte, scrambling)| byte ^ scrambling);
        let bytes = bytes.map(|byte| if link.framing.lsb_first { byte.reverse_bits() } else { byte });
        let bits = bytes.flat_map(|byte| bits_of(byte.into(), 8));
        let Convolution::Frame(convention, tail) = body.convolution else { return Ok(bits.collect()) };
        let mut coded = Vec::new();
        Encoder::new(convention, Rate::HALF, 0).encode(bits.chain(bits_of(0, tail)), &mut coded);
        Ok(coded)
    }

    fn on_air(&mut self, mut bits: Vec<bool>) -> Vec<bool> {
        bits.iter_mut().for_each(|bit| *bit = self.line.encode(*bit));
        let Some(encoder) = &mut self.encoder else { return bits };
        let mut coded = Vec::with_capacity(2 * bits.len());
        encoder.encode(bits, &mut coded);
        coded
    }
}

/// Ascending numbers, as a range if they are one.
fn listed(lengths: &[usize]) -> String {
    match *lengths {
        [first, _, .., last] if last - first + 1 == lengths.len() => format!("{first} to {last}"),
        _ => lengths.iter().map(usize::to_string).collect::<Vec<_>>().join(" or "),
    }
}
