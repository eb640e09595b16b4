//! The plan as its user sets it.

use super::part::{Part, Parts, Switch};
use crate::{Error, Result};

/// Which stages may run around a method. A stage that is allowed still runs only where it pays.
///
/// ```
/// use ndarray::array;
/// use softmeans::{Estimator, FuzzyCMeans, Init, Plan};
///
/// // One step of the textbook's iteration, from the centres 0 and 4.
/// let x = array![[0.0_f64], [2.0], [4.0]];
/// let method = FuzzyCMeans::new(2).m(2.0).init(Init::Centers(array![[0.0], [4.0]]));
/// let fit = method.plan(Plan::published()).max_iter(1).fit(x.view())?;
/// assert!((fit.centers[[0, 0]] - 0.4).abs() < 1e-12);
///
/// // Or leave out one stage.
/// FuzzyCMeans::new(2).plan(Plan::auto().accelerate(false)).fit(x.view())?;
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    sample: bool,
    refine: bool,
    accelerate: bool,
    prune: bool,
    stop_early: bool,
    diagnose: bool,
    /// Whether the budgets are those of [`Self::fast`].
    pub(crate) is_fast: bool,
    /// Those that the benchmark of stages has taken out one by one.
    left_out: Parts,
    /// Whether a stage must pay. Tests do without that, so that small data go through the stages of large ones.
    pub(super) is_thrifty: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self::auto()
    }
}

impl Plan {
    /// Every stage is allowed.
    pub fn auto() -> Self {
        Self {
            sample: true,
            refine: true,
            accelerate: true,
            prune: true,
            stop_early: true,
            diagnose: true,
            is_fast: false,
            left_out: Parts::NONE,
            is_thrifty: true,
        }
    }

    /// The method as its paper has it, and then the review. Parameters that are left automatic take the
    /// paper's rule, where it has one. It is the plan with every switch off but [`Self::diagnose`].
    pub fn published() -> Self {
        Self::auto().sample(false).refine(false).accelerate(false).prune(false).stop_early(false)
    }

    /// The quality of a hard k-means, in less than its time. The method is fitted to a sample alone, m comes from
    /// a rule, and all rows are read once. A rare cluster may be missed.
    pub fn fast() -> Self {
        Self { is_fast: true, ..Self::auto() }
    }

    setters! {
        /// Whether sweeps may run on a subset in place of all rows.
        sample: bool,
        /// Whether the start may be more than one plain seeding.
        refine: bool,
        /// Whether the centres may be extrapolated, in trial fits too.
        accelerate: bool,
        /// Whether a row may meet only the centres near it.
        prune: bool,
        /// Whether anything but the tolerance and `max_iter` may end a fit.
        stop_early: bool,
        /// Whether the result is reviewed, and warned about.
        diagnose: bool,
    }

    /// The plan without the switch of this name, or without one part of a stage.
    #[doc(hidden)]
    pub fn without(self, name: &str) -> Result<Self> {
        Ok(match name {
            "sample" => self.sample(false),
            "refine" => self.refine(false),
            "accelerate" => self.accelerate(false),
            "prune" => self.prune(false),
            "stop_early" => self.stop_early(false),
            "diagnose" => self.diagnose(false),
            "thoroughness" => Self { is_fast: true, ..self },
            "thrift" => Self { is_thrifty: false, ..self },
            _ => {
                let unknown = || Error::parameter("plan", name, "the name of a switch or a part");
                let part = Part::named(name).ok_or_else(unknown)?;
                self.leaving_out(part)
            }
        })
    }

    pub(crate) fn leaving_out(self, part: Part) -> Self {
        Self { left_out: self.left_out.with(part), ..self }
    }

    /// The names of the switches that are off.
    #[cfg(feature = "files")]
    pub(crate) fn switched_off(self) -> Vec<&'static str> {
        let names =
            ["sample", "refine", "accelerate", "prune", "stop_early", "diagnose", "thoroughness"];
        names.into_iter().filter(|name| self.without(name).is_ok_and(|plan| plan == self)).collect()
    }

    pub(crate) fn is_published(self) -> bool {
        !(self.sample || self.refine || self.accelerate || self.prune || self.stop_early)
    }

    pub(super) fn allows(self, part: Part) -> bool {
        let is_on = match part.switch() {
            Switch::Sample => self.sample,
            Switch::Refine => self.refine,
            Switch::Accelerate => self.accelerate,
            Switch::Prune => self.prune,
            Switch::StopEarly => self.stop_early,
            Switch::Diagnose => self.diagnose,
            Switch::Any => !self.is_published(),
            Switch::Parameter => true,
        };
        is_on && !self.left_out.has(part)
    }
}
