//! Decoding a word as it arrives.

use core::fmt;

use super::corridor::Corridor;
use crate::error::{check_erasures, check_length};
use crate::family::Design;
use crate::gate::Attempt;
use crate::locate::{self, Bound};
use crate::prelude::*;
use crate::symbol::SymbolsMut;
use crate::syndromes::Running;
use crate::trace::Trace;
use crate::{Code, DecodeError, InputError, Report, Symbol, limits};

/// Takes the symbols of a full-length word as they arrive, and learns of erasures only at the end.
///
/// Each symbol goes into the syndromes at once, so little work is left when the word is complete.
///
/// ```
/// let code: alternant::Code = "lagrange:field=7,n=7,k=3".parse()?;
/// let mut receiver = code.receiver();
/// for symbol in [1_u8, 0, 3, 4, 5, 1, 0] {
///     receiver.push(&[symbol])?;
/// }
/// let mut word = [0_u8; 7];
/// assert_eq!(receiver.finish(&[1], &mut word)?.positions(), [1, 5]);
/// assert_eq!(word, [1, 2, 3, 4, 5, 6, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Receiver {
    code: Code,
    attempt: [Attempt; 1],
    corridor: Corridor<Running>,
    symbols: Vec<u32>,
}

impl Receiver {
    pub(super) fn new(code: &Code) -> Self {
        let bound = Bound::designed(code.plan(), usize::MAX);
        let checker = Box::new(Running::new(code.plan(), code.interleave()));
        Self {
            code: code.clone(),
            attempt: [Attempt { locator: locate::fastest(code.plan()), bound }],
            corridor: Corridor::new(code.design(), checker, bound),
            symbols: Vec::with_capacity(code.length().min(limits::COPIED_WORD)),
        }
    }

    /// How many symbols the word still lacks.
    pub fn missing(&self) -> usize {
        self.code.length() - self.symbols.len()
    }

    /// Takes the next symbols. For one that is lost, give any symbol, and name it to [`Self::finish`].
    pub fn push<S: Symbol>(&mut self, symbols: &[S]) -> Result<(), InputError> {
        check_length("the rest of the word", "symbols", symbols.len(), 0, self.missing())?;
        let max = self.code.plan().alphabet.max;
        S::wrap(symbols).check_values(max, |_| false).map_err(|error| error.moved(self.symbols.len(), 0))?;
        symbols.iter().for_each(|&symbol| self.take(symbol.into()));
        Ok(())
    }

    fn take(&mut self, symbol: u32) {
        let Design { plan, layout, .. } = self.code.design();
        let checker = &mut self.corridor.gate.checker;
        let place = self.symbols.len();
        if place == 0 {
            checker.clear();
        }
        let (codeword, position) = self.corridor.gathered.map.home(place);
        // The extra bit is in no syndrome.
        if position < plan.length() {
            let unmasked = plan.gf().sub(symbol, layout.mask_at(place, self.code.length()));
            checker.add(plan, codeword, position, unmasked);
        }
        self.symbols.push(symbol);
    }

    /// Writes the word to `word`, corrected if it can be and else as received, and starts the next.
    pub fn finish<S: Symbol>(&mut self, erased: &[usize], word: &mut [S]) -> Result<Report<'_>, DecodeError> {
        self.settle(erased, S::wrap_mut(word))
    }

    fn settle(&mut self, erased: &[usize], mut word: SymbolsMut<'_>) -> Result<Report<'_>, DecodeError> {
        let length = self.code.length();
        check_length("the word received", "symbols", self.symbols.len(), length, length)?;
        check_length("the word", "symbols", word.len(), length, length)?;
        word.view().check_type(self.code.plan().alphabet.max)?;
        check_erasures(erased, length)?;
        word.write(0, 1, &self.symbols);
        self.symbols.clear();
        Ok(self.corridor.decode(
            self.code.design(),
            &mut self.attempt,
            &mut word,
            erased,
            &[],
            &mut Trace::default(),
        )?)
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Receiver").field("code", &self.code).field("missing", &self.missing()).finish()
    }
}
