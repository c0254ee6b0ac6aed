//! Decoding a word as it arrives.

use super::{Algorithm, Decoder, Report, Trace, check_erasures};
use crate::error::check_length;
use crate::prelude::*;
use crate::symbol::SymbolsMut;
use crate::{Code, DecodeError, InputError, Symbol};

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
#[derive(Debug)]
pub struct Receiver {
    decoder: Decoder,
    symbols: Vec<u32>,
    /// For each place in the word, its lane and its position in that codeword. The extra bit has none.
    homes: Vec<Option<(u32, u32)>>,
    syndromes: Vec<u32>,
}

impl Receiver {
    pub(crate) fn new(code: &Code) -> Self {
        let (design, mut homes) = (code.design(), vec![None; code.length()]);
        for index in 0..design.layout.lanes {
            let lane = design.lane(index, code.length());
            for position in 0..design.plan.length() {
                if let Some(written) = design.layout.written_index(position, 0) {
                    homes[lane.place(written)] = Some((index as u32, position as u32));
                }
            }
        }
        let decoder = Decoder::classic(code, Algorithm::Lagrange, usize::MAX)
            .expect("the streaming route serves every code");
        Self {
            decoder,
            symbols: Vec::with_capacity(homes.len()),
            homes,
            syndromes: vec![0; design.layout.lanes * design.plan.checks],
        }
    }

    /// How many symbols the word still lacks.
    pub fn missing(&self) -> usize {
        self.homes.len() - self.symbols.len()
    }

    /// Adds the symbol at `place` to its lane's syndromes, or takes it out again.
    fn account(&mut self, place: usize, remove: bool) {
        let design = self.decoder.code().design();
        let (plan, field) = (&design.plan, design.plan.gf());
        if let Some((lane, position)) = self.homes[place] {
            let value = plan
                .alphabet
                .element(field.sub(self.symbols[place], design.layout.mask_at(place, self.homes.len())));
            let syndromes = &mut self.syndromes[lane as usize * plan.checks..][..plan.checks];
            plan.add_column(syndromes, position as usize, if remove { field.neg(value) } else { value });
        }
    }

    /// Takes the next symbols. For one that is lost, give any symbol, and name it to [`Self::finish`].
    pub fn push<S: Symbol>(&mut self, symbols: &[S]) -> Result<(), InputError> {
        check_length("the rest of the word", "symbols", symbols.len(), 0, self.missing())?;
        let max = self.decoder.code().plan().alphabet.max;
        S::wrap(symbols).check_values(max, |_| false).map_err(|error| error.moved(self.symbols.len(), 0))?;
        for &symbol in symbols {
            self.symbols.push(symbol.into());
            self.account(self.symbols.len() - 1, false);
        }
        Ok(())
    }

    /// Writes the word to `word`, corrected if it can be and else as received, and starts the next.
    pub fn finish<S: Symbol>(&mut self, erased: &[usize], word: &mut [S]) -> Result<Report<'_>, DecodeError> {
        let (length, mut word) = (self.homes.len(), S::wrap_mut(word));
        check_length("the word received", "symbols", self.symbols.len(), length, length)?;
        check_length("the word", "symbols", word.len(), length, length)?;
        word.view().check_type(self.decoder.code().plan().alphabet.max)?;
        check_erasures(erased, length)?;
        self.settle(erased, &mut word)
    }

    fn settle(&mut self, erased: &[usize], word: &mut SymbolsMut<'_>) -> Result<Report<'_>, DecodeError> {
        word.write(0, 1, &self.symbols);
        for &place in erased {
            // A symbol that equals its mask counts as zero, so a repeat takes nothing out.
            self.account(place, true);
            self.symbols[place] = self.decoder.code().design().layout.mask_at(place, self.homes.len());
        }
        let result = self.decoder.run(word, erased, Some(&self.syndromes), &mut Trace::default());
        self.symbols.clear();
        self.syndromes.fill(0);
        Ok(result??)
    }
}
