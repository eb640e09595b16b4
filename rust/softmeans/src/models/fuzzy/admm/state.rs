//! ADMM's variables for every row and cluster, and one iteration over them.

use crate::kernels::splitting::{self, Form, Pairing, Primal, Variables};
use crate::kernels::{Emit, Plane, fuzzy, lanes, product};
use crate::models::fuzzy::shape::{self, Shape};
use crate::prepare::subset::Subset;
use crate::rows::parts::{Merge, PerTile};
use crate::rows::sums::flat;
use crate::rows::tiling::Tiling;
use crate::sweep::assigner::Assigner;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Error, Result};
use ndarray::{Array1, Array2, Array3, Axis};

/// How often the primal variables are relaxed between two updates of the multipliers.
const RELAXATIONS: usize = 5;

/// One tile's variables.
struct Block {
    clusters: Vec<Variables>,
    /// The memberships, c x B, and those at the last update of the multipliers.
    u: Plane<f64>,
    settled_u: Plane<f64>,
}

/// What a pass over the rows does to their variables.
#[derive(Clone, Copy)]
enum Step<'a> {
    /// Takes the q and p that meet the constraints.
    Satisfy,
    /// Also sets the multipliers that go with those.
    Balance(&'a [Form]),
    /// Renews u, then q and p, and after the last relaxation the multipliers.
    Relax { forms: &'a [Form], r: f64, last: bool },
}

/// Weighted sums over the rows, from which the centres, the shapes and the residuals follow.
struct Sums {
    /// c x d: x - q, and y.
    positions: Array2<f64>,
    forces: Array2<f64>,
    /// c x d^2, or c x 0 for spheres: p p^T.
    outer: Array2<f64>,
    /// c: u^2.
    mass: Array1<f64>,
    /// What [`Variables::ascend`] returns, and then the squares of the memberships' change.
    norms: Array1<f64>,
}

impl Merge for Sums {
    fn merge(&mut self, later: Self) {
        self.positions += &later.positions;
        self.forces += &later.forces;
        self.outer += &later.outer;
        self.mass += &later.mass;
        self.norms += &later.norms;
    }
}

/// How far an iterate is from a solution. None of these depends on the units.
#[derive(Clone, Copy)]
pub(super) struct Residuals {
    /// The violation of the constraints, relative to the size of q and p.
    pub primal: f64,
    /// The penalty times the change in q and p, relative to the multipliers' part along p.
    pub dual: f64,
    /// The paper's measure: the relative change of all primal variables, for data scaled to [-1, 1].
    pub change: f64,
}

pub(super) struct State<'a> {
    table: Subset<'a>,
    tiling: Tiling<'a, f64>,
    blocks: Vec<Block>,
    sums: Sums,
    total_weight: f64,
    /// Whether each cluster's constraints are measured in its own metric.
    gauged: bool,
    pub centers: Array2<f64>,
    /// Empty while the metric is Euclidean.
    pub shapes: Vec<Shape>,
}

impl<'a> State<'a> {
    /// Starts from the memberships that `centers` and any `shapes` give, with the constraints met. If it has
    /// `ellipsoids` from the start, it measures their constraints in their own metric.
    pub fn new(
        table: Subset<'a>,
        (mut centers, shapes): (Array2<f64>, Vec<Shape>),
        ellipsoids: bool,
    ) -> Result<Self> {
        let (data, c) = (table.whole, centers.nrows());
        centers = data.geometry.expand(&data.geometry.compact(&centers));
        let tiling =
            Tiling::<f64>::of_features(table.rows, data.frame(), c, data.monitor)?.at_most(64);
        let (d, width) = (centers.ncols(), tiling.width);
        let block = |_| match data.monitor.cancelled() {
            true => Err(Error::Cancelled),
            false => Ok(Block {
                clusters: (0..c).map(|_| Variables::new(d, width)).collect(),
                u: Plane::new(c, width),
                settled_u: Plane::new(c, width),
            }),
        };
        let blocks = (0..table.len().div_ceil(width)).map(block).collect::<Result<_>>()?;
        let (sums, total_weight) = (Sums::zeros(0, 0, false), table.weights().sum());
        let mut state =
            Self { table, tiling, blocks, sums, total_weight, gauged: ellipsoids, centers, shapes };

        let partition = state.partition();
        let prepared = partition.prepare::<f64>();
        let blocks = PerTile::new(&mut state.blocks, width);
        state.tiling.fold(
            blocks,
            || Assigner::new(&partition.rule, c, width),
            || (),
            |tile, work, block, ()| {
                tile.distances(&prepared, &mut work.distances);
                work.apply(&tile.weights, Emit::Memberships);
                let block = block.one();
                block.u.assign(&work.shares);
                block.settled_u.assign(&work.shares);
            },
        )?;
        state.restart(ellipsoids)?;
        Ok(state)
    }

    /// Keeps the memberships and centres, and sets all else to agree with them.
    pub fn restart(&mut self, ellipsoids: bool) -> Result<()> {
        self.pass(ellipsoids, Step::Satisfy)?;
        let forms = self.reshape(ellipsoids)?;
        self.pass(ellipsoids, Step::Balance(&forms))
    }

    /// One iteration of Algorithm 2, with the penalty `r`.
    pub fn advance(&mut self, r: f64) -> Result<Residuals> {
        let ellipsoids = !self.shapes.is_empty();
        let before = (self.centers.clone(), self.forms());
        for relaxation in 1..=RELAXATIONS {
            self.centers = (&self.sums.positions - &self.sums.forces / r) / self.total_weight;
            let forms = self.reshape(ellipsoids)?;
            self.pass(
                ellipsoids,
                Step::Relax { forms: &forms, r, last: relaxation == RELAXATIONS },
            )?;
        }
        Ok(self.residuals(r, before))
    }

    /// The objective with ADMM's own memberships.
    pub fn objective(&self, partition: &Partition) -> Result<f64> {
        let (prepared, width, c) = (partition.prepare::<f64>(), self.tiling.width, partition.len());
        let blocks = &self.blocks;
        let by_cluster = self.tiling.fold(
            (),
            || Assigner::new(&partition.rule, c, width),
            || Array1::zeros(c),
            |tile, work, (), sums| {
                let u = &blocks[tile.range.start / width].u;
                tile.distances(&prepared, &mut work.distances);
                fuzzy::floored_pulls(u, &tile.weights, 2.0, 0.0, &mut work.shares);
                lanes::add_row_products(&work.shares, &work.distances, flat(sums));
            },
        )?;
        Ok(by_cluster.sum())
    }

    /// ADMM's own memberships, n x c.
    pub fn memberships(&self) -> Array2<f64> {
        let width = self.tiling.width;
        let entry = |(i, j): (usize, usize)| self.blocks[i / width].u.row(j)[i % width];
        let u = Array2::from_shape_fn((self.table.len(), self.centers.nrows()), entry);
        &u / &u.sum_axis(Axis(1)).insert_axis(Axis(1))
    }

    pub fn partition(&self) -> Partition {
        let geometry = self.table.whole.geometry;
        let metric = match self.shapes.as_slice() {
            [] => Metric::Euclidean,
            shapes => shape::metric(geometry, shapes, &Array1::ones(geometry.varying.len())),
        };
        Partition::new(self.centers.clone(), metric, Rule::Fuzzy { m: 2.0 })
    }

    /// Takes the step on every tile, and gathers the sums after it.
    fn pass(&mut self, ellipsoids: bool, step: Step) -> Result<()> {
        let (centers, (c, d), width) = (&self.centers, self.centers.dim(), self.tiling.width);
        let scratch = || (Primal::new(d, width), Plane::new(d, width), Plane::new(c, width));
        let (blocks, zero) =
            (PerTile::new(&mut self.blocks, width), || Sums::zeros(c, d, ellipsoids));
        self.sums = self.tiling.fold(
            blocks,
            scratch,
            zero,
            |tile, (now, spare, per_cluster), block, sums| {
                let (Block { clusters, u, settled_u }, weights) = (block.one(), (&tile.weights, 0));
                if let Step::Relax { r, .. } = step {
                    splitting::memberships(clusters, r, per_cluster, u);
                }
                for (j, cluster) in clusters.iter_mut().enumerate() {
                    let center = centers.row(j).to_slice().expect("centres are row-major");
                    let at = Pairing {
                        columns: tile.columns(),
                        weights: &tile.weights,
                        center,
                        u: (u, j),
                    };
                    match step {
                        Step::Satisfy => now.satisfy(at),
                        Step::Balance(forms) => {
                            now.satisfy(at);
                            cluster.balance(now, &forms[j], at, spare);
                        }
                        Step::Relax { forms, r, .. } => cluster.solve(at, &forms[j], r, now, spare),
                    }
                    if let Step::Relax { r, last: true, .. } = step {
                        sums.norms
                            .iter_mut()
                            .zip(cluster.ascend(at, now, r))
                            .for_each(|(sum, part)| *sum += part);
                        let changes = u
                            .row(j)
                            .iter()
                            .zip(settled_u.row_mut(j))
                            .map(|(new, old)| new - std::mem::replace(old, *new));
                        sums.norms[5] += changes
                            .zip(tile.weights.row(0))
                            .map(|(change, weight)| weight * change * change)
                            .sum::<f64>();
                    }
                    let gauge = match step {
                        Step::Satisfy => None,
                        Step::Balance(forms) | Step::Relax { forms, .. } => forms[j].gauge.as_ref(),
                    };
                    cluster.summarize(
                        at,
                        now,
                        (gauge, spare),
                        &mut flat(&mut sums.positions)[j * d..],
                        &mut flat(&mut sums.forces)[j * d..],
                    );
                    if ellipsoids {
                        lanes::weighted(&now.p, weights, spare);
                        product::add_gram(
                            spare,
                            &now.p,
                            true,
                            &mut flat(&mut sums.outer)[j * d * d..],
                        );
                    }
                }
                lanes::weighted(u, weights, per_cluster);
                lanes::add_row_products(per_cluster, u, flat(&mut sums.mass));
            },
        )?;
        Ok(())
    }

    /// Fits the shapes to the present p, and returns them for the kernels.
    fn reshape(&mut self, ellipsoids: bool) -> Result<Vec<Form>> {
        let (data, (c, d)) = (self.table.whole, self.centers.dim());
        let sphere = |gauge| Form { stiffness: vec![1.0; d], axes: None, gauge };
        if !ellipsoids {
            return Ok((0..c).map(|_| sphere(None)).collect());
        }
        let outer =
            &self.sums.outer / &self.sums.mass.mapv(|mass| mass.max(1e-290)).insert_axis(Axis(1));
        self.shapes = Shape::of_all(data, &shape::restrict(data.geometry, outer.view()), false)?;
        if self.gauged {
            let all = shape::embed(data.geometry, self.forms().outer_iter().map(|s| s.to_owned()));
            let gauge = |j| sphere(Some(Plane::from_fn(d, d, |k, l| all[[j, k, l]])));
            return Ok((0..c).map(gauge).collect());
        }
        let axes = shape::embed(
            data.geometry,
            self.shapes.iter().map(|shape| shape.scaled_axes(&Array1::ones(shape.stiffness.len()))),
        );
        let form = |(j, shape): (usize, &Shape)| Form {
            stiffness: data
                .geometry
                .expand(&shape.stiffness.clone().insert_axis(Axis(0)))
                .into_iter()
                .collect(),
            gauge: None,
            axes: Some([
                Plane::from_fn(d, d, |k, l| axes[[j, k, l]]),
                Plane::from_fn(d, d, |k, l| axes[[j, l, k]]),
            ]),
        };
        Ok(self.shapes.iter().enumerate().map(form).collect())
    }

    /// Each S over the varying columns.
    fn forms(&self) -> Array3<f64> {
        let d = self.table.whole.geometry.varying.len();
        let mut all = Array3::zeros((self.shapes.len(), d, d));
        for (mut form, shape) in all.outer_iter_mut().zip(&self.shapes) {
            let factor = shape.scaled_axes(&shape.stiffness.sqrt());
            form.assign(&factor.t().dot(&factor));
        }
        all
    }

    fn residuals(&self, r: f64, (centers, forms): (Array2<f64>, Array3<f64>)) -> Residuals {
        let geometry = self.table.whole.geometry;
        // Sums over rows are taken back to weights of the user's size, in which a row counts 1.
        let norm = |k: usize| self.sums.norms[k] / geometry.frame.weight_scale;
        let (violation, moved, q, p, work) = (norm(0), norm(1), norm(2), norm(3), norm(4));
        let half_range =
            (&geometry.high - &geometry.low).fold(0.0_f64, |most, &range| most.max(range / 2.0));
        let squared_unit = half_range.powi(2).max(1e-290);
        let middle = (&geometry.high + &geometry.low) / 2.0;

        let new_forms = self.forms();
        let lengths = moved + (&self.centers - &centers).pow2().sum();
        let change = lengths / squared_unit + norm(5) + (&new_forms - &forms).pow2().sum();
        let lengths = q + p + (&self.centers - &middle).pow2().sum();
        let size = lengths / squared_unit
            + self.sums.mass.sum() / geometry.frame.weight_scale
            + new_forms.pow2().sum();
        // Where the rows sit on their centres, p is zero but for rounding.
        let noise = 1e-20 * (q + squared_unit / geometry.frame.weight_scale) + f64::MIN_POSITIVE;
        Residuals {
            primal: (violation / (q + p + noise)).sqrt(),
            dual: r * moved.sqrt() * p.sqrt() / (work.abs() + noise),
            change: (change / size).sqrt(),
        }
    }
}

impl Sums {
    fn zeros(c: usize, d: usize, ellipsoids: bool) -> Self {
        Self {
            positions: Array2::zeros((c, d)),
            forces: Array2::zeros((c, d)),
            outer: Array2::zeros((c, if ellipsoids { d * d } else { 0 })),
            mass: Array1::zeros(c),
            norms: Array1::zeros(6),
        }
    }
}
