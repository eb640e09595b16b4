//! A start for clusters of very unequal spread.
//!
//! k-means gains more by halving a wide cluster than by parting two tight ones. A likelihood does not, so
//! the rows are cut into many pieces, and those are joined again in the order that loses least of it.

use super::lloyd::lloyd;
use crate::Result;
use crate::order::first_largest;
use crate::prepare::seeding::random_rows;
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::rows::sums::{Variances, inverse};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use ndarray::{Array1, Array2, Axis, concatenate};

/// A Gaussian along the axes.
#[derive(Clone)]
struct Piece {
    mass: f64,
    mean: Array1<f64>,
    /// The sums of squares about the mean.
    scatter: Array1<f64>,
}

impl Piece {
    fn joined(&self, other: &Self) -> Self {
        let (mass, gap) = (self.mass + other.mass, &other.mean - &self.mean);
        let share = other.mass * inverse(mass);
        let scatter = &self.scatter + &other.scatter + gap.pow2() * (self.mass * share);
        Self { mass, mean: &self.mean + gap * share, scatter }
    }
}

/// As many Gaussians as there are `centers`. `unit` is the weight of one row.
pub(crate) fn rejoined(
    subset: &Subset,
    centers: &Array2<f64>,
    unit: f64,
    random: &mut Random,
) -> Result<Partition> {
    let (data, c) = (subset.data(), centers.nrows());
    let seeds = concatenate![Axis(0), *centers, random_rows(subset, (2 * c).min(c + 30), random)?];
    let cut = Partition::nearest(lloyd(subset, seeds.as_standard_layout().into_owned(), 10)?.0);
    let sums = data.sweep::<Variances>(&cut)?.sums;
    let (means, scatter) = (&cut.centers + sums.means.steps(), sums.scatter());
    let piece = |j: usize| Piece {
        mass: sums.means.mass[j],
        mean: means.row(j).to_owned(),
        scatter: scatter.row(j).to_owned(),
    };
    let mut pieces = Vec::from_iter((0..cut.len()).map(piece));

    // One imaginary row as wide as the tighter pieces keeps a flat piece from being infinitely likely.
    let tight = Array1::from_shape_fn(means.ncols(), |p| {
        let each = pieces.iter().map(|piece| piece.scatter[p] * inverse(piece.mass));
        let mut each = Vec::from_iter(each.filter(|&variance| variance > 1e-24));
        if each.is_empty() { 1.0 } else { crate::order::quantile(&mut each, 0.25) }
    });
    let variances = |piece: &Piece| (&piece.scatter + &tight * unit) / (piece.mass + unit);
    let offset = |piece: &Piece| variances(piece).ln().sum() / 2.0 - (piece.mass + unit).ln();
    let cost = |piece: &Piece| piece.mass * offset(piece);
    let loss = |a: &Piece, b: &Piece| cost(&a.joined(b)) - cost(a) - cost(b);

    let all = (0..pieces.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let mut pairs = Vec::from_iter(all.map(|(a, b)| (a, b, loss(&pieces[a], &pieces[b]))));
    let mut left = Vec::from_iter(0..pieces.len());
    while left.len() > c {
        let (a, b, _) = pairs[first_largest(pairs.iter().map(|pair| -pair.2))];
        pieces[a] = pieces[a].joined(&pieces[b]);
        left.retain(|&j| j != b);
        pairs.retain(|pair| pair.0 != b && pair.1 != b);
        for pair in pairs.iter_mut().filter(|pair| pair.0 == a || pair.1 == a) {
            pair.2 = loss(&pieces[pair.0], &pieces[pair.1]);
        }
    }
    let (mut centers, mut weights) = (centers.clone(), centers.clone());
    for (j, &k) in left.iter().enumerate() {
        centers.row_mut(j).assign(&pieces[k].mean);
        weights.row_mut(j).assign(&variances(&pieces[k]).recip());
    }
    let offsets = left.iter().map(|&k| offset(&pieces[k])).collect();
    Ok(Partition::new(
        centers,
        Metric::Weighted(weights),
        Rule::Gaussian { m: 2.0, power: 1.0, offsets },
    ))
}
