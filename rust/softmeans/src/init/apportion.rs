//! Centres for clusters of limited size, by splitting from the top down.
//!
//! No price carries a centre from one far group to another. So each group must start with as many centres
//! as its weight needs.

use super::cut::{Boundary, Cell};
use crate::Result;
use crate::prepare::subset::{Shareable, Subset};
use crate::random::Random;
use crate::rows::sums::inverse;
use ndarray::{Array2, ArrayViewMut2, Axis};

/// The least and the most weight that a cluster may have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub least: f64,
    pub most: f64,
}

impl Bounds {
    /// Those of some clusters together.
    pub fn sum(each: &[Self]) -> Self {
        Self {
            least: each.iter().map(|own| own.least).sum(),
            most: each.iter().map(|own| own.most).sum(),
        }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { least: self.least * factor, most: self.most * factor }
    }

    /// How far a size lies outside them.
    pub fn miss(self, size: f64) -> f64 {
        (self.least - size).max(size - self.most).max(0.0)
    }
}

/// A centre for each of the `bounds`, which are in the units of [`Subset::weights`].
pub(crate) fn apportion(
    subset: &Subset,
    bounds: &[Bounds],
    random: &mut Random,
) -> Result<Array2<f64>> {
    let mut centers = Array2::zeros((bounds.len(), subset.rows.dim().1));
    share_out(Shareable::of(subset), &Cell::whole(subset)?, bounds, centers.view_mut(), random)?;
    Ok(centers)
}

/// Writes the centres of one cell.
fn share_out(
    all: Shareable,
    cell: &Cell,
    bounds: &[Bounds],
    mut centers: ArrayViewMut2<f64>,
    random: &mut Random,
) -> Result<()> {
    centers.assign(&cell.mean);
    if bounds.len() == 1 {
        return Ok(());
    }
    let found = all.with(&cell.rows, |own| {
        let Some(line) = cell.line(own, random)? else { return Ok(None) };
        let boundaries = line.boundaries(own);
        let rooms = rooms(bounds, cell.mass);
        let each = rooms.iter().map(|&room| best_boundary(&boundaries, room));
        let best =
            each.reduce(|best, boundary| if boundary.gain > best.gain { boundary } else { best });
        let best = best.expect("two clusters can be shared out");
        cell.cut_at(own, &line, best.rows).map(|cut| Some((cut.halves, rooms)))
    })?;
    let Some(([first, second], rooms)) = found else { return Ok(()) };

    // With that many, the two sides together have about the least error.
    let [own, other] = [&first, &second].map(|half| half.error().sqrt());
    let ideal = bounds.len() as f64 * own * inverse(own + other);
    let rank = |count: usize| (rooms[count - 1].miss(first.mass), (count as f64 - ideal).abs());
    let count = (1..bounds.len()).fold(1, |best, k| if rank(k) < rank(best) { k } else { best });
    let (early, late) = centers.split_at(Axis(0), count);
    share_out(all, &first, &bounds[..count], early, random)?;
    share_out(all, &second, &bounds[count..], late, random)
}

/// What the first side of a cut may weigh if it gets the first cluster, the first two, and so on.
fn rooms(bounds: &[Bounds], mass: f64) -> Vec<Bounds> {
    let room = |count: usize| {
        let own = Bounds::sum(&bounds[..count]);
        let rest = Bounds::sum(&bounds[count..]);
        Bounds { least: own.least.max(mass - rest.most), most: own.most.min(mass - rest.least) }
    };
    (1..bounds.len()).map(room).collect()
}

/// The boundary that gains most among those with a weight before them that suits, or else the next.
fn best_boundary(boundaries: &[Boundary], room: Bounds) -> Boundary {
    let first =
        boundaries.partition_point(|boundary| boundary.mass < room.least).min(boundaries.len() - 1);
    let suitable = boundaries[first..].iter().take_while(|boundary| boundary.mass <= room.most);
    suitable.fold(
        boundaries[first],
        |best, &boundary| if boundary.gain > best.gain { boundary } else { best },
    )
}
