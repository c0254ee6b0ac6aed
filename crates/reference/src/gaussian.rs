//! Bits as +1 and -1 in Gaussian noise.

use crate::Random;

impl Random {
    /// A standard normal number, by Box and Muller's method.
    pub fn normal(&mut self) -> f32 {
        const STEPS: usize = 1 << 30;
        let [radius, angle] = [(); 2].map(|()| self.between(1, STEPS) as f64 / STEPS as f64);
        ((-2.0 * radius.ln()).sqrt() * (std::f64::consts::TAU * angle).cos()) as f32
    }

    /// A value for each of the `bits` of each symbol, the most significant first, and positive for a one.
    pub fn receive(&mut self, word: &[u32], bits: usize, deviation: f32) -> Vec<f32> {
        let sent = word.iter().flat_map(|symbol| (0..bits).rev().map(move |bit| symbol >> bit & 1));
        sent.map(|bit| 2.0 * bit as f32 - 1.0 + deviation * self.normal()).collect()
    }
}

/// The deviation of the noise at this Eb/N0 in dB, for a code that carries k symbols in n.
pub fn deviation(decibels: f64, k: usize, n: usize) -> f32 {
    (0.5 * n as f64 / k as f64 / 10_f64.powf(decibels / 10.0)).sqrt() as f32
}
