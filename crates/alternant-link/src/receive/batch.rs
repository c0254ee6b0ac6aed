//! What a batch of short binary words must show, beside that each of them decodes.
//!
//! A constant is a codeword, and a word that is read one symbol early or late is within two errors of one.

use alternant::Decoder;

use super::traps::Suspect;
use crate::prelude::*;

const WORD: usize = 32;
const RADIUS: usize = 2;
/// The slips that are looked for, in symbols.
const SLIPS: [i64; 4] = [-2, -1, 1, 2];

impl Suspect<'_> {
    pub fn is_broken_batch(&self, decoder: &mut Decoder) -> bool {
        let start = self.hit.position + self.link.framing.lead() as i64;
        let symbols = |slip: i64| self.tape.slice(start + slip, 8 * self.word.len());
        let is_silent = |word: &[f32]| word.iter().filter(|&&symbol| symbol == 0.0).count() > RADIUS;
        let is_constant: Vec<bool> =
            self.word.chunks(WORD / 8).map(|word| word == [0; 4] || word == [0xff; 4]).collect();
        let is_stuck = is_constant.ends_with(&[true]) || is_constant.windows(2).any(|pair| pair == [true; 2]);

        // From the last word back, the errors so far.
        let mut errors = |slip: i64| -> Vec<usize> {
            let each = symbols(slip).chunks(WORD).rev().map(|word| {
                let mut bits: Vec<u8> = word.iter().map(|&symbol| u8::from(symbol > 0.0)).collect();
                decoder.decode(&mut bits, &[]).map_or(RADIUS + 1, |report| report.positions().len())
            });
            each.scan(0, |sum, errors| Some(core::mem::replace(sum, *sum + errors) + errors)).collect()
        };
        let own = errors(0);
        let has_slipped =
            SLIPS.into_iter().any(|slip| errors(slip).iter().zip(&own).any(|(other, own)| other < own));

        let next = self.markers.moved(self.hit, self.link.framing.symbols(self.body) as i64);
        let has_turned = self.markers.confirm(self.tape, next).is_some_and(|marker| marker != next);
        is_stuck || has_slipped || has_turned || symbols(0).chunks(WORD).any(is_silent)
    }
}
