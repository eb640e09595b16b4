//! What a start is asked for, and what it returns: from the centres of k-means to fuzzy ones.

use super::trials_of_m::largest_sound_m;
use crate::Result;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::prepare::subset::Subset;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use ndarray::Array2;

/// Steps on stand-ins are cheap, so they go as far as a default fit would.
const FOR_GOOD: Limits = Limits::quiet(200, 1e-4);

/// The memberships that the first centres should suit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Softness {
    /// Those of k-means.
    Hard,
    /// Those of fuzzy c-means with this m.
    Given(f64),
    /// The same with the largest m, up to this one, that keeps the clusters of k-means.
    AtMost(f64),
}

pub(crate) struct Start {
    /// In the frame's units.
    pub centers: Array2<f64>,
    /// The fuzzifier that was given or found; 1 for hard memberships.
    pub m: f64,
}

/// Finds m if that is asked for. On rows that stand in for longer ones, fuzzy c-means then runs to its end.
pub(super) fn softened(
    rows: &Subset,
    mut centers: Array2<f64>,
    softness: Softness,
) -> Result<Start> {
    let m = match softness {
        Softness::Hard => return Ok(Start { centers, m: 1.0 }),
        Softness::Given(m) => m,
        Softness::AtMost(top) => largest_sound_m(rows, top, &mut centers)?,
    };
    let data = rows.data();
    if data.geometry.pinned.is_none() {
        return Ok(Start { centers, m });
    }
    let _stage = rows.begin("fuzzy c-means");
    let limits = FOR_GOOD.leading_up(rows, centers.nrows());
    let partition = Partition::new(centers, Metric::Euclidean, Rule::Fuzzy { m });
    let mut run = Alternation::<Means>::new(data, partition).accelerate(true);
    run.run_means(limits)?;
    Ok(Start { centers: run.partition.centers, m })
}
