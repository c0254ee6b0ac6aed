//! What a simulation counts, and how sure the counts are.

use statrs::function::beta::beta_reg;

/// How the words of a simulation fared. Counts add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// All words.
    pub words: u64,
    /// Those that the decoder called beyond correction.
    pub failed: u64,
    /// Those that it took for another codeword.
    pub miscorrected: u64,
    /// Those on which its work budget ran out.
    pub undecided: u64,
    /// Those that it found past the radius, and rightly.
    pub inferred: u64,
}

impl Counts {
    /// The words that did not come back as they were sent.
    pub fn lost(&self) -> u64 {
        self.failed.saturating_add(self.miscorrected).saturating_add(self.undecided)
    }

    /// Clopper and Pearson's 95% confidence interval for the share of words that are lost.
    pub fn interval(&self) -> (f64, f64) {
        let lost = self.lost() as f64;
        let kept = self.words.saturating_sub(self.lost()) as f64;
        // Bisection holds at counts where the library's own inverse stalls.
        let quantile = |a: f64, b: f64, level: f64| {
            let halve = |(low, high): (f64, f64), _| {
                if beta_reg(a, b, low.midpoint(high)) < level {
                    (low.midpoint(high), high)
                } else {
                    (low, low.midpoint(high))
                }
            };
            (0..90).fold((0.0, 1.0), halve).1
        };
        (
            if lost > 0.0 { quantile(lost, kept + 1.0, 0.025) } else { 0.0 },
            if kept > 0.0 { quantile(lost + 1.0, kept, 0.975) } else { 1.0 },
        )
    }
}

impl core::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.words += other.words;
        self.failed += other.failed;
        self.miscorrected += other.miscorrected;
        self.undecided += other.undecided;
        self.inferred += other.inferred;
    }
}
