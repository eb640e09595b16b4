//! Applying a [`Rule`] to a tile of B rows, with one thread's scratch space.

use super::links::{Finder, Layout, reach};
use super::partition::Partition;
use super::rule::Rule;
use crate::kernels::roots::{self, Sparsity};
use crate::kernels::shortlist::{LONGEST, Shortlist, index};
use crate::kernels::{
    Emit, Plane, Real, fuzzy, gaussian, lanes, priced, robust, select, typicality,
};
use crate::order::first_largest;
use crate::rows::centers::Centers;
use crate::rows::pulls::{Fill, Pulls};
use crate::rows::tile::Tile;

/// From so many clusters on, a few memberships in each row are found faster from a list.
const MANY: usize = 64;
/// A cost is at least this share of the largest price, so that the prices' rounding leaves a tie a tie.
const LEAST_COST: f64 = 1e-3;
/// For the centres' rounding, it is at least the square of so many units in their last place.
const LEAST_LENGTH: f64 = 1e3;

pub(crate) struct Assigner<'r, T> {
    /// c x B squared distances: what the rule reads.
    pub distances: Plane<T>,
    /// c x B memberships or pulls: what it writes.
    pub shares: Plane<T>,
    /// 1 x B: each row's best cluster, after [`Self::label`].
    pub labels: Plane<T>,
    /// For each centre, the weight of the rows that the rule counts as lying on it.
    pub at_center: Vec<f64>,
    steps: Steps<'r, T>,
    /// The pulls, if the rule has left them as a list and not in `shares`.
    listed: bool,
    list: Shortlist<T>,
    fill: Fill,
    /// For a graph, the search that gives rows their places in it.
    pub graph: Option<(&'r Layout, Finder<'r, T>)>,
}

/// Each rule's parameters, with the planes that it alone needs.
enum Steps<'r, T> {
    Hard {
        ones: Plane<T>,
    },
    Fuzzy {
        m: f64,
        powers: Plane<T>,
    },
    Nearest {
        m: f64,
        squared: bool,
        lengths: Plane<T>,
        /// k x B.
        smallest: Plane<T>,
        /// Their square roots.
        roots: Plane<T>,
        powers: Plane<T>,
    },
    Simplex {
        gamma: f64,
        cap: f64,
        lengths: Plane<T>,
    },
    Typicality {
        widths: &'r [f64],
        shells: &'r [f64],
        sparsity: Option<&'r Sparsity>,
        /// D / g.
        relative: Plane<T>,
        roots: Plane<T>,
        /// 1 x B weights, with 0 for the rows that have no membership.
        member_weights: Plane<T>,
    },
    Plateau {
        radius: f64,
        q: f64,
    },
    Balls {
        radii: &'r [f64],
        q: f64,
    },
    Gaussian {
        m: f64,
        power: f64,
        offsets: &'r [f64],
        /// The least offset. It is kept out of the costs, where it would only cost digits.
        common: f64,
        /// That of the centres, which the sweep multiplies every loss by.
        gain: f64,
        costs: Plane<T>,
        ones: Plane<T>,
        spare: Plane<T>,
    },
    Priced {
        m: f64,
        prices: Vec<T>,
        /// No cost is less.
        floor: f64,
        costs: Plane<T>,
        powers: Plane<T>,
    },
}

impl<'r, T: Real> Assigner<'r, T> {
    pub fn new(rule: &'r Rule, c: usize, width: usize) -> Self {
        let plane = |height| Plane::new(height, width);
        let ones = || Plane::from_fn(1, width, |_, _| 1.0);
        let steps = match *rule {
            Rule::Hard => Steps::Hard { ones: ones() },
            Rule::Fuzzy { m } => Steps::Fuzzy { m, powers: plane(c + 2) },
            Rule::Nearest { m, k, squared } => {
                let (lengths, smallest, powers) = (plane(c), plane(k), plane(c + 2));
                Steps::Nearest {
                    m,
                    squared,
                    lengths,
                    smallest,
                    roots: plane(k.min(LONGEST)),
                    powers,
                }
            }
            Rule::Simplex { gamma, cap } => {
                Steps::Simplex { gamma, cap: cap.unwrap_or(f64::INFINITY), lengths: plane(c) }
            }
            Rule::Typicality { ref widths, ref sparsity, ref shells } => Steps::Typicality {
                shells,
                widths,
                sparsity: sparsity.as_ref(),
                relative: plane(c),
                roots: plane(3),
                member_weights: plane(1),
            },
            Rule::Plateau { radius, q } => Steps::Plateau { radius, q },
            Rule::Balls { ref radii, q } => Steps::Balls { radii, q },
            Rule::Gaussian { m, power, ref offsets } => {
                let common = offsets.iter().copied().fold(f64::INFINITY, f64::min);
                Steps::Gaussian {
                    m,
                    power,
                    offsets,
                    common,
                    gain: 1.0,
                    costs: plane(c),
                    ones: ones(),
                    spare: plane(2),
                }
            }
            Rule::Priced { m, ref prices, spacing } => Steps::Priced {
                m,
                prices: prices.iter().map(|&price| T::of(price)).collect(),
                floor: prices
                    .iter()
                    .map(|price| LEAST_COST * price.abs().min(spacing.unwrap_or(f64::INFINITY)))
                    .fold((LEAST_LENGTH * T::EPSILON).powi(2), f64::max),
                costs: plane(c),
                powers: plane(c + 2),
            },
        };
        let (distances, shares, labels) = (plane(c), plane(c), plane(1));
        let list = match *rule {
            Rule::Hard => Shortlist::new(1, width),
            Rule::Nearest { k, .. } if k < c && k <= LONGEST => Shortlist::new(k, width),
            _ => Shortlist::new(0, width),
        };
        Self {
            distances,
            shares,
            labels,
            at_center: vec![0.0; c],
            steps,
            listed: false,
            list,
            fill: rule.fill(c),
            graph: None,
        }
    }

    /// One that can [measure](Self::measure) by any metric.
    pub fn of(partition: &'r Partition, width: usize) -> Self {
        let graph = partition
            .layout()
            .map(|layout| (layout, Finder::new(&layout.landmarks, layout.k + 1, width)));
        Self { graph, ..Self::new(&partition.rule, partition.len(), width) }
    }

    /// The squared distance by which row `i` of cluster `j` may be an outlier.
    pub fn remoteness(&self, i: usize, j: usize) -> f64 {
        self.graph
            .as_ref()
            .map_or(self.distances.row(j)[i].get(), |(_, finder)| reach(&finder.lists[i]))
    }

    /// Whether row `i`, which has been labelled, is trimmed. Prices have no say. The `gain` is that of the centres.
    pub fn is_beyond(&self, fences: &[f64], gain: f64, i: usize) -> bool {
        let j = match self.steps {
            Steps::Priced { .. } => {
                first_largest((0..fences.len()).map(|j| -self.remoteness(i, j)))
            }
            _ => index(self.labels.row(0)[i]),
        };
        gain * self.remoteness(i, j) > fences[j]
    }

    /// Takes from a tile what the rule reads.
    pub fn measure(&mut self, tile: &mut Tile<T>, centers: &Centers<T>) {
        if let Some((layout, finder)) = &mut self.graph {
            finder.search(tile);
            return layout.distances(&finder.lists, &mut self.distances);
        }
        tile.observed_distances(centers, &mut self.distances);
        // A row with gaps takes a whole place in its cluster, though it has less to lose.
        if let Steps::Priced { prices, floor, costs, .. } = &mut self.steps {
            priced::costs(&self.distances, prices, *floor, costs);
        }
        tile.scale_up(&mut self.distances);
        if let Steps::Gaussian { offsets, common, gain, costs, .. } = &mut self.steps {
            *gain = centers.gain;
            tile.log_volumes(centers, costs);
            let offsets = offsets.iter().map(|offset| offset - *common);
            gaussian::add_costs(&self.distances, *gain, offsets, costs);
        }
    }

    /// The pulls, after [`Self::apply`] has been asked for them, or [`Self::harden`].
    pub fn pulls(&mut self) -> Pulls<'_, T> {
        match self.listed {
            true => Pulls::Listed(&self.list, &mut self.shares),
            false => Pulls::Dense(&self.shares, self.fill),
        }
    }

    /// Fills `at_center`, and `shares` or the [`Self::pulls`]. Returns the weighted sum of the losses.
    pub fn apply(&mut self, weights: &Plane<T>, emit: Emit) -> f64 {
        let Self { distances, shares, labels, at_center, steps, listed, list, .. } = self;
        *listed = false;
        at_center.fill(0.0);
        // Far enough above rounding that a centre this far from a row can get away from it.
        let floor = if T::MANTISSA > 32 { 1e-12 } else { 2e-7 };
        match steps {
            Steps::Hard { .. } if emit == Emit::Pulls => {
                *listed = true;
                list.pulls.assign(weights);
                select::argmin(distances, weights, &mut list.clusters)
            }
            Steps::Hard { ones } => {
                let loss = select::argmin(distances, weights, labels);
                select::one_hot(labels, ones, shares);
                loss
            }
            Steps::Fuzzy { m: 2.0, powers } if emit == Emit::Pulls => {
                fuzzy::quadratic_pulls(distances, weights, powers, shares)
            }
            Steps::Fuzzy { m, powers } => {
                match fuzzy::whole_exponent(*m).filter(|_| emit == Emit::Pulls) {
                    Some(exponent) => {
                        fuzzy::whole_pulls(distances, weights, (exponent, false), powers, shares)
                    }
                    None => fuzzy::memberships(distances, weights, *m, emit, powers, shares),
                }
            }
            Steps::Nearest { m, squared, lengths, smallest, roots, powers } => {
                if emit == Emit::Pulls && list.pulls.height() > 0 {
                    list.choose_roughly(distances, smallest);
                    // A row that lies on a centre needs the long way round.
                    *listed = *squared || select::all_above(smallest, 2.0 * floor * floor);
                }
                if *listed {
                    return listed_pulls(smallest, weights, (*m, *squared), roots, powers, list);
                }
                if emit != Emit::Pulls && list.pulls.height() > 0 && distances.height() >= MANY {
                    list.choose(distances, smallest);
                    lanes::lengths(smallest, *squared, f64::INFINITY, roots);
                    let loss =
                        fuzzy::memberships(roots, weights, *m, emit, powers, &mut list.pulls);
                    list.spread(shares);
                    return loss;
                }
                lanes::lengths(distances, *squared, f64::INFINITY, lengths);
                let k = smallest.height();
                if k < lengths.height() {
                    select::smallest(lengths, k, smallest);
                    robust::keep_smallest(lengths, k, smallest);
                }
                let loss = fuzzy::memberships(lengths, weights, *m, emit, powers, shares);
                if emit == Emit::Pulls && !*squared {
                    robust::divide_pulls(shares, lengths, [floor, f64::INFINITY], at_center);
                }
                loss
            }
            Steps::Simplex { gamma, cap, lengths } => {
                lanes::lengths(distances, false, *cap, lengths);
                let loss = robust::simplex(lengths, weights, *gamma, emit, shares);
                if emit == Emit::Pulls {
                    robust::divide_pulls(shares, lengths, [floor, *cap], at_center);
                }
                loss
            }
            Steps::Typicality { widths, shells, sparsity, relative, roots, .. } => {
                if shells.is_empty() {
                    typicality::relative(distances, widths, relative);
                } else {
                    typicality::beyond_shells(distances, widths, shells, relative);
                }
                match sparsity {
                    Some(sparse) => {
                        roots::memberships(relative, weights, (widths, sparse), emit, roots, shares)
                    }
                    None => typicality::exponential(relative, weights, widths, emit, shares),
                }
            }
            Steps::Balls { radii, q } => {
                typicality::balls(distances, weights, (radii, *q), emit, at_center, labels, shares)
            }
            Steps::Plateau { radius, q } => {
                typicality::plateau(distances, weights, [*radius, *q], emit, at_center, shares)
            }
            Steps::Gaussian { m, power, common, gain, costs, ones, spare, .. } => {
                let form =
                    if emit == Emit::Pulls { (*m, *power, weights) } else { (*m, 1.0, &*ones) };
                let mut weight = [0.0];
                lanes::add_row_sums(weights, &mut weight);
                (gaussian::memberships(costs, weights, form, spare, shares) + *common * weight[0])
                    / *gain
            }
            Steps::Priced { m, costs, powers, .. } => {
                fuzzy::memberships(costs, weights, *m, emit, powers, shares);
                select::argmin(costs, weights, labels);
                let each = labels.row(0).iter().zip(weights.row(0)).enumerate();
                each.map(|(i, (&j, weight))| weight.get() * distances.row(index(j))[i].get()).sum()
            }
        }
    }

    /// The weighted sum of the losses alone, by the shortest way.
    pub fn loss(&mut self, weights: &Plane<T>) -> f64 {
        // Its pulls go the long way round wherever a row lies on a centre.
        let is_nearest = matches!(self.steps, Steps::Nearest { .. });
        self.apply(weights, if is_nearest { Emit::Memberships } else { Emit::Pulls })
    }

    /// The c x B values whose least is a row's label, but for balls, which also have radii.
    pub fn costs(&self) -> &Plane<T> {
        match &self.steps {
            Steps::Typicality { relative, .. } => relative,
            Steps::Gaussian { costs, .. } | Steps::Priced { costs, .. } => costs,
            _ => &self.distances,
        }
    }

    /// Whether [`Self::label`] needs the rule to have been applied.
    pub fn labels_follow_shares(&self) -> bool {
        matches!(self.steps, Steps::Typicality { .. } | Steps::Balls { .. })
    }

    /// Fills `labels`. A row without any membership gets the cluster with the least D / g.
    pub fn label(&mut self, weights: &Plane<T>) {
        if let Steps::Typicality { relative, member_weights, .. } = &mut self.steps {
            select::argmin(relative, weights, &mut self.labels);
            typicality::best_members(&self.shares, weights, &mut self.labels, member_weights);
        } else if let Steps::Gaussian { costs, .. } | Steps::Priced { costs, .. } = &self.steps {
            select::argmin(costs, weights, &mut self.labels);
        } else if !self.labels_follow_shares() {
            select::argmin(&self.distances, weights, &mut self.labels);
        }
    }

    /// Replaces `shares` by each row's weight at its best cluster. Outliers are left out.
    pub fn harden(&mut self, weights: &Plane<T>) {
        self.listed = false;
        if let Steps::Typicality { member_weights, .. } = &mut self.steps {
            typicality::best_members(&self.shares, weights, &mut self.labels, member_weights);
            select::one_hot(&self.labels, member_weights, &mut self.shares);
        } else {
            self.label(weights);
            select::one_hot(&self.labels, weights, &mut self.shares);
        }
    }
}

/// Fills in the pulls on the listed clusters, from their squared distances. Returns the loss.
fn listed_pulls<T: Real>(
    smallest: &Plane<T>,
    weights: &Plane<T>,
    (m, squared): (f64, bool),
    roots: &mut Plane<T>,
    powers: &mut Plane<T>,
    Shortlist { pulls, .. }: &mut Shortlist<T>,
) -> f64 {
    match (fuzzy::whole_exponent(m), squared) {
        (Some(exponent), true) => {
            fuzzy::whole_pulls(smallest, weights, (exponent, false), powers, pulls)
        }
        (Some(exponent), false) if exponent % 2 == 0 => {
            fuzzy::whole_pulls(smallest, weights, (exponent / 2, true), powers, pulls)
        }
        (None, true) => fuzzy::memberships(smallest, weights, m, Emit::Pulls, powers, pulls),
        (_, false) => {
            lanes::lengths(smallest, false, f64::INFINITY, roots);
            let loss = fuzzy::memberships(roots, weights, m, Emit::Pulls, powers, pulls);
            robust::divide_pulls(
                pulls,
                roots,
                [0.0, f64::INFINITY],
                &mut [0.0; LONGEST][..roots.height()],
            );
            loss
        }
    }
}
