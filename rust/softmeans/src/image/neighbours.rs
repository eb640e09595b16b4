//! Blending each pixel with the mean of its neighbours.
//!
//! Adding the neighbours' mean squared distance to a pixel's own gives the blend's distance, plus the
//! variance of those pixels. That variance is the same for every centre, so it changes no label. It is
//! left out: in a noisy image it is mostly noise, and would flatten the memberships until centres merge.
//!
//! A neighbour across an edge that noise cannot explain counts as the pixel itself. Otherwise the blends
//! along a strong edge would be a cluster, at values that no pixel has.

use super::pixels::Region;
use crate::kernels::{Plane, Real, stencil};
use crate::order::quantile;
use crate::parallel;
use crate::rows::parts::Split;
use crate::{Error, Monitor, Result};
use ndarray::{Array2, ArrayViewMut2};
use std::ops::Range;

/// How pixels are blended.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    /// The share of each pixel that comes from its neighbours.
    pub share: f64,
    /// The squared difference, times the region's squared scale, that noise can explain.
    pub reach: f64,
    /// Whether a pixel that is unlike all around it is replaced.
    pub mends: bool,
}

/// The nine lines around one.
pub(super) struct Window<'r> {
    region: &'r Region<'r>,
    /// Each has a row for each channel, times the region's scale, and then one that is 1 inside. There
    /// is a pixel of margin at both ends, and whatever is outside is 0.
    lines: [(Option<usize>, Plane<f64>); 9],
    /// The middle line's place along the second axis.
    y: usize,
    raw: Vec<f64>,
    /// After [`Self::compare`], for each pixel's neighbours: the sums of y - x in each channel, then their
    /// number, and that of those within reach. Both include the pixel itself.
    sums: Plane<f64>,
}

impl<'r> Window<'r> {
    pub fn new(region: &'r Region<'r>) -> Self {
        let (k, width) = (region.channels(), region.shape[2]);
        let lines = [(); 9].map(|()| (None, Plane::new(k + 1, width + 2)));
        Self { region, lines, y: 0, raw: vec![0.0; k * width], sums: Plane::new(k + 2, width) }
    }

    /// Moves to a line, and reads those within `reach` of it, 0 or 1, that it does not hold yet.
    pub fn move_to(&mut self, line: usize, reach: usize) {
        let ([depth, height, width], k) = (self.region.shape, self.region.channels());
        self.y = line % height;
        for (dz, dy) in ndarray::indices((3, 3))
            .into_iter()
            .filter(|&(dz, dy)| dz.abs_diff(1).max(dy.abs_diff(1)) <= reach)
        {
            let (z, y) = ((line / height + dz).wrapping_sub(1), (self.y + dy).wrapping_sub(1));
            let (wanted, slot) =
                ((z < depth && y < height).then(|| z * height + y), self.slot(dz, dy));
            let (held, plane) = &mut self.lines[slot];
            if std::mem::replace(held, wanted) == wanted {
                continue;
            }
            let Some(first) = wanted.map(|line| line * width) else {
                (0..=k).for_each(|p| plane.row_mut(p).fill(0.0));
                continue;
            };
            self.region.pixels.copy_rows(first..first + width, &mut self.raw);
            let (inside, scale) = (&self.region.inside[first..], self.region.scale);
            for p in 0..k {
                let each =
                    plane.row_mut(p)[1..].iter_mut().zip(self.raw.chunks_exact(k)).zip(inside);
                each.for_each(|((out, pixel), &inside)| {
                    *out = if inside { pixel[p] * scale } else { 0.0 }
                });
            }
            plane.row_mut(k)[1..=width]
                .iter_mut()
                .zip(inside)
                .for_each(|(out, &inside)| *out = inside.into());
        }
    }

    /// A step along the second axis keeps six of the nine lines where they are.
    fn slot(&self, dz: usize, dy: usize) -> usize {
        3 * dz + (self.y + dy) % 3
    }

    /// Row `p` at an offset from pixel `x`. Offsets count from 0 to 2, with 1 for the pixel itself.
    pub fn at(&self, p: usize, x: usize, [dz, dy, dx]: [usize; 3]) -> f64 {
        self.lines[self.slot(dz, dy)].1.row(p)[x + dx]
    }

    /// Compares the middle line's pixels with their neighbours.
    pub fn compare(&mut self, reach: f64) {
        (0..self.sums.height()).for_each(|p| self.sums.row_mut(p).fill(0.0));
        let own = &self.lines[self.slot(1, 1)].1;
        for (_, other) in self.lines.iter().filter(|line| line.0.is_some()) {
            stencil::add_differences(own, other, reach, &mut self.sums);
        }
    }

    /// The mean over pixel `x`'s neighbours of y - x in channel `p`.
    pub fn mean(&self, p: usize, x: usize) -> f64 {
        self.sums.row(p)[x] / (self.sums.row(self.region.channels())[x] - 1.0).max(1.0)
    }

    /// If pixel `x` is hot, the median of its neighbours. It is if at most one of them is within `reach`,
    /// and it is much further from their median than they are.
    fn mended(&self, x: usize, reach: f64) -> Option<Vec<f64>> {
        let k = self.region.channels();
        let (all, near) = (self.sums.row(k)[x] - 1.0, self.sums.row(k + 1)[x] - 1.0);
        if all < 3.0 || near > f64::from(all >= 5.0) {
            return None;
        }
        let around = ndarray::indices((3, 3, 3)).into_iter().map(<[usize; 3]>::from);
        let around = Vec::from_iter(around.filter(|&at| at != [1; 3] && self.at(k, x, at) > 0.0));
        let median_of = |value: &dyn Fn([usize; 3]) -> f64| {
            quantile(&mut Vec::from_iter(around.iter().map(|&at| value(at))), 0.5)
        };
        let middle = Vec::from_iter((0..k).map(|p| median_of(&|at| self.at(p, x, at))));
        let away = |at| (0..k).map(|p| (self.at(p, x, at) - middle[p]).powi(2)).sum::<f64>();
        // Where a neighbour stands out almost as far, it is a texture or the corner of a region.
        let mut others = Vec::from_iter(around.iter().map(|&at| away(at)));
        let rival = quantile(&mut others, if all >= 5.0 { 0.8 } else { 1.0 });
        (away([1; 3]) > reach.max(9.0 * rival)).then_some(middle)
    }
}

/// The pixels inside, in the user's units, blended.
pub(super) fn rows<T: Real>(
    region: &Region,
    blend: Blend,
    monitor: &dyn Monitor,
) -> Result<Array2<T>> {
    let mut rows = Array2::default((region.len(), region.channels()));
    fill(region, (0..region.lines(), blend), rows.view_mut(), monitor)?;
    Ok(rows)
}

fn fill<T: Real>(
    region: &Region,
    (lines, blend): (Range<usize>, Blend),
    out: ArrayViewMut2<T>,
    monitor: &dyn Monitor,
) -> Result<()> {
    if monitor.cancelled() {
        return Err(Error::Cancelled);
    }
    if lines.len() > 16 && out.len() > 1 << 15 {
        let middle = lines.start + lines.len() / 2;
        let (early, late) = out.split(region.before[middle] - region.before[lines.start]);
        let (early, late) = parallel::join(
            || fill(region, (lines.start..middle, blend), early, monitor),
            || fill(region, (middle..lines.end, blend), late, monitor),
        );
        return early.and(late);
    }
    let Blend { share, reach, mends } = blend;
    let (mut window, unit) = (Window::new(region), region.scale.recip());
    let mut out =
        out.into_slice().expect("whole rows are contiguous").chunks_exact_mut(region.channels());
    for line in lines.filter(|&line| region.before[line] < region.before[line + 1]) {
        window.move_to(line, usize::from(mends));
        if mends {
            window.compare(reach);
        }
        for (x, row) in region.along(line).zip(&mut out) {
            let mended = if mends { window.mended(x, reach) } else { None };
            for (p, z) in row.iter_mut().enumerate() {
                let blended = || window.at(p, x, [1; 3]) + share * window.mean(p, x);
                *z = T::of(mended.as_ref().map_or_else(blended, |middle| middle[p]) * unit);
            }
        }
    }
    Ok(())
}
