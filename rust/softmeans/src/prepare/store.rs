//! The owner of the subset's rows and weights.

use super::dataset::Dataset;
use super::subset::Subset;
use super::weightings::{Weighting, Weightings};
use crate::rows::owned::{Owned, Weighted};
use crate::sweep::source;
use crate::{Result, Samples, memory};
use ndarray::Array1;
use std::collections::HashMap;

/// A value that is copied may be held three times over on its way, as 8 bytes.
const BYTES_PER_VALUE: f64 = 24.0;
/// If more than one row in so many comes twice even in a draw, all of them repeat a good deal.
const ROWS_PER_REPEAT: usize = 20;

/// A row of the data that is in the subset.
#[derive(Clone, Copy)]
pub(super) struct Pick {
    pub position: usize,
    /// What its weight is multiplied by.
    pub factor: f64,
    pub is_background: bool,
}

impl Pick {
    pub fn new(position: usize, factor: f64) -> Self {
        Self { position, factor, is_background: false }
    }
}

pub(super) struct SubsetStore {
    /// `None` for small data in memory, which are their own subset.
    copy: Option<Owned>,
    /// By rising position.
    pub picks: Vec<Pick>,
    twins: Vec<usize>,
    /// The share of the rows that the even draw took.
    pub rate: f64,
    pub weightings: Weightings,
}

impl SubsetStore {
    /// Fetches the rows. A position that is picked twice counts as it was first.
    pub fn gather(data: Dataset, mut picks: Vec<Pick>, rate: f64) -> Result<Self> {
        picks.sort_by_key(|pick| pick.position);
        picks.dedup_by_key(|pick| pick.position);
        let positions = Vec::from_iter(picks.iter().map(|pick| pick.position));
        let (copy, given) = fetch(data, &positions)?;
        let rows = samples(copy.as_ref(), data, &given);

        let mut drawn = Subset::new(rows, data).weights_without_empty_rows();
        for (weight, pick) in drawn.iter_mut().zip(&picks) {
            *weight = (*weight * pick.factor).min(f64::MAX);
        }
        let mut firsts = HashMap::with_capacity(picks.len());
        let keys = rows.fingerprints().into_iter().enumerate();
        let twins = keys.map(|(i, key)| *firsts.entry(key).or_insert(i)).collect();
        let weightings = weigh(&mut picks, drawn, rate);
        Ok(Self { copy, picks, twins, rate, weightings })
    }

    /// Brings the weightings up to date, once some picks have been marked as background.
    pub fn reweigh(&mut self) {
        let drawn = self.weightings[Weighting::Drawn].clone();
        self.weightings = weigh(&mut self.picks, drawn, self.rate);
    }

    /// The subset of the `data` that it was gathered from.
    pub fn subset<'a>(&'a self, data: Dataset<'a>, weighting: Weighting) -> Subset<'a> {
        let rows = samples(self.copy.as_ref(), data, &self.weightings[weighting]);
        Subset { rows, whole: data, twins: &self.twins }
    }

    /// Whether every row that has a weight is here.
    pub fn is_whole(&self) -> bool {
        self.rate >= 1.0
    }

    /// Whether it is a draw from data whose rows repeat a good deal.
    pub fn has_repeats(&self) -> bool {
        let repeats = self.twins.iter().enumerate().filter(|&(i, &twin)| twin != i).count();
        !self.is_whole() && ROWS_PER_REPEAT * repeats > self.twins.len()
    }
}

/// A copy of the rows, unless they are all that is in memory, and their own weights.
fn fetch(data: Dataset, positions: &[usize]) -> Result<(Option<Owned>, Array1<f64>)> {
    let Some(samples) = data.source.in_memory() else {
        let Weighted { values, weights } =
            source::rows(data.source, positions, data.frame().single)?;
        return Ok((Some(values), weights));
    };
    let weights = positions.iter().map(|&row| samples.weight(row)).collect();
    if positions.len() == samples.dim().0 {
        return Ok((None, weights));
    }
    let bytes = BYTES_PER_VALUE * positions.len() as f64 * samples.row_size() as f64;
    memory::reserve(bytes, "a sample of the rows", "use fewer features or clusters")?;
    Ok((Some(Owned::of(samples, positions)), weights))
}

fn samples<'a>(
    copy: Option<&'a Owned>,
    data: Dataset<'a>,
    weights: &'a Array1<f64>,
) -> Samples<'a> {
    match copy {
        Some(copy) => copy.samples(weights),
        None => data.source.in_memory().expect("other rows are copied").with_weights(weights),
    }
}

/// Backgrounds that leave no other rows are the data, and lose their mark.
fn weigh(picks: &mut [Pick], drawn: Array1<f64>, rate: f64) -> Weightings {
    let has_others = picks.iter().zip(&drawn).any(|(pick, &w)| !pick.is_background && w > 0.0);
    picks.iter_mut().for_each(|pick| pick.is_background &= has_others);
    let kept = Array1::from_iter(picks.iter().map(|pick| f64::from(!pick.is_background)));
    let foreground = &drawn * &kept;
    Weightings::new(drawn, foreground, rate)
}
