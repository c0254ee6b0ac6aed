//! The amount of parity, as users write it.

use std::str::FromStr;

use crate::geometry::Geometry;
use crate::index::Index;

pub(crate) const USUAL_PERCENT: u32 = 10;

/// Starts the addition to an index that states its share of parity, in millionths.
const SHARE_TAG: &[u8; 4] = b"SHAR";
const MILLION: f64 = 1e6;

/// How much parity to keep. It parses from `10%`, or from a size such as `500MiB` or `2G`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Redundancy {
    /// From 1 to 1000 percent of the data.
    Percent(f64),
    /// About this many bytes.
    Bytes(u64),
}

impl Index {
    /// The bytes of parity for each of data that were asked for.
    pub(crate) fn share(&self) -> f64 {
        let stated = self.additions.strip_prefix(SHARE_TAG).and_then(<[u8]>::first_chunk);
        let share = stated
            .map_or_else(|| self.implied_share(), |&bytes| f64::from(u32::from_le_bytes(bytes)) / MILLION);
        share.clamp(0.01, 10.0)
    }

    /// The likeliest share that gives this geometry: the usual one, or else the roundest, and of those the largest.
    fn implied_share(&self) -> f64 {
        let multiples = |step: u32| (1..=1000 / step).rev().map(move |count| count * step);
        let percents = [USUAL_PERCENT].into_iter().chain([10, 5, 1].into_iter().flat_map(multiples));
        percents
            .map(|percent| f64::from(percent) / 100.0)
            .find(|&share| Geometry::choose(self.size(), share) == Some(self.geometry))
            .unwrap_or(self.geometry.parity_rows as f64 / self.geometry.data_rows as f64)
    }

    /// States the share, unless the geometry implies it.
    pub(crate) fn state_share(&mut self, share: f64) {
        let millionths = |share: f64| (share * MILLION).round() as u32;
        if millionths(share) != millionths(self.implied_share()) {
            self.additions = [*SHARE_TAG, millionths(share).to_le_bytes()].concat();
        }
    }
}

/// Text that is no [`Redundancy`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a share from 1% to 1000%, or a size such as 500MiB")]
#[non_exhaustive]
pub struct ParseRedundancyError;

impl FromStr for Redundancy {
    type Err = ParseRedundancyError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (number, unit) =
            text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let unit = unit.trim().to_ascii_lowercase();
        let value: f64 = number.parse().map_err(|_| ParseRedundancyError)?;
        let power = unit
            .chars()
            .next()
            .and_then(|prefix| "kmgt".find(prefix))
            .map(|index| (index as i32 + 1, &unit[1..]));
        match (unit.as_str(), power) {
            ("%", _) if (1.0..=1000.0).contains(&value) => Ok(Self::Percent(value)),
            ("b", _) => Ok(Self::Bytes(value as u64)),
            (_, Some((power, "" | "ib"))) => Ok(Self::Bytes((value * 1024_f64.powi(power)) as u64)),
            (_, Some((power, "b"))) => Ok(Self::Bytes((value * 1000_f64.powi(power)) as u64)),
            _ => Err(ParseRedundancyError),
        }
    }
}
