//! SIMD arithmetic on tiles.
//!
//! A tile is a few hundred samples held in [`Plane`]s, with the samples in the SIMD lanes. Every
//! kernel is written once, for both float types and all instruction sets, and picks its
//! instruction set each time it is called; a tile is large enough for that to cost nothing.

/// Runs a block with the best instruction set, whose token it names.
///
/// The block must not compute on vectors inside a closure or in a function that is not
/// `#[inline(always)]`: such code is compiled without the instruction set.
macro_rules! simd {
    (|$token:ident| $body:expr) => {
        fearless_simd::dispatch!($crate::kernels::level(), $token => $body)
    };
}

pub(crate) mod distance;
pub(crate) mod eigen;
pub(crate) mod fuzzy;
pub(crate) mod lanes;
pub(crate) mod load;
mod math;
pub(crate) mod moments;
mod plane;
pub(crate) mod product;
pub mod prox;
mod real;
pub(crate) mod robust;
pub(crate) mod roots;
pub(crate) mod select;
pub(crate) mod splitting;
pub(crate) mod typicality;

pub(crate) use plane::{PAD, Plane};
pub(crate) use real::Real;

use fearless_simd::Level;
use std::sync::LazyLock;

/// The most samples that a tile holds.
pub(crate) const WIDEST: usize = 512;

static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("SOFTMEANS_SIMD") {
    Ok(name) if name == "baseline" => Level::baseline(),
    _ => Level::new(),
});

fn level() -> Level {
    *LEVEL
}

/// The name of the instruction set in use, such as `"avx2"` or `"neon"`.
///
/// It is the best one that the processor has, unless the environment variable `SOFTMEANS_SIMD` is
/// `baseline` when the first kernel runs.
pub fn instruction_set() -> String {
    let name = format!("{:?}", level());
    name.split('(').next().unwrap_or_default().to_lowercase()
}

/// What a membership kernel writes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Emit {
    /// The memberships themselves.
    Memberships,
    /// Each sample's pull on each centre: the weight it has in that centre's mean.
    Pulls,
    /// Anything whose largest entry, and whose zeros, are where those of the memberships are. The
    /// objective that goes with it means nothing.
    Ranks,
}
