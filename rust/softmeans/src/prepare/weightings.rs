//! The ways in which the rows of the one subset are weighted.

use ndarray::Array1;
use std::ops::Index;

#[derive(Clone, Copy)]
pub(crate) enum Weighting {
    /// Each row has its own weight, or more if it was drawn to stand for others.
    Drawn,
    /// The same, so that the subset's sums are like those of all rows.
    ForAll,
    /// As drawn, but with 0 for the noise that a robust start has set aside. Starts are made on these.
    Trusted,
    /// As trusted, but with 0 for backgrounds too. Automatic parameters are read from these.
    Foreground,
}

/// The weights of each [`Weighting`], in the user's units.
#[derive(Clone)]
pub(crate) struct Weightings {
    drawn: Array1<f64>,
    for_all: Array1<f64>,
    trusted: Array1<f64>,
    foreground: Array1<f64>,
}

impl Weightings {
    /// For a draw that took this share of the rows. All are trusted.
    pub(super) fn new(drawn: Array1<f64>, foreground: Array1<f64>, rate: f64) -> Self {
        let for_all = drawn.mapv(|weight| (weight / rate).min(f64::MAX));
        Self { trusted: drawn.clone(), drawn, for_all, foreground }
    }

    /// The same, with the rows that are `noise` set aside.
    pub fn without(&self, noise: &[bool]) -> Self {
        let kept = Array1::from_iter(noise.iter().map(|&is_noise| f64::from(!is_noise)));
        Self {
            trusted: &self.trusted * &kept,
            foreground: &self.foreground * &kept,
            ..self.clone()
        }
    }

    /// The same as if the rows that are `trimmed` had no weight.
    pub fn trimming(&self, trimmed: &[bool]) -> Self {
        let kept = Array1::from_iter(trimmed.iter().map(|&is_trimmed| f64::from(!is_trimmed)));
        let mut rest = Self {
            drawn: &self.drawn * &kept,
            for_all: &self.for_all * &kept,
            ..self.without(trimmed)
        };
        // A background that leaves no other rows is the data.
        if rest.foreground.sum() == 0.0 {
            rest.foreground = rest.trusted.clone();
        }
        rest
    }
}

impl Index<Weighting> for Weightings {
    type Output = Array1<f64>;

    fn index(&self, weighting: Weighting) -> &Array1<f64> {
        match weighting {
            Weighting::Drawn => &self.drawn,
            Weighting::ForAll => &self.for_all,
            Weighting::Trusted => &self.trusted,
            Weighting::Foreground => &self.foreground,
        }
    }
}
