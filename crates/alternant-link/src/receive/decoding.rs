//! From one marker to its frame, if it has one.

use alternant::{Decoder, Options, Soft, Status, WordReport};
use libm::log10;

use super::Frame;
use super::body::{FINE, Reader};
use super::concatenated::Concatenated;
use super::markers::{Hit, Markers};
use super::tape::Tape;
use super::traps::Suspect;
use crate::link::Inner;
use crate::prelude::*;
use crate::stages::{Body, Convolution};

/// A marker, and what is known of it.
#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub tape: &'a Tape,
    pub markers: &'a Markers,
    pub hit: Hit,
    pub header: &'a [f32],
    /// Whether the frames before it foretold its place.
    pub is_expected: bool,
    /// Whether it is worth more than the first guess.
    pub may_search: bool,
}

/// Each word's decoders are made when they are first needed.
pub(super) struct Decoding {
    link: Arc<Inner>,
    pub effort: u8,
    pub risk: f64,
    pub reader: Reader,
    decoders: Vec<Option<Decoder>>,
    concatenated: Option<Concatenated>,
    /// The searches since the last frame.
    searches: u64,
}

impl Decoding {
    pub fn new(link: &Arc<Inner>, effort: u8, risk: f64) -> Self {
        let decoders = link.words.iter().map(|_| None).collect();
        Self {
            link: link.clone(),
            effort,
            risk,
            reader: Reader::new(link),
            decoders,
            concatenated: None,
            searches: 0,
        }
    }

    fn decoder(&mut self, body: &Body) -> &mut Decoder {
        let options = Options::new().effort(self.effort).risk(self.risk);
        let code = &self.link.words[body.word].code;
        self.decoders[body.word]
            .get_or_insert_with(|| code.decoder_with(&options).expect("the options have been checked"))
    }

    /// The first of the bodies that decodes within the radius, or else the first that a search finds.
    pub fn decode(&mut self, attempt: Attempt<'_>, bodies: &[Body]) -> Option<(Frame, Body)> {
        let mut failed = Vec::new();
        for body in bodies {
            let mut guess = self.reader.guess(attempt.tape, attempt.markers, (attempt.hit, body));
            if body.is_scrambled {
                guess
                    .iter_mut()
                    .zip(&self.link.scrambling)
                    .for_each(|(byte, scrambling)| *byte ^= scrambling);
            }
            let mut word = guess.clone();
            if self.decoder(body).decode_stream(&mut word, &[], None).ok()?.failed > 0 {
                failed.push((body, guess));
            } else if let Some(frame) = self.accept(attempt, body, (&guess, &word), None) {
                return Some((frame, *body));
            }
        }
        // The words of a binary code are too short to be inferred with so little risk.
        let may_search = attempt.may_search && self.effort > 0 && self.link.words[0].code.alphabet_size() > 2;
        failed.into_iter().filter(|_| may_search).find_map(|(body, guess)| {
            let (word, risk) = self.search(attempt, body, &guess)?;
            Some((self.accept(attempt, body, (&guess, &word), Some(risk))?, *body))
        })
    }

    /// The word, and the common logarithm of its risk.
    ///
    /// Search k since the last frame has the share 1 / k (k + 1) of the risk. Those sum to 1, however long the noise lasts.
    fn search(&mut self, attempt: Attempt<'_>, body: &Body, guess: &[u8]) -> Option<(Vec<u8>, f64)> {
        self.searches += 1;
        let tries = log10(self.searches as f64 * (self.searches + 1) as f64);
        let allowed = log10(self.risk) - tries;
        let frame = (attempt.hit, body);
        let (word, risk) = if body.convolution == Convolution::None {
            let values = self.reader.values(attempt.tape, attempt.markers, frame).to_vec();
            let mut word = guess.to_vec();
            let mut risk = None;
            let mut note = |report: WordReport<'_>| risk = report.log10_risk();
            self.decoder(body)
                .decode_soft_stream(&mut word, &[], &Soft::bits(&values), Some(&mut note))
                .ok()?;
            (word, risk?)
        } else {
            let mut pairs = Vec::new();
            self.reader.pairs(attempt.tape, attempt.markers, frame, FINE, &mut pairs);
            let code = &self.link.words[body.word].code;
            let concatenated = self
                .concatenated
                .get_or_insert_with(|| Concatenated::new(&self.link, code, self.effort, self.risk));
            concatenated.decode(&self.link, body, &pairs, allowed)?
        };
        (risk <= allowed).then_some((word, risk + tries))
    }

    fn accept(
        &mut self,
        attempt: Attempt<'_>,
        body: &Body,
        (guess, word): (&[u8], &[u8]),
        risk: Option<f64>,
    ) -> Option<Frame> {
        let Attempt { tape, markers, hit, header, is_expected, .. } = attempt;
        let link = self.link.clone();
        let suspect = Suspect { link: &link, tape, markers, hit, body, header, guess, word, is_expected };
        if suspect.is_trap(self.decoder(body)) {
            return None;
        }
        let mut message = Vec::new();
        self.link.words[body.word].code.message_stream(word, &mut message).ok()?;
        let corrected = guess.iter().zip(word).filter(|(before, after)| before != after).count();
        self.searches = 0;
        Some(Frame {
            message,
            offset: hit.position.max(0) as u64,
            status: match risk {
                Some(_) => Status::Inferred,
                None if corrected > 0 => Status::Corrected,
                None => Status::Clean,
            },
            inverted: hit.is_inverted,
            corrected,
            log10_risk: risk.map(|risk| libm::ceil(100.0 * risk) / 100.0),
        })
    }
}
