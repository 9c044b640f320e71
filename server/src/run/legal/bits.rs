//! A set of rows, where a row is the position of an instance in its class.

#[derive(Clone)]
pub struct Bits(Vec<u64>);

impl Bits {
    pub fn filled(rows: usize, with: bool) -> Self {
        let mut words = vec![if with { u64::MAX } else { 0 }; rows / 64];
        words.push(if with { (1 << (rows % 64)) - 1 } else { 0 });
        Self(words)
    }

    /// The rows whose numbers pass a test.
    pub fn select(numbers: &[i64], test: impl Fn(i64) -> bool) -> Self {
        let word = |chunk: &[i64]| {
            chunk.iter().enumerate().fold(0, |word, (bit, &n)| word | u64::from(test(n)) << bit)
        };
        let mut words: Vec<u64> = numbers.chunks(64).map(word).collect();
        words.resize(numbers.len() / 64 + 1, 0);
        Self(words)
    }

    pub fn insert(&mut self, row: usize) {
        self.0[row / 64] |= 1 << (row % 64);
    }

    pub fn and(mut self, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a &= b);
        self
    }

    pub fn or(mut self, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
        self
    }

    pub fn complement(&self, rows: usize) -> Self {
        let mut all = Self::filled(rows, true);
        all.0.iter_mut().zip(&self.0).for_each(|(a, b)| *a &= !b);
        all
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn into_rows(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().filter(|&(_, word)| word != 0).flat_map(|(index, word)| {
            std::iter::successors(Some(word), |word| Some(word & (word - 1)).filter(|&w| w != 0))
                .map(move |word| index * 64 + word.trailing_zeros() as usize)
        })
    }
}
