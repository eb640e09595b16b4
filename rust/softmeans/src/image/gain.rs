//! A smooth gain g across the image, under which a pixel's distance to a centre is |x - g v|^2.
//!
//! That is g^2 |x / g - v|^2, so once g is known, the usual sweep runs on the rows x / g with the
//! weights g^2. The gain is a cubic in the coordinates. Its few terms are found on a sample.

use super::pixels::Region;
use crate::driver::iterate::{Iteration, Limits, Trace, iterate};
use crate::kernels::eigen::eigen;
use crate::kernels::{Emit, Real};
use crate::models::estimator::sealed::Sealed;
use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::random::{Purpose, Random};
use crate::rows::centers::Centers;
use crate::rows::reading::Reading;
use crate::rows::sums::{Means, inverse};
use crate::rows::tiling::Tiling;
use crate::sweep::assigner::Assigner;
use crate::sweep::pass::Swept;
use crate::sweep::rule::Rule;
use crate::{Estimator, FuzzyCMeans, Model, Monitor, Result, Samples};
use ndarray::{Array1, Array2, ArrayView2, Axis, s};

const DEGREE: usize = 3;
const SAMPLE: usize = 12_000;
/// No gain is further from 1 than this factor. A polynomial is free where the image is black.
const REACH: f64 = 10.0;

/// The gain at each pixel inside, and whether its fit converged. Its mean is 1, unless the centres are
/// `given`, with their m.
pub(super) fn estimate<T: Real>(
    region: &Region,
    rows: ArrayView2<T>,
    (method, given): (&FuzzyCMeans, Option<&Model>),
    monitor: &dyn Monitor,
) -> Result<(Array1<f64>, bool)> {
    let (terms, shared) = (Terms::over(region), method.parts().1);
    let chosen = Random::fixed(Purpose::GainPixels)
        .stratified(region.len(), SAMPLE.max(20 * shared.n_clusters));
    let sample = rows.select(Axis(0), &chosen).mapv(|x| x.get() * region.scale);
    let mut basis = Array2::zeros((terms.powers.len(), chosen.len()));
    for (mut column, &row) in basis.columns_mut().into_iter().zip(&chosen) {
        let line = region.before.partition_point(|&before| before <= row) - 1;
        let x = region.along(line).nth(row - region.before[line]).expect("the line has that row");
        column
            .iter_mut()
            .enumerate()
            .for_each(|(term, out)| *out = terms.across(term, line) * terms.along(term, x));
    }

    let source = Samples::new(sample.view());
    let geometry = Geometry::of(&source, Reading::default(), monitor)?;
    let data = Dataset::new(&source, &geometry, monitor);
    let plain =
        given.map_or_else(|| method.fit_source(&source, monitor), |model| Ok(model.clone()))?;
    let m = plain.details.m.unwrap_or(2.0);
    let centers = plain.centers() * if given.is_some() { region.scale } else { 1.0 };
    let (gains, pulls) =
        (Array1::ones(chosen.len()), Array2::zeros((chosen.len(), centers.nrows())));
    let first = State {
        data,
        sample: &sample,
        basis: basis.view(),
        m,
        centers,
        moves_centers: given.is_none(),
        coefficients: Array1::zeros(0),
        gains,
        pulls,
        sums: Means::default(),
    };
    let fit = |degrees: &[usize]| -> Result<(Trace, Array1<f64>)> {
        let (mut state, mut trace) = (first.clone(), Trace::default());
        for &degree in degrees {
            let count =
                terms.powers.partition_point(|powers| powers.iter().sum::<usize>() <= degree);
            state.basis = basis.slice(s![..count, ..]);
            let tol = if degree < DEGREE { 10.0 * shared.tol } else { shared.tol };
            trace = iterate(data, &mut state, Limits::quiet(shared.max_iter, tol))?;
        }
        Ok((trace, state.coefficients))
    };
    // While the labels are still wrong, a free gain can follow them; but so can a mere slope, if the
    // light falls off to all sides.
    let (gradual, direct) = (fit(&[1, 2, DEGREE])?, fit(&[DEGREE])?);
    let (trace, coefficients) =
        if direct.0.objective() < 0.999 * gradual.0.objective() { direct } else { gradual };
    let mut gains = terms.evaluate(region, &coefficients);
    gains /= gains.mean().filter(|_| given.is_none()).unwrap_or(1.0);
    Ok((gains, trace.converged))
}

/// The products of powers of the coordinates, which run from -1 to 1 across the region.
struct Terms {
    /// Each term's power of each axis, by rising degree.
    powers: Vec<[usize; 3]>,
    /// For each axis, the powers of the coordinate at each place along it.
    tables: [Vec<[f64; DEGREE + 1]>; 3],
}

impl Terms {
    fn over(region: &Region) -> Self {
        let (mut low, mut high) = (region.shape, [0; 3]);
        for line in 0..region.lines() {
            for x in region.along(line).next().into_iter().chain(region.along(line).last()) {
                for (axis, place) in
                    [line / region.shape[1], line % region.shape[1], x].into_iter().enumerate()
                {
                    (low[axis], high[axis]) = (low[axis].min(place), high[axis].max(place));
                }
            }
        }
        let all = ndarray::indices([DEGREE + 1; 3]).into_iter().map(<[usize; 3]>::from);
        // An axis needs several pixels for each of its powers.
        let fits =
            |powers: &[usize; 3]| (0..3).all(|axis| 4 * powers[axis] <= high[axis] - low[axis]);
        let mut powers = Vec::from_iter(
            all.filter(|powers| powers.iter().sum::<usize>() <= DEGREE && fits(powers)),
        );
        powers.sort_by_key(|powers| powers.iter().sum::<usize>());
        let table = |axis: usize| {
            let (sum, span) =
                ((low[axis] + high[axis]) as f64, (high[axis] - low[axis]).max(1) as f64);
            let row = |place: usize| {
                std::array::from_fn(|power| ((2.0 * place as f64 - sum) / span).powi(power as i32))
            };
            (0..region.shape[axis]).map(row).collect()
        };
        Self { powers, tables: [0, 1, 2].map(table) }
    }

    /// The factor of a term that is the same all along a line.
    fn across(&self, term: usize, line: usize) -> f64 {
        let ([z, y, _], height) = (self.powers[term], self.tables[1].len());
        self.tables[0][line / height][z] * self.tables[1][line % height][y]
    }

    fn along(&self, term: usize, x: usize) -> f64 {
        self.tables[2][x][self.powers[term][2]]
    }

    /// The polynomial at every pixel inside.
    fn evaluate(&self, region: &Region, coefficients: &Array1<f64>) -> Array1<f64> {
        let mut gains = Vec::with_capacity(region.len());
        for line in 0..region.lines() {
            let mut factors = [0.0; DEGREE + 1];
            for (term, coefficient) in coefficients.iter().enumerate() {
                factors[self.powers[term][2]] += coefficient * self.across(term, line);
            }
            let at =
                |x: usize| factors.iter().zip(self.tables[2][x]).map(|(a, b)| a * b).sum::<f64>();
            gains.extend(region.along(line).map(|x| gain_of(at(x))));
        }
        gains.into()
    }
}

/// The polynomial is the gain's departure from 1.
fn gain_of(departure: f64) -> f64 {
    (1.0 + departure).clamp(1.0 / REACH, REACH)
}

/// Memberships, centres and gain in turn, on the sample. Values are times the region's scale.
#[derive(Clone)]
struct State<'a> {
    data: Dataset<'a>,
    sample: &'a Array2<f64>,
    /// The terms in use, at each pixel.
    basis: ArrayView2<'a, f64>,
    m: f64,
    centers: Array2<f64>,
    moves_centers: bool,
    coefficients: Array1<f64>,
    gains: Array1<f64>,
    /// g^2 u^m, n x c.
    pulls: Array2<f64>,
    sums: Means,
}

impl State<'_> {
    /// For each pixel, the sums over the clusters of u^m x.v and of u^m |v|^2.
    fn projections(&self) -> (Array1<f64>, Array1<f64>) {
        let pulls = &self.pulls / self.gains.pow2().insert_axis(Axis(1));
        let products = (pulls.dot(&self.centers) * self.sample).sum_axis(Axis(1));
        (products, pulls.dot(&self.centers.pow2().sum_axis(Axis(1))))
    }
}

impl Iteration for State<'_> {
    /// The usual sweep, except that it keeps the pulls.
    fn evaluate(&mut self) -> Result<f64> {
        let (frame, rule, (c, d)) =
            (self.data.frame(), Rule::Fuzzy { m: self.m }, self.centers.dim());
        let corrected = self.sample / &self.gains.view().insert_axis(Axis(1));
        let (weights, points) = (self.gains.pow2(), frame.enter(self.centers.view()));
        let rows = Samples::new(corrected.view()).with_weights(&weights);
        let tiling = Tiling::<f64>::new(rows, frame, c, self.data.monitor)?;
        let centers = Centers::euclidean(&points);
        let mut swept = tiling.fold(
            self.pulls.view_mut(),
            || Assigner::new(&rule, c, tiling.width),
            || Swept::<Means>::zeros(c, d),
            |tile, assigned, mut pulls, swept| {
                assigned.measure(tile, &centers);
                swept.objective += assigned.apply(&tile.weights, Emit::Pulls);
                tile.add_means(&centers, assigned.pulls(), &mut swept.sums);
                pulls.indexed_iter_mut().for_each(|((i, j), out)| *out = assigned.shares.row(j)[i]);
            },
        )?;
        swept.sums.settle(&points);
        self.sums = swept.sums;
        Ok(swept.objective)
    }

    fn update(&mut self) -> Result<f64> {
        if self.moves_centers {
            self.centers += &(self.sums.steps() / self.data.frame().scale);
        }
        let (products, squares) = self.projections();
        let (sizes, axes) = eigen((&self.basis * &squares).dot(&self.basis.t()).view())?;
        // A slight ridge keeps the gain near 1 wherever the image says nothing about it.
        let ridge = 1e-6 * squares.sum();
        let along = axes.dot(&self.basis.dot(&(products - &squares)))
            * sizes.mapv(|size| inverse(size + ridge));
        self.coefficients = along.dot(&axes);
        let gains = self.coefficients.dot(&self.basis).mapv_into(gain_of);
        let change = (&gains - &self.gains).pow2().mean().unwrap_or(0.0).sqrt();
        self.gains = gains;
        Ok(change)
    }
}
