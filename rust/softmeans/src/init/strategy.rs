//! The ways to start that a user can name.

use super::automatic;
use super::lloyd::lloyd;
use super::softness::{Softness, Start};
use super::trials_of_m::largest_sound_m;
use crate::plan::part::Part;
use crate::prepare::coreset::coreset;
use crate::prepare::seeding;
use crate::prepare::subset::{Excerpt, Subset};
use crate::random::{Purpose, Random};
use crate::rows::frame::Frame;
use crate::{Error, Result};
use ndarray::{Array2, ArrayView2};

/// The steps of k-means that turn a simple start into clusters which a fuzzifier can be judged by.
const STEPS_FOR_M: usize = 20;

/// How to choose the first centres.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Init {
    /// Greedy k-means++ and k-means, or for many clusters splitting from the top down. Then swaps
    /// move a centre from where it helps least to where a split helps most. The robust and
    /// possibilistic methods first set isolated rows aside.
    #[default]
    Auto,
    /// Greedy k-means++ alone.
    KMeansPlusPlus,
    /// Distinct rows, drawn in proportion to their weights.
    Random,
    /// Two rows far apart, then each time the row that is farthest from those chosen.
    MaxMin,
    /// These centres, c x d.
    Centers(Array2<f64>),
}

impl Init {
    /// `c` centres, in the frame's units.
    pub(crate) fn centers(
        &self,
        subset: &Subset,
        c: usize,
        random: &mut Random,
    ) -> Result<Array2<f64>> {
        Ok(self.start(subset, c, Softness::Hard, random)?.centers)
    }

    /// The same with a fuzzifier. Only the automatic centres are moved to suit that.
    pub(crate) fn start(
        &self,
        subset: &Subset,
        c: usize,
        softness: Softness,
        random: &mut Random,
    ) -> Result<Start> {
        let centers = match self {
            Self::Auto if subset.plan(c).runs(Part::KMeans) => {
                return automatic::start(subset, c, softness, random);
            }
            Self::Auto | Self::KMeansPlusPlus => seeding::plus_plus(subset, c, random),
            Self::Random => seeding::random_rows(subset, c, random),
            Self::MaxMin => seeding::max_min(subset, c, random),
            Self::Centers(given) => enter("init", subset.whole.frame(), given.view(), c),
        }?;
        let m = match softness {
            Softness::Hard => 1.0,
            Softness::Given(m) => m,
            Softness::AtMost(top) => m_for(subset, &centers, top)?,
        };
        Ok(Start { centers, m })
    }
}

/// The largest m, up to `top`, that keeps the clusters which k-means finds from these centres.
pub(crate) fn m_for(subset: &Subset, centers: &Array2<f64>, top: f64) -> Result<f64> {
    let fewer = coreset(subset, centers.nrows(), &mut Random::fixed(Purpose::Probe))?;
    let rows = fewer.as_ref().map_or(*subset, Excerpt::subset);
    largest_sound_m(&rows, top, &mut lloyd(&rows, centers.clone(), STEPS_FOR_M)?.0)
}

/// The `c` centres that the user gave as the parameter `name`, in the frame's units.
pub(crate) fn enter(
    name: &'static str,
    frame: &Frame,
    given: ArrayView2<f64>,
    c: usize,
) -> Result<Array2<f64>> {
    let d = frame.shift.len();
    if given.dim() != (c, d) {
        let shape = format!("shape {:?}", given.dim());
        return Err(Error::parameter(name, shape, format!("of shape ({c}, {d})")));
    }
    let centers = frame.enter(given);
    let limit = Frame::limit(frame.single);
    match centers.indexed_iter().find(|&(at, z)| !given[at].is_finite() || z.abs() > limit) {
        None => Ok(centers),
        Some(((j, p), _)) => {
            let value = format!("{:e} at row {j}, column {p}", given[[j, p]]);
            Err(Error::parameter(name, value, "finite and in the units of X"))
        }
    }
}
