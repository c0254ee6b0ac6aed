//! Mending one stripe: by erasures if its bad blocks are few, and else by finding the wrong bytes.

use alternant::{Decoder, Outcome, Rebuilder, Shards};

use crate::geometry::checksum;

/// Columns that share one guess at which rows to erase: a small disk sector.
const WINDOW: usize = 512;
/// Checks that are never spent on guesses, so that wrong guesses show.
const RESERVE: usize = 2;

/// What is known about one bad block.
#[derive(Clone, Copy)]
pub(crate) struct Suspect {
    pub row: usize,
    /// Whether some of it could not be read at all.
    pub absent: bool,
    /// How many of its neighbours in the data are bad too, as in a burst.
    pub bad_neighbours: usize,
}

pub(crate) struct Mender {
    shards: Shards,
    decoder: Decoder,
    checks: usize,
    /// A burst hits the same rows of many stripes.
    rebuilder: Option<(Vec<usize>, Rebuilder)>,
}

impl Mender {
    pub fn new(shards: &Shards) -> Self {
        Self {
            shards: shards.clone(),
            decoder: shards.code().decoder(),
            checks: shards.code().designed_distance() - 1,
            rebuilder: None,
        }
    }

    /// Mends what it can, and leaves in `suspects` the blocks that still fail their checksums.
    pub fn mend(&mut self, blocks: &mut [&mut [u8]], checksums: &[u64], suspects: &mut Vec<Suspect>) {
        let mut errors = vec![vec![0; blocks.len()]; blocks[0].len().div_ceil(WINDOW)];
        // The first round finds where errors cluster. Later ones erase those places, and then likely bursts.
        for round in 0..4 {
            if suspects.len() <= self.checks {
                break;
            }
            let mut trial: Vec<Vec<u8>> =
                suspects.iter().map(|suspect| blocks[suspect.row].to_vec()).collect();
            for (window, errors) in errors.iter_mut().enumerate() {
                let columns = window * WINDOW..blocks[0].len().min((window + 1) * WINDOW);
                let erased = self.guess(blocks, suspects, columns.clone(), errors, round);
                self.correct(blocks, suspects, columns, &erased, &mut trial, errors);
            }
            let mut trial = trial.into_iter();
            suspects.retain(|suspect| {
                trial
                    .next()
                    .filter(|bytes| checksum(bytes) == checksums[suspect.row])
                    .map(|bytes| blocks[suspect.row].copy_from_slice(&bytes))
                    .is_none()
            });
        }
        let rows: Vec<usize> = suspects.iter().map(|suspect| suspect.row).collect();
        if self.rebuilder.as_ref().is_none_or(|known| known.0 != rows) {
            self.rebuilder = self.shards.rebuilder(&rows).ok().map(|rebuilder| (rows, rebuilder));
        }
        if let Some((_, rebuilder)) = &self.rebuilder {
            rebuilder.rebuild(blocks).expect("the blocks have one length");
            suspects.retain(|suspect| checksum(blocks[suspect.row]) != checksums[suspect.row]);
        }
    }

    /// The rows to erase in some columns: those that are absent or blank there, and from the second
    /// round those in which errors were dense, and from the third those with bad neighbours.
    fn guess(
        &self,
        blocks: &[&mut [u8]],
        suspects: &[Suspect],
        columns: std::ops::Range<usize>,
        errors: &[usize],
        round: usize,
    ) -> Vec<usize> {
        let most = errors.iter().copied().max().unwrap_or(0);
        let score = |suspect: &Suspect| {
            let bytes = &blocks[suspect.row][columns.clone()];
            let blank = bytes.iter().all(|&byte| byte == bytes[0]);
            match round {
                _ if suspect.absent && blank => 1000,
                0 | 2 if blank => 900,
                1.. if most >= 8 && 2 * errors[suspect.row] > most => 800,
                2.. if suspect.bad_neighbours >= 8 => suspect.bad_neighbours,
                _ => 0,
            }
        };
        let mut ranked: Vec<(usize, usize)> = suspects
            .iter()
            .map(|suspect| (score(suspect), suspect.row))
            .filter(|entry| entry.0 > 0)
            .collect();
        ranked.sort_unstable_by(|a, b| b.cmp(a));
        let sure = ranked.iter().filter(|entry| entry.0 >= 900).count();
        let mut rows: Vec<usize> = ranked
            .into_iter()
            .take(self.checks.saturating_sub(RESERVE * (1 + round % 2)).max(sure).min(self.checks))
            .map(|entry| entry.1)
            .collect();
        rows.sort_unstable();
        rows
    }

    /// Decodes each column into `trial`, which has the suspects' bytes, and counts each row's errors.
    fn correct(
        &mut self,
        blocks: &[&mut [u8]],
        suspects: &[Suspect],
        columns: std::ops::Range<usize>,
        erased: &[usize],
        trial: &mut [Vec<u8>],
        errors: &mut [usize],
    ) {
        let count = blocks.len();
        let mut received = vec![0; columns.len() * count];
        for (row, block) in blocks.iter().enumerate() {
            for (word, &byte) in received.chunks_exact_mut(count).zip(&block[columns.clone()]) {
                word[row] = byte;
            }
        }
        let mut words = received.clone();
        let mut outcomes = vec![Outcome::default(); columns.len()];
        self.decoder
            .decode_batch(&mut words, &vec![erased; columns.len()], &mut outcomes)
            .expect("the columns are words of the code");

        let mut trusted = vec![u8::MAX; count];
        suspects.iter().for_each(|suspect| trusted[suspect.row] = 0);
        errors.fill(0);
        let pairs = words.chunks_exact(count).zip(received.chunks_exact(count));
        for ((column, (word, received)), outcome) in columns.zip(pairs).zip(outcomes) {
            // A correction in a block that has its checksum shows that the decoder was misled.
            let changes = word.iter().zip(received).map(|(after, before)| after ^ before);
            let is_misled =
                changes.zip(&trusted).fold(0, |any, (change, trusted)| any | change & trusted) != 0;
            if outcome.corrected() == 0 || is_misled {
                continue;
            }
            for (Suspect { row, .. }, trial) in suspects.iter().zip(&mut *trial) {
                errors[*row] += usize::from(word[*row] != received[*row]);
                trial[column] = word[*row];
            }
        }
    }
}
