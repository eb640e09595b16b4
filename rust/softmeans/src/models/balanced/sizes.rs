//! The rows' sizes, and the limits that the clusters' must keep.

use crate::init::apportion::Bounds;
use crate::prepare::subset::Subset;
use crate::{Error, Result};

/// Weights count as whole multiples of the least up to this ratio, where sums of them are still exact.
const MOST_UNITS: f64 = 1e6;
/// Sums of weights are equal if they differ by less than this share of the whole.
const ROUNDING: f64 = 1e-12;

/// What each row adds to the size of its cluster.
pub(super) struct Loads {
    /// In multiples of the unit, and 0 for a row with nothing observed.
    pub each: Vec<f64>,
    pub total: f64,
    pub heaviest: f64,
    /// In the user's weights.
    pub unit: f64,
    /// Whether each is a whole number.
    are_whole: bool,
    /// Whether some are [less than their weights](Self::capped).
    pub are_capped: bool,
}

/// The limits as they were given: none, one for all clusters, or one for each.
#[derive(Clone, Debug, Default)]
pub(super) struct Wishes {
    pub size_min: Option<Vec<f64>>,
    pub size_max: Option<Vec<f64>>,
}

impl Loads {
    pub fn of(rows: &Subset) -> Self {
        let weights = rows.weights_without_empty_rows();
        let positive = || weights.iter().copied().filter(|&weight| weight > 0.0);
        let lightest = positive().fold(f64::INFINITY, f64::min);
        let heaviest = positive().fold(0.0, f64::max);
        let is_multiple = |weight: f64| (weight / lightest).fract() == 0.0;
        let are_whole = heaviest / lightest <= MOST_UNITS && positive().all(is_multiple);
        let unit = if are_whole { lightest } else { heaviest };
        let each = Vec::from_iter(weights.iter().map(|weight| weight / unit));
        Self {
            total: each.iter().sum(),
            each,
            heaviest: heaviest / unit,
            unit,
            are_whole,
            are_capped: false,
        }
    }

    /// The same total, shared among the rows in another way.
    pub fn shared_as(&self, each: Vec<f64>) -> Self {
        Self { each, ..*self }
    }

    /// The same with no row above an even share of `c`. One that would fill several clusters then has one to
    /// itself, and the others share the rest evenly.
    pub fn capped(self, c: usize) -> Self {
        if self.heaviest * c as f64 <= self.total {
            return self;
        }
        let mut heavy = self.each.clone();
        heavy.sort_unstable_by(|a, b| b.total_cmp(a));
        let rest = |k: usize| heavy[k..].iter().sum::<f64>() / (c - k) as f64;
        let level = (1..c.min(heavy.len()))
            .find(|&k| heavy[k] <= rest(k))
            .map(rest)
            .filter(|&level| level > 0.0);
        let Some(level) = level else { return self };
        let each = Vec::from_iter(self.each.iter().map(|load| load.min(level)));
        Self {
            total: each.iter().sum(),
            each,
            heaviest: level,
            unit: self.unit,
            are_whole: false,
            are_capped: true,
        }
    }

    /// If some are capped, the bounds that the others can keep: those of an even share, give or take one row.
    pub fn beside_capped(&self, c: usize) -> Option<Vec<Bounds>> {
        let level = self.heaviest;
        let next =
            self.each.iter().filter(|&&load| load < level).fold(0.0, |most, load| load.max(most));
        self.are_capped.then(|| vec![Bounds { least: level - next, most: level + next }; c])
    }

    /// A difference of sizes that is as good as none.
    pub fn rounding(&self) -> f64 {
        ROUNDING * self.total
    }

    /// Whether these rows can be shared out within the bounds.
    pub fn fit_into(&self, bounds: &[Bounds]) -> bool {
        bounds.iter().all(|own| own.least <= own.most)
            && Bounds::sum(bounds).miss(self.total) <= self.rounding()
    }

    /// The bounds for these rows that take the same shares as the `bounds` do of some `total`.
    pub fn like(&self, bounds: &[Bounds], total: f64) -> Vec<Bounds> {
        bounds.iter().map(|own| self.widened(own.times(self.total / total))).collect()
    }

    /// To whole sizes, if no others can be had.
    fn widened(&self, bounds: Bounds) -> Bounds {
        if !self.are_whole {
            return bounds;
        }
        let least = (bounds.least + self.rounding()).floor();
        Bounds { least, most: (bounds.most - self.rounding()).ceil() }
    }
}

impl Wishes {
    pub fn are_given(&self) -> bool {
        self.size_min.is_some() || self.size_max.is_some()
    }

    pub fn check(&self, c: usize) -> Result<()> {
        for (name, given) in [("size_min", &self.size_min), ("size_max", &self.size_max)] {
            let Some(limits) = given else { continue };
            if limits.len() != 1 && limits.len() != c {
                let expected = format!("one number, or one for each of the {c} clusters");
                return Err(Error::parameter(name, format!("{} numbers", limits.len()), expected));
            }
            if let Some(limit) = limits.iter().find(|limit| limit.is_nan() || **limit < 0.0) {
                return Err(Error::parameter(name, limit, "0 or more"));
            }
        }
        match (0..c).map(|j| self.of_cluster(j)).find(|own| own.least > own.most) {
            Some(Bounds { least, most }) => {
                Err(Error::parameter("size_min", least, format!("at most size_max={most}")))
            }
            None => Ok(()),
        }
    }

    fn of_cluster(&self, j: usize) -> Bounds {
        let pick = |given: &Option<Vec<f64>>| given.as_ref().map(|each| each[j % each.len()]);
        Bounds {
            least: pick(&self.size_min).unwrap_or(0.0),
            most: pick(&self.size_max).unwrap_or(f64::INFINITY),
        }
    }

    /// Those of `c` clusters, in the unit of the `loads`. It fails if they cannot be met.
    pub fn bounds(&self, c: usize, loads: &Loads) -> Result<Vec<Bounds>> {
        if !self.are_given() {
            let even = loads.total / c as f64;
            return Ok(vec![loads.widened(Bounds { least: even, most: even }); c]);
        }
        let mut bounds = Vec::from_iter((0..c).map(|j| self.of_cluster(j)));
        let are_rows = loads.unit == 1.0 && loads.are_whole;
        for own in bounds.iter_mut().filter(|_| are_rows) {
            let Bounds { least, most } = *own;
            *own = Bounds { least: least.ceil(), most: most.floor() };
            if own.least > own.most {
                return Err(Error::Input(format!(
                    "no whole size lies between size_min={least} and size_max={most}"
                )));
            }
        }
        refuse_unless_met(&bounds, loads)?;
        let in_units = |own: &Bounds| Bounds {
            least: own.least / loads.unit,
            most: (own.most / loads.unit).min(loads.total),
        };
        Ok(bounds.iter().map(in_units).collect())
    }
}

/// The `bounds` are in the user's weights.
fn refuse_unless_met(bounds: &[Bounds], loads: &Loads) -> Result<()> {
    let all = Bounds::sum(bounds);
    let total = loads.total * loads.unit;
    if all.miss(total) <= loads.rounding() * loads.unit {
        return Ok(());
    }
    let are_counted = loads.unit == 1.0 && loads.heaviest == 1.0;
    let amount = |size: f64| match are_counted {
        true => format!("{} rows", grouped(size)),
        false => format!("a weight of {}", grouped(size)),
    };
    let clusters = |side: &str, name: &str, limit: fn(&Bounds) -> f64| {
        let first = limit(&bounds[0]);
        match bounds.iter().all(|own| limit(own) == first) {
            true => format!("{} clusters of at {side} {}", bounds.len(), grouped(first)),
            false => format!("the {} clusters of {name}", bounds.len()),
        }
    };
    let has = grouped(total);
    Err(Error::Input(if total > all.most {
        let clusters = clusters("most", "size_max", |own| own.most);
        format!(
            "{clusters} hold {}, and X has {has}; raise size_max or n_clusters",
            amount(all.most)
        )
    } else {
        let clusters = clusters("least", "size_min", |own| own.least);
        let needed = amount(all.least);
        format!("{clusters} need {needed}, and X has {has}; lower size_min or n_clusters")
    }))
}

/// A size to twelve digits, with commas between its thousands.
fn grouped(size: f64) -> String {
    let rounded: f64 = format!("{size:.11e}").parse().unwrap_or(size);
    let mut text = rounded.to_string();
    let whole_digits = text.find(|digit: char| !digit.is_ascii_digit()).unwrap_or(text.len());
    for place in (1..whole_digits).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    text
}
