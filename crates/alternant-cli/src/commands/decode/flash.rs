//! The hint for a flash dump that fails only because of its mask or its bit order.

use std::sync::{Mutex, PoisonError};

use alternant::Code;

/// The most bytes to keep, unless the first piece has more. That is hundreds of steps.
const MAX_BYTES: usize = 1 << 18;
/// The common logarithm of the chance, at most, that the steps fit another convention by luck.
const LOG10_CHANCE: f64 = -3.0;
/// Each setting, and its alternative.
const SWAPS: [(&str, &str); 4] = [
    ("mask=none", "mask=mtd"),
    ("mask=mtd", "mask=none"),
    ("bit-order=msb", "bit-order=lsb"),
    ("bit-order=lsb", "bit-order=msb"),
];

/// Some pieces in which steps failed, each with how many did.
#[derive(Default)]
pub struct FlashSample(Mutex<(Vec<(Vec<u8>, u64)>, usize)>);

impl FlashSample {
    pub fn offer(&self, code: &Code, bytes: &[u8], failed: u64) {
        let (pieces, size) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if code.family() == "nand" && *size < MAX_BYTES {
            *size += bytes.len();
            pieces.push((bytes.to_vec(), failed));
        }
    }

    /// Names the keys under which most of the failed steps decode, if any do.
    pub fn hint(&self, code: &Code) -> Option<String> {
        let (pieces, _) = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let failed = Some(pieces.iter().map(|piece| piece.1).sum::<u64>()).filter(|&failed| failed > 0)?;
        let spec = code.to_string();
        let swaps: Vec<_> = SWAPS.into_iter().filter(|swap| spec.contains(swap.0)).collect();
        let candidates = swaps.chunks(1).chain([&swaps[..]]).filter_map(|swaps| {
            let other: Code =
                swaps.iter().fold(spec.clone(), |spec, (from, to)| spec.replace(from, to)).parse().ok()?;
            let mut decoder = other.decoder();
            let mut still_failed = 0;
            // A step that needs few corrections is hard to meet by luck.
            let mut log10_chance = 0.0;
            for (bytes, _) in &pieces {
                let tally = decoder.decode_stream(&mut bytes.clone(), &[], None).ok()?;
                still_failed += tally.failed;
                log10_chance += (tally.clean + tally.corrected) as f64
                    * other.log10_noise_acceptance(tally.worst as usize);
            }
            (2 * still_failed <= failed && log10_chance < LOG10_CHANCE).then_some((log10_chance, swaps))
        });
        let (_, swaps) = candidates.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let keys: Vec<&str> = swaps.iter().map(|swap| swap.1).collect();
        Some(format!(
            "hint: steps that failed do decode with {}; put that in the code's keys",
            keys.join(",")
        ))
    }
}
