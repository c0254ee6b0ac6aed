//! Decoding up to the designed radius by linear algebra alone, for codes with too many words to list.
//!
//! Let Γ vanish at the f erased points, let t = (r - f) / 2, and let T_j = Σ c_i h_i Γ(a_i) a_i^j. If there
//! are at most t errors, any nonzero λ of degree at most t with Σ λ_l T_(j+l) = 0 for each j below r - f - t
//! vanishes at all of them. The r checks then give the values at its roots and at the erasures.

use crate::{Code, Field, errors};

/// A nonzero x for which each row has Σ row_i x_i = 0. Its last nonzero entry is 1, and as early as can be.
fn dependency(field: Field, mut rows: Vec<Vec<u32>>, columns: usize) -> Option<Vec<u32>> {
    for column in 0..columns {
        let Some(found) = (column..rows.len()).find(|&row| rows[row][column] != 0) else {
            // The earlier columns are now those of the identity, so this one shows its own coefficients.
            let mut x: Vec<u32> = rows[..column].iter().map(|row| field.sub(0, row[column])).collect();
            x.push(1);
            x.resize(columns, 0);
            return Some(x);
        };
        rows.swap(column, found);
        let inverse = field.inv(rows[column][column]);
        let pivot: Vec<u32> = rows[column].iter().map(|&entry| field.mul(entry, inverse)).collect();
        for row in &mut rows {
            let factor = row[column];
            for i in column..columns {
                row[i] = field.sub(row[i], field.mul(factor, pivot[i]));
            }
        }
        rows[column] = pivot;
    }
    None
}

impl Code {
    /// The codeword for which twice the errors plus the erasures are at most r, if there is one.
    pub fn decode(&self, word: &[u32], erased: &[usize]) -> Option<Vec<u32>> {
        let radius = self.checks.checked_sub(erased.len())? / 2;
        let mut known = word.to_vec();
        erased.iter().for_each(|&position| known[position] = 0);
        let syndromes = self.syndromes(&known);

        let locator = self.locator(&syndromes, erased, radius)?;
        let is_suspect =
            |i: &usize| erased.contains(i) || self.field.evaluate(&locator, self.points[*i]) == 0;
        let suspects: Vec<usize> = (0..word.len()).filter(is_suspect).collect();
        let codeword = self.cancel(&syndromes, known, &suspects)?;
        (self.contains(&codeword) && errors(&codeword, word, erased) <= radius).then_some(codeword)
    }

    /// The λ above, lowest coefficient first.
    fn locator(&self, syndromes: &[u32], erased: &[usize], radius: usize) -> Option<Vec<u32>> {
        let field = self.field;
        let mut reduced = syndromes.to_vec();
        for &position in erased {
            // One factor x - a of Γ turns S_j into S_(j+1) - a S_j.
            let step = |pair: &[u32]| field.sub(pair[1], field.mul(self.points[position], pair[0]));
            reduced = reduced.windows(2).map(step).collect();
        }
        dependency(field, reduced.windows(radius + 1).map(<[u32]>::to_vec).collect(), radius + 1)
    }

    /// Adds to the suspects the x_i with Σ x_i h_i a_i^j + S_j = 0, if they exist and give symbols.
    fn cancel(&self, syndromes: &[u32], mut word: Vec<u32>, suspects: &[usize]) -> Option<Vec<u32>> {
        let field = self.field;
        let equation = |j: usize| {
            let entry = |&i: &usize| field.mul(self.multipliers[i], field.pow(self.points[i], j as u64));
            suspects.iter().map(entry).chain([syndromes[j]]).collect()
        };
        let amounts = dependency(field, (0..self.checks).map(equation).collect(), suspects.len() + 1)?;
        for (&position, amount) in suspects.iter().zip(amounts) {
            word[position] = self.symbol(field.add(self.element(word[position]), amount))?;
        }
        Some(word)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Random, nearest};

    #[test]
    fn linear_algebra_finds_what_a_search_of_all_codewords_finds() {
        for seed in 0..150 {
            let mut random = Random::new(seed);
            let code = random.case(true).code;
            let codewords = code.codewords();
            for _ in 0..20 {
                let mut word = codewords[random.between(0, codewords.len() - 1)].clone();
                let erasures = random.between(0, code.checks.min(word.len()));
                let radius = (code.checks - erasures) / 2;
                let errors = random.between(0, radius + 2);
                let erased = random.damage(&mut word, code.symbols, errors, erasures);
                assert_eq!(
                    code.decode(&word, &erased),
                    nearest(&codewords, &word, &erased, radius),
                    "{seed}"
                );
            }
        }
    }
}
