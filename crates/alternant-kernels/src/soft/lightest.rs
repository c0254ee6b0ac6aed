//! The lightest set of columns whose sum is a given one, the syndrome s.
//!
//! After elimination, any set J of free columns x_j makes a solution, with the pivots of the rows in
//! which s + Σ x_j has a one. Columns ascend by weight, so the pivots are the lightest and J should be small.
//!
//! Sets of two to four meet in the middle. The pivots of the lowest rows, which are the heaviest, count as
//! free, and the sum must be zero in those rows. So a half of J is kept under its bits there, its *key*, and
//! meets only the halves whose key makes up that of s.

use alloc::vec::Vec;

use super::{Columns, NO_PIVOT};

/// The most columns beside the syndrome.
pub const MAX_COLUMNS: usize = u16::MAX as usize - 1;
const PLANES: usize = u8::BITS as usize;
/// There are about this many keys for each half. With fewer, too many halves meet; with more, they leave the cache.
const KEYS_PER_HALF: usize = 2;
/// A matrix with many equal keys gets no more meetings than this for each half.
const MEETINGS_PER_HALF: usize = 16;

/// Up to four columns. The others are the zero column.
type Set = [u16; 4];

/// A column that may be in a set.
#[derive(Clone, Copy)]
struct Member {
    column: u16,
    weight: u16,
    key: u32,
}

/// Two columns, and the number of the half before it that has the same key. The first half has the number 1.
#[derive(Clone, Copy, Default)]
struct Half {
    columns: [u16; 2],
    before: u32,
}

/// The search, with its scratch.
#[derive(Default)]
pub struct Lightest {
    record: Record,
    members: Vec<Member>,
    halves: Vec<Half>,
    /// By key, the number of the last half that has it, or 0.
    last: Vec<u32>,
    meetings: Vec<[u32; 2]>,
}

/// The weights, and the best sets so far.
#[derive(Default)]
struct Record {
    /// By column. The syndrome and the zero column follow the others, and weigh nothing.
    weights: Vec<u8>,
    /// For each limb, plane b has the rows whose pivot has bit b in its weight.
    planes: Vec<[u64; PLANES]>,
    is_pivot: Vec<bool>,
    least: u32,
    /// Different sets of that weight, by their free columns: none, one, or two if there is a tie.
    best: Vec<Set>,
}

impl Lightest {
    /// Starts a search for a solution that weighs at most `limit`, and tries the empty set.
    ///
    /// The matrix has a column for each of the ascending `weights`, then the syndrome, then room for one more.
    /// It has been eliminated.
    pub fn start(&mut self, columns: &mut Columns, weights: &[u8], limit: u32) {
        assert!(weights.len() <= MAX_COLUMNS);
        let record = &mut self.record;
        record.weights.clear();
        record.weights.extend(weights.iter().chain(&[0, 0]));
        record.planes.clear();
        record.planes.resize(columns.limbs, [0; PLANES]);
        record.is_pivot.clear();
        record.is_pivot.resize(record.weights.len(), false);
        for (row, &pivot) in columns.pivots().iter().enumerate().filter(|entry| *entry.1 != NO_PIVOT) {
            record.is_pivot[pivot] = true;
            for (bit, plane) in record.planes[row / 64].iter_mut().enumerate() {
                *plane |= u64::from(weights[pivot] >> bit & 1) << (row % 64);
            }
        }
        record.least = limit;
        record.best.clear();
        let zero = record.zero();
        columns.entries[usize::from(zero) * columns.limbs..][..columns.limbs].fill(0);
        record.try_set(columns.limbs, &columns.entries, [zero; 4]);
    }

    /// The weight of the best solution so far.
    pub fn weight(&self) -> Option<u32> {
        (!self.record.best.is_empty()).then_some(self.record.least)
    }

    /// Each solution of that weight, as its columns. A tie gives two, however many there are.
    pub fn solutions<'a>(
        &'a self,
        columns: &'a Columns,
    ) -> impl Iterator<Item = impl Iterator<Item = usize> + 'a> {
        let zero = usize::from(self.record.zero());
        self.record.best.iter().map(move |set| {
            let free = set.map(usize::from);
            let is_left = move |row: usize| {
                free.iter().fold(columns.bit(row, zero - 1), |sum, &column| sum ^ columns.bit(row, column))
            };
            let rows = columns.pivots().iter().enumerate();
            let pivots = rows.filter(move |&(row, &pivot)| pivot != NO_PIVOT && is_left(row));
            pivots.map(|entry| *entry.1).chain(free.into_iter().filter(move |&column| column != zero))
        })
    }

    /// Tries each free column alone.
    pub fn try_singles(&mut self, columns: &Columns) {
        let record = &mut self.record;
        let zero = record.zero();
        dispatch!(columns.backend, |_simd| with_limbs!(columns.limbs, |limbs| {
            for column in 0..zero - 1 {
                if u32::from(record.weights[usize::from(column)]) > record.least {
                    break;
                }
                if !record.is_pivot[usize::from(column)] {
                    record.try_set(limbs, &columns.entries, [column, zero, zero, zero]);
                }
            }
        }));
    }

    /// Tries each set of two halves. A half is nothing, any free column, or one of the lightest `pairs` of them.
    pub fn try_halves(&mut self, columns: &Columns, pairs: usize) {
        let singles = self.record.count_light_and_free();
        let wanted = singles + pairs.min(singles * singles / 2);
        let key_rows =
            ((KEYS_PER_HALF * wanted + 1).next_power_of_two().ilog2() as usize).min(columns.rows() / 2);
        self.list_members(columns, key_rows);
        let heaviest = self.heaviest_pair(pairs);
        let syndrome = columns.get(usize::from(self.record.zero()) - 1)[0] as u32 & ((1 << key_rows) - 1);
        self.last.clear();
        self.last.resize(1 << key_rows, 0);
        self.list_halves(syndrome, pairs, heaviest);

        let Self { record, halves, meetings, .. } = self;
        let mut allowed = MEETINGS_PER_HALF * halves.len();
        dispatch!(columns.backend, |_simd| with_limbs!(columns.limbs, |limbs| {
            for &[half, mut other] in meetings.iter() {
                let [a, b] = halves[half as usize].columns;
                while other != 0 && allowed > 0 {
                    let Half { columns: [c, d], before } = halves[other as usize];
                    record.try_set(limbs, &columns.entries, [a, b, c, d]);
                    other = before;
                    allowed -= 1;
                }
            }
        }));
    }

    /// Lists the columns that count as free and are light enough, after the zero column.
    fn list_members(&mut self, columns: &Columns, key_rows: usize) {
        let record = &self.record;
        let key_mask = (1 << key_rows) - 1;
        self.members.clear();
        self.members.push(Member { column: record.zero(), weight: 0, key: 0 });
        for (column, &weight) in (0..record.zero() - 1).zip(&record.weights) {
            let key = columns.get(column.into())[0] as u32 & key_mask;
            if u32::from(weight) <= record.least && (key != 0 || !record.is_pivot[usize::from(column)]) {
                self.members.push(Member { column, weight: weight.into(), key });
            }
        }
    }

    /// The least weight that this many pairs are within, unless a pair so heavy is of no use.
    fn heaviest_pair(&self, pairs: usize) -> u16 {
        let members = &self.members[1..];
        let count_within = |limit: u16| {
            let mut count = 0;
            let mut end = members.len();
            for (index, member) in members.iter().enumerate() {
                while end > index && member.weight + members[end - 1].weight > limit {
                    end -= 1;
                }
                if end <= index || count >= pairs {
                    break;
                }
                count += end - index - 1;
            }
            count
        };
        let mut low = 0;
        let mut high = self.record.least.min(2 * u32::from(u8::MAX)) as u16;
        if pairs == 0 || count_within(high) < pairs {
            return high;
        }
        while low < high {
            let middle = low.midpoint(high);
            if count_within(middle) < pairs { low = middle + 1 } else { high = middle }
        }
        high
    }

    /// Keeps each half under its key, and lists those that meet an earlier one, each with the last such.
    fn list_halves(&mut self, syndrome: u32, pairs: usize, heaviest: u16) {
        let Self { members, halves, last, meetings, .. } = self;
        let room = 1 + members.len() + pairs.min(members.len() * members.len() / 2);
        halves.resize(room.max(halves.len()), Half::default());
        meetings.resize(room.max(meetings.len()), [0; 2]);
        let mut number = 1;
        let mut met = 0;
        let mut add = |first: &Member, seconds: &[Member]| {
            for second in &seconds[..seconds.len().min(room - number)] {
                let key = first.key ^ second.key;
                // A branch here would be a guess, and would keep the loads from overlapping.
                let other = last[(key ^ syndrome) as usize];
                meetings[met] = [number as u32, other];
                met += usize::from(other != 0);
                halves[number] = Half { columns: [first.column, second.column], before: last[key as usize] };
                last[key as usize] = number as u32;
                number += 1;
            }
            number < room
        };
        add(&members[0], members);
        let mut partners = members.len();
        for (index, member) in members.iter().enumerate().skip(2) {
            while partners > 1 && member.weight + members[partners - 1].weight > heaviest {
                partners -= 1;
            }
            if partners == 1 || !add(member, &members[1..partners.min(index)]) {
                break;
            }
        }
        halves.truncate(number);
        meetings.truncate(met);
    }
}

impl Record {
    /// The zero column, which follows the syndrome.
    #[inline(always)]
    fn zero(&self) -> u16 {
        (self.weights.len() - 1) as u16
    }

    /// The free columns that weigh no more than the best solution.
    fn count_light_and_free(&self) -> usize {
        let columns = self.weights.iter().zip(&self.is_pivot).take(self.weights.len() - 2);
        columns.filter(|&(&weight, &is_pivot)| u32::from(weight) <= self.least && !is_pivot).count()
    }

    /// Weighs the solution that a set makes: its own columns, and the pivots of the rows that it leaves.
    #[inline(always)]
    fn try_set(&mut self, limbs: usize, entries: &[u64], set: Set) {
        let column = |index: u16| &entries[usize::from(index) * limbs..][..limbs];
        let syndrome = column(self.zero() - 1);
        let [a, b, c, d] = [column(set[0]), column(set[1]), column(set[2]), column(set[3])];
        let mut weight = 0;
        for index in set {
            weight += u32::from(self.weights[usize::from(index)]);
        }
        for (limb, planes) in self.planes[..limbs].iter().enumerate() {
            if weight > self.least {
                return;
            }
            let left = syndrome[limb] ^ a[limb] ^ b[limb] ^ c[limb] ^ d[limb];
            for (bit, plane) in planes.iter().enumerate() {
                weight += (left & plane).count_ones() << bit;
            }
        }
        if weight <= self.least {
            self.keep(set, weight);
        }
    }

    #[cold]
    fn keep(&mut self, mut set: Set, weight: u32) {
        let zero = self.zero();
        set.sort_unstable();
        if set.windows(2).any(|pair| pair[0] == pair[1] && pair[0] != zero) {
            return;
        }
        // The same solution is met in several ways, so it is named by its free columns alone.
        set = set.map(|column| if self.is_pivot[usize::from(column)] { zero } else { column });
        set.sort_unstable();
        if weight < self.least {
            self.least = weight;
            self.best.clear();
        }
        if self.best.len() < 2 && !self.best.contains(&set) {
            self.best.push(set);
        }
    }
}
