//! The leading eigenvectors of a graph, by subspace iteration with a Chebyshev filter (Y. Zhou, Y. Saad,
//! M. L. Tiago and J. R. Chelikowsky, J. Comput. Phys. 219(1), 2006).
//!
//! They crowd at 1, and may be equal, which a single Krylov vector cannot tell apart. A block can.

use super::graph::Graph;
use crate::kernels::eigen::{LONG, eigen, orthonormalize};
use crate::kernels::sparse::gather;
use crate::parallel;
use crate::random::{Purpose, Random};
use crate::{Error, Monitor, Result};
use ndarray::{Array1, Array2, Axis, s};

/// How much one round may favour a vector, so that the others do not drown in rounding.
const GAIN: f64 = 1e5;
const MOST_ROUNDS: usize = 30;
/// The residual at which to stop, as a share of how far the first unwanted eigenvalue is below 1.
const TOLERANCE: f64 = 1e-3;

pub(super) struct Spectrum {
    /// 1 less each eigenvalue, rising: how much of a walk leaves the parts that its vector tells apart.
    leaks: Array1<f64>,
    /// The c leading eigenvectors over the roots of the degrees, p x c.
    pub places: Array2<f64>,
}

impl Spectrum {
    pub fn of(graph: &Graph, c: usize, monitor: &dyn Monitor) -> Result<Self> {
        // Whole SIMD vectors on every processor. Those beyond the landmarks' number become 0.
        let (size, mut random) =
            ((c + 8 + c / 4).next_multiple_of(8), Random::fixed(Purpose::Spectrum));
        let mut block =
            Array2::from_shape_fn((graph.edges.len(), size), |_| random.uniform() - 0.5);
        for round in 1.. {
            let is_long = size >= LONG;
            let basis = parallel::watched(is_long, monitor, move || basis_of(&block))?;
            let image = times(graph, &basis.t().as_standard_layout().into_owned(), monitor)?;
            let Ritz { values, vectors, residuals } =
                parallel::watched(is_long, monitor, move || Ritz::of(&basis, &image))??;
            block = vectors;
            let leaks = values.mapv(|value| (1.0 - value).max(1e-9));
            let is_exact =
                residuals.iter().take(c).all(|square| square.sqrt() <= TOLERANCE * leaks[c]);
            if is_exact || round == MOST_ROUNDS {
                let places = block.slice(s![.., ..c]).as_standard_layout().into_owned()
                    * graph.scales.view().insert_axis(Axis(1));
                return Ok(Self {
                    leaks,
                    places: &places / places.fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most)),
                });
            }
            block = filtered(graph, block, values[size - 1].clamp(0.05, 0.9999), monitor)?;
        }
        unreachable!("the last round returns")
    }

    /// The share of a walk that leaves its group in one step, on average over the best `count` groups.
    pub fn leak(&self, count: usize) -> f64 {
        self.leaks.slice(s![..count]).mean().unwrap_or(0.0)
    }

    /// How clearly the graph has just `count` groups, which is at most c: how much more the next one leaks.
    pub fn eigengap(&self, count: usize) -> f64 {
        self.leaks[count] / self.leaks[count - 1]
    }
}

/// Orthonormal rows that span the block's columns.
fn basis_of(block: &Array2<f64>) -> Array2<f64> {
    let mut basis = block.t().as_standard_layout().into_owned();
    orthonormalize(&mut basis);
    basis
}

/// The best eigenvectors within a basis, by falling value.
struct Ritz {
    values: Array1<f64>,
    /// As columns.
    vectors: Array2<f64>,
    /// Squared.
    residuals: Array1<f64>,
}

impl Ritz {
    /// `image` has the graph times each row of the `basis`, as columns.
    fn of(basis: &Array2<f64>, image: &Array2<f64>) -> Result<Self> {
        let (values, turn) = eigen(basis.dot(image).view())?;
        let values = values.slice(s![..;-1]).to_owned();
        let turn = turn.slice(s![..;-1, ..]);
        let vectors = basis.t().dot(&turn.t()).as_standard_layout().into_owned();
        let residuals = (image.dot(&turn.t()) - &vectors * &values).pow2().sum_axis(Axis(0));
        Ok(Self { values, vectors, residuals })
    }
}

/// The block after the polynomial that stays within 1 up to `bound`, and rises most steeply from there.
fn filtered(
    graph: &Graph,
    block: Array2<f64>,
    bound: f64,
    monitor: &dyn Monitor,
) -> Result<Array2<f64>> {
    let degree = (GAIN.acosh() / (2.0 / bound - 1.0).acosh()) as usize;
    let mut latest = times(graph, &block, monitor)? * (2.0 / bound) - &block;
    let mut before = block;
    for _ in 1..degree {
        let mut next = times(graph, &latest, monitor)?;
        ndarray::azip!((next in &mut next, &y in &latest, &x in &before) *next = 4.0 / bound * *next - 2.0 * y - x);
        before = std::mem::replace(&mut latest, next);
    }
    Ok(latest)
}

/// Fewer are not worth a thread.
const LANDMARKS_PER_JOB: usize = 128;

fn times(graph: &Graph, block: &Array2<f64>, monitor: &dyn Monitor) -> Result<Array2<f64>> {
    let (mut out, table) = (Array2::zeros(block.dim()), block.as_slice().expect("it is row-major"));
    let width = block.ncols();
    let parts = out.as_slice_mut().expect("it is new").chunks_mut(LANDMARKS_PER_JOB * width);
    parallel::for_each(parts.zip(graph.edges.chunks(LANDMARKS_PER_JOB)), |(part, edges)| {
        let each = part.chunks_mut(width).zip(edges);
        each.for_each(|(out, edges)| gather::<f64, false>(table, edges, out));
    });
    if monitor.cancelled() { Err(Error::Cancelled) } else { Ok(out) }
}
