//! A start for clusters of very unequal spread.
//!
//! k-means gains more by halving a wide cluster than by parting two tight ones. A likelihood does not, so
//! the rows are cut into many pieces, and those are joined again in the order that loses least of it.

use super::agglomerate::{Group, agglomerate};
use super::lloyd::lloyd;
use crate::Result;
use crate::order::quantile;
use crate::prepare::seeding::random_rows;
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::rows::sums::{Variances, inverse};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use ndarray::{Array1, Array2, Axis, concatenate};

/// Besides the centres, twice as many random rows seed the pieces; but at most this many more.
const MOST_SPARE: usize = 30;
/// The steps of k-means that shape them.
const STEPS: usize = 10;
/// A variance under this is that of equal rows, but for rounding.
const FLAT: f64 = 1e-24;
/// The tighter pieces are those at this quantile.
const TIGHTER: f64 = 0.25;

/// One imaginary row as wide as the tighter pieces, which keeps a flat piece from being infinitely likely.
struct Prior {
    weight: f64,
    variances: Array1<f64>,
}

/// A Gaussian along the axes.
struct Piece<'p> {
    mass: f64,
    mean: Array1<f64>,
    /// The sums of squares about the mean.
    scatter: Array1<f64>,
    prior: &'p Prior,
}

impl Piece<'_> {
    fn variances(&self) -> Array1<f64> {
        let Prior { weight, variances } = self.prior;
        (&self.scatter + variances * *weight) / (self.mass + weight)
    }

    /// Minus the logarithm of its density at its mean, but for a constant.
    fn offset(&self) -> f64 {
        self.variances().ln().sum() / 2.0 - (self.mass + self.prior.weight).ln()
    }
}

impl Group for Piece<'_> {
    fn joining_cost(&self, other: &Self) -> f64 {
        let cost = |piece: &Self| piece.mass * piece.offset();
        cost(&self.joined(other)) - cost(self) - cost(other)
    }

    fn joined(&self, other: &Self) -> Self {
        let mass = self.mass + other.mass;
        let offset = &other.mean - &self.mean;
        let share = other.mass * inverse(mass);
        let scatter = &self.scatter + &other.scatter + offset.pow2() * (self.mass * share);
        Self { mass, mean: &self.mean + offset * share, scatter, prior: self.prior }
    }
}

/// As many Gaussians as there are `centers`. `unit` is the weight of one row.
pub(crate) fn rejoined(
    subset: &Subset,
    centers: &Array2<f64>,
    unit: f64,
    random: &mut Random,
) -> Result<Partition> {
    let c = centers.nrows();
    let spare = random_rows(subset, (2 * c).min(c + MOST_SPARE), random)?;
    let seeds = concatenate![Axis(0), *centers, spare].as_standard_layout().into_owned();
    let cut = Partition::nearest(lloyd(subset, seeds, STEPS)?.0);
    let sums = subset.data().sweep::<Variances>(&cut)?.sums;
    let means = &cut.centers + sums.means.steps();
    let scatter = sums.scatter();

    let tighter = scatter.map_axis(Axis(0), |column| {
        let each = column.iter().zip(&sums.means.mass).map(|(sum, &mass)| sum * inverse(mass));
        let mut each = Vec::from_iter(each.filter(|&variance| variance > FLAT));
        if each.is_empty() { 1.0 } else { quantile(&mut each, TIGHTER) }
    });
    let prior = Prior { weight: unit, variances: tighter };
    let piece = |j: usize| Piece {
        mass: sums.means.mass[j],
        mean: means.row(j).to_owned(),
        scatter: scatter.row(j).to_owned(),
        prior: &prior,
    };
    let pairs = (0..cut.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
    let pieces = agglomerate((0..cut.len()).map(piece).collect(), pairs, c).groups;

    let mut centers = centers.clone();
    let mut weights = centers.clone();
    for (j, piece) in pieces.iter().enumerate() {
        centers.row_mut(j).assign(&piece.mean);
        weights.row_mut(j).assign(&piece.variances().recip());
    }
    let offsets = pieces.iter().map(Piece::offset).collect();
    let rule = Rule::Gaussian { m: 2.0, power: 1.0, offsets };
    Ok(Partition::new(centers, Metric::Weighted(weights), rule))
}
