//! The ways to start that a user can name.

use super::sketch::{Settle, through_sketch};
use super::span::through_span;
use super::swaps;
use crate::prepare::seeding;
use crate::prepare::subset::Subset;
use crate::prepare::thin::thinned;
use crate::random::Random;
use crate::rows::frame::Frame;
use crate::{Error, Result};
use ndarray::{Array2, ArrayView2};

/// How to choose the first centres.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Init {
    /// Greedy k-means++, then k-means, then swaps that move a centre from where it helps least to
    /// where a split helps most. The robust and possibilistic methods first set isolated rows
    /// aside.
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
        self.choose(subset, (c, None), random)
    }

    /// The same, but the automatic ones are handed to `settle`, on the rows where they were found.
    pub(crate) fn settled(
        &self,
        subset: &Subset,
        c: usize,
        random: &mut Random,
        settle: &mut Settle,
    ) -> Result<Array2<f64>> {
        self.choose(subset, (c, Some(settle)), random)
    }

    fn choose(
        &self,
        subset: &Subset,
        (c, settle): (usize, Option<&mut Settle>),
        random: &mut Random,
    ) -> Result<Array2<f64>> {
        match self {
            Self::Auto => {
                let fewer = thinned(subset, c, random)?;
                let rows = fewer.as_ref().map_or(*subset, |fewer| fewer.subset());
                through_span(&rows, |subset| {
                    through_sketch(subset, (c, settle), random, |rows, random| {
                        swaps::refine(rows, seeding::plus_plus(rows, c, random)?, random)
                    })
                })
            }
            Self::KMeansPlusPlus => seeding::plus_plus(subset, c, random),
            Self::Random => seeding::random_rows(subset, c, random),
            Self::MaxMin => seeding::max_min(subset, c, random),
            Self::Centers(given) => enter("init", subset.whole.frame(), given.view(), c),
        }
    }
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
    let reach = Frame::reach(frame.single);
    match centers.indexed_iter().find(|&(at, z)| !given[at].is_finite() || z.abs() > reach) {
        None => Ok(centers),
        Some(((j, p), _)) => {
            let value = format!("{:e} at row {j}, column {p}", given[[j, p]]);
            Err(Error::parameter(name, value, "finite and in the units of X"))
        }
    }
}
