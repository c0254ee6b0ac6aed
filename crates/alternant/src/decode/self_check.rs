//! Kubitsky's self-checks: tests of a word that correct nothing.
//!
//! With Γ for the product of x - a_i over the s erasures, the unerased positions have the weights
//! w_i = h_i Γ(a_i). For a codeword, T_u = sum of c_i w_i a_i^u is zero for each u below r - s. Each check
//! looks at some of those, which come from the syndromes as T_u = sum of Γ_l S_(u+l).

use super::corridor::Corridor;
use crate::algebra::poly;
use crate::locate::Bound;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::{self, Received};
use crate::{Code, InputError, SelfCheck, Symbol};

impl Code {
    /// Whether a word passes one of Kubitsky's self-checks, or `None` if its erasures rule that check out.
    ///
    /// A word that fails is damaged. One that passes may be damaged too: see [`SelfCheck`]. Each codeword
    /// of an interleaved word is checked on its own, punctures count as erasures, and an extra bit is left out.
    ///
    /// ```
    /// use alternant::{Code, SelfCheck};
    ///
    /// let code: Code = "lagrange:field=7,n=7,k=3".parse()?;
    /// let two_errors = [2_u8, 1, 3, 4, 5, 6, 0];
    /// assert_eq!(code.self_check(&two_errors, &[], SelfCheck::Sum)?, Some(true));
    /// assert_eq!(code.self_check(&two_errors, &[], SelfCheck::Residuals)?, Some(false));
    /// assert_eq!(code.self_check(&two_errors, &[0], SelfCheck::SpareNode)?, Some(false));
    /// assert_eq!(code.self_check(&two_errors, &[0], SelfCheck::Sum)?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn self_check<S: Symbol>(
        &self,
        word: &[S],
        erased: &[usize],
        check: SelfCheck,
    ) -> Result<Option<bool>, InputError> {
        self.self_check_codewords(S::wrap(word), erased, check)
    }

    fn self_check_codewords(
        &self,
        word: Symbols<'_>,
        erased: &[usize],
        check: SelfCheck,
    ) -> Result<Option<bool>, InputError> {
        let plan = self.plan();
        let mut corridor = Corridor::new(self.design(), syndromes::checker(plan), Bound::designed(plan, 0));
        corridor.check(self, word, erased)?;
        let Corridor { gate, erasures, gathered, .. } = &mut corridor;
        erasures.mark(erased);
        let mut verdict = Some(true);
        for codeword in 0..self.interleave() {
            let (received, _) = gathered.received(self.design(), word, erasures, codeword);
            gate.load(&received);
            match passes(&received, gate.checker.syndromes(), check) {
                Some(true) => {}
                Some(false) => return Ok(Some(false)),
                None => verdict = None,
            }
        }
        Ok(verdict)
    }
}

fn passes(received: &Received<'_>, syndromes: Symbols<'_>, check: SelfCheck) -> Option<bool> {
    let Received { plan, first, erased, .. } = *received;
    if erased.len() >= plan.checks {
        return None;
    }
    let count = match check {
        SelfCheck::Sum if !erased.is_empty() => return None,
        SelfCheck::Sum | SelfCheck::SpareNode => 1,
        SelfCheck::Residuals => plan.checks - erased.len(),
    };
    let gamma = poly::with_roots(plan.gf(), erased.iter().map(|&position| plan.points[first + position]));
    let mut sums = vec![0; plan.checks];
    syndromes.read(0, 1, &mut sums);
    Some(sums.windows(gamma.len()).take(count).all(|window| plan.gf().dot(&gamma, window) == 0))
}
