//! Random numbers that are the same in every release: ChaCha8, and conversions of our own.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// What random numbers are drawn for. Each purpose has a stream of its own, so that drawing more for
/// one changes no other.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    // These take the user's seed.
    /// The start of the restart with this number.
    Start(usize),
    /// The copy with this number, whose columns are shuffled.
    ShuffledCopy(usize),
    Landmarks,
    Resamples,
    MicroClusters,
    Silhouette,

    // These do not, so that they find the same in the same data.
    Pilot,
    Subset,
    LanczosAxis,
    Neighbours,
    Pivots,
    NoisePieces,
    PilotPairs,
    TreeOrder,
    ImageLines,
    GainPixels,
    Ties,
    Deviations,
    Spectrum,
    Probe,
    Cuts,
    Columns,
}

impl Purpose {
    /// Another number would change the results of a seed.
    fn stream(self) -> u64 {
        match self {
            Self::Start(restart) => restart as u64,
            Self::ShuffledCopy(copy) => u64::MAX - copy as u64,
            Self::Pilot => 0,
            Self::Subset => 1,
            Self::LanczosAxis => 2,
            Self::Neighbours => 3,
            Self::Pivots => 4,
            Self::NoisePieces => 6,
            Self::PilotPairs => 7,
            Self::TreeOrder => 8,
            Self::ImageLines => 9,
            Self::GainPixels => 10,
            Self::Ties => 11,
            Self::Deviations => 12,
            Self::Spectrum => 13,
            Self::Landmarks => 14,
            Self::Resamples => 15,
            Self::MicroClusters => 16,
            Self::Probe => 17,
            Self::Cuts => 18,
            Self::Columns => 30,
            Self::Silhouette => 19,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    /// The numbers that a seed has for this purpose.
    pub fn seeded(seed: u64, purpose: Purpose) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(purpose.stream());
        Self(generator)
    }

    /// Numbers that are the same whatever the user's seed.
    pub fn fixed(purpose: Purpose) -> Self {
        Self::seeded(0, purpose)
    }

    /// Uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Uniform on `0..n`.
    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.0.next_u64()) * n as u128) >> 64) as usize
    }

    /// The seed of another stream. It is the same for any width of `usize`.
    pub fn seed(&mut self) -> u64 {
        // One less than the draw, as another number would change the results of a seed.
        self.0.next_u64().saturating_sub(1)
    }

    /// `count` independent indices, each drawn in proportion to its weight; none if all are zero.
    pub fn weighted(&mut self, weights: impl Iterator<Item = f64>, count: usize) -> Vec<usize> {
        let mut total = 0.0;
        let running: Vec<f64> = weights
            .map(|weight| {
                total += weight;
                total
            })
            .collect();
        let draw = |_| {
            let target = self.uniform() * total;
            running.partition_point(|&sum| sum <= target && sum < total)
        };
        (0..if total > 0.0 { count } else { 0 }).map(draw).collect()
    }

    /// One index from each of `count` equal parts of the running sum of the weights. With whole weights that sum
    /// to `count`, each index comes as often as its weight says.
    ///
    /// Each part has a draw of its own. Even steps would meet the same few groups in rows that come in turns.
    pub fn stratified_by(&mut self, weights: &[f64], count: usize) -> Vec<usize> {
        let step = weights.iter().sum::<f64>() / count as f64;
        let mut offset = self.uniform();
        let mut chosen = Vec::with_capacity(count);
        let mut sum = 0.0;
        for (index, weight) in weights.iter().enumerate() {
            sum += weight;
            while chosen.len() < count && (chosen.len() as f64 + offset) * step < sum {
                chosen.push(index);
                offset = self.uniform();
            }
        }
        chosen
    }

    pub fn shuffle<A>(&mut self, items: &mut [A]) {
        (1..items.len()).for_each(|i| items.swap(i, self.below(i + 1)));
    }

    /// One index from each of `count` equal runs of `0..n`, so that sorted data are covered evenly.
    pub fn stratified(&mut self, n: usize, count: usize) -> Vec<usize> {
        let count = count.min(n);
        let edge = |k: usize| (k as u128 * n as u128 / count as u128) as usize;
        (0..count).map(|k| edge(k) + self.below(edge(k + 1) - edge(k))).collect()
    }
}

/// 2^64 over the golden ratio: its multiples are spread evenly.
pub(crate) const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Scrambles the bits: SplitMix64's mixing step.
pub(crate) fn mix(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A number in (0, 1] that looks random but depends on `index` alone.
pub(crate) fn uniform_at(index: usize) -> f64 {
    ((mix((index as u64 + 1).wrapping_mul(GOLDEN)) >> 11) + 1) as f64 / (1_u64 << 53) as f64
}
