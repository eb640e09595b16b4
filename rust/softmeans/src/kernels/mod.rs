//! SIMD arithmetic on tiles.
//!
//! A tile is a few hundred samples held in [`Plane`]s, with the samples in the SIMD lanes. Every
//! kernel is written once, for both float types and all instruction sets, and picks its
//! instruction set each time it is called; a tile is large enough for that to cost nothing.

#[macro_use]
mod dispatch;
#[macro_use]
mod registers;

pub(crate) mod distance;
pub(crate) mod eigen;
mod emit;
pub(crate) mod fuzzy;
pub(crate) mod gaps;
pub(crate) mod gaussian;
pub(crate) mod lanes;
pub(crate) mod load;
mod math;
pub(crate) mod measure;
pub(crate) mod moments;
pub(crate) mod odds;
mod plane;
pub(crate) mod priced;
pub(crate) mod product;
pub mod prox;
mod real;
pub(crate) mod robust;
pub(crate) mod roots;
pub(crate) mod select;
pub(crate) mod shortlist;
pub(crate) mod slots;
pub(crate) mod sparse;
pub(crate) mod splitting;
pub(crate) mod stencil;
pub(crate) mod typicality;

pub use dispatch::instruction_set;
pub(crate) use emit::Emit;
pub(crate) use plane::{PAD, Plane, WIDEST};
pub(crate) use real::Real;
