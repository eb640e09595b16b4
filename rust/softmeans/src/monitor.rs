//! Watching and stopping a fit.

/// How far a fit has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done. The steps count anew when it changes, and with each restart.
    pub stage: &'static str,
    /// The steps done so far.
    pub step: usize,
    /// The most steps that this stage can take.
    pub limit: usize,
}

/// Receives a fit's progress, and can stop it. `()` is the monitor that does neither.
pub trait Monitor: Sync {
    /// Asked often, from every thread. Once it is true the fit ends with
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    fn cancelled(&self) -> bool {
        false
    }

    /// Told of each step.
    fn progress(&self, _progress: Progress) {}
}

impl Monitor for () {}

/// Hides the progress of the single fits of a longer work.
pub(crate) struct Quiet<'m>(pub &'m dyn Monitor);

impl Monitor for Quiet<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}
