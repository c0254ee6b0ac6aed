//! Gaussian noise, and the share of frames that a link loses in it.
//!
//! Eb is the energy for each bit of a message. Markers, headers and tails are not counted.
//!
//! ```
//! use alternant_link::sim::Simulation;
//!
//! let simulation = Simulation::new(&"usp".parse()?, 3.0)?.soft(true);
//! assert_eq!(simulation.run(100, None, &mut |_| ()).lost(), 0);
//! # Ok::<(), alternant_link::LinkError>(())
//! ```

use core::sync::atomic::{AtomicBool, Ordering};

use alternant::Status;
use alternant::sim::Counts;
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use crate::prelude::*;
use crate::stages::Convolution;
use crate::{Link, LinkError, Receiver};

/// The frames of one pass, which a receiver starts on afresh.
const PASS: u64 = 100;
/// A pass starts after up to this many symbols of noise.
const LEAD: usize = 1000;

/// A channel with Gaussian noise, on which a one is sent as +1 and a zero as -1.
pub struct Channel {
    deviation: f32,
    random: ChaCha8Rng,
}

impl Channel {
    /// A channel at this Eb/N0 in dB, for each bit of the link's longest message. `seed` chooses the noise.
    pub fn new(link: &Link, decibels: f64, seed: u64) -> Result<Self, LinkError> {
        let length = longest_message(link);
        let body = link.body_for(length).expect("that is a length");
        let inner = match body.convolution {
            Convolution::None => 1.0,
            Convolution::Frame(..) => 0.5,
            Convolution::Stream(_, rate) => rate.period() as f64 / (rate.period() + 1) as f64,
        };
        let code = &link.0.words[body.word].code;
        let outer = if code.alphabet_size() == 2 {
            code.dimension() as f64 / code.length() as f64
        } else {
            length as f64 / body.length as f64
        };
        let deviation = (0.5 / (inner * outer * 10_f64.powf(decibels / 10.0))).sqrt() as f32;
        if !deviation.is_finite() || !decibels.is_finite() {
            refuse!("{decibels} is not a number of decibels");
        }
        Ok(Self { deviation, random: ChaCha8Rng::seed_from_u64(seed) })
    }

    /// What a demodulator makes of these bits.
    pub fn carry(&mut self, bits: &[bool]) -> Vec<f32> {
        bits.iter().map(|&bit| if bit { 1.0 } else { -1.0 } + self.noise()).collect()
    }

    fn noise(&mut self) -> f32 {
        self.deviation * self.random.sample::<f32, _>(StandardNormal)
    }
}

fn longest_message(link: &Link) -> usize {
    link.message_lengths().last().copied().unwrap_or(0)
}

/// One link at one Eb/N0, through the whole receiver. Each pass of 100 frames starts at a random symbol, in a random
/// polarity. The counts for a seed do not depend on the threads.
#[derive(Clone, Debug)]
pub struct Simulation {
    link: Link,
    decibels: f64,
    seed: u64,
    is_soft: bool,
    effort: Option<u8>,
    risk: Option<f64>,
    cancel: Option<Arc<AtomicBool>>,
}

impl Simulation {
    /// A simulation at this Eb/N0 in dB, with seed 0, hard decisions, and the receiver's defaults.
    pub fn new(link: &Link, decibels: f64) -> Result<Self, LinkError> {
        Channel::new(link, decibels, 0)?;
        Ok(Self {
            link: link.clone(),
            decibels,
            seed: 0,
            is_soft: false,
            effort: None,
            risk: None,
            cancel: None,
        })
    }

    /// Chooses the random numbers.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// With soft decisions the receiver gets the symbols, and without them only their signs.
    #[must_use]
    pub fn soft(self, is_soft: bool) -> Self {
        Self { is_soft, ..self }
    }

    /// As [`Receiver::effort`].
    pub fn effort(self, effort: u8) -> Result<Self, LinkError> {
        let simulation = Self { effort: Some(effort), ..self };
        simulation.receiver().map(|_| simulation)
    }

    /// As [`Receiver::risk`].
    pub fn risk(self, chance: f64) -> Result<Self, LinkError> {
        let simulation = Self { risk: Some(chance), ..self };
        simulation.receiver().map(|_| simulation)
    }

    /// Lets another thread end a run by setting `flag`. The counts are then those of the passes so far.
    #[must_use]
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    fn receiver(&self) -> Result<Receiver, LinkError> {
        let receiver = self.effort.into_iter().try_fold(self.link.receiver(), Receiver::effort)?;
        self.risk.into_iter().try_fold(receiver, Receiver::risk)
    }

    /// Runs passes on all of rayon's threads, until they hold `frames` frames or at least `enough` lost ones.
    /// `progress` gets the counts so far. A frame is a word there, and one that was not sent is miscorrected.
    pub fn run(&self, frames: u64, enough: Option<u64>, progress: &mut dyn FnMut(&Counts)) -> Counts {
        let mut total = Counts::default();
        let passes = frames.div_ceil(PASS);
        let at_once = 4 * rayon::current_num_threads();
        for first in (0..passes).step_by(at_once).take_while(|_| !self.is_cancelled()) {
            let indices = first..passes.min(first + at_once as u64);
            let round: Vec<Counts> =
                indices.into_par_iter().map(|pass| self.pass(pass, PASS.min(frames - pass * PASS))).collect();
            for counts in round {
                total += counts;
                if enough.is_some_and(|enough| total.lost() >= enough) {
                    return total;
                }
            }
            progress(&total);
        }
        total
    }

    fn pass(&self, index: u64, frames: u64) -> Counts {
        let mut channel = Channel::new(&self.link, self.decibels, self.seed).expect("it has been tried");
        channel.random.set_stream(index);
        let mut transmitter = self.link.transmitter();
        let mut receiver = self.receiver().expect("it has been tried");
        let sign = if channel.random.random() { 1.0 } else { -1.0 };
        let lead = channel.random.random_range(0..LEAD);
        let mut received = receiver.push(&(0..lead).map(|_| channel.noise()).collect::<Vec<f32>>());
        let decided = |symbol: f32| sign * if self.is_soft { symbol } else { symbol.signum() };
        let mut carry = |channel: &mut Channel, bits: &[bool]| {
            received
                .extend(receiver.push(&channel.carry(bits).into_iter().map(decided).collect::<Vec<f32>>()));
        };
        let length = longest_message(&self.link);
        let mut sent = Vec::new();
        for _ in (0..frames).take_while(|_| !self.is_cancelled()) {
            sent.push(self.message(length, &mut channel.random));
            carry(&mut channel, &transmitter.send(&sent[sent.len() - 1]).expect("that is a length"));
        }
        carry(&mut channel, &transmitter.finish());
        received.extend(receiver.finish());

        let mut counts = Counts::default();
        let right = || received.iter().filter(|frame| sent.contains(&frame.message));
        counts.words = sent.len() as u64;
        counts.inferred = right().filter(|frame| frame.status == Status::Inferred).count() as u64;
        counts.miscorrected = (received.len() - right().count()) as u64;
        counts.failed = counts.words.saturating_sub(received.len() as u64);
        counts
    }

    /// Random bytes. A binary code's message does not fill its last byte.
    fn message(&self, length: usize, random: &mut ChaCha8Rng) -> Vec<u8> {
        let mut message = vec![0; length];
        random.fill_bytes(&mut message);
        let code = &self.link.0.words[0].code;
        if code.alphabet_size() == 2 {
            let bytes = code.block_bytes().0;
            message
                .iter_mut()
                .skip(bytes - 1)
                .step_by(bytes)
                .for_each(|byte| *byte <<= 8 * bytes - code.dimension());
        }
        message
    }
}
